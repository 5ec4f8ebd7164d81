"""Exercises and predictions of lesson 9."""

import numpy as np

from ..._checks import Array
from ..checking import Code, Number
from ..predicting import Prediction


def _flip_hits(maps: Array, signs: Array) -> int:
    return int(np.sum((signs @ maps).std(axis=1) >= maps.sum(axis=0).std() - 1e-9))


EXERCISES = {
    "09.1": Code(
        cases=lambda rng: [(rng.normal(2, 1, (6, 8, 5)),)],
        answer=lambda data: data.mean(axis=0).std(axis=0),
        hint="Average over observations. Channels are then the first axis.",
        mistakes={
            "That is the mean of the single GFPs, in which noise never cancels. Average first.": (
                lambda data: data.std(axis=1).mean(axis=0)
            ),
            "Nearly: GFP divides by the number of channels, so leave out ddof=1.": (
                lambda data: data.mean(axis=0).std(axis=0, ddof=1)
            ),
            "That depends on the reference. Subtract each map's mean, as `std` does.": (
                lambda data: np.sqrt((data.mean(axis=0) ** 2).mean(axis=0))
            ),
        },
    ),
    "09.2": Code(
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
    "09.3": Number(
        answer=160,
        hint="The noise in the mean map shrinks with the square root of the number of trials.",
        mistakes={"Four times the trials only halves the noise in the average.": 40},
    ),
}
PREDICTIONS: dict[str, Prediction] = {}
