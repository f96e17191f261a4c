// The scenes of multipliers and roots in the complex plane, and of two methods' errors in them.
#include <numbers>

#include "plot/scene.hpp"

namespace orbitau::report {
namespace {

constexpr Style decaying{
    .colour = colour::blue, .shape = Shape::circle, .size = 6.5, .fill = colour::blue};
constexpr Style growing{
    .colour = colour::red, .shape = Shape::triangle, .size = 7.5, .fill = colour::red};
constexpr Style neutral{.shape = Shape::circle, .size = 10};
constexpr Style stability_limit{.colour = colour::grey, .width = 1};

/// Adds a cross of error bars, if they would reach out from under the value's mark.
void add_error_bars(Layer& bars, Complex value, double error, const Range& limits) {
  if (!(error > 0.01 * limits.width())) return;
  for (const Complex arm : {Complex(error, 0), Complex(0, error)})
    bars.add_piece({value - arm, value + arm});
}

}  // namespace

Scene scene_of(const Spectrum& spectrum) {
  // Larger multipliers are drawn at this modulus, so that the unit circle stays in sight.
  constexpr double farthest = 4;
  constexpr int sides = 180;
  double reach = 1;
  for (const Multiplier& multiplier : spectrum.multipliers)
    reach = std::max(reach, std::min(farthest, std::abs(multiplier.value)));
  const Range limits{-1.15 * reach, 1.15 * reach};
  Layer circle{"", stability_limit};
  for (int k = 0; k <= sides; ++k)
    circle.points.push_back(std::polar(1.0, 2 * std::numbers::pi * k / sides));
  Layer bars{"error", {.width = 0.8}};
  Layer off_scale{"off scale", {.colour = colour::red, .shape = Shape::triangle}};
  Layer essential{"essential", {.colour = colour::grey, .shape = Shape::plus, .size = 5}};
  Layer outside{"outside", growing};
  Layer inside{"inside", decaying};
  Layer trivial{"trivial", neutral};
  for (const Multiplier& multiplier : spectrum.multipliers) {
    const double modulus = std::abs(multiplier.value);
    Layer& group = multiplier.trivial     ? trivial
                   : multiplier.essential ? essential
                   : modulus > farthest   ? off_scale
                   : modulus > 1          ? outside
                                          : inside;
    group.points.push_back(multiplier.value * std::min(1.0, farthest / modulus));
    if (modulus <= farthest)
      add_error_bars(bars, multiplier.value, multiplier.error.value_or(0), limits);
  }
  Panel panel{.x = {"real part", limits},
              .y = {"imaginary part", limits},
              .key = KeyPlace::beside,
              .key_title = std::string(name_of(spectrum.stability)),
              .equal_units = true};
  for (const Layer& layer : {circle, bars, off_scale, essential, outside, inside, trivial})
    panel.add(layer);
  return {5.5, 4.5, {std::move(panel)}};
}

Scene scene_of(const Equilibrium& equilibrium) {
  Range real{0, 0};
  double top = 0;
  for (const CharacteristicRoot& root : equilibrium.roots) {
    real.include(root.value.real());
    top = std::max(top, std::abs(root.value.imag()));
  }
  // Roots on one of the axes alone still get a picture with an area.
  const double width = real.width() > 1e-9 * top ? real.width() : top > 0 ? top : 1.0;
  top = 1.1 * (top > 0 ? top : width / 2);
  Panel panel{.x = {"real part", {real.min - 0.1 * width, real.max + 0.1 * width}},
              .y = {"imaginary part", {-top, top}},
              .layers = {{"", stability_limit, {{0, -top}, {0, top}}}}};
  Layer bars{"error", {.width = 0.8}};
  Layer stable{"stable", decaying};
  Layer critical{"on the axis", neutral};
  Layer unstable{"unstable", growing};
  Layer trivial{"trivial", {.colour = colour::grey, .shape = Shape::square, .size = 10}};
  for (const CharacteristicRoot& root : equilibrium.roots) {
    Layer& group = root.trivial                      ? trivial
                   : root.value.real() < -root.error ? stable
                   : root.value.real() > root.error  ? unstable
                                                     : critical;
    group.points.push_back(root.value);
    add_error_bars(bars, root.value, root.error, panel.x.limits);
  }
  for (const Layer& layer : {bars, stable, critical, unstable, trivial}) panel.add(layer);
  return {5.5, 4.5, {std::move(panel)}};
}

Scene scene_of(const Comparison& comparison) {
  constexpr double least_error = 1e-17;  // stands for 0, which a logarithmic axis lacks
  Panel panel{.x = {"nodes"}, .y = {.label = "error", .logarithmic = true}};
  for (const Method method : {Method::eig_tmn, Method::eig_tmn_pw}) {
    const std::string name = method == Method::eig_tmn ? "eigTMN" : "eigTMNpw";
    Layer trivial{name + ", trivial multiplier", method == Method::eig_tmn ? growing : decaying};
    trivial.style.width = 1.8;
    Layer dominant{name + ", dominant multiplier", trivial.style};
    dominant.style.dashes = {4, 3};
    dominant.style.fill = "";
    for (const Comparison::Row& row : comparison.rows) {
      if (row.discretization.method != method) continue;
      const double nodes = row.discretization.nodes;
      if (row.trivial_error) trivial.add(nodes, std::max(*row.trivial_error, least_error));
      if (row.dominant_error) dominant.add(nodes, std::max(*row.dominant_error, least_error));
    }
    panel.add(std::move(trivial));
    panel.add(std::move(dominant));
  }
  panel.fit();
  return {7, 4.8, {std::move(panel)}};
}

}  // namespace orbitau::report
