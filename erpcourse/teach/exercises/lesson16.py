"""Exercises and predictions of lesson 16."""

import numpy as np

from ..checking import Code
from ..predicting import Prediction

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
}
PREDICTIONS: dict[str, Prediction] = {}
