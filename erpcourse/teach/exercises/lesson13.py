"""Exercises and predictions of lesson 13."""

import numpy as np

from ..checking import Choice, Code
from ..predicting import Prediction
from . import stats

EXERCISES = {
    "13.1": Code(
        cases=lambda rng: [(0, 0.05), (1, 0.05), (3, 0.05), (4, 0.01)],
        answer=lambda k, alpha: 1 - (1 - alpha) ** 2**k,
        unit="proportion",
        hint="Count the tests first. Then find the chance that none of them is significant.",
        mistakes={
            "A factor does not add one test: it doubles their number.": lambda k, alpha: (
                1 - (1 - alpha) ** (k + 1)
            ),
            "The main effect of condition is a chance too.": lambda k, alpha: (
                1 - (1 - alpha) ** (2**k - 1)
            ),
            "Adding the chances counts a study with two false positives twice.": lambda k, alpha: (
                alpha * 2**k
            ),
        },
    ),
    "13.2": Code(
        cases=lambda rng: [(rng.normal(size=(n, 2, 2)) + [[0, 1], [3, 6]],) for n in (8, 15)],
        answer=lambda y: stats.ttest_rel(*np.diff(y)[..., 0].T).statistic ** 2,
        hint="Give each participant one number, a difference of differences. Test it against zero.",
        mistakes={
            "That is t. F is its square.": lambda y: (
                stats.ttest_rel(*np.diff(y)[:, ::-1, 0].T).statistic
            ),
            "That is t. Square it to get F, whichever way you subtracted.": lambda y: (
                stats.ttest_rel(*np.diff(y)[..., 0].T).statistic
            ),
            "Adding the two differences tests a main effect. Subtract them.": lambda y: (
                stats.ttest_1samp(np.diff(y).sum(axis=(1, 2)), 0).statistic ** 2
            ),
        },
    ),
    "13.3": Choice(
        letters="abcde",
        answer="ce",
        hint="Average over factors outside the effect, and subtract across those with two levels. "
        "How many factors are left?",
        mistakes={
            "Not every interaction needs residuals: a two-level factor can be subtracted away.": (
                "bcde"
            ),
            "In e, subtracting across the two-level factor still leaves a 3 × 3 table.": "c",
            "In b, subtracting across the two-level factor leaves one factor to shuffle.": "bce",
        },
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
