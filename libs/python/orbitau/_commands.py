"""A function for each command that takes a model. `chart` and `multipliers` have their own files.

Each takes `progress`: a function that is given a `Progress` and may return False to stop the call,
or True or False for a line on standard error. By default a long call shows that line on a terminal
and in a notebook.
"""
from collections.abc import Callable, Iterable, Mapping
from typing import Literal

from numpy.typing import ArrayLike

from . import _core
from ._arguments import (Fields, by_name, count_or_all, flag, instance, items, near_hopf, positive,
                         positive_or_none, real, vector, whole, whole_or_none)
from ._branches import Branch, Diagram
from ._calls import OnProgress, logged, warn_if_short, watched
from ._errors import InputError
from ._model import Model, handle_of
from ._orbit import Orbit, TimeSeries
from ._results import Comparison, Description, Equilibria, Equilibrium, Solution


def run(function: Callable[[_core.Model, Fields, Callable[[Fields], bool]], _core.Result],
        model: Model, options: Fields, progress: OnProgress) -> _core.Result:
    with watched(progress) as tick:
        result = function(handle_of(model), options, tick)
    return warn_if_short(result)


def orbit_handle(name: str, orbit: object) -> _core.Orbit | None:
    if isinstance(orbit, Solution):
        orbit = orbit.orbit
    return None if orbit is None else instance(name, orbit, Orbit)._handle


def start_fields(from_orbit: object, from_hopf: object) -> Fields:
    if from_orbit is not None and from_hopf is not None:
        raise InputError("from_orbit and from_hopf exclude each other")
    return {"from": orbit_handle("from_orbit", from_orbit), "from_hopf": near_hopf(from_hopf)}


def _accuracy(tolerance: object, intervals: object, degree: object, count: object,
              general: object) -> Fields:
    return {"tolerance": positive("tolerance", tolerance),
            "intervals": whole_or_none("intervals", intervals),
            "degree": whole_or_none("degree", degree), "count": count_or_all(count),
            "general": flag("general", general)}


def _limits(max_step: object, max_period: object, max_points: object, switches: object,
            keep_orbits: object) -> Fields:
    return {"max_step": positive_or_none("max_step", max_step),
            "max_period": positive_or_none("max_period", max_period),
            "max_points": whole_or_none("max_points", max_points),
            "switches": whole("switches", switches, 0),
            "keep_orbits": flag("keep_orbits", keep_orbits)}


def _rising(name: str, low: object, high: object) -> tuple[float, float]:
    ends = real(f"the start of {name}", low), real(f"the end of {name}", high)
    if ends[0] >= ends[1]:
        raise InputError(f"the range of {name} is empty; it has to rise")
    return ends


def _box(box: object) -> list[Fields]:
    ranges = []
    for state, ends in by_name("box", {} if box is None else box).items():
        low, high = _rising(f"{state} in box", *items(f"{state} in box", ends, "(low, high)", 2))
        ranges.append({"state": state, "min": low, "max": high})
    return ranges


def _marks(model: Model, at: object, varied: list[str]) -> list[list[float]]:
    """The values of `at` for each parameter that varies. Plain values are the first one's."""
    name_of = handle_of(model).parameter_name
    marks: dict[str, list[float]] = {name_of(name): [] for name in varied}
    if len(marks) < len(varied):
        raise InputError("x and y need different parameters")
    given = by_name("at", at) if isinstance(at, Mapping) else {varied[0]: () if at is None else at}
    for name, values in given.items():
        if name_of(name) not in marks:
            raise InputError(f"at: {name} does not vary here")
        marks[name_of(name)] += list(vector("at", values))
    return list(marks.values())


def solve(model: Model, *, tolerance: float = 1e-8, count: int | Literal["all"] = 6,
          relative: bool = False, from_orbit: Orbit | Solution | None = None,
          from_hopf: Mapping[str, float] | None = None, eigenfunctions: int = 0,
          intervals: int | None = None, degree: int | None = None, general: bool = False,
          progress: OnProgress = None) -> Solution:
    """A periodic orbit, its Floquet multipliers with their errors, and its stability.

    Without `from_orbit` or `from_hopf`, the orbit comes from a simulation of the model's history.

    Args:
        model: The equations and their parameters.
        tolerance: The wanted error: relative for the period, and times max(1, abs(mu)) for each
            multiplier.
        count: At least this many multipliers, and always all the unstable ones.
        relative: Hold the tolerance relative to each multiplier, however small.
        from_orbit: Start from this orbit, which may belong to other values of the parameters.
        from_hopf: Follow the branch from the Hopf point nearest to this value: {"tau": 0.5}.
        eigenfunctions: Also compute those of so many leading multipliers.
        intervals: A fixed number of intervals, in place of the tolerance.
        degree: Of the orbit's polynomials.
        general: Use sparse LU and dense eigenvalues, to check or to time the fast path.
        progress: A function that is given a `Progress` and may return False to stop the call,
            or whether to show a line of progress.

    Raises:
        InputError: The model or an argument is wrong.
        NumericalError: No orbit was found. One that falls short of the tolerance is returned
            with its `shortfall`, and warns.
    """
    options = _accuracy(tolerance, intervals, degree, count, general) | {
        **start_fields(from_orbit, from_hopf), "relative": flag("relative", relative),
        "eigenfunctions": whole("eigenfunctions", eigenfunctions, 0)}
    return Solution(run(_core.solve, model, options, progress), model)


def equilibrium(model: Model, *, tolerance: float = 1e-6, count: int = 6,
                progress: OnProgress = None) -> Equilibrium:
    """The equilibrium nearest to the model's guess, its characteristic roots and its stability.

    Args:
        model: The equations and their parameters.
        tolerance: The error that each root may have, times max(1, abs(root)).
        count: At least this many of the rightmost roots, and always all the unstable ones.
        progress: As in `solve`.
    """
    options = {"tolerance": positive("tolerance", tolerance), "count": whole("count", count)}
    return Equilibrium(run(_core.equilibrium, model, options, progress))


def all_equilibria(model: Model, *, box: Mapping[str, tuple[float, float]] | None = None,
                   tolerance: float = 1e-6, count: int = 6,
                   progress: OnProgress = None) -> Equilibria:
    """Every equilibrium that a search finds, and whether that search was exhaustive.

    Args:
        model: The equations and their parameters.
        box: Where to search: {"x": (0, 5)}. A state without a range is searched on its history's
            side if the equations preserve its sign, over one turn if they are periodic in it, and
            otherwise everywhere.
        tolerance, count, progress: As in `equilibrium`.
    """
    roots = {"tolerance": positive("tolerance", tolerance), "count": whole("count", count)}
    options = {"roots": roots, "box": _box(box)}
    return Equilibria(run(_core.all_equilibria, model, options, progress))


def simulate(model: Model, until: float, *, tolerance: float = 1e-9, samples: int | None = None,
             progress: OnProgress = None) -> TimeSeries:
    """The solution from the model's history.

    Args:
        model: The equations and their parameters.
        until: The last time.
        tolerance: The relative error of a step.
        samples: The number of equally spaced times; by default enough to draw the solution.
        progress: As in `solve`.
    """
    options = {"until": positive("until", until), "tolerance": positive("tolerance", tolerance),
               "samples": whole_or_none("samples", samples, 2)}
    return TimeSeries(run(_core.simulate, model, options, progress))


def continue_branch(model: Model, vary: str, to: float, *,
                    from_orbit: Orbit | Solution | None = None,
                    from_hopf: Mapping[str, float] | None = None,
                    at: ArrayLike | Mapping[str, ArrayLike] | None = None,
                    within: tuple[float, float] | None = None, switches: int = 0,
                    max_step: float | None = None, max_period: float | None = None,
                    max_points: int | None = None, keep_orbits: bool = True,
                    tolerance: float = 1e-6, count: int | Literal["all"] = 6,
                    intervals: int | None = None, degree: int | None = None,
                    general: bool = False, progress: OnProgress = None) -> Branch:
    """A branch of orbits in one parameter, with their stability and the bifurcations.

    Args:
        model: The equations. The branch starts at their parameters, unless at a Hopf point.
        vary: The name of the parameter.
        to: Its value at which the branch is to end.
        from_orbit: Start from this orbit, in place of a simulation.
        from_hopf: Start at the Hopf point nearest to this value: {"tau": 0.5}.
        at: There is a point at exactly these values, at every passage.
        within: Stop on the edge of this range, where the parameter leaves it.
        switches: Take the doubled branch at each of so many period doublings.
        max_step: The largest change of the parameter in a step.
        max_period: Stop when the period passes this.
        max_points: Stop after this many points.
        keep_orbits: Without it only the events and the last orbit can be evaluated, which saves
            memory.
        tolerance, count, intervals, degree, general, progress: As in `solve`.
    """
    options = _limits(max_step, max_period, max_points, switches, keep_orbits) | {
        "vary": instance("vary", vary, str), "to": real("to", to),
        "at": _marks(model, at, [vary])[0],
        "solve": _accuracy(tolerance, intervals, degree, count, general)
        | start_fields(from_orbit, from_hopf)}
    if within is not None:
        options["within"] = _rising("within", *items("within", within, "(low, high)", 2))
    return Branch(run(_core.continue_branch, model, options, progress), model)


def _range(name: str, value: object) -> Fields:
    parameter, *ends = items(name, value, "(name, low, high)", 3)
    low, high = _rising(name, *ends)
    return {"parameter": instance(f"the name in {name}", parameter, str), "min": low, "max": high}


def diagram(model: Model, x: tuple[str, float, float], y: tuple[str, float, float] | None = None,
            *, at: ArrayLike | Mapping[str, ArrayLike] | None = None, switches: int = 2,
            orbits: bool = True, only: str | Iterable[str] | None = None,
            box: Mapping[str, tuple[float, float]] | None = None, effort: float = 1,
            from_orbit: Orbit | Solution | None = None, threads: int | None = None,
            max_step: float | None = None, max_period: float | None = None,
            max_points: int | None = None, keep_orbits: bool = True, tolerance: float = 1e-6,
            count: int | Literal["all"] = 6, intervals: int | None = None,
            degree: int | None = None, general: bool = False,
            progress: OnProgress = None) -> Diagram:
    """The whole bifurcation diagram in one parameter, or its curves in two.

    It follows the equilibria, the orbits from each Hopf point, the orbit that a simulation finds,
    and the branches that leave them.

    Args:
        model: The equations and their parameters.
        x: The parameter's name and range: ("tau", 0.1, 2).
        y: With it, each bifurcation at the model's value of y is followed as a curve in the box.
        at: There is a point at exactly these values of x, or of either: {"n": [8, 10]}.
        switches: Generations of branches from period doublings and branch points of orbits.
        orbits: False for the equilibria and their curves alone.
        only: Curves of these types alone: "hopf", "fold", "branch-point", "period-doubling" and
            "torus".
        box: Where to search for further solutions: {"x": (0, 5)}.
        effort: A factor on the work that may be spent. With 0, only what leads from the model's
            own start and first line is followed.
        from_orbit: An orbit in place of the simulation's.
        threads: By default all cores. The result is the same with any number.
        max_step, max_period, max_points, keep_orbits: As in `continue_branch`, for each branch.
        tolerance, count, intervals, degree, general, progress: As in `solve`.
    """
    ranges = {"x": _range("x", x)} | ({} if y is None else {"y": _range("y", y)})
    varied = [each["parameter"] for each in ranges.values()]
    for each, marks in zip(ranges.values(), _marks(model, at, varied)):
        each["at"] = marks
    types = () if only is None else (only,) if isinstance(only, str) else only
    options = _limits(max_step, max_period, max_points, switches, keep_orbits) | {
        **ranges, "orbits": flag("orbits", orbits), "threads": whole_or_none("threads", threads),
        "box": _box(box), "effort": real("effort", effort),
        "only": [instance("a type in only", each, str) for each in items("only", types, "a list")],
        "solve": _accuracy(tolerance, intervals, degree, count, general)
        | start_fields(from_orbit, None)}
    return Diagram(run(_core.diagram, model, options, progress), model)


def compare(model: Model, *, orbit: Orbit | Solution | None = None, intervals: int | None = None,
            degree: int | None = None, progress: OnProgress = None) -> Comparison:
    """eigTMN beside eigTMNpw on the same orbit, from about 30 to 300 nodes.

    Args:
        model: The equations and their parameters.
        orbit: It is taken as it is. Without it, one is solved for.
        intervals, degree: The sizes of that one; 30 and 6 by default.
        progress: As in `solve`.
    """
    options = {"orbit": orbit_handle("orbit", orbit), "degree": whole_or_none("degree", degree),
               "intervals": whole_or_none("intervals", intervals)}
    return Comparison(run(_core.compare, model, options, progress))


def check(model: Model) -> Description:
    """What was understood of a model: its class, its delays and its linearization."""
    with logged():
        return Description(_core.describe(handle_of(model)))
