"""Exercises and predictions of lesson 9."""

from functools import cache
from typing import Any

import numpy as np

import erpcourse as erp

from ..._checks import Array
from ..checking import Choice, Code, Number
from ..predicting import Prediction


def _flip_hits(maps: Array, signs: Array) -> int:
    return int(np.sum((signs @ maps).std(axis=1) >= maps.sum(axis=0).std() - 1e-9))


@cache
def _patient() -> dict[str, Any]:
    maps = erp.simulate.scalp_maps(10, signal=0.2, correlation_length=0.08, rng=2)
    return {"p": erp.tct(maps, null="sign_flip").pvalue[0], "conclusion": "cannot tell"}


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
    "09.4": Code(
        answer=_patient,
        hint='Use erp.tct with null="sign_flip" and no n_permutations. Give .pvalue[0].',
        rtol=0.05,
        mistakes={
            "The p value is right. But a test can miss a response that is there.": lambda: (
                _patient() | {"conclusion": "no response"}
            ),
            "The p value is right. Compare it with .05.": lambda: (
                _patient() | {"conclusion": "response"}
            ),
        },
    ),
    "09.5": Choice(
        letters="abcd",
        answer="ac",
        hint="Ask what the shuffle assumes, and what a mean can say about each person.",
        mistakes={
            "A new reference moves every channel alike, so the GFP stays the same.": "abc",
            "More shuffles do not make shuffled maps any more like real ones.": "acd",
            "One more: could a few people with a strong map carry the mean?": "a",
            "One more: think of the shuffle's false positives on smooth maps.": "c",
        },
    ),
}
PREDICTIONS = {
    "09.1": Prediction(
        question="How strong must the signal be for the test to find it?",
        options=["As strong as the noise", "About half as strong", "A third as strong, or less"],
        answer="A third as strong, or less",
        explanation="By 0.3 µV the observed GFP has left the shuffled ones behind, although you "
        "could hardly spot the gradient in a single observation. Averaging ten maps "
        "shrinks the noise by √10, to about 0.32 µV, and leaves the signal as it was.",
    ),
    "09.2": Prediction(
        question="As the noise becomes smoother, which false positive rate will rise above 5%?",
        options=["The shuffle's", "The sign flip's", "Both", "Neither"],
        answer="The shuffle's",
        explanation="At 0 cm both tests keep their promise. With smooth noise the shuffle gives "
        "several times too many false positives, and the sign flip stays near 5%.",
    ),
}
