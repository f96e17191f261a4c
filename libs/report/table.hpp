#pragma once

#include <optional>
#include <string>
#include <vector>

namespace orbitau::report {

/// Rows of cells. The first is the header.
class Table {
 public:
  using Row = std::vector<std::string>;

  explicit Table(Row header) : rows_{std::move(header)} {}
  void add(Row row) { rows_.push_back(std::move(row)); }

  /// Cells are quoted where they have to be.
  [[nodiscard]] std::string csv() const;
  /// With the columns lined up, and each line indented.
  [[nodiscard]] std::string text(std::string_view indent = "") const;

 private:
  std::vector<Row> rows_;
};

/// The shortest text that reads back as this number, or "" if it is not finite.
std::string exact(std::optional<double> value);

}  // namespace orbitau::report
