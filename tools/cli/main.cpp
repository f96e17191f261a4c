#include <csignal>
#include <new>

#include "commands.hpp"
#include "support/errors.hpp"
#include "support/log.hpp"

namespace {

using orbitau::core::log::Level;

constexpr int bad_input = 2;
constexpr int fell_short = 3;

int fail(int status, std::string_view message) {
  orbitau::core::log::write(Level::error, message);
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace orbitau;
  std::signal(SIGXFSZ, SIG_IGN);  // a file size limit then fails the write, which is reported
  core::log::set_level(Level::info);
  try {
    const std::optional<cli::Arguments> arguments = cli::parse_arguments(argc, argv);
    if (!arguments) return 0;
    if (arguments->has("--quiet")) core::log::set_level(Level::error);
    if (arguments->has("--verbose")) core::log::set_level(Level::debug);
    const std::string shortfall = cli::run_command(*arguments);
    return shortfall.empty() ? 0 : fail(fell_short, shortfall);
  } catch (const core::BadInput& error) {
    return fail(bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(fell_short, "the memory ran out; use fewer intervals, or a larger tolerance");
  } catch (const std::exception& error) {
    return fail(fell_short, error.what());
  }
}
