#pragma once

#include <orbitau/output.hpp>

#include "arguments.hpp"

namespace orbitau::cli {

constexpr const char* standard_output = "/dev/stdout";

/// Where a command's results go. Each output is written by itself, so one that fails is reported
/// and costs no other. Standard output comes last, since its reader may be slow or gone.
class Outputs {
 public:
  /// Throws InputError, before any work, if an output could not be written, or would overwrite an
  /// input or another output.
  Outputs(const Arguments& arguments, const Model& model);

  /// If the flag is given, calls write(its path).
  void write(const std::string& flag, const std::function<void(const std::string&)>& write);
  void write_text(const std::string& flag, const std::function<std::string()>& content);

  /// --csv and --plot, and then standard output. It follows a command's own files.
  template <class Result>
  void deliver(const Result& result) {
    write_text("--csv", [&] { return to_csv(result); });
    write("--plot", [&](const std::string& path) { plot(result, path, plot_options()); });
    show(result);
  }

  /// The table or the JSON, unless a file has taken its place.
  template <class Result>
  void show(const Result& result) {
    print([&] { return arguments_.has("--json") ? to_json(result) : to_text(result); });
  }

  [[nodiscard]] bool shows_table() const {
    return !arguments_.has("--json") && in_place_of_table_.empty();
  }
  [[nodiscard]] bool failed() const { return failed_; }

 private:
  [[nodiscard]] PlotOptions plot_options() const;
  void print(const std::function<std::string()>& content);
  void attempt(const std::string& path, const std::function<void()>& write);

  const Arguments& arguments_;
  /// The flag that has "-" for its file, or "".
  std::string in_place_of_table_;
  /// The files that go to standard output.
  std::vector<std::function<void(const std::string&)>> waiting_;
  bool failed_ = false;
};

}  // namespace orbitau::cli
