"""Exercises and predictions of lesson 10."""

from functools import cache
from typing import Any

import numpy as np

import erpcourse as erp

from ..._checks import Array
from ..checking import Choice, Code
from ..predicting import Prediction
from . import stats


def _longest(p: Array) -> int:
    failures = np.flatnonzero(np.r_[True, p > 0.05, True])
    return int(np.diff(failures).max()) - 1


@cache
def _short(correction: str = "duration") -> dict[str, Any]:
    trials = erp.simulate.movement(10, rng=3).pick(tmin=-1, tmax=0.5)
    test = erp.tct(trials, null="sign_flip", correction=correction)
    return {
        "threshold_ms": 1000 * test.duration_threshold,
        "first_ms": 1000 * test.periods[0][0],
        "finds_it": False,
    }


EXERCISES = {
    "10.1": Code(
        cases=lambda rng: [
            (np.array(p),) for p in ([0.01, 0.3, 0.02, 0.05, 0.6], [0.2, 0.01, 0.01, 0.01], [0.4])
        ],
        answer=_longest,
        hint="Keep a counter that grows while p ≤ .05 and returns to 0 otherwise.",
        mistakes={
            "That is the count. A run ends at the first point that is not significant.": (
                lambda p: np.sum(p <= 0.05)
            ),
        },
    ),
    "10.2": Code(
        cases=lambda rng: [(rng.permutation([0.001, 0.024, 0.028, 0.045, 0.6]),)],
        answer=lambda p: p[stats.false_discovery_control(p) <= 0.05].max(),
        hint="Sort the p values, and compare the k-th with 0.05 * k / len(p).",
        mistakes={
            "Do not stop at the first failure: take the largest p that passes.": np.min,
            "That is uncorrected. Each rank has a limit of its own.": lambda p: p[p <= 0.05].max(),
        },
    ),
    "10.3": Code(
        cases=lambda rng: [(rng.normal(size=(9, 4)) + 1j * rng.normal(size=(9, 4)),)],
        answer=lambda z: (np.abs(z) ** 2).mean(axis=0) - np.abs(z.mean(axis=0)) ** 2,
        hint="Power is np.abs(...) ** 2. For single trials, take it and then average. "
        "For their average, average first.",
        mistakes={
            "That is total power. Subtract the power of the average.": (
                lambda z: (np.abs(z) ** 2).mean(axis=0)
            ),
            "That is evoked power: the part to take away.": lambda z: np.abs(z.mean(axis=0)) ** 2,
        },
    ),
    "10.4": Code(
        answer=_short,
        unit="ms",
        hint='Use null="sign_flip", correction="duration" and no n_permutations. '
        "Read .duration_threshold and .periods[0][0].",
        mistakes={
            "The numbers are right. Is a run of 20 ms longer than the threshold?": lambda: (
                _short() | {"finds_it": True}
            ),
            'That period is from the default, FDR. Give correction="duration".': lambda: _short(
                "fdr"
            ),
        },
    ),
    "10.5": Choice(
        letters="abcd",
        answer="ad",
        hint="Think of what the test could not have seen: weak activity, and varying phases.",
        mistakes={
            "A run starts where the response is large enough to see, not at its onset.": "abd",
            "A burst whose phase varies cancels in the mean, so the TCT cannot rule it out.": "ac",
            "One more: would the TCT have seen a burst whose arrows point in all directions?": "a",
        },
    ),
}
PREDICTIONS = {
    "10.1": Prediction(
        question="Suppose that you keep only runs of three or more samples (over 8 ms). How many"
        " of the 40 recordings will still show a false response?",
        options=["About 2", "About 10", "More than 20"],
        answer="More than 20",
        explanation="Noise is smooth, so a fluke lasts for several samples. A rule of three in a "
        "row removes the shortest specks, and leaves a false response in most "
        "recordings.",
    ),
    "10.2": Prediction(
        question="The slider lines up the phases, and leaves the burst's size alone. Which power"
        " will grow?",
        options=["That of single trials", "That of their average", "Both"],
        answer="That of their average",
        explanation="Turning an arrow does not stretch it, so the power of single trials is large "
        "whatever the phases. (It shifts a little, as the noise adds to the burst or opposes it.) "
        "The mean arrow grows from almost nothing as they line up, and the TCT "
        "follows it. **The TCT sees only what survives averaging.**",
    ),
}
