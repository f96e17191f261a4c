"""The results as parameters vary: branches, curves and the diagrams that hold them."""
from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from . import _plots
from ._arguments import Complexes, Path, Reals, file_path
from ._calls import logged
from ._data import Column, Data, Field, Table, by_angle, by_state, padded
from ._results import Equilibrium, Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Event:
    """A bifurcation on a branch."""

    #: "hopf", "fold", "branch-point", "period-doubling" or "torus".
    type: str
    #: Of the parameter, and an estimate of its error if one was made.
    value: float
    error: float | None
    #: Of the orbit, or of the oscillation at a Hopf point.
    period: float | None
    #: "supercritical", "subcritical" or "degenerate" for a Hopf point or a doubling, or "".
    criticality: str
    #: It lies after so many of the branch's points.
    after: int = field(repr=False)
    #: The first on a branch of orbits, and the second on one of equilibria.
    solution: Solution | None = field(default=None, repr=False, compare=False)
    equilibrium: Equilibrium | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class CurveEvent:
    """A bifurcation of codimension two."""

    #: "cusp", "bautin", "bogdanov-takens", "zero-hopf", "double-hopf" or "resonance".
    type: str
    x: float
    y: float
    x_error: float
    y_error: float
    period: float | None
    #: It lies after so many of the curve's points.
    after: int = field(repr=False)


class _Points(Data):
    shortfall = Field[str]('A stall, an interruption or a tolerance that was not reached; or "".')

    def __len__(self) -> int:
        return len(self._fields["points"])


class _Ended(_Points):
    @property
    def stops(self) -> list[str]:
        """Why it ends at its first point and at its last, each in a word such as "range"."""
        return [end["stop"] for end in self._fields["ends"]]

    @property
    def reasons(self) -> list[str]:
        """The same, in sentences."""
        return [end["reason"] for end in self._fields["ends"]]

    def __repr__(self) -> str:
        events = ", ".join(event["type"] for event in self._fields["events"]) or "no events"
        return f"<orbitau.{type(self).__name__} of {len(self)} points, with {events}>"


class _Orbits(_Points):
    kind: ClassVar[str] = "orbit"
    values = Column("points.value", np.float64, "The parameter at each point.")
    stability = Column("points.solution.spectrum.stability", np.str_,
                       'The verdict at each point: "stable", "unstable" or "undecided".')
    unstable = Column("points.solution.spectrum.unstable", np.int64,
                      "The number of unstable multipliers at each point.")

    @cached_property
    def solutions(self) -> list[Solution]:
        """The orbit with its multipliers at each point."""
        return [Solution(point["solution"], self._model) for point in self._fields["points"]]

    @cached_property
    def periods(self) -> Reals:
        """The period at each point."""
        return np.array([each.period for each in self.solutions])

    @cached_property
    def advances(self) -> dict[str, Reals]:
        """For each angle, what it gains in a period at each point."""
        return by_angle(each.advance for each in self.solutions)

    @cached_property
    def rates(self) -> dict[str, Reals]:
        """For each angle, its mean rate at each point."""
        return by_angle(each.orbit.rates for each in self.solutions)

    @cached_property
    def minima(self) -> Reals:
        """Of each state at each point, in an array of shape (states, points)."""
        return by_state(each.orbit.minima for each in self.solutions)

    @cached_property
    def maxima(self) -> Reals:
        """Of each state at each point, in an array of shape (states, points)."""
        return by_state(each.orbit.maxima for each in self.solutions)

    @cached_property
    def multipliers(self) -> Complexes:
        """A row for each point, by falling modulus. NaN follows where a point has fewer."""
        return padded([each.multipliers for each in self.solutions], np.complex128)

    @cached_property
    def errors(self) -> Reals:
        """Of `multipliers`, in their shape."""
        return padded([each.errors for each in self.solutions], np.float64)

    @cached_property
    def events(self) -> list[Event]:
        """The bifurcations, in their order along the branch."""
        events = self._fields["events"]
        solutions = [Solution(each["point"]["solution"], self._model) for each in events]
        return [Event(each["type"], each["point"]["value"], each["error"], solution.period,
                      each["criticality"], each["after"], solution=solution)
                for each, solution in zip(events, solutions)]


class _WithOrbits(Table):
    def save_orbits(self, folder: Path) -> None:
        """Writes each orbit into a folder, in place of those of an earlier call."""
        with logged():
            self._handle.save_orbits(file_path(folder))


class Branch(_Orbits, _WithOrbits):
    """A branch of orbits in one parameter, with its bifurcations."""

    _struct = "Branch"
    parameter = Field[str]("The name of the parameter that varies.")
    stop = Field[str]('Why it ends, in a word: "reached", "hopf", "stalled", ...')
    reason = Field[str]("The same, in a sentence.")

    def plot(self, ax: Axes | None = None, *, state: str | None = None) -> Axes:
        """Draws the extrema of a state, or of the first, with the events. Returns the axes."""
        return _plots.draw(self._handle, ax, state)


class OrbitBranch(_Orbits, _Ended):
    """A branch of orbits in a diagram."""

    parent = Field[int | None]("The index of the branch on which it was found.")


class EquilibriumBranch(_Ended):
    """A branch of equilibria in a diagram."""

    kind: ClassVar[str] = "equilibrium"
    parent = Field[int | None]("The index of the branch on which it was found.")
    values = Column("points.value", np.float64, "The parameter at each point.")
    stability = Column("points.equilibrium.stability", np.str_,
                       'The verdict at each point: "stable", "unstable" or "undecided".')
    unstable = Column("points.equilibrium.unstable", np.int64,
                      "The number of unstable roots at each point.")

    @cached_property
    def equilibria(self) -> list[Equilibrium]:
        """The equilibrium with its roots at each point."""
        return [Equilibrium(point["equilibrium"]) for point in self._fields["points"]]

    @cached_property
    def minima(self) -> Reals:
        """Each state at each point, in an array of shape (states, points)."""
        return by_state(each.values for each in self.equilibria)

    @property
    def maxima(self) -> Reals:
        """The same as `minima`, so that one loop serves all branches."""
        return self.minima

    @cached_property
    def rates(self) -> dict[str, Reals]:
        """For each angle, its rate at each point."""
        return by_angle(each.rates for each in self.equilibria)

    @cached_property
    def roots(self) -> Complexes:
        """A row for each point, by falling real part. NaN follows where a point has fewer."""
        return padded([each.roots for each in self.equilibria], np.complex128)

    @cached_property
    def events(self) -> list[Event]:
        """The bifurcations, in their order along the branch."""
        return [Event(each["type"], each["point"]["value"], each["error"], each["period"],
                      each["criticality"], each["after"],
                      equilibrium=Equilibrium(each["point"]["equilibrium"]))
                for each in self._fields["events"]]


class Curve(_Ended):
    """A bifurcation, followed in two parameters."""

    type = Field[str]('"hopf", "fold", "branch-point", "period-doubling" or "torus".')
    x = Column("points.x", np.float64, "The first parameter at each point.")
    y = Column("points.y", np.float64, "The second parameter at each point.")
    periods = Column("points.period", np.float64,
                     "Of the orbit, or of the oscillation at a Hopf point; otherwise NaN.")
    unstable = Column(
        "points.unstable", np.int64,
        "Without the critical roots or multipliers. Where it is 0, the curve bounds stability.")

    @property
    def kind(self) -> str:
        """What bifurcates: "equilibrium" or "orbit"."""
        return "orbit" if self._fields["of_orbits"] else "equilibrium"

    @cached_property
    def minima(self) -> Reals:
        """Of each state at each point, in an array of shape (states, points)."""
        return by_state(point["minima"] for point in self._fields["points"])

    @cached_property
    def maxima(self) -> Reals:
        """Of each state at each point, in an array of shape (states, points)."""
        return by_state(point["maxima"] for point in self._fields["points"])

    @cached_property
    def rates(self) -> dict[str, Reals]:
        """For each angle, its mean rate at each point."""
        return by_angle(dict(point["rates"]) for point in self._fields["points"])

    @cached_property
    def events(self) -> list[CurveEvent]:
        """The bifurcations of codimension two, in their order along the curve."""
        return [CurveEvent(each["type"], each["point"]["x"], each["point"]["y"], each["x_error"],
                           each["y_error"], each["point"]["period"], each["after"])
                for each in self._fields["events"]]

    def __repr__(self) -> str:
        return f"<orbitau.Curve of {len(self)} points: {self.type} of an {self.kind}>"


@dataclass(frozen=True)
class Region:
    """A part of the plane that the stability boundaries enclose."""

    #: A point well inside it.
    x: float
    y: float
    #: The numbers of stable solutions that were found there. Orbits count only if asked for.
    stable_equilibria: int
    stable_orbits: int | None


class Diagram(_WithOrbits):
    """The whole bifurcation diagram in one parameter, or its curves in two."""

    _struct = "Diagram"
    states = Field[list[str]]("The names of the rows of `minima` and `maxima`.")
    omissions = Field[list[str]]("What was not followed, and why.")
    shortfall = Field[str]('"" if nothing stable is known or suspected to be missing.')

    @property
    def x(self) -> tuple[str, float, float]:
        """The first parameter's name and range."""
        x = self._fields["x"]
        return x["parameter"], x["min"], x["max"]

    @property
    def y(self) -> tuple[str, float, float] | None:
        """The second parameter's name and range, if there is one."""
        y = self._fields["y"]
        return None if y is None else (y["parameter"], y["min"], y["max"])

    @cached_property
    def equilibrium_branches(self) -> list[EquilibriumBranch]:
        """The branches of equilibria."""
        return [EquilibriumBranch(each) for each in self._fields["equilibria"]]

    @cached_property
    def orbit_branches(self) -> list[OrbitBranch]:
        """The branches of orbits."""
        return [OrbitBranch(each, self._model) for each in self._fields["orbits"]]

    @property
    def branches(self) -> list[EquilibriumBranch | OrbitBranch]:
        """Both, as `parent` numbers them. With `y`, those from which the curves start."""
        return [*self.equilibrium_branches, *self.orbit_branches]

    @cached_property
    def curves(self) -> list[Curve]:
        """The bifurcations in two parameters; none without `y`."""
        return [Curve(each) for each in self._fields["curves"]]

    @cached_property
    def regions(self) -> list[Region]:
        """What is stable between the curves; none without `y`, or with `only`."""
        return [Region(each["x"], each["y"], each["stable_equilibria"], each["stable_orbits"])
                for each in self._fields["regions"]]

    def plot(self, ax: Axes | None = None, *, state: str | None = None) -> Axes:
        """Draws the branches by a state, or by the first; or the curves. Returns the axes."""
        return _plots.draw(self._handle, ax, state)
