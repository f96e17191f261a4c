// The vectors at right angles to some rows, by Gauss-Jordan elimination as the rows come.
#pragma once

#include <map>

#include "algebra/vectors.hpp"

namespace orbitau::core {

class NullSpace {
 public:
  /// It is 1 in its pivot, where the others are 0.
  struct Direction {
    int pivot = 0;
    Vector entries;
  };
  /// An entry, and the sum of the sizes of the terms that it is made of.
  struct Entry {
    double value = 0;
    double size = 0;

    void add(double term) {
      value += term;
      size += std::abs(term);
    }
  };
  using Row = std::map<int, Entry>;

  /// At first it holds all vectors of this length that vanish outside the columns.
  NullSpace(int length, const std::vector<int>& columns);

  /// Returns whether the space has shrunk. A row that is not finite is left out.
  bool restrict_by(const Row& row);
  /// With the entries made exact that are simple fractions up to rounding.
  [[nodiscard]] std::vector<Direction> basis() const;

 private:
  std::vector<Direction> basis_;
};

}  // namespace orbitau::core
