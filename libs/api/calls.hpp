// What surrounds every public call: the exceptions that it may throw, and its progress.
#pragma once

#include <chrono>
#include <exception>

#include "orbitau/basics.hpp"
#include "support/cancellation.hpp"

namespace orbitau::detail {

/// Runs `work`, and turns the libraries' exceptions into the public ones.
template <class Work>
auto translated(Work work) {
  try {
    return work();
  } catch (const core::BadInput& error) {
    throw InputError(error.what());
  } catch (const core::NoResult& error) {
    throw NumericalError(error.what());
  } catch (const core::Interrupted&) {
    throw InterruptError("interrupted before there was any result");
  }
}

/// Lets the inner loops ask a callback. An exception from it counts as "stop", and is kept.
class Watch {
 public:
  /// `work` stands in the progress while no core::Activity says more.
  Watch(const OnProgress& on_progress, const char* work);
  void rethrow() const {
    if (thrown_) std::rethrow_exception(thrown_);
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::exception_ptr thrown_;
  core::Cancellation cancellation_;
};

/// `translated`, for a long call.
template <class Work>
auto watched(const OnProgress& on_progress, const char* name, Work work) {
  Watch watch(on_progress, name);
  try {
    auto result = translated(work);
    watch.rethrow();
    return result;
  } catch (...) {
    watch.rethrow();
    throw;
  }
}

}  // namespace orbitau::detail
