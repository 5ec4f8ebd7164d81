"""Exercises and predictions of lesson 8."""

from typing import Any

import numpy as np

from ..._checks import Array
from ..checking import Choice, Code
from ..predicting import Prediction
from . import stats


def _own_peaks(a: Array, b: Array, find: Any = lambda a, b: (a + b).argmin(axis=1)) -> Array:
    return (a - b)[np.arange(len(a)), find(a, b)]


def _split(first: Array, second: Array) -> float:
    return stats.ttest_1samp(second[:, np.abs(first.mean(axis=0)).argmax()], 0).pvalue


EXERCISES = {
    "08.1": Code(
        cases=lambda rng: [tuple(rng.normal(size=(2, n, 30))) for n in (5, 12)],
        answer=_own_peaks,
        hint="Find each row's lowest point in (a + b) / 2, then read a − b there.",
        mistakes={
            "That is one peak for the whole group. Find one for each participant.": (
                lambda a, b: _own_peaks(a, b, lambda a, b: (a + b).sum(axis=0).argmin())
            ),
            "Each condition was measured at its own peak, which lets the averaging bias in.": (
                lambda a, b: a.min(axis=1) - b.min(axis=1)
            ),
            "That selects on the difference, which is circular. Select on the average.": (
                lambda a, b: (a - b).min(axis=1)
            ),
        },
    ),
    "08.2": Code(
        cases=lambda rng: [tuple(rng.normal(size=(2, 12, 40))) for _ in range(6)],
        answer=_split,
        hint="Choose the sample on the mean of `first`, and give only `second` to the t test.",
        mistakes={
            "You tested the half that chose the sample.": lambda first, _: _split(first, first),
            "Both halves went into the test, so the selecting half is used twice.": (
                lambda first, second: _split(first, first + second)
            ),
            "The effect may have either sign: search the absolute value.": (
                lambda first, second: (
                    stats.ttest_1samp(second[:, first.mean(axis=0).argmax()], 0).pvalue
                )
            ),
        },
    ),
    "08.3": Choice(
        letters="abcd",
        answer="ad",
        hint="Sketch the average of the two conditions. Is its peak where they differ?",
        mistakes={
            "In (b) the conditions cancel, so their average has no peak there.": "abd",
            "In (c) the average peaks midway, just where the two waves cross.": "acd",
            "In (d) the average still has a peak, half as high, in the right place.": "a",
        },
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
