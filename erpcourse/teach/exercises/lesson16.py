"""Exercises and predictions of lesson 16."""

import numpy as np

from ..checking import Choice, Code
from ..predicting import Prediction
from . import stats


def _p3(corrected: bool = True, judged_alone: bool = False) -> dict[str, object]:
    waves = np.random.default_rng(0).normal(0, 3, (16, 2, 60))
    waves[:, 0, 30:51] += 0.15
    windows = [waves[..., a : b + 1].mean(axis=2) for a, b in [(8, 12), (20, 28), (30, 50)]]
    p = np.array([stats.ttest_rel(*means.T).pvalue for means in windows])
    holm = min(1, (np.sort(p) * [3, 2, 1])[np.sort(p) <= p[2]].max()) if corrected else p[2]
    return {"p": p[2], "holm": holm, "significant": bool((p[2] if judged_alone else holm) <= 0.05)}


EXERCISES = {
    "16.1": Code(
        answer=lambda: "eeg/{group}/s{participant}_{condition}.csv",
        hint="Keep all that the paths share, and put a name in braces for each part that varies.",
        mistakes={
            "That reads the files, but leave the s out of the participant's label.": lambda: (
                "eeg/{group}/{participant}_{condition}.csv"
            ),
            "That reads the files, but loses the groups. Use {group}.": lambda: (
                "eeg/*/s{participant}_{condition}.csv"
            ),
        },
    ),
    "16.2": Code(
        cases=lambda rng: [(rng.normal(size=shape),) for shape in [(3, 5, 2, 4), (2, 6, 3, 7)]],
        answer=lambda volts: volts.transpose(3, 2, 0, 1) * 1e6,
        hint="Give transpose the old position of each new axis: participants are old axis 3.",
        mistakes={
            "The axes are right, but the values are still volts.": lambda v: v.transpose(
                3, 2, 0, 1
            ),
            "reshape gives the right shape but scrambles the values. Use transpose.": lambda v: (
                v.reshape(v.transpose(3, 2, 0, 1).shape) * 1e6
            ),
        },
    ),
    "16.3": Code(
        cases=lambda rng: [(rng.normal(size=(5, 2, 3, 12)), np.arange(-4, 8) / 100)],
        answer=lambda data, times: data[..., times < 0].std(axis=(1, 2, 3)),
        hint="Keep the samples where times < 0, then take the SD over every axis but the first.",
        mistakes={
            "The whole epoch includes the effect. Use the baseline only.": lambda data, times: (
                data.std(axis=(1, 2, 3))
            ),
            "Time zero is the stimulus: leave it out.": lambda data, times: data[
                ..., times <= 0
            ].std(axis=(1, 2, 3)),
        },
        rtol=0.025,  # accepts ddof=1
    ),
    "16.4": Code(
        answer=_p3,
        hint="Run erp.analyze(three).to_frame(), and read pvalue, pvalue_holm and significant.",
        mistakes={
            "The numbers are right, but this plan lets Holm's p decide.": lambda: _p3(True, True),
            "Holm's p is in the column pvalue_holm. It allows for all three tests.": lambda: _p3(
                False
            ),
        },
    ),
    "16.5": Choice(
        letters="abcd",
        answer="bd",
        hint="Ask of each sentence: did the effect itself decide what was kept or tested?",
        mistakes={
            "One more: the cluster's points were picked because their difference was large.": "b",
            "One more: who would be left if everyone against the hypothesis were excluded?": "d",
            "Describing a cluster is fine, so long as it is not a claim about onset.": "bcd",
            "A rule fixed in advance, with the conditions pooled, cannot favour an effect.": "abd",
        },
    ),
}
PREDICTIONS = {
    "16.1": Prediction(
        question="In the practice study, one of the twenty recordings is about four times as "
        "noisy as the rest. Could you have told from the grand average above?",
        options=["Yes, it would stand out", "No, it would be hidden"],
        answer="No, it would be hidden",
        explanation="That person is a twentieth of the average, so its noise grows by only about a "
        "third. You have to look at people one by one.",
    ),
}
