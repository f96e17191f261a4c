// What a picture shows, as plain data. All that is decided about a picture is decided here: gnuplot
// and Matplotlib draw a scene, and know nothing of results. All text is literal, without markup.
// Widths and sizes are in pixels of 1/96 inch.
#pragma once

#include "continuation/event_table.hpp"
#include "polynomial/piecewise.hpp"
#include "report/rows.hpp"

namespace orbitau::report {

namespace colour = core::colour;
using core::Complex;
using core::Range;
using core::Shape;
using core::Vector;

struct Style {
  /// The colour of the line, and of the marks' outlines.
  std::string_view colour = colour::black;
  /// The line's width. With 0 there is no line.
  double width = 0;
  core::Dashes dashes{};
  /// The mark at each point, which is hollow without a fill.
  Shape shape = Shape::none;
  double size = 8;
  std::string_view fill{};
  /// The colour only tells curves apart, so a drawer may change it to suit curves of its user's.
  bool any_colour = false;
};

/// Points in one style. A layer without points is only an entry in the key.
struct Layer {
  /// Its entry in the key, or "".
  std::string label{};
  Style style{};
  std::vector<Complex> points{};

  void add(double x, double y) { points.emplace_back(x, y); }
  /// Adds a separate piece of line, or a separate polygon. A NaN parts it from the last one.
  void add_piece(const std::vector<Complex>& piece);
};

/// Values on a grid of cells, shown by colour. A cell with a NaN stays blank.
struct Field {
  std::string label;
  /// Both rise. There is one more edge than there are columns, or rows.
  Vector x_edges;
  Vector y_edges;
  std::vector<Vector> rows{};
  /// Rising values with their colours. Values beyond the first and the last take theirs.
  std::vector<std::pair<double, std::string_view>> colours{};
  /// Whether the sign is what matters, so that a colour bar has to show both sides of 0.
  bool diverging = false;
};

struct PanelAxis {
  std::string label{};
  Range limits{};
  bool logarithmic = false;
  /// Ticks make sense at whole numbers alone.
  bool whole = false;
};

enum class KeyPlace { none, compact, beside };

/// One pair of axes. The field lies lowest, then come the regions and then the layers, in order.
struct Panel {
  PanelAxis x{};
  PanelAxis y{};
  std::optional<Field> field{};
  /// Polygons in their style's colour.
  std::vector<Layer> regions{};
  std::vector<Layer> layers{};
  KeyPlace key = KeyPlace::compact;
  std::string key_title{};
  bool grid = true;
  /// Whether a unit is as long on both axes.
  bool equal_units = false;
  /// Its height beside the others, in a single column.
  double weight = 1;

  /// Adds a layer, unless it has no points.
  void add(Layer layer);
  /// Gives each axis that has no limits yet those of the layers, with a margin.
  void fit();
};

/// The panels fill rows of so many columns. In a single column they share their x axis. The first
/// panel is the main one, for a drawer that has room for no more.
struct Scene {
  /// In inches.
  double width = 0;
  double height = 0;
  std::vector<Panel> panels{};
  int columns = 1;
};

/// Whether a range is empty, or no wider than rounding errors, which ticks could not label.
inline bool is_flat(Range range) { return !(range.width() > 1e-9 * range.magnitude()); }

/// With a margin on both sides. A flat range gets some width.
Range padded(Range range);

/// The edges of cells around rising values.
Vector cell_edges(const Vector& centres);

/// The index of the state of this name, or of this array's first member; 0 for "". Throws
/// InputError for any other name.
int shown_state(const std::vector<std::string>& states, const std::string& name);

/// `state` is as in PlotOptions.
Scene scene_of(const TimeSeries& series, const std::string& state = "");
Scene scene_of(const Solution& solution, const std::string& state = "");
Scene scene_of(const Branch& branch, const std::string& state = "");
Scene scene_of(const Diagram& diagram, const std::string& state = "");
Scene scene_of(const Equilibria& all, const std::string& state = "");
Scene scene_of(const Spectrum& spectrum);
Scene scene_of(const Equilibrium& equilibrium);
Scene scene_of(const Comparison& comparison);
Scene scene_of(const Chart& chart);

}  // namespace orbitau::report
