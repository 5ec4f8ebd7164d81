"""Exercises and predictions of lesson 17."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

import erpcourse as erp

from ..checking import Choice, Code, Number
from ..predicting import Prediction
from . import stats


def _first_above(end: str) -> Callable[[Sequence[int], Sequence[int], int], int]:
    def size(sizes: Sequence[int], hits: Sequence[int], n: int) -> int:
        intervals = (stats.binomtest(k, n).proportion_ci() for k in hits)
        return next(s for s, interval in zip(sizes, intervals) if getattr(interval, end) > 0.8)

    return size


@functools.cache
def _needed(effect: float) -> dict[str, object]:
    test = {"name": "P3", "compare": ["rare", "common"], "method": "fixed", "channels": ["Pz"]}
    power = {"effect": effect, "latency": 0.4, "center": "Pz", "n_participants": [10, 35, 80]}
    plan = {"format": 1, "data": {"files": "later.csv"}}
    plan |= {"test": [test | {"tmin": 0.35, "tmax": 0.45}]}
    plan |= {"power": power | {"n_experiments": 150, "n_permutations": 19}}
    row = erp.analyze(plan, power=True).summary().set_index("method").loc["Fixed ROI"]
    return {"participants": int(row.n_participants), "inflated": bool(row.inflated)}


EXERCISES = {
    "17.1": Code(
        cases=lambda rng: [(2.0, 1.5, 10.0, 40), (1.0, 0.0, 12.0, 100), (3.0, 2.0, 8.0, 15)],
        answer=lambda effect, tau, sd, k: effect / (tau**2 + 2 * sd**2 / k) ** 0.5,
        hint="Add the variance between people to that of the trial noise in a difference.",
        mistakes={
            "Both conditions bring trial noise: double its variance.": (
                lambda effect, tau, sd, k: effect / (tau**2 + sd**2 / k) ** 0.5
            ),
            "Variances add; standard deviations do not.": (
                lambda effect, tau, sd, k: effect / (tau + sd * (2 / k) ** 0.5)
            ),
        },
    ),
    "17.2": Number(
        answer=2 / 8**0.5,
        rtol=0.012,
        hint="Take their trial noise out of their variance, and then put yours in.",
        mistakes={
            "Their SD already holds their own trial noise. Take that out first.": 2 / 3,
            "Only the trial noise grows, not the differences between people.": 0.2**0.5,
            "A difference has the trial noise of two conditions.": 2 / 6**0.5,
        },
    ),
    "17.3": Code(
        cases=lambda rng: [
            (np.array([10, 20, 30, 40, 50]), np.array([90, 152, 164, 180, 196]), 200),
            (np.array([16, 24, 32]), np.array([1400, 1660, 1900]), 2000),
        ],
        answer=_first_above("low"),
        hint="Go through the sizes in order, and return the first whose interval starts above 0.8.",
        mistakes={
            "That size's estimate passes 80%, but its interval reaches below.": (
                lambda sizes, hits, n: sizes[hits / n > 0.8][0]
            ),
            "Use the lower end of the interval.": _first_above("high"),
        },
    ),
    "17.4": Code(
        answer=lambda: _needed(1.5),
        hint='In the summary, find the row of "Fixed ROI", and read n_participants and inflated.',
        mistakes={
            "That sample is enough for 2 µV. Change the effect first.": lambda: _needed(2),
            "A rate is inflated only if it lies above 5% by more than chance.": lambda: (
                _needed(1.5) | {"inflated": True}
            ),
        },
    ),
    "17.5": Choice(
        letters="abcd",
        answer="bc",
        hint="What can six people tell you, and how many chances does each plan take?",
        mistakes={
            "One more: the best of five analyses has more than a 5% false positive rate.": "b",
            "One more: look again at how far the pilots of six disagreed.": "c",
            "That interval includes 5%, so 7% may well be luck.": "bcd",
            "Six people give hundreds of trials, which is plenty to measure noise.": "abc",
        },
    ),
}
PREDICTIONS = {
    "17.1": Prediction(
        question="The effect is 2 µV, but people's true effects differ a lot, with an SD of 3 µV. "
        "Can 12 participants reach 80% power by sitting through enough trials?",
        options=["Yes, with a few hundred", "Yes, but only with thousands", "No, never"],
        answer="No, never",
        explanation="Trials shrink only the second term under the root, so *d* never passes 2/3. "
        "That gives 12 people a little over 50% power. Once the trial noise in a difference is "
        "smaller than the SD of the true effects, you need more people.",
    ),
    "17.2": Prediction(
        question="As you become less sure of the latency, which analysis loses the most power?",
        options=["The fixed window", "The AGAT", "The cluster test"],
        answer="The fixed window",
        explanation="More and more of the effect falls outside it. With a known latency it is as "
        "good as any, but the two searches find the effect wherever it lies. What matters is your "
        "uncertainty relative to the effect's duration.",
    ),
}
