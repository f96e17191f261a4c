"""Periodic orbits of delay equations, and their Floquet multipliers with error bars.

    >>> import orbitau
    >>> model = orbitau.Model.from_text('''
    ...     param r = 2.3
    ...     y' = r*y*(1 - y(t - 1))
    ...     history y = 0.5''')
    >>> solution = orbitau.solve(model)
    >>> round(solution.period, 6), solution.stability
    (4.894139, 'stable')

Each command is a function: `solve`, `equilibrium`, `continue_branch`, `diagram`, `chart`,
`simulate`, `multipliers`, `compare`, `check` and `models`. Their results hold NumPy arrays, print
as tables, pickle, and have `to_dict` and `plot`.

Bad input raises `InputError`, and having no result raises `NumericalError`. A result that falls
short is returned with its `shortfall`, and warns.
"""
import importlib as _importlib

try:
    _importlib.import_module("._core", __name__)
except ImportError as _error:
    if "libklu" not in str(_error) and "libsundials" not in str(_error):
        raise
    raise ImportError(f"{_error}. orbitau needs the system's KLU and SUNDIALS. On Debian and "
                      "Ubuntu: apt-get install libsuitesparse-dev libsundials-dev") from None

from . import _core
from ._branches import (Branch, Curve, CurveEvent, Diagram, EquilibriumBranch, Event, OrbitBranch,
                        Region)
from ._calls import Progress
from ._chart import Chart, chart
from ._commands import (all_equilibria, check, compare, continue_branch, diagram, equilibrium,
                        simulate, solve)
from ._errors import (InputError, InputTypeError, InterruptError, NumericalError, OrbitauWarning,
                      ShortfallWarning)
from ._linear import Integral, LinearEquation, Term, multipliers
from ._model import BundledModel, Model, models
from ._orbit import Orbit, TimeSeries
from ._results import (Comparison, Description, Discretization, Equilibria, Equilibrium, Solution,
                       Spectrum)

__version__: str = _core.version

__all__ = [
    "Model", "Orbit", "LinearEquation", "Term", "Integral",
    "solve", "equilibrium", "continue_branch", "diagram", "chart", "simulate", "multipliers",
    "compare", "check", "models", "all_equilibria",
    "Solution", "Spectrum", "Discretization", "Equilibrium", "Branch", "Event", "Diagram",
    "EquilibriumBranch", "OrbitBranch", "Curve", "CurveEvent", "Chart", "TimeSeries", "Comparison",
    "Description", "BundledModel", "Progress", "Equilibria", "Region",
    "InputError", "InputTypeError", "NumericalError", "InterruptError", "OrbitauWarning",
    "ShortfallWarning",
]
