"""Exercises and predictions of lesson 6."""

import numpy as np

from ..checking import Choice, Code
from ..predicting import Prediction
from . import stats

EXERCISES = {
    "06.1": Code(
        cases=lambda rng: [(10, 30), (10, 5), (50, 30)],
        answer=lambda reach, sd: 2 * stats.norm.cdf(reach / sd) - 1,
        unit="proportion",
        hint="Find the area of a normal curve between −reach and +reach.",
        mistakes={
            "The peak can also be too early.": lambda reach, sd: stats.norm.cdf(reach / sd),
            "That is the chance of a miss.": lambda reach, sd: 2 * stats.norm.sf(reach / sd),
        },
    ),
    "06.2": Code(
        cases=lambda rng: [(rng.uniform(0, 0.1, 200), rng.random(200) < 0.6) for _ in range(3)],
        answer=lambda pvalues, inside: np.mean((pvalues <= 0.05) & inside),
        unit="proportion",
        hint="A hit is significant and inside the effect. Divide by all the studies.",
        mistakes={
            "A significant test in the wrong place is a false positive, not a hit.": (
                lambda pvalues, _: np.mean(pvalues <= 0.05)
            ),
            "Studies that missed the effect still count, as failures.": (
                lambda pvalues, inside: np.mean(pvalues[inside] <= 0.05)
            ),
        },
    ),
    "06.3": Code(
        answer=lambda: {"a": "agat", "b": "fixed", "c": "neither"},
        hint='Use "agat", "fixed" or "neither". Is there a shared peak? Is the timing known?',
        mistakes={
            "In (a), would a window taken from adults suit five-year-olds?": (
                lambda: {"a": "fixed", "b": "fixed", "c": "neither"}
            ),
            "In (b) the effect has no peak of its own for the AGAT to find.": (
                lambda: {"a": "agat", "b": "agat", "c": "neither"}
            ),
            "In (c) you could not say beforehand which peak to look for.": (
                lambda: {"a": "agat", "b": "fixed", "c": "agat"}
            ),
        },
    ),
    "06.4": Code(
        answer=lambda: {"significant": True, "inverted_is": "later"},
        hint="Run select_roi and roi_test. Then compare the troughs' depths, and their times.",
        mistakes={
            "That is how it looks in the window. How deep is each condition's own trough?": (
                lambda: {"significant": True, "inverted_is": "larger"}
            ),
            "The two troughs are almost equally deep. Compare their times.": (
                lambda: {"significant": True, "inverted_is": "smaller"}
            ),
            "It is later. But run the test: a delay alone can make the voltages differ.": (
                lambda: {"significant": False, "inverted_is": "later"}
            ),
        },
    ),
    "06.5": Choice(
        letters="abc",
        answer="b",
        several=False,
        hint="What would the authors have reported if the first window had been significant?",
        mistakes={
            "Each does alone. What is the chance that at least one is significant?": "a",
            "With equal noise, the AGAT is blind to the difference. The fault lies elsewhere.": "c",
        },
    ),
}
PREDICTIONS = {
    "06.1": Prediction(
        question="With the peak at 200 ms, A − B is negative in the fixed window. If the peak "
        "comes at 260 ms, what will that window measure, on average?",
        options=["A smaller negative difference", "No difference", "A positive difference"],
        answer="A positive difference",
        explanation="The window then holds the positive peak that comes before the N170, and that "
        "too is larger in A. The difference averages about +1 µV. Noise can add or take away as "
        "much in one study.",
    ),
    "06.2": Prediction(
        question="Our own simulation gave the latency an SD of 30 ms. Double that, and make the "
        "effect huge. Roughly what power will the fixed window have?",
        options=["100%", "60%", "30%", "15%"],
        answer="15%",
        explanation="Its power cannot exceed how often it lies inside the effect. That is just "
        "over a quarter of the time at 30 ms, and half as often at 60 ms. Neither a larger effect "
        "nor more participants can raise that ceiling.",
    ),
    "06.3": Prediction(
        question="When B is 60 ms late, will the test in the AGAT's window find a difference?",
        options=["No, the peaks are the same size", "Yes, a large one"],
        answer="Yes, a large one",
        explanation="Both conditions are measured in one window. If it holds the peak of one, it "
        "misses the peak of the other.",
    ),
}
