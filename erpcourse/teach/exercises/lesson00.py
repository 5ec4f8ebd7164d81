"""Exercises and predictions of lesson 0."""

import numpy as np

from ..checking import Choice, Code
from ..predicting import Prediction

EXERCISES = {
    "00.1": Code(
        cases=lambda rng: [(rng.normal(5, 3, (n, 12)), np.arange(-4, 8) / 10) for n in (5, 9)],
        answer=lambda x, times: x.mean(axis=0) - x[:, times < 0].mean(),
        hint="Time is axis 1 here. Take the mean of trials[:, times < 0] along it, with "
        "keepdims=True. Subtract that, and then average over axis 0.",
        mistakes={
            "That is the plain average. Subtract the baseline too.": lambda x, t: x.mean(axis=0),
            "You subtracted the mean of the whole epoch. Use only the times before zero.": (
                lambda x, times: x.mean(axis=0) - x.mean()
            ),
            "Nearly. The sample at time zero is not in the baseline: use <, not <=.": (
                lambda x, times: x.mean(axis=0) - x[:, times <= 0].mean()
            ),
            "The baseline is right. Now average the trials, which are axis 0.": (
                lambda x, times: x - x[:, times < 0].mean(axis=1, keepdims=True)
            ),
            "You averaged over time. Trials are axis 0.": (
                lambda x, times: x.mean(axis=1) - x[:, times < 0].mean(axis=1)
            ),
        },
    ),
    "00.2": Code(
        answer=lambda: {"sign": "negative", "latency_ms": 200},
        hint='Find where the line is farthest from zero. Write "positive" or "negative", and '
        "whichever of 100, 200, 300 and 500 is nearest.",
        mistakes={
            "The right moment. But is the line above zero there, or below?": (
                lambda: {"sign": "positive", "latency_ms": 200}
            ),
            "That is the first peak. A later one goes farther from zero, on the other side.": (
                lambda: {"sign": "positive", "latency_ms": 100}
            ),
            "That is a smaller peak. The largest is the farthest from zero, on either side.": (
                lambda: {"sign": "positive", "latency_ms": 300}
            ),
        },
    ),
    "00.3": Choice(
        letters="abcd",
        answer="bc",
        hint="Ask of each step whether it depends on the response that is being measured.",
        mistakes={
            "One more. What would you get by choosing bumpy trials from pure background?": "b",
            "One more. What is the brain doing in the 200 ms after a stimulus?": "c",
            "A limit set in advance cannot be bent towards a result.": "abc",
        },
    ),
}
PREDICTIONS = {
    "00.1": Prediction(
        question="The tall spikes are largest at FPz, and faint at Oz. What makes them?",
        options=["Seeing the square", "Blinking", "Pressing the button"],
        answer="Blinking",
        explanation="FPz sits just above the eyes. And the spikes do not keep time with the "
        "squares, as seeing and pressing would.",
    ),
    "00.2": Prediction(
        question="To be safe, we could lower the limit from 150 µV to 70. How many of the 80 "
        "trials would we keep?",
        options=["All but the blinks", "About half", "Few or none"],
        answer="Few or none",
        explanation="Ordinary EEG swings by tens of microvolts, and one channel over the limit is "
        "enough. A good limit lies above the crowd and below the artefacts.",
    ),
    "00.3": Prediction(
        question="Each trial is a different scribble. What will the average of them all look like?",
        options=["A wilder scribble", "A flat line", "A calmer line with a clear wave"],
        answer="A calmer line with a clear wave",
        explanation="The background differs from trial to trial, so it shrinks. The response comes "
        "at about the same time on every trial, so it stays.",
    ),
}
