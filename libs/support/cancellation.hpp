#pragma once

#include <functional>

#include "support/errors.hpp"

namespace orbitau::core {

// Long work calls poll() often, and is unwound by an exception once its caller wants it to stop.
// Whoever holds a partial result catches that, and keeps the result.

class Interrupted : public NoResult {
 public:
  Interrupted() : NoResult("interrupted") {}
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
  if (is_interrupted()) throw Interrupted();
}

}  // namespace orbitau::core
