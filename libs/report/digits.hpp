// Numbers for people: only the digits that the error leaves standing.
#pragma once

#include <string>

#include "orbitau/spectrum.hpp"

namespace orbitau::report {

/// Rounded at the error's leading digit. Without an error (NaN) it has ten digits.
std::string format_value(double value, double error);

/// One digit, rounded up; "-" for NaN.
std::string format_error(double error);

/// "a + bi", or the bound "|mu| < e" if the value is below its error. `noise` stands in for an
/// error that was not estimated.
std::string format_multiplier(const Multiplier& multiplier, double noise);
std::string format_modulus(const Multiplier& multiplier, double noise);

}  // namespace orbitau::report
