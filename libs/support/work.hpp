// A count of the numerical work on this thread, by which a diagram keeps to its budget. Unlike a
// clock, it gives the same result on every run. A unit is the work for one state at one
// collocation node in one sweep, about 5 ns. The other kernels are weighed against that roughly.
#pragma once

#include <limits>
#include <utility>

namespace orbitau::core {

inline thread_local double work_done = 0;

/// Beyond this count, poll() throws as it does on an interrupt.
inline thread_local double work_limit = std::numeric_limits<double>::infinity();

inline void spend(double work) { work_done += work; }

/// Sets the limit while it lives.
class WorkLimit {
 public:
  explicit WorkLimit(double limit) : outer_(std::exchange(work_limit, limit)) {}
  WorkLimit(const WorkLimit&) = delete;
  WorkLimit& operator=(const WorkLimit&) = delete;
  ~WorkLimit() { work_limit = outer_; }

 private:
  double outer_;
};

}  // namespace orbitau::core
