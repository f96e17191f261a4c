// Standard error, which the log shares with a line of progress, and the signals that ask to stop.
#pragma once

#include <orbitau/basics.hpp>

namespace orbitau::cli {

/// For the library's messages and the program's.
void set_verbosity(LogLevel least);
void say(LogLevel level, std::string_view message);

/// The callback for a long call. From now on Ctrl-C, SIGTERM and SIGHUP only ask the work to stop,
/// so that its results are still written. A later one ends the program.
OnProgress watch_terminal();

/// Takes the line of progress away, if there is one.
void clear_progress();

}  // namespace orbitau::cli
