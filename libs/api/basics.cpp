#include "api/calls.hpp"
#include "language/parse.hpp"
#include "support/limits.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace orbitau {

detail::Watch::Watch(const OnProgress& on_progress, const char* work)
    : cancellation_([this, &on_progress, work] {
        if (!on_progress) return true;
        const std::string activity = core::Activity::present();
        const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
        try {
          return on_progress({activity.empty() ? work : activity, elapsed.count()});
        } catch (...) {
          thrown_ = std::current_exception();
          return false;
        }
      }) {}

std::string version() { return ORBITAU_VERSION; }

void set_log(LogLevel least, std::function<void(LogLevel, std::string_view)> handler) {
  core::log::set_level(static_cast<core::log::Level>(least));
  if (!handler) return core::log::set_handler({});
  core::log::set_handler(
      [handler = std::move(handler)](core::log::Level level, std::string_view message) {
        handler(static_cast<LogLevel>(level), message);
      });
}

double parse_number(std::string_view text, const std::string& origin) {
  return detail::translated([&] { return core::parse_number(text, origin); });
}

std::string suggestion(std::string_view word, const std::vector<std::string>& names) {
  return core::suggestion(word, std::vector<std::string_view>(names.begin(), names.end()));
}

SizeLimits size_limits() {
  namespace limits = core::limits;
  return {limits::intervals,        limits::orbit_degree,  limits::operator_degree,
          limits::multiplier_count, limits::branch_points, limits::chart_cells,
          limits::samples,          limits::switches,      limits::threads};
}

}  // namespace orbitau
