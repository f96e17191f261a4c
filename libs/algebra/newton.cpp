// All contact with SUNDIALS is in this file. KINSOL refuses linear solvers that hold their own
// matrix, so it gets a "direct" solver and an empty matrix whose operations call the problem.
#include "algebra/newton.hpp"

#include <kinsol/kinsol.h>
#include <nvector/nvector_serial.h>
#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>

#include <cstring>
#include <exception>
#include <new>
#include <utility>

#include "algebra/pack.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

Span values_of(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

/// KINSOL spends most of its own time in these, and the serial vector's versions are not
/// vectorized.
void speed_up(N_Vector vector) {
  vector->ops->nvwl2norm = [](N_Vector x, N_Vector weights) {
    const View a = values_of(x);
    const View b = values_of(weights);
    Pack squares{};
    std::size_t k = 0;
    for (; k + lanes <= a.size(); k += lanes)
      squares += (load(&a[k]) * load(&b[k])) * (load(&a[k]) * load(&b[k]));
    double sum = squares[0] + squares[1] + squares[2] + squares[3];
    for (; k < a.size(); ++k) sum += (a[k] * b[k]) * (a[k] * b[k]);
    return std::sqrt(sum);
  };
  vector->ops->nvprod = [](N_Vector x, N_Vector y, N_Vector product) {
    std::ranges::transform(values_of(x), values_of(y), values_of(product).begin(),
                           std::multiplies{});
  };
  vector->ops->nvmaxnorm = [](N_Vector x) { return largest_magnitude(values_of(x)); };
  vector->ops->nvdotprod = [](N_Vector x, N_Vector y) { return dot(values_of(x), values_of(y)); };
}

}  // namespace

class Newton::Kinsol {
 public:
  explicit Kinsol(Index size) : size_(size) {
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_Create(SUN_COMM_NULL, &context_);
    SUNContext_ClearErrHandlers(context_);
#else
    SUNContext_Create(nullptr, &context_);
#endif
    unknowns_ = N_VNewEmpty_Serial(static_cast<sunindextype>(size), context_);
    weights_ = N_VNewEmpty_Serial(static_cast<sunindextype>(size), context_);
    speed_up(unknowns_);
    speed_up(weights_);
    matrix_ = SUNMatNewEmpty(context_);
    matrix_->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
    matrix_->ops->zero = [](SUNMatrix) { return 0; };
    solver_ = SUNLinSolNewEmpty(context_);
    solver_->content = this;
    solver_->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
    solver_->ops->solve = [](SUNLinearSolver solver, SUNMatrix, N_Vector step, N_Vector right,
                             double) {
      return guarded(solver->content,
                     [&](Kinsol& self) { return self.step(values_of(right), values_of(step)); });
    };
    memory_ = KINCreate(context_);
#if SUNDIALS_VERSION_MAJOR < 7
    KINSetErrHandlerFn(
        memory_, [](int, const char*, const char*, char*, void*) {}, nullptr);
#endif
    const auto residual = [](N_Vector unknowns, N_Vector values, void* data) {
      return guarded(data, [&](Kinsol& self) {
        return self.residual(values_of(unknowns), values_of(values));
      });
    };
    if (KINInit(memory_, residual, unknowns_) != KIN_SUCCESS) throw std::bad_alloc();
    KINSetUserData(memory_, this);
    KINSetLinearSolver(memory_, solver_, matrix_);
    KINSetJacFn(memory_,
                [](N_Vector unknowns, N_Vector values, SUNMatrix, void* data, N_Vector, N_Vector) {
                  return guarded(data, [&](Kinsol& self) {
                    return self.linearize(values_of(unknowns), values_of(values));
                  });
                });
    KINSetMaxSetupCalls(memory_, 1);
    KINSetNoResMon(memory_, SUNTRUE);
    KINSetMaxNewtonStep(memory_, 1e100);
  }
  Kinsol(const Kinsol&) = delete;
  Kinsol& operator=(const Kinsol&) = delete;
  ~Kinsol() {
    KINFree(&memory_);
    SUNLinSolFreeEmpty(solver_);
    SUNMatFreeEmpty(matrix_);
    N_VDestroy(weights_);
    N_VDestroy(unknowns_);
    SUNContext_Free(&context_);
  }

  [[nodiscard]] Index size() const { return size_; }

  Summary solve(NonlinearProblem& problem, Span unknowns, Span weights, const Options& options) {
    problem_ = &problem;
    options_ = options;
    summary_ = {};
    best_residual_ = infinity;
    setbacks_ = 0;
    N_VSetArrayPointer(unknowns.data(), unknowns_);
    N_VSetArrayPointer(weights.data(), weights_);
    KINSetFuncNormTol(memory_, options.residual_tolerance);
    KINSetScaledStepTol(memory_, options.step_tolerance);
    KINSetNumMaxIters(memory_, options.most_steps);
    const int flag = KINSol(memory_, unknowns_, options.line_search ? KIN_LINESEARCH : KIN_NONE,
                            weights_, weights_);
    if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
    // A tiny step or a stall means convergence only where rounding explains the residual.
    const double at_rounding = std::max(1e-11, options.residual_tolerance);
    const bool small = summary_.residual <= (flag == KIN_STEP_LT_STPTOL ? 100 : 1) * at_rounding;
    if (flag == KIN_SUCCESS || flag == KIN_INITIAL_GUESS_OK || small)
      summary_.status = Status::converged;
    return summary_;
  }

 private:
  /// Exceptions must not unwind through KINSOL's C frames.
  template <class Call>
  static int guarded(void* data, Call call) {
    Kinsol& self = *static_cast<Kinsol*>(data);
    try {
      return call(self);
    } catch (...) {
      self.thrown_ = std::current_exception();
      return -1;
    }
  }

  /// A positive result makes KINSOL halve the step.
  int residual(View unknowns, Span values) {
    poll();
    const bool finite = problem_->residual(unknowns, values) && all_finite(values);
    summary_.status = finite ? Status::diverged : Status::not_finite;
    evaluated_at_.assign(unknowns.begin(), unknowns.end());
    return finite ? 0 : 1;
  }

  int linearize(View unknowns, View values) {
    const View weights = values_of(weights_);
    weighted_.resize(size_);
    std::ranges::transform(values, weights, weighted_.begin(), std::multiplies{});
    summary_.residual = largest_magnitude(weighted_);
    if (summary_.residual > 0.7 * best_residual_ && !options_.line_search) {
      const bool hopeless = summary_.residual > 1e3 * best_residual_ || summary_.residual < 1e-11;
      if (++setbacks_ > options_.most_steps / 4 || hopeless) return -1;
    }
    // The last Jacobian contracts about twice as slowly as its own step did. That may be enough.
    const bool will_do =
        summary_.steps > 0 && !kept_jacobian_ &&
        4 * summary_.residual * summary_.residual < options_.residual_tolerance * best_residual_;
    best_residual_ = std::min(best_residual_, summary_.residual);
    ++summary_.steps;
    kept_jacobian_ = will_do;
    if (will_do) return 0;
    if (std::memcmp(unknowns.data(), evaluated_at_.data(), unknowns.size_bytes()) !=
        0) {  // KINSOL has gone back from a trial point
      Vector again(size_);
      problem_->residual(unknowns, again);
    }
    if (problem_->linearize(unknowns)) return 0;
    summary_.status = Status::not_finite;
    return -1;
  }

  // A linear residual of the order of the square keeps the convergence quadratic.
  int step(View right, Span step) {
    const double squared = summary_.residual * std::min(summary_.residual, 1e-2);
    if (problem_->solve_linear(right, step, 0.1 * std::max(options_.residual_tolerance, squared)))
      return 0;
    summary_.status = Status::singular;
    return -1;
  }

  Index size_;
  SUNContext context_ = nullptr;
  N_Vector unknowns_ = nullptr;
  N_Vector weights_ = nullptr;
  SUNMatrix matrix_ = nullptr;
  SUNLinearSolver solver_ = nullptr;
  void* memory_ = nullptr;

  NonlinearProblem* problem_ = nullptr;
  Options options_;
  Summary summary_;
  double best_residual_ = infinity;
  int setbacks_ = 0;
  bool kept_jacobian_ = false;
  Vector evaluated_at_, weighted_;
  std::exception_ptr thrown_;
};

Newton::Newton() = default;
Newton::~Newton() = default;

Newton::Summary Newton::solve(NonlinearProblem& problem, Span unknowns, Span weights,
                              const Options& options) {
  if (!kinsol_ || kinsol_->size() != std::ssize(unknowns))
    kinsol_ = std::make_unique<Kinsol>(std::ssize(unknowns));
  return kinsol_->solve(problem, unknowns, weights, options);
}

}  // namespace orbitau::core
