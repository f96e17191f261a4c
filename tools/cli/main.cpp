#include <csignal>
#include <new>

#include "commands.hpp"
#include "terminal.hpp"

namespace {

using orbitau::LogLevel;
using orbitau::cli::Status;

int fail(Status status, std::string_view message) {
  orbitau::cli::say(LogLevel::error, message);
  return static_cast<int>(status);
}

}  // namespace

int main(int argc, char** argv) {
  using namespace orbitau::cli;
  // A file size limit or a closed pipe then fails one write, and the other outputs still come.
  for (const int fatal : {SIGXFSZ, SIGPIPE}) std::signal(fatal, SIG_IGN);
  try {
    const std::optional<Arguments> arguments = parse_arguments(argc, argv);
    if (!arguments) return 0;
    set_verbosity(arguments->has("--verbose") ? LogLevel::debug
                  : arguments->has("--quiet") ? LogLevel::error
                                              : LogLevel::info);
    return static_cast<int>(run_command(*arguments));
  } catch (const orbitau::InputError& error) {
    return fail(Status::bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(Status::fell_short,
                "the memory ran out; use fewer intervals, or a larger tolerance");
  } catch (const std::exception& error) {
    return fail(Status::fell_short, error.what());
  }
}
