"""Exercises and predictions of lesson 2."""

from ..checking import Code, Number
from ..predicting import Prediction
from . import stats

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
}
PREDICTIONS: dict[str, Prediction] = {}
