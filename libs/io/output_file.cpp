#include "io/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <filesystem>

#include "support/errors.hpp"

namespace orbitau::core {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void cannot_write(const std::string& path, int error) {
  refuse("cannot write {}: {}", path, std::generic_category().message(error));
}

/// Where the content goes: a temporary file beside the target, until it is committed.
class Draft {
 public:
  explicit Draft(const std::string& path) : path_(path), target_(path) {
    struct stat existing {};
    const bool exists = stat(path.c_str(), &existing) == 0;
    if (path.empty() || (!exists && errno != ENOENT)) cannot_write(path, errno);
    if (exists && S_ISDIR(existing.st_mode)) cannot_write(path, EISDIR);
    if (exists && access(path.c_str(), W_OK) != 0) cannot_write(path, errno);
    if (exists && !S_ISREG(existing.st_mode)) return;
    std::error_code unresolved;
    if (const fs::path real = fs::canonical(target_, unresolved); !unresolved) target_ = real;
    static std::atomic<int> drafts = 0;
    const fs::path temporary =
        target_.parent_path() / formatted(".orbitau-{}-{}", getpid(), drafts++);
    descriptor_ = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0) cannot_write(path, errno);
    temporary_ = temporary;
    if (exists) fchmod(descriptor_, existing.st_mode & 0777U);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    if (descriptor_ >= 0) close(descriptor_);
    if (!temporary_.empty()) unlink(temporary_.c_str());
  }

  void commit(std::string_view content) {
    if (temporary_.empty()) descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) cannot_write(path_, errno);
    while (!content.empty()) {
      const ssize_t written = write(descriptor_, content.data(), content.size());
      if (written < 0 && errno != EINTR) cannot_write(path_, errno);
      if (written > 0) content.remove_prefix(written);
    }
    if (temporary_.empty()) return;
    if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), target_.c_str()) != 0)
      cannot_write(path_, errno);
    temporary_.clear();
  }

 private:
  std::string path_;
  fs::path target_;
  fs::path temporary_;
  int descriptor_ = -1;
};

}  // namespace

void require_writable(const std::string& path) { const Draft trial(path); }

void write_file(const std::string& path, std::string_view content) { Draft(path).commit(content); }

}  // namespace orbitau::core
