#include "support/cancellation.hpp"

#include <ctime>

namespace orbitau::core {
namespace {

thread_local Cancellation* innermost = nullptr;
thread_local Activity* latest_activity = nullptr;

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

Activity::Activity(std::function<std::string()> describe)
    : describe_(std::move(describe)), outer_(std::exchange(latest_activity, this)) {}

Activity::~Activity() { latest_activity = outer_; }

std::string Activity::present() {
  std::string outermost;
  for (const Activity* each = latest_activity; each != nullptr; each = each->outer_) {
    if (std::string text = each->describe_(); !text.empty()) outermost = std::move(text);
  }
  return outermost;
}

}  // namespace orbitau::core
