"""Exercises and predictions of lesson 12."""

from functools import cache
from typing import Any

import numpy as np

import erpcourse as erp

from ..._checks import Array
from ..checking import Choice, Code, Number
from ..predicting import Prediction


def _two_maps(rng: np.random.Generator) -> list[tuple[Array, Array]]:
    return [(rng.random((6, 30)) < share, rng.random((6, 30)) < 0.3) for share in (0.1, 0.6)]


@cache
def _repaired() -> dict[str, Any]:
    study = erp.simulate.visual_experiment(density=31, n_participants=10, latency_sd=0.01, rng=2)
    left = erp.t_test(study.pick(tmin=0), "visual left")
    result = erp.successive_windows(left, calibration="sign_flip")
    return {
        "critical_p": result.critical_p,
        "points": result.significant.sum(),
        "formula": "too lenient",
    }


EXERCISES = {
    "12.1": Code(
        cases=_two_maps,
        answer=lambda found, truth: (found & ~truth).sum() / found.sum(),
        unit="proportion",
        hint="Of the significant points, what share lies outside the true effect?",
        mistakes={
            "You divided by the points with no effect. Divide by the marked points instead.": (
                lambda found, truth: found[~truth].mean()
            ),
            "That is their share of the whole map. Divide by the marked points instead.": (
                lambda found, truth: (found & ~truth).mean()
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
    "12.4": Code(
        cases=lambda rng: [(rng.normal(size=(3, 7)),)],
        answer=lambda t: np.minimum(abs(t[:, :-1]), abs(t[:, 1:])),
        hint="Drop the signs. Then compare t[:, :-1] with t[:, 1:].",
        mistakes={
            "Drop the signs first: a t of −5 is as strong as one of 5.": lambda t: np.minimum(
                t[:, :-1], t[:, 1:]
            ),
            "That is the stronger sample. Both must pass, so the weaker decides.": lambda t: (
                np.maximum(abs(t[:, :-1]), abs(t[:, 1:]))
            ),
            "Drop the signs before you take the smaller, not after.": lambda t: abs(
                np.minimum(t[:, :-1], t[:, 1:])
            ),
        },
    ),
    "12.5": Code(
        answer=_repaired,
        hint='Give calibration="sign_flip" and no n_permutations. '
        "Read .critical_p and .significant.sum().",
        mistakes={
            "The numbers are right. A larger critical p lets more noise through.": lambda: (
                _repaired() | {"formula": "too strict"}
            ),
        },
    ),
    "12.6": Choice(
        letters="abcd",
        answer="bd",
        hint="What would each method have found if there had been no effect?",
        mistakes={
            "A tiny share of thousands of points is still a few points in most studies.": "bcd",
            "A method that marks everything would win by that measure.": "abd",
            "One more: the two methods do not make false claims equally often.": "d",
            "One more: what could be done to make the contest fair?": "b",
        },
    ),
}
PREDICTIONS = {
    "12.1": Prediction(
        question="The slider starts at the published formula. If you raise the bar until only 5%"
        " of the studies without an effect clear it, what happens to the studies with "
        "one?",
        options=["As many are found as before", "Fewer are found", "More are found"],
        answer="Fewer are found",
        explanation="The two heaps overlap, so no bar can separate them. Each step to the right "
        "saves some false positives and loses some real effects. Part of what looked "
        "like sensitivity was only a low bar.",
    ),
    "12.2": Prediction(
        question="Once all are held to 5%, which method will find this weak effect most often?",
        options=["Bonferroni", "The repaired STW", "Cluster mass"],
        answer="Cluster mass",
        explanation="Bonferroni looks at single points. The repaired STW gains by using the fact "
        "that effects last. The cluster test carries that idea further, to any duration"
        " and to neighbouring channels. It pays by being vaguer about where the effect "
        "is.",
    ),
}
