"""What all results share: they read the fields of a C++ struct, and they pickle."""
from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from operator import getitem
from typing import Any, ClassVar, Generic, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import Fields, Path, Reals, file_path
from ._calls import logged
from ._model import Model

T = TypeVar("T")
S = TypeVar("S", bound=np.generic)
D = TypeVar("D", bound="Data")


class Field(Generic[T]):
    """An attribute that is the struct's field of the same name, or what `convert` makes of it."""

    def __init__(self, doc: str, convert: Callable[[Any], T] = lambda value: value) -> None:
        self.__doc__ = doc
        self._convert = convert

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def _read(self, data: Data) -> Any:
        return self._convert(data._fields[self._name])

    @overload
    def __get__(self, data: None, owner: type) -> Field[T]: ...

    @overload
    def __get__(self, data: Data, owner: type) -> T: ...

    def __get__(self, data: Data | None, owner: type) -> Any:
        return self if data is None else self._read(data)

    def __set__(self, data: Data, value: object) -> None:
        raise AttributeError("a result cannot be changed")


class Column(Field[NDArray[S]]):
    """An array with an entry for each item of a list. What is not known is NaN.

    The path "rows.discretization.nodes" names the list, and then the field within each item.
    """

    def __init__(self, path: str, dtype: type[S], doc: str) -> None:
        super().__init__(doc, lambda entries: np.array(entries, dtype=dtype))
        self._list, *self._keys = path.split(".")

    def _read(self, data: Data) -> Any:
        if self._name not in vars(data):
            vars(data)[self._name] = self._convert(
                [reduce(getitem, self._keys, item) for item in data._fields[self._list]])
        return vars(data)[self._name]


class Data:
    """A result, or a part of one. It has the C++ struct or its fields, and makes the other."""

    def __init__(self, content: _core.Result | Fields, model: Model | None = None) -> None:
        self._content = content
        #: That of its orbits, if it has any. They have their own values of the parameters.
        self._model = model

    @cached_property
    def _own_fields(self) -> Fields:
        return self._content if isinstance(self._content, dict) else self._content.fields()

    @cached_property
    def _fields(self) -> Fields:
        """What the attributes read."""
        return self._own_fields

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self), _with_orbits(self._own_fields, _core.Orbit.pack), self._model)


def _with_orbits(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, dict):
        return {key: change(entry) if key == "orbit" else _with_orbits(entry, change)
                for key, entry in value.items()}
    return [_with_orbits(entry, change) for entry in value] if isinstance(value, list) else value


def _restore(kind: type[D], fields: Fields, model: Model) -> D:
    return kind(_with_orbits(fields, lambda numbers: _core.Orbit.unpack(model._handle, numbers)),
                model)


class Result(Data):
    """What a call returns. It prints as the command's table."""

    #: The name of the C++ struct.
    _struct: ClassVar[str]

    @cached_property
    def _handle(self) -> _core.Result:
        content = self._content
        return _core.Result(self._struct, content) if isinstance(content, dict) else content

    def __str__(self) -> str:
        return self._handle.text().rstrip("\n")

    def __repr__(self) -> str:
        return str(self)

    def to_dict(self) -> dict[str, Any]:
        """Plain dictionaries, lists, numbers and strings: the command's JSON."""
        document: dict[str, Any] = json.loads(self._handle.json())
        return document


class Table(Result):
    """A result with rows."""

    @overload
    def to_csv(self) -> str: ...

    @overload
    def to_csv(self, path: Path) -> None: ...

    def to_csv(self, path: Path | None = None) -> str | None:
        """The command's CSV, with all digits: into a file, or without one as a string."""
        if path is None:
            return self._handle.csv()
        with logged():
            _core.write_file(file_path(path), self._handle.csv())
        return None


def by_state(points: Iterable[Iterable[float]]) -> Reals:
    """From a list of states for each point to an array with a row for each state."""
    rows = [list(point) for point in points]
    return np.array(rows, dtype=float).T if rows else np.empty((0, 0))


def by_angle(points: Iterable[dict[str, float]]) -> dict[str, Reals]:
    """From a dictionary for each point to an array for each angle."""
    rows = list(points)
    return {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}


def padded(rows: list[NDArray[S]], dtype: type[S]) -> NDArray[S]:
    """The rows in one array, where NaN follows the short ones."""
    array = np.full((len(rows), max(map(len, rows), default=0)), np.nan, dtype=dtype)
    for target, row in zip(array, rows):
        target[:len(row)] = row
    return array
