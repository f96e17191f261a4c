#include "terminal.hpp"

#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>

#include "support/errors.hpp"

namespace orbitau::cli {
namespace {

std::atomic<bool> interrupted = false;

void handle_stop_signals(void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int stop : {SIGINT, SIGTERM}) sigaction(stop, &action, nullptr);
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    core::refuse("cannot write to standard output: {}", std::generic_category().message(errno));
  }
}

Progress::Progress(bool wanted) : visible_(wanted && isatty(STDERR_FILENO) != 0) {
  handle_stop_signals([](int /*signal*/) { interrupted = true; });
}

Progress::~Progress() {
  handle_stop_signals(SIG_DFL);
  if (shown_) std::fputs("\r\033[K", stderr);
}

bool Progress::update(const std::function<std::string()>& line) {
  constexpr std::chrono::milliseconds interval(100);
  if (visible_ && std::chrono::steady_clock::now() >= due_) {
    std::fputs(("\r\033[K" + line()).c_str(), stderr);
    due_ = std::chrono::steady_clock::now() + interval;
    shown_ = true;
  }
  return !interrupted;
}

}  // namespace orbitau::cli
