"""Exercises and predictions of lesson 19."""

import warnings

import numpy as np

import erpcourse as erp

from ..checking import Choice, Code
from ..predicting import Prediction


def _anxiety(
    *, adjust: tuple[str, ...] = ("age",), equal_var: bool = False, beyond: bool = False
) -> dict[str, object]:
    youth, quirk = np.random.default_rng(5).normal(size=(2, 80))
    sample = erp.simulate.experiment(
        "P300", n_participants=80, conditions=["A"], amplitude=(10 + 3 * youth)[:, None], rng=5
    ).pick(tmin=0.4, tmax=0.4)
    sample = sample.replace(covariates={"age": 45 - 8 * youth, "anxiety": youth + quirk})
    with warnings.catch_warnings(action="ignore"):  # assuming equal scatter draws a caution
        alone, adjusted = (
            erp.regression(
                sample, "A", predictor="anxiety", adjust=names, equal_var=equal_var
            ).statistic.item()
            for names in [(), adjust]
        )
    return {"t_alone": alone, "t_adjusted": adjusted, "beyond_age": beyond}


EXERCISES = {
    "19.1": Code(
        cases=lambda rng: [(rng.normal(5, 2, n), rng.uniform(20, 70, n)) for n in (8, 15)],
        answer=lambda y, age: y - np.polyval(np.polyfit(age, y, 1), age),
        hint="The line predicts intercept + slope * age. Subtract that from y.",
        mistakes={
            "That is the prediction. Return what it leaves over.": (
                lambda y, age: np.polyval(np.polyfit(age, y, 1), age)
            ),
            "Subtract the intercept too.": lambda y, age: y - np.polyfit(age, y, 1)[0] * age,
            "You have added the intercept. Put brackets around the whole prediction.": (
                lambda y, age: y - np.polyval(np.polyfit(age, y, 1) * [1, -1], age)
            ),
            "The sign is reversed. Subtract the prediction from y.": (
                lambda y, age: np.polyval(np.polyfit(age, y, 1), age) - y
            ),
            "In linregress the predictor, age, comes first.": (
                lambda y, age: y - np.polyval(np.polyfit(y, age, 1), age)
            ),
        },
    ),
    "19.2": Code(
        answer=_anxiety,
        hint='Use predictor="anxiety" and equal_var=False both times, and add adjust=["age"] the '
        "second time. Keep at least two decimals.",
        mistakes={
            "The t values are right. Only the adjusted test speaks of a relation beyond age.": (
                lambda: _anxiety(beyond=True)
            ),
            "Give equal_var=False to both tests.": lambda: _anxiety(equal_var=True),
            'The second test needs adjust=["age"].': lambda: _anxiety(adjust=(), beyond=True),
        },
    ),
    "19.3": Choice(
        letters="abcd",
        answer="a",
        hint="The correction protects the p value. What does it leave unprotected?",
        mistakes={
            "That r was picked for being the largest, so its square is inflated too.": "ab",
            "Nobody was assigned their anxiety. Something else may lie behind both.": "ac",
            "A replication planned on an inflated r will be too small.": "ad",
        },
    ),
}
PREDICTIONS = {
    "19.1": Prediction(
        question="The slider ties anxiety more and more closely to age. Anxiety still has no "
        "effect of its own. Which line will tilt?",
        options=["Both", "Only the one that ignores age", "Only the adjusted one", "Neither"],
        answer="Only the one that ignores age",
        explanation="The anxious people are increasingly the young ones, who have large ERPs. "
        "Among people of the same age, anxiety still predicts nothing.",
    ),
    "19.2": Prediction(
        question="The true correlation is at most .30. With 20 people, what will the best point "
        "show on average?",
        options=["About .30", "About .40", "Over .50"],
        answer="Over .50",
        explanation="With 20 people, r strays by about .2 through chance alone. The best of many "
        "points has usually strayed upwards by more than that.",
    ),
}
