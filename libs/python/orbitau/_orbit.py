"""Solutions as functions of time: periodic ones, and time series."""
from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _plots
from ._arguments import Path, Reals, file_path, instance, positive, reals, vector
from ._calls import logged
from ._data import Column, Field, Table
from ._errors import InputError
from ._model import Model, handle_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class TimeSeries(Table):
    """Values at rising times. ``series["x"]`` is the row of one state."""

    _struct = "TimeSeries"
    times = Field[Reals]("An array of the times.")
    values = Column("values", np.float64, "An array of shape (states, times).")
    states = Field[list[str]]("The names of the rows of `values`.")
    shortfall = Field[str]('Why it ends early, or "".')

    def __getitem__(self, state: str) -> Reals:
        if instance("state", state, str) not in self.states:
            raise InputError(
                f"the model has no state '{state}'{_core.suggestion(state, self.states)}")
        row: Reals = self.values[self.states.index(state)]
        return row

    def __contains__(self, state: object) -> bool:
        return state in self.states

    def __repr__(self) -> str:
        return f"<orbitau.TimeSeries of shape {self.values.shape}>"

    def plot(self, ax: Axes | None = None, *, state: str | None = None) -> Axes:
        """Draws a state, an array or all against time. Returns the axes.

        An array of more than ten states is drawn as space against time.
        """
        return _plots.draw(self._handle, ax, state)


class Orbit:
    """A periodic solution, as a piecewise polynomial. Call it with times to get its values.

    A `Solution` has one. `from_arrays` and `from_file` make one as a start for `solve`.
    """

    _handle: _core.Orbit
    _model: Model

    def __init__(self, *arguments: object) -> None:
        raise TypeError("use Orbit.from_arrays, Orbit.from_file or a solution's orbit")

    @staticmethod
    def _of(handle: _core.Orbit, model: Model) -> Orbit:
        orbit = Orbit.__new__(Orbit)
        orbit._handle, orbit._model = handle, model
        return orbit

    @staticmethod
    def from_arrays(model: Model, times: ArrayLike, values: ArrayLike,
                    period: float | None = None) -> Orbit:
        """The last period of samples at rising times, which may be noisy.

        `values` has the shape (states, len(times)), or is one-dimensional for one state. Without
        a `period`, it is found from the samples. So is the advance of the model's angles, whose
        samples may keep growing, or be reduced to one turn.
        """
        handle, at = handle_of(model), vector("times", times)
        rows = np.atleast_2d(reals("values", values))
        if rows.shape != (wanted := (len(model.states), len(at))):
            raise InputError(f"values has the shape {rows.shape}, not (states, times) = {wanted}")
        length = 0 if period is None else positive("period", period)
        with logged():
            return Orbit._of(_core.Orbit.from_samples(handle, at, rows, length), model)

    @staticmethod
    def from_file(model: Model, path: Path) -> Orbit:
        """From an orbit that orbitau or DDE-BIFTOOL saved, or from columns of samples."""
        with logged():
            return Orbit._of(_core.Orbit.from_file(handle_of(model), file_path(path)), model)

    def save(self, path: Path) -> None:
        """Writes an orbit file, which `from_file` and the command line read."""
        with logged():
            self._handle.save(file_path(path))

    def __call__(self, times: ArrayLike) -> Reals:
        """The values at any times, in an array of shape (states, len(times)).

        One time gives the shape (states,). An angle gains its advance in each period.
        """
        at = reals("times", times)
        rows = self._handle.at(at.reshape(-1))
        return np.array(rows).reshape(len(rows), *at.shape)

    @property
    def model(self) -> Model:
        """With every parameter at its value for this orbit."""
        return self._model.with_parameters(dict(self._handle.model().parameters()))

    @property
    def states(self) -> list[str]:
        """The names of the rows."""
        return self._model.states

    @property
    def period(self) -> float:
        """In the model's unit of time."""
        return self._handle.period()

    @property
    def advance(self) -> dict[str, float]:
        """What each angle gains in a period, by name."""
        return dict(self._handle.advance())

    @property
    def rates(self) -> dict[str, float]:
        """The mean rate of each angle: its advance over the period."""
        return {name: gain / self.period for name, gain in self.advance.items()}

    @property
    def minima(self) -> Reals:
        """An array of each state's least value in the first period, without free rotations."""
        return self._handle.minima()

    @property
    def maxima(self) -> Reals:
        """An array of each state's greatest value, likewise."""
        return self._handle.maxima()

    @property
    def mesh(self) -> Reals:
        """The ends of the polynomial pieces, from 0 to the period."""
        return self._handle.mesh()

    @property
    def intervals(self) -> int:
        """The number of pieces."""
        return self._handle.intervals()

    @property
    def degree(self) -> int:
        """Of the polynomials."""
        return self._handle.degree()

    @property
    def rho(self) -> float:
        """The longest piece over the shortest."""
        return self._handle.rho()

    def profile(self) -> TimeSeries:
        """One period, at enough times to draw it."""
        return TimeSeries(self._handle.profile())

    def to_dict(self) -> dict[str, Any]:
        """What an orbit file holds."""
        document: dict[str, Any] = json.loads(self._handle.to_json())
        return document

    def plot(self, ax: Axes | None = None, *, state: str | None = None) -> Axes:
        """Draws one state or all over a period. Returns the axes."""
        return self.profile().plot(ax, state=state)

    def __repr__(self) -> str:
        return (f"<orbitau.Orbit of period {self.period:.10g}, "
                f"on {self.intervals} intervals of degree {self.degree}>")

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_orbit, (self._model, self._handle.pack())


def _restore_orbit(model: Model, numbers: Reals) -> Orbit:
    return Orbit._of(_core.Orbit.unpack(model._handle, numbers), model)
