// Periodic solutions, and the ways to bring one in from files or from arrays.
#pragma once

#include "orbitau/simulate.hpp"

#pragma GCC visibility push(default)

namespace orbitau {

namespace detail {
struct OrbitData;
}  // namespace detail

/// A periodic solution, as a piecewise polynomial. Copies are cheap, and nothing changes one.
class Orbit {
 public:
  /// From a file that orbitau or DDE-BIFTOOL wrote.
  static Orbit load(const Model& model, const std::string& path);
  void save(const std::string& path) const;
  /// The same, with the text of such a file.
  static Orbit from_json(const Model& model, std::string_view text);
  [[nodiscard]] std::string to_json() const;
  /// An exact copy as plain numbers, for another process that has the same model.
  [[nodiscard]] std::vector<double> pack() const;
  static Orbit unpack(const Model& model, const std::vector<double>& numbers);

  /// A start for `solve`: the last period of samples at rising times, with one row of values for
  /// each state. A period of zero is found from the samples, which may be noisy.
  static Orbit from_samples(const Model& model, const std::vector<double>& times,
                            const std::vector<std::vector<double>>& values, double period = 0);
  /// A start from a file that holds either an orbit or columns of such samples.
  static Orbit from_file(const Model& model, const std::string& path);

  /// With every parameter set to its value for this orbit.
  [[nodiscard]] Model model() const;
  [[nodiscard]] double period() const;
  /// What each angle gains in a period. It is empty if the model has none.
  [[nodiscard]] NamedValues advance() const;
  /// Over one period from t = 0. Angles that advance freely have their steady rotation taken out.
  [[nodiscard]] double min(std::string_view state) const;
  [[nodiscard]] double max(std::string_view state) const;
  /// Of all states, in their order.
  [[nodiscard]] std::vector<double> minima() const;
  [[nodiscard]] std::vector<double> maxima() const;
  [[nodiscard]] int intervals() const;
  [[nodiscard]] int degree() const;
  /// The longest interval over the shortest.
  [[nodiscard]] double rho() const;

  /// False where a branch was told not to keep its orbits. All that follows, and saving, then throw
  /// InputError.
  [[nodiscard]] bool has_profile() const;
  /// At any time.
  [[nodiscard]] double value(std::string_view state, double time) const;
  [[nodiscard]] TimeSeries at(const std::vector<double>& times) const;
  /// Over one period, at enough times to draw it.
  [[nodiscard]] TimeSeries profile() const;
  /// The ends of the polynomial pieces, from 0 to the period.
  [[nodiscard]] std::vector<double> mesh() const;

 private:
  friend detail::Access;
  explicit Orbit(std::shared_ptr<const detail::OrbitData> data) : data_(std::move(data)) {}
  std::shared_ptr<const detail::OrbitData> data_;
};

}  // namespace orbitau

#pragma GCC visibility pop
