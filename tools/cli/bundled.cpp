#include "bundled.hpp"

#include <filesystem>
#include <map>

#include "support/errors.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace orbitau::cli {
namespace {

namespace fs = std::filesystem;

/// The folder lies at a fixed place relative to the program, in the build tree as when installed.
std::map<std::string, fs::path> bundled_files() {
  std::error_code missing;
  const fs::path folder =
      (fs::read_symlink("/proc/self/exe", missing).parent_path() / ORBITAU_MODELS)
          .lexically_normal();
  std::map<std::string, fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, missing)) {
    if (entry.path().extension() == ".dde") files[entry.path().stem()] = entry.path();
  }
  return files;
}

}  // namespace

std::string model_path(const std::string& given) {
  std::error_code unknown;
  const fs::file_status status = fs::status(given, unknown);
  if (given.find('/') != std::string::npos || (fs::exists(status) && !fs::is_directory(status)))
    return given;
  const std::string name = given.ends_with(".dde") ? fs::path(given).stem().string() : given;
  // Never the bundled model in place of the user's own of the same name.
  if (fs::is_regular_file(name + ".dde", unknown)) return name + ".dde";
  const std::map<std::string, fs::path> files = bundled_files();
  if (files.contains(name)) return files.at(name);
  std::vector<std::string_view> names;
  names.reserve(files.size());
  for (const auto& file : files) names.emplace_back(file.first);
  core::refuse(
      "cannot read {}: there is no such file, and no bundled model of that name{} (see orbitau "
      "models)",
      given, core::suggestion(name, names));
}

core::Table bundled_models() {
  core::Table table({"name", "description", "path"});
  for (const auto& [name, path] : bundled_files()) {
    const std::string text = core::read_file(path, core::limits::model_bytes);
    const std::string first_line = text.starts_with('#') ? text.substr(1, text.find('\n') - 1) : "";
    table.add({name, std::string(core::trimmed(first_line)), path});
  }
  return table;
}

}  // namespace orbitau::cli
