"""The exceptions and warnings. The extension raises these classes too."""
import re
import sys
import warnings


class InputError(ValueError):
    """A model, a file or an argument is wrong, or past a limit."""

    __module__ = "orbitau"


class InputTypeError(InputError, TypeError):
    """An argument has the wrong type."""

    __module__ = "orbitau"


class NumericalError(RuntimeError):
    """There is no result at all, as when the solution settles on an equilibrium."""

    __module__ = "orbitau"


class InterruptError(NumericalError):
    """A progress callback stopped the call before it had any result."""

    __module__ = "orbitau"


class OrbitauWarning(UserWarning):
    """Something about a call that you should know, such as a mesh that is too coarse."""

    __module__ = "orbitau"


class ShortfallWarning(OrbitauWarning):
    """A result falls short of what was asked. Its `shortfall` has the same words."""

    __module__ = "orbitau"


_KEYWORDS = {
    "--at": "at", "--csv": "to_csv()", "--degree": "degree", "--from": "from_orbit",
    "--from-hopf": "from_hopf", "--intervals": "intervals", "--json": "to_dict()",
    "--max-points": "max_points", "--mesh": "mesh", "--method": "method",
    "--no-orbits": "orbits=False", "--only": "only", "--orbit": "orbit", "--pieces": "pieces",
    "--set": "with_parameters", "--switch": "switches", "--tol": "tolerance", "--y": "y",
    "--history": "the model's history", "--equilibrium": "the model's equilibrium",
    "--period": "the model's period", "--state": "state",
}


def with_keywords(message: str) -> str:
    """The library's message, with the command line's flags as Python has them."""
    first, *quoted = message.split("\n")
    first = re.sub(r"add --set (\S+)", r"use the model's with_parameters(\1)", first)
    first = first.replace("'orbitau equilibrium'", "orbitau.equilibrium").replace(
        "'orbitau multipliers MODEL --orbit FILE'", "orbitau.multipliers(model, orbit=...)")
    first = re.sub(r"(?<![\w'-])--[a-z-]+", lambda flag: _KEYWORDS.get(flag[0], flag[0]), first)
    return "\n".join([first, *quoted])


def warn(message: str, category: type[Warning]) -> None:
    """Warns at the first line outside this package."""
    level, frame = 1, sys._getframe()
    ours = "orbitau.", "contextlib"
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith(ours):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
