"""Exercises and predictions of lesson 11."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._checks import Array
from ..checking import Code, Number
from ..predicting import Prediction


def _has_run(passes: Array, length: int) -> Array:
    return np.asarray(sliding_window_view(passes, length, axis=-1).all(axis=-1).any(axis=-1))


EXERCISES = {
    "11.1": Code(
        cases=lambda rng: [(42, 64, 2), (126, 31, 3), (13, 8, 5)],
        answer=lambda t, k, run: (0.05 / ((t - run + 1) * k)) ** (1 / run),
        hint="Solve: places where a run can start × p ** run = 0.05.",
        mistakes={
            "Count the starting places again: a run of 3 fits into 10 samples in 8 ways.": (
                lambda t, k, run: (0.05 / ((t - 1) * k)) ** (1 / run)
            ),
            "A run cannot start at the last few samples, so there are fewer than t places.": (
                lambda t, k, run: (0.05 / (t * k)) ** (1 / run)
            ),
            "The square root undid p × p. What undoes p ** run?": (
                lambda t, k, run: (0.05 / ((t - run + 1) * k)) ** 0.5
            ),
        },
    ),
    "11.2": Number(
        answer=125 * 31 * 0.0036 * 0.25,
        hint="Multiply the number of pairs by the chance that one pair passes.",
        mistakes={
            "That treats the samples as independent. The second passes with chance 0.25.": 125
            * 31
            * 0.0036**2,
            "That is the number of first samples that pass. The next must pass too.": 125
            * 31
            * 0.0036,
            "126 samples make 125 pairs.": 126 * 31 * 0.0036 * 0.25,
        },
        rtol=0.005,
    ),
    "11.3": Code(
        cases=lambda rng: [(rng.random((20, 16)) < 0.5, length) for length in (2, 3, 5)],
        answer=_has_run,
        hint="Return one True or False per channel. A run may end at the very last sample.",
        mistakes={
            "You counted passing samples anywhere. They must be next to each other.": (
                lambda passes, length: passes.sum(axis=-1) >= length
            ),
            "You miss a run that ends at the last sample.": (
                lambda passes, length: _has_run(passes[:, :-1], length)
            ),
        },
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
