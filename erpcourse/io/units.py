"""What a table's headings mean, and the units of its times and amplitudes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .._checks import Array, choose
from .notices import notice

NUMBER = re.compile(r"[+-]?(\d+[.,]\d+|\d+\.?|[.,]\d+)([eE][+-]?\d+)?")
MISSING = re.compile(r"|nan?|n/a|null|none|<na>|[+-]?inf(inity)?|#.+|[-.?]", re.IGNORECASE)
MICROVOLTS = {"uV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}
SECONDS = {"s": 1.0, "ms": 1e-3}
UNITS = {
    "uV": "[uµμ]v|micro ?volts?",
    "mV": "mv|millivolts?",
    "V": "v|volts?",
    "nV": "nv|nanovolts?",
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|milliseconds?",
}
ROLES = {
    "participant": "(participant|subject|subj|sub)s?(id)?|id|erpset",
    "condition": "conditions?|cond|bin|binlabel",
    "channel": "(channel|chan|ch|electrode|sensor)s?(name|label)?|label",
    "time": "times?|t|latency|timepoints?",
    "amplitude": "amplitudes?|amp|value|voltage",
    "group": "group",
    "ch_type": "(ch|channel)type",
    "n_trials": "ntrials|nave|trials",
    "index": r"|index|samples?|row|unnamed\d+",
}


@dataclass(frozen=True)
class Options:
    """The arguments of `read` and `from_frame` that say how to understand a table."""

    columns: Mapping[str, Any] | None = None
    unit: str | None = None
    time_unit: str | None = None
    sfreq: float | None = None
    tmin: float | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Heading:
    """A heading such as "Time (ms)", taken apart."""

    name: str
    unit: str | None
    role: str | None


def unit_of(text: str) -> str | None:
    """Return the usual symbol for a unit, however it is spelled; None if `text` is no unit."""
    bare = text.strip(" ()[]")
    return next((u for u, spelling in UNITS.items() if re.fullmatch(spelling, bare, re.I)), None)


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """Return the name, unit and role that a heading gives."""
    name, unit = text.strip(), unit_of(text)
    if unit:
        return Heading(name, unit, "time" if unit in SECONDS else "amplitude")
    parts = re.fullmatch(r"(.+?)(?: in |[\s_./(\[]+)([^\W\d_]+)[)\].]?", name)
    if parts and (unit := unit_of(parts[2])):
        name = parts[1]
    key = re.sub(r"[\W_]", "", name.casefold())
    role = next((role for role, spelling in ROLES.items() if re.fullmatch(spelling, key)), None)
    if unit and (unit in SECONDS) != (role == "time"):
        return Heading(text.strip(), None if role else unit, None)  # "Zeit (ms)" keeps its unit
    return Heading(name, unit, role)


def channel_heading(text: str) -> Heading:
    """Return a channel's name and unit. "Cz (mV)" has one; a channel called "V" has none."""
    parts = heading(text)
    return parts if parts.unit in MICROVOLTS and not parts.role else Heading(text, None, None)


def _stated(written: str | None, given: str | None, valid: Mapping[str, float], name: str) -> Any:
    """Return the factor for a unit that the table or the caller states, or else None."""
    given = None if given is None else choose(unit_of(str(given)) or given, valid, name)
    if written and given and written != given:
        raise ValueError(f"The table says {written}, but {name}={given!r}. Correct one of them.")
    return valid.get(written or given or "")


def microvolts(values: Array, written: list[str | None], options: Options) -> Array:
    """Return channel × time in µV, given the unit written for each channel, if any."""
    factors = {unit: _stated(unit, options.unit, MICROVOLTS, "unit") for unit in set(written)}
    unstated = values[..., [factors[unit] is None for unit in written], :]
    peak = np.abs(unstated[np.isfinite(unstated)]).max(initial=0)
    if 0 < peak < (0.05 if unstated.size >= 20 else 1e-4):
        raise ValueError(
            f"The largest amplitude is {peak:.2g}, which looks like volts or millivolts, not µV. "
            "Say which with unit='V', unit='mV' or unit='uV'."
        )
    return values * np.array([factors[unit] or 1.0 for unit in written])[:, None]


def counts_samples(name: str, values: Array | None, options: Options) -> bool:
    """Say whether the heading of a time column shows that it holds sample numbers."""
    numbered = re.fullmatch(
        r"[\W_]*(samp|sample|frame|tf|point)s?[\W_]*(n[or]?|num\w*|i\w*)?", name, re.I
    )
    return (
        bool(numbered) and values is not None and not (values % 1).any() and not options.time_unit
    )


def check_sample_numbers(values: Array, options: Options) -> None:
    """Insist on the arguments that turn sample numbers into times, and on an unbroken count."""
    if options.sfreq is None or options.tmin is None:
        raise ValueError(
            f"The time column holds sample numbers ({values[0]:g} to {values[-1]:g}), not times. "
            "Give sfreq= (rows per second) and tmin= (the first sample, in seconds)."
        )
    for i in np.flatnonzero(np.diff(values) != np.diff(values).min(initial=np.inf))[:1]:
        raise ValueError(
            f"Sample {values[i]:g} is followed by {values[i + 1]:g}: a row is missing."
        )


def check_clock(options: Options) -> None:
    """Check the values of sfreq and tmin."""
    sfreq, tmin = options.sfreq, options.tmin
    if sfreq is not None and not 0 < sfreq < np.inf:
        raise ValueError(f"sfreq must be a sampling rate in Hz, above zero, not {sfreq!r}.")
    if tmin is not None and not abs(tmin) < 20:
        raise ValueError(f"tmin is in seconds: write -0.2 for -200 ms, not {tmin!r}.")


def seconds(values: Array | None, count: int, written: str | None, options: Options) -> Array:
    """Return `count` times in seconds, from a table's own `values` or from sfreq and tmin."""
    sfreq, tmin = options.sfreq, options.tmin
    check_clock(options)
    if values is None and count == 1:  # a measurement, such as a mean amplitude
        return np.array([np.nan if tmin is None else tmin])
    built = None if sfreq is None or tmin is None else tmin + np.arange(count) / sfreq
    factor = _stated(written, options.time_unit, SECONDS, "time_unit")
    counter = values is not None and not factor and count > 1 and (np.diff(values) == 1).all()
    if values is None or (counter and built is not None):
        if built is None:
            raise ValueError(
                "There is no time axis: no column or row is called 'time'. Give sfreq= (Hz) and "
                "tmin= (the first sample, in seconds), or name it with columns={'time': ...}."
            )
        return built

    step, extent = np.ptp(values) / max(count - 1, 1), np.abs(values).max()
    if not factor and sfreq and step:
        factor = 1.0 if step * sfreq < 30 else 1e-3
    elif not factor and step < 1 and extent <= (30 if 0 < step < 0.02 else 5):
        factor = 1.0
    elif not factor and extent > 5 and not (0 < step < 0.2 or (counter and values[0] in (0, 1))):
        factor = 1e-3 if step <= 250 and (step > 1 or extent >= 20) else None
    if not factor:
        raise ValueError(
            f"Times run from {values[0]:g} to {values[-1]:g} in steps of {step:.3g}: these could "
            "be seconds, milliseconds or sample numbers. Give time_unit='s' or time_unit='ms', "
            "or for sample numbers sfreq= and tmin=."
        )
    if counter and not sfreq and factor == 1e-3 and (values[0] % 50 or count < 500):
        notice(
            f"Times run from {values[0]:g} to {values[-1]:g} in steps of 1, and were read as "
            "milliseconds. If they are sample numbers, give sfreq= and tmin=; if not, "
            "time_unit='ms'."
        )
    times, step = values * factor, step * factor
    if (sfreq and step and abs(step * sfreq - 1) * (count - 1) > 0.6) or (
        tmin is not None and abs(times[0] - tmin) > max(step / 2, 1e-6)
    ):
        raise ValueError(
            f"The table's own times start at {times[0]:g} s in steps of {step:.4g} s, which "
            f"contradicts sfreq={sfreq}, tmin={tmin}. To crop the epoch use .pick(tmin=...)."
        )
    if built is not None and np.abs(built - times).max() <= 0.6 * step:
        return built
    errors = np.abs(np.diff(times) - step)
    if errors.max(initial=0) > 0.26 * step:
        if (exact := _unrounded(times, step)) is not None:
            return exact
        i = errors.argmax()
        raise ValueError(
            f"Times must be evenly spaced, but {values[i]:g} is followed by {values[i + 1]:g}. "
            "Look for a missing row; if the times are only rounded, give sfreq= and tmin=."
        )
    return times


def _unrounded(times: Array, step: float) -> Array | None:
    """Return the samples of a whole rate that round to these milliseconds, if there are any."""
    if step < 0.0015 or np.abs(times * 1000 - np.round(times * 1000)).max() > 1e-6:
        return None  # above 666 Hz, rounding cannot be told from a missing row
    fits, span = {}, np.ptp(times)
    slowest, fastest = ((len(times) - 1) / (span + slack) for slack in (0.001, -0.001))
    for rate in range(max(int(slowest), 1), int(fastest) + 2):
        exact = (round(times[0] * rate) + np.arange(len(times))) / rate
        if np.abs(exact - times).max() <= 0.0005 + 1e-9:
            fits[rate] = exact
    if not fits or len(times) < 16:
        return None
    rate = max(fits, key=lambda rate: rate & -rate)  # 512 before 511 and 513
    if len(fits) > 1:
        notice(
            f"The times are rounded to whole milliseconds, and were read as {rate} Hz. If that "
            "is wrong, give sfreq= and tmin=."
        )
    return fits[rate]
