#include "support/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>
#include <atomic>
#include <memory>
#include <mutex>

namespace orbitau::core::log {
namespace {

std::atomic<Level> threshold{Level::silent};
std::recursive_mutex handling;
std::function<void(Level, std::string_view)> present_handler;

spdlog::logger make_logger() {
  spdlog::logger logger("orbitau", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger.set_pattern("%l: %v");
  logger.set_level(spdlog::level::debug);
  return logger;
}

}  // namespace

void set_level(Level level) { threshold = level; }

void set_handler(std::function<void(Level, std::string_view)> handler) {
  const std::scoped_lock lock(handling);
  present_handler = std::move(handler);
}

bool enabled(Level level) { return level >= threshold.load(std::memory_order_relaxed); }

void write(Level level, std::string_view message) {
  if (!enabled(level)) return;
  const std::scoped_lock lock(handling);
  if (present_handler) return present_handler(level, message);
  constexpr std::array levels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                              spdlog::level::err, spdlog::level::off};
  static spdlog::logger logger = make_logger();
  logger.log(levels[static_cast<int>(level)],
             spdlog::string_view_t(message.data(), message.size()));
}

}  // namespace orbitau::core::log
