"""Exercises and predictions of lesson 14."""

import numpy as np

from ..._checks import Array
from ..checking import Choice, Code
from ..predicting import Prediction
from . import stats


def _bh_count(p: Array, q: float) -> int:
    return int(np.sum(stats.false_discovery_control(p) <= q))


def _under_line(p: Array, q: float) -> Array:
    return np.sort(p) <= q * np.arange(1, len(p) + 1) / len(p)


EXERCISES = {
    "14.1": Code(
        cases=lambda rng: [(0.2, 0.5, 0.05), (0.8, 0.1, 0.05), (0.5, 0.3, 0.01)],
        answer=lambda power, real, alpha: alpha * (1 - real) / (alpha * (1 - real) + power * real),
        unit="proportion",
        hint="Out of all studies, what share are false positives, and what share true positives?",
        mistakes={
            "That is their share of all studies. Divide by the share that is significant.": (
                lambda power, real, alpha: alpha * (1 - real)
            ),
            "This holds only if half the hypotheses are real. Weight each part by its share.": (
                lambda power, real, alpha: alpha / (alpha + power)
            ),
        },
    ),
    "14.2": Code(
        cases=lambda rng: [
            (np.array([0.9, 0.012, 0.011, 0.013]), 0.2),
            (np.array([0.04, 0.03, 0.02, 0.9, 0.035]), 0.15),
            (np.array([0.3, 0.6, 0.9]), 0.05),
            (rng.random(200) ** 5, 0.05),
        ],
        answer=lambda p, q: _bh_count(p, q / np.sum(1 / np.arange(1, len(p) + 1))),
        hint="Lower the line, then find the last sorted p value under it. There may be none.",
        mistakes={
            "That is Benjamini-Hochberg. Divide q by 1 + 1/2 + … + 1/m first.": _bh_count,
            "Every p value up to the last one under the line counts, even if it lies above.": (
                lambda p, q: _under_line(p, q / np.sum(1 / np.arange(1, len(p) + 1))).sum()
            ),
        },
    ),
    "14.3": Choice(
        letters="abcde",
        answer="ad",
        hint="Which test gives a p value to each point, and which only to a whole cluster?",
        mistakes={
            "A cluster's edge is not tested, so b does not follow.": "abd",
            "Fmax misses most of an effect. Not significant does not mean absent, so e fails.": (
                "ade"
            ),
            "A channel inside a significant cluster has no p value of its own, so c fails.": "acd",
            "Fmax does license a claim about each point that it marks.": "a",
        },
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
