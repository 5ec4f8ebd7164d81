"""Exercises and predictions of lesson 13."""

from functools import cache
from typing import Any

import numpy as np

import erpcourse as erp

from ..checking import Choice, Code
from ..predicting import Prediction
from . import stats


@cache
def _interaction(corrected: bool = True) -> dict[str, Any]:
    bank = erp.simulate.noise_bank(["CPz"])
    wave = erp.simulate.effect_map(["CPz"], bank.times, size=-4, start=0.2, stop=0.7)
    cells = [f"{e}/{c}" for e in ("high", "medium", "low") for c in ("clear", "blurred", "masked")]
    signal = [size * wave for size in (0, 0, 0, 1, 1, 0.8, 2, 2, 1.6)]
    study = bank.erps(
        10, 30, conditions=cells, factors=["expectancy", "clarity"], signal=signal, rng=1
    )
    effect = erp.anova(study, "expectancy:clarity", equal_var=False)
    p: Any = erp.max_statistic(effect).pvalue if corrected else effect.pvalue
    return {"p": p.min(), "depends_on_clarity": "no evidence"}


EXERCISES = {
    "13.1": Code(
        cases=lambda rng: [(0, 0.05), (1, 0.05), (3, 0.05), (4, 0.01)],
        answer=lambda k, alpha: 1 - (1 - alpha) ** 2**k,
        unit="proportion",
        hint="Count the tests first. Then find the chance that none of them is significant.",
        mistakes={
            "A factor does not add one test: it doubles their number.": lambda k, alpha: (
                1 - (1 - alpha) ** (k + 1)
            ),
            "There are more tests than factors: each factor doubles their number.": (
                lambda k, alpha: 1 - (1 - alpha) ** k
            ),
            "The main effect of condition is a chance too.": lambda k, alpha: (
                1 - (1 - alpha) ** (2**k - 1)
            ),
            "Adding the chances counts a study with two false positives twice.": lambda k, alpha: (
                alpha * 2**k
            ),
        },
    ),
    "13.2": Code(
        cases=lambda rng: [(rng.normal(size=(n, 2, 2)) + [[0, 1], [3, 6]],) for n in (8, 15)],
        answer=lambda y: stats.ttest_rel(*np.diff(y)[..., 0].T).statistic ** 2,
        hint="Give each participant one number, a difference of differences. Test it against zero.",
        mistakes={
            "That is t. F is its square.": lambda y: (
                stats.ttest_rel(*np.diff(y)[:, ::-1, 0].T).statistic
            ),
            "That is t. Square it to get F, whichever way you subtracted.": lambda y: (
                stats.ttest_rel(*np.diff(y)[..., 0].T).statistic
            ),
            "Adding the two differences tests a main effect. Subtract them.": lambda y: (
                stats.ttest_1samp(np.diff(y).sum(axis=(1, 2)), 0).statistic ** 2
            ),
        },
    ),
    "13.3": Choice(
        letters="abcde",
        answer="ce",
        hint="Average over factors outside the effect, and subtract across those with two levels. "
        "How many factors are left?",
        mistakes={
            "Not every interaction needs residuals: a two-level factor can be subtracted away.": (
                "bcde"
            ),
            "In e, subtracting across the two-level factor still leaves a 3 × 3 table.": "c",
            "In b, subtracting across the two-level factor leaves one factor to shuffle.": "bce",
        },
    ),
    "13.4": Code(
        answer=_interaction,
        hint='Test "expectancy:clarity" with equal_var=False. Pass that to erp.max_statistic, with '
        "no n_permutations, and read .pvalue.min().",
        mistakes={
            "That p is uncorrected. Take it from the result of erp.max_statistic.": lambda: (
                _interaction(False)
            ),
            "That p is uncorrected, and is the smallest of 129. Use erp.max_statistic.": lambda: (
                _interaction(False) | {"depends_on_clarity": "yes"}
            ),
            "The p value is right. But a test can miss an effect that is there.": lambda: (
                _interaction() | {"depends_on_clarity": "no"}
            ),
            "The p value is right. Compare it with .05.": lambda: (
                _interaction() | {"depends_on_clarity": "yes"}
            ),
        },
    ),
    "13.5": Choice(
        letters="abcd",
        answer="ac",
        hint="Count the tests that involve tone. Are the three levels equally noisy?",
        mistakes={
            "More participants do not make the levels equally noisy.": "abc",
            "One ANOVA holds many tests, and corrects for none of them.": "cd",
            "One more: an average of 30 trials is noisier than one of 400.": "a",
            "One more: each of the two spatial factors doubles the tests.": "c",
        },
    ),
}
PREDICTIONS = {
    "13.1": Prediction(
        question="It is still a single ANOVA. With three such factors and no true effect at all,"
        " how often will it give you something to report?",
        options=["5%", "About 15%", "About a third of the time"],
        answer="About a third of the time",
        explanation="Each test is honest and errs 5% of the time. But each factor *doubles* the "
        "number of tests that involve condition, and the ANOVA corrects for none of "
        "them. With three factors you have eight chances.",
    ),
    "13.2": Prediction(
        question="As people differ more, shuffling gives too many false positives with 24 "
        "participants. What will 96 participants do?",
        options=["Bring it back to 5%", "Change little", "Make it far worse"],
        answer="Change little",
        explanation="More people draw the same stretched cloud more densely, and it is still not "
        "round. The shuffle errs nearly twice as often as it should with either number."
        " Flipping signs stays near 5%.",
    ),
}
