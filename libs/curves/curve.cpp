#include "curves/curve.hpp"

namespace orbitau::core {

std::string_view name_of(CurveEventType type) {
  constexpr std::array names{"cusp",      "bautin",      "bogdanov-takens",
                             "zero-hopf", "double-hopf", "resonance"};
  return names[static_cast<int>(type)];
}

}  // namespace orbitau::core
