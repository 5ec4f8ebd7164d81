"""Exercises of lessons 9 and 10."""

import numpy as np
from scipy import stats

from ..._checks import Array
from ...stats.topography.gfp import runs
from ..checking import Exercise


def _flip_hits(maps: Array, signs: Array) -> int:
    return int(np.sum((signs @ maps).std(axis=1) >= maps.sum(axis=0).std() - 1e-9))


def _longest(p: Array) -> int:
    return int(np.diff(runs(p <= 0.05)).max(initial=0))


EXERCISES = {
    "09.1": Exercise(
        cases=lambda rng: [(rng.normal(2, 1, (6, 8, 5)),)],
        answer=lambda data: data.mean(axis=0).std(axis=0),
        hint="Average over observations. Channels are then the first axis.",
        mistakes={
            "That is the mean of the single GFPs, in which noise never cancels. Average first.": (
                lambda data: data.std(axis=1).mean(axis=0)
            ),
            "That depends on the reference. Subtract each map's mean, as `std` does.": (
                lambda data: np.sqrt((data.mean(axis=0) ** 2).mean(axis=0))
            ),
        },
    ),
    "09.2": Exercise(
        cases=lambda rng: [
            (rng.normal(size=(20, 8)) + size * np.arange(8), rng.choice([-1, 1], (99, 20)))
            for size in (0.03, 0.08)
        ],
        answer=lambda maps, signs: (_flip_hits(maps, signs) + 1) / (len(signs) + 1),
        hint="For each row of signs: multiply each map by its sign, average, and take the GFP.",
        mistakes={
            "Count the observed data too: add 1 to the hits and to the draws.": (
                lambda maps, signs: _flip_hits(maps, signs) / len(signs)
            ),
        },
    ),
    "09.3": Exercise(
        answer=lambda: 160,
        hint="The noise in the mean map shrinks with the square root of the number of trials.",
        mistakes={"Four times the trials only halves the noise in the average.": lambda: 40},
    ),
    "10.1": Exercise(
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
    "10.2": Exercise(
        cases=lambda rng: [(rng.permutation([0.001, 0.024, 0.028, 0.045, 0.6]),)],
        answer=lambda p: p[stats.false_discovery_control(p) <= 0.05].max(),
        hint="Sort the p values, and compare the k-th with 0.05 * k / len(p).",
        mistakes={
            "Do not stop at the first failure: take the largest p that passes.": np.min,
            "That is uncorrected. Each rank has a limit of its own.": lambda p: p[p <= 0.05].max(),
        },
    ),
    "10.3": Exercise(
        cases=lambda rng: [(rng.normal(size=(9, 4)) + 1j * rng.normal(size=(9, 4)),)],
        answer=lambda z: (np.abs(z) ** 2).mean(axis=0) - np.abs(z.mean(axis=0)) ** 2,
        hint="Total power squares and then averages. Evoked power averages and then squares.",
        mistakes={
            "That is total power. Subtract the power of the average.": (
                lambda z: (np.abs(z) ** 2).mean(axis=0)
            ),
            "That is evoked power: the part to take away.": lambda z: np.abs(z.mean(axis=0)) ** 2,
        },
    ),
}
