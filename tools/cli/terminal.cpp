#include "terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <mutex>

namespace orbitau::cli {
namespace {

constexpr const char* erase_line = "\r\033[K";

LogLevel verbosity = LogLevel::info;
std::mutex screen;
bool progress_is_shown = false;
/// In milliseconds, or zero before any signal.
std::atomic<long long> first_signal_time = 0;

void on_stop_signal(int signal) {
  // timeout(1) and shells send one request twice: to the process, and to its group.
  constexpr int echo_milliseconds = 200;
  timespec clock{};
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const long long now = 1 + clock.tv_sec * 1000LL + clock.tv_nsec / 1'000'000;
  long long first = 0;
  if (first_signal_time.compare_exchange_strong(first, now) || now - first < echo_milliseconds)
    return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = on_stop_signal;
  action.sa_flags = SA_RESTART;
  for (const int stop : {SIGINT, SIGTERM}) sigaction(stop, &action, nullptr);
  // Under nohup it has to stay ignored.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
}

/// Cut to the terminal's width, since a line that wraps cannot be erased.
void show_progress(const Progress& progress) {
  std::string line =
      std::to_string(static_cast<long>(progress.seconds)) + " s: " + progress.activity;
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 && line.size() >= size.ws_col)
    line.resize(size.ws_col - 1);
  const std::scoped_lock lock(screen);
  std::fputs((erase_line + line).c_str(), stderr);
  progress_is_shown = true;
}

}  // namespace

void set_verbosity(LogLevel least) {
  verbosity = least;
  set_log(least, say);
}

void clear_progress() {
  const std::scoped_lock lock(screen);
  if (progress_is_shown) std::fputs(erase_line, stderr);
  progress_is_shown = false;
}

void say(LogLevel level, std::string_view message) {
  constexpr std::array<const char*, 4> labels{"debug: ", "info: ", "warning: ", "error: "};
  if (level < verbosity) return;
  clear_progress();
  const std::string line = std::string(labels.at(static_cast<int>(level))).append(message) + '\n';
  std::fwrite(line.data(), 1, line.size(), stderr);
}

OnProgress watch_terminal() {
  constexpr double first_seconds = 0.5;
  constexpr double seconds_between = 0.1;
  catch_stop_signals();
  const bool visible = verbosity == LogLevel::info && isatty(STDERR_FILENO) != 0;
  return [visible, due = first_seconds](const Progress& progress) mutable {
    if (visible && progress.seconds >= due) {
      show_progress(progress);
      due = progress.seconds + seconds_between;
    }
    return first_signal_time == 0;
  };
}

}  // namespace orbitau::cli
