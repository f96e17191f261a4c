"""What is wrong raises, and what falls short warns."""
import inspect
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import orbitau

NONSENSE = [np.nan, -np.inf, 1j, "nonsense", b"\xff", [[np.nan]], {"nonsense": 1}, object(),
            10**400]
CALLS: list[tuple[Callable[..., object], dict[str, object]]] = [
    (orbitau.solve, {}), (orbitau.equilibrium, {}), (orbitau.check, {}), (orbitau.compare, {}),
    (orbitau.multipliers, {}), (orbitau.simulate, {"until": 1}),
    (orbitau.continue_branch, {"vary": "p", "to": 1}), (orbitau.diagram, {"x": ("p", 0, 1)}),
    (orbitau.chart, {"x": ("p", [1]), "y": ("w", [1])}),
    (orbitau.Orbit.from_arrays, {"times": range(20), "values": np.ones((2, 20))}),
]


@pytest.mark.parametrize("function, needed", CALLS, ids=[call[0].__name__ for call in CALLS])
def test_each_argument_refuses_nonsense(circle: orbitau.Model, function: Callable[..., object],
                                        needed: dict[str, object]) -> None:
    for name in inspect.signature(function).parameters:
        for value in NONSENSE:
            with pytest.raises(orbitau.InputError):
                function(**{"model": circle, **needed, name: value})
                pytest.fail(f"it took {name}={value!r}")


@pytest.mark.parametrize("call, words", [
    (lambda m: m.with_parameters(q=1), "'q'"),
    (lambda m: m.with_parameters(p=np.nan), "p has to be finite"),
    (lambda m: orbitau.solve(m, tolerance=2), "tolerance"),
    (lambda m: orbitau.solve(m, intervals=10**8), "limit"),
    (lambda m: orbitau.simulate(m, 1, samples=10**8), "limit"),
    (lambda m: orbitau.continue_branch(m, "p", 1, max_points=10**8), "limit"),
    (lambda m: orbitau.diagram(m, ("p", 1, 0)), "has to rise"),
    (lambda m: orbitau.diagram(m, ("p", 0, 1), only="hopf"), "^only .* goes with y"),
    (lambda m: orbitau.chart(m, ("p", 0, 1, 10**8), ("w", [1])), "cells"),
    (lambda m: orbitau.chart(m, ("p", []), ("w", [1])), "at least one"),
    (lambda m: orbitau.Orbit.from_arrays(m, range(20), np.ones((20, 2))), r"\(2, 20\)"),
    (lambda m: orbitau.Orbit.from_arrays(m, np.zeros(20), np.ones((2, 20))), "rise"),
    (lambda m: orbitau.Model.bundled("plnat"), "did you mean 'plant'"),
    (lambda m: orbitau.Model.from_file("no/such.dde"), "no/such.dde"),
    (lambda m: orbitau.Model.from_text("x' = -x\ny' = 2 +* x"), "model:2:"),
])
def test_the_message_names_the_fault(circle: orbitau.Model, call: Any, words: str) -> None:
    with pytest.raises(orbitau.InputError, match=words):
        call(circle)


def test_a_fault_in_a_file_has_its_place(tmp_path: Path) -> None:
    (tmp_path / "mine.dde").write_text("x' = -y")
    with pytest.raises(ValueError, match="mine.dde:1:7"):
        orbitau.Model.from_file(tmp_path / "mine.dde")


def test_an_orbit_refuses_what_are_no_times(solution: orbitau.Solution) -> None:
    for value in NONSENSE:
        with pytest.raises(orbitau.InputError):
            solution.orbit(value)  # type: ignore[arg-type]


def test_a_wrong_type_is_a_type_error_too() -> None:
    with pytest.raises(TypeError, match="from_text"):
        orbitau.solve("logistic")  # type: ignore[arg-type]


def test_no_result_raises(logistic: orbitau.Model) -> None:
    with pytest.raises(orbitau.NumericalError, match="equilibrium") as caught:
        orbitau.solve(logistic.with_parameters(r=1))
    assert "--" not in str(caught.value)
    assert type(pickle.loads(pickle.dumps(caught.value))) is orbitau.NumericalError


def test_a_message_names_the_function_and_not_the_command() -> None:
    locked = orbitau.Model.from_text("angle a, b; a' = 1 + sin(b - a); b' = 1.2 + sin(a - b)")
    with pytest.raises(orbitau.NumericalError, match=r"which orbitau\.equilibrium treats"):
        orbitau.solve(locked)


def test_a_shortfall_warns_at_the_callers_line() -> None:
    with pytest.warns(orbitau.ShortfallWarning) as warned:
        series = orbitau.simulate(orbitau.Model.from_text("x' = x^2; history x = 1"), 2)
    assert series.times[-1] <= 1
    assert (str(warned[0].message), warned[0].filename) == (series.shortfall, __file__)
