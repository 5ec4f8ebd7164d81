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


def _highest(picture: Array) -> tuple[Any, ...]:
    return np.unravel_index(picture.argmax(), picture.shape)


EXERCISES = {
    "08.1": Code(
        cases=lambda rng: [tuple(rng.normal(size=(2, n, 30))) for n in (5, 12)],
        answer=_own_peaks,
        hint="In a loop, find each row's lowest point in (a + b) / 2, and read a − b there.",
        mistakes={
            "That is one peak for the whole group. Find one for each participant.": (
                lambda a, b: _own_peaks(a, b, lambda a, b: (a + b).sum(axis=0).argmin())
            ),
            "Each condition was measured at its own peak, which favours the noisier one.": (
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
            "The half that chose the sample is spent. Leave it out of the test.": (
                lambda first, second: _split(first, np.concatenate([first, second]))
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
    "08.4": Code(
        cases=lambda rng: [(rng.random((6, 2, 9, 30)),) for _ in range(4)],
        answer=lambda maps: _highest(maps.mean(axis=(0, 1))),
        hint="Average over participants and over conditions, then find the highest point.",
        mistakes={
            "That selects on the difference, which is circular.": (
                lambda maps: _highest((maps[:, 0] - maps[:, 1]).mean(axis=0))
            ),
            "That is the right point. Give the row first, then the column.": (
                lambda maps: _highest(maps.mean(axis=(0, 1)))[::-1]
            ),
            "That selects on one condition. Average both.": (
                lambda maps: _highest(maps[:, 0].mean(axis=0))
            ),
            "That is the lowest point. A burst is a peak of wavelet power.": (
                lambda maps: _highest(-maps.mean(axis=(0, 1)))
            ),
        },
    ),
    "08.5": Code(
        answer=lambda: {"roi": False, "clusters": True, "effect": "off"},
        hint="Use select_roi and roi_test, then t_test and cluster_mass. Compare each p with .05.",
        mistakes={
            "Both tests are right. Now compare the significant cluster's times with 200 ms.": (
                lambda: {"roi": False, "clusters": True, "effect": "on"}
            ),
            'Choose the ROI on the AGAT, with polarity="negative", and read its p value again.': (
                lambda: {"roi": True, "clusters": True, "effect": "off"}
            ),
        },
    ),
}
PREDICTIONS = {
    "08.1": Prediction(
        question="As the shared component disappears, which p value will change?",
        options=["The ROI's", "The cluster test's", "Both", "Neither"],
        answer="The ROI's",
        explanation="The cluster test sees only the difference, so it never changes. The ROI "
        "holds on while there is a peak to find. Mirror images cancel in the AGAT, and the ROI "
        "then jumps to a dip in the noise.",
    ),
    "08.2": Prediction(
        question="The 5 Hz wavelet will match best on top of the burst. How well will a 12 Hz "
        "wavelet match there?",
        options=["Just as well", "About half as well", "Hardly at all"],
        answer="Hardly at all",
        explanation="Its crests meet the burst's crests and troughs alike, so the products "
        "cancel. Each wavelet responds only to frequencies near its own.",
    ),
}
