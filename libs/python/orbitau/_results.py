"""The results at one value of the parameters."""
from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core, _plots
from ._arguments import Complexes, Fields, Reals
from ._data import Field, Result, Table, column
from ._orbit import Orbit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Stability: TypeAlias = Literal["stable", "unstable", "undecided"]


class Spectrum(Table):
    """Floquet multipliers, and the verdict on stability that they give."""

    _struct = "Spectrum"
    stability = Field[Stability]('"stable", "unstable" or "undecided".')
    unstable = Field[int]("The number of nontrivial multipliers outside the unit circle.")
    reason = Field[str]('Why the stability is undecided, or "".')
    essential_radius = Field[float]("Of the essential spectrum; 0 if there is none.")

    @cached_property
    def multipliers(self) -> Complexes:
        """A complex array, by falling modulus."""
        return column(self._fields["multipliers"], "value", np.complex128)

    @cached_property
    def errors(self) -> Reals:
        """An estimate of each multiplier's error, or NaN where none was made."""
        return column(self._fields["multipliers"], "error", np.float64)

    @cached_property
    def trivial(self) -> NDArray[np.bool_]:
        """For each multiplier, whether it is a 1 that a symmetry or a conserved quantity gives."""
        return column(self._fields["multipliers"], "trivial", np.bool_)

    @cached_property
    def essential(self) -> NDArray[np.bool_]:
        """For each multiplier, whether it is unresolved, or not clear of the essential spectrum."""
        return column(self._fields["multipliers"], "essential", np.bool_)

    @property
    def dominant(self) -> complex | None:
        """The largest multiplier that is neither trivial nor in the essential spectrum."""
        found = _core.dominant({"multipliers": self._fields["multipliers"]})
        return None if found is None else complex(found["value"])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the multipliers with the unit circle. Returns the axes."""
        return _plots.multipliers(ax, self)


class Discretization(NamedTuple):
    """Of the monodromy operator. The method is "pw" for eigTMNpw, or "tmn" for eigTMN."""

    method: str
    pieces: int
    degree: int
    nodes: int


class Solution(Spectrum):
    """A periodic orbit with its multipliers."""

    _struct = "Solution"
    period_error = Field[float | None]("An estimate of the period's error, if one was made.")
    shortfall = Field[str]('Why the tolerance was not reached, or "".')
    trivial_error = Field[float | None]("|mu - 1| for the discrete operator's trivial multiplier.")

    @cached_property
    def _fields(self) -> Fields:
        return {**self._own_fields, **self._own_fields["spectrum"]}

    @cached_property
    def orbit(self) -> Orbit:
        """Call it with times to get the values, or give it to `solve` as `from_orbit`."""
        assert self._model is not None
        return Orbit._of(self._fields["orbit"], self._model)

    @property
    def period(self) -> float:
        """Of the orbit."""
        return self.orbit.period

    @property
    def advance(self) -> dict[str, float]:
        """What each angle gains in a period, by name."""
        return self.orbit.advance

    @property
    def parameters(self) -> dict[str, float]:
        """Their values for this orbit."""
        return dict(self.orbit._handle.model().parameters())

    @property
    def discretization(self) -> Discretization:
        """Of the monodromy operator."""
        return Discretization(**self._fields["discretization"])

    @cached_property
    def eigenfunctions(self) -> Complexes:
        """Those that were asked for, in an array of shape (multipliers, states, times)."""
        functions = [each["values"] for each in self._fields["eigenfunctions"]]
        shape = len(functions), len(self.orbit.states), len(self.eigenfunction_times)
        return np.array(functions, dtype=np.complex128).reshape(shape)

    @property
    def eigenfunction_times(self) -> Reals:
        """The times of `eigenfunctions`, over one period."""
        functions = self._fields["eigenfunctions"]
        return np.array(functions[0]["times"] if functions else [])

    def plot(self, ax: Axes | None = None, *, state: str | None = None) -> Axes:
        """Draws one state or all over a period. Returns the axes.

        The zero solution of a linear model is drawn by its multipliers.
        """
        if state is None and (self.orbit.minima == self.orbit.maxima).all():
            return self.plot_multipliers(ax)
        return self.orbit.plot(ax, state=state)

    def plot_multipliers(self, ax: Axes | None = None) -> Axes:
        """Draws the multipliers with the unit circle. Returns the axes."""
        return super().plot(ax)


class Equilibrium(Table):
    """An equilibrium or a steady rotation, with the roots that decide its stability."""

    _struct = "Equilibrium"
    stability = Field[Stability]('"stable", "unstable" or "undecided".')
    unstable = Field[int]("The number of roots right of the imaginary axis.")
    reason = Field[str]('Why the stability is undecided, or "".')
    shortfall = Field[str]('Why roots may be missing, or the tolerance was not reached; or "".')

    @property
    def state(self) -> dict[str, float]:
        """The value of each state, by name. In a steady rotation it is that at t = 0."""
        return dict(self._fields["state"])

    @property
    def values(self) -> Reals:
        """The same, as an array."""
        return np.array([value for _, value in self._fields["state"]])

    @property
    def rates(self) -> dict[str, float]:
        """The rate at which each angle turns, by name."""
        return dict(self._fields["rates"])

    @property
    def parameters(self) -> dict[str, float]:
        """Their values for this equilibrium."""
        return dict(self._fields["parameters"])

    @cached_property
    def roots(self) -> Complexes:
        """A complex array, by falling real part. A multiple root is repeated."""
        return column(self._fields["roots"], "value", np.complex128)

    @cached_property
    def errors(self) -> Reals:
        """An estimate of each root's error."""
        return column(self._fields["roots"], "error", np.float64)

    @cached_property
    def trivial(self) -> NDArray[np.bool_]:
        """For each root, whether it is a 0 that a free rotation or a conserved quantity gives."""
        return column(self._fields["roots"], "trivial", np.bool_)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the roots in the complex plane. Returns the axes."""
        return _plots.roots(ax, self)


class Comparison(Table):
    """eigTMN beside eigTMNpw. Each array has an entry for each discretization."""

    _struct = "Comparison"
    summary = Field[str]("What each method needed, in a sentence.")
    shortfall = Field[str]('Why rows are missing, or "".')

    @property
    def reference(self) -> complex | None:
        """The dominant nontrivial multiplier, converged."""
        found = self._fields["reference"]
        return None if found is None else complex(found["value"])

    @property
    def methods(self) -> NDArray[np.str_]:
        """"pw" for eigTMNpw, or "tmn" for eigTMN."""
        return column((row["discretization"] for row in self._fields["rows"]), "method", np.str_)

    @property
    def nodes(self) -> NDArray[np.int64]:
        """The number of nodes."""
        return column((row["discretization"] for row in self._fields["rows"]), "nodes", np.int64)

    @property
    def trivial_errors(self) -> Reals:
        """The trivial multiplier's distance from 1, or NaN."""
        return column(self._fields["rows"], "trivial_error", np.float64)

    @property
    def dominant_errors(self) -> Reals:
        """The dominant multiplier's distance from the reference, or NaN."""
        return column(self._fields["rows"], "dominant_error", np.float64)

    @property
    def seconds(self) -> Reals:
        """The time that each took."""
        return column(self._fields["rows"], "seconds", np.float64)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the errors against the nodes. Returns the axes."""
        return _plots.comparison(ax, self)


class Description(Result):
    """What was understood of a model. Print it, or see `to_dict` for the formulas."""

    _struct = "Description"
    equation_class = Field[str]('"ode", "dde", "renewal" or "coupled".')
    neutral = Field[bool]("Whether it is a neutral equation.")
    linear = Field[bool]("Whether it is linear and homogeneous.")
    period = Field[float | None]("Of the forcing, if there is one.")
    delays = Field[Reals]("An array of the constant delays.")
    varying_delays = Field[list[str]]("The delays that depend on time or on the states.")
    angles = Field[list[str]]("The states that are declared as angles.")
    free_advances = Field[int]("The number of rotations of the angles that change no equation.")
    conserved = Field[list[str]]('The conserved quantities with their levels, as "x + y = 1".')
    hints = Field[list[str]]("A line to add for each linear conservation law that is not declared.")

    @property
    def states(self) -> list[str]:
        """Their names."""
        return [equation["state"] for equation in self._fields["equations"]]

    @property
    def parameters(self) -> dict[str, float]:
        """Their values."""
        return dict(self._fields["parameters"])
