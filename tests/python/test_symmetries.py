"""Angles and conserved quantities, against closed forms."""
import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import orbitau

# It turns in the time 2 pi / sqrt(w^2 - 1).
ADLER = orbitau.Model.from_text("param w = -1.25\nangle x\nx' = w - sin(x)")
# It rotates steadily at the rates r with w = r + k sin(3 r).
FEEDBACK = orbitau.Model.from_text("param w = 0, k = 1\nangle a\na' = w + k*sin(a(t - 3) - a)")


def test_an_orbit_keeps_its_advance(tmp_path: Path) -> None:
    solution = orbitau.solve(ADLER)
    assert solution.advance == solution.to_dict()["advance"] == {"x": -2*np.pi}
    assert solution.orbit.rates == pytest.approx({"x": -0.75})
    solution.orbit.save(tmp_path / "orbit.json")
    for orbit in (pickle.loads(pickle.dumps(solution)).orbit,
                  orbitau.Orbit.from_file(ADLER, tmp_path / "orbit.json")):
        assert orbit.advance == solution.advance
        assert orbit(1 + 3*orbit.period) == pytest.approx(solution.orbit(1) - 6*np.pi)


@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize("period", [None, 8.0])
def test_arrays_show_the_advance(wrapped: bool, period: float | None) -> None:
    times = np.linspace(0, 20, 200)
    sketch = -2*np.pi*times/8
    start = orbitau.Orbit.from_arrays(ADLER, times, sketch % (2*np.pi) if wrapped else sketch,
                                      period=period)
    assert start.advance == {"x": -2*np.pi}
    assert orbitau.solve(ADLER, from_orbit=start).period == pytest.approx(2*np.pi/0.75)


def test_a_branch_has_advances_and_rates() -> None:
    branch = orbitau.continue_branch(ADLER, vary="w", to=-2)
    assert (branch.advances["x"] == -2*np.pi).all()
    assert branch.rates["x"] == pytest.approx(-np.sqrt(branch.values**2 - 1))
    axes = branch.plot()
    assert axes.get_ylabel() == "mean rate of x"
    assert np.nanmin(axes.lines[0].get_ydata()) == pytest.approx(-np.sqrt(3))
    plt.close("all")


def test_a_steady_rotation_has_a_trivial_root() -> None:
    found = orbitau.equilibrium(FEEDBACK.with_parameters(w=0.1 + np.sin(0.3)))
    for rotation in found, pickle.loads(pickle.dumps(found)):
        assert rotation.rates == pytest.approx({"a": 0.1})
        assert list(rotation.roots[rotation.trivial]) == [0]
        assert rotation.stability == "stable"
    assert [line.get_label() for line in found.plot().lines][1:] == ["stable", "trivial"]
    plt.close("all")


def test_diagrams_have_rates() -> None:
    diagram = orbitau.diagram(FEEDBACK, x=("w", 0, 2), orbits=False)
    assert diagram.equilibrium_branches
    for branch in diagram.equilibrium_branches:
        rates = branch.rates["a"]
        assert rates + np.sin(3*rates) == pytest.approx(branch.values, abs=1e-9)
    assert diagram.plot().get_ylabel() == "mean rate of a"
    plane = orbitau.diagram(FEEDBACK, x=("w", 0, 2), y=("k", 0.2, 1.2), orbits=False)
    assert plane.curves
    for curve in pickle.loads(pickle.dumps(plane)).curves:
        assert 3*curve.y*np.cos(3*curve.rates["a"]) == pytest.approx(-1)
    plt.close("all")


def test_a_law_is_named_checked_and_divided_out() -> None:
    text = "param k = 1\nx' = y - x\ny' = k*x - y\nhistory x = 3\n"
    line, = orbitau.check(orbitau.Model.from_text(text)).hints
    model = orbitau.Model.from_text(text + line)
    described = orbitau.check(model)
    assert (described.conserved, described.hints) == (["x + y = 3"], [])
    assert (described.angles, described.free_advances) == ([], 0)
    assert (orbitau.check(FEEDBACK).angles, orbitau.check(FEEDBACK).free_advances) == (["a"], 1)
    rest = orbitau.equilibrium(model)
    assert rest.values == pytest.approx([1.5, 1.5])
    assert rest.roots[~rest.trivial] == pytest.approx([-2])
    with pytest.raises(orbitau.InputError, match="its drift is"):
        orbitau.equilibrium(model.with_parameters(k=1.001))
