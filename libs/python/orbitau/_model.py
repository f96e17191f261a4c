"""Models: reading them, and setting their parameters."""
from __future__ import annotations

import contextlib
import functools
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from . import _core
from ._arguments import Path, by_name, file_path, flag, instance, real, refuse_type
from ._calls import logged
from ._errors import InputError

Statement: TypeAlias = Mapping[str, float | str] | str | None


class _Source(NamedTuple):
    """All that a model is read from: its text, and the fields of the library's ModelOptions."""

    text: str | bytes
    name: str
    xppaut: bool
    history: str
    equilibrium: str
    period: str
    sizes: tuple[tuple[str, float], ...] = ()

    def read(self) -> _core.Model:
        with logged():
            return _core.Model.from_text(self.text, self._asdict())


def _expression(name: str, value: object) -> str:
    return value if isinstance(value, str) else repr(real(name, value))


def _statement(name: str, value: object) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    entries = by_name(name, value).items()
    return ", ".join(f"{state} = {_expression(name, entry)}" for state, entry in entries)


class Model:
    """Equations with values for their parameters. Nothing changes one.

    Make it with `from_text`, `from_file` or `bundled`. Each takes `history`, `equilibrium` and
    `period` in place of these statements, as in ``history={"x": 0.1, "y": "cos(t)"}``.
    """

    _source: _Source
    _settings: dict[str, float]
    _handle: _core.Model

    def __init__(self, *arguments: object) -> None:
        raise TypeError("use Model.from_text, Model.from_file or Model.bundled")

    @staticmethod
    def _of(source: _Source, settings: dict[str, float], handle: _core.Model) -> Model:
        model = Model.__new__(Model)
        model._source, model._settings, model._handle = source, settings, handle
        return model

    @staticmethod
    def _read(text: str | bytes, name: str, xppaut: bool, history: Statement,
              equilibrium: Statement, period: float | str | None) -> Model:
        source = _Source(text, name, flag("xppaut", xppaut), _statement("history", history),
                         _statement("equilibrium", equilibrium),
                         "" if period is None else _expression("period", period))
        return Model._of(source, {}, source.read())

    @staticmethod
    def from_text(text: str, *, history: Statement = None, equilibrium: Statement = None,
                  period: float | str | None = None, xppaut: bool = False) -> Model:
        """Reads the language of .dde files, or with `xppaut` that of .ode files."""
        if not isinstance(text, (str, bytes)):
            refuse_type("text", "a str", text)
        return Model._read(text, "model", xppaut, history, equilibrium, period)

    @staticmethod
    def from_file(path: Path, *, history: Statement = None, equilibrium: Statement = None,
                  period: float | str | None = None, xppaut: bool = False) -> Model:
        """Reads a .dde file, or XPPAUT's .ode. The model no longer needs the file."""
        past_the_limit = 64 << 20
        name = os.fsdecode(file_path(path))
        try:
            with open(name, "rb") as file:
                text = file.read(past_the_limit)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from error
        return Model._read(text, name, xppaut, history, equilibrium, period)

    @staticmethod
    def bundled(name: str, *, history: Statement = None, equilibrium: Statement = None,
                period: float | str | None = None) -> Model:
        """One of the examples that `orbitau.models()` lists."""
        known = models()
        if instance("name", name, str) not in known:
            raise InputError(f"there is no bundled model '{name}'{_core.suggestion(name, known)}")
        return Model._read(known[name].text, f"{name}.dde", False, history, equilibrium, period)

    def with_parameters(self, values: Mapping[str, float] | None = None, /,
                        **keywords: float) -> Model:
        """The same equations with other values, as in ``model.with_parameters(r=3)``.

        A dictionary serves for names that Python cannot write, such as "lambda" or "a[3]".
        A size, as in ``n=200``, gives a model with other states.
        """
        given = keywords if values is None else by_name("values", values) | keywords
        changed = {name: real(name, value) for name, value in given.items()}
        model = self._resized(changed)
        changed = {model._handle.parameter_name(name): value for name, value in changed.items()}
        return Model._of(model._source, model._settings | changed,
                         model._handle.with_parameters(changed.items()))

    def _resized(self, values: dict[str, float]) -> Model:
        """With all the sizes among these values at once, and the settings that it still has."""
        names, own = self.sizes, self._handle
        sizes = {}
        for name, value in values.items() if names else ():
            # It may be a member of an array that only the new model has.
            with contextlib.suppress(InputError):
                if own.parameter_name(name) in names:
                    sizes[own.parameter_name(name)] = value
        if not sizes:
            return self
        source = self._source._replace(sizes=tuple((dict(self._source.sizes) | sizes).items()))
        handle = _read_again(source)
        known = dict(handle.parameters())
        kept = {name: value for name, value in self._settings.items()
                if name in known and name not in names}
        return Model._of(source, kept, handle.with_parameters(kept.items()))

    @property
    def states(self) -> list[str]:
        """Their names, in the order of the rows of all arrays."""
        return self._handle.states()

    @property
    def parameters(self) -> dict[str, float]:
        """A copy of their values. `with_parameters` changes them."""
        return dict(self._handle.parameters())

    @property
    def sizes(self) -> list[str]:
        """The names of the parameters that shape the model. They can be set, but not varied."""
        return self._handle.sizes()

    def __repr__(self) -> str:
        def brief(words: list[str], most: int = 12) -> str:
            return ", ".join(words if len(words) <= most else [*words[:3], "...", words[-1]])

        values = [f"{name} = {value:.10g}" for name, value in self.parameters.items()]
        return f"<orbitau.Model of {brief(self.states)}{' at ' * bool(values)}{brief(values)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_model, (tuple(self._source), self._settings)


@functools.lru_cache(maxsize=4)
def _read_again(source: _Source) -> _core.Model:
    """A cluster's worker is sent the same model for each task."""
    return source.read()


def _restore_model(fields: tuple[Any, ...], settings: dict[str, float]) -> Model:
    source = _Source(*fields)
    return Model._of(source, settings, _read_again(source).with_parameters(settings.items()))


def handle_of(model: object) -> _core.Model:
    if isinstance(model, (str, os.PathLike)):
        refuse_type("model", "an orbitau.Model (see its from_text, from_file and bundled)", model)
    return instance("model", model, Model)._handle


@dataclass(frozen=True)
class BundledModel:
    """An example that orbitau holds."""

    name: str
    description: str
    text: str = field(repr=False)


def models() -> dict[str, BundledModel]:
    """The examples that `Model.bundled` reads, by name."""
    return {each["name"]: BundledModel(each["name"], each["description"], each["text"])
            for each in _core.bundled_models()}
