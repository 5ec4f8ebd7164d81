"""Exercises and predictions of lesson 20."""

from itertools import groupby
from typing import Any

import numpy as np

import erpcourse as erp

from ..checking import Choice, Code
from ..predicting import Prediction


def _widths(t: Any, level: float) -> Any:
    """Return the width of each sample's island, or 0 under water."""
    runs = [list(run) for _, run in groupby(t > level)]
    return np.array([sum(run) for run in runs for _ in run])


def _enhanced(*, field: str = "score", onset: bool = False) -> dict[str, object]:
    study = erp.simulate.experiment("P300", amplitude=[12, 8], times=np.arange(80) / 100, rng=3)
    found = erp.tfce(erp.t_test(study, "A", "B"), n_permutations=200, rng=0, progress=False)
    return {
        "any_significant": bool(found.significant.any()),
        "largest_score": np.abs(getattr(found, field)).max(),
        "gives_onset": onset,
    }


EXERCISES = {
    "20.1": Code(
        cases=lambda rng: [(rng.normal(2, 1.5, 30), level) for level in (1.5, 2.5)],
        answer=lambda t, level: np.sqrt(_widths(t, level)) * level**2,
        hint="Start from zeros, and fill in each island that ndimage.label(t > level) finds.",
        mistakes={
            "Take the square root of the width.": lambda t, level: _widths(t, level) * level**2,
            "Square the level.": lambda t, level: np.sqrt(_widths(t, level)) * level,
            "Leave out the step: this is a single level.": (
                lambda t, level: np.sqrt(_widths(t, level)) * level**2 * 0.01
            ),
            "Square the water level, not the sample's own t.": (
                lambda t, level: np.sqrt(_widths(t, level)) * t**2
            ),
            "Each island has its own width. You have counted all the dry samples together.": (
                lambda t, level: (t > level) * np.sqrt(np.sum(t > level)) * level**2
            ),
        },
    ),
    "20.2": Code(
        answer=_enhanced,
        hint="The result has .significant and .score, each with one value for every sample.",
        mistakes={
            "The numbers are right. But a sample can be significant thanks to its neighbours.": (
                lambda: _enhanced(onset=True)
            ),
            "That is the largest t. Use .score.": lambda: _enhanced(field="statistic"),
        },
    ),
    "20.3": Choice(
        letters="abcd",
        answer="ad",
        hint="What besides the brain decides when an effect first becomes significant?",
        mistakes={
            "The max statistic does support a claim about each sample that it finds.": "d",
            "A sample that is not significant may still have an effect.": "abd",
            "Compare the sizes of the two groups.": "ac",
            "If the gap could arise from the same waveform, can it show a later start?": "acd",
        },
    ),
}
PREDICTIONS = {
    "20.1": Prediction(
        question="Which threshold gives the spike its best chance?",
        options=["A low one", "A high one", "It makes no difference"],
        answer="A high one",
        explanation="At a low threshold, noise forms wide clusters that outweigh a narrow spike. "
        "A high threshold removes them, but it removes most of the hill too.",
    ),
    "20.2": Prediction(
        question="We go from 15 people to 60, with the same true effect. What happens to the "
        "first significant sample of a corrected test?",
        options=["It comes earlier", "It stays put, but varies less", "It comes later"],
        answer="It comes earlier",
        explanation="With more people a smaller difference is enough, and a rising effect "
        "reaches that size sooner.",
    ),
}
