"""Exercises and predictions of lesson 3."""

import numpy as np

from ..checking import Code, Number
from ..predicting import Prediction

EXERCISES = {
    "03.1": Number(
        answer=6,
        hint="n people give 2**n arrangements. How many of them always count as hits?",
        mistakes={"Flipping everyone gives the same size of t, so two always count.": 5},
    ),
    "03.2": Code(
        cases=lambda rng: [(t, rng.standard_t(11, (199, 30))) for t in (3.1, -3.6, 40.0)],
        answer=lambda t, null: (np.sum(np.abs(null).max(axis=1) >= abs(t)) + 1) / (len(null) + 1),
        hint="Count the permutations whose largest absolute t reaches abs(t). Add the real data.",
        mistakes={
            "Your p can be zero. Add the real arrangement to both the hits and the draws.": (
                lambda t, null: np.mean(np.abs(null).max(axis=1) >= abs(t))
            ),
            "Two-sided means either sign: take absolute values before the maximum.": (
                lambda t, null: (np.sum(null.max(axis=1) >= abs(t)) + 1) / (len(null) + 1)
            ),
            "The real t can be negative too. Compare with abs(t).": (
                lambda t, null: (np.sum(np.abs(null).max(axis=1) >= t) + 1) / (len(null) + 1)
            ),
        },
    ),
    "03.3": Number(
        answer=9.5,
        hint="Sum each run above 2 and each run below −2. Which sum is farthest from zero?",
        mistakes={
            "Negative clusters count too.": 7.5,
            "The right cluster, but the null distribution ignores the sign.": -9.5,
            "Positive and negative points never share a cluster.": 16,
            "That is the max statistic. Add up the t values in each cluster.": 5,
        },
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
