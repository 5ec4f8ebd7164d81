"""Exercises and predictions of lesson 3."""

import numpy as np

import erpcourse as erp

from ..checking import Code, Number
from ..predicting import Prediction


def _reading(alpha: float = 0.05) -> dict[str, int]:
    study = erp.simulate.experiment("P300", n_participants=12, amplitude=[14, 8], rng=0)
    effect = erp.t_test(study.pick(tmin=0.3, tmax=0.65), "A", "B")
    clusters = erp.cluster_mass(effect, n_permutations=5000).clusters
    return {"significant": sum(c.pvalue <= alpha for c in clusters), "gives_onset": False}


def _nulls(rng: np.random.Generator) -> list[tuple[float, np.ndarray]]:
    cases = [(t, rng.standard_t(11, (199, 30))) for t in (3.1, -3.6, 40.0)]
    null = cases[0][1]
    return [*cases, (float(np.abs(null).max()), null)]  # the last ties with a permutation


EXERCISES = {
    "03.1": Number(
        answer=6,
        hint="n people give 2**n arrangements. How many of them always count as hits?",
        mistakes={"Flipping everyone gives the same size of t, so two always count.": 5},
    ),
    "03.2": Code(
        cases=_nulls,
        answer=lambda t, null: (np.sum(np.abs(null).max(axis=1) >= abs(t)) + 1) / (len(null) + 1),
        hint="Find each permutation's largest absolute t (time is axis 1), and count those that "
        "reach abs(t). Then add 1 to both the hits and the draws.",
        mistakes={
            "Your p can be zero. Add the observed arrangement to both the hits and the draws.": (
                lambda t, null: np.mean(np.abs(null).max(axis=1) >= abs(t))
            ),
            "Two-sided means either sign: take absolute values before the maximum.": (
                lambda t, null: (np.sum(null.max(axis=1) >= abs(t)) + 1) / (len(null) + 1)
            ),
            "Nearly. A permutation that ties with the observed t is a hit too: use >=.": (
                lambda t, null: (np.sum(np.abs(null).max(axis=1) > abs(t)) + 1) / (len(null) + 1)
            ),
            "The observed t can be negative too. Compare with abs(t).": (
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
    "03.4": Code(
        answer=_reading,
        hint="Count the clusters in result.clusters whose pvalue is 0.05 or less.",
        mistakes={
            "The count is right. But the p value belongs to the mass, not to any one sample.": (
                lambda: _reading() | {"gives_onset": True}
            ),
            "Crossing the threshold makes a cluster, not a significant one. Check each p.": (
                lambda: _reading(alpha=1)
            ),
        },
    ),
}
PREDICTIONS = {
    "03.1": Prediction(
        question="Five of the six differences below are positive, and the other is small. "
        "How many of the 64 arrangements will give a t at least as far from zero as"
        " the observed one?",
        options=["1", "4", "16", "32"],
        answer="4",
        explanation="Flipping only the small negative one makes t larger. That and the observed "
        "data make two, and each has a mirror image.",
    ),
    "03.2": Prediction(
        question="As you raise the threshold, fewer points pass it. What can happen to the "
        "number of clusters?",
        options=["It can only fall or stay the same", "It can rise too"],
        answer="It can rise too",
        explanation="Small clusters vanish, but a large one can break into pieces.",
    ),
    "03.3": Prediction(
        question="What shape will the null distribution of the largest mass have?",
        options=["A bell", "Flat", "Lopsided, with a long tail"],
        answer="Lopsided, with a long tail",
        explanation="Most permutations manage only a small cluster, and a few manage a large "
        "one. Our heaviest cluster lies far out in that tail.",
    ),
    "03.4": Prediction(
        question="Will clusters have the most power for both effects?",
        options=["For both", "Only for the long one", "Only for the brief one"],
        answer="Only for the long one",
        explanation="Mass rewards length. A brief effect makes a light cluster, however tall it"
        " is.",
    ),
}
