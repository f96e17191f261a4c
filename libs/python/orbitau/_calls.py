"""What surrounds a call of the library: its progress, its log and its warnings."""
import atexit
import logging
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from . import _core
from ._arguments import Fields, refuse_type
from ._errors import OrbitauWarning, ShortfallWarning, warn, with_keywords


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback is told, about 20 times a second."""

    #: How far the call has come, for people: "cell 120 of 2400".
    activity: str
    #: Since the call began.
    seconds: float


OnProgress: TypeAlias = Callable[[Progress], object] | bool | None

_logger = logging.getLogger("orbitau")
#: Of the library's LogLevel, in its order.
_LEVELS = (logging.DEBUG, logging.INFO, logging.WARNING, logging.ERROR)


class _Line:
    """A line on standard error that shows the progress, and goes away at the end."""

    QUIET_SECONDS = 2
    SECONDS_BETWEEN = 0.25

    def __init__(self, first_seconds: float) -> None:
        self._due = first_seconds
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self._due:
            self._due = progress.seconds + self.SECONDS_BETWEEN
            text = f"{progress.seconds:.0f} s: {progress.activity}"
            self.show(text[:shutil.get_terminal_size().columns - 1])

    def show(self, text: str) -> None:
        if (text or self._width) and sys.stderr is not None:
            print(f"\r{text:{self._width}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self._width = len(text)


def _is_watched() -> bool:
    """Whether a person is likely to see standard error."""
    if threading.current_thread() is not threading.main_thread():
        return False
    return "ipykernel" in sys.modules or bool(getattr(sys.stderr, "isatty", bool)())


class _Exit:
    """Ends the calls of daemon threads before the interpreter ends.

    It would end such a thread when that next asks for the GIL, in a way that C++ does not survive.
    """

    PATIENCE_SECONDS = 5

    def __init__(self) -> None:
        self.calls: set[object] = set()
        self._thread: int | None = None

    def check(self) -> None:
        if self._thread not in (None, threading.get_ident()):
            raise SystemExit

    def begin(self) -> None:
        self._thread = threading.get_ident()
        deadline = time.monotonic() + self.PATIENCE_SECONDS
        while self.calls and time.monotonic() < deadline:
            time.sleep(0.01)


_exit = _Exit()
atexit.register(_exit.begin)


@contextmanager
def logged() -> Iterator[Callable[[], None]]:
    """Passes the library's messages on: warnings at the end, and the rest to `logging`.

    Each call that releases the GIL stands in it. It gives a function that fetches them meanwhile.
    """
    warned: list[str] = []

    def fetch() -> None:
        for level, message in _core.fetch_log():
            if _LEVELS[level] >= logging.WARNING:
                warned.append(message)
            else:
                _logger.log(_LEVELS[level], "%s", message)

    _exit.check()
    _core.set_log_level(0 if _logger.isEnabledFor(logging.DEBUG) else 1)
    fetch()
    _exit.calls.add(fetch)
    try:
        yield fetch
    finally:
        _exit.calls.discard(fetch)
        fetch()
        for message in dict.fromkeys(warned):
            warn(with_keywords(message), OrbitauWarning)


@contextmanager
def watched(progress: OnProgress) -> Iterator[Callable[[Fields], bool]]:
    """Gives the callback for a long call, in which Python also notices Ctrl-C."""
    if not (callable(progress) or isinstance(progress, bool | None)):
        refuse_type("progress", "a function, True, False or None", progress)
    line = _Line(0 if progress else _Line.QUIET_SECONDS)
    shown = progress is True or progress is None and _is_watched()
    callback = progress if callable(progress) else line if shown else None

    with logged() as fetch:
        def tick(fields: Fields) -> bool:
            _exit.check()
            fetch()
            answer = callback(Progress(**fields)) if callback is not None else None
            return answer is not False and answer is not np.False_

        try:
            yield tick
        finally:
            line.show("")


def warn_if_short(result: _core.Result) -> _core.Result:
    if shortfall := result.shortfall():
        warn(shortfall, ShortfallWarning)
    return result
