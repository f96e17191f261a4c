"""Linear equations whose coefficients are Python functions."""
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose

import orbitau
from orbitau import Integral, LinearEquation, Term


def test_the_tent_equation(spectrum: orbitau.Spectrum) -> None:
    assert abs(spectrum.multipliers[0] - 2.0124695821527578) <= spectrum.errors[0] < 1e-10
    assert spectrum.stability == "unstable"


def test_a_coefficient_is_called_on_arrays() -> None:
    sizes = []

    def rate(t: Any) -> Any:
        sizes.append(t.size)
        return np.cos(t)**2 - 1

    found = orbitau.multipliers(LinearEquation(period=np.pi, terms=[Term(rate)]))
    assert_allclose(found.multipliers, [np.exp(-np.pi / 2)], rtol=1e-12)
    assert len(sizes) < 50 < max(sizes)


def test_a_renewal_equation_with_a_kernel() -> None:
    """The quadratic renewal equation of Breda, Liessi and Vermiglio, around its exact orbit."""
    gamma = 4
    amplitude = np.sqrt(1 / 2 - 1 / gamma - np.pi / (2 * gamma**2) * (1 + np.pi / 4))

    def kernel(t: Any, lag: Any) -> Any:
        return -np.pi / 4 - gamma * amplitude * np.sin(np.pi / 2 * (t - lag))

    equation = LinearEquation(period=4, terms=[Integral(kernel, 1, 3)], renewal=[0])
    assert_allclose(orbitau.multipliers(equation).multipliers[:2], [1, -0.13546429565783],
                    atol=1e-10)


def stiffness(t: Any) -> Any:
    return -(3 + 2 * np.cos(t))


@pytest.mark.parametrize("terms", [
    [Term(1, equation=0, state=1), Term(stiffness, equation=1, state=0),
     Term(-0.2, equation=1, state=1), Term(-0.5, 2 * np.pi, equation=1, state=0)],
    [Term([[0, 1], [stiffness, -0.2]]), Term(np.array([[0, 0], [-0.5, 0]]), 2 * np.pi)],
    [Term(lambda t: [[0, 1], [stiffness(t), -0.2]]),
     Term(lambda t: np.array([[0 * t, 0 * t], [0 * t - 0.5, 0 * t]]), 2 * np.pi)],
], ids=["entries", "matrices", "functions"])
def test_a_system_agrees_with_its_model(terms: list[Term]) -> None:
    found = orbitau.multipliers(LinearEquation(period=2 * np.pi, states=2, terms=terms))
    model = orbitau.solve(orbitau.Model.bundled("mathieu"), tolerance=1e-10)
    assert_allclose(found.multipliers[:4], model.multipliers[:4], atol=1e-9)


@pytest.mark.parametrize("term", [
    Term(lambda t: np.nan * t), Term(lambda t: t[:1]), Term(lambda t: [t, t]), Term(lambda t: None),
    Term(lambda t: 1j * t), Term("t"), Term(np.inf), Term(1, delay=-1), Term(1, delay=np.nan),
    Term(1, equation=1, state=0), Term([[1, 2]]), Integral(1, 2, 1), Integral(1, 0, np.inf),
    Integral(lambda t, lag: np.nan, 0, 1), np.cos,
])
def test_a_bad_term_is_refused(term: Any) -> None:
    with pytest.raises(orbitau.InputError):
        orbitau.multipliers(LinearEquation(period=1, terms=[term]))


@pytest.mark.parametrize("calls", [0, 1, 3])
@pytest.mark.parametrize("kind", [RuntimeError, KeyboardInterrupt])
def test_an_exception_comes_back_as_it_is(kind: type[BaseException], calls: int) -> None:
    mine = kind("mine")
    answers = [-1] * calls

    def failing(*points: Any) -> float:
        if not answers:
            raise mine
        return answers.pop()

    for term in Term(failing, 1), Integral(failing, 0, 1):
        with pytest.raises(kind) as caught:
            orbitau.multipliers(LinearEquation(period=1, terms=[term]))
        assert caught.value is mine


def test_a_coefficient_may_be_the_row_of_an_orbit(logistic: orbitau.Model) -> None:
    solution = orbitau.solve(logistic)
    y, r = solution.orbit, solution.parameters["r"]
    equation = orbitau.LinearEquation(period=y.period, terms=[
        orbitau.Term(lambda t: r * (1 - y(t - 1))), orbitau.Term(lambda t: -r * y(t), delay=1)])
    found = orbitau.multipliers(equation, mesh=y.mesh)
    assert_allclose(found.multipliers[:2], solution.multipliers[:2], atol=1e-7)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_coefficient_may_be_numpys_matrix() -> None:
    term = orbitau.Term(np.matrix([[-1, 3], [0, -2]]))
    found = orbitau.multipliers(orbitau.LinearEquation(period=1, states=2, terms=[term]))
    assert_allclose(found.multipliers, np.exp([-1, -2]))
