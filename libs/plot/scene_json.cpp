// The main panel of a scene as JSON, for Matplotlib. Its keys are the structs' fields.
#include "plot/scene.hpp"
#include "report/json_object.hpp"

namespace orbitau::report {
namespace {

Object axis_json(const PanelAxis& axis) {
  return Object()
      .with("label", axis.label)
      .with("limits", Vector{axis.limits.min, axis.limits.max})
      .with("logarithmic", axis.logarithmic)
      .with("whole", axis.whole);
}

Object layer_json(const Layer& layer) {
  constexpr std::array shapes{"none", "circle", "square", "triangle", "wedge", "diamond", "plus"};
  const Style& style = layer.style;
  Object object =
      Object()
          .with("label", layer.label)
          .with("colour", style.colour)
          .with("width", style.width)
          .with("dashes", Vector(style.dashes.begin(), std::ranges::find(style.dashes, 0)))
          .with("shape", shapes[static_cast<int>(style.shape)])
          .with("size", style.size)
          .with("fill", style.fill)
          .with("any_colour", style.any_colour);
  object.add_each("x", layer.points, [](Complex point) { return point.real(); });
  object.add_each("y", layer.points, [](Complex point) { return point.imag(); });
  return object;
}

Object field_json(const Field& field) {
  Object object = Object()
                      .with("label", field.label)
                      .with("x_edges", field.x_edges)
                      .with("y_edges", field.y_edges)
                      .with("rows", field.rows)
                      .with("diverging", field.diverging);
  object.add_each("colours", field.colours, [](const auto& stop) {
    return Object().with("value", stop.first).with("colour", stop.second);
  });
  return object;
}

Object panel_json(const Panel& panel) {
  constexpr std::array key_places{"none", "compact", "beside"};
  Object object = Object()
                      .with("x", axis_json(panel.x))
                      .with("y", axis_json(panel.y))
                      .with("key", key_places[static_cast<int>(panel.key)])
                      .with("key_title", panel.key_title)
                      .with("grid", panel.grid)
                      .with("equal_units", panel.equal_units);
  if (panel.field) object.add("field", field_json(*panel.field));
  object.add_each("regions", panel.regions, layer_json);
  object.add_each("layers", panel.layers, layer_json);
  return object;
}

}  // namespace
}  // namespace orbitau::report

std::string orbitau::detail::scene_json(Drawable result, const std::string& state) {
  using namespace report;
  const auto scene_for = [&state](const auto* value) {
    if constexpr (requires { scene_of(*value, state); }) {
      return scene_of(*value, state);
    } else {
      return scene_of(*value);
    }
  };
  return panel_json(std::visit(scene_for, result).panels[0]).text();
}
