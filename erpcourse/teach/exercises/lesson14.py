"""Exercises and predictions of lesson 14."""

from functools import cache
from typing import Any

import numpy as np

import erpcourse as erp

from ..._checks import Array
from ..checking import Choice, Code
from ..predicting import Prediction
from . import stats


def _bh_count(p: Array, q: float) -> int:
    return int(np.sum(stats.false_discovery_control(p) <= q))


def _under_line(p: Array, q: float) -> Array:
    return np.sort(p) <= q * np.arange(1, len(p) + 1) / len(p)


@cache
def _clusters() -> Any:
    bank = erp.simulate.noise_bank(["Cz", "CPz", "Pz"])
    n400 = erp.simulate.component_effect("N400", bank.channels, bank.times, size=6)
    return erp.cluster_mass(erp.anova(bank.erps(10, 20, signal=n400, rng=1))).cluster_table()


def _reading() -> dict[str, Any]:
    table = _clusters()
    return {
        "significant": table.significant.sum(),
        "start_ms": 1000 * table.tmin[0],
        "start_tested": False,
    }


EXERCISES = {
    "14.1": Code(
        cases=lambda rng: [(0.2, 0.5, 0.05), (0.8, 0.1, 0.05), (0.5, 0.3, 0.01)],
        answer=lambda power, real, alpha: alpha * (1 - real) / (alpha * (1 - real) + power * real),
        unit="proportion",
        hint="Out of all studies, what share are false positives, and what share true positives?",
        mistakes={
            "That is their share of all studies. Divide by the share that is significant.": (
                lambda power, real, alpha: alpha * (1 - real)
            ),
            "This holds only if half the hypotheses are real. Weight each part by its share.": (
                lambda power, real, alpha: alpha / (alpha + power)
            ),
        },
    ),
    "14.2": Code(
        cases=lambda rng: [
            (np.array([0.9, 0.012, 0.011, 0.013]), 0.2),
            (np.array([0.04, 0.03, 0.02, 0.9, 0.035]), 0.15),
            (np.array([0.3, 0.6, 0.9]), 0.05),
            (rng.random(200) ** 5, 0.05),
        ],
        answer=lambda p, q: _bh_count(p, q / np.sum(1 / np.arange(1, len(p) + 1))),
        hint="Lower the limits, then find the last sorted p within its limit. There may be none.",
        mistakes={
            "That is Benjamini-Hochberg. Divide q by 1 + 1/2 + … + 1/m first.": _bh_count,
            "Every p value before the last one that passes counts too, even if it fails itself.": (
                lambda p, q: _under_line(p, q / np.sum(1 / np.arange(1, len(p) + 1))).sum()
            ),
        },
    ),
    "14.3": Choice(
        letters="abcde",
        answer="ad",
        hint="Which test gives a p value to each point, and which only to a whole cluster?",
        mistakes={
            "A cluster's edge is not tested, so b does not follow.": "abd",
            "Fmax misses most of an effect. Not significant does not mean absent, so e fails.": (
                "ade"
            ),
            "A channel inside a significant cluster has no p value of its own, so c fails.": "acd",
            "Fmax does license a claim about each point that it marks.": "a",
        },
    ),
    "14.4": Code(
        answer=_reading,
        hint="Print erp.cluster_mass(small).cluster_table(). Its times are in seconds.",
        rtol=0.02,
        mistakes={
            "The table lists every cluster. Count only those that are significant.": lambda: (
                _reading() | {"significant": len(_clusters())}
            ),
            "The start is right, but in seconds. Multiply it by 1,000.": lambda: (
                _reading() | {"start_ms": _clusters().tmin[0]}
            ),
            "The numbers are right. But a cluster's edge has no p value.": lambda: (
                _reading() | {"start_tested": True}
            ),
        },
    ),
}
PREDICTIONS = {
    "14.1": Prediction(
        question="If power falls to 20%, what share of the published findings will be false?",
        options=["5%, as α promises", "20%", "80%"],
        answer="20%",
        explanation="Of 100 real effects, 20 are found. Of 100 hypotheses with no effect, 5 are "
        "significant. So 5 of the 25 findings are false. This is Fields and Kuperberg's"
        " own example.",
    ),
    "14.2": Prediction(
        question="Which method will have more power for a brief, tall spike?",
        options=["Fmax", "Cluster mass", "They will be equal"],
        answer="Fmax",
        explanation="Fmax, by far. EEG noise is smooth, so it forms wide clusters by itself, and a "
        "spike's few points rarely outweigh them. For a long, low swell the two trade "
        "places: few points stand out, but together they weigh a lot.",
    ),
    "14.3": Prediction(
        question="What will more participants do to the start of the bars?",
        options=["Nothing, on average", "Move it earlier", "Move it later"],
        answer="Move it earlier",
        explanation="Most bars start late, since an effect rises gradually and its first part is "
        'too small to cross the threshold. Add participants and the "onset" moves '
        "earlier, though the brain has not changed.",
    ),
}
