#include "plot/figure.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "io/output_file.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace orbitau::core {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

File scratch_file(std::string_view content = "") {
  File file(std::tmpfile(), &std::fclose);
  if (!file || std::fwrite(content.data(), 1, content.size(), file.get()) != content.size() ||
      std::fflush(file.get()) != 0) {
    refuse("cannot write a temporary file for gnuplot: {}", std::generic_category().message(errno));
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

std::string terminal_for(const std::string& path, double width, double height) {
  const std::string lower = lower_case(path);
  if (lower.ends_with(".pdf"))
    return formatted("pdfcairo size {}in,{}in font 'sans,14'", width, height);
  if (lower.ends_with(".svg"))
    return formatted("svg size {:.0f},{:.0f} font 'sans,12' background 'white'", 96 * width,
                     96 * height);
  if (lower.ends_with(".png")) {
    return formatted(
        "pngcairo size {:.0f},{:.0f} font 'sans,10' fontscale 1.9 linewidth 1.9 pointscale 1.9 "
        "dashlength 1.5",
        200 * width, 200 * height);
  }
  refuse("--plot: '{}' has to end in .svg, .png or .pdf", path);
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

std::string Figure::script(const std::string& path, bool to_path) const {
  // gnuplot would take a leading | for a command, and a leading ~ for a home directory.
  const std::string output =
      to_path ? "set output " + literal(path.starts_with('/') ? path : "./" + path) + "\n" : "";
  return formatted(
      "set encoding utf8\nset terminal {} noenhanced\n{}"
      "set border lc rgb '#444444'\nset tics nomirror out scale 0.6 textcolor rgb 'black'\nset "
      "grid lc rgb '#e4e4e4' lt 1\n"
      "set key above right horizontal Left reverse samplen 1.5\n\n{}{}",
      terminal_for(path, width_, height_), output, data_, commands_);
}

void require_picture_format(const std::string& path) { terminal_for(path, 1, 1); }

std::string draw(const Figure& figure, const std::string& path) {
  const std::array<File, 3> streams{scratch_file(figure.script(path, false)), scratch_file(),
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
    return "gnuplot could not be started; install the package gnuplot-nox (or gnuplot)";
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  const std::string picture = content_of(streams[1].get());
  if (status != 0 || picture.empty())
    return formatted("gnuplot failed: {}", trimmed(content_of(streams[2].get())));
  write_file(path, picture);
  return "";
}

}  // namespace orbitau::core
