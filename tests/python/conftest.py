"""Models and results that several tests use. They test the orbitau that Python imports."""
import os

import pytest

import orbitau

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(scope="session")
def circle() -> orbitau.Model:
    """Its orbit is sqrt(p)*(cos(w*t), sin(w*t)), with the multipliers 1 and exp(-4*pi*p/w)."""
    return orbitau.Model.from_text("""
        param p = 0.25, w = 2
        x' = (p - x^2 - y^2)*x - w*y
        y' = (p - x^2 - y^2)*y + w*x
        history x = 0.3, y = 0
        equilibrium x = 0, y = 0""")


@pytest.fixture(scope="session")
def logistic() -> orbitau.Model:
    """Its equilibrium 1 has a Hopf point at r*tau = pi/2."""
    return orbitau.Model.from_text("""
        param r = 2.3, tau = 1
        y' = r*y*(1 - y(t - tau))
        history y = 0.5
        equilibrium y = 1""")


@pytest.fixture(scope="session")
def solution(circle: orbitau.Model) -> orbitau.Solution:
    return orbitau.solve(circle, tolerance=1e-10, eigenfunctions=2)


@pytest.fixture(scope="session")
def branch(circle: orbitau.Model) -> orbitau.Branch:
    return orbitau.continue_branch(circle, vary="p", to=0.5, from_hopf={"p": 0.1}, at=[0.3])


@pytest.fixture(scope="session")
def diagram(circle: orbitau.Model) -> orbitau.Diagram:
    return orbitau.diagram(circle, x=("p", -0.2, 0.5))


@pytest.fixture(scope="session")
def plane(logistic: orbitau.Model) -> orbitau.Diagram:
    return orbitau.diagram(logistic, x=("r", 1, 3), y=("tau", 0.8, 1.2), orbits=False,
                           at={"tau": 1.1})


@pytest.fixture(scope="session")
def chart(circle: orbitau.Model) -> orbitau.Chart:
    return orbitau.chart(circle, x=("p", 0.1, 0.3, 3), y=("w", [2, 3]))


@pytest.fixture(scope="session")
def equilibrium(circle: orbitau.Model) -> orbitau.Equilibrium:
    return orbitau.equilibrium(circle)


@pytest.fixture(scope="session")
def series(circle: orbitau.Model) -> orbitau.TimeSeries:
    return orbitau.simulate(circle, until=5, samples=11)


@pytest.fixture(scope="session")
def comparison(logistic: orbitau.Model) -> orbitau.Comparison:
    return orbitau.compare(logistic)


@pytest.fixture(scope="session")
def spectrum() -> orbitau.Spectrum:
    tent = orbitau.LinearEquation(period=2, terms=[orbitau.Term(lambda t: 1 - abs(t - 1), delay=1)])
    return orbitau.multipliers(tent, mesh=[1])
