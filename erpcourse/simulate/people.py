"""How people's true waveforms differ from each other, as a bank to draw new people from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from .._checks import Array, find
from .._format import span
from ..erps import ERPs
from .bank import NoiseBank


@dataclass(frozen=True, eq=False, repr=False)
class People(NoiseBank):
    """Gaussian waveforms with the covariance, over channels and times, of a pilot's people."""

    waves: Array  # pilot participant × channel × time; their squares sum to the variance

    @property
    def sd(self) -> float:
        """Standard deviation between people in µV, pooled over channels and times."""
        return float(np.sqrt((self.waves**2).sum(axis=0).mean()))

    def _draw(self, counts: Array, rng: np.random.Generator) -> Array:
        weights = rng.standard_normal((*counts.shape, len(self.waves)))
        return np.tensordot(weights / np.sqrt(counts)[..., None], self.waves, 1)

    def _part(self, sites: list[int], samples: slice) -> dict[str, Any]:
        return {"waves": self.waves[:, sites, samples]}


def people_from_averages(bank: NoiseBank, averages: Array, noise: Array | float) -> People:
    """Model participant × channel × time averages, less the `noise` variance of each channel."""
    waves = (averages - averages.mean(axis=0)) / np.sqrt(len(averages) - 1)
    total = (waves**2).sum(axis=0).mean(axis=-1)
    kept = np.maximum(total - noise, 0) / np.where(total > 0, total, 1)
    return People(bank.channels, bank.times, waves * np.sqrt(kept)[:, None])


def people_from_erps(bank: NoiseBank, pilot: ERPs, n_trials: float) -> People:
    """Model the people of a pilot's first condition, at the channels and times of `bank`.

    Their averages hold trial noise, which is taken out. Where the pilot does not say how much,
    its trials are taken to be as noisy as the bank's, and `n_trials` in number.
    """
    times, slack = bank.times, (bank.times[1] - bank.times[0]) / 2
    if pilot.times[0] > times[0] + slack or pilot.times[-1] < times[-1] - slack:
        raise ValueError(
            f"The pilot runs from {span(*pilot.times[[0, -1]])}, but the plan searches "
            f"{span(*times[[0, -1]])}. Give a window= that the pilot covers."
        )
    sites = [find(name, pilot.channels, "channel of the pilot") for name in bank.channels]
    averages = make_interp_spline(pilot.times, pilot.data[:, 0, sites], k=1, axis=-1)(times)
    groups = np.array(pilot.groups or [""] * len(averages))
    names = np.unique(groups)
    if len(averages) - len(names) < 2:
        raise ValueError("The pilot has too few participants to show how people differ.")
    for name in names:  # a difference between groups is an effect, not variation
        averages[groups == name] -= averages[groups == name].mean(axis=0)
    averages *= np.sqrt((len(averages) - 1) / (len(averages) - len(names)))
    sd = bank.sd if pilot.trial_sd is None else pilot.trial_sd[:, 0]
    counts = n_trials if pilot.n_trials is None else pilot.n_trials[:, 0]
    return people_from_averages(bank, averages, float(np.mean(sd**2 / counts)))


def people_from_trials(bank: NoiseBank) -> People | None:
    """Model the people whose trials made `bank`, if it was recorded from three or more."""
    trials, means = getattr(bank, "trials", ()), getattr(bank, "means", ())
    if len(trials) < 3:
        return None
    noise = np.mean([np.mean(x**2, axis=(0, 2)) / len(x) for x in trials], axis=0)
    return people_from_averages(bank, np.asarray(means), noise)
