#pragma once

namespace orbitau::cli {

/// Asks the system for huge pages under the first megabytes of the heap. A small branch would else
/// spend a twentieth of its time on page faults and on translating addresses.
void prepare_heap();

}  // namespace orbitau::cli
