#pragma once

#include <stdexcept>
#include <string>
#include <utility>

#include "support/format.hpp"

namespace orbitau::core {

/// The request is wrong or past a limit. The message names the place and the cause.
class BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The numerics have no result at all. A result that merely falls short carries a message instead.
class NoResult : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> text, Args&&... args) {
  throw BadInput(formatted(text, std::forward<Args>(args)...));
}

template <class... Args>
[[noreturn]] void give_up(fmt::format_string<Args...> text, Args&&... args) {
  throw NoResult(formatted(text, std::forward<Args>(args)...));
}

}  // namespace orbitau::core
