// Each result as one JSON document. What is not finite becomes null.
#pragma once

#include "io/csv.hpp"
#include "io/description.hpp"

namespace orbitau::core {

std::string as_json(const Model& model, const Solution& solution);
std::string as_json(const Model& model, const Branch& branch);
std::string as_json(const Model& model, const Comparison& comparison);
std::string as_json(const Model& model, const Chart& chart);
std::string as_json(const Model& model, const TimeSeries& series);
std::string as_json(const Model& model, const Description& description);
/// {"name": [one object for each row of the table]}
std::string as_json(const std::string& name, const Table& table);

}  // namespace orbitau::core
