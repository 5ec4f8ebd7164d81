"""Exercises and predictions of lesson 2."""

import erpcourse as erp

from ..checking import Code, Number
from ..predicting import Prediction
from . import stats


def _counts() -> dict[str, int]:
    effect = erp.t_test(erp.simulate.experiment("P300", amplitude=[9, 8], rng=2), "A", "B")
    before, after = (effect.pvalue <= 0.05).sum(), erp.bonferroni(effect).significant.sum()
    return {"before": int(before), "after": int(after), "shows_no_effect": False}


EXERCISES = {
    "02.1": Number(
        answer=1 - 0.95**12,
        rtol=0.005,
        unit="proportion",
        hint="Count the tests, and find the probability that none of them is significant.",
        mistakes={
            "That is the chance of no false positive. Subtract it from 1.": 0.95**12,
            "Adding the 5%s counts some experiments twice. Start from 0.95.": 0.6,
            "Each component is tested at each channel: multiply.": 1 - 0.95**7,
        },
    ),
    "02.2": Code(
        cases=lambda rng: [(rng.random(shape),) for shape in [(900, 4, 10), (700, 3, 25)]],
        answer=lambda p: (p <= 0.05 / p[0].size).any(axis=(1, 2)).mean(),
        unit="proportion",
        hint="Correct for one experiment's tests, ask if any is significant, and then average.",
        mistakes={
            "That is the rate per test. Ask if any test in an experiment is significant.": (
                lambda p: (p <= 0.05 / p[0].size).mean()
            ),
            "That is uncorrected. Divide α by the number of tests.": (
                lambda p: (p <= 0.05).any(axis=(1, 2)).mean()
            ),
            "The family is every sample of every channel: multiply the two.": (
                lambda p: (p <= 0.05 / p.shape[2]).any(axis=(1, 2)).mean()
            ),
            "That is the number of experiments with a false positive. Give their proportion.": (
                lambda p: (p <= 0.05 / p[0].size).any(axis=(1, 2)).sum()
            ),
            "p.size counts every experiment's tests. The family is one experiment.": (
                lambda p: (p <= 0.05 / p.size).any(axis=(1, 2)).mean()
            ),
        },
    ),
    "02.3": Code(
        cases=lambda rng: [(8, 100), (80, 1000), (20, 1000), (2, 100), (560, 10_000), (3, 20)],
        answer=lambda hits, n: stats.binomtest(hits, n).proportion_ci().low > 0.05,
        hint="Compare the lower end of the interval with 0.05.",
        mistakes={
            "A sound method exceeds 5% in about half of all simulations. Use the interval.": (
                lambda hits, n: hits / n > 0.05
            ),
            "The upper end shows what the rate might be. The lower shows what it is at least.": (
                lambda hits, n: stats.binomtest(hits, n).proportion_ci().high > 0.05
            ),
        },
    ),
    "02.4": Code(
        answer=_counts,
        hint="Count effect.pvalue <= 0.05, and then erp.bonferroni(effect).significant.",
        mistakes={
            "The counts are right. But a test with little power also finds nothing.": (
                lambda: _counts() | {"shows_no_effect": True}
            ),
            "A correction's .pvalue is already adjusted. For 'before', use that of erp.t_test.": (
                lambda: _counts() | {"before": 0}
            ),
        },
    ),
}
PREDICTIONS = {
    "02.1": Prediction(
        question="With no effect, where will the p values of many experiments fall?",
        options=["Mostly near 1", "Mostly near .5", "Evenly from 0 to 1"],
        answer="Evenly from 0 to 1",
        explanation="They spread evenly, though it takes thousands of experiments for the "
        "histogram to look flat.",
    ),
    "02.2": Prediction(
        question="We test one channel, and widen the period that we search. Will the error "
        "rate rise faster or more slowly than the formula says?",
        options=["Faster", "Just as it says", "More slowly"],
        answer="More slowly",
        explanation="Neighbouring samples tend to pass or fail together, so each new one is "
        "less than a whole new chance.",
    ),
    "02.3": Prediction(
        question="With 16 participants, the planned test usually finds a 2 µV effect. With "
        "32 participants, will Bonferroni find it as often?",
        options=["No, nowhere near", "Yes, roughly", "Far more often"],
        answer="Yes, roughly",
        explanation="Compare the planned test at 2 µV with 16 people, and Bonferroni at 2 µV "
        "with 32. They are close.",
    ),
}
