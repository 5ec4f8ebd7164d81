"""Exercises and predictions of lesson 12."""

import numpy as np

from ..._checks import Array
from ..checking import Code, Number
from ..predicting import Prediction


def _two_maps(rng: np.random.Generator) -> list[tuple[Array, Array]]:
    return [(rng.random((6, 30)) < share, rng.random((6, 30)) < 0.3) for share in (0.1, 0.6)]


EXERCISES = {
    "12.1": Code(
        cases=_two_maps,
        answer=lambda found, truth: (found & ~truth).sum() / found.sum(),
        unit="proportion",
        hint="Of the significant points, what share lies outside the true effect?",
        mistakes={
            "That is the local Type I error rate. Divide by the significant points instead.": (
                lambda found, truth: found[~truth].mean()
            ),
            "That is the share of discoveries that are true.": (
                lambda found, truth: truth[found].mean()
            ),
        },
    ),
    "12.2": Number(
        answer=2 * 300 / (2 * 300 + 200),
        unit="proportion",
        hint="Every point is significant. Count TP, FP and FN, then use the formula for F1.",
        mistakes={
            "That is the share of significant points that are true. F1 counts TP twice.": 0.6,
            "That is the Matthews correlation, which is not fooled. F1 is.": 0,
        },
        rtol=0.005,
    ),
    "12.3": Number(
        answer=19,
        hint="Among m + 1 recordings of pure noise, each is equally likely to be the most extreme.",
        mistakes={"Close. The new recording is itself one of those being ranked.": 20},
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
