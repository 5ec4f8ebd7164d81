"""Bowman et al. (2020): the two biases, and where the flattened average stops being safe.

The paper's FuFA is AGAT and its AwIA is AGAGA. Precision weights are this book's extension.
"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from scipy import ndimage

from ..._batches import Outcomes
from ..._checks import Array, choose
from ...simulate import grid as sensors
from ...simulate import n170, noise
from ...stats.pointwise.models import t_model
from ...stats.roi.arrays import combine, compare, find_peak, weights, window_mean
from ...stats.roi.orthogonality import cell_covariance, orthogonal_weights, precision_weights
from ..runner import Study, grid
from . import bowman_power

TIMES = noise.TIMES[::4]
PEAK = 8.0  # µV. The paper gives no size for its null simulations; this is Brooks et al.'s.
LIMITS = ("4 per group", "narrow search", "negative weight", "outliers", "local noise", "spectra")


def _biases(averages: Array, counts: list[int]) -> Outcomes:
    """Decompose the bias of (Small, Large) averages, experiment × 2 × point."""
    own = averages.max(axis=-1)
    for method in ("AwIA", "FuFA"):
        peak = find_peak(combine(averages, weights(method, counts)), "positive")
        found = window_mean(averages, peak)
        lost = own - found
        measures = {
            "averaging bias": own[:, 0] - own[:, 1],
            "window selection bias": lost[:, 1] - lost[:, 0],
            "overall bias": found[:, 0] - found[:, 1],
            "Small, own peak": own[:, 0],
            "Large, own peak": own[:, 1],
            "Small, at ROI": found[:, 0],
            "Large, at ROI": found[:, 1],
        }
        for measure, values in measures.items():
            yield {"method": method, "measure": measure}, values


def illustration(rng: np.random.Generator, n: int) -> Outcomes:
    """Compare 3 replications with 30 at one sensor, in 100 ms windows (Figures 3 and 4)."""
    averages = noise.noise_averages((n, 2), [3, 30], times=sensors.TIMES, rng=rng)
    means = ndimage.uniform_filter1d(averages + PEAK * sensors.slow_wave(), 100)[..., 50:-49]
    return _biases(means, [3, 30])


def replication_weights(small: int, smoothing: str) -> Array:
    """Return how much each of 100 unsmoothed replications adds to the Small and Large averages.

    With "circular" smoothing the first and last replications are neighbours, so that all are
    alike. With "open" they are not, and the ends are less noisy than the middle.
    """
    is_small = np.arange(100) % 10 < small // 10
    means = np.array([is_small / small, ~is_small / (100 - small)])
    if choose(smoothing, ("none", "circular", "open"), "smoothing") == "none":
        return means
    kernel = np.exp(-0.5 * np.linspace(-2.5, 2.5, 6) ** 2)  # MATLAB's gausswin(6)
    mode = "wrap" if smoothing == "circular" else "constant"
    return means @ ndimage.convolve1d(np.eye(100), kernel / kernel.sum(), axis=0, mode=mode)


def biases(rng: np.random.Generator, n: int, *, smoothing: str) -> Outcomes:
    """Split 100 replications on an 8 × 8 grid (Figures 6 and 8). The splits share their noise."""
    waves, smooth = noise.basis(sensors.TIMES), sensors.smoother(8, 0.5)
    signal = np.outer(smooth @ sensors.centre(8, 2), PEAK * sensors.slow_wave()).ravel()
    terms = smooth @ noise.coefficients((n, 2, 64), 1, rng=rng, period=len(waves) // 250)
    fields = noise.waveforms(terms, waves).reshape(n, 2, -1)
    balanced: dict[str, Array] = {}
    for small in (50, 40, 30, 20, 10):
        # Both averages are sums of Gaussian replications, so two fields can stand in for 100.
        rows = replication_weights(small, smoothing)
        averages = np.linalg.cholesky(rows @ rows.T) @ fields
        averages += signal
        for labels, values in _biases(averages, [small, 100 - small]):
            yield {"small": small, **labels}, values
            if labels["measure"] == "Small, at ROI":
                change = values - balanced.setdefault(labels["method"], values)
                yield {"small": small, **labels, "measure": "Small, change from 50/50"}, change


def _at_peaks(sources: Array, mixing: Array, peaks: Array) -> Array:
    """Mix experiment × participant × source × time into 2 × method × experiment × participant."""
    picked = sources[np.arange(len(sources)), :, :, peaks]
    return np.moveaxis(picked @ mixing.T, -1, 0)


def participants(rng: np.random.Generator, n: int) -> Outcomes:
    """Add each participant's own noise to all their trials (Figure 12), 10 trials against more."""
    sources = noise.noise_averages((n, 16, 4), 1, times=TIMES, rng=rng)
    grand, methods = sources.mean(axis=1), ["AwIA", "FuFA"]
    signals = {"noise": 0, "N170": n170(TIMES)}
    designs = {"same": [[1, 0], [1, 0]], "different": np.eye(2)}  # who is in the two conditions
    for signal, people, ratio in itertools.product(signals, designs, [1, 2, 4, 8, 16]):
        counts = np.array([10, 10 * ratio])
        mixing = np.hstack([np.diag(counts**-0.5), 0.1 * np.array(designs[people])])
        waves = np.array([combine(grand, weights(m, counts) @ mixing) for m in methods])
        a, b = _at_peaks(sources, mixing, find_peak(waves + signals[signal], "negative"))
        for test in ["paired", "student"] if people == "same" else ["student"]:
            labels = {"signal": signal, "people": people, "ratio": ratio, "test": test}
            for method, hits in zip(methods, compare(a, b, test).pvalue <= 0.05, strict=True):
                yield {**labels, "method": method}, hits


def standardized(rng: np.random.Generator, n: int, *, n_participants: int) -> Outcomes:
    """Select an N170 in a balanced design by its amplitude, or by its t against zero."""
    data = noise.noise_averages((n, 2, n_participants), 50, times=TIMES, rng=rng) + n170(TIMES)
    # The t of A + B is the t of A minus the negative of B, with the test's own pooled error.
    mirrored = (data * np.array([1, -1])[:, None, None]).reshape(n, 2 * n_participants, -1)
    t = t_model(mirrored, groups=np.repeat([0, 1], n_participants), axis=1).statistic
    for name, wave in {"Amplitude": data.mean(axis=(1, 2)), "t value": t}.items():
        values = window_mean(data, find_peak(wave, "negative")[:, None])
        yield {"selection": name}, compare(values[:, 0], values[:, 1], "student").pvalue <= 0.05


def precision(
    rng: np.random.Generator, n: int, *, design: str, ratios: Any, noises: Any, betweens: Any
) -> Outcomes:
    """Map false positives (noise alone) and power (an N170), with 16 participants a condition.

    A has 20 trials, `noise` times as noisy as B's 20 × `ratio`. Participants vary in each
    condition by `between` times B's trial SD, and when paired share a further 0.2. For power,
    A's N170 is larger or smaller by three standard errors, and the ROI must lie within 20 ms.
    """
    paired, times = (
        choose(design, ("paired", "independent"), "design") == "paired",
        noise.TIMES[::2],
    )
    sources = noise.noise_averages((n, 16, 3), 1, times=times, rng=rng)
    grand, covariance, shape = sources.mean(axis=1), cell_covariance(sources), n170(times) / PEAK
    methods, sign = ["AGAT", "AGAGA", "Precision", "Fixed window"], rng.choice([-1, 1], (n, 1))
    centre = np.full((1, n), shape.argmin())
    for ratio, gain, between in itertools.product(ratios, noises, betweens):
        counts = np.array([20, 20 * ratio])
        spread = np.sqrt(np.array([gain, 1]) ** 2 / counts + between**2)
        mixing = np.column_stack([np.diag(spread), np.full(2, 0.2 * paired)])
        observed = mixing @ covariance @ mixing.T * (1 if paired else np.eye(2))
        fixed = [np.tile(weights(method, counts), (n, 1)) for method in methods[:2]]
        shares = np.array([*fixed, orthogonal_weights(observed)])
        waves = combine(grand, shares @ mixing)
        cell = {"ratio": ratio, "noise": gain, "between": between}
        a, b = _at_peaks(sources, mixing, np.vstack([find_peak(waves, "negative"), centre]))
        tests = ["paired"] if paired else ["welch", "student"]
        found = {(test, "false positives"): compare(a, b, test).pvalue <= 0.05 for test in tests}
        effect = sign * 3 * noise.trial_sd() * np.hypot(*spread) / np.sqrt(16)
        waves += (PEAK + shares[..., :1] * effect) * shape
        peaks = np.vstack([find_peak(waves, "negative"), centre])
        a, b = _at_peaks(sources, mixing, peaks)
        hits = compare(a + effect * shape[peaks, None], b, tests[0]).pvalue <= 0.05
        found[tests[0], "power"] = hits & (np.abs(peaks - centre) <= 10)
        for (test, measure), rows in found.items():
            for method, values in zip(methods, rows, strict=True):
                yield {**cell, "test": test, "method": method, "measure": measure}, values


def limits(rng: np.random.Generator, n: int, *, case: str) -> Outcomes:
    """Strain precision weights, in paired noise-only data where A is twice as noisy as B."""
    case = choose(case, LIMITS, "case")
    times = TIMES[70:81] if case == "narrow search" else TIMES
    people = (n, 4 if case == "4 per group" else 16)
    data = noise.noise_averages((*people, 2), 50, times=times, rng=rng) * [[2], [1]]
    if case == "negative weight":  # people differ widely, and half as much again in A
        data += noise.noise_averages((*people, 1), 4, times=times, rng=rng) * [[1.5], [1]]
    elif case == "outliers":  # each average has its own noise level
        data *= rng.lognormal(0, 0.7, (*people, 2, 1))
    elif case == "local noise":  # A is the noisier in the last quarter only
        data[..., 0, : 3 * len(times) // 4] /= 2
    elif case == "spectra":  # equally noisy, but B's noise is white; tested in 100 ms windows
        data[..., 1, :] = rng.normal(0, 2 * noise.trial_sd() / np.sqrt(50), (*people, len(times)))
    paired = case != "4 per group"
    solved = precision_weights(*([data] if paired else np.split(data, 2, axis=2)))
    grand, half = data.mean(axis=1), 12 * (case == "spectra")
    shares = {"AGAT": np.full(2, 0.5), "Precision": solved, "Clipped": solved.clip(0, 1)}
    peaks = {name: find_peak(combine(grand, w), "negative") for name, w in shares.items()}
    for method, peak in {**peaks, "Fixed window": np.full(n, len(times) - 1 - half)}.items():
        a, b = (window_mean(data[:, :, i], peak, half) for i in (0, 1))
        yield {"method": method}, compare(a, b, "paired" if paired else "welch").pvalue <= 0.05


def _study(
    experiment: Any, cells: Any, batch: int, quick: Any, book: Any, name: str = "", **rest: Any
) -> Study:
    """Make a study whose book and paper scales are equal. A number is a count of experiments."""
    quick, book = (s if isinstance(s, dict) else {"n_experiments": s} for s in (quick, book))
    scales = {"quick": quick, "book": book, "paper": book}
    return Study(f"bowman.{name or experiment.__name__}", experiment, cells, batch, scales, **rest)


_COARSE = {"n_permutations": 199, "decim": 4}
_BURST = {"freq": 5, **_COARSE}
_MAP = {"ratios": [1, 2, 4, 8], "noises": [1, 1.5, 2, 8, 32], "betweens": [0, 0.1, 0.2, 0.4]}
_CORNERS = {"ratios": [1, 4], "noises": [1, 8], "betweens": [0, 0.4]}
STUDIES = [
    _study(illustration, [{}], 500, 100, 2000),
    _study(biases, grid(smoothing=["none", "circular", "open"]), 10, 10, 400),
    _study(participants, [{}], 500, 200, 10_000),
    _study(standardized, grid(n_participants=[4, 8, 16, 32]), 250, 200, 10_000),
    _study(
        precision,
        grid(design=["paired", "independent"]),
        250,
        {"n_experiments": 200, **_CORNERS},
        {"n_experiments": 10_000, **_MAP},
    ),
    _study(limits, grid(case=LIMITS), 250, 100, 10_000),
    _study(bowman_power.calibration, [{}], 20, 20, 1000),
    _study(
        bowman_power.power,
        grid(run=range(1, 81)),
        1,
        {"n_experiments": 1, "cells": grid(run=[1, 2, 3]), **_COARSE},
        {"n_experiments": 1, "n_permutations": 2000, "decim": 1},
        derive=bowman_power.across_runs,
    ),
    _study(
        bowman_power.power,
        [{"width": 0.025, "freq": 0}, {"width": 0.1, "freq": 5}],
        2,
        {"n_experiments": 1, **_COARSE},
        {"n_experiments": 40, **_COARSE},
        name="shape",
    ),
    _study(
        bowman_power.power,
        grid(run=range(1, 81)),
        1,
        {"n_experiments": 1, "cells": grid(run=[1]), **_BURST},
        {"n_experiments": 1, **_BURST},
        name="burst",
        derive=bowman_power.across_runs,
    ),
    _study(
        bowman_power.reversal,
        [{}],
        20,
        {"n_experiments": 4, "n_permutations": 199},
        {"n_experiments": 200, "n_permutations": 199},
    ),
    _study(bowman_power.alternatives, grid(latency_sd=[0, 10, 20, 30]), 500, 200, 5000),
]
