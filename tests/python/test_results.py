"""What all results can do: print, convert, pickle and plot."""
import inspect
import json
import pickle
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import orbitau

RESULTS = ["solution", "branch", "diagram", "plane", "chart", "equilibrium", "series",
           "comparison", "spectrum"]


@pytest.fixture(params=RESULTS)
def result(request: pytest.FixtureRequest) -> Any:
    return request.getfixturevalue(request.param)


@pytest.fixture(autouse=True)
def figures_are_closed() -> Iterator[None]:
    yield
    plt.close("all")


def copy_of(value: Any) -> Any:
    return pickle.loads(pickle.dumps(value))


def attributes(value: object) -> dict[str, Any]:
    found = {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
    return {name: each for name, each in found.items() if not inspect.ismethod(each)}


def test_a_pickled_result_is_the_same(result: Any) -> None:
    copy = copy_of(result)
    assert (str(copy), copy.to_csv()) == (str(result), result.to_csv())
    assert copy.to_dict() == result.to_dict() == json.loads(json.dumps(result.to_dict()))
    assert repr(attributes(copy)) == repr(attributes(result))


def test_the_parts_of_a_diagram_pickle(diagram: orbitau.Diagram, plane: orbitau.Diagram) -> None:
    parts = [*diagram.branches, *plane.curves, diagram.branches[1].events[0]]
    assert [repr(attributes(part)) for part in copy_of(parts)] == [
        repr(attributes(part)) for part in parts]


def test_a_pickled_orbit_is_exact(solution: orbitau.Solution) -> None:
    times = np.linspace(0, 3, 50)
    assert_array_equal(copy_of(solution.orbit)(times), solution.orbit(times))


def test_orbits_that_were_not_kept_pickle(circle: orbitau.Model) -> None:
    branch = orbitau.continue_branch(circle, "p", 0.3, keep_orbits=False)
    copy = copy_of(branch)
    assert_array_equal(copy.maxima, branch.maxima)
    with pytest.raises(orbitau.InputError, match="keep_orbits"):
        copy.solutions[1].orbit([0])


def test_a_pickled_model_needs_no_file_and_still_follows_its_defaults(tmp_path: Path) -> None:
    path = tmp_path / "model.dde"
    path.write_text("param a = 1, b = 2*a, c = 0\nx' = -b*x + c")
    pickled = pickle.dumps(orbitau.Model.from_file(path, history="x = 5").with_parameters(c=1))
    path.unlink()
    model = pickle.loads(pickled)
    assert model.with_parameters(a=3).parameters == {"a": 3, "b": 6, "c": 1}
    assert orbitau.simulate(model, 1).values[0, 0] == 5


def test_each_result_plots(result: Any) -> None:
    ax = plt.figure().add_subplot()
    assert result.plot(ax) is ax and ax.has_data() and ax.get_xlabel()
    ax.figure.canvas.draw()
    assert result.plot().figure is not ax.figure


def test_a_diagram_is_drawn_by_its_stability(diagram: orbitau.Diagram) -> None:
    lines = {line.get_label(): np.array(line.get_xydata()).T for line in diagram.plot().lines}
    assert set(lines) == {"stable equilibrium", "unstable equilibrium", "stable orbit",
                          "Hopf point"}
    assert_allclose([np.nanmax(lines["stable equilibrium"][0]),
                     np.nanmin(lines["unstable equilibrium"][0])], 0, atol=1e-9)
    assert_allclose(lines["stable orbit"][1]**2, lines["stable orbit"][0], atol=1e-4)


@pytest.mark.parametrize("text, least, most", [
    # Each x is an equilibrium at p = 1, and the orbits reach 2.8.
    ("param p = 0; x'' - (1 - x^2)*x'/2 + x = p*x(t - 1); history x = 1", 2, 4),
    ("param p = 0; x' = 1 - (1 - p)*x; history x = 1", 10, 100)])
def test_a_branch_to_infinity_leaves_the_rest_visible(text: str, least: float, most: float) -> None:
    found = orbitau.diagram(orbitau.Model.from_text(text), x=("p", -1, 1.5))
    assert max(each.maxima[0].max() for each in found.branches) > 1000
    assert least < found.plot().get_ylim()[1] < most


def test_a_charts_colours_have_ticks_on_both_sides_of_zero() -> None:
    model = orbitau.Model.from_text("param a = -1, b = 0; period 1; x' = (a + b)*x")
    bar = orbitau.chart(model, ("a", [-4, 0.1]), ("b", [0, 0.1])).plot().figure.axes[-1]
    assert min(bar.get_yticks()) < 0 < max(bar.get_yticks())


def test_all_that_is_public_has_a_docstring() -> None:
    for name in orbitau.__all__:
        assert getattr(orbitau, name).__doc__, name
