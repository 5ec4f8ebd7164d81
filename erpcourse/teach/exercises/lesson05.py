"""Exercises and predictions of lesson 5."""

import numpy as np

from ..checking import Choice, Code, Number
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
            "Three times the trials divide the SD by only √3. What would divide it by 3?": 3,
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
    "05.4": Code(
        answer=lambda: {"unequal": "trials", "choose_on": "agat"},
        hint="Print the checks. Read the first sentence, the trial ratio and the noise ratio.",
        mistakes={
            "The targets' average is noisier, but look at the noise ratio of single trials.": (
                lambda: {"unequal": "noise", "choose_on": "agat"}
            ),
            "The AGAGA gives 30 trials as much weight as 170. Read the first sentence again.": (
                lambda: {"unequal": "trials", "choose_on": "agaga"}
            ),
        },
    ),
    "05.5": Choice(
        letters="abcd",
        answer="acd",
        hint="For each, ask: is one grand average noisier than its weight allows for?",
        mistakes={
            "In (d), diverse people make a noisier grand average, however clean the trials.": "ac",
            "In (c), are a toddler's trials likely to be as clean as an adult's?": "ad",
            "Averaging all trials repairs unequal counts only. Look again at (c) and (d).": "a",
            "In (b) the counts are equal, so the AGAGA is the AGAT.": "abcd",
            "(a) averages the grand averages, though one has far fewer trials.": "cd",
        },
    ),
}
PREDICTIONS = {
    "05.1": Prediction(
        question="As B gains trials, which cloud will tilt?",
        options=["The AGAGA's", "The AGAT's", "Both", "Neither"],
        answer="The AGAGA's",
        explanation="B's grand average grows quiet, so both the AGAGA and A − B come to be mostly "
        "A's noise. The AGAT turns A's weight down as fast as B grows quiet.",
    ),
    "05.2": Prediction(
        question="Will the AGAT's cloud stay round this time?",
        options=["Yes", "It will tilt, but less than the AGAGA's", "It will tilt just as much"],
        answer="It will tilt just as much",
        explanation="With equal counts the AGAT *is* the AGAGA. Twice the SD is four times the "
        "variance, so it tilts the cloud as much as a trial ratio of 4 tilted the AGAGA's.",
    ),
}
