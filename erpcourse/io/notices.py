"""What reading tells the user: notices, which the `ERPs` keep, and errors of a few lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from .._axes import brief
from .._checks import warn

_QUOTED = r"(?<!\w)'([^'\n]*)'"
_ACTIVE: ContextVar[Log | None] = ContextVar("log", default=None)


class Log:
    """The notices and files of one reading."""

    def __init__(self) -> None:
        self.notices: list[str] = []
        self.files: dict[str, None] = {}
        self.remarks: dict[str, dict[str, str]] = {}
        self.source = ""  # the file or participant being read

    @contextmanager
    def open(self) -> Iterator[Log]:
        """Collect the notices given inside, and keep errors short."""
        token = _ACTIVE.set(self)
        try:
            yield self
        except ValueError as error:
            if type(error) is ValueError:
                error.args = (shorten(str(error)),)
            raise
        finally:
            _ACTIVE.reset(token)

    def flush(self) -> None:
        """Give each remark once, with the files that it was made about."""
        for message, sources in self.remarks.items():
            cases = [f"{name}: {detail}" if detail else name for name, detail in sources.items()]
            self.notices.append(f"{message} ({'; '.join(cases)}).")
            more = f"; and {len(cases) - 5} more" * (len(cases) > 5)
            warn(shorten(f"{message} ({'; '.join(cases[:5])}{more})."))
        self.remarks = {}


def notice(message: str, *, aloud: bool = True) -> None:
    """Warn once in a reading, and keep the message."""
    log = _ACTIVE.get() or Log()
    if message not in log.notices:
        log.notices.append(message)
        if aloud:
            warn(shorten(message))


def remark(message: str, detail: str = "") -> None:
    """Note something about this file. Forty files with the same remark give one notice."""
    if (log := _ACTIVE.get()) is None:
        warn(f"{message}.")
    else:
        log.remarks.setdefault(message, {})[log.source] = detail


def used(path: Path) -> Path:
    """Record that a file was read."""
    if log := _ACTIVE.get():
        log.files[str(path)] = None
    return path


@contextmanager
def blame(source: str, label: str | None = None) -> Iterator[None]:
    """Begin the message of any ValueError with where it happened. Remarks go under `label`."""
    if label and (log := _ACTIVE.get()):
        log.source = label
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{source}: {error}" if source else str(error)) from error.__cause__


def shorten(message: str) -> str:
    """Cut the long names and the long lists in a message short. Paths stay whole."""

    def name(match: re.Match[str]) -> str:
        return f"'{brief(match[1])}'" if match[1].count(" ") > 5 else match[0]

    def names(match: re.Match[str]) -> str:
        items = [item[0] for item in re.finditer(_QUOTED, match[0])]
        most = max(200 * len(items) // len(match[0]), 2)
        if len(items) <= most + 1:
            return match[0]
        return f"{', '.join(items[:most])} and {len(items) - most + int(match['more'] or 0)} more"

    run = rf"{_QUOTED}(, {_QUOTED})+( and (?P<more>\d+) more)?"
    return re.sub(run, names, re.sub(_QUOTED, name, message))
