"""Studies with no effect, in the designs and the kinds of noise of the validity study."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .._checks import Array
from ..erps import ERPs
from ..simulate.bank import NoiseBank, noise_bank

CHANNELS = ("Cz", "Fz", "F3", "F4", "C3", "C4", "P3", "Pz", "P4", "Oz")
TIMES = 0.2 + np.arange(20) / 100
TRIALS, MANY_TRIALS = 40, 160
# Draws participant × condition × channel × time, for averages of `TRIALS` trials.
Source = Callable[[np.random.Generator, int, int], Array]

_ANY = ("equal noise", "differing people", "skew", "one outlier")
_LEVELS = (*_ANY, "unequal levels", "unequal trials")
_GROUPS = (*_ANY, "unequal groups", "unequal trials")
_MIXED = (*_GROUPS, "unequal levels")


class Design(NamedTuple):
    """Group sizes, conditions, the noises that apply, an ANOVA's effect, and whether it pools."""

    sizes: tuple[int, ...]
    n_conditions: int
    noises: tuple[str, ...]
    effect: str = ""
    pools: bool = True


DESIGNS = {
    "against zero": Design((16,), 1, _ANY, pools=False),
    "paired": Design((16,), 2, _LEVELS, pools=False),
    "two groups": Design((8, 24), 1, (*_GROUPS, "skew, unequal groups")),
    "four levels": Design((16,), 4, _LEVELS, "condition"),
    "three groups": Design((8, 12, 16), 1, _GROUPS, "group"),
    "mixed: levels": Design((8, 24), 3, _MIXED, "condition"),
    "mixed: interaction": Design((8, 24), 3, _MIXED, "group:condition"),
    "regression": Design((8, 24), 1, _GROUPS),
    "power, paired": Design((16,), 2, ("equal noise", "unequal trials"), pools=False),
    "power less baseline": Design((16,), 1, ("equal noise",), pools=False),
}


@cache
def _bank() -> NoiseBank:
    return noise_bank(CHANNELS, np.arange(-20, 40) / 100).pick(tmin=TIMES[0])


def simulated(rng: np.random.Generator, n: int, n_conditions: int) -> Array:
    """Draw noise that is correlated over the scalp and in time, and differs between people."""
    return _bank().averages(n, [TRIALS] * n_conditions, rng=rng)[0]


def null_study(design: str, noise: str, source: Source, rng: np.random.Generator) -> ERPs:
    """Draw one study. Whatever is unequal is worse in the first, smallest, group or level."""
    sizes, k = DESIGNS[design][:2]
    n, groups = sum(sizes), np.repeat(list("xyz"[: len(sizes)]), sizes)
    first, counts, sd = groups == "x", np.full((n, k), TRIALS), np.ones((n, k))
    draws = 4 if "skew" in noise or "power" in design else 2
    data, other, *spare = np.split(source(rng, n, draws * k), draws, axis=1)
    size = float(np.sqrt(np.mean(data**2)))
    if "skew" in noise:  # one square less the mean of three: zero on average, skewness near 1.7
        data = (data**2 - np.mean(np.square([other, *spare]), axis=0)) / (1.6 * size)
    if "unequal groups" in noise:
        sd[first] = 2
    elif noise == "unequal levels":
        sd[:, 0] = 3
    elif noise == "one outlier":
        sd[0] = 5
    elif noise == "unequal trials":
        counts[np.s_[~first] if len(sizes) > 1 else np.s_[:, 1:]] = MANY_TRIALS
        sd = np.sqrt(TRIALS / counts)
    data = data * sd[..., None, None]
    if noise == "differing people":  # each has a waveform of their own, which grows over levels
        own = np.outer(
            np.where(first, 3, 1) if len(sizes) > 1 else np.full(n, 2), 1 + np.arange(k) / 2
        )
        data = data + own[..., None, None] * other[:, :1]

    labels = {"times": TIMES, "channels": CHANNELS, "conditions": list("ABCD"[:k])}
    erps = {"n_trials": counts, "groups": groups if len(sizes) > 1 else None, **labels}
    if design == "regression":  # the first group scores highest, and age has a large effect
        score = np.sort(rng.normal(size=n))[::-1]
        age = score + rng.normal(size=n)
        data = data + 5 * size * age[:, None, None, None]
        erps |= {"groups": None, "covariates": {"score": score, "age": age}}
    if design.startswith("power"):  # the squares of a wavelet's two parts
        data = data**2 + (other * sd[..., None, None]) ** 2
        if design == "power less baseline":  # a long one, clear of the edges
            data -= np.sum(np.square(spare), axis=0).mean(axis=-1, keepdims=True)
        data = data[:, :, :, None]
        erps["freqs"] = [10]
    return ERPs(data, **erps)  # type: ignore[arg-type]
