#include "support/limits.hpp"

#include "support/errors.hpp"

namespace orbitau::core::limits {

void require(double amount, double limit, std::string_view what) {
  if (!(amount <= limit)) refuse("{} is {:.10g}, past the limit of {:.10g}", what, amount, limit);
}

}  // namespace orbitau::core::limits
