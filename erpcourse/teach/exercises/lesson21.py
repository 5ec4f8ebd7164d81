"""Exercises and predictions of lesson 21."""

from ..checking import Choice, Code
from ..predicting import Prediction


def _weight(sd_a: float, sd_b: float, n_a: int, n_b: int, *, power: int = 2) -> float:
    return n_a / sd_a**power / (n_a / sd_a**power + n_b / sd_b**power)


EXERCISES = {
    "21.1": Code(
        cases=lambda rng: [(2, 1, 16, 16), (3, 5, 12, 30), (4, 4, 10, 30)],
        answer=_weight,
        unit="proportion",
        hint="A group's precision is n / SD². Divide A's by the sum of the two.",
        mistakes={
            "That is B's weight. The noisier average gets the smaller one.": (
                lambda *case: 1 - _weight(*case)
            ),
            "Precision is 1 / variance: square the SDs.": lambda *case: _weight(*case, power=1),
            "A larger group has a more precise grand average. Use the numbers of people too.": (
                lambda sd_a, sd_b, *_: _weight(sd_a, sd_b, 1, 1)
            ),
            "That is A's precision. Scale it, so that the two weights add up to 1.": (
                lambda sd_a, sd_b, n_a, n_b: n_a / sd_a**2
            ),
        },
    ),
    "21.2": Code(
        answer=lambda: {"method": "precision", "greater_say": "sitting"},
        hint="The checks have a `.recommended` method. The weights are walking's, then sitting's.",
        mistakes={
            "The noisier condition gets the smaller weight.": (
                lambda: {"method": "precision", "greater_say": "walking"}
            ),
            'Nearly: the package calls that method "precision".': (
                lambda: {"method": "precision weights", "greater_say": "sitting"}
            ),
            "The trial counts are equal, but look at the noise ratio.": (
                lambda: {"method": "agat", "greater_say": "sitting"}
            ),
        },
    ),
    "21.3": Choice(
        letters="abcd",
        answer="bd",
        hint="Is the window chosen on the data? If so, is the seesaw level everywhere searched?",
        mistakes={
            "In (a) the patients' weight is 0. What did the slider show there?": "abd",
            "In (c), can one weight suit the times before and after 400 ms?": "bcd",
            "(d) does not choose its window on these data at all.": "b",
        },
    ),
}
PREDICTIONS = {
    "21.1": Prediction(
        question="The patients have twice the SD of the controls. Which weight for the patients "
        "will bring false positives down to 5%?",
        options=["One half", "One third", "One fifth", "Zero"],
        answer="One fifth",
        explanation="Twice the SD is four times the variance. The patients need a quarter of "
        "the controls' weight: 0.2 against 0.8.",
    ),
    "21.2": Prediction(
        question="Group B gave four times as many trials as A, all equally noisy. As people come "
        "to differ more, in both groups alike, which average becomes safer?",
        options=["The AGAT", "The AGAGA", "Neither changes"],
        answer="The AGAGA",
        explanation="When differences between people outweigh trial noise, the two grand "
        "averages are about equally noisy, whatever the trial counts. Equal weights then balance "
        "the seesaw, and the AGAT's weights tip it.",
    ),
}
