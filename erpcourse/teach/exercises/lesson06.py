"""Exercises and predictions of lesson 6."""

import numpy as np

from ..checking import Code
from ..predicting import Prediction
from . import stats

EXERCISES = {
    "06.1": Code(
        cases=lambda rng: [(10, 30), (10, 5), (50, 30)],
        answer=lambda reach, sd: 2 * stats.norm.cdf(reach / sd) - 1,
        unit="proportion",
        hint="Find the area of a normal curve between −reach and +reach.",
        mistakes={
            "The peak can also be too early.": lambda reach, sd: stats.norm.cdf(reach / sd),
            "That is the chance of a miss.": lambda reach, sd: 2 * stats.norm.sf(reach / sd),
        },
    ),
    "06.2": Code(
        cases=lambda rng: [(rng.uniform(0, 0.1, 200), rng.random(200) < 0.6) for _ in range(3)],
        answer=lambda pvalues, inside: np.mean((pvalues <= 0.05) & inside),
        unit="proportion",
        hint="A hit is significant and inside the effect. Divide by all the experiments.",
        mistakes={
            "A significant test in the wrong place is a false positive, not a hit.": (
                lambda pvalues, _: np.mean(pvalues <= 0.05)
            ),
            "Experiments that missed the effect still count, as failures.": (
                lambda pvalues, inside: np.mean(pvalues[inside] <= 0.05)
            ),
        },
    ),
    "06.3": Code(
        answer=lambda: {"a": "agat", "b": "fixed", "c": "neither"},
        hint='Use "agat", "fixed" or "neither". Is there a shared peak? Is the timing known?',
        mistakes={
            "In (b) the effect has no peak of its own for the AGAT to find.": (
                lambda: {"a": "agat", "b": "agat", "c": "neither"}
            ),
            "In (c) you could not say beforehand which peak to look for.": (
                lambda: {"a": "agat", "b": "fixed", "c": "agat"}
            ),
        },
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
