#pragma once

#include <chrono>
#include <functional>
#include <string>

namespace orbitau::cli {

/// Writes to standard output. Throws BadInput if that fails, as on a full disk.
void print(std::string_view text);

/// While it lives, the first Ctrl-C only asks the work to stop, and a line on a terminal shows
/// progress.
class Progress {
 public:
  explicit Progress(bool wanted);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Shows line() a few times a second. Returns false once the user has interrupted.
  bool update(const std::function<std::string()>& line);

 private:
  bool visible_;
  bool shown_ = false;
  std::chrono::steady_clock::time_point due_;
};

}  // namespace orbitau::cli
