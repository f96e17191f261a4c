// Several seeds may lie on one branch, which shows only when one of them has been followed. Taken
// in order, a seed is dropped if the result of an earlier one that was kept covers it. Threads
// start later seeds on the chance that they are needed, and give them up when that order says so.
// The outcome is therefore that of a single thread.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <vector>

#include "support/cancellation.hpp"
#include "support/parallel.hpp"

namespace orbitau::core {

/// follow(seed) gives a Result, and covers(result, seed) tells whether that seed lies on it. The
/// results that are kept come in the order of their seeds. After an interrupt some are missing.
template <class Follow, class Covers>
auto follow_each_once(int seeds, int threads, std::string_view noun, Follow follow, Covers covers) {
  using Result = decltype(follow(0));
  std::vector<std::optional<Result>> results(seeds);
  std::vector<std::atomic<bool>> covered(seeds);
  std::vector<Result> kept;
  std::atomic<int> settled = 0;
  std::mutex mutex;
  const auto settle_next = [&] {
    const int k = settled++;
    if (covered[k] || !results[k]) return;
    for (int later = k + 1; later < seeds; ++later) {
      if (!covered[later] && covers(*results[k], later)) covered[later] = true;
    }
    kept.push_back(std::move(*results[k]));
  };
  const Activity activity(
      [&] { return formatted("{}: {} of {} done", noun, settled.load(), seeds); });
  run_in_parallel(seeds, threads, [&](int k) {
    std::optional<Result> result;
    try {
      const Cancellation still_needed([&] { return !covered[k]; });
      poll();
      result = follow(k);
    } catch (const Interrupted&) {
      result.reset();
    }
    const std::scoped_lock lock(mutex);
    results[k] = std::move(result);
    while (settled < seeds && (covered[settled] || results[settled])) settle_next();
  });
  while (settled < seeds) settle_next();
  return kept;
}

}  // namespace orbitau::core
