"""Koenig and Melie-García (2010): the paper's grid, and three checks of what it assumes.

The experiments of a batch share one set of randomizations, as the time points of a recording do.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from ..._batches import Outcomes
from ..._checks import Array
from ...simulate.noise import noise_averages
from ...simulate.topographies import correlate, scalp_maps, standardize
from ...stats.permutation.rearrangements import Rearrangements
from ...stats.topography.gfp import NULLS, draw, gfp, gfp_test, point_pvalues, randomized_gfp
from ..runner import Study, grid

ALPHA = 0.05
LEVELS = np.arange(101) / 100
CONTROLS = {
    "none": "Uncorrected",
    "epoch": "Whole epoch",
    "count": "Count",
    "duration": "Duration",
    "fdr": "FDR",
}


def _pvalues(maps: Array, draws: Rearrangements) -> Array:
    return point_pvalues(gfp(maps.mean(axis=0)), randomized_gfp(maps, draws), draws)


def level_pvalues(noise: Array, signal: Array, sizes: Array, draws: Rearrangements) -> Array:
    """Test ``noise + size * signal`` at every size: experiment × size.

    `noise` is observation × channel × experiment and `signal` is channel × 1. Squared GFP is
    quadratic in the size, so randomizing the noise, the signal and their sum gives every size.
    """
    maps = np.concatenate([noise, noise + signal, np.zeros_like(noise[..., :1]) + signal], axis=2)
    squares, n = randomized_gfp(maps, draws) ** 2, noise.shape[2]
    mixing = np.column_stack([1 - sizes, sizes, sizes**2 - sizes])
    observed = gfp(noise.mean(axis=0)[..., None] + signal[..., None] * sizes)
    nulls = (np.sqrt(np.abs(mixing @ squares[[i, n + i, -1]])) for i in range(n))
    return np.array([point_pvalues(seen, null, draws) for seen, null in zip(observed, nulls)])


def detection(
    rng: Generator, n: int, *, n_observations: int, n_channels: int, n_permutations: int
) -> Outcomes:
    """Figure 2, with the signal's level read as its GFP, and again as its variance."""
    noise = standardize(rng.standard_normal((n_observations, n_channels, n)))
    gradient = standardize(np.arange(n_channels, dtype=float)[:, None])
    draws = draw("shuffle", noise.shape, n_permutations, rng)
    both = level_pvalues(noise, gradient, np.r_[LEVELS, np.sqrt(LEVELS)], draws)
    as_gfp, as_variance = np.split(both, 2, axis=1)
    for level, p in zip(LEVELS, as_gfp.T):
        yield {"measure": "detected", "reading": "GFP", "level": level}, p <= ALPHA
    for reading, p in (("GFP", as_gfp), ("variance", as_variance)):
        # The lowest level from which the test stays significant.
        lasting = np.logical_and.accumulate(p[:, :0:-1] <= ALPHA, axis=1).sum(axis=1)
        yield {"measure": "threshold", "reading": reading}, 1.01 - lasting / 100
    for snr in (0.5, 1.0):  # the signal's GFP over the noise's, in the average
        nearest = np.abs(LEVELS - snr / np.sqrt(n_observations)).argmin()
        yield {"measure": f"detected at SNR {snr:g}", "reading": "GFP"}, as_gfp[:, nearest] <= ALPHA


def channels(rng: Generator, n: int, *, n_channels: int, n_permutations: int) -> Outcomes:
    """False positives in 10 observations of the paper's noise, with no signal at all."""
    noise = standardize(rng.standard_normal((10, n_channels, n)))
    p = _pvalues(noise, draw("shuffle", noise.shape, n_permutations, rng))
    yield {"measure": "detected"}, p <= ALPHA


def correlation(rng: Generator, n: int, *, length: float, n_permutations: int) -> Outcomes:
    """False positives of both nulls on 20 maps of spatially correlated noise."""
    maps = scalp_maps(20, correlation_length=length, n_experiments=n, rng=rng).data[:, 0]
    for n_channels in (31, 62):
        for null, method in NULLS.items():
            draws = draw(null, (20, n_channels), n_permutations, rng)
            p = _pvalues(maps[:, :n_channels], draws)
            yield {"method": method, "n_channels": n_channels}, p <= ALPHA


def controls(rng: Generator, n: int, *, length: float, n_permutations: int) -> Outcomes:
    """Any false positive in 400 ms of EEG-like noise, from 20 observations of 31 channels."""
    noise = correlate(noise_averages((n, 20, 31), 1, times=np.arange(50) / 125, rng=rng), length)
    for null, method in NULLS.items():
        draws = draw(null, noise.shape[1:], n_permutations, rng)
        tests = [gfp_test(epochs, draws, alpha=ALPHA) for epochs in noise]
        for name, control in CONTROLS.items():
            hits = np.array([test.masks[name].any() for test in tests])
            yield {"method": method, "control": control}, hits
    # The whole-epoch test as the paper words it: channels and times in one shuffled vector.
    vectors = (noise - noise.mean(axis=2, keepdims=True)).reshape(n, 20, -1).transpose(1, 2, 0)
    p = _pvalues(vectors, draw("shuffle", vectors.shape, 99, rng))  # long shuffles are slow
    yield {"method": NULLS["shuffle"], "control": "One long vector"}, p <= ALPHA


def selection(rng: Generator, n: int, *, signal: float, n_permutations: int) -> Outcomes:
    """TANOVA of two identical conditions, at all points and at those where both are consistent."""
    maps = scalp_maps(40, signal=signal, correlation_length=0.06, n_experiments=n, rng=rng)
    a, b = np.split(maps.data[:, 0], 2)
    first, second, differ = (
        _pvalues(side, draw("sign_flip", a.shape, n_permutations, rng)) <= ALPHA
        for side in (a, b, a - b)
    )
    yield {"points": "All points"}, differ
    yield {"points": "Where both are consistent"}, differ[first & second]


def _scales(quick: int, full: int, n_permutations: int) -> dict[str, dict[str, int]]:
    paper = {"n_experiments": full, "n_permutations": n_permutations}
    return {"quick": {"n_experiments": quick, "n_permutations": 199}, "book": paper, "paper": paper}


_GRID = grid(n_observations=[10, 50, 100], n_channels=[21, 64, 128])
_LENGTHS = grid(length=[0.0, 0.02, 0.04, 0.06, 0.08, 0.1])
_SIGNALS = grid(signal=[0.1, 0.15, 0.2, 0.3, 0.4])
STUDIES = [
    Study("koenig.grid", detection, _GRID, 25, _scales(50, 300, 5000)),
    Study("koenig.correlation", correlation, _LENGTHS, 500, _scales(500, 5000, 999)),
    Study("koenig.controls", controls, grid(length=[0.0, 0.06]), 50, _scales(50, 1000, 999)),
    Study("koenig.selection", selection, _SIGNALS, 1000, _scales(1000, 10_000, 999)),
    Study("koenig.channels", channels, grid(n_channels=[21, 128]), 100, _scales(100, 20_000, 199)),
]
