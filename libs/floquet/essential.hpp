#pragma once

#include "linear/linear_equation.hpp"

namespace orbitau::core {

/// Whether a renewal state is read at a single earlier time by a renewal equation.
bool is_neutral(const EquationShape& shape);

/// An estimate of the radius of the monodromy operator's essential spectrum: the growth over a
/// period of the difference equation x(t) = sum B_k(t) x(t - delay_k) that the renewal states obey.
/// For one delay it is the Lyapunov exponent of the products of B. For several it is the bound from
/// the largest |B_k|, which an arbitrarily small change of the delays attains for a constant scalar
/// equation. Zero unless the equation is neutral.
double essential_radius(LinearEquation& equation);

}  // namespace orbitau::core
