"""Checks of the arguments' types and shapes. Each returns the value as the extension takes it."""
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError, InputTypeError

Reals: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
#: A C++ struct, by the names of its fields. None stands for a field's default.
Fields: TypeAlias = dict[str, Any]
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

T = TypeVar("T")


def refuse_type(name: str, wanted: str, value: object) -> NoReturn:
    raise InputTypeError(f"{name} has to be {wanted}, not {type(value).__name__}")


def instance(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        ours = kind.__module__.startswith("orbitau")
        refuse_type(name, f"{'an orbitau.' if ours else 'a '}{kind.__name__}", value)
    return value


def flag(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        refuse_type(name, "True or False", value)
    return bool(value)


def real(name: str, value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        refuse_type(name, "a real number", value)
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} has to be finite, not {number}")
    return number


def positive(name: str, value: object) -> float:
    number = real(name, value)
    if number <= 0:
        raise InputError(f"{name} has to be positive, not {number:g}")
    return number


def positive_or_none(name: str, value: object) -> float | None:
    return None if value is None else positive(name, value)


def whole(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        refuse_type(name, "a whole number", value)
    if int(value) < least:
        raise InputError(f"{name} has to be at least {least}")
    if int(value) >= _core.all_multipliers:
        raise InputError(f"{name} is past its limit")
    return int(value)


def whole_or_none(name: str, value: object, least: int = 1) -> int | None:
    return None if value is None else whole(name, value, least)


def count_or_all(value: object) -> int:
    if isinstance(value, str) and value == "all":
        return _core.all_multipliers
    return whole("count", value)


def reals(name: str, value: Any) -> Reals:
    """An array of any shape, whose entries are all finite."""
    try:
        given = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if given.dtype.kind not in "biuf":
        raise InputTypeError(f"{name} has to hold real numbers, not {given.dtype}")
    if np.ma.isMaskedArray(value) and value.mask.any() or not np.isfinite(given).all():
        raise InputError(f"{name} has to hold finite numbers alone")
    return given.astype(np.float64, order="C")


def vector(name: str, value: object) -> Reals:
    array = reals(name, value)
    if array.ndim > 1:
        raise InputError(f"{name} has to be one-dimensional, not of shape {array.shape}")
    return array.reshape(-1)


def items(name: str, value: object, form: str, *lengths: int) -> tuple[Any, ...]:
    """A sequence that is written as `form`, of one of the lengths if any are given."""
    scalar = isinstance(value, np.ndarray) and value.ndim == 0
    if isinstance(value, (str, bytes, Mapping)) or scalar or not isinstance(value, Iterable):
        refuse_type(name, form, value)
    entries = tuple(value)
    if lengths and len(entries) not in lengths:
        raise InputError(f"{name} has to be {form}, but has {len(entries)} entries")
    return entries


def by_name(name: str, value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        refuse_type(name, "a dictionary", value)
    return {instance(f"a key of {name}", key, str): entry for key, entry in value.items()}


def near_hopf(value: object) -> Fields | None:
    if value is None:
        return None
    entries = by_name("from_hopf", value)
    if len(entries) != 1:
        raise InputError('from_hopf takes one parameter and a value, such as {"tau": 0.5}')
    (parameter, near), = entries.items()
    return {"parameter": parameter, "value": real("from_hopf", near)}


def file_path(value: object) -> bytes:
    if not isinstance(value, (str, bytes, os.PathLike)):
        refuse_type("a path", "a str or a pathlib.Path", value)
    path = os.fsencode(value)
    if b"\0" in path:
        raise InputError("a path cannot hold a null character")
    return path
