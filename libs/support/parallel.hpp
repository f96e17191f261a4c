#pragma once

#include <functional>

namespace orbitau::core {

/// Calls task(0), ..., task(tasks - 1), begun in that order, on so many threads; zero takes all
/// cores. The caller's Cancellation reaches them all, and is asked by the calling thread alone.
/// After an interrupt no task begins, and Interrupted is not passed on: ask is_interrupted(). Any
/// other exception stops the other tasks, and is thrown again here.
void run_in_parallel(int tasks, int threads, const std::function<void(int)>& task);

}  // namespace orbitau::core
