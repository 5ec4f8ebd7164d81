"""Exercises and predictions of lesson 4."""

import numpy as np

from ..checking import Choice, Code
from ..predicting import Prediction

_TIMES = np.arange(-10, 80) / 100

_BOUNDS = (_TIMES >= 0.15) & (_TIMES <= 0.25)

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
}
PREDICTIONS: dict[str, Prediction] = {}
