// What all calls share: errors, progress, the log, and the limits on sizes.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#pragma GCC visibility push(default)

namespace orbitau {

/// A model, a file or an option is wrong, or past a limit. The message names the place and the
/// cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// There is no result at all, as when the solution settles on an equilibrium. A result that only
/// falls short is returned, with the reason in its `shortfall`.
class NumericalError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A call was told to stop before it had any result.
class InterruptError : public NumericalError {
 public:
  using NumericalError::NumericalError;
};

/// Such as "0.1.0".
std::string version();

struct Progress {
  /// How far the call has come, for people: "cell 120 of 2400".
  std::string activity{};
  /// Since the call began.
  double seconds = 0;
};

/// The last argument of every long call, which asks it about 20 times a second, on the calling
/// thread. After a `false` the call returns what it has, with a shortfall, or throws
/// InterruptError. An exception from it ends the call too, and comes back as it is.
using OnProgress = std::function<bool(const Progress&)>;

enum class LogLevel { debug, info, warning, error, silent };

/// For the whole process, which starts silent. Messages from `least` up go to the handler, one at a
/// time but on any thread, or without one to standard error. The handler must not throw.
void set_log(LogLevel least, std::function<void(LogLevel, std::string_view)> handler = {});

/// A number as the model language writes it, such as "2*pi". `origin` stands in messages.
double parse_number(std::string_view text, const std::string& origin = "number");

/// "; did you mean 'x'?" for the name of which `word` is a slip of the pen, or "".
std::string suggestion(std::string_view word, const std::vector<std::string>& names);

/// The largest values that options may have.
struct SizeLimits {
  int intervals = 0;
  int orbit_degree = 0;
  int operator_degree = 0;
  int multiplier_count = 0;
  int branch_points = 0;
  int chart_cells = 0;
  int samples = 0;
  int switches = 0;
  int threads = 0;
};

SizeLimits size_limits();

namespace detail {
struct Access;
}  // namespace detail

}  // namespace orbitau

#pragma GCC visibility pop
