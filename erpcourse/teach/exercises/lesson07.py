"""Exercises and predictions of lesson 7."""

import numpy as np

from ..._checks import Array
from ..checking import Code, Number
from ..predicting import Prediction


def _biases(small: Array, large: Array, peak: int) -> tuple[float, float]:
    averaging = small.max() - large.max()
    return averaging, small[peak] - large[peak] - averaging


def _two_averages(rng: np.random.Generator) -> list[tuple[Array, Array, int]]:
    return [(3 * rng.normal(size=50), rng.normal(size=50), peak) for peak in (4, 17, 40)]


EXERCISES = {
    "07.1": Code(
        cases=_two_averages,
        answer=_biases,
        hint="Find the overall bias at `peak` first. The two parts must add up to it.",
        mistakes={
            "The selection bias has the wrong sign: it is what Large loses minus what Small "
            "loses.": lambda *data: np.multiply(_biases(*data), [1, -1]),
            "Your second value is the overall bias. Take the averaging bias out of it.": (
                lambda *data: (_biases(*data)[0], sum(_biases(*data)))
            ),
        },
    ),
    "07.2": Number(
        answer=0.25,
        unit="proportion",
        hint="Work out the variance of each average, SD² / trials, and weight by 1 / variance.",
        mistakes={
            "That is the share of trials, which is safe only for equally noisy trials.": 40 / 70,
            "That is the controls' weight. The noisier average gets the smaller one.": 0.75,
            "The variance of an average is SD² / trials: square the SD.": 0.4,
            "That allows for the noise but not for the trial counts.": 0.2,
        },
        rtol=0.01,
    ),
    "07.3": Number(
        answer=-(0.2**0.5),
        hint="The design has 20 rows [1, 0] and 80 rows [0, 1]. What weight do the targets get?",
        mistakes={
            "That is the covariance. The question asks for the correlation.": -1 / 80,
            "Check the sign: the test is targets minus standards.": 0.2**0.5,
            "That selects on the 20 targets, not the 80 standards.": 0.8**0.5,
            "The standards' noise is in the selection and in the test too.": 0.0,
        },
        rtol=0.02,
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
