"""Checks of the numbers and labels along the axes of `ERPs`."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Array, find, listing

Names = str | Iterable[Any]


def as_list(names: Any) -> list[Any]:
    """Return one name or several as a list."""
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def brief(name: object) -> str:
    """Cut the middle out of a long name, such as those that MNE gives to weighted averages."""
    text = str(name)
    return text if len(text) <= 60 else f"{text[:36]}…{text[-20:]}"


def summary_line(title: str, names: Sequence[str], most: int) -> str:
    """Return one entry of the printed summary, wrapped."""
    text = ", ".join(map(brief, names[:most])) + ", …" * (len(names) > most)
    lines = textwrap.wrap(text, 86, break_long_words=False, break_on_hyphens=False)
    return f"  {title + ':':12}" + f"\n{'':14}".join(lines)


def excluded(exclude: Names | None, people: Sequence[str]) -> list[str]:
    """Return the participants that `exclude` names. An unknown name is an error."""
    if exclude is None:
        return []
    return [people[find(name, people, "participant")] for name in as_list(exclude)]


def frozen(values: ArrayLike, name: str, allow_complex: bool = False) -> Array:
    """Return a read-only copy as floats."""
    try:
        is_complex = np.iscomplexobj(values)
        kind = complex if is_complex else float
        array = np.array(values, dtype=kind, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a rectangular array of numbers: {error}") from None
    if is_complex and not allow_complex:
        raise ValueError(f"{name} is complex. Only time-frequency data (with freqs=) may be.")
    if np.ma.is_masked(values):
        array[np.ma.getmaskarray(np.ma.asarray(values))] = np.nan
    array.flags.writeable = False
    return array


def rising(values: ArrayLike, name: str) -> Array:
    """Return an axis of finite, increasing numbers."""
    array = frozen(values, name)
    if array.ndim != 1 or not array.size or not np.isfinite(array).all():
        raise ValueError(f"{name} must be a list of finite numbers, with at least one.")
    for i in np.flatnonzero(np.diff(array) <= 0)[:1]:
        raise ValueError(
            f"{name} must be sorted and increasing, but {array[i + 1]:g} follows {array[i]:g}."
        )
    return array


def even_times(values: ArrayLike) -> Array:
    """Return a time axis, with small rounding errors evened out."""
    times = frozen(values, "times")
    if times.shape == (1,) and np.isnan(times[0]):
        return times
    times = rising(times, "times")
    if len(times) < 3:
        return times
    even, step = np.linspace(times[0], times[-1], len(times), retstep=True)
    error, gaps = np.abs(times - even).max() / step, np.diff(times)
    i = np.abs(gaps - step).argmax()
    if error > 0.26 or abs(gaps[i] - step) > 0.26 * step:
        raise ValueError(
            f"times must be evenly spaced, but {times[i]:g} is followed by {times[i + 1]:g} where "
            f"the usual step is {np.median(gaps):g}. Look for missing samples, or resample."
        )
    return times if error < 1e-6 else frozen(even, "times")


def as_labels(names: Names, kind: str) -> tuple[str, ...]:
    """Return one label or several as text. None may be missing."""
    given = as_list(names)
    if not given:
        raise ValueError(f"The list of {kind}s is empty. At least one {kind} is needed.")
    for position, name in enumerate(given, 1):
        if name is None or str(name).strip() in ("", "nan", "<NA>"):
            raise ValueError(f"The {kind} label at position {position} is missing. Fill it in.")
    return tuple(str(name) for name in given)


def unique(names: Names, kind: str) -> tuple[str, ...]:
    """Return labels that differ from each other."""
    if isinstance(names, set | frozenset):
        raise TypeError(f"A set has no order. Give the {kind}s as a list, in the data's order.")
    labels = as_labels(names, kind)
    keys = [label.casefold() if kind == "channel" else label for label in labels]
    counts = Counter(keys)
    repeated = dict.fromkeys(label for label, key in zip(labels, keys) if counts[key] > 1)
    if repeated:
        raise ValueError(f"Duplicate {kind} names: {listing(repeated)}. Make each one unique.")
    return labels


def indices(wanted: Names | None, names: Sequence[str], kind: str) -> list[int]:
    """Return where each of `wanted` is among `names`; all by default."""
    if wanted is None:
        return list(range(len(names)))
    return [find(name, names, kind) for name in as_labels(wanted, kind)]
