"""Read an answer in whichever reasonable form a student gave it."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

# For each unit: what a value in its twin is multiplied by, the wording, and suffixes that convert.
UNITS: dict[str, tuple[float, str, dict[str, float]]] = {
    "proportion": (100, "as a proportion", {"%": 0.01, "percent": 0.01, "per cent": 0.01}),
    "percent": (0.01, "as a percentage", {}),
    "s": (1000, "in seconds", {"ms": 0.001}),
    "ms": (0.001, "in milliseconds", {"s": 1000}),
}
_DIGITS = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_NUMBER = re.compile(rf"([-+]?{_DIGITS})(?:\s*/\s*({_DIGITS}))?\s*((?:[^\W\d]|[% ])*)")
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def blank(answer: Any) -> bool:
    """Tell whether any part of an answer is still the stub's ``...``."""
    if isinstance(answer, dict):
        answer = list(answer.values())
    return any(map(blank, answer)) if isinstance(answer, list | tuple | set) else answer is ...


def number(given: Any, unit: str = "") -> float:
    """Return one number, also from text such as "46%", "0,46" or "1/9", or else NaN."""
    if not isinstance(given, str):
        try:
            return float(np.asarray(given).item())
        except (TypeError, ValueError, OverflowError):
            return math.nan
    text = given.strip().lower().replace("−", "-")
    thousands = re.match(r"[-+]?[1-9]\d{0,2}(,\d{3})+(?!\d)", text)
    found = _NUMBER.fullmatch(text.replace(",", "" if thousands else "."))
    if not found or not float(found[2] or 1):
        return math.nan
    suffixes = UNITS[unit][2] if unit else {}
    return float(found[1]) / float(found[2] or 1) * suffixes.get(found[3], 1)


def words(given: Any) -> set[str]:
    """Return the words of a text or a collection, in lower case, without "and"."""
    text = given if isinstance(given, str) else " ".join(map(str, given))
    return set(re.findall(r"[^\s,;&+()\[\]{}'\"]+", text.casefold())) - {"and"}


def roundings(value: float) -> range:
    """Return the decimal places that leave `value` two digits, or one from three places on."""
    if not 0 < abs(value) < math.inf:
        return range(0)
    two_digits = max(0, 1 - math.floor(math.log10(abs(value))))
    first = min(two_digits, max(3, two_digits - 1))
    return range(first, first + 8)


def _word(text: Any) -> str:
    return str(text).strip().casefold().replace("\\", "/").removeprefix("./")


def _close(given: Any, wanted: Any, rtol: float) -> bool:
    if np.ndim(wanted) == 0 and np.size(given) == 1:
        given = np.asarray(given).item()
    if np.shape(given) != np.shape(wanted):
        return False
    if np.allclose(given, wanted, rtol=rtol, atol=1e-12, equal_nan=True):
        return True
    if np.asarray(wanted).dtype.kind != "f" or np.iscomplexobj(given):
        return False
    given = np.asarray(given, dtype=float)
    gap = np.abs(given - wanted).max()
    return any(
        gap <= 0.500001 * 10.0**-places and np.allclose(given, given.round(places), 1e-12, 0)
        for places in roundings(np.abs(wanted).max())
    )


def same(given: Any, wanted: Any, rtol: float, unit: str = "", scale: float = 1) -> bool:
    """Tell whether `given` says what `wanted` does, once its numbers are multiplied by `scale`."""
    try:
        if isinstance(wanted, str):
            return isinstance(given, str) and _word(given) == _word(wanted)
        if isinstance(wanted, set):
            return words(given) == words(wanted)
        if isinstance(wanted, dict):
            given, wanted = ({_word(k): v for k, v in d.items()} for d in (given, wanted))
            if given.keys() != wanted.keys():
                return False
            given, wanted = [given[key] for key in wanted], list(wanted.values())
        if isinstance(wanted, list | tuple):
            pairs = zip(given, wanted, strict=True)
            return all(same(ours, theirs, rtol, unit, scale) for ours, theirs in pairs)
        truth = np.asarray(wanted).dtype == bool
        if isinstance(given, bool) and not truth:
            return False
        if isinstance(given, str):
            given = _TRUTHS.get(_word(given), math.nan) if truth else number(given, unit)
        return _close(given, wanted if truth else np.multiply(wanted, scale), rtol)
    except (TypeError, ValueError, AttributeError):
        return False
