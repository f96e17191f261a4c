// Long work calls poll() often, and is unwound by an exception once its caller wants it to stop.
// Whoever holds a partial result catches that, and keeps the result.
#pragma once

#include <functional>

#include "support/errors.hpp"
#include "support/work.hpp"

namespace orbitau::core {

/// It is no NoResult, so that code which tries another way after a failure lets it pass.
class Interrupted : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override { return "interrupted"; }
};

/// While it lives, poll() on this thread asks `goes_on` about every 50 ms. One "no" is final.
class Cancellation {
 public:
  explicit Cancellation(std::function<bool()> goes_on);
  Cancellation(const Cancellation&) = delete;
  Cancellation& operator=(const Cancellation&) = delete;
  ~Cancellation();

 private:
  friend bool is_interrupted();

  std::function<bool()> goes_on_;
  Cancellation* outer_;
  long long due_ = 0;
  bool stopped_ = false;
};

/// Whether any Cancellation of this thread has been told to stop.
bool is_interrupted();

inline void poll() {
  if (work_done > work_limit || is_interrupted()) throw Interrupted();
}

/// While it lives, it says in a few words how far some work on this thread has come. It is asked
/// from within poll(), and only if someone watches.
class Activity {
 public:
  explicit Activity(std::function<std::string()> describe);
  Activity(const Activity&) = delete;
  Activity& operator=(const Activity&) = delete;
  ~Activity();

  /// That of the outermost one that has something to say, or "".
  static std::string present();

 private:
  std::function<std::string()> describe_;
  Activity* outer_;
};

}  // namespace orbitau::core
