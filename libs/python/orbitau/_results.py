"""The results at one value of the parameters."""
from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np

from . import _core, _plots
from ._arguments import Complexes, Fields, Reals
from ._data import Column, Field, Result, Table, by_state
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
    multipliers = Column("multipliers.value", np.complex128, "A complex array, by falling modulus.")
    errors = Column("multipliers.error", np.float64,
                    "An estimate of each multiplier's error, or NaN where none was made.")
    trivial = Column(
        "multipliers.trivial", np.bool_,
        "For each multiplier, whether it is a 1 that a symmetry or a conserved quantity gives.")
    essential = Column(
        "multipliers.essential", np.bool_,
        "For each multiplier, whether it is unresolved, or not clear of the essential spectrum.")

    @property
    def dominant(self) -> complex | None:
        """The largest multiplier that is neither trivial nor in the essential spectrum."""
        found = _core.dominant({"multipliers": self._fields["multipliers"]})
        return None if found is None else complex(found["value"])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the multipliers with the unit circle. Returns the axes."""
        return _plots.draw(self._handle, ax)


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
        """Draws one state or all over a period, above the mesh. Returns the axes.

        The zero solution of a linear model is drawn by its multipliers.
        """
        return _plots.draw(self._handle, ax, state)

    def plot_multipliers(self, ax: Axes | None = None) -> Axes:
        """Draws the multipliers with the unit circle. Returns the axes."""
        return Spectrum(self._own_fields["spectrum"]).plot(ax)


class Equilibrium(Table):
    """An equilibrium or a steady rotation, with the roots that decide its stability."""

    _struct = "Equilibrium"
    stability = Field[Stability]('"stable", "unstable" or "undecided".')
    unstable = Field[int]("The number of roots right of the imaginary axis.")
    reason = Field[str]('Why the stability is undecided, or "".')
    shortfall = Field[str]('Why roots may be missing, or the tolerance was not reached; or "".')
    roots = Column("roots.value", np.complex128,
                   "A complex array, by falling real part. A multiple root is repeated.")
    errors = Column("roots.error", np.float64, "An estimate of each root's error.")
    trivial = Column(
        "roots.trivial", np.bool_,
        "For each root, whether it is a 0 that a free rotation or a conserved quantity gives.")
    state = Field[dict[str, float]](
        "The value of each state, by name. In a steady rotation it is that at t = 0.", dict)
    rates = Field[dict[str, float]]("The rate at which each angle turns, by name.", dict)
    parameters = Field[dict[str, float]]("Their values for this equilibrium.", dict)

    @property
    def values(self) -> Reals:
        """The value of each state, as an array."""
        return np.array([value for _, value in self._fields["state"]])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the roots in the complex plane. Returns the axes."""
        return _plots.draw(self._handle, ax)


class Equilibria(Table):
    """Equilibria, nearest to the guess first. Index it or loop over it to get each."""

    _struct = "Equilibria"
    complete = Field[bool]("Whether the search was exhaustive, so that the box holds no others.")
    shortfall = Field[str]('The first one of an equilibrium, or that none was found; or "".')
    parameters = Field[dict[str, float]]("Their values for these equilibria.", dict)
    stability = Column("equilibria.stability", np.str_, "The verdict on each equilibrium.")

    @cached_property
    def equilibria(self) -> list[Equilibrium]:
        """Each with its state and its roots."""
        return [Equilibrium(fields) for fields in self._fields["equilibria"]]

    @property
    def values(self) -> Reals:
        """An array with a row for each state, and a column for each equilibrium."""
        return by_state(each.values for each in self)

    def __len__(self) -> int:
        return len(self.equilibria)

    def __getitem__(self, index: int) -> Equilibrium:
        return self.equilibria[index]

    def __iter__(self) -> Iterator[Equilibrium]:
        return iter(self.equilibria)

    def plot(self, ax: Axes | None = None, *, state: str | None = None) -> Axes:
        """Draws them in the plane of two states, marked by their stability. Returns the axes."""
        return _plots.draw(self._handle, ax, state)


class Comparison(Table):
    """eigTMN beside eigTMNpw. Each array has an entry for each discretization."""

    _struct = "Comparison"
    summary = Field[str]("What each method needed, in a sentence.")
    shortfall = Field[str]('Why rows are missing, or "".')
    methods = Column("rows.discretization.method", np.str_,
                     '"pw" for eigTMNpw, or "tmn" for eigTMN.')
    nodes = Column("rows.discretization.nodes", np.int64, "The number of nodes.")
    trivial_errors = Column("rows.trivial_error", np.float64,
                            "The trivial multiplier's distance from 1, or NaN.")
    dominant_errors = Column("rows.dominant_error", np.float64,
                             "The dominant multiplier's distance from the reference, or NaN.")
    seconds = Column("rows.seconds", np.float64, "The time that each took.")

    @property
    def reference(self) -> complex | None:
        """The dominant nontrivial multiplier, converged."""
        found = self._fields["reference"]
        return None if found is None else complex(found["value"])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the errors against the nodes. Returns the axes."""
        return _plots.draw(self._handle, ax)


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
    parameters = Field[dict[str, float]]("Their values.", dict)

    @property
    def states(self) -> list[str]:
        """Their names."""
        return [equation["state"] for equation in self._fields["equations"]]
