#include "io/output_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <filesystem>

#include "support/errors.hpp"

namespace orbitau::core {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void cannot_write(const std::string& path, int error) {
  refuse("cannot write {}: {}", path == "/dev/stdout" ? "to standard output" : path,
         std::generic_category().message(error));
}

/// The descriptor that a path such as /dev/stdout or /dev/fd/3 names, or that standard output or
/// error has open on the same file; or -1. Opening it anew would lose its position.
int own_stream(const std::string& path) {
  constexpr int most_links = 8;
  if (path == "/dev/stdout") return STDOUT_FILENO;
  std::error_code failed;
  fs::path link = path;
  for (int k = 0; k < most_links && !link.empty(); ++k) {
    const std::string name = link.filename();
    const char* end = name.data() + name.size();
    int descriptor = -1;
    if (std::from_chars(name.data(), end, descriptor).ptr == end &&
        fs::equivalent(link.parent_path(), "/proc/self/fd", failed))
      return descriptor;
    const fs::path target = fs::read_symlink(link, failed);
    link = failed ? fs::path() : link.parent_path() / target;
  }
  struct stat named {};
  if (stat(path.c_str(), &named) != 0) return -1;
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat opened {};
    if (fstat(stream, &opened) == 0 && opened.st_dev == named.st_dev &&
        opened.st_ino == named.st_ino)
      return stream;
  }
  return -1;
}

void write_all(int descriptor, std::string_view content, const std::string& path) {
  while (!content.empty()) {
    const ssize_t written = write(descriptor, content.data(), content.size());
    if (written >= 0) {
      content.remove_prefix(written);
    } else if (errno == EAGAIN) {  // another process has made a shared pipe non-blocking
      pollfd ready{descriptor, POLLOUT, 0};
      ::poll(&ready, 1, -1);
    } else if (errno == EPIPE && descriptor == STDOUT_FILENO) {
      return;
    } else if (errno != EINTR) {
      cannot_write(path, errno);
    }
  }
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
    // A link stays a link, even one to a file that is not there yet.
    while (fs::is_symlink(target_, unresolved))
      target_ = target_.parent_path() / fs::read_symlink(target_, unresolved);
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
    write_all(descriptor_, content, path_);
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

void require_writable(const std::string& path) {
  const int stream = own_stream(path);
  if (stream < 0) {
    const Draft trial(path);
  } else if (const int flags = fcntl(stream, F_GETFL);
             flags < 0 || (flags & O_ACCMODE) == O_RDONLY) {
    cannot_write(path, EBADF);
  }
}

void write_file(const std::string& path, std::string_view content) {
  const int stream = own_stream(path);
  if (stream < 0) return Draft(path).commit(content);
  std::fflush(nullptr);  // what the program has printed so far comes first
  write_all(stream, content, path);
}

}  // namespace orbitau::core
