// The results as text for people.
#pragma once

#include "io/csv.hpp"
#include "io/description.hpp"

namespace orbitau::cli {

std::string as_text(const core::Model& model, const core::Solution& solution);
std::string as_text(const core::Model& model, const core::Branch& branch);
std::string as_text(const core::Model& model, const core::Comparison& comparison);
std::string as_text(const core::Model& model, const core::Chart& chart);
std::string as_text(const core::Model& model, const core::TimeSeries& series);
std::string as_text(const core::Model& model, const core::Description& description);

}  // namespace orbitau::cli
