#pragma once

#include <orbitau/model.hpp>

namespace orbitau::cli {

/// The file that MODEL stands for, or "" if it is the name of a bundled model. Throws InputError if
/// it is neither.
std::string model_file(const std::string& given);

Model open_model(const std::string& given, const ModelOptions& options);

/// With the paths of the copies that are installed beside the program.
std::vector<BundledModel> installed_models();

}  // namespace orbitau::cli
