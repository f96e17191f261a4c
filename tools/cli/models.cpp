#include "models.hpp"

#include <filesystem>

#include "arguments.hpp"

namespace orbitau::cli {
namespace {

namespace fs = std::filesystem;

std::string without_ending(const std::string& given) {
  return given.ends_with(".dde") ? fs::path(given).stem().string() : given;
}

}  // namespace

std::string model_file(const std::string& given) {
  std::error_code unknown;
  const fs::file_status status = fs::status(given, unknown);
  if (given.find('/') != std::string::npos || (fs::exists(status) && !fs::is_directory(status)))
    return given;
  const std::string name = without_ending(given);
  // Never the bundled model in place of the user's own of the same name.
  if (fs::is_regular_file(name + ".dde", unknown)) return name + ".dde";
  std::vector<std::string> names;
  for (const BundledModel& model : bundled_models()) {
    if (model.name == name) return "";
    names.push_back(model.name);
  }
  refuse("cannot read ", given, ": there is no such file, and no bundled model of that name",
         suggestion(name, names), " (see orbitau models)");
}

Model open_model(const std::string& given, const ModelOptions& options) {
  const std::string file = model_file(given);
  return file.empty() ? Model::bundled(without_ending(given), options)
                      : Model::from_file(file, options);
}

// The folder lies at a fixed place relative to the program, in the build tree as when installed.
std::vector<BundledModel> installed_models() {
  std::error_code missing;
  const fs::path folder =
      (fs::read_symlink("/proc/self/exe", missing).parent_path() / ORBITAU_MODELS)
          .lexically_normal();
  std::vector<BundledModel> models = bundled_models();
  for (BundledModel& model : models) {
    const fs::path copy = folder / (model.name + ".dde");
    if (fs::exists(copy, missing)) model.path = copy;
  }
  return models;
}

}  // namespace orbitau::cli
