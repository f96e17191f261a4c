#include "algebra/block_solver.hpp"

#include "algebra/dense.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {

void BlockSolver::plan(int groups, int group_size, const std::function<Couplings()>& couplings) {
  groups_ = groups;
  group_size_ = group_size;
  size_ = groups * group_size;
  kind_ = size_ <= widest_small_matrix        ? Kind::inverse
          : group_size <= widest_small_matrix ? Kind::sparse
                                              : Kind::dense;
  if (kind_ == Kind::sparse) {
    sparse_.analyze(groups, group_size, couplings());
    stride_ = static_cast<int>(padded(group_size));
    numbers_ = sparse_.numbers();
  } else {
    stride_ = inverts() ? static_cast<int>(padded(size_)) : size_;
    numbers_ = Index{size_} * stride_;
  }
}

void BlockSolver::resize(int blocks) {
  blocks_ = blocks;
  make_room(entries_, blocks * numbers_);
  pivots_.resize(kind_ == Kind::dense ? Index{blocks} * size_ : 0);
  pivoted_.resize(kind_ == Kind::sparse ? blocks : 0);
  scratch_.resize(kind_ == Kind::sparse ? numbers_ : size_);
}

void BlockSolver::factor(int block) {
  constexpr int blocks_between_polls = 256;
  if (block % blocks_between_polls == 0) poll();
  switch (kind_) {
    case Kind::inverse:
      if (const int waiting = block % lanes + 1; waiting == lanes || block + 1 == blocks_)
        invert_small(matrix(block + 1 - waiting), size_, waiting);
      return;
    case Kind::dense: return factor_lu(matrix(block), size_, &pivots_[Index{block} * size_]);
    case Kind::sparse: pivoted_[block] = sparse_.factor(scratch_.data(), matrix(block));
  }
}

void BlockSolver::unpad(const double* from, double* to) const {
  for (Index group = 0; group < groups_; ++group)
    std::copy_n(from + group * padded(group_size_), group_size_, to + group * group_size_);
}

void BlockSolver::solve_factored(int block, double* right, double* solution) {
  if (kind_ == Kind::dense) {
    unpad(right, scratch_.data());
    return solve_lu(matrix(block), size_, &pivots_[Index{block} * size_], scratch_.data(),
                    solution);
  }
  if (pivoted_[block]) {
    pivoted_[block]->solve(Span(right, Index{groups_} * stride_));
  } else {
    sparse_.solve(matrix(block), right);
  }
  unpad(right, solution);
}

}  // namespace orbitau::core
