// A picture as a gnuplot script with its data inside. All text enters through literal(), and
// gnuplot is started without a shell, so no name or path is ever read as a command.
#pragma once

#include <string>

#include "report/rows.hpp"

namespace orbitau::report {

using core::Vector;

/// A gnuplot string that stands for exactly this text.
std::string literal(std::string_view text);

/// Okabe and Ito's colours, which colour-blind readers can tell apart, as gnuplot's "lc rgb '...'".
std::string colour(int index);
constexpr int colours = 6;

class Figure {
 public:
  /// In inches.
  Figure(double width, double height) : width_(width), height_(height) {}

  template <class... Args>
  void command(fmt::format_string<Args...> text, Args&&... args) {
    commands_.append(formatted(text, std::forward<Args>(args)...)).append("\n");
  }
  /// Adds rows of numbers, and returns their name in the script. An empty row breaks a line.
  std::string data(const std::vector<Vector>& rows);
  /// Starts a panel with these axis labels, and undoes the last one's settings.
  void panel(std::string_view x_label, std::string_view y_label);
  /// Draws the curves, each a clause of gnuplot's plot command.
  void plot(const std::vector<std::string>& curves);

  /// The script for a format. It writes to the path, or without one to standard output.
  [[nodiscard]] std::string script(const std::string& format, const std::string& path) const;

 private:
  double width_;
  double height_;
  int blocks_ = 0;
  std::string data_;
  std::string commands_;
};

/// The index of the state that the options choose. Throws InputError if there is none of that name.
int shown_state(const std::vector<std::string>& states, const PlotOptions& options);

/// Runs gnuplot and writes the picture. Throws as `plot` does.
void draw(const Figure& figure, const std::string& path, const PlotOptions& options);

}  // namespace orbitau::report
