"""Exercises and predictions of lesson 5."""

import numpy as np

from ..checking import Code, Number
from ..predicting import Prediction


def _tilt(*case: float, powers: tuple[float, float] = (2, 1)) -> float:
    var_a, var_b = np.power(case[:2], powers[0]) / np.power(case[2:], powers[1])
    return (var_a - var_b) / (var_a + var_b)


EXERCISES = {
    "05.1": Code(
        cases=lambda rng: [(rng.normal(size=(6, 20)), rng.integers(10, 200, 6)) for _ in range(3)],
        answer=lambda averages, counts: counts @ averages / counts.sum(),
        hint="Multiply each row by its count, add up the rows, and divide by all the trials.",
        mistakes={
            "That gives every average the same weight.": lambda averages, _: averages.mean(axis=0),
            "Divide by the number of trials, not the number of averages.": (
                lambda averages, counts: counts @ averages / len(counts)
            ),
        },
    ),
    "05.2": Number(
        answer=9,
        hint="The variance of an average is SD² / trials. Which trial ratio gives the same ratio?",
        mistakes={
            "Noise shrinks with the square root of the number of trials.": 3,
            "Give the larger count divided by the smaller.": 1 / 9,
        },
    ),
    "05.3": Code(
        cases=lambda rng: [(*rng.uniform(5, 30, 2), *rng.integers(10, 200, 2)) for _ in range(4)],
        answer=_tilt,
        hint="First find the variance of each average, SD² / trials.",
        mistakes={
            "The formula takes variances, not standard deviations.": (
                lambda *case: _tilt(*case, powers=(1, 0.5))
            ),
            "Square the standard deviations.": (lambda *case: _tilt(*case, powers=(1, 1))),
            "The trial counts matter too.": lambda *case: _tilt(*case, powers=(2, 0)),
        },
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
