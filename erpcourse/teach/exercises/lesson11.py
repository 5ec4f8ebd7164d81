"""Exercises and predictions of lesson 11."""

import warnings
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import erpcourse as erp

from ..._checks import Array
from ..checking import Choice, Code, Number
from ..predicting import Prediction


def _has_run(passes: Array, length: int) -> Array:
    return np.asarray(sliding_window_view(passes, length, axis=-1).all(axis=-1).any(axis=-1))


@cache
def _finding() -> dict[str, Any]:
    study = erp.simulate.visual_experiment(density=31, rng=1).pick(tmin=0)
    effect = erp.t_test(study, "baseline")
    with warnings.catch_warnings(action="ignore"):
        stw, strict = erp.successive_windows(effect), erp.bonferroni(effect)
    return {"stw": stw.significant.sum(), "bonferroni": strict.significant.sum(), "shown": False}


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
    "11.4": Code(
        answer=_finding,
        hint="Pass effect to each correction. The count is .significant.sum().",
        mistakes={
            "The counts are right. How often does STW mark something in pure noise?": lambda: (
                _finding() | {"shown": True}
            ),
            "You counted pairs. Count the marked points.": lambda: (
                _finding() | {"stw": _finding()["stw"] // 2}
            ),
        },
    ),
    "11.5": Choice(
        letters="abcd",
        answer="bc",
        hint="How long are ten samples here, and how fast can the filtered EEG change?",
        mistakes={
            "Smoothing makes neighbouring samples more alike, so flukes last longer.": "bcd",
            "Ten samples are ten witnesses only if they are independent.": "a",
            "One more: ten samples span only 10 ms. How long does a fluke last?": "b",
        },
    ),
}
PREDICTIONS = {
    "11.1": Prediction(
        question="Correlation makes Bonferroni, if anything, too *strict*. What will STW's "
        "familywise error rate do as the correlation rises to 0.8?",
        options=["Fall below 5%", "Stay near 5%", "Double", "Rise above 50%"],
        answer="Rise above 50%",
        explanation="It rises to about 60%. The formula counts on a second window passing only "
        "rarely. With correlated noise, a window that follows a fluke is quite likely "
        "to pass as well.",
    ),
    "11.2": Prediction(
        question="Which spacing of the windows will give the most false positives?",
        options=["4 ms", "12 ms", "20 ms", "All the same"],
        answer="4 ms",
        explanation="Windows that are 4 ms apart are the most alike, and give a false effect in "
        "most datasets. Whatever makes neighbours more alike makes STW worse, and a "
        "filter does so too. Even at 20 ms the rate stays well above 5%.",
    ),
}
