"""Exercises and predictions of lesson 17."""

from collections.abc import Callable, Sequence

import numpy as np

from ..checking import Code, Number
from ..predicting import Prediction
from . import stats


def _first_above(end: str) -> Callable[[Sequence[int], Sequence[int], int], int]:
    def size(sizes: Sequence[int], hits: Sequence[int], n: int) -> int:
        intervals = (stats.binomtest(k, n).proportion_ci() for k in hits)
        return next(s for s, interval in zip(sizes, intervals) if getattr(interval, end) > 0.8)

    return size


EXERCISES = {
    "17.1": Code(
        cases=lambda rng: [(2.0, 1.5, 10.0, 40), (1.0, 0.0, 12.0, 100), (3.0, 2.0, 8.0, 15)],
        answer=lambda effect, tau, sd, k: effect / (tau**2 + 2 * sd**2 / k) ** 0.5,
        hint="Add the variance between people to that of the trial noise in a difference.",
        mistakes={
            "Both conditions bring trial noise: double its variance.": (
                lambda effect, tau, sd, k: effect / (tau**2 + sd**2 / k) ** 0.5
            ),
            "Variances add; standard deviations do not.": (
                lambda effect, tau, sd, k: effect / (tau + sd * (2 / k) ** 0.5)
            ),
        },
    ),
    "17.2": Number(
        answer=2 / 8**0.5,
        rtol=0.012,
        hint="Take their trial noise out of their variance, and then put yours in.",
        mistakes={
            "Their SD already holds their own trial noise. Take that out first.": 2 / 3,
            "Only the trial noise grows, not the differences between people.": 0.2**0.5,
            "A difference has the trial noise of two conditions.": 2 / 6**0.5,
        },
    ),
    "17.3": Code(
        cases=lambda rng: [
            (np.array([10, 20, 30, 40, 50]), np.array([90, 152, 164, 180, 196]), 200),
            (np.array([16, 24, 32]), np.array([1400, 1660, 1900]), 2000),
        ],
        answer=_first_above("low"),
        hint="Go through the sizes in order, and return the first whose interval starts above 0.8.",
        mistakes={
            "That size's estimate passes 80%, but its interval reaches below.": (
                lambda sizes, hits, n: sizes[hits / n > 0.8][0]
            ),
            "Use the lower end of the interval.": _first_above("high"),
        },
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
