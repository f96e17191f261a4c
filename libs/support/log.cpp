#include "support/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>
#include <atomic>
#include <memory>

namespace orbitau::core::log {
namespace {

std::atomic<Level> threshold{Level::silent};

spdlog::logger make_logger() {
  spdlog::logger logger("orbitau", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger.set_pattern("%l: %v");
  logger.set_level(spdlog::level::debug);
  return logger;
}

}  // namespace

void set_level(Level level) { threshold = level; }

bool enabled(Level level) { return level >= threshold.load(std::memory_order_relaxed); }

void write(Level level, std::string_view message) {
  if (!enabled(level)) return;
  constexpr std::array levels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                              spdlog::level::err, spdlog::level::off};
  static spdlog::logger logger = make_logger();
  logger.log(levels[static_cast<int>(level)],
             spdlog::string_view_t(message.data(), message.size()));
}

}  // namespace orbitau::core::log
