// Several seeds may lie on one branch, which shows only when one of them has been followed. Taken
// in order, a seed is dropped if the results that were kept before it cover it. Threads start later
// seeds on the chance that they are needed, and give them up when that order says so. The outcome
// is therefore that of a single thread.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <vector>

#include "support/cancellation.hpp"
#include "support/parallel.hpp"

namespace orbitau::core {

/// follow(seed) gives a result, on any thread. keep(seed, result) takes it, and is_covered(seed)
/// judges by those taken so far; these two are called one at a time, in the order of the seeds.
/// After an interrupt some results are missing.
template <class Follow, class Keep, class IsCovered>
void follow_each_once(int seeds, int threads, std::string_view noun, Follow follow, Keep keep,
                      IsCovered is_covered) {
  using Result = decltype(follow(0));
  std::vector<std::optional<Result>> results(seeds);
  std::vector<std::atomic<bool>> covered(seeds);
  std::atomic<int> settled = 0;
  std::mutex mutex;
  const auto settle_next = [&] {
    const int k = settled++;
    if (covered[k] || !results[k]) return;
    try {
      keep(k, std::move(*results[k]));
      for (int later = k + 1; later < seeds; ++later)
        covered[later] = covered[later] || is_covered(later);
    } catch (const Interrupted&) {
      // The results that are there are kept all the same.
    }
  };
  const Activity activity(
      [&] { return formatted("{}: {} of {} done", noun, settled.load(), seeds); });
  run_in_parallel(seeds, threads, [&](int k) {
    std::optional<Result> result;
    if (const Cancellation still_needed([&] { return !covered[k]; }); !is_interrupted())
      result = follow(k);
    const std::scoped_lock lock(mutex);
    results[k] = std::move(result);
    while (settled < seeds && (covered[settled] || results[settled])) settle_next();
  });
  while (settled < seeds) settle_next();
}

}  // namespace orbitau::core
