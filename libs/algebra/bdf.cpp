#include "algebra/bdf.hpp"

#include <cvode/cvode.h>

#include <new>

#include "algebra/sundials.hpp"

namespace orbitau::core {

class Bdf::Cvode {
 public:
  Cvode(StiffProblem& problem, int size)
      : problem_(problem),
        size_(size),
        state_(N_VNew_Serial(size, session_.context())),
        memory_(CVodeCreate(CV_BDF, session_.context())),
        taylor_(Index{size} * (highest_order + 1), 0.0) {
    if (state_ == nullptr || memory_ == nullptr) throw std::bad_alloc();
    speed_up(state_);
    N_VConst(0, state_);
    // A mean square would let one of many states err far beyond the tolerance.
    state_->ops->nvwrmsnorm = [](N_Vector vector, N_Vector weights) {
      const View a = values_of(vector);
      const View b = values_of(weights);
      double largest = 0;
      for (int k = 0; k < count(a); ++k) largest = std::max(largest, std::abs(a[k] * b[k]));
      return largest;
    };
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrHandlerFn(
        memory_, [](int, const char*, const char*, char*, void*) {}, nullptr);
#endif
    if (CVodeInit(memory_, slope, 0, state_) != CV_SUCCESS) throw std::bad_alloc();
    CVodeSetUserData(memory_, this);
    CVodeWFtolerances(memory_, weigh);
    session_.solver()->content = this;
    session_.solver()->ops->solve = solve;
    CVodeSetLinearSolver(memory_, session_.solver(), session_.matrix());
    CVodeSetLinSysFn(memory_, factor);
    // Only the shortest step ends the retries. A jump takes many of them.
    constexpr int most_retries = 100;
    CVodeSetMaxErrTestFails(memory_, most_retries);
    CVodeSetMaxConvFails(memory_, most_retries);
    CVodeSetStabLimDet(memory_, SUNTRUE);
  }
  Cvode(const Cvode&) = delete;
  Cvode& operator=(const Cvode&) = delete;
  ~Cvode() {
    CVodeFree(&memory_);
    N_VDestroy(state_);
  }

  void restart(double time, View state, double first_step) {
    std::ranges::copy(state, values_of(state_).begin());
    CVodeReInit(memory_, time, state_);
    CVodeSetInitStep(memory_, first_step);
    time_ = time;
    order_ = 0;
    std::ranges::copy(state, taylor_.begin());
  }

  bool step(double until, double shortest) {
    CVodeSetStopTime(memory_, until);
    CVodeSetMinStep(memory_, std::min(shortest, (until - time_) / 2));
    double reached = 0;
    const int flag = CVode(memory_, until, state_, &reached, CV_ONE_STEP);
    session_.rethrow();
    if (flag < 0 || !(reached > time_)) return false;
    time_ = reached;
    CVodeGetLastOrder(memory_, &order_);
    double factorial = 1;
    for (int k = 0; k <= order_; factorial *= ++k) {
      if (CVodeGetDky(memory_, time_, k, state_) != CV_SUCCESS) return false;
      const View derivative = values_of(state_);
      for (int i = 0; i < size_; ++i) taylor_[Index{k} * size_ + i] = derivative[i] / factorial;
    }
    return all_finite(taylor_);
  }

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] double value(int component, double time) const {
    double sum = 0;
    for (Index k = order_; k >= 0; --k) sum = sum * (time - time_) + taylor_[k * size_ + component];
    return sum;
  }

 private:
  // A positive result makes CVODE shorten the step.
  static int slope(double time, N_Vector state, N_Vector slope, void* data) {
    Cvode& self = *static_cast<Cvode*>(data);
    return self.session_.guarded([&] {
      self.problem_.slope(time, values_of(state), values_of(slope));
      return all_finite(values_of(slope)) ? 0 : 1;
    });
  }

  static int weigh(N_Vector state, N_Vector weights, void* data) {
    Cvode& self = *static_cast<Cvode*>(data);
    return self.session_.guarded([&] {
      self.problem_.allowed_errors(values_of(state), values_of(weights));
      for (double& weight : values_of(weights)) weight = 1 / weight;
      return 0;
    });
  }

  // The Jacobian costs about as much as a slope, and depends on the step where a delay is shorter.
  // So no old one is kept.
  static int factor(double time, N_Vector state, N_Vector /*slope*/, SUNMatrix /*matrix*/,
                    int /*old_will_do*/, int* is_fresh, double gamma, void* data,
                    N_Vector /*scratch*/, N_Vector /*scratch*/, N_Vector /*scratch*/) {
    Cvode& self = *static_cast<Cvode*>(data);
    *is_fresh = SUNTRUE;
    return self.session_.guarded([&] {
      self.entries_.clear();
      self.problem_.jacobian(time, values_of(state), self.entries_);
      for (SparseLu::Entry& entry : self.entries_) entry.value *= -gamma;
      for (int i = 0; i < self.size_; ++i) self.entries_.push_back({i, i, 1.0});
      return self.factors_.factor(self.size_, self.entries_) ? 0 : 1;
    });
  }

  static int solve(SUNLinearSolver solver, SUNMatrix /*matrix*/, N_Vector solution, N_Vector right,
                   double /*tolerance*/) {
    Cvode& self = *static_cast<Cvode*>(solver->content);
    N_VScale(1, right, solution);
    self.factors_.solve(values_of(solution));
    return all_finite(values_of(solution)) ? 0 : 1;
  }

  StiffProblem& problem_;
  int size_;
  SundialsSession session_;
  N_Vector state_;
  void* memory_;
  std::vector<SparseLu::Entry> entries_;
  SparseLu factors_;
  double time_ = 0;
  int order_ = 0;
  /// Row k holds the k-th derivatives at time_, over k!.
  Vector taylor_;
};

Bdf::Bdf(StiffProblem& problem, int size) : cvode_(std::make_unique<Cvode>(problem, size)) {}
Bdf::~Bdf() = default;

void Bdf::restart(double time, View state, double first_step) {
  cvode_->restart(time, state, first_step);
}
bool Bdf::step(double until, double shortest) { return cvode_->step(until, shortest); }
double Bdf::time() const { return cvode_->time(); }
double Bdf::value(int component, double time) const { return cvode_->value(component, time); }

}  // namespace orbitau::core
