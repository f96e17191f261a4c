// Between the public types and the libraries' own.
#pragma once

#include "analysis/solution.hpp"
#include "orbitau/orbitau.hpp"
#include "support/errors.hpp"

namespace orbitau::detail {

struct ModelData {
  std::shared_ptr<const core::Model> model;
  core::Settings settings;
};

struct OrbitData {
  std::shared_ptr<const core::Model> model;
  core::PeriodicOrbit orbit;
  core::Vector parameters;
};

struct Access {
  static const ModelData& data(const Model& model) { return *model.data_; }
  static const OrbitData& data(const Orbit& orbit) { return *orbit.data_; }
  static Orbit orbit(OrbitData data) {
    return Orbit(std::make_shared<const OrbitData>(std::move(data)));
  }
};

/// Runs `work`, and turns the libraries' exceptions into the public ones.
template <class Work>
auto translated(Work work) {
  try {
    return work();
  } catch (const core::BadInput& error) {
    throw InputError(error.what());
  } catch (const core::NoResult& error) {
    throw NumericalError(error.what());
  }
}

inline std::optional<double> unless_nan(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

inline Spectrum published(const core::Spectrum& spectrum, const core::Verdict& verdict) {
  Spectrum result{{}, static_cast<Stability>(verdict.stability), verdict.unstable, verdict.reason};
  for (const core::Multiplier& multiplier : spectrum.multipliers) {
    result.multipliers.push_back(
        {multiplier.value, unless_nan(multiplier.error), multiplier.trivial, multiplier.essential});
  }
  return result;
}

}  // namespace orbitau::detail
