// What the wrappers of KINSOL and CVODE share. Only they include this file.
#pragma once

#include <nvector/nvector_serial.h>
#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>

#include <exception>
#include <utility>

#include "algebra/vectors.hpp"

namespace orbitau::core {

inline Span values_of(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength_Serial(vector))};
}

/// Replaces the serial vector's operations, which are not vectorized, here and in its clones.
void speed_up(N_Vector vector);

/// A silent context with a linear solver of our own. SUNDIALS refuses solvers that hold their own
/// matrix, so it gets a "direct" solver and an empty matrix.
class SundialsSession {
 public:
  SundialsSession() {
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_Create(SUN_COMM_NULL, &context_);
    SUNContext_ClearErrHandlers(context_);
#else
    SUNContext_Create(nullptr, &context_);
#endif
    matrix_ = SUNMatNewEmpty(context_);
    matrix_->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
    matrix_->ops->zero = [](SUNMatrix) { return 0; };
    solver_ = SUNLinSolNewEmpty(context_);
    solver_->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  }
  SundialsSession(const SundialsSession&) = delete;
  SundialsSession& operator=(const SundialsSession&) = delete;
  ~SundialsSession() {
    SUNLinSolFreeEmpty(solver_);
    SUNMatFreeEmpty(matrix_);
    SUNContext_Free(&context_);
  }

  [[nodiscard]] SUNContext context() const { return context_; }
  [[nodiscard]] SUNMatrix matrix() const { return matrix_; }
  [[nodiscard]] SUNLinearSolver solver() const { return solver_; }

  /// Exceptions must not unwind through C frames. One that a callback throws stops the solver,
  /// and is kept for rethrow().
  template <class Call>
  int guarded(Call call) {
    try {
      return call();
    } catch (...) {
      thrown_ = std::current_exception();
      return -1;
    }
  }
  void rethrow() {
    if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
  }

 private:
  SUNContext context_ = nullptr;
  SUNMatrix matrix_ = nullptr;
  SUNLinearSolver solver_ = nullptr;
  std::exception_ptr thrown_;
};

}  // namespace orbitau::core
