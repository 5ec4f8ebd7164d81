"""Exercises and predictions of lesson 15."""

import numpy as np

import erpcourse as erp

from ..checking import Choice, Code, Number
from ..predicting import Prediction


def _clusters(*, all_count: bool = False, onset: bool = False) -> dict[str, object]:
    study = erp.simulate.experiment("P300", amplitude=[13, 8], times=np.arange(80) / 100, rng=2)
    table = erp.cluster_mass(erp.t_test(study, "A", "B"), n_permutations=500, rng=0).cluster_table()
    significant = len(table) if all_count else int(table.significant.sum())
    return {"clusters": len(table), "significant": significant, "shows_onset": onset}


EXERCISES = {
    "15.1": Code(
        cases=lambda rng: [(rng.normal(size=(n, 4)),) for n in (6, 9)],
        answer=lambda m: (m[:, 0] - m[:, 1]) - (m[:, 2] - m[:, 3]),
        hint="Take face minus car for intact pictures, and subtract the same for scrambled ones.",
        mistakes={
            "Adding the two differences gives the main effect. Mind the brackets.": lambda m: (
                m @ [1, -1, 1, -1]
            ),
            "That is the intact pictures alone. The scrambled ones are the control.": lambda m: (
                m[:, 0] - m[:, 1]
            ),
            "The sign is reversed. Take face minus car, and intact minus scrambled.": lambda m: (
                m @ [-1, 1, 1, -1]
            ),
            "Both of your scrambled columns are subtracted. Mind the brackets.": lambda m: (
                m @ [1, -1, -1, -1]
            ),
        },
    ),
    "15.2": Number(
        answer=20,
        hint="The noise of an average is the noise of one trial divided by √n.",
        mistakes={
            "Noise falls with the square root of the number of trials.": 40,
            "The noisier average has fewer trials, not more.": 320,
        },
    ),
    "15.3": Choice(
        letters="abcd",
        answer="ac",
        hint="Ask of each sentence which test it rests on, and what that test's p value is about.",
        mistakes={
            "The edge of a cluster is not a tested onset.": "abc",
            "A point that is not significant may still have an effect.": "acd",
            "Fmax does license a claim about each point that it finds.": "a",
        },
    ),
    "15.4": Code(
        answer=_clusters,
        hint="Count the table's rows, and then those whose p value is at most .05.",
        mistakes={
            "Not every cluster is significant. Read their p values.": (
                lambda: _clusters(all_count=True)
            ),
            "The counts are right. But a cluster's edge is not tested.": (
                lambda: _clusters(onset=True)
            ),
        },
    ),
    "15.5": Choice(
        letters="abcd",
        answer="bd",
        hint="Could a reader tell which test was planned, and that it was not significant?",
        mistakes={
            "AGAT chose the centre, but the p value chose the width.": "abd",
            "The cluster's correction does not cover the planned test that you left out.": "bcd",
            "Extra analyses are honest when they are labelled as such.": "b",
            "That one is honest. Does another also report all three, each for what it is?": "d",
        },
    ),
}
PREDICTIONS = {
    "15.1": Prediction(
        question="Targets and standards differ by about 4 µV. With five people, how wide will "
        "the 95% interval of that difference be, from end to end?",
        options=["Under 1 µV", "1 to 2 µV", "Over 2 µV"],
        answer="Over 2 µV",
        explanation="The interval depends on how much the difference varies between people, "
        "which grand averages hide. With five people, it reaches 2.78 standard errors each way.",
    ),
    "15.2": Prediction(
        question="Suppose that intact faces had four times as many trials as each other "
        "condition. Which way could that move the window?",
        options=["Towards their own trough", "Away from their own trough"],
        answer="Towards their own trough",
        explanation="They would make up more of the AGAT, which would look more like them. "
        "Watch whether the move is enough to change the conclusion.",
    ),
    "15.3": Prediction(
        question="As people are added, what will the outlines do?",
        options=["Keep their edges", "Only grow", "Mostly grow, but sometimes shrink"],
        answer="Mostly grow, but sometimes shrink",
        explanation="Power rises, but each new person also brings new noise.",
    ),
}
