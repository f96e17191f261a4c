// Columns of numbers as simulators, instruments and spreadsheets write them.
#pragma once

#include <string>

#include "algebra/vectors.hpp"

namespace orbitau::core {

struct Columns {
  /// From the header, or empty if there is none.
  std::vector<std::string> names;
  /// NaN stands for a cell that is no number.
  std::vector<Vector> values;
  /// For each row, its line in the file.
  std::vector<int> lines;
  /// For each column, the first cell that is neither a number nor a mark of a missing one, as a
  /// message; or "".
  std::vector<std::string> complaints;
};

/// Finds the separator (comma, semicolon, tab, bar or spaces) and the decimal mark, and passes over
/// titles, comments and empty rows. `text` is decoded already.
Columns parse_columns(std::string_view text, const std::string& name);

}  // namespace orbitau::core
