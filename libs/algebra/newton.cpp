#include "algebra/newton.hpp"

#include <kinsol/kinsol.h>

#include <cstring>
#include <new>

#include "algebra/sundials.hpp"
#include "support/cancellation.hpp"

namespace orbitau::core {
namespace {

/// A weighted residual below this is rounding, in any problem.
constexpr double rounding_residual = 1e-11;
/// A stiff or ill-conditioned problem magnifies rounding. Corrections that stop shrinking below
/// this are taken for such noise.
constexpr double rounding_correction = 1e-8;
/// After a larger correction the residual is taken, however well it can be foretold.
constexpr double largest_unchecked_correction = 1e-6;
/// What evaluating a weighted residual leaves, in a well-behaved problem.
constexpr double noise_residual = 32 * epsilon;

}  // namespace

class Newton::Kinsol {
 public:
  explicit Kinsol(Index size) : size_(size) {
    unknowns_ = N_VNewEmpty_Serial(static_cast<sunindextype>(size), session_.context());
    weights_ = N_VNewEmpty_Serial(static_cast<sunindextype>(size), session_.context());
    speed_up(unknowns_);
    speed_up(weights_);
    session_.solver()->content = this;
    session_.solver()->ops->solve = [](SUNLinearSolver solver, SUNMatrix, N_Vector step,
                                       N_Vector right, double) {
      return guarded(solver->content,
                     [&](Kinsol& self) { return self.step(values_of(right), values_of(step)); });
    };
    memory_ = KINCreate(session_.context());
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
    KINSetLinearSolver(memory_, session_.solver(), session_.matrix());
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
    N_VDestroy(weights_);
    N_VDestroy(unknowns_);
  }

  [[nodiscard]] Index size() const { return size_; }

  Summary solve(NonlinearProblem& problem, Span unknowns, Span weights, const Options& options) {
    problem_ = &problem;
    options_ = options;
    summary_ = {};
    best_residual_ = infinity;
    correction_ = infinity;
    contraction_ = infinity;
    setbacks_ = 0;
    is_done_ = false;
    N_VSetArrayPointer(unknowns.data(), unknowns_);
    N_VSetArrayPointer(weights.data(), weights_);
    KINSetFuncNormTol(memory_, options.residual_tolerance);
    KINSetScaledStepTol(memory_, options.step_tolerance);
    KINSetNumMaxIters(memory_, options.most_steps);
    const int flag = KINSol(memory_, unknowns_, options.line_search ? KIN_LINESEARCH : KIN_NONE,
                            weights_, weights_);
    session_.rethrow();
    // A tiny step or a stall means convergence only where rounding explains the residual, or where
    // the whole correction, before any line search, is that small.
    const double at_rounding = std::max(rounding_residual, options.residual_tolerance);
    const bool small = summary_.residual <= (flag == KIN_STEP_LT_STPTOL ? 100 : 1) * at_rounding;
    // KINSOL measures a step against the unknowns' sizes, so it may stop at a somewhat larger one.
    const double negligible = flag == KIN_STEP_LT_STPTOL
                                  ? std::max(options.step_tolerance, rounding_correction)
                                  : options.step_tolerance;
    // What is left after a full step is about the next correction.
    const double left =
        options.line_search ? correction_ : correction_ * std::min(1.0, 2 * contraction_);
    const bool settled =
        summary_.status == Status::diverged &&
        ((flag == KIN_STEP_LT_STPTOL ? left : correction_) <= negligible || is_noise());
    if (flag == KIN_SUCCESS || flag == KIN_INITIAL_GUESS_OK || small || settled)
      summary_.status = Status::converged;
    return summary_;
  }

 private:
  template <class Call>
  static int guarded(void* data, Call call) {
    Kinsol& self = *static_cast<Kinsol*>(data);
    return self.session_.guarded([&] { return call(self); });
  }

  [[nodiscard]] bool is_noise() const {
    return correction_ < rounding_correction && contraction_ > 0.5 && contraction_ < infinity;
  }
  /// With a margin. An old Jacobian contracts as before, and a new one by the square of that.
  [[nodiscard]] double next_residual() const {
    return summary_.residual * contraction_ *
           (kept_jacobian_ ? 4 : std::min(4.0, 100 * contraction_));
  }
  double weighted_size(View values) {
    weighted_.resize(size_);
    multiply(values, values_of(weights_), weighted_);
    return largest_magnitude(weighted_);
  }

  /// A positive result makes KINSOL halve the step.
  int residual(View unknowns, Span values) {
    poll();
    if (is_done_) {
      std::ranges::fill(values, 0.0);
      return 0;
    }
    const bool finite = problem_->residual(unknowns, values) && all_finite(values);
    summary_.status = finite ? Status::diverged : Status::not_finite;
    evaluated_at_.assign(unknowns.begin(), unknowns.end());
    return finite ? 0 : 1;
  }

  int linearize(View unknowns, View values) {
    summary_.residual = weighted_size(values);
    if (is_noise()) return -1;
    // A stiff equation's residual is huge for a slight error, so shrinking corrections count too.
    const bool progresses = summary_.residual <= 0.7 * best_residual_ ||
                            (contraction_ < 0.25 && summary_.residual >= rounding_residual);
    if (!progresses && !options_.line_search) {
      const bool hopeless = (summary_.residual > 1e3 * best_residual_ && correction_ > 1e-2) ||
                            summary_.residual < rounding_residual;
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

  // A linear residual of the order of the square keeps the convergence quadratic. The distance to
  // the solution may be far less than the residual says, which the correction then shows.
  int step(View right, Span step) {
    const auto tolerance_for = [this](double distance) {
      return 0.1 * std::max(options_.residual_tolerance, distance * std::min(distance, 1e-2));
    };
    double tolerance = tolerance_for(std::min({summary_.residual, correction_, 1.0}));
    for (;;) {
      if (!problem_->solve_linear(right, step, tolerance)) {
        summary_.status = Status::singular;
        return -1;
      }
      const double size = weighted_size(step);
      if (size < 10 * tolerance && tolerance_for(size) < 0.1 * tolerance) {
        tolerance = tolerance_for(size);
        continue;
      }
      contraction_ = correction_ < infinity ? size / correction_ : infinity;
      correction_ = size;
      is_done_ = options_.stops_by_correction && size < largest_unchecked_correction &&
                 std::max(tolerance, next_residual()) < options_.residual_tolerance;
      // The square of such a step is below rounding, so another would only stir the noise.
      if (size < rounding_correction)
        KINSetFuncNormTol(memory_, std::max(options_.residual_tolerance, noise_residual));
      return 0;
    }
  }

  Index size_;
  SundialsSession session_;
  N_Vector unknowns_ = nullptr;
  N_Vector weights_ = nullptr;
  void* memory_ = nullptr;

  NonlinearProblem* problem_ = nullptr;
  Options options_;
  Summary summary_;
  double best_residual_ = infinity;
  /// The last correction's weighted size, and its ratio to the one before.
  double correction_ = infinity;
  double contraction_ = infinity;
  int setbacks_ = 0;
  bool kept_jacobian_ = false;
  /// Whether the last step was so small, and contracted so fast, that its residual need not be
  /// taken.
  bool is_done_ = false;
  Vector evaluated_at_, weighted_;
};

Newton::Newton() = default;
Newton::~Newton() = default;

Newton::Summary Newton::solve(NonlinearProblem& problem, Span unknowns, Span weights,
                              const Options& options) {
  const auto fits = [&](const std::unique_ptr<Kinsol>& solver) {
    return solver && solver->size() == std::ssize(unknowns);
  };
  auto* const chosen = std::find_if(solvers_.data(), &solvers_.back(), fits);
  std::rotate(solvers_.data(), chosen, chosen + 1);
  if (!fits(solvers_[0])) solvers_[0] = std::make_unique<Kinsol>(std::ssize(unknowns));
  return solvers_[0]->solve(problem, unknowns, weights, options);
}

}  // namespace orbitau::core
