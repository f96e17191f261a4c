#include "plot/gnuplot.hpp"

#include "report/words.hpp"

namespace orbitau::report {
namespace {

/// A gnuplot string that stands for exactly this text. Between single quotes gnuplot substitutes
/// nothing. Control characters are spliced in by their codes.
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

std::string axis_settings(char name, const PanelAxis& axis, bool labelled) {
  const Range& limits = axis.limits;
  const double decades = axis.logarithmic ? std::log10(limits.max / limits.min) : 0;
  const bool has_small_powers = axis.logarithmic && limits.min < 1e-5;
  std::string ticks = "autofreq";
  if (decades > 7) ticks = formatted("{:g}", std::pow(10.0, std::ceil(decades / 8)));
  if (axis.whole && limits.width() < 10) ticks = "1";
  return formatted(
      "set {0}range [{1}:{2}]; {3} logscale {0}; set {0}tics {4}; unset m{0}tics\n"
      "set format {0} '{5}'; set {0}label {6}\n",
      name, limits.min, limits.max, axis.logarithmic ? "set" : "unset", ticks,
      labelled ? (has_small_powers ? "%.0e" : "%g") : "", literal(labelled ? axis.label : ""));
}

/// gnuplot's images have equal pixels. This gives the cell that each of them shows.
std::vector<int> cells_of_pixels(const Vector& edges) {
  constexpr int fine = 800;
  const int cells = count(edges) - 1;
  const double step = (edges.back() - edges.front()) / cells;
  bool equal = true;
  for (int k = 0; k < cells; ++k)
    equal = equal && std::abs(edges[k + 1] - edges[k] - step) < 1e-3 * step;
  std::vector<int> shown(equal ? std::max(cells, 2) : fine);
  for (int k = 0; k < count(shown); ++k)
    shown[k] =
        core::locate(edges, std::lerp(edges.front(), edges.back(), (k + 0.5) / count(shown)), 0);
  return shown;
}

/// Gathers the blocks of data, and the commands that follow them.
class Script {
 public:
  std::string data;
  std::string commands;

  void draw(const Panel& panel, bool labels_x) {
    commands += axis_settings('x', panel.x, labels_x) + axis_settings('y', panel.y, true);
    commands += formatted("{}; set size {}\nset key {} title {}\n",
                          panel.grid ? "set grid lc rgb '#e4e4e4' lt 1" : "unset grid",
                          panel.equal_units ? "ratio -1" : "noratio",
                          panel.key == KeyPlace::beside ? "outside right top vertical samplen 2.5"
                                                        : "above right horizontal samplen 2",
                          literal(panel.key_title));
    if (panel.key == KeyPlace::none) commands += "unset key\n";
    clauses_ = "plot NaN notitle";  // gnuplot needs something to plot, in an empty panel too
    if (panel.field) add_field(*panel.field);
    for (const Layer& region : panel.regions) {
      add_clause(block_of(region),
                 formatted("filledcurves closed fs solid lc rgb '{}'", region.style.colour),
                 region.label);
    }
    for (const Layer& layer : panel.layers) add_layer(layer);
    commands += clauses_ + "\n\n";
  }

 private:
  std::string block(const std::string& rows) {
    data += formatted("$data{} << END\n{}END\n", ++blocks_, rows);
    return formatted("$data{}", blocks_);
  }

  /// An empty row breaks a line.
  std::string block_of(const Layer& layer) {
    std::string rows;
    for (const Complex point : layer.points) {
      const bool is_gap = !std::isfinite(point.real() + point.imag());
      rows += is_gap ? "\n" : formatted("{:.12g} {:.12g}\n", point.real(), point.imag());
    }
    return rows.find_first_not_of('\n') == std::string::npos ? "keyentry" : block(rows);
  }

  void add_clause(const std::string& source, const std::string& style, const std::string& label) {
    clauses_ += formatted(", \\\n  {} with {} title {}", source, style, literal(label));
  }

  void add_layer(const Layer& layer) {
    // In the order of Shape: gnuplot's outline, and the size in pixels that it seems to have. The
    // next number is the filled shape.
    constexpr std::array<std::pair<int, double>, 7> point_types{
        {{0, 1}, {6, 9}, {4, 9.5}, {8, 7}, {10, 7}, {12, 7}, {1, 9}}};
    const Style& style = layer.style;
    const std::string source = block_of(layer);
    const auto [type, pixels] = point_types[static_cast<int>(style.shape)];
    const bool is_filled = !style.fill.empty();
    const auto marks = [&, outline = type, size = style.size / pixels](bool filled) {
      return formatted("pt {} ps {:.3g} lc rgb '{}'", outline + (filled ? 1 : 0), size,
                       filled ? style.fill : style.colour);
    };
    if (style.width > 0) {
      const std::vector<double> dashes(style.dashes.begin(), std::ranges::find(style.dashes, 0));
      const std::string pattern = joined(dashes, [](double each) { return formatted("{}", each); });
      const std::string line =
          formatted(" lw {} dt {}", style.width, dashes.empty() ? "solid" : "(" + pattern + ")");
      add_clause(source,
                 style.shape == Shape::none ? formatted("lines lc rgb '{}'{}", style.colour, line)
                                            : "linespoints " + marks(is_filled) + line,
                 layer.label);
      return;
    }
    // A mark is its fill and then its outline. The key has room for only one of them.
    const bool shows_fill = is_filled && style.fill != colour::white;
    if (is_filled) add_clause(source, "points " + marks(true), shows_fill ? layer.label : "");
    add_clause(source, formatted("points {} lw {}", marks(false), shows_fill ? 0.7 : 1.4),
               shows_fill ? "" : layer.label);
  }

  void add_field(const Field& field) {
    const std::vector<int> columns = cells_of_pixels(field.x_edges);
    const std::vector<int> rows = cells_of_pixels(field.y_edges);
    std::string values;
    for (const int row : rows) {
      for (const int column : columns) {
        const double value = field.rows[row][column];
        values += std::isfinite(value) ? formatted("{:.10g} ", value) : "NaN ";
      }
      values += '\n';
    }
    const auto stop = [](const auto& each) {
      return formatted("{} '{}'", each.first, each.second);
    };
    commands += formatted("set cblabel {}\nset cbrange [{}:{}]\nset palette defined ({})\n",
                          literal(field.label), field.colours.front().first,
                          field.colours.back().first, joined(field.colours, stop));
    const auto centre = [](const Vector& edges, int pixels, int column) {
      return formatted("({:.15e} + (${} + 0.5)*{:.15e})", edges.front(), column,
                       (edges.back() - edges.front()) / pixels);
    };
    add_clause(
        formatted("{} matrix using {}:{}:3", block(values),
                  centre(field.x_edges, count(columns), 1), centre(field.y_edges, count(rows), 2)),
        "image", "");
  }

  int blocks_ = 0;
  std::string clauses_;
};

}  // namespace

std::string gnuplot_script(const Scene& scene, const std::string& format, const std::string& path) {
  const int panels = count(scene.panels);
  const bool is_stack = scene.columns == 1 && panels > 1;
  // The panels of a stack part the screen between two heights, below the first one's key.
  constexpr double bottom = 0.08;
  constexpr double spacing = 0.025;
  const int key_rows = (count(scene.panels[0].layers) + 1) / 2;
  double top = 1 - spacing * key_rows;
  double weights = 0;
  for (const Panel& panel : scene.panels) weights += panel.weight;
  const double unit = (top - bottom) / weights;
  Script script;
  script.commands = formatted("set multiplot layout {},{}\n",
                              (panels + scene.columns - 1) / scene.columns, scene.columns);
  for (const Panel& panel : scene.panels) {
    if (is_stack) {
      script.commands += formatted(
          "set lmargin at screen 0.14; set rmargin at screen 0.97\n"
          "set tmargin at screen {:.3f}; set bmargin at screen {:.3f}\n",
          top - spacing, top - panel.weight * unit);
      top -= panel.weight * unit;
    }
    script.draw(panel, !is_stack || &panel == &scene.panels.back());
  }
  // gnuplot would take a leading | for a command, and a leading ~ for a home directory.
  const std::string output =
      path.empty() ? ""
                   : "set output " + literal(path.starts_with('/') ? path : "./" + path) + "\n";
  return formatted(
      "set encoding utf8\nset terminal {} noenhanced\n{}"
      "set border lc rgb '#444444'\nset tics nomirror out scale 0.6 textcolor rgb 'black'\n"
      "set key Left reverse spacing 1.1\nset clip two\n\n{}\n{}unset multiplot\n",
      terminal_for(format, scene.width, scene.height), output, script.data, script.commands);
}

}  // namespace orbitau::report
