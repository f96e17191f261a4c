// Floquet multipliers, and the verdict on stability that they give.
#pragma once

#include <complex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#pragma GCC visibility push(default)

namespace orbitau {

struct Multiplier {
  std::complex<double> value{};
  /// An estimate of |value - the true multiplier|, where one was made.
  std::optional<double> error{};
  /// The multiplier 1 of an autonomous equation, known by its eigenfunction. Each free rotation
  /// and each conserved quantity has one more.
  bool trivial = false;
  /// Not clearly outside a neutral equation's essential spectrum, or too small and too
  /// ill-conditioned to have a digit. It has no error.
  bool essential = false;
  /// For the second kind, what the modulus of the true multiplier of this rank stays below.
  std::optional<double> bound{};
};

enum class Stability { stable, unstable, undecided };

/// Each name_of gives the word that the JSON has.
std::string_view name_of(Stability stability);

struct Spectrum {
  /// By falling modulus.
  std::vector<Multiplier> multipliers{};
  Stability stability = Stability::undecided;
  /// The nontrivial multipliers outside the unit circle.
  int unstable = 0;
  /// Why the stability is undecided, or "".
  std::string reason{};
  /// |mu - 1| for the discrete operator's trivial multiplier, where there is one.
  std::optional<double> trivial_error{};
  /// Positive for a neutral equation alone.
  double essential_radius = 0;
};

/// The largest multiplier that is neither trivial nor in the essential spectrum.
std::optional<Multiplier> dominant(const Spectrum& spectrum);

/// A `count` that asks for every eigenvalue of the discrete operator.
inline constexpr int all_multipliers = (1 << 30) - 1;

enum class Method { eig_tmn_pw, eig_tmn };

std::string_view name_of(Method method);

/// Of the monodromy operator.
struct Discretization {
  Method method = Method::eig_tmn_pw;
  int pieces = 0;
  int degree = 0;
  int nodes = 0;
};

/// The solution of the linearized equation that belongs to a multiplier, over one period. Its
/// largest value, relative to the states' sizes, is real, positive and about 1.
struct Eigenfunction {
  std::vector<double> times{};
  /// One row for each state.
  std::vector<std::vector<std::complex<double>>> values{};
};

}  // namespace orbitau

#pragma GCC visibility pop
