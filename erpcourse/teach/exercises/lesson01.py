"""Exercises and predictions of lesson 1."""

import numpy as np

from ..checking import Code, Number
from ..predicting import Prediction

EXERCISES = {
    "01.1": Number(
        answer=90,
        hint="Solve 18 / √n = 2 for n, and then allow for the lost trials.",
        mistakes={
            "That is how many must survive. One in ten will be lost.": 81,
            "Noise falls with the square root of the number of trials.": 10,
            "Noise falls with √n, so square the ratio. Then allow for blinks.": 9,
            "A tenth of those presented is lost: divide by 0.9.": 81 * 1.1,
        },
    ),
    "01.2": Code(
        cases=lambda rng: [(rng.normal(size=shape),) for shape in [(10, 6), (40, 25)]],
        answer=lambda x: (x[0::2] - x[1::2]).mean(axis=0) / 2,
        hint="Average trials[0::2] and trials[1::2] over axis 0, subtract, and halve.",
        mistakes={
            "That is twice as noisy as the ERP. Halve it.": lambda x: (x[::2] - x[1::2]).mean(0),
            "That is as noisy as an average of half the trials. For all of them, divide by 2.": (
                lambda x: (x[::2] - x[1::2]).mean(axis=0) / np.sqrt(2)
            ),
            "The right idea. But take alternate trials, so that tiredness affects both halves.": (
                lambda x: (x[: len(x) // 2] - x[len(x) // 2 :]).mean(axis=0) / 2
            ),
            "The sign is reversed.": lambda x: (x[1::2] - x[0::2]).mean(axis=0) / 2,
            "You averaged over time. Trials are axis 0.": lambda x: (x[::2] - x[1::2]).mean(1) / 2,
        },
    ),
    "01.3": Code(
        cases=lambda rng: [(16.0, 100, 100), (16.0, 20, 180), (9.0, 30, 12)],
        answer=lambda sd, a, b: sd * np.sqrt(1 / a + 1 / b),
        hint="Each ERP's variance is trial_sd**2 / n. Add the two, and take the square root.",
        mistakes={
            "Variances add; standard deviations do not.": lambda sd, a, b: sd * (a**-0.5 + b**-0.5),
            "That is the variance. Take its root.": lambda sd, a, b: sd**2 * (1 / a + 1 / b),
            "That is one average of all the trials, not a difference between two.": (
                lambda sd, a, b: sd / np.sqrt(a + b)
            ),
        },
    ),
    "01.4": Code(
        answer=lambda: {"smaller": "Tired", "more_trials_help": False},
        hint="Compare the depths of the dips at 200 ms, with n_trials=50 and then with 500.",
        mistakes={
            "Trials shrink the noise, but not the blur from jitter. Try n_trials=500.": (
                lambda: {"smaller": "Tired", "more_trials_help": True}
            ),
            "The N170 is negative, so the smaller peak is the one nearer zero.": (
                lambda: {"smaller": "Rested", "more_trials_help": False}
            ),
        },
    ),
}
PREDICTIONS = {
    "01.1": Prediction(
        question="The slider starts at 16 trials. How many will you need to halve the noise "
        "that is left?",
        options=["32", "64", "256"],
        answer="64",
        explanation="Doubling the trials removes only about 30% of the noise. Halving it takes "
        "four times as many.",
    ),
    "01.2": Prediction(
        question="The waveform below is a grand average of pure noise, with no signal at "
        "all. As you filter out more of the fast waves, will it look less like an "
        "ERP, or more?",
        options=["Less", "More"],
        answer="More",
        explanation="What remains is slow and smooth, and so are real components.",
    ),
    "01.3": Prediction(
        question="Every trial below has a peak of exactly 8 µV, and there is no noise. Which"
        " component's average will suffer more when the trials drift out of step?",
        options=["The N170", "The P300", "Both alike"],
        answer="The N170",
        explanation="The N170 loses most of its height, because its narrow dips no longer line "
        "up. The broad P300 loses only a little.",
    ),
}
