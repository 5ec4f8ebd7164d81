"""The steps of an ROI analysis on plain arrays. Leading axes are separate experiments."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ..._checks import Array, choose

POLARITIES = ("positive", "negative", "absolute")
_ALIASES = {"fufa": "agat", "awia": "agaga"}


def method_name(method: str, *others: str) -> str:
    """Return a method's name, with Bowman's FuFA and AwIA read as Brooks's AGAT and AGAGA."""
    name = choose(method, ["agat", "agaga", "difference", *others, *_ALIASES], "method")
    return _ALIASES.get(name, name)


def weights(method: str, counts: ArrayLike) -> Array:
    """Return each average's weight in the selection wave, from its trials, ... × average."""
    name, trials = method_name(method), np.asarray(counts, float)
    if name == "difference":
        return np.broadcast_to([1.0, -1.0], trials.shape)
    share = trials if name == "agat" else np.ones_like(trials)
    return share / share.sum(axis=-1, keepdims=True)


def combine(averages: Array, weights: ArrayLike) -> Array:
    """Return the weighted sum of ... × average × point."""
    return (np.asarray(weights)[..., None, :] @ averages)[..., 0, :]


def find_peak(wave: Array, polarity: str) -> Array:
    """Return the position of the peak along the last axis; of equal peaks, the first."""
    sign = choose(polarity, POLARITIES, "polarity")
    if sign == "negative":
        return wave.argmin(axis=-1)
    return (wave if sign == "positive" else np.abs(wave)).argmax(axis=-1)


def window_mean(data: Array, centre: ArrayLike, half: int = 0) -> Array:
    """Average ... × participant × time over `half` samples either side of each `centre`.

    The part of a window that lies outside the epoch is left out.
    """
    samples = np.asarray(centre)[..., None, None] + np.arange(-half, half + 1)
    inside = (samples >= 0) & (samples < data.shape[-1])
    values = np.take_along_axis(data, samples * inside, axis=-1)
    return (values * inside).sum(axis=-1) / inside.sum(axis=-1)


def compare(a: Array, b: Array, test: str = "paired", alternative: str = "two-sided") -> Any:
    """Run a "paired", "welch" or "student" t test over the last axis; return SciPy's result."""
    name = choose(test, ("paired", "welch", "student"), "test")
    if name == "paired":
        return stats.ttest_rel(a, b, axis=-1, alternative=alternative)
    return stats.ttest_ind(a, b, axis=-1, equal_var=name == "student", alternative=alternative)
