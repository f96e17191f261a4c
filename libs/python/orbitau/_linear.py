"""`multipliers`, and linear equations whose coefficients are Python functions."""
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import (Fields, Reals, count_or_all, flag, instance, items, positive, real, reals,
                         vector, whole, whole_or_none)
from ._calls import OnProgress, watched
from ._commands import orbit_handle, run
from ._errors import InputError
from ._model import Model
from ._orbit import Orbit
from ._results import Solution, Spectrum

Coefficient: TypeAlias = Callable[..., Any] | ArrayLike | Sequence[Any]


@dataclass(frozen=True)
class Term:
    """coefficient(t) * y(t - delay).

    The coefficient is a number, or a function that is given an array of times within the period
    and returns an array of as many values.

    In a system, either name the `equation` and the `state` by their indices, or give a whole
    matrix: rows of such numbers and functions, or one function that returns rows of values.
    """

    coefficient: Coefficient
    delay: float = 0
    _: KW_ONLY
    equation: int | None = None
    state: int | None = None


@dataclass(frozen=True)
class Integral:
    """The integral of kernel(t, lag) * y(t - lag) over lag from min_lag to max_lag.

    The kernel is like a `Term`'s coefficient, but a function is given two arrays of one length.
    """

    kernel: Coefficient
    min_lag: float
    max_lag: float
    _: KW_ONLY
    equation: int | None = None
    state: int | None = None


@dataclass(frozen=True, kw_only=True)
class LinearEquation:
    """y'(t) = the sum of the terms, whose coefficients have a period.

    For a state whose index is listed under `renewal`, that sum is y(t) itself.
    """

    period: float
    terms: Sequence[Term | Integral]
    states: int = 1
    renewal: Sequence[int] = ()


def _checked(name: str, function: Callable[..., Any]) -> Callable[..., Reals]:
    def call(*points: Reals) -> Reals:
        values = reals(f"what {name} returns", function(*points))
        # An orbit of one state gives its values as one row.
        if values.shape not in ((), points[0].shape, (1, *points[0].shape)):
            raise InputError(
                f"{name} returns the shape {values.shape} for {len(points[0])} times")
        return np.full(points[0].shape, values)

    return call


def _square(name: str, matrix: object, size: int) -> list[tuple[Any, ...]]:
    form = f"a matrix of {size} by {size}"
    if isinstance(matrix, np.matrix):  # whose rows are matrices again
        matrix = np.asarray(matrix)
    return [items(name, row, form, size) for row in items(name, matrix, form, size)]


def _split(name: str, function: Callable[..., Any], size: int) -> list[list[Callable[..., Any]]]:
    """A function for each entry of a matrix, which share one call at the same points."""
    last_points: tuple[Reals, ...] = ()
    last_rows: list[tuple[Any, ...]] = []

    def entry(row: int, column: int) -> Callable[..., Any]:
        def call(*points: Reals) -> Any:
            nonlocal last_points, last_rows
            if not (last_points and all(map(np.array_equal, points, last_points))):
                last_points = tuple(each.copy() for each in points)
                last_rows = _square(f"what {name} returns", function(*points), size)
            return last_rows[row][column]

        return call

    return [[entry(row, column) for column in range(size)] for row in range(size)]


def _constant(value: float) -> Callable[..., float]:
    return lambda *points: value


def _entries(name: str, given: Any, term: Term | Integral, size: int) -> Iterator[Fields]:
    """The term's scalar parts, but for constant zeros."""
    entries: Iterable[tuple[int, int, Any]]
    is_scalar = size == 1 and not isinstance(given, (list, tuple)) and np.ndim(given) == 0
    if is_scalar or term.equation is not None or term.state is not None:
        indices = [0 if index is None and size == 1 else whole(f"{word} of {name}", index, 0)
                   for word, index in (("the equation", term.equation), ("the state", term.state))]
        entries = [(indices[0], indices[1], given)]
    else:
        rows = _split(name, given, size) if callable(given) else _square(name, given, size)
        entries = ((i, j, entry) for i, row in enumerate(rows) for j, entry in enumerate(row))
    for equation, state, entry in entries:
        if callable(entry) or real(name, entry) != 0:
            function = entry if callable(entry) else _constant(float(entry))
            yield {"equation": equation, "state": state, "vectorized": _checked(name, function)}


def _equation_fields(equation: LinearEquation) -> Fields:
    size = whole("states", equation.states)
    terms: list[Fields] = []
    integrals: list[Fields] = []
    for k, term in enumerate(items("terms", equation.terms, "a list")):
        if isinstance(term, Integral):
            lags = {"min_lag": real("min_lag", term.min_lag),
                    "max_lag": real("max_lag", term.max_lag)}
            parts = _entries(f"the kernel of term {k}", term.kernel, term, size)
            integrals += [part | lags for part in parts]
        else:
            delay = real("delay", instance(f"term {k}", term, Term).delay)
            parts = _entries(f"the coefficient of term {k}", term.coefficient, term, size)
            terms += [part | {"delay": delay} for part in parts]
    renewal = [whole("renewal", k, 0) for k in items("renewal", equation.renewal, "a list")]
    return {"period": positive("period", equation.period), "states": size, "terms": terms,
            "integrals": integrals, "renewal": renewal}


@overload
def multipliers(model: LinearEquation, *, mesh: ArrayLike | None = None, pieces: int | None = None,
                degree: int | None = None, count: int = 6,
                progress: OnProgress = None) -> Spectrum: ...


@overload
def multipliers(model: Model, *, mesh: Literal["orbit", "refined", "uniform"] | None = None,
                pieces: int | None = None, degree: int | None = None,
                count: int | Literal["all"] = 6, orbit: Orbit | Solution | None = None,
                method: Literal["pw", "tmn"] = "pw", eigenfunctions: int = 0,
                general: bool = False, progress: OnProgress = None) -> Solution: ...


def multipliers(model: Model | LinearEquation, *, mesh: ArrayLike | None = None,
                pieces: int | None = None, degree: int | None = None,
                count: int | Literal["all"] = 6, orbit: Orbit | Solution | None = None,
                method: str = "pw", eigenfunctions: int = 0, general: bool = False,
                progress: OnProgress = None) -> Spectrum:
    """The multipliers from a discretization of the monodromy operator that you choose.

    A `LinearEquation` gives a `Spectrum` by eigTMNpw, with errors from a finer discretization. A
    `Model` gives a `Solution`. For one to a tolerance, see `solve`.

    Args:
        model: A `LinearEquation` or a `Model`.
        mesh: For the first, the times within the period at which a coefficient has a kink or a
            jump, or the mesh of the orbit that it comes from. For the second, "orbit" (the
            default), "refined" or "uniform".
        pieces: The mesh is split into so many: by default 8 for a `LinearEquation`.
        degree: Of the operator's polynomials: by default 12, or the orbit's.
        count: At least this many multipliers, and always all the unstable ones.
        orbit: The model's orbit, which is taken as it is. Without it, one is solved for.
        method: "pw" for eigTMNpw, or for a model "tmn" for eigTMN.
        eigenfunctions, general, progress: As in `solve`; the first two for a model alone.
    """
    options: Fields = {"pieces": whole_or_none("pieces", pieces), "count": count_or_all(count),
                       "degree": whole_or_none("degree", degree)}
    for_models = {"orbit": orbit_handle("orbit", orbit), "method": instance("method", method, str),
                  "eigenfunctions": whole("eigenfunctions", eigenfunctions, 0),
                  "general": flag("general", general)}
    if not isinstance(model, LinearEquation):
        options |= for_models | {"mesh": None if mesh is None else instance("mesh", mesh, str)}
        return Solution(run(_core.discretize, model, options, progress), model)
    if orbit is not None or method != "pw" or eigenfunctions or general or count == "all":
        raise InputError("a LinearEquation takes only mesh, pieces, degree and a number for count")
    options["mesh"] = None if mesh is None else vector("mesh", mesh)
    with watched(progress) as tick:
        return Spectrum(_core.multipliers(_equation_fields(model), options, tick))
