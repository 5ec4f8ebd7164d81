"""Argument checks and messages shared by the whole package."""

from __future__ import annotations

import difflib
import inspect
import numbers
import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None


def listing(names: Iterable[object], most: int = 140) -> str:
    """Quote and join names for a message."""
    quoted = [repr(str(name)) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def find(name: object, names: Sequence[str], kind: str) -> int:
    """Return the position of `name`: an exact match, or else the only one in any letter case."""
    text = str(name)
    if text in names:
        return list(names).index(text)
    folded = [candidate.casefold() for candidate in names]
    key = text.strip().casefold()
    if folded.count(key) == 1:
        return folded.index(key)
    alike = [one for one in folded if one.lstrip("0") in (key.lstrip("0"), key.replace("0", "o"))]
    close = alike or difflib.get_close_matches(key, folded, n=1)
    guess = f" Did you mean {names[folded.index(close[0])]!r}?" if close else ""
    raise ValueError(f"Unknown {kind} {text!r}.{guess} Valid names: {listing(names)}.")


def choose(value: object, options: Iterable[str], name: str) -> str:
    """Return the option that `value` names, in any letter case."""
    valid = list(options)
    for option in valid:
        if isinstance(value, str) and value.casefold() == option.casefold():
            return option
    raise ValueError(f"{name} must be one of {listing(valid)}, not {value!r}.")


def check_alpha(alpha: float, name: str = "alpha") -> float:
    """Return a probability that lies strictly between 0 and 1."""
    if not isinstance(alpha, numbers.Real) or not 0 < float(alpha) < 1:
        raise ValueError(f"{name} must lie between 0 and 1 (5% is 0.05), not {alpha!r}.")
    return float(alpha)


def check_count(value: Any, name: str, minimum: int = 1) -> int:
    """Return a whole number that is at least `minimum`."""
    number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not number or not float(value).is_integer() or value < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def window(times: Array, tmin: float | None, tmax: float | None) -> slice:
    """Return the samples from `tmin` to `tmax`, both included."""
    if np.isnan(times[0]):
        if any(end is not None and not np.isnan(end) for end in (tmin, tmax)):
            raise ValueError("These are measurements with no time axis. Leave out tmin and tmax.")
        return slice(0, 1)
    first = times[0] if tmin is None else float(tmin)
    last = times[-1] if tmax is None else float(tmax)
    step = times[1] - times[0] if len(times) > 1 else 1e-3
    slack = step / 1000  # so that rounding error cannot exclude an end
    inside = np.flatnonzero((times >= first - slack) & (times <= last + slack))
    in_ms = max(abs(first), abs(last)) > 20 * max(np.abs(times).max(), 0.5)
    hint = " Times are in seconds: write 0.3 for 300 ms." if max(first, last) > 5 else ""
    extent = f"The data run from {times[0]:g} to {times[-1]:g} s."
    if not inside.size:
        order = " tmin must not be later than tmax." if first > last and not hint else ""
        raise ValueError(f"No sample lies from {first:g} to {last:g} s. {extent}{order}{hint}")
    if in_ms and np.isfinite([first, last]).all():
        warn(f"The window {first:g} to {last:g} looks like milliseconds. {extent}{hint}")
    return slice(int(inside[0]), int(inside[-1]) + 1)


def warn(message: str) -> None:
    """Warn, pointing at the caller's line and not at the package's."""
    package, level, frame = f"{Path(__file__).parent}{os.sep}", 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)


def safe_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""

    def inert(value: object) -> object:
        risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if risky else value

    frame = frame.rename(columns=inert)
    for name in [name for name, dtype in frame.dtypes.items() if dtype.kind == "O"]:
        changes = {v: inert(v) for v in frame[name].unique() if inert(v) is not v}
        if changes:
            frame[name] = frame[name].astype(object).replace(changes)
    return frame
