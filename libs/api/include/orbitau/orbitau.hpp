// orbitau: periodic orbits of delay equations, and their Floquet multipliers with error bars.
//
// This header is the whole public interface. Later releases only add to it, and add fields to a
// struct only at its end. Everything may be used from several threads at once.
#pragma once

#include <complex>
#include <functional>
#include <map>
#include <memory>
#include <optional>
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

/// Such as "0.1.0".
std::string version();

namespace detail {
struct Access;
struct ModelData;
struct OrbitData;
}  // namespace detail

/// Equations with values for their parameters. Copies are cheap, and nothing changes one.
class Model {
 public:
  /// In the language of .dde files.
  static Model from_text(std::string_view text);
  /// A .dde file, or XPPAUT's .ode.
  static Model from_file(const std::string& path);

  /// The same equations with another value for one parameter.
  [[nodiscard]] Model with(std::string_view parameter, double value) const;
  /// In the order of the equations.
  [[nodiscard]] std::vector<std::string> states() const;
  [[nodiscard]] std::map<std::string, double> parameters() const;

 private:
  friend detail::Access;
  explicit Model(std::shared_ptr<const detail::ModelData> data) : data_(std::move(data)) {}
  std::shared_ptr<const detail::ModelData> data_;
};

/// A periodic solution, as a piecewise polynomial. Copies are cheap, and nothing changes one.
class Orbit {
 public:
  /// From a file that orbitau or DDE-BIFTOOL wrote.
  static Orbit load(const Model& model, const std::string& path);
  void save(const std::string& path) const;

  [[nodiscard]] double period() const;
  /// At any time.
  [[nodiscard]] double value(std::string_view state, double time) const;
  [[nodiscard]] double min(std::string_view state) const;
  [[nodiscard]] double max(std::string_view state) const;
  /// The ends of the polynomial pieces, from 0 to the period.
  [[nodiscard]] std::vector<double> mesh() const;
  [[nodiscard]] int degree() const;

 private:
  friend detail::Access;
  explicit Orbit(std::shared_ptr<const detail::OrbitData> data) : data_(std::move(data)) {}
  std::shared_ptr<const detail::OrbitData> data_;
};

struct Multiplier {
  std::complex<double> value{};
  /// An estimate of |value - the true multiplier|, where one was made.
  std::optional<double> error{};
  /// The multiplier 1 of an autonomous equation, known by its eigenfunction.
  bool trivial = false;
  /// Not clearly outside a neutral equation's essential spectrum.
  bool essential = false;
};

enum class Stability { stable, unstable, undecided };

struct Spectrum {
  /// By falling modulus.
  std::vector<Multiplier> multipliers{};
  Stability stability = Stability::undecided;
  /// The nontrivial multipliers outside the unit circle.
  int unstable = 0;
  /// Why the stability is undecided, or "".
  std::string reason{};
};

/// The Hopf point in a parameter that is nearest to a value.
struct NearHopf {
  std::string parameter{};
  double value = 0;
};

struct SolveOptions {
  /// period_error <= tolerance * period, and error <= tolerance * max(1, |value|) for each
  /// multiplier.
  double tolerance = 1e-8;
  /// A positive number of intervals replaces the tolerance. A degree of 0 is chosen for you.
  int intervals = 0;
  int degree = 0;
  /// At least this many multipliers, and all the unstable ones.
  int count = 6;
  /// Ask for error <= tolerance * |value|, however small the value.
  bool relative = false;
  /// At most one of these. Without them, the orbit comes from a simulation.
  std::optional<Orbit> from{};
  std::optional<NearHopf> from_hopf{};
};

struct Solution {
  Orbit orbit;
  std::optional<double> period_error{};
  Spectrum spectrum{};
  /// Why the tolerance was not reached, or "".
  std::string shortfall{};
};

Solution solve(const Model& model, const SolveOptions& options = {});

struct BranchPoint {
  /// Of the parameter that varies.
  double value = 0;
  Solution solution;
};

enum class EventType { hopf, fold, branch_point, period_doubling, torus };

struct Event {
  EventType type = EventType::hopf;
  BranchPoint point;
};

enum class Stop { reached, max_period, max_points, hopf, closed, stalled, interrupted };

struct BranchOptions {
  std::string vary{};
  double to = 0;
  /// The start, and the accuracy of each point.
  SolveOptions solve{.tolerance = 1e-6};
  /// Zeros leave these to the method.
  double max_step = 0;
  double max_period = 0;
  int max_points = 0;
  /// Take the doubled branch at each of so many period doublings.
  int switches = 0;
  /// Called as the branch grows. Returning false interrupts it.
  std::function<bool(double value, double period)> on_point{};
};

struct Branch {
  std::vector<BranchPoint> points{};
  std::vector<Event> events{};
  Stop stop = Stop::stalled;
  /// A stall, an interruption or a tolerance that was not reached, in words; or "".
  std::string shortfall{};
};

Branch continue_branch(const Model& model, const BranchOptions& options);

/// A linear equation whose coefficients have a period. State i obeys y_i'(t) = (its terms), or
/// y_i(t) = (its terms) if it is listed under `renewal`.
struct LinearEquation {
  /// coefficient(t) * y_state(t - delay)
  struct Term {
    int equation = 0;
    int state = 0;
    double delay = 0;
    std::function<double(double t)> coefficient{};
  };
  /// The integral of kernel(t, lag) * y_state(t - lag) over lag from min_lag to max_lag.
  struct Integral {
    int equation = 0;
    int state = 0;
    double min_lag = 0;
    double max_lag = 0;
    std::function<double(double t, double lag)> kernel{};
  };

  double period = 1;
  int states = 1;
  std::vector<Term> terms{};
  std::vector<Integral> integrals{};
  std::vector<int> renewal{};
};

struct OperatorOptions {
  /// Times in [0, period] that are ends of pieces: every kink and jump of a coefficient, or the
  /// mesh of the orbit that the coefficients come from.
  std::vector<double> mesh{};
  /// The mesh is split until it has at least so many pieces.
  int pieces = 8;
  int degree = 12;
  int count = 6;
};

/// By eigTMNpw. The errors come from a second, finer discretization. No multiplier is marked
/// trivial.
Spectrum multipliers(const LinearEquation& equation, const OperatorOptions& options = {});

}  // namespace orbitau

#pragma GCC visibility pop
