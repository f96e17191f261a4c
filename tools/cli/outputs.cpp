#include "outputs.hpp"

#include <filesystem>

#include "models.hpp"
#include "terminal.hpp"

namespace orbitau::cli {
namespace {

namespace fs = std::filesystem;

/// A file that the command reads or writes.
struct Claim {
  std::string owner;
  std::string path;
};

fs::path resolved(const fs::path& path) {
  std::error_code unknown;
  const fs::path real = fs::weakly_canonical(fs::absolute(path, unknown), unknown);
  return unknown ? path : real;
}

/// Devices and pipes may be shared, and links do not hide a file.
bool collide(const fs::path& a, const fs::path& b) {
  std::error_code unknown;
  if (fs::is_other(a, unknown) || (a == standard_output && b == a)) return false;
  return fs::equivalent(a, b, unknown) || resolved(a) == resolved(b);
}

bool holds_an_orbit(const Model& model, const std::string& path) {
  try {
    static_cast<void>(Orbit::load(model, path));
    return true;
  } catch (const InputError&) {
    return false;
  }
}

void refuse_collisions(const std::vector<Claim>& inputs, const std::vector<Claim>& outputs,
                       const Model& model) {
  std::vector<Claim> claims = inputs;
  for (const Claim& output : outputs) {
    for (const Claim& other : claims) {
      if (!collide(output.path, other.path)) continue;
      // An orbit may be improved in place.
      if (output.owner == "--save" && other.owner == "--from" && holds_an_orbit(model, other.path))
        continue;
      refuse(output.owner, " would overwrite ", other.owner, ": both are ", output.path);
    }
    claims.push_back(output);
  }
}

void check_folder(const std::string& folder, const std::vector<Claim>& claims) {
  if (folder == "-") refuse("--save-all needs a folder, and cannot write to standard output");
  for (const Claim& claim : claims) {
    for (const fs::path& path : {fs::path(claim.path), resolved(claim.path)}) {
      if (is_saved_orbit_name(path.filename().string()) &&
          collide(fs::path(folder) / path.filename(), path)) {
        refuse("--save-all would overwrite ", claim.owner, ", ", claim.path,
               "; choose another folder");
      }
    }
  }
  std::error_code shows_below;
  fs::create_directories(folder, shows_below);
  require_writable(folder + "/point-0001.json");
}

}  // namespace

Outputs::Outputs(const Arguments& arguments, const Model& model) : arguments_(arguments) {
  std::vector<Claim> inputs;
  if (const std::string file = model_file(arguments.model); !file.empty())
    inputs.push_back({"the model", file});
  for (const char* flag : {"--from", "--orbit"}) {
    if (arguments.has(flag)) inputs.push_back({flag, arguments.text(flag)});
  }
  std::vector<Claim> files;
  for (const char* flag : {"--save", "--csv", "--plot", "--profile", "--eigenfunctions"}) {
    if (!arguments.has(flag)) continue;
    if (arguments.text(flag) != "-") {
      files.push_back({flag, arguments.text(flag)});
    } else if (arguments.has("--json") || !in_place_of_table_.empty()) {
      refuse(flag, " - and ", arguments.has("--json") ? "--json" : in_place_of_table_ + " -",
             " cannot share standard output");
    } else {
      in_place_of_table_ = flag;
    }
  }
  if (arguments.has("--plot")) require_plottable(model, arguments.text("--plot"), plot_options());
  for (const char* flag : {"--keep-script", "--state"}) {
    if (arguments.has(flag) && !arguments.has("--plot")) refuse(flag, " goes with --plot");
  }
  if (arguments.has("--keep-script")) {
    if (in_place_of_table_ == "--plot") refuse("--keep-script needs a file for --plot");
    files.push_back({"--keep-script", arguments.text("--plot") + ".gp"});
  }
  refuse_collisions(inputs, files, model);
  if (arguments.has("--save-all")) {
    inputs.insert(inputs.end(), files.begin(), files.end());
    check_folder(arguments.text("--save-all"), inputs);
  }
  for (const Claim& file : files) require_writable(file.path);
}

PlotOptions Outputs::plot_options() const {
  return {.format = arguments_.text("--plot") == "-" ? "svg" : "",
          .keep_script = arguments_.has("--keep-script"),
          .state = arguments_.text("--state")};
}

void Outputs::attempt(const std::string& path, const std::function<void()>& write) {
  clear_progress();
  try {
    write();
  } catch (const PlotError& error) {  // the numbers are what counts, so the status stays
    say(LogLevel::error, path + " was not drawn: " + error.what());
  } catch (const InputError& error) {
    say(LogLevel::error, error.what());
    failed_ = true;
  } catch (const std::bad_alloc&) {
    say(LogLevel::error, "cannot write " + path + ": the memory ran out");
    failed_ = true;
  }
}

void Outputs::write(const std::string& flag, const std::function<void(const std::string&)>& write) {
  if (flag == in_place_of_table_ || arguments_.text(flag) == standard_output) {
    waiting_.push_back(write);
  } else if (arguments_.has(flag)) {
    attempt(arguments_.text(flag), [&] { write(arguments_.text(flag)); });
  }
}

void Outputs::write_text(const std::string& flag, const std::function<std::string()>& content) {
  write(flag, [content](const std::string& path) { write_file(path, content()); });
}

void Outputs::print(const std::function<std::string()>& content) {
  if (in_place_of_table_.empty())
    attempt("standard output", [&] { write_file(standard_output, content()); });
  for (const auto& write : waiting_) attempt("standard output", [&] { write(standard_output); });
}

}  // namespace orbitau::cli
