// A count of the numerical work on this thread, by which a diagram keeps to its budget. Unlike a
// clock, it gives the same result on every run. A unit is the work for one state at one
// collocation node in one sweep, about 5 ns. The other kernels are weighed against that roughly.
#pragma once

namespace orbitau::core {

inline thread_local double work_done = 0;

inline void spend(double work) { work_done += work; }

}  // namespace orbitau::core
