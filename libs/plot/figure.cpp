#include "plot/figure.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "report/arrays.hpp"
#include "support/text.hpp"

namespace orbitau::report {
namespace {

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

std::string terminal_for(const std::string& format, double width, double height) {
  if (format == "pdf") return formatted("pdfcairo size {}in,{}in font 'sans,14'", width, height);
  if (format == "svg")
    return formatted("svg size {:.0f},{:.0f} font 'sans,12' background 'white'", 96 * width,
                     96 * height);
  return formatted(
      "pngcairo size {:.0f},{:.0f} font 'sans,10' fontscale 1.9 linewidth 1.9 pointscale 1.9 "
      "dashlength 1.5",
      200 * width, 200 * height);
}

}  // namespace

// Between single quotes gnuplot substitutes nothing. Control characters are spliced in by their
// codes.
std::string literal(std::string_view text) {
  std::string out = "'";
  for (const char character : text) {
    const auto code = static_cast<unsigned char>(character);
    if (code < ' ' || character == '\'') {
      out += formatted(R"('."\{:03o}".')", code);
    } else {
      out += character;
    }
  }
  return out + "'";
}

std::string colour(int index) {
  constexpr std::array<std::string_view, colours> palette{"0072B2", "D55E00", "009E73",
                                                          "CC79A7", "E69F00", "56B4E9"};
  return formatted("lc rgb '#{}'", palette[index % colours]);
}

std::string Figure::data(const std::vector<Vector>& rows) {
  std::string name = formatted("$data{}", ++blocks_);
  data_ += name + " << END\n";
  for (const Vector& row : rows) {
    for (const double value : row)
      data_ += std::isfinite(value) ? formatted("{:.12g} ", value) : "NaN ";
    data_ += '\n';
  }
  data_ += "END\n";
  return name;
}

void Figure::panel(std::string_view x_label, std::string_view y_label) {
  command(
      "\nunset label; unset logscale; unset offsets; set autoscale; set size noratio; set format "
      "'%g'");
  command("set xlabel {}\nset ylabel {}", literal(x_label), literal(y_label));
}

void Figure::plot(const std::vector<std::string>& curves) {
  for (const std::string& curve : curves)
    commands_.append(&curve == curves.data() ? "plot " : ", \\\n  ").append(curve);
  commands_ += '\n';
}

std::string Figure::script(const std::string& format, const std::string& path) const {
  // gnuplot would take a leading | for a command, and a leading ~ for a home directory.
  const std::string output =
      path.empty() ? ""
                   : "set output " + literal(path.starts_with('/') ? path : "./" + path) + "\n";
  return formatted(
      "set encoding utf8\nset terminal {} noenhanced\n{}"
      "set border lc rgb '#444444'\nset tics nomirror out scale 0.6 textcolor rgb 'black'\nset "
      "grid lc rgb '#e4e4e4' lt 1\n"
      "set key above right horizontal Left reverse samplen 1.5\n\n{}{}",
      terminal_for(format, width_, height_), output, data_, commands_);
}

int shown_state(const std::vector<std::string>& states, const PlotOptions& options) {
  if (options.state.empty()) return 0;
  const auto found = std::ranges::find(states, options.state);
  if (found != states.end()) return static_cast<int>(found - states.begin());
  for (const NameArray& array : arrays_of(states)) {
    if (array.name == options.state) return array.members.front();
  }
  throw InputError(formatted("--state: the model has no state '{}'{}", options.state,
                             suggestion(options.state, states)));
}

void draw(const Figure& figure, const std::string& path, const PlotOptions& options) {
  const std::string format = format_of(path, options);
  if (options.keep_script) write_file(path + ".gp", figure.script(format, path));
  const std::array<File, 3> streams{scratch_file(figure.script(format, "")), scratch_file(),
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

}  // namespace orbitau::report

void orbitau::require_plottable(const Model& model, const std::string& path,
                                const PlotOptions& options) {
  report::format_of(path, options);
  report::shown_state(model.states(), options);
}
