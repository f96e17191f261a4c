// Messages for standard error. The library is silent until a program calls set_level.
#pragma once

#include <functional>
#include <string_view>
#include <utility>

#include "support/format.hpp"

namespace orbitau::core::log {

enum class Level { debug, info, warning, error, silent };

void set_level(Level level);
/// It takes the messages in place of standard error, one at a time.
void set_handler(std::function<void(Level, std::string_view)> handler);
bool enabled(Level level);
void write(Level level, std::string_view message);

template <class... Args>
void debug(fmt::format_string<Args...> text, Args&&... args) {
  if (enabled(Level::debug)) write(Level::debug, formatted(text, std::forward<Args>(args)...));
}

template <class... Args>
void warn(fmt::format_string<Args...> text, Args&&... args) {
  write(Level::warning, formatted(text, std::forward<Args>(args)...));
}

}  // namespace orbitau::core::log
