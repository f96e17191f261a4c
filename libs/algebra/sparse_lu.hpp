#pragma once

#include <memory>

#include "algebra/vectors.hpp"

namespace orbitau::core {

/// A direct sparse solver: KLU.
class SparseLu {
 public:
  struct Entry {
    int row = 0;
    int column = 0;
    double value = 0;
  };

  SparseLu();
  SparseLu(const SparseLu&) = delete;
  SparseLu& operator=(const SparseLu&) = delete;
  ~SparseLu();

  /// Repeated entries add up. Returns false if the matrix is singular, and throws NoResult if its
  /// factors do not fit in memory.
  bool factor(int size, const std::vector<Entry>& entries);
  void solve(Span right_then_solution);

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace orbitau::core
