#include "diagram/regions.hpp"

namespace orbitau::core {
namespace {

constexpr int unvisited = -1;
/// A cell that is no deeper may lie on the wrong side of a curve.
constexpr int doubtful_depth = 1;

}  // namespace

template <class Enter>
void RegionMap::spread(std::vector<int> queue, Enter enter) {
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const int cell = queue[next];
    const int column = cell % size;
    for (const int other : {column > 0 ? cell - 1 : cell, column + 1 < size ? cell + 1 : cell,
                            cell - size, cell + size}) {
      if (other >= 0 && other < size * size && other != cell && enter(cell, other))
        queue.push_back(other);
    }
  }
}

RegionMap::RegionMap(const ParameterRange& x, const ParameterRange& y,
                     std::span<const Branch* const> curves)
    : x_(x.within), y_(y.within), depths_(Index{size} * size, unvisited), parts_(depths_) {
  for (const Branch* curve : curves) {
    const std::vector<const PointRecord*> path = curve->path();
    const auto at = [&](int k) {
      return position(path[k]->parameters[x.parameter], path[k]->parameters[y.parameter]);
    };
    for (int k = 1; k < count(path); ++k) {
      if (path[k - 1]->unstable == 0 || path[k]->unstable == 0) draw(at(k - 1), at(k));
    }
  }
  std::vector<int> queue;
  for (int cell = 0; cell < count(depths_); ++cell) {
    if (depths_[cell] == 0) queue.push_back(cell);
  }
  spread(std::move(queue), [this](int from, int to) {
    if (depths_[to] != unvisited) return false;
    depths_[to] = depths_[from] + 1;
    return true;
  });
  // A point on an edge is a poor example of its region, but it is in no doubt.
  for (int cell = 0; cell < count(depths_); ++cell) {
    const int inside =
        std::min({cell % size, cell / size, size - 1 - cell % size, size - 1 - cell / size});
    const int from_edge = doubtful_depth + 1 + inside;
    depths_[cell] = depths_[cell] == unvisited ? from_edge : std::min(depths_[cell], from_edge);
  }
  find_parts();
}

Complex RegionMap::position(double x, double y) const {
  return {size * (x - x_.min) / x_.width(), size * (y - y_.min) / y_.width()};
}

int RegionMap::cell_at(Complex position) {
  const auto index = [](double place) {
    return static_cast<int>(std::clamp(place, 0.0, size - 1.0));
  };
  return index(position.imag()) * size + index(position.real());
}

void RegionMap::draw(Complex from, Complex to) {
  const int steps = 1 + static_cast<int>(2 * std::abs(to - from));
  for (int k = 0; k <= steps; ++k)
    depths_[cell_at(from + (to - from) * (static_cast<double>(k) / steps))] = 0;
}

// Parts are joined only through cells that are in no doubt, so that the small gap between a curve's
// end and the curve that it meets lets nothing through.
void RegionMap::find_parts() {
  for (int first = 0; first < count(parts_); ++first) {
    if (parts_[first] != unvisited || depths_[first] <= doubtful_depth) continue;
    Part part{first, 1};
    parts_[first] = count(known_parts_);
    spread({first}, [&](int from, int to) {
      if (parts_[to] != unvisited || depths_[to] <= doubtful_depth) return false;
      parts_[to] = parts_[from];
      ++part.cells;
      if (depths_[to] > depths_[part.innermost]) part.innermost = to;
      return true;
    });
    known_parts_.push_back(part);
  }
}

void RegionMap::add(const Sample2d& sample) {
  const auto cell_of = [this](const Sample2d& each) { return cell_at(position(each.x, each.y)); };
  const int cell = cell_of(sample);
  if (parts_[cell] == unvisited) return;
  known_parts_[parts_[cell]].is_sampled = true;
  const auto group = std::ranges::find_if(groups_, [&](const Group& each) {
    return each.part == parts_[cell] &&
           each.innermost.stable_equilibria == sample.stable_equilibria &&
           each.innermost.stable_orbits == sample.stable_orbits;
  });
  if (group == groups_.end()) return groups_.push_back({parts_[cell], sample, {cell}});
  group->cells.push_back(cell);
  if (depths_[cell] > depths_[cell_of(group->innermost)]) group->innermost = sample;
}

Vector RegionMap::levels_through_unsampled() const {
  std::vector<Part> parts = known_parts_;
  Vector levels;
  while (std::ranges::any_of(parts, &Part::needs_sample)) {
    const Part largest = std::ranges::max(
        parts, {}, [](const Part& part) { return part.is_sampled ? 0 : part.cells; });
    const int row = largest.innermost / size;
    levels.push_back(y_.min + y_.width() * (row + 0.5) / size);
    for (const int part : std::span(parts_).subspan(Index{row} * size, size)) {
      if (part != unvisited) parts[part].is_sampled = true;
    }
  }
  return levels;
}

int RegionMap::unsampled_parts() const {
  return static_cast<int>(std::ranges::count_if(known_parts_, &Part::needs_sample));
}

std::vector<Sample2d> RegionMap::suspects() const {
  std::vector<Sample2d> samples;
  for (const Group& group : groups_) {
    const Sample2d& own = group.innermost;
    const auto has_more = [&](const Group& other) {
      return other.part == group.part &&
             (other.innermost.stable_equilibria > own.stable_equilibria ||
              other.innermost.stable_orbits > own.stable_orbits);
    };
    if (own.stable_equilibria + own.stable_orbits == 0 || std::ranges::any_of(groups_, has_more))
      samples.push_back(own);
  }
  return samples;
}

std::optional<std::array<Sample2d, 2>> RegionMap::disagreement() const {
  for (const Group& group : groups_) {
    const Group& first = *std::ranges::find(groups_, group.part, &Group::part);
    if (&first != &group) return std::array{first.innermost, group.innermost};
  }
  return std::nullopt;
}

/// Each cell belongs to the nearest sample in its part, and then the parts grow up to the curves.
std::vector<int> RegionMap::owners() const {
  std::vector<int> owners(parts_.size(), unvisited);
  for (int k = 0; k < count(groups_); ++k) {
    for (const int cell : groups_[k].cells) owners[cell] = k;
  }
  for (const bool within_parts : {true, false}) {
    std::vector<int> queue;
    for (int cell = 0; cell < count(owners); ++cell) {
      if (owners[cell] != unvisited) queue.push_back(cell);
    }
    spread(std::move(queue), [&](int from, int to) {
      const bool may_enter =
          within_parts ? parts_[to] == parts_[from] : parts_[to] == unvisited && depths_[from] > 0;
      if (owners[to] != unvisited || !may_enter) return false;
      owners[to] = owners[from];
      return true;
    });
  }
  return owners;
}

std::vector<Region> RegionMap::regions() const {
  std::vector<Region> all;
  for (const Group& group : groups_) {
    const auto [x, y, equilibria, orbits, line] = group.innermost;
    all.push_back({x, y, equilibria, orbits});
  }
  const std::vector<int> owner = owners();
  const auto place = [](const Range& range, int index) {
    return range.min + range.width() * index / size;
  };
  for (int row = 0; row < size; ++row) {
    for (int first = 0, last = 1; first < size; first = last++) {
      const int k = owner[row * size + first];
      while (last < size && owner[row * size + last] == k) ++last;
      if (k != unvisited)
        all[k].cover.push_back(
            {place(x_, first), place(x_, last), place(y_, row), place(y_, row + 1)});
    }
  }
  return all;
}

}  // namespace orbitau::core
