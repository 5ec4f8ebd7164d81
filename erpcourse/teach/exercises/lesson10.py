"""Exercises and predictions of lesson 10."""

import numpy as np

from ..._checks import Array
from ..checking import Code
from ..predicting import Prediction
from . import stats


def _longest(p: Array) -> int:
    failures = np.flatnonzero(np.r_[True, p > 0.05, True])
    return int(np.diff(failures).max()) - 1


EXERCISES = {
    "10.1": Code(
        cases=lambda rng: [
            (np.array(p),) for p in ([0.01, 0.3, 0.02, 0.05, 0.6], [0.2, 0.01, 0.01, 0.01], [0.4])
        ],
        answer=_longest,
        hint="Keep a counter that grows while p ≤ .05 and returns to 0 otherwise.",
        mistakes={
            "That is the count. A run ends at the first point that is not significant.": (
                lambda p: np.sum(p <= 0.05)
            ),
        },
    ),
    "10.2": Code(
        cases=lambda rng: [(rng.permutation([0.001, 0.024, 0.028, 0.045, 0.6]),)],
        answer=lambda p: p[stats.false_discovery_control(p) <= 0.05].max(),
        hint="Sort the p values, and compare the k-th with 0.05 * k / len(p).",
        mistakes={
            "Do not stop at the first failure: take the largest p that passes.": np.min,
            "That is uncorrected. Each rank has a limit of its own.": lambda p: p[p <= 0.05].max(),
        },
    ),
    "10.3": Code(
        cases=lambda rng: [(rng.normal(size=(9, 4)) + 1j * rng.normal(size=(9, 4)),)],
        answer=lambda z: (np.abs(z) ** 2).mean(axis=0) - np.abs(z.mean(axis=0)) ** 2,
        hint="Total power squares and then averages. Evoked power averages and then squares.",
        mistakes={
            "That is total power. Subtract the power of the average.": (
                lambda z: (np.abs(z) ** 2).mean(axis=0)
            ),
            "That is evoked power: the part to take away.": lambda z: np.abs(z.mean(axis=0)) ** 2,
        },
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
