// Runs gnuplot on the scene of a result. It is started without a shell.
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "plot/gnuplot.hpp"
#include "support/text.hpp"

namespace orbitau {
namespace {

using report::count;
using report::formatted;

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

File scratch_file(std::string_view content = "") {
  File file(std::tmpfile(), &std::fclose);
  if (!file || std::fwrite(content.data(), 1, content.size(), file.get()) != content.size() ||
      std::fflush(file.get()) != 0) {
    throw InputError("cannot write a temporary file for gnuplot: " +
                     std::generic_category().message(errno));
  }
  std::rewind(file.get());
  return file;
}

std::string content_of(std::FILE* file) {
  std::rewind(file);
  std::string content;
  std::array<char, 16384> block;
  while (const std::size_t got = std::fread(block.data(), 1, block.size(), file))
    content.append(block.data(), got);
  return content;
}

std::string format_of(const std::string& path, const PlotOptions& options) {
  const std::string ending = core::lower_case(options.format.empty() ? path : "." + options.format);
  for (const char* format : {"svg", "png", "pdf"}) {
    if (ending.ends_with(std::string(".") + format)) return format;
  }
  throw InputError(options.format.empty()
                       ? formatted("--plot: '{}' has to end in .svg, .png or .pdf", path)
                       : formatted("a picture is svg, png or pdf, not '{}'", options.format));
}

void draw(const report::Scene& scene, const std::string& path, const PlotOptions& options) {
  const std::string format = format_of(path, options);
  if (options.keep_script) write_file(path + ".gp", gnuplot_script(scene, format, path));
  const std::array<File, 3> streams{scratch_file(gnuplot_script(scene, format, "")), scratch_file(),
                                    scratch_file()};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int k = 0; k < count(streams); ++k)
    posix_spawn_file_actions_adddup2(&actions, fileno(streams[k].get()), k);
  std::string program = "gnuplot";
  std::string without_startup_files = "--default-settings";
  const std::array<char*, 3> arguments{program.data(), without_startup_files.data(), nullptr};
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw PlotError("gnuplot could not be started; install the package gnuplot-nox (or gnuplot)");
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  const std::string picture = content_of(streams[1].get());
  if (status != 0 || picture.empty())
    throw PlotError(formatted("gnuplot failed: {}", core::trimmed(content_of(streams[2].get()))));
  write_file(path, picture);
}

}  // namespace

void plot(const Solution& solution, const std::string& path, const PlotOptions& options) {
  draw(report::scene_of(solution, options.state), path, options);
}

void plot(const Equilibrium& equilibrium, const std::string& path, const PlotOptions& options) {
  draw(report::scene_of(equilibrium), path, options);
}

void plot(const Equilibria& all, const std::string& path, const PlotOptions& options) {
  if (all.equilibria.empty()) throw PlotError("there is no equilibrium to draw");
  draw(report::scene_of(all, options.state), path, options);
}

void plot(const Branch& branch, const std::string& path, const PlotOptions& options) {
  if (branch.points.empty()) throw PlotError("the branch has no points");
  draw(report::scene_of(branch, options.state), path, options);
}

void plot(const Diagram& diagram, const std::string& path, const PlotOptions& options) {
  draw(report::scene_of(diagram, options.state), path, options);
}

void plot(const Comparison& comparison, const std::string& path, const PlotOptions& options) {
  if (comparison.rows.empty()) throw PlotError("the comparison has no rows");
  draw(report::scene_of(comparison), path, options);
}

void plot(const Chart& chart, const std::string& path, const PlotOptions& options) {
  draw(report::scene_of(chart), path, options);
}

void plot(const TimeSeries& series, const std::string& path, const PlotOptions& options) {
  draw(report::scene_of(series, options.state), path, options);
}

void require_plottable(const Model& model, const std::string& path, const PlotOptions& options) {
  format_of(path, options);
  report::shown_state(model.states(), options.state);
}

}  // namespace orbitau
