"""Exercises and predictions of lesson 15."""

from ..checking import Choice, Code, Number
from ..predicting import Prediction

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
}
PREDICTIONS: dict[str, Prediction] = {}
