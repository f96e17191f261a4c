#include "report/table.hpp"

#include "report/rows.hpp"
#include "support/text.hpp"

namespace orbitau::report {

std::string exact(std::optional<double> value) {
  return value && std::isfinite(*value) ? formatted("{}", *value) : "";
}

std::string Table::csv() const {
  std::string out;
  for (const Row& row : rows_) {
    for (const std::string& cell : row) {
      if (&cell != row.data()) out += ',';
      if (cell.find_first_of(",\"\n") == std::string::npos) {
        out += cell;
        continue;
      }
      out += '"';
      for (const char character : cell) out.append(character == '"' ? 2 : 1, character);
      out += '"';
    }
    out += '\n';
  }
  return out;
}

std::string Table::text(std::string_view indent) const {
  std::vector<int> widths(rows_[0].size(), 0);
  for (const Row& row : rows_) {
    for (int c = 0; c < count(row); ++c)
      widths[c] = std::max(widths[c], core::character_count(row[c]));
  }
  std::string out;
  for (const Row& row : rows_) {
    std::string line(indent);
    for (int c = 0; c < count(row); ++c)
      line.append(row[c]).append(widths[c] + 2 - core::character_count(row[c]), ' ');
    line.erase(line.find_last_not_of(' ') + 1);
    out.append(line).append("\n");
  }
  return out;
}

}  // namespace orbitau::report
