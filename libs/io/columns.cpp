#include "io/columns.hpp"

#include <array>
#include <charconv>
#include <optional>

#include "support/characters.hpp"
#include "support/errors.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

struct Line {
  int number = 0;
  std::string_view text;
};

/// With plain spaces and minus signs; tabs stay.
std::string plain_text(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  for (int offset = 0; offset < std::ssize(text);) {
    const char32_t character = next_character(text, offset);
    const char32_t form = character < 0x80 ? character : plain_form(character);
    if (form != invisible) append_character(plain, form);
  }
  return plain;
}

bool is_comment(std::string_view line) {
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("//");
}

/// A space stands for any run of spaces and tabs. Empty cells at the end are dropped.
void split(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t k = 0; k <= line.size(); ++k) {
    if (k < line.size() && line[k] == '"') quoted = !quoted;
    if (k < line.size() &&
        (quoted || (line[k] != separator && (separator != ' ' || line[k] != '\t'))))
      continue;
    std::string_view cell = trimmed(line.substr(start, k - start));
    start = k + 1;
    if (separator == ' ' && cell.empty()) continue;
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"')
      cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
    limits::require(count(cells), 10.0 * limits::states, "the number of columns");
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

/// Takes a decimal comma, and Fortran's D for an exponent.
std::optional<double> to_number(std::string_view cell) {
  std::array<char, 64> digits{};
  if (cell.starts_with('+')) cell.remove_prefix(1);
  if (cell.empty() || cell.size() > digits.size()) return std::nullopt;
  char* end = std::transform(cell.begin(), cell.end(), digits.data(), [](char c) {
    return c == ',' ? '.' : c == 'D' || c == 'd' ? 'e' : c;
  });
  double value = 0;
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  return stop == end && error == std::errc{} && std::isfinite(value) ? std::optional(value)
                                                                     : std::nullopt;
}

bool is_missing(std::string_view cell) {
  const std::string lower = lower_case(cell);
  return cell.empty() || lower == "na" || lower == "nan" || lower == "n/a" || lower == "#n/a" ||
         lower == "null" || lower == "-";
}

int numbers_among(const std::vector<std::string_view>& cells) {
  return static_cast<int>(std::ranges::count_if(
      cells, [](std::string_view cell) { return to_number(cell).has_value(); }));
}

/// The first separator that cuts most lines into two numbers or more. The comma comes last, as it
/// may be a decimal mark; but "1, 2" has a comma that is none.
char find_separator(const std::vector<Line>& lines) {
  constexpr int samples = 21;
  std::vector<std::string_view> cells;
  for (const char separator : {';', '\t', '|', ' ', ','}) {
    int votes = 0;
    for (int k = 0; k < samples; ++k) {
      split(lines[lines.size() * (samples + k) / (2 * std::size_t{samples})].text, separator,
            cells);
      const auto has_loose_comma = [](std::string_view cell) {
        return cell.starts_with(',') || cell.ends_with(',');
      };
      votes += numbers_among(cells) >= 2 && std::ranges::none_of(cells, has_loose_comma) ? 1 : 0;
    }
    if (2 * votes > samples) return separator;
  }
  return '\0';
}

class ColumnReader {
 public:
  ColumnReader(const std::vector<Line>& lines, const std::string& name)
      : lines_(lines), name_(name) {
    if (!lines.empty()) separator_ = find_separator(lines);
    if (separator_ == '\0')
      refuse(
          "{} is neither an orbit in JSON nor a time series with a column of times and one for "
          "each state",
          name);
  }

  Columns read() {
    split(lines_[lines_.size() * 3 / 4].text, separator_, cells_);
    const int usual_numbers = std::max(2, numbers_among(cells_));
    int first = 0;
    for (; first < count(lines_); ++first) {
      split(lines_[first].text, separator_, cells_);
      if (!is_comment(trimmed(lines_[first].text)) && numbers_among(cells_) >= usual_numbers) break;
    }
    const int width = count(cells_);
    columns_.values.resize(width);
    columns_.complaints.resize(width);
    read_header(first, width);
    for (int k = first; k < count(lines_); ++k) read_row(lines_[k]);
    if (comma_line_ > 0 && point_line_ > 0) {
      refuse(
          "{}: line {} has a decimal comma and line {} a decimal point; use one of them, and no "
          "thousands separators",
          name_, comma_line_, point_line_);
    }
    return std::move(columns_);
  }

 private:
  /// The nearest line above the numbers that has a cell for each column and is not a row of units.
  void read_header(int first, int width) {
    for (int k = first - 1; k >= std::max(0, first - 3); --k) {
      std::string_view text = lines_[k].text;
      if (is_comment(trimmed(text)))
        text = text.substr(std::min(text.find_first_not_of("#%/ "), text.size()));
      split(text, separator_, cells_);
      const auto is_unit = [](std::string_view cell) {
        return cell.empty() || cell.starts_with('[') || cell.starts_with('(');
      };
      if (separator_ == ' ') std::erase_if(cells_, is_unit);
      if (std::ranges::all_of(cells_, is_unit) || numbers_among(cells_) > 0) continue;
      if (count(cells_) == width - 1 && width > 2)
        cells_.insert(cells_.begin(), "");  // R's row names
      if (count(cells_) != width) continue;
      if (columns_.names.empty() || lower_case(cells_[0]).starts_with('t'))
        columns_.names.assign(cells_.begin(), cells_.end());
    }
  }

  void read_row(const Line& line) {
    if (is_comment(trimmed(line.text))) return;
    split(line.text, separator_, cells_);
    if (cells_.empty() || std::ranges::equal(cells_, columns_.names)) return;
    const int width = count(columns_.values);
    if (count(cells_) > width || (count(cells_) < width && separator_ == ' ')) {
      refuse("{}:{}: this row has {} cells, but the first has {}", name_, line.number,
             cells_.size(), width);
    }
    cells_.resize(width);
    limits::require(static_cast<double>(columns_.lines.size()) * width, limits::samples,
                    "the number of values in a time series");
    columns_.lines.push_back(line.number);
    for (int c = 0; c < width; ++c) {
      const std::optional<double> value = to_number(cells_[c]);
      columns_.values[c].push_back(value.value_or(not_a_number));
      if (value && cells_[c].find(',') != std::string_view::npos) comma_line_ = line.number;
      if (value && cells_[c].find('.') != std::string_view::npos) point_line_ = line.number;
      if (value || !columns_.complaints[c].empty() || is_missing(cells_[c])) continue;
      columns_.complaints[c] = formatted("{}:{}: '{:.40}' in column {} is not a plain number",
                                         name_, line.number, cells_[c], c + 1);
    }
  }

  const std::vector<Line>& lines_;
  const std::string& name_;
  char separator_ = '\0';
  Columns columns_;
  std::vector<std::string_view> cells_;
  int comma_line_ = 0;
  int point_line_ = 0;
};

}  // namespace

Columns parse_columns(std::string_view text, const std::string& name) {
  const std::string plain = plain_text(text);
  std::vector<Line> lines;
  int number = 1;
  for (std::size_t start = 0; start < plain.size(); ++number) {
    const std::size_t end = std::min(plain.find('\n', start), plain.size());
    const std::string_view line = std::string_view(plain).substr(start, end - start);
    if (line.find_first_not_of(" \t,;|\"") != std::string_view::npos)
      lines.push_back({number, line});
    limits::require(count(lines), limits::samples, "the number of rows in a time series");
    start = end + 1;
  }
  return ColumnReader(lines, name).read();
}

}  // namespace orbitau::core
