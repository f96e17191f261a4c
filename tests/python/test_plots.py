"""Matplotlib draws what the scene holds, and respects the axes that a user brings."""
import json
from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import same_color
from numpy.testing import assert_allclose, assert_array_equal

import orbitau


@pytest.fixture(autouse=True)
def figures_are_closed() -> Iterator[None]:
    yield
    plt.close("all")


def legend_of(ax: Any) -> list[str]:
    return [text.get_text() for text in ax.get_legend().get_texts()] if ax.get_legend() else []


@pytest.mark.parametrize("name", ["solution", "branch", "diagram", "plane", "chart", "equilibrium",
                                  "series", "comparison", "spectrum"])
def test_matplotlib_draws_exactly_the_scene(name: str, request: pytest.FixtureRequest) -> None:
    result = request.getfixturevalue(name)
    panel = json.loads(result._handle.scene(""))
    ax = result.plot()
    ax.figure.canvas.draw()
    for axis, drawn in (panel["x"], ax.xaxis), (panel["y"], ax.yaxis):
        assert drawn.get_label_text() == axis["label"]
        assert list(drawn.get_view_interval()) == axis["limits"]
        assert drawn.get_scale() == ("log" if axis["logarithmic"] else "linear")
    for layer, line in zip(panel["layers"], ax.lines, strict=True):
        assert_array_equal(line.get_xydata().T, np.array([layer["x"], layer["y"]], dtype=float))
        assert same_color(line.get_color(), layer["colour"])
        assert same_color(line.get_markerfacecolor(), layer["fill"] or "none")
        assert (line.get_marker() == "none") == (layer["shape"] == "none")
        assert line.get_linestyle() == ("--" if layer["dashes"] else
                                        "-" if layer["width"] else "None")
    assert [cells.get_array().tolist() for cells in ax.collections] == (
        [panel["field"]["rows"]] if "field" in panel else [])
    assert legend_of(ax) == [layer["label"] for layer in panel["regions"] + panel["layers"]
                             if layer["label"]]


def test_a_chart_shades_its_undecided_cells() -> None:
    swing = orbitau.Model.from_text("param a = 1, b = 0; period 1; x' = y; y' = -(a + b)*x")
    ax = orbitau.chart(swing, ("a", [-1, 1, 3]), ("b", [0, 0.5])).plot()
    region, = ax.patches
    assert_allclose(region.get_path().get_extents().extents, [0, -0.25, 4, 0.75])
    assert legend_of(ax) == ["undecided: on the unit circle", "stability boundary"]


def test_names_stay_text() -> None:
    series = orbitau.TimeSeries({"times": [0, 1], "values": [[0, 1], [1, 0]],
                                 "states": ["_a", r"$\nothing$"]})
    ax = series.plot()
    ax.figure.canvas.draw()  # which fails on a formula with an unknown command
    assert legend_of(ax) == [" _a", r"\$\nothing\$"]


def test_a_state_is_checked(solution: orbitau.Solution) -> None:
    assert solution.plot(state="y").get_ylabel() == "y"
    with pytest.raises(orbitau.InputError, match="^state: the model has no state 'z'"):
        solution.plot(state="z")
    with pytest.raises(TypeError, match="state"):
        solution.plot(state=1)  # type: ignore[arg-type]


def test_results_share_a_users_axes(circle: orbitau.Model, diagram: orbitau.Diagram) -> None:
    left, right = plt.subplots(1, 2)[1]
    for until in 9, 2:
        orbitau.simulate(circle, until).plot(left, state="x")
    assert left.get_xlim() == (0, 9)
    assert not same_color(*(line.get_color() for line in left.lines))
    left.plot([20], [0])
    assert left.get_xlim()[1] >= 20
    right.plot([2], [0], label="mine")
    diagram.plot(diagram.plot(right))
    assert right.get_xlim()[0] == -0.2 and right.get_xlim()[1] >= 2
    assert legend_of(right) == ["mine", *legend_of(diagram.plot())]


def test_a_users_limits_stay(series: orbitau.TimeSeries) -> None:
    ax = plt.figure().add_subplot(ylim=(-7, 7))
    assert series.plot(ax).get_ylim() == (-7, 7)


def test_a_runaway_branch_stays_cut_when_more_is_drawn() -> None:
    model = orbitau.Model.from_text("param p = 0; x' = 1 - (1 - p)*x; history x = 1")
    ax = orbitau.diagram(model, x=("p", -1, 1.5)).plot()
    ax.plot([0], [1], "o")
    assert ax.get_ylim()[1] < 100
