// orbitau: periodic orbits of delay equations, and their Floquet multipliers with error bars.
//
// This header gives the whole public interface. Later releases only add to it, and add fields to a
// struct only at its end. Everything may be used from several threads at once.
#pragma once

#include "orbitau/basics.hpp"
#include "orbitau/branch.hpp"
#include "orbitau/chart.hpp"
#include "orbitau/diagram.hpp"
#include "orbitau/equilibrium.hpp"
#include "orbitau/events.hpp"
#include "orbitau/linear.hpp"
#include "orbitau/methods.hpp"
#include "orbitau/model.hpp"
#include "orbitau/orbit.hpp"
#include "orbitau/output.hpp"
#include "orbitau/simulate.hpp"
#include "orbitau/solve.hpp"
#include "orbitau/spectrum.hpp"
