"""Exercises and predictions of lesson 4."""

from typing import Any

import numpy as np

import erpcourse as erp

from ..checking import Choice, Code
from ..predicting import Prediction

_TIMES = np.arange(-10, 80) / 100

_BOUNDS = (_TIMES >= 0.15) & (_TIMES <= 0.25)


def _oddball(*, sign: int = 1, rules_out: bool = True, **changes: Any) -> dict[str, object]:
    names = ["Target", "Standard"]
    study = erp.simulate.experiment("P300", conditions=names, amplitude=[10, 8], rng=3)
    rule: dict[str, Any] = {"polarity": "positive", "tmin": 0.3, "tmax": 0.6, "width": 0.1}
    result = erp.roi_test(study, erp.select_roi(study, **rule | changes), names[0], names[1])
    return {"difference": sign * result.difference, "rules_out_4": rules_out}


EXERCISES = {
    "04.1": Code(
        cases=lambda rng: [
            (wave, _TIMES.copy(), 0.15, 0.25)
            for wave in [*rng.normal(size=(8, 90)), +_TIMES, -_TIMES]
        ],
        answer=lambda wave, *_: _TIMES[_BOUNDS][wave[_BOUNDS].argmin()],
        unit="s",
        hint="Keep the samples from tmin to tmax, both included, in `wave` and in `times`.",
        mistakes={
            "That searches the whole epoch.": lambda wave, *_: _TIMES[wave.argmin()],
            "The position counts from tmin, so look it up in the cropped times.": (
                lambda wave, *_: _TIMES[wave[_BOUNDS].argmin()]
            ),
            "A peak may lie on a bound. Include both ends, with >= and <=.": (
                lambda wave, *_: _TIMES[_BOUNDS][1:-1][wave[_BOUNDS][1:-1].argmin()]
            ),
            "That is the peak's amplitude. Return its time.": lambda wave, *_: wave[_BOUNDS].min(),
        },
    ),
    "04.2": Choice(
        letters="abcde",
        answer="ad",
        hint="For each, ask: could noise that separates the conditions attract the window?",
        mistakes={
            "In (c), noise that deepens the faces peak also enlarges the difference.": "acd",
            "In (e), the width is chosen by the p value, which is a second search.": "ade",
            "Looking at the data is not itself the problem. Think again about (d).": "a",
        },
    ),
    "04.3": Code(
        cases=lambda rng: [tuple(rng.normal(size=(2, 16, 90))) for _ in range(4)],
        answer=lambda a, b: (a.min(axis=1) - b.min(axis=1)).mean(),
        hint="Take each row's minimum with axis=1, subtract, then average over participants.",
        mistakes={
            "Those are the grand averages' peaks. Find each participant's own.": (
                lambda a, b: a.mean(axis=0).min() - b.mean(axis=0).min()
            ),
            "That is the peak of the difference. Find each condition's peak first.": (
                lambda a, b: (a - b).min(axis=1).mean()
            ),
        },
    ),
    "04.4": Code(
        answer=_oddball,
        hint="Give select_roi the polarity, and tmin, tmax and width in seconds.",
        mistakes={
            "The difference is right. Does 4 lie between the two ends of the interval?": (
                lambda: _oddball(rules_out=False)
            ),
            "That is the peak sample alone. Give the window a width.": lambda: _oddball(width=0),
            "Name the targets first, so that the test is targets minus standards.": (
                lambda: _oddball(sign=-1)
            ),
            "The P300 is a positive peak.": lambda: _oddball(polarity="negative"),
        },
    ),
}
PREDICTIONS = {
    "04.1": Prediction(
        question="At first the search covers a single sample, so there is no choice, and t is "
        "centred on zero. As the search grows, which histogram will move?",
        options=["Both", "Only the difference wave's", "Only the AGAT's", "Neither"],
        answer="Only the difference wave's",
        explanation="The lowest point of the difference wave is where noise most resembles an "
        "effect, and a longer search finds a better likeness. The AGAT's lowest point says "
        "nothing about which condition is lower.",
    ),
    "04.2": Prediction(
        question="If we keep only the dots furthest to the left, where will their average "
        "height be?",
        options=["Above zero", "Near zero", "Below zero"],
        answer="Near zero",
        explanation="At the left of the cloud, as everywhere, about as many dots lie above zero "
        "as below it. A low AGAT is like a known total of two dice.",
    ),
}
