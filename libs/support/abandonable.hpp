#pragma once

#include <future>
#include <thread>

#include "support/cancellation.hpp"

namespace orbitau::core {

/// For a call into a library that cannot poll. If it is long, it runs on a thread of its own, which
/// an interrupt leaves to finish unheard. So `work` has to own all that it touches.
template <class Work>
auto run_abandonable(bool is_long, Work work) {
  if (!is_long) return work();
  constexpr std::chrono::milliseconds patience(20);
  std::packaged_task<decltype(work())()> task(std::move(work));
  auto result = task.get_future();
  poll();
  std::thread(std::move(task)).detach();
  while (result.wait_for(patience) != std::future_status::ready) poll();
  return result.get();
}

}  // namespace orbitau::core
