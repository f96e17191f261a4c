#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <numbers>

#include "analysis/discretize.hpp"
#include "families/orbits/orbit_branch.hpp"
#include "support/errors.hpp"

namespace orbitau::core::test {

using std::numbers::pi;
using Values = std::map<std::string, double>;

/// From DDE-BIFTOOL at two resolutions, and from multiple-precision computations; good to about
/// 1e-11.
namespace known_value {
constexpr double logistic_period = 4.894139113085757;
constexpr double logistic_multiplier = 1.8307057347999e-3;
constexpr double distributed_logistic_period = 4.15375004614945;
constexpr double plant_period = 50.7326254239;
constexpr Complex plant_dominant{0.144393977439, 0.038201440286};
constexpr Complex plant_oscillating{0.061231232056, 0.059418799428};
constexpr double renewal_multiplier = -0.13546429565783;
constexpr double tent_multiplier = 2.0124695821527578;
}  // namespace known_value

std::string data_file(const std::string& name);

/// A model from its text, or the bundled one if the text is a name.
System system_of(const std::string& text, const Values& values = {});

Solution solved(System& system, const Accuracy& accuracy = {}, const Start& start = {});
Solution solved(const std::string& text, const Values& values = {}, const Accuracy& accuracy = {});

/// The multipliers of a linear model on a uniform mesh, or with 0 pieces on its breaks.
Spectrum linear_spectrum(const std::string& text, int pieces, int degree,
                         const Values& values = {});

/// What a test asks of a branch of orbits.
struct Way {
  Accuracy accuracy{.tolerance = 1e-6};
  int parameter = 0;
  Limits limits{};
  double max_step = 0;
  Range within{-infinity, infinity};
  Vector at{};
  Observer observer{};
};

struct Followed : Branch {
  int parameter = 0;

  [[nodiscard]] Stop stop() const { return ends[1].stop; }
  [[nodiscard]] double value(const PointRecord& point) const { return point.parameters[parameter]; }
};

/// From the model's value of the parameter, or from a Hopf point near `hopf`.
Followed branch_of(System& system, double target, std::optional<double> hopf = {},
                   const Way& way = {});
Followed branch_of(const std::string& text, double target, std::optional<double> hopf = {},
                   const Way& way = {});

/// The branches of equilibria in the first parameter.
std::vector<Branch> equilibria_of(System& system, Range within, Vector at = {});

const Multiplier& nearest(const Spectrum& spectrum, Complex value);
double miss(const Spectrum& spectrum, Complex value);

/// log2 of the ratio of the errors on `pieces` pieces and on twice as many.
double order_of(const std::function<double(int)>& error, int pieces);

/// The branch of Lambert's W with this index: w exp(w) = z.
Complex lambert(Complex z, int index);

/// The message of the exception, or "nothing was thrown".
template <class Exception, class Work>
std::string message_of(Work work) {
  try {
    work();
  } catch (const Exception& error) {
    return error.what();
  }
  return "nothing was thrown";
}

#define CHECK_MENTIONS(text, part)                                                    \
  do {                                                                                \
    const std::string whole = (text);                                                 \
    const std::string wanted(part);                                                   \
    CHECK_MESSAGE(whole.find(wanted) != std::string::npos, whole, " lacks ", wanted); \
  } while (false)

/// A folder that is removed with all in it.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::string path(const std::string& name = "") const { return folder_ / name; }

 private:
  std::filesystem::path folder_;
};

}  // namespace orbitau::core::test
