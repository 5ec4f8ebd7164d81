"""Exercises and predictions of lesson 18."""

import warnings

import erpcourse as erp

from ..checking import Choice, Code
from ..predicting import Prediction


def _delay(
    *, measure: str = "area_latency", scale: float = 1000, rules_out: bool = True
) -> dict[str, object]:
    words = erp.simulate.experiment("P300", conditions=["Old", "New"], latency=[0.43, 0.4], rng=2)
    with warnings.catch_warnings(action="ignore"):  # the mistaken peak latency is unstable
        test = erp.latency_test(words, "Old", "New", measure=measure, tmin=0.2, tmax=0.65)
    return {"delay_ms": scale * test.difference, "rules_out_60": rules_out}


EXERCISES = {
    "18.1": Code(
        cases=lambda rng: [(rng.normal(size=(n, 12)),) for n in (3, 5)],
        answer=lambda w: (w.sum(axis=0) - w) / (len(w) - 1),
        hint="Add up all the rows, take one away, and divide by the number that remain.",
        mistakes={
            "Only n − 1 people remain, so divide by that.": lambda w: (w.sum(axis=0) - w) / len(w),
            "Take each person out of the sum, not out of the mean.": lambda w: w.mean(axis=0) - w,
        },
    ),
    "18.2": Code(
        answer=_delay,
        hint="Give tmin and tmax in seconds. The result has .difference and .interval.",
        mistakes={
            "Right, but in seconds. Multiply by 1,000.": lambda: _delay(scale=1),
            'Name "Old" first, so that the test is old minus new.': lambda: _delay(scale=-1000),
            'That is the peak latency. Give measure="area_latency".': (
                lambda: _delay(measure="peak_latency")
            ),
            "The delay is right. Does 0.06 s lie between the two ends of the interval?": (
                lambda: _delay(rules_out=False)
            ),
        },
    ),
    "18.3": Choice(
        letters="abcd",
        answer="ac",
        hint="Which scores does noise bias? And which scores are not independent people?",
        mistakes={
            "Leave-one-out values share nearly all their data. What does that do to t?": "a",
            "The patients have fewer trials. What does that do to a peak?": "c",
            "Fewer trials make a mean amplitude noisier, but do not bias it.": "abc",
            "A limit that was set in advance, and is reported, cannot chase the effect.": "acd",
        },
    ),
}
PREDICTIONS = {
    "18.1": Prediction(
        question="The slider enlarges the late, positive component and leaves the other two "
        "alone. What will happen to the negative trough before it?",
        options=["Nothing", "Only its depth changes", "Its depth and its time both change"],
        answer="Its depth and its time both change",
        explanation="The late component has already begun during the trough. It lifts the "
        "trough's right side more than its left, so the lowest point moves up and earlier.",
    ),
    "18.2": Prediction(
        question="With fewer trials, both measures become less precise. Will either also become "
        "too large on average?",
        options=["The mean", "The peak", "Both", "Neither"],
        answer="The peak",
        explanation="The highest of many noisy samples is usually one that noise has raised. "
        "More noise raises it further.",
    ),
}
