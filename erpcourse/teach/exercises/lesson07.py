"""Exercises and predictions of lesson 7."""

import numpy as np

import erpcourse as erp

from ..._checks import Array
from ..checking import Choice, Code, Number
from ..predicting import Prediction


def _biases(small: Array, large: Array, peak: int) -> tuple[float, float]:
    averaging = small.max() - large.max()
    return averaging, small[peak] - large[peak] - averaging


def _two_averages(rng: np.random.Generator) -> list[tuple[Array, Array, int]]:
    return [(3 * rng.normal(size=50), rng.normal(size=50), peak) for peak in (4, 17, 40)]


def _noisy_targets(weight: float, larger: str, read: str = "correlation") -> dict[str, object]:
    design, variance = [[1, 0]] * 20 + [[0, 1]] * 80, [4] * 20 + [1] * 80
    result = erp.selection_covariance(design, [weight, 1 - weight], [1, -1], variance)
    return {"correlation": getattr(result, read), "larger": larger}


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
    "07.3": Code(
        answer=lambda: -(0.2**0.5),
        hint="Her selection gives the targets no weight. Read `.correlation` from the result.",
        mistakes={
            "That is the covariance. The question asks for the correlation.": lambda: -1 / 80,
            "Check the sign: the test is targets minus standards.": lambda: 0.2**0.5,
            "That selects on the 20 targets, not the 80 standards.": lambda: 0.8**0.5,
            "The standards' noise is in the selection and in the test too.": lambda: 0.0,
        },
        rtol=0.02,
    ),
    "07.4": Code(
        answer=lambda: _noisy_targets(0.2, "targets"),
        hint="The AGAT's weights are the shares of the trials. Pass `noise=variance` too.",
        mistakes={
            "The correlation is positive: where the AGAT is high, so is targets minus standards.": (
                lambda: _noisy_targets(0.2, "standards")
            ),
            "That is the covariance. The question asks for the correlation.": (
                lambda: _noisy_targets(0.2, "targets", "covariance")
            ),
            "Only a correlation of zero favours neither.": lambda: _noisy_targets(0.2, "neither"),
            "Those are the AGAGA's weights. Use each condition's share of the trials.": (
                lambda: _noisy_targets(0.5, "targets")
            ),
            "That holds for equally noisy trials. Pass `noise=variance`.": (
                lambda: {"correlation": 0.0, "larger": "neither"}
            ),
        },
    ),
    "07.5": Choice(
        letters="abcd",
        answer="bc",
        hint="One bias favours the targets and one the standards. Which replies describe them?",
        mistakes={
            "In (a): every trial counts equally, so the standards supply most of the AGAT.": "abc",
            "In (d) the averaging bias stays, with nothing to cancel it.": "bcd",
            "One window is not enough, for the AGAGA has one too. Where does it tend to fall?": "b",
        },
    ),
}
PREDICTIONS = {
    "07.1": Prediction(
        question="As Small gets fewer of the trials, the averaging bias grows. What will the "
        "selection bias do in the *AGAGA's* window?",
        options=["Undo all of it", "Undo about half of it", "Little or nothing", "Double it"],
        answer="Little or nothing",
        explanation="The AGAGA's window follows Small, which therefore keeps most of its lucky "
        "height. At the most uneven splits the selection bias even adds a little. The AGAT's "
        "window follows Large, and there Small loses its whole advantage.",
    ),
    "07.2": Prediction(
        question="Was the AGAT's zero a lucky choice of counts? With 10 trials in Large, its "
        "covariance will be:",
        options=["Above zero", "Still zero", "Below zero"],
        answer="Still zero",
        explanation="Large gets more blocks, but each is thinner. Its stack always matches "
        "Small's. Step 3 says why.",
    ),
}
