"""Pictures of single results, by Matplotlib, which is imported only when one is drawn."""
from __future__ import annotations

import importlib
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arguments import instance, refuse_type
from ._errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._chart import Chart
    from ._orbit import TimeSeries
    from ._results import Comparison, Equilibrium, Spectrum

# Okabe and Ito's colours, which colour-blind readers tell apart.
BLUE, RED, GREY = "#0072B2", "#D55E00", "#888888"


def _matplotlib(part: str) -> Any:
    try:
        return importlib.import_module(f"matplotlib.{part}")
    except ModuleNotFoundError as error:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from error


def labelled(ax: Axes | None, x: str, y: str) -> Axes:
    """These axes, or those of a new figure."""
    axes: Axes = _matplotlib("pyplot").subplots(layout="constrained")[1] if ax is None else ax
    if not hasattr(axes, "set_xlabel"):
        refuse_type("ax", "Matplotlib's Axes", axes)
    axes.set(xlabel=x, ylabel=y)
    return axes


def state_index(states: list[str], state: object) -> int:
    name = instance("state", state, str)
    if name not in states:
        raise InputError(f"the model has no state '{name}'{_core.suggestion(name, states)}")
    return states.index(name)


def _arrays(states: list[str]) -> dict[str, list[int]]:
    """The rows of the states that differ only in their indices, as u[3] or XPPAUT's u3 do."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(states):
        rows.setdefault(re.sub(r"\[.*\]" if "[" in name else r"\d+(?=\D*$)", "", name),
                        []).append(row)
    return rows


def _field(ax: Axes | None, data: TimeSeries, name: str, rows: list[int]) -> Axes:
    """Space against time. Members that are not numbered one by one, as in a grid, are counted."""
    indices = [int(found[-1]) if (found := re.findall(r"-?\d+", data.states[row])) else 0
               for row in rows]
    numbered = (np.diff(indices) == 1).all()
    ax = labelled(ax, "t", f"{'index' if numbered else 'member'} of {name}")
    cells = ax.pcolormesh(data.times, indices if numbered else np.arange(1, len(rows) + 1),
                          data.values[rows], shading="nearest", rasterized=True)
    ax.locator_params(axis="y", integer=True)
    ax.figure.colorbar(cells, ax=ax, label=name)
    return ax


def series(ax: Axes | None, data: TimeSeries, state: str | None) -> Axes:
    most_lines = 10
    arrays = _arrays(data.states)
    shown = list(range(len(data.states)))
    if state is not None:
        is_array = instance("state", state, str) in arrays and state not in data.states
        shown = arrays[state] if is_array else [state_index(data.states, state)]
        if len(shown) > most_lines:
            return _field(ax, data, state, shown)
    elif len(shown) > most_lines:
        long = ((name, rows) for name, rows in arrays.items() if len(rows) > most_lines)
        return _field(ax, data, *next(long, ("the states", shown)))
    ax = labelled(ax, "t", data.states[shown[0]] if len(shown) == 1 else "")
    for k in shown:
        ax.plot(data.times, data.values[k], label=data.states[k])
    if len(shown) > 1:
        ax.legend()
    return ax


def _points(ax: Axes, values: Any, groups: list[tuple[Any, str, str, str]]) -> Axes:
    for chosen, label, marker, colour in groups:
        if chosen.any():
            ax.plot(values[chosen].real, values[chosen].imag, marker, color=colour, label=label)
    if len(values):
        ax.legend()
    return ax


def multipliers(ax: Axes | None, spectrum: Spectrum) -> Axes:
    ax = labelled(ax, "real part", "imaginary part")
    ax.add_patch(_matplotlib("patches").Circle((0, 0), 1, fill=False, color=GREY))
    ax.set_aspect("equal", adjustable="datalim")
    plain = ~spectrum.trivial & ~spectrum.essential
    unstable = plain & (np.cumsum(plain) <= spectrum.unstable)
    return _points(ax, spectrum.multipliers, [
        (plain & ~unstable, "multiplier", "o", BLUE), (unstable, "unstable", "^", RED),
        (spectrum.trivial, "trivial", "s", "black"), (spectrum.essential, "essential", "x", GREY)])


def roots(ax: Axes | None, equilibrium: Equilibrium) -> Axes:
    ax = labelled(ax, "real part", "imaginary part")
    ax.axvline(0, color=GREY, linewidth=0.8)
    real, errors = equilibrium.roots.real, equilibrium.errors
    return _points(ax, equilibrium.roots, [
        (real < -errors, "stable", "o", BLUE), (real > errors, "unstable", "^", RED),
        ((abs(real) <= errors) & ~equilibrium.trivial, "on the axis", "s", "black"),
        (equilibrium.trivial, "trivial", "s", GREY)])


def comparison(ax: Axes | None, table: Comparison) -> Axes:
    ax = labelled(ax, "nodes", "error")
    for method, name, style, colour in ("tmn", "eigTMN", "^", RED), ("pw", "eigTMNpw", "o", BLUE):
        for errors, kind, dashes in ((table.trivial_errors, "trivial", "-"),
                                     (table.dominant_errors, "dominant", "--")):
            if (rows := (table.methods == method) & (errors > 0)).any():
                ax.semilogy(table.nodes[rows], errors[rows], style + dashes, color=colour,
                            label=f"{name}, {kind} multiplier")
    if ax.lines:
        ax.legend()
    return ax


def chart(ax: Axes | None, grid: Chart) -> Axes:
    narrowest_level, widest_level = 1e-3, 2
    ax = labelled(ax, grid.x_name, grid.y_name)
    columns, rows = np.argsort(grid.x), np.argsort(grid.y)
    x, y, cells = grid.x[columns], grid.y[rows], np.ix_(rows, columns)
    levels = np.ma.masked_invalid(np.log10(np.maximum(grid.radius[cells], 1e-300)))
    shown = np.clip(levels.compressed(), -widest_level, widest_level)
    norm = _matplotlib("colors").TwoSlopeNorm(0, shown.min(initial=-narrowest_level),
                                              shown.max(initial=narrowest_level))
    ax.set_facecolor(GREY)
    colours = ax.pcolormesh(x, y, levels, shading="nearest", cmap="RdBu_r", norm=norm,
                            rasterized=True)
    # Each half of the bar has its own scale, and so needs its own ticks.
    ticks_within = _matplotlib("ticker").MaxNLocator(4, steps=[1, 2, 5]).tick_values
    ticks = np.union1d(ticks_within(norm.vmin, 0), ticks_within(0, norm.vmax))
    ax.figure.colorbar(colours, ax=ax, label="log10 of the spectral radius (stable below 0)",
                       ticks=ticks[(norm.vmin <= ticks) & (ticks <= norm.vmax)], format="%g")
    # The verdict decides on which side a cell is, and its radius only how far from the line.
    unstable = grid.stability[cells] == "unstable"
    sides = np.ma.masked_invalid(
        np.where(unstable, levels.data, -np.maximum(abs(levels.data), narrowest_level)))
    if min(levels.shape) > 1 and 0 < unstable.sum() < levels.count():
        ax.contour(x, y, sides, levels=[0], colors="black", linewidths=1)
    return ax
