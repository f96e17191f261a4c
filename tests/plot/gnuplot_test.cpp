// That gnuplot draws scenes, the awkward ones too.
#include "plot/gnuplot.hpp"

#include "support.hpp"
#include "support/text.hpp"

namespace orbitau::report {
namespace {

template <class Result>
std::string svg_of(const Result& result) {
  const core::test::Scratch scratch;
  plot(result, scratch.path("picture.svg"));
  return core::read_file(scratch.path("picture.svg"), 1 << 24);
}

}  // namespace

TEST_SUITE_BEGIN("gnuplot");

TEST_CASE("names stay text, on the axes and in the key") {
  const std::string name = "a_b 'c' \"d\" `echo e` @f $1 %g {/g}";
  CHECK_MENTIONS(svg_of(TimeSeries{{0, 1}, {{0, 1}, {1, 0}}, {name, "y"}}), name);
  CHECK_MENTIONS(svg_of(Diagram{.x = {name, 0, 1}, .states = {"x"}}), name);
  const Scene two_lines{3, 2, {{.x = {"a\nprint 1", {0, 1}}, .y = {"b", {0, 1}}}}};
  CHECK(gnuplot_script(two_lines, "svg", "").find("\nprint") == std::string::npos);
}

TEST_CASE("results without extent are drawn") {
  CHECK_MENTIONS(svg_of(TimeSeries{{0}, {{3}}, {"alone"}}), "alone");
  CHECK_MENTIONS(svg_of(TimeSeries{{0, 1}, {{not_a_number, not_a_number}}, {"lost"}}), "lost");
  CHECK_MENTIONS(svg_of(Equilibrium{}), "real part");
  CHECK_MENTIONS(
      svg_of(Chart{{"a", {1}}, {"b", {2}}, {{not_a_number}}, 1, "", {{Stability::undecided}}}),
      "no result");
  const Branch start{.points = {{1, solve(Model::bundled("logistic"))}}, .parameter = "r"};
  CHECK_MENTIONS(svg_of(start), "single point");
}

TEST_CASE("cells of unequal widths keep their shares of an image") {
  const Field field{"f", {0, 1, 4}, {0, 1}, {{7, 9}}, {{7, colour::blue}, {9, colour::red}}};
  const std::string script =
      gnuplot_script({3, 2, {{.x = {"", {0, 4}}, .y = {"", {0, 1}}, .field = field}}}, "svg", "");
  const std::size_t start = script.find("\n7 ") + 1;
  const std::string row = script.substr(start, script.find('\n', start) - start);
  CHECK(row.starts_with("7 7"));
  CHECK(std::ranges::count(row, '9') == 3 * std::ranges::count(row, '7'));
}

TEST_SUITE_END();

}  // namespace orbitau::report
