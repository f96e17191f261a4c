#include "io/orbit_file.hpp"

#include <nlohmann/json.hpp>
#include <numeric>

#include "model/source.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

/// Only an orbit that advances needs the second format.
constexpr int plain_format = 1;
constexpr int advancing_format = 2;

class OrbitReader {
 public:
  OrbitReader(const Model& model, const std::string& text, const std::string& name)
      : model_(model), name_(name) {
    try {
      document_ = nlohmann::json::parse(text, nullptr, true, true);
    } catch (const nlohmann::json::parse_error& error) {
      const int offset =
          static_cast<int>(std::clamp<std::size_t>(error.byte, 1, text.size() + 1) - 1);
      Source(name, text)
          .fail(offset, "this is not valid JSON{}",
                offset == count(text) ? ": the file ends too early" : "");
    } catch (const nlohmann::json::out_of_range&) {
      refuse("{}: a number is outside the range of double precision", name);
    }
    if (document_.is_array() && document_.size() == 1)
      document_ = nlohmann::json(std::move(document_[0]));
    if (!document_.is_object())
      refuse("{}: expected one JSON object, with period, degree, mesh and profile", name);
  }

  SavedOrbit read() {
    if (document_.contains("format") && number("format") != plain_format &&
        number("format") != advancing_format) {
      refuse("{}: format {} is not known; this orbitau reads formats {} and {}", name_,
             number("format"), plain_format, advancing_format);
    }
    const double period = number("period");
    const double written_degree = number("degree");
    if (!(period > 0)) refuse("{}: the period has to be positive", name_);
    if (written_degree < 1 || written_degree != std::floor(written_degree))
      refuse("{}: the degree has to be a positive whole number", name_);
    limits::require(written_degree, limits::orbit_degree, name_ + ": the degree");
    const int degree = static_cast<int>(written_degree);
    const std::vector<Vector> profile = rows("profile");
    const Vector points = numbers(field("mesh"), "mesh");
    const Mesh mesh = read_mesh(points, degree, count(profile[0]));
    const NodeFamily family = family_of(points, mesh, degree);
    const std::vector<Vector> starts =
        document_.contains("starts") ? rows("starts") : std::vector<Vector>{};
    if (!starts.empty() && count(starts[0]) != mesh.pieces())
      refuse("{}: 'starts' needs one value for each interval", name_);
    const std::vector<int> order = state_order();
    const Vector advance = advance_of(profile, order);
    if (starts.empty()) require_closed(profile, order, advance);

    int node = 0;
    const auto sample = [&](int piece, double /*phase*/, Span values) {
      const int j = node++ % (degree + 1);
      for (int i = 0; i < count(order); ++i) {
        values[i] = j == 0 && !starts.empty() ? starts[order[i]][piece]
                                              : profile[order[i]][piece * degree + j];
      }
    };
    PeriodicOrbit orbit{
        PiecewisePolynomial::interpolating(mesh, degree, count(order), sample, family), period};
    for (int i = 0; i < count(advance); ++i) orbit.profile.add_line(i, 0, -advance[i]);
    orbit.profile.set_advance(advance);
    if (!all_finite(orbit.profile.coefficients()))
      refuse("{}: the profile's values are too large", name_);
    Settings saved = parameters();
    std::erase_if(saved,
                  [this](const auto& entry) { return model_.parameters[entry.first].is_size; });
    return {std::move(orbit), std::move(saved)};
  }

 private:
  const nlohmann::json& field(const char* key) const {
    if (!document_.contains(key))
      refuse("{}: the field '{}' is missing; an orbit has period, degree, mesh and profile", name_,
             key);
    return document_[key];
  }

  double number(const char* key) const {
    if (!field(key).is_number()) refuse("{}: '{}' has to be a number", name_, key);
    return field(key).get<double>();
  }

  Vector numbers(const nlohmann::json& list, const char* key) const {
    if (!list.is_array()) refuse("{}: '{}' has to be a list of numbers", name_, key);
    Vector values;
    for (const nlohmann::json& entry : list) {
      if (!entry.is_number())
        refuse("{}: entry {} of '{}' is not a number", name_, values.size() + 1, key);
      values.push_back(entry.get<double>());
    }
    return values;
  }

  /// The advice for a file that was saved at other sizes, or "".
  [[nodiscard]] std::string other_sizes() const {
    std::string list;
    for (const auto& [index, value] : parameters()) {
      const Parameter& size = model_.parameters[index];
      if (size.is_size && value != model_.graph[model_.graph[size.node].args[0]].value)
        list += formatted("{}{}={}", list.empty() ? "" : ",", size.name, value);
    }
    return list.empty() ? "" : "; it was saved with --set " + list;
  }

  /// One row for each state.
  std::vector<Vector> rows(const char* key) const {
    const nlohmann::json& list = field(key);
    const bool nested = list.is_array() && !list.empty() && list[0].is_array();
    const std::size_t given = nested ? list.size() : 1;
    if (given != model_.states.size()) {
      refuse("{}: '{}' has {} row{}, one for each state, but the model has {} state{}{}", name_,
             key, given, given == 1 ? "" : "s", model_.states.size(),
             model_.states.size() == 1 ? "" : "s", other_sizes());
    }
    std::vector<Vector> result;
    for (std::size_t i = 0; i < given; ++i) {
      result.push_back(numbers(nested ? list[i] : list, key));
      if (result[i].size() != result[0].size())
        refuse("{}: the rows of '{}' differ in length", name_, key);
    }
    return result;
  }

  [[nodiscard]] Mesh read_mesh(const Vector& all, int degree, int values) const {
    if (!all.empty() && count(all) != values)
      refuse("{}: the mesh has {} points, but the profile has {}", name_, all.size(), values);
    if (values < 2 || (values - 1) % degree != 0)
      refuse("{}: {} points do not make whole intervals of degree {}", name_, values, degree);
    const int intervals = (values - 1) / degree;
    limits::require(intervals, limits::intervals, name_ + ": the number of intervals");
    if (all.empty()) return Mesh::uniform(intervals);  // as in DDE-BIFTOOL
    if (std::abs(all.front()) > 1e-12 || std::abs(all.back() - 1) > 1e-12)
      refuse("{}: the mesh has to run from 0 to 1", name_);
    Vector points;
    for (int k = 0; k < values; k += degree) points.push_back(all[k]);
    points.front() = 0;
    points.back() = 1;
    for (int k = 0; k < intervals; ++k) {
      if (!(points[k + 1] - points[k] > 4 * epsilon))
        refuse("{}: the mesh does not rise in interval {}", name_, k + 1);
    }
    return Mesh(std::move(points));
  }

  /// How the points lie within each interval. DDE-BIFTOOL takes Chebyshev points above degree 10.
  [[nodiscard]] NodeFamily family_of(const Vector& all, const Mesh& mesh, int degree) const {
    int farthest = 0;
    for (const NodeFamily family : {NodeFamily::equispaced, NodeFamily::chebyshev_extrema}) {
      const Vector& nodes = node_set(family, degree + 1).nodes;
      const auto fits = [&](int n) {
        const int k = n / degree;
        return std::abs(all[n] - from_local(nodes[n % degree], mesh[k], mesh[k + 1])) <=
               1e-3 * mesh.length(k) + 1e-15;
      };
      int n = 1;
      while (n < count(all) - 1 && (n % degree == 0 || fits(n))) ++n;
      if (n >= count(all) - 1) return family;
      farthest = std::max(farthest, n / degree);
    }
    refuse(
        "{}: the mesh is neither equally spaced nor at Chebyshev points within interval {}, for "
        "degree {}",
        name_, farthest + 1, degree);
  }

  /// For each state of the model. A file that gives none shows it in the ends of the angles.
  [[nodiscard]] Vector advance_of(const std::vector<Vector>& profile,
                                  const std::vector<int>& order) const {
    Vector advance(order.size(), 0.0);
    const Vector given =
        document_.contains("advance") ? numbers(field("advance"), "advance") : Vector{};
    if (document_.contains("advance") && given.size() != order.size())
      refuse("{}: 'advance' needs one number for each row of the profile", name_);
    for (int i = 0; i < count(order); ++i) {
      const State& state = model_.states[i];
      const Vector& row = profile[order[i]];
      advance[i] = !given.empty()     ? given[order[i]]
                   : state.is_angle() ? row.back() - row.front()
                                      : 0.0;
      if (advance[i] != 0 && !state.is_angle())
        refuse("{0}: {1} advances, but is no angle of the model; add the line 'angle {1}'", name_,
               state.name);
    }
    return advance;
  }

  void require_closed(const std::vector<Vector>& profile, const std::vector<int>& order,
                      View advance) const {
    for (int i = 0; i < count(profile); ++i) {
      const Vector& row = profile[order[i]];
      const auto [low, high] = std::ranges::minmax(row);
      if (std::abs(row.front() + advance[i] - row.back()) <=
          0.05 * (high - low) + 1e-9 * std::abs(high) + 1e-100)
        continue;
      refuse("{}: row {} of the profile is not periodic: it starts at {:.6g} and ends at {:.6g}",
             name_, order[i] + 1, row.front(), row.back());
    }
  }

  /// For each state of the model, its row in the file.
  [[nodiscard]] std::vector<int> state_order() const {
    std::vector<int> in_order(model_.states.size());
    std::iota(in_order.begin(), in_order.end(), 0);
    if (!document_.contains("states")) return in_order;
    const nlohmann::json& names = document_["states"];
    const auto is_text = [](const nlohmann::json& entry) { return entry.is_string(); };
    if (!names.is_array() || names.size() != in_order.size() ||
        !std::all_of(names.begin(), names.end(), is_text)) {
      refuse("{}: 'states' has to list one name for each row of the profile", name_);
    }
    std::map<std::string, int> rows;
    for (const int row : in_order) rows.try_emplace(names[row].get<std::string>(), row);
    std::vector<int> by_name;
    for (const State& state : model_.states) {
      if (const auto found = rows.find(state.name); found != rows.end())
        by_name.push_back(found->second);
    }
    if (by_name.size() == in_order.size()) return by_name;
    if (!by_name.empty())
      refuse("{}: its states are {:.200}, which are only partly the model's{}", name_, names.dump(),
             other_sizes());
    log::warn("{}: its states are {:.200}, not the model's; they are taken in order", name_,
              names.dump());
    return in_order;
  }

  [[nodiscard]] Settings parameters() const {
    Settings known;
    if (!document_.contains("parameters")) return known;
    const nlohmann::json& given = document_["parameters"];
    if (!given.is_object()) refuse("{}: 'parameters' has to map names to numbers", name_);
    for (int k = 0; k < count(model_.parameters); ++k) {
      const auto found = given.find(model_.parameters[k].name);
      if (found == given.end()) continue;
      if (!found->is_number())
        refuse("{}: the parameter {} has to be a number", name_, model_.parameters[k].name);
      known[k] = found->get<double>();
    }
    return known;
  }

  const Model& model_;
  const std::string& name_;
  nlohmann::json document_;
};

}  // namespace

std::string format_orbit(const Model& model, View parameters, const PeriodicOrbit& orbit) {
  const Vector& advance = orbit.profile.advance();
  const PiecewisePolynomial profile = orbit.profile.unrolled();
  const int degree = profile.degree();
  Vector mesh{0.0};
  std::vector<Vector> rows(profile.states());
  std::vector<Vector> starts(profile.states());
  for (int k = 0; k < profile.pieces(); ++k) {
    for (int j = 1; j <= degree; ++j)
      mesh.push_back(
          std::lerp(profile.mesh()[k], profile.mesh()[k + 1], static_cast<double>(j) / degree));
  }
  bool jumps = false;
  for (int i = 0; i < profile.states(); ++i) {
    const Range range = profile.rough_range(i);
    rows[i].push_back(right_end(profile.at(profile.pieces() - 1, i), profile.terms()) -
                      orbit.profile.advance(i));
    for (int k = 0; k < profile.pieces(); ++k) {
      starts[i].push_back(chebyshev_sum(profile.at(k, i), profile.terms(), -1));
      jumps = jumps || std::abs(starts[i].back() - rows[i].back()) > 1e-9 * range.magnitude();
      for (int j = 1; j <= degree; ++j)
        rows[i].push_back(chebyshev_sum(profile.at(k, i), profile.terms(), 2.0 * j / degree - 1));
    }
  }
  const auto as_rows = [](const std::vector<Vector>& all) {
    return all.size() == 1 ? nlohmann::ordered_json(all[0]) : nlohmann::ordered_json(all);
  };
  nlohmann::ordered_json document{{"format", advance.empty() ? plain_format : advancing_format},
                                  {"kind", "psol"},
                                  {"states", model.state_names()},
                                  {"parameters", nlohmann::ordered_json::object()},
                                  {"period", orbit.period},
                                  {"degree", degree}};
  auto& named = document["parameters"].get_ref<nlohmann::ordered_json::object_t&>();
  for (int k = 0; k < count(parameters); ++k)
    named.emplace_back(model.parameters[k].name, parameters[k]);
  if (!advance.empty()) document["advance"] = advance;
  document["mesh"] = mesh;
  document["profile"] = as_rows(rows);
  if (jumps) document["starts"] = as_rows(starts);
  return document.dump() + "\n";
}

SavedOrbit parse_orbit(const Model& model, const std::string& text, const std::string& name) {
  const auto opened = std::ranges::count(text, '[') + std::ranges::count(text, '{');
  limits::require(static_cast<double>(opened), limits::intervals,
                  name + ": the number of lists and objects");
  return OrbitReader(model, text, name).read();
}

SavedOrbit read_orbit(const Model& model, const std::string& path) {
  return parse_orbit(model, decode_text(read_file(path, limits::data_bytes), path), path);
}

bool looks_like_json(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('[')) text = trimmed(text.substr(1));
  return text.starts_with('{');
}

}  // namespace orbitau::core
