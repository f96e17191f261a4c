"""Draws a scene with Matplotlib, which is imported only then.

What a picture shows is decided in C++: libs/plot/scene.hpp describes the fields that are read here.
"""
from __future__ import annotations

import importlib
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arguments import Fields, instance, refuse_type

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS_PER_PIXEL = 0.75
_MARKERS = {"none": "none", "circle": "o", "square": "s", "triangle": "^", "wedge": "v",
            "diamond": "D", "plus": "+"}


def _matplotlib(part: str) -> Any:
    try:
        return importlib.import_module(f"matplotlib.{part}")
    except ModuleNotFoundError as error:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from error


def _literal(text: str) -> str:
    """Matplotlib would read $...$ as a formula, and keep a leading _ out of the legend."""
    return " "*text.startswith("_") + text.replace("$", r"\$")


def _draw_field(ax: Axes, field: Fields) -> None:
    colors = _matplotlib("colors")
    stops = [stop["value"] for stop in field["colours"]]
    low, high = stops[0], stops[-1]
    norm, ticks = colors.Normalize(low, high), None
    if field["diverging"]:
        # Each half of the bar has its own scale, and so needs its own ticks.
        norm = colors.TwoSlopeNorm(0, low, high)
        within = _matplotlib("ticker").MaxNLocator(4, steps=[1, 2, 5]).tick_values
        ticks = [tick for tick in np.union1d(within(low, 0), within(0, high))
                 if low <= tick <= high]
    colours = colors.LinearSegmentedColormap.from_list(
        "", [(float(norm(stop["value"])), stop["colour"]) for stop in field["colours"]])
    cells = ax.pcolormesh(field["x_edges"], field["y_edges"], np.array(field["rows"], dtype=float),
                          cmap=colours, norm=norm, rasterized=True)
    ax.figure.colorbar(cells, ax=ax, label=_literal(field["label"]), ticks=ticks, format="%g")


def _draw_region(ax: Axes, region: Fields) -> None:
    points = np.array([region["x"], region["y"]], dtype=float).T
    pieces = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
    path = _matplotlib("path").Path
    outline = path.make_compound_path(*(path(piece[~np.isnan(piece[:, 0])]) for piece in pieces))
    ax.add_patch(_matplotlib("patches").PathPatch(
        outline, facecolor=region["colour"], linewidth=0, label=_literal(region["label"])))


def _draw_layer(ax: Axes, layer: Fields, is_own: bool) -> None:
    """On a user's axes, curves take the next colours of the cycle where the scene allows it."""
    dashes = (0, [_POINTS_PER_PIXEL*length for length in layer["dashes"]])
    ax.plot(np.array(layer["x"], dtype=float), np.array(layer["y"], dtype=float),
            label=_literal(layer["label"]),
            color=None if layer["any_colour"] and not is_own else layer["colour"],
            linestyle=dashes if layer["dashes"] else "-" if layer["width"] else "none",
            linewidth=_POINTS_PER_PIXEL*layer["width"], marker=_MARKERS[layer["shape"]],
            markersize=_POINTS_PER_PIXEL*layer["size"], markerfacecolor=layer["fill"] or "none")


def _view(ax: Any, name: str, limits: list[float]) -> list[float]:
    """The scene's limits, widened to what is in view already. A user's own on empty axes stay."""
    view = list(getattr(ax, f"get_{name}lim")())
    if any(each.has_data() for each in getattr(ax, f"get_shared_{name}_axes")().get_siblings(ax)):
        return sorted([min(*view, *limits), max(*view, *limits)], reverse=bool(view[0] > view[1]))
    return limits if getattr(ax, f"get_autoscale{name}_on")() else view


def _frame(ax: Any, name: str, axis: Fields, view: list[float]) -> None:
    ax.set(**{f"{name}label": _literal(axis["label"])})
    if axis["logarithmic"]:
        ax.set(**{f"{name}scale": "log"})
    if axis["whole"]:
        ax.locator_params(axis=name, integer=True)
    # What the user draws later may widen the view, unless that would undo a cut through the data.
    low, high = getattr(ax.dataLim, f"interval{name}")
    is_whole = min(view) <= low and high <= max(view)
    getattr(ax, f"set_{name}lim")(view, auto=None if is_whole else False)


def _draw_key(ax: Axes, panel: Fields, is_own: bool) -> None:
    """A user's axes have no room to spare around them, so there the legend stays inside."""
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels, handles))
    if panel["key"] == "none" or not entries:
        return
    place: Fields = {}
    if is_own and panel["key"] == "beside":
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
    elif is_own and "field" in panel:
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.12), "frameon": False, "ncol": 2}
    ax.legend(list(entries.values()), list(entries), title=_literal(panel["key_title"]) or None,
              fontsize="small", **place)


def draw(result: _core.Result, ax: Axes | None, state: str | None = None) -> Axes:
    """Draws the main panel of a result's scene, on these axes or on those of a new figure."""
    panel = json.loads(result.scene("" if state is None else instance("state", state, str)))
    is_own = ax is None
    axes: Axes = _matplotlib("pyplot").subplots(layout="constrained")[1] if ax is None else ax
    if not hasattr(axes, "set_xlabel"):
        refuse_type("ax", "Matplotlib's Axes", axes)
    views = {name: _view(axes, name, panel[name]["limits"]) for name in "xy"}
    if "field" in panel:
        _draw_field(axes, panel["field"])
    for region in panel["regions"]:
        _draw_region(axes, region)
    for layer in panel["layers"]:
        _draw_layer(axes, layer, is_own)
    for name, view in views.items():
        _frame(axes, name, panel[name], view)
    if panel["equal_units"]:
        axes.set_aspect("equal")
    if panel["grid"] and is_own:
        axes.grid(color="#E4E4E4")
    _draw_key(axes, panel, is_own)
    return axes
