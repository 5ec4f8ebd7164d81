"""A student's project: a simulated study with a hidden truth, and a trap for a naive analysis."""

import hmac
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..erps import ERPs
from ..simulate import experiment

TIMES = np.arange(-25, 126) / 250
TOPOGRAPHY = {"P7": 0.7, "Oz": 0.4, "P8": 1.0}


def _sides(erps: ERPs) -> tuple[np.ndarray, np.ndarray]:
    """Return the two sides of the comparison at P8, each participant × time."""
    data = erps.pick(channels="P8").data[:, :, 0]
    if len(erps.conditions) == 2:
        return data[:, 0], data[:, 1]
    return data[erps.members("patients"), 0], data[erps.members("controls"), 0]


def _means(erps: ERPs) -> list[np.ndarray]:
    return [side.mean(axis=1) for side in _sides(erps.pick(tmin=0.18, tmax=0.22))]


def sound_analysis(erps: ERPs) -> tuple[float, float]:
    """Return the difference and p in a window fixed in advance: paired, or Welch's for groups."""
    a, b = _means(erps)
    paired = len(erps.conditions) == 2
    test = stats.ttest_rel(a, b) if paired else stats.ttest_ind(a, b, equal_var=False)
    return float(a.mean() - b.mean()), float(test.pvalue)


def _own_peaks(erps: ERPs) -> float:
    a, b = _sides(erps.pick(tmin=0.1, tmax=0.3))
    return float(stats.ttest_rel(a.min(axis=1), b.min(axis=1)).pvalue)


def _pooled_variance(erps: ERPs) -> float:
    return float(stats.ttest_ind(*_means(erps)).pvalue)


def _largest_gap(erps: ERPs) -> float:
    data = erps.pick(tmin=0.1, tmax=0.3).data
    gaps = (data[:, 0] - data[:, 1]).reshape(len(data), -1)
    return float(stats.ttest_1samp(gaps[:, np.abs(gaps.mean(axis=0)).argmax()], 0).pvalue)


@dataclass(frozen=True)
class Trap:
    """A design, its effect at the peak in µV, and the p value of the analysis that it fools."""

    trials: tuple[int, ...]
    effect: float
    naive: Callable[[ERPs], float]


TRAPS = {
    "unequal trials": Trap((20, 180), 4.0, _own_peaks),
    "unequal groups": Trap((120,), 7.0, _pooled_variance),
    "tempting window": Trap((50, 50), 3.5, _largest_gap),
}


@dataclass(frozen=True)
class Project:
    """A study, its trap, and the true first side minus the second at P8's peak, in µV."""

    erps: ERPs
    trap: str
    effect: float


def simulate_project(trap: str, real: bool, rng: np.random.Generator) -> Project:
    """Simulate one study, with an effect in either direction if it is `real`."""
    design = TRAPS[trap]
    grouped = len(design.trials) == 1
    n = 40 if grouped else 20
    effect = design.effect * float(rng.choice([-1, 1])) if real else 0.0
    first = (np.arange(n) < 10)[:, None] if grouped else np.array([True, False])
    erps = experiment(
        n_participants=n,
        n_trials=np.round(design.trials * rng.uniform(0.8, 1, (n, len(design.trials)))).astype(int),
        conditions=["faces"] if grouped else ["faces", "cars"],
        channels=list(TOPOGRAPHY),
        topography=list(TOPOGRAPHY.values()),
        amplitude=rng.uniform(9, 12) - effect * (first - 0.5),  # the N170 is negative
        noise=np.where(first, 3.0, 1.0) if grouped else 1.0,
        participant_sd=1.0,
        times=TIMES,
        rng=rng,
    )
    data = np.round(erps.data - erps.data[..., TIMES < 0].mean(axis=-1, keepdims=True), 3)
    groups = ["patients"] * 10 + ["controls"] * 30 if grouped else None
    return Project(erps.replace(data=data, groups=groups), trap, effect)


def project_for(student: str, secret: str) -> Project:
    """Return the project that follows from an identifier and a secret, and from nothing else."""
    digest = hmac.digest(secret.encode(), student.casefold().encode(), "sha256")
    rng = np.random.default_rng(int.from_bytes(digest[2:], "big"))
    return simulate_project(list(TRAPS)[digest[0] % len(TRAPS)], bool(digest[1] % 2), rng)
