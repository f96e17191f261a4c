"""Each function against closed forms, and against the program."""
import json
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import orbitau

#: From an independent computation, as in tests/support.hpp.
LOGISTIC_PERIOD, LOGISTIC_MULTIPLIER = 4.894139113085757, 1.8307057347999e-3


def test_solve(solution: orbitau.Solution) -> None:
    assert solution.period_error is not None
    assert abs(solution.period - np.pi) <= solution.period_error <= 1e-10 * np.pi
    assert solution.multipliers.dtype == np.complex128 and solution.errors.dtype == np.float64
    assert (abs(solution.multipliers - [1, np.exp(-np.pi / 2)]) <= solution.errors).all()
    assert solution.trivial.tolist() == [True, False] and not solution.essential.any()
    assert solution.dominant == solution.multipliers[1]
    assert (solution.stability, solution.unstable, solution.shortfall) == ("stable", 0, "")
    assert solution.parameters == {"p": 0.25, "w": 2}
    assert solution.discretization.method == "pw"


def test_an_orbit_is_a_function_of_time(solution: orbitau.Solution) -> None:
    times = np.linspace(-7, 7, 29)
    x, y = solution.orbit(times)
    assert_allclose(x + 1j * y, complex(*solution.orbit(0)) * np.exp(2j * times), atol=1e-7)
    assert_allclose(solution.orbit.maxima, [0.5, 0.5], atol=1e-7)
    assert_allclose(solution.orbit(times[::-2]), solution.orbit(times)[:, ::-2])
    assert solution.orbit([]).shape == (2, 0)
    assert solution.orbit([[1, 2, 3]]).shape == (2, 1, 3)
    assert solution.orbit.mesh[[0, -1]].tolist() == [0, solution.period]


def test_the_trivial_eigenfunction_is_tangent_to_the_orbit(solution: orbitau.Solution) -> None:
    along, across = (solution.eigenfunctions * solution.orbit(solution.eigenfunction_times)).sum(1)
    assert abs(along).max() < 1e-6 and abs(across).min() > 0.05


@pytest.mark.parametrize("period", [None, np.pi])
def test_arrays_are_a_start(period: float | None) -> None:
    unstable = orbitau.Model.from_text("x' = (x^2 + y^2 - 1)*x - 2*y; y' = (x^2 + y^2 - 1)*y + 2*x")
    times = np.linspace(0, 7, 200)
    values = 1.02 * np.stack([np.cos(2 * times), np.sin(2 * times)], axis=1).T
    start = orbitau.Orbit.from_arrays(unstable, times, values, period)
    found = orbitau.solve(unstable, from_orbit=start)
    assert found.stability == "unstable"
    assert_allclose(found.multipliers[0], np.exp(2 * np.pi), rtol=1e-8)


def test_files(circle: orbitau.Model, solution: orbitau.Solution, tmp_path: Path) -> None:
    solution.orbit.save(tmp_path / "orbit.json")
    assert json.loads((tmp_path / "orbit.json").read_text()) == solution.orbit.to_dict()
    orbit = orbitau.Orbit.from_file(circle.with_parameters(p=1), tmp_path / "orbit.json")
    assert orbit.model.parameters["p"] == 0.25
    orbit.profile().to_csv(tmp_path / "orbit.csv")
    assert_allclose(orbitau.Orbit.from_file(circle, tmp_path / "orbit.csv").period, np.pi, 1e-3)


def test_equilibrium(equilibrium: orbitau.Equilibrium) -> None:
    assert equilibrium.state == {"x": 0, "y": 0}
    assert_allclose(equilibrium.roots, [0.25 + 2j, 0.25 - 2j], atol=1e-12)
    assert (equilibrium.stability, equilibrium.unstable) == ("unstable", 2)


def test_simulate(series: orbitau.TimeSeries) -> None:
    assert_allclose(series.times, np.linspace(0, 5, 11))
    radius = np.sqrt(0.25 / (1 + (0.25 / 0.09 - 1) * np.exp(-0.5 * series.times)))
    assert_allclose(series["x"] + 1j * series["y"], radius * np.exp(2j * series.times), atol=1e-7)


def test_continue_branch(branch: orbitau.Branch, tmp_path: Path) -> None:
    assert branch.stop == "reached" and branch.values[-1] == 0.5 and 0.3 in branch.values
    assert_allclose(branch.periods, np.pi, rtol=1e-6)
    assert_allclose(branch.maxima**2, [branch.values] * 2, atol=1e-4)
    assert_allclose(branch.multipliers[1:, 1], np.exp(-2 * np.pi * branch.values[1:]), atol=1e-6)
    assert (branch.stability[1:] == "stable").all()
    hopf, = branch.events
    assert (hopf.type, hopf.criticality) == ("hopf", "supercritical") and abs(hopf.value) < 1e-10
    assert branch.solutions[3].orbit.model.parameters["p"] == branch.values[3]
    branch.save_orbits(tmp_path)
    assert len(list(tmp_path.glob("point-*.json"))) == len(branch)


def test_diagram(diagram: orbitau.Diagram) -> None:
    assert [each.kind for each in diagram.branches] == ["equilibrium", "orbit"]
    rest, orbits = diagram.equilibrium_branches[0], diagram.orbit_branches[0]
    assert_allclose(rest.roots[:, 0], rest.values + 2j, atol=1e-10)
    assert [event.type for event in rest.events] == ["hopf"]
    assert orbits.parent == 0 and orbits.stops == ["hopf", "range"]
    assert_allclose(orbits.minima[0]**2, orbits.values, atol=1e-4)


def test_curves(plane: orbitau.Diagram) -> None:
    hopf, = plane.curves
    assert (hopf.kind, hopf.type) == ("equilibrium", "hopf") and 1.1 in hopf.y
    assert_allclose(hopf.x * hopf.y, np.pi / 2, rtol=1e-8)
    assert_allclose(hopf.periods, 4 * hopf.y, rtol=1e-8)


def test_chart(chart: orbitau.Chart) -> None:
    assert_allclose(chart.radius, np.exp(-4 * np.pi * chart.x / chart.y[:, None]), atol=1e-6)
    assert chart.stability.shape == (2, 3) and (chart.stability == "stable").all()


def test_multipliers_of_a_model(logistic: orbitau.Model) -> None:
    orbit = orbitau.solve(logistic, tolerance=1e-10).orbit
    found = orbitau.multipliers(logistic, orbit=orbit, mesh="uniform", pieces=20, degree=10)
    assert found.discretization == ("pw", 20, 10, 201)
    assert_allclose([found.period, found.multipliers[1]], [LOGISTIC_PERIOD, LOGISTIC_MULTIPLIER],
                    atol=1e-7)
    with pytest.warns(orbitau.OrbitauWarning, match="too coarse") as warned:
        orbitau.multipliers(logistic, orbit=orbit, method="tmn", degree=6)
    assert warned[0].filename == __file__


def test_compare(comparison: orbitau.Comparison) -> None:
    assert comparison.reference == pytest.approx(LOGISTIC_MULTIPLIER, abs=1e-8)
    assert set(comparison.methods) == {"pw", "tmn"}
    assert comparison.trivial_errors[comparison.nodes > 200].max() < 1e-6


def test_models_and_their_options(tmp_path: Path) -> None:
    assert orbitau.check(orbitau.Model.bundled("daphnia")).equation_class == "coupled"
    assert orbitau.Model.from_text(orbitau.models()["plant"].text).states == ["v", "w"]
    (tmp_path / "decay.ode").write_text("par lambda=1\nx'=-lambda*x\ndone\n", encoding="utf-16")
    model = orbitau.Model.from_file(tmp_path / "decay.ode", history={"x": np.float64(3)})
    faster = model.with_parameters({"lambda": 2})
    assert_allclose(orbitau.simulate(faster, 1).values[0, -1], 3 * np.exp(-2), rtol=1e-7)
    assert model.parameters == {"lambda": 1}


def test_the_program_prints_the_same() -> None:
    program = Path(orbitau.__file__).parents[2] / "bin" / "orbitau"  # in a build folder
    if not program.exists():
        program = Path(sysconfig.get_path("scripts"), "orbitau")
    command = [str(program), "solve", "logistic", "--set", "r=2"]
    found = orbitau.solve(orbitau.Model.bundled("logistic").with_parameters(r=2))
    assert subprocess.check_output(command, text=True) == f"{found}\n"
    assert json.loads(subprocess.check_output([*command, "--json"])) == found.to_dict()


def test_a_plane_names_its_regions() -> None:
    model = orbitau.Model.from_text("param p = 0.5, q = 1\nx' = p + q*x - x^3")
    plane = orbitau.diagram(model, x=("p", -1, 1), y=("q", -1, 2), orbits=False)
    counts = {region.stable_equilibria: region for region in plane.regions}
    assert sorted(counts) == [1, 2]
    assert 27*counts[2].x**2 < 4*counts[2].y**3
    assert counts[1].stable_orbits is None
