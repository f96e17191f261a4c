#include "support/cancellation.hpp"

#include <ctime>

namespace orbitau::core {
namespace {

thread_local Cancellation* innermost = nullptr;

/// The coarse clock costs a few nanoseconds.
long long milliseconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return now.tv_sec * 1000LL + now.tv_nsec / 1'000'000;
}

}  // namespace

Cancellation::Cancellation(std::function<bool()> goes_on)
    : goes_on_(std::move(goes_on)), outer_(std::exchange(innermost, this)) {}

Cancellation::~Cancellation() { innermost = outer_; }

bool is_interrupted() {
  constexpr int interval = 50;
  for (Cancellation* scope = innermost; scope != nullptr; scope = scope->outer_) {
    if (const long long now = milliseconds(); !scope->stopped_ && now >= scope->due_) {
      scope->due_ = now + interval;
      scope->stopped_ = scope->goes_on_ && !scope->goes_on_();
    }
    if (scope->stopped_) return true;
  }
  return false;
}

}  // namespace orbitau::core
