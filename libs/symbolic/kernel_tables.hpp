#pragma once

#include <map>

#include "polynomial/kernel_table.hpp"
#include "symbolic/constants.hpp"

namespace orbitau::core {

/// The tables of a graph's tabulated convolutions. Each is shared by all programs, and lasts until
/// something changes that its shape depends on.
class KernelTables {
 public:
  /// Null for an empty window. Throws NoResult if the shape cannot be resolved.
  std::shared_ptr<const KernelTable> of(const Graph& graph, Constants& constants,
                                        const Node& convolution);

 private:
  struct Entry {
    /// The constants that the table depends on, and their values when it was made.
    std::vector<NodeId> inputs;
    Vector values;
    std::shared_ptr<const KernelTable> table;
  };
  /// By the near and the far limit, and the shape.
  std::map<std::array<NodeId, 3>, Entry> entries_;
};

}  // namespace orbitau::core
