#include "support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>
#include <vector>

#include "support/cancellation.hpp"

namespace orbitau::core {

void run_in_parallel(int tasks, int threads, const std::function<void(int)>& task) {
  constexpr std::chrono::milliseconds patience(20);
  if (threads == 0) threads = static_cast<int>(std::thread::hardware_concurrency());
  std::atomic<int> next = 0;
  std::atomic<bool> stopped = false;
  const auto work = [&] {
    const Cancellation shared([&stopped] { return !stopped; });
    try {
      for (int k = next++; k < tasks && !is_interrupted(); k = next++) task(k);
    } catch (const Interrupted&) {
      stopped = true;
    } catch (...) {
      stopped = true;
      throw;
    }
  };
  // The future of std::async waits for its thread when it goes.
  std::vector<std::future<void>> helpers;
  for (int k = 1; k < std::min(threads, tasks); ++k)
    helpers.push_back(std::async(std::launch::async, work));
  work();
  for (std::future<void>& helper : helpers) {
    do {
      if (is_interrupted()) stopped = true;
    } while (helper.wait_for(patience) != std::future_status::ready);
    helper.get();
  }
}

}  // namespace orbitau::core
