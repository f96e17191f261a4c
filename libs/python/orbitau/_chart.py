"""Stability charts, on threads or row by row on an executor."""
from __future__ import annotations

import concurrent.futures
import time
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _plots
from ._arguments import (Fields, Reals, instance, items, positive, real, refuse_type, vector,
                         whole, whole_or_none)
from ._calls import OnProgress, warn_if_short, watched
from ._commands import run, start_fields
from ._data import Column, Field, Table
from ._errors import InputError, InputTypeError
from ._model import Model, handle_of
from ._orbit import Orbit
from ._results import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Axis: TypeAlias = tuple[str, float, float, int] | tuple[str, ArrayLike]


class Chart(Table):
    """The stability of an orbit, or of a linear model, on a grid of two parameters."""

    _struct = "Chart"
    failed = Field[int]("The number of cells without a result.")
    shortfall = Field[str]('Why they have none, or "".')
    radius = Column(
        "radius", np.float64,
        "The largest nontrivial modulus, in an array of shape (y, x); NaN without a result.")
    stability = Column(
        "stability", np.str_,
        'The verdict of each cell, in the same shape: "stable", "unstable" or "undecided".')

    @property
    def x_name(self) -> str:
        """The parameter that changes along a row."""
        return str(self._fields["x"]["parameter"])

    @property
    def y_name(self) -> str:
        """The parameter that changes from row to row."""
        return str(self._fields["y"]["parameter"])

    @cached_property
    def x(self) -> Reals:
        """Its value in each column."""
        return np.array(self._fields["x"]["values"])

    @cached_property
    def y(self) -> Reals:
        """Its value in each row."""
        return np.array(self._fields["y"]["values"])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the radius in colours, with the boundary of stability. Returns the axes."""
        return _plots.draw(self._handle, ax)


def _axis(name: str, given: object) -> Fields:
    parameter, *rest = items(name, given, "(name, low, high, count) or (name, values)", 2, 4)
    if len(rest) == 1:
        values = vector(f"the values of {name}", rest[0])
    elif whole(f"the count of {name}", rest[2]) > _core.most_chart_cells:
        raise InputError(f"a chart has at most {_core.most_chart_cells} cells")
    else:
        values = np.linspace(real(f"the start of {name}", rest[0]),
                             real(f"the end of {name}", rest[1]), int(rest[2]))
    return {"parameter": instance(f"the name in {name}", parameter, str), "values": values}


def _chart_row(model: Model, options: Fields, y: float, start: Orbit | None) -> Fields:
    """The task that an executor is given."""
    row = options | {"y": options["y"] | {"values": [y]}, "starts": [start and start._handle]}
    with watched(False) as tick:
        return _core.chart(model._handle, row, tick).fields()


def _joined(options: Fields, rows: list[Fields | None]) -> Fields:
    """The whole chart from its rows, some of which an interruption may have left out."""
    width = len(options["x"]["values"])
    missing = {"radius": [np.full(width, np.nan)], "stability": [["undecided"] * width],
               "failed": width, "first_failure": ""}
    parts: list[Fields] = [row or missing for row in rows]
    failed = sum(part["failed"] for part in parts)
    first = next((part["first_failure"] for part in parts if part["first_failure"]), "")
    cells = f"{failed} of {width * len(rows)} cells"
    shortfall = (f"interrupted, with {cells} missing" if None in rows
                 else f"{cells} have no result; one is {first}" if failed else "")
    return {"x": options["x"], "y": options["y"], "failed": failed, "first_failure": first,
            "radius": [part["radius"][0] for part in parts], "shortfall": shortfall,
            "stability": [part["stability"][0] for part in parts]}


def _on_executor(executor: concurrent.futures.Executor, model: Model, options: Fields,
                 tick: Callable[[Fields], bool]) -> _core.Result:
    seconds_between_ticks = 0.05
    began = time.monotonic()
    starts = _core.chart_starts(handle_of(model), options, tick)
    shared = {name: options[name] | {"parameter": model._handle.parameter_name(
        options[name]["parameter"])} for name in "xy"} | {"tolerance": options["tolerance"]}
    futures: list[concurrent.futures.Future[Fields]] = []
    try:
        for y, start in zip(options["y"]["values"], starts):
            orbit = None if start is None else Orbit._of(start, model)
            futures.append(executor.submit(_chart_row, model, shared, float(y), orbit))
        waiting = set(futures)
        while waiting and tick({"activity": f"row {len(futures) - len(waiting)} of {len(futures)}",
                                "seconds": time.monotonic() - began}):
            done, waiting = concurrent.futures.wait(waiting, seconds_between_ticks,
                                                    concurrent.futures.FIRST_EXCEPTION)
            for future in done:
                future.result()
        rows = [None if future in waiting else future.result() for future in futures]
        return _core.Result("Chart", _joined(shared, rows))
    finally:
        for future in futures:
            future.cancel()


def chart(model: Model, x: Axis, y: Axis, *, tolerance: float = 1e-6,
          from_orbit: Orbit | Solution | None = None, from_hopf: Mapping[str, float] | None = None,
          threads: int | None = None, executor: concurrent.futures.Executor | None = None,
          progress: OnProgress = None) -> Chart:
    """The largest nontrivial multiplier and the verdict on a grid of two parameters.

    The orbit is continued from cell to cell. A linear model with a period needs none.

    Args:
        model: The equations. The first orbit is the one at their own parameters.
        x, y: Each is (name, low, high, count) for equally spaced values, or (name, values).
        tolerance, from_orbit, from_hopf, progress: As in `solve`.
        threads: By default all cores. The result is the same with any number.
        executor: In place of threads, any `concurrent.futures.Executor`, such as a Dask client's
            ``get_executor()``. Each row is a task, and the result is again the same. This process
            first finds the orbit from which each row begins.
    """
    options: Fields = {"x": _axis("x", x), "y": _axis("y", y),
                       **start_fields(from_orbit, from_hopf),
                       "tolerance": positive("tolerance", tolerance),
                       "threads": whole_or_none("threads", threads)}
    if executor is None:
        return Chart(run(_core.chart, model, options, progress))
    if threads is not None:
        raise InputError("threads and executor exclude each other")
    if isinstance(executor, type):
        raise InputTypeError(f"executor has to be an instance, as in {executor.__name__}()")
    # A Dask client has a submit of its own, whose futures are of another kind.
    pool: Any = executor.get_executor() if hasattr(executor, "get_executor") else executor
    if not hasattr(pool, "submit"):
        refuse_type("executor", "a concurrent.futures.Executor", executor)
    with watched(progress) as tick:
        result = _on_executor(pool, model, options, tick)
    return Chart(warn_if_short(result))
