#include "io/series_file.hpp"

#include <numbers>

#include "io/columns.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

/// The column whose header, without a unit or "(t)", is this name; or -1.
int column_named(const Columns& columns, std::string_view name, bool any_case) {
  for (int c = 0; c < count(columns.names); ++c) {
    const std::string_view header = columns.names[c];
    const std::string_view bare = header.substr(0, header.find_first_of(" ([/"));
    if (any_case ? lower_case(bare) == lower_case(name) : bare == name) return c;
  }
  return -1;
}

bool is_monotone(View values) {
  double last = not_a_number;
  bool rises = false;
  bool falls = false;
  for (const double value : values) {
    rises = rises || value > last;
    falls = falls || value < last;
    if (!std::isnan(value)) last = value;
  }
  return rises != falls;
}

/// In place of a column, for a derivative that is left to be differenced.
constexpr int derived = -2;

/// By the parabola through each sample and its neighbours.
Vector differenced(View times, View values) {
  Vector slopes(times.size());
  const auto secant = [&](int k) {
    return (values[k + 1] - values[k]) / (times[k + 1] - times[k]);
  };
  for (int k = 0; k < count(times); ++k) {
    const int middle = std::clamp(k, 1, count(times) - 2);
    const double share = (2 * times[k] - times[middle - 1] - times[middle]) /
                         (times[middle + 1] - times[middle - 1]);
    slopes[k] = secant(middle - 1) + share * (secant(middle) - secant(middle - 1));
  }
  return slopes;
}

/// The columns of the time and then of each state.
std::vector<int> assign_columns(const Model& model, const Columns& columns,
                                const std::string& name) {
  std::vector<int> chosen(model.states.size() + 1, -1);
  const auto claim = [&chosen](int role, int column) {
    if (chosen[role] < 0 && std::ranges::count(chosen, column) == 0) chosen[role] = column;
  };
  for (const bool any_case : {false, true}) {
    for (int i = 0; i < count(model.states); ++i)
      claim(i + 1, column_named(columns, model.states[i].name, any_case));
    for (const char* time : {"t", "time"}) claim(0, column_named(columns, time, any_case));
  }
  // What is left goes in order. Row numbers under an empty header and text are passed over.
  std::vector<int> spare;
  for (int c = 0; c < count(columns.values); ++c) {
    const bool numeric =
        std::ranges::any_of(columns.values[c], [](double value) { return !std::isnan(value); });
    const bool unnamed =
        !columns.names.empty() && columns.names[c].empty() && columns.values.size() > chosen.size();
    if (numeric && !unnamed && std::ranges::count(chosen, c) == 0) spare.push_back(c);
  }
  for (const StateKind kind : {StateKind::renewal, StateKind::differential}) {
    if (std::ranges::count(chosen, -1) <= std::ssize(spare)) break;
    for (int i = 0; i < count(model.states); ++i) {
      const State& state = model.states[i];
      if (chosen[i + 1] < 0 && state.derivative_of >= 0 && state.kind == kind)
        chosen[i + 1] = derived;
    }
  }
  const auto open = std::ranges::count(chosen, -1);
  const bool two_clocks = spare.size() > 1 && is_monotone(columns.values[spare[0]]) &&
                          is_monotone(columns.values[spare[1]]);
  const bool states_open = open > (chosen[0] < 0 ? 1 : 0);
  if (open > std::ssize(spare) || (open > 0 && open < std::ssize(spare) &&
                                   (two_clocks || (states_open && !columns.names.empty())))) {
    std::string header = "t";
    for (const State& state : model.states) header += "," + state.name;
    refuse(
        "{}: its {} columns do not match the time and the model's {} state{}; it needs a column "
        "for each, "
        "under a header such as {}",
        name, columns.values.size(), model.states.size(), model.states.size() == 1 ? "" : "s",
        header);
  }
  if (states_open && open < std::ssize(spare))
    log::warn("{}: it has no header; the first {} columns are used", name, chosen.size());
  auto next = spare.begin();
  for (int& column : chosen) column = column == -1 ? *next++ : column;
  return chosen;
}

}  // namespace

void unwrap_angles(const Model& model, std::vector<Vector>& rows) {
  constexpr double turn = 2 * std::numbers::pi;
  /// Samples have few digits, and noise.
  constexpr double widest_wrapped = 1.05 * turn;
  for (int i = 0; i < count(rows); ++i) {
    Vector& row = rows[i];
    if (!model.states[i].is_angle() || row.empty()) continue;
    if (const auto [low, high] = std::ranges::minmax(row); high - low > widest_wrapped) continue;
    for (int k = 1; k < count(row); ++k) row[k] += turn * std::round((row[k - 1] - row[k]) / turn);
  }
}

Record parse_series(const Model& model, std::string_view text, const std::string& name) {
  const Columns columns = parse_columns(text, name);
  const std::vector<int> chosen = assign_columns(model, columns, name);
  for (const int column : chosen) {
    if (column != derived && !columns.complaints[column].empty())
      throw BadInput(columns.complaints[column]);
  }
  const Vector& clock = columns.values[chosen[0]];
  const int rows = count(clock);
  const bool backwards = rows > 1 && clock.back() < clock.front() && is_monotone(clock);
  Vector times;
  std::vector<Vector> states(model.states.size());
  int gaps = 0;
  for (int k = 0; k < rows; ++k) {
    const int row = backwards ? rows - 1 - k : k;
    if (std::ranges::any_of(chosen, [&](int column) {
          return column != derived && std::isnan(columns.values[column][row]);
        })) {
      ++gaps;
      continue;
    }
    if (!times.empty() && clock[row] < times.back()) {
      refuse("{}:{}: the time, in column {}, falls from {} to {}; sort the rows by time", name,
             columns.lines[row], chosen[0] + 1, times.back(), clock[row]);
    }
    if (!times.empty() && clock[row] == times.back()) continue;
    times.push_back(clock[row]);
    for (int i = 0; i < count(states); ++i) {
      if (chosen[i + 1] != derived) states[i].push_back(columns.values[chosen[i + 1]][row]);
    }
  }
  if (count(times) < fewest_samples)
    refuse("{}: a time series needs at least {} complete rows, not {}", name, fewest_samples,
           times.size());
  if (gaps > 0) log::warn("{}: {} rows with missing values are left out", name, gaps);
  unwrap_angles(model, states);
  for (int i = 0; i < count(states); ++i) {
    if (chosen[i + 1] == derived)
      states[i] = differenced(times, states[model.states[i].derivative_of]);
  }
  return Record::from_samples(times, states);
}

}  // namespace orbitau::core
