"""Pictures of branches and curves. Colour is never the only difference between two kinds."""
from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._plots import BLUE, GREY, RED, labelled, state_index

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._branches import Branch, Curve, EquilibriumBranch, Event, OrbitBranch

_GREEN, _PINK, _ORANGE, _SKY, _YELLOW = "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442"
_MARKS = {
    "hopf": ("Hopf point", "o", "white"), "fold": ("fold", "o", "black"),
    "branch-point": ("branch point", "s", _YELLOW), "torus": ("torus", "D", _PINK),
    "period-doubling": ("period doubling", "^", _GREEN), "cusp": ("cusp", "^", "black"),
    "bautin": ("Bautin", "o", "white"), "bogdanov-takens": ("Bogdanov-Takens", "s", _YELLOW),
    "zero-hopf": ("zero-Hopf", "v", _ORANGE), "double-hopf": ("double Hopf", "D", _SKY),
    "resonance": ("resonance", "o", "black"),
}
_BRANCHES = {
    ("equilibrium", "stable"): ("black", "-", 1.6), ("orbit", "stable"): (BLUE, "-", 2.2),
    ("equilibrium", "unstable"): ("black", "--", 1.0), ("orbit", "unstable"): (RED, "--", 1.4),
    ("equilibrium", "undecided"): (GREY, "-.", 1.0), ("orbit", "undecided"): (GREY, ":", 1.6),
}
_CURVES = {
    ("equilibrium", "hopf"): ("Hopf", BLUE, (6, 3)),
    ("equilibrium", "fold"): ("fold of equilibria", "black", (10, 3)),
    ("equilibrium", "branch-point"): ("branch point of equilibria", _ORANGE, (8, 2, 1, 2, 1, 2)),
    ("orbit", "fold"): ("fold of orbits", RED, (8, 2, 1, 2)),
    ("orbit", "branch-point"): ("branch point of orbits", _SKY, (3, 6)),
    ("orbit", "period-doubling"): ("period doubling", _GREEN, (3, 2)),
    ("orbit", "torus"): ("torus", _PINK, (1, 2)),
}


class _Node(NamedTuple):
    """A point or an event, with the heights at which it is drawn."""

    x: float
    heights: tuple[float, ...]
    stability: str = "undecided"
    event: str = ""


def _in_order(points: list[_Node], events: Iterable[tuple[int, _Node]]) -> list[_Node]:
    placed = [*events, *((k + 0.5, point) for k, point in enumerate(points))]
    return [node for _, node in sorted(placed, key=lambda entry: entry[0])]


def _stretches(nodes: list[_Node]) -> list[str]:
    """The stability from each node to the next. An event takes after its neighbour."""
    stretches: list[str] = []
    for start, end in zip(nodes, nodes[1:]):
        told = start.stability if start.stability != "undecided" else end.stability
        if start.event and end.event and stretches and stretches[-1] == "stable":
            told = "stable" if start.event in ("cusp", "bautin") else "unstable"
        stretches.append(told)
    return stretches


class _Picture:
    """Gathers lines and marks by their kind, so that each has one entry in the legend."""

    def __init__(self, ax: Axes | None) -> None:
        self._owns_figure = ax is None
        self.lines: dict[Any, list[tuple[float, float]]] = {}
        self.marks: dict[str, list[tuple[float, float]]] = {}

    def add(self, kind: object, nodes: list[_Node]) -> None:
        stretches = _stretches(nodes)
        for level in range(len(nodes[0].heights) if nodes else 0):
            places = [(node.x, node.heights[level]) for node in nodes]
            for k, stability in enumerate(stretches):
                if places[k] == places[k + 1] and stability == "undecided":
                    continue  # a Hopf point is both an event and a point
                line = self.lines.setdefault((kind, stability), [])
                if not line or k == 0 or stretches[k - 1] != stability:
                    line += [(np.nan, np.nan), places[k]]
                line.append(places[k + 1])
            for node, place in zip(nodes, places):
                if node.event:
                    self.marks.setdefault(node.event, []).append(place)

    def finish(self, ax: Axes) -> Axes:
        for event, places in self.marks.items():
            label, marker, colour = _MARKS[event]
            ax.plot(*zip(*places), marker, markerfacecolor=colour, markeredgecolor="black",
                    markersize=6, label=label)
        if not (self.lines or self.marks):
            return ax
        if self._owns_figure:
            ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        else:
            ax.legend(fontsize="small")
        return ax


def _extrema(event: Event, state: int) -> tuple[float, ...]:
    if event.solution is not None:
        return event.solution.orbit.minima[state], event.solution.orbit.maxima[state]
    return () if event.equilibrium is None else (event.equilibrium.values[state],)


def _growth(part: Any) -> tuple[str, list[float]]:
    """What is drawn in place of a solution that never changes, as in a linear model."""
    if part.kind == "orbit":
        return "largest |multiplier|", [abs(each.dominant or 0) for each in part.solutions]
    return "real part of the rightmost root", [
        max(each.roots[~each.trivial].real, default=np.nan) for each in part.equilibria]


def _shows_rate(parts: Sequence[Any], angle: str, row: int) -> bool:
    """Whether it advances, and no steady rotation gives it a distance from another angle."""
    moving = [(part, part.rates[angle] != 0) for part in parts if angle in part.rates]
    return any(moves.any() for _, moves in moving) and not any(
        part.kind == "equilibrium" and part.minima[row, moves].any() for part, moves in moving)


def _rates(event: Event) -> dict[str, float]:
    if event.solution is not None:
        return event.solution.orbit.rates
    return {} if event.equilibrium is None else event.equilibrium.rates


def _runs_off(part: Any) -> NDArray[np.bool_]:
    """For each point, whether it lies close to a value where the branch goes to infinity."""
    share_of_width = 0.02
    close = np.zeros(len(part), dtype=np.bool_)
    for stop, end in zip(getattr(part, "stops", ()), part.values[[0, -1]]):
        if stop == "unbounded":
            close |= abs(part.values - end) <= max(share_of_width * np.ptp(part.values),
                                                   1e-6 * max(1, abs(end)))
    return close


def _keep_in_view(ax: Axes, heights: list[float]) -> None:
    """Narrows the axes to these heights, if they would take only a small part of them."""
    least_share, margin = 0.3, 0.05
    low, high = min(heights, default=0), max(heights, default=0)
    if 0 < high - low < least_share * np.ptp(ax.get_ylim()):
        ax.set_ylim(low - margin * (high - low), high + margin * (high - low))


def branches(ax: Axes | None, parts: Sequence[Branch | OrbitBranch | EquilibriumBranch],
             parameter: str, states: list[str], state: str | None) -> Axes:
    row = 0 if state is None else state_index(states, state)
    has_orbits = any(part.kind == "orbit" for part in parts)
    label = f"{states[row]} (min and max for orbits)" if has_orbits else states[row]
    shows_rate = _shows_rate(parts, states[row], row)
    picture = _Picture(ax)
    in_view: list[float] = []
    any_runs_off = False
    for part in filter(len, parts):
        levels: Any = [part.minima[row], part.maxima[row]][:1 + (part.kind == "orbit")]
        marks = [_extrema(event, row) for event in part.events]
        if shows_rate:
            label, levels = f"mean rate of {states[row]}", [part.rates[states[row]]]
            marks = [(_rates(event)[states[row]],) for event in part.events]
        elif len(parts) == 1 and (part.minima == part.maxima[:, :1]).all():
            label, growth = _growth(part)
            levels, marks = [growth], [(float(part.kind == "orbit"),)] * len(marks)
        runs_off = _runs_off(part)
        any_runs_off |= bool(runs_off.any())
        in_view += [*np.array(levels)[:, ~runs_off].flat, *(each for at in marks for each in at)]
        points = map(_Node, part.values, zip(*levels), part.stability)
        picture.add(part.kind, _in_order(list(points), (
            (event.after, _Node(event.value, heights, event=event.type))
            for event, heights in zip(part.events, marks))))
    ax = labelled(ax, parameter, label)
    for (kind, stability), (colour, dashes, width) in sorted(_BRANCHES.items()):
        if places := picture.lines.get((kind, stability)):
            ax.plot(*zip(*places), dashes, color=colour, linewidth=width,
                    label=f"{stability} {kind}")
    if any_runs_off:
        _keep_in_view(ax, in_view)
    return picture.finish(ax)


def curves(ax: Axes | None, parts: Sequence[Curve], x: str, y: str) -> Axes:
    picture = _Picture(ax)
    for part in parts:
        points = [_Node(at_x, (at_y,), "unstable" if unstable else "stable")
                  for at_x, at_y, unstable in zip(part.x, part.y, part.unstable)]
        picture.add((part.kind, part.type), _in_order(points, (
            (event.after, _Node(event.x, (event.y,), event=event.type)) for event in part.events)))
    ax = labelled(ax, x, y)
    for kind, (label, colour, dashes) in _CURVES.items():
        if places := picture.lines.get((kind, "stable")):
            ax.plot(*zip(*places), color=colour, linewidth=2.2, label=label)
        if places := [place for stability in ("unstable", "undecided")
                      for place in picture.lines.get((kind, stability), [])]:
            ax.plot(*zip(*places), color=colour, linewidth=1.2, dashes=dashes,
                    label=f"{label}, already unstable")
    return picture.finish(ax)
