"""Bowman et al. (2020): the power of an ROI against clusters, and other ways to choose one."""

from __future__ import annotations

import functools

import numpy as np
import pandas as pd
from scipy import special

from ..._batches import Outcomes
from ..._checks import Array
from ...erps import ERPs
from ...simulate import grid, n170, noise
from ...stats.pointwise.corrections import cluster_mass
from ...stats.pointwise.t_test import t_test
from ...stats.roi.arrays import compare, find_peak, window_mean
from ...stats.roi.inference import roi_test
from ...stats.roi.selection import select_roi
from ...stats.wavelets import morlet

FREQS = np.arange(3.0, 31)
PADDING = 1.36  # seconds. No wavelet reaches further, so the paper's 4.4 s would change nothing.
GROUPS = ("A", "B")


def calibration(rng: np.random.Generator, n: int) -> Outcomes:
    """Find the power of the time-domain aggregated average at several signal sizes."""
    waves, signal = noise.basis(grid.TIMES), np.outer(grid.TOPOGRAPHY, grid.slow_wave()).ravel()
    terms = noise.coefficients((n, 40, len(grid.SITES)), 1, rng=rng, period=len(waves) // 250)
    average = noise.waveforms(grid.MIXING @ terms.mean(axis=1), waves).reshape(n, -1)
    scales = np.repeat([0.2, 0.15], 20)
    for size in range(70, 121, 10):
        peak = find_peak(average + scales.mean() * size * signal, "positive")
        channel, time = np.divmod(peak, len(grid.TIMES))
        sources = (terms @ waves.T[time, None, :, None])[..., 0]
        values = np.vecdot(sources, grid.MIXING[channel, None]) + size * scales * signal[peak, None]
        yield {"size": size}, compare(values[:, :20], values[:, 20:], "welch").pvalue <= 0.05


@functools.cache
def _wavelets(n_times: int) -> Array:
    """Return MNE's transform of a padded epoch as a matrix, which is several times faster."""
    skip = round(PADDING * 25)
    impulses = morlet(np.eye(n_times), 250, FREQS, output="complex", decim=10)[..., skip:-skip]
    return np.ascontiguousarray(impulses).reshape(n_times, -1).view(float)


def baselined_power(padded: ERPs) -> ERPs:
    """Return power every 40 ms, less its mean before time zero, from padded data at 250 Hz."""
    terms = noise.waveforms(padded.data, _wavelets(len(padded.times))).view(complex)
    power, times = np.abs(terms.reshape(*terms.shape[:-1], len(FREQS), -1)) ** 2, grid.TIMES[::40]
    power -= power[..., times < 0].mean(axis=-1, keepdims=True)
    return padded.replace(data=power, times=times, freqs=FREQS)


def _pvalues(erps: ERPs, n_permutations: int, rng: np.random.Generator) -> dict[str, float]:
    roi = select_roi(erps, polarity="positive", width=0)
    effect = t_test(erps, "EEG", groups=GROUPS)
    clusters = cluster_mass(effect, n_permutations=n_permutations, rng=rng).clusters
    return {
        "AGAT": roi_test(erps, roi, "EEG", groups=GROUPS).pvalue,
        "Cluster mass": min((c.pvalue for c in clusters if c.mass > 0), default=1.0),
    }


def power(
    rng: np.random.Generator,
    n: int,
    *,
    n_permutations: int,
    decim: int,
    width: float = 0.1,
    freq: float = 0.0,
    run: int | None = None,
) -> Outcomes:
    """Analyse each data set four ways. A numbered `run` is kept, and also pooled into run 0."""
    rows = []
    for seed in rng.integers(2**63, size=n):
        simulate = functools.partial(grid.grid_experiment, width=width, freq=freq, rng=seed)
        domains = simulate(decim=decim), baselined_power(simulate(decim=4, padding=PADDING))
        rows.append([list(_pvalues(erps, n_permutations, rng).values()) for erps in domains])
    p = np.array(rows)
    probit = special.ndtri(np.minimum(p, 1 - 1 / (n_permutations + 1)))  # finite when p is 1
    pooled = {} if run is None else {"run": 0}
    for i, domain in enumerate(["time", "time-frequency"]):
        for j, method in enumerate(["AGAT", "Cluster mass"]):
            labels = {"domain": domain, "method": method}
            yield {**labels, "measure": "power", **pooled}, p[:, i, j] <= 0.05
            if pooled:
                yield {**labels, "measure": "probit"}, probit[:, i, j]
    advantage = probit[..., 1] - probit[..., 0]
    effects = {
        "method": advantage.mean(axis=1),
        "domain": (probit[:, 1] - probit[:, 0]).mean(axis=1),
        "interaction": advantage[:, 1] - advantage[:, 0],
    }
    for name, values in effects.items():
        yield {"domain": "both", "method": "both", "measure": name, **pooled}, values


def _across(probits: Array) -> Array:
    """Return two correlations and two partial η² from data set × domain × method probits."""
    means = probits.mean(axis=0)
    error = np.sum((probits - means) ** 2)
    advantage = means[:, 1] - means[:, 0]
    effects = len(probits) * np.array([advantage.sum(), np.ptp(advantage)]) ** 2 / 4
    correlations = [np.corrcoef(*probits[:, i].T)[0, 1] for i in (0, 1)]
    return np.r_[correlations, effects / (effects + error)]


def across_runs(table: pd.DataFrame) -> pd.DataFrame:
    """Compute the paper's statistics over the data sets of `power`, with jackknife errors."""
    rows = table[table["measure"] == "probit"]
    wide = rows.pivot_table(index="run", columns=["domain", "method"], values="estimate")
    probits, n = wide.to_numpy().reshape(-1, 2, 2), len(wide)
    if n < 4:
        return table.iloc[:0]
    value = _across(probits)
    se = np.sqrt(n - 1) * np.std([_across(np.delete(probits, i, 0)) for i in range(n)], axis=0)
    labels = {
        "domain": ["time", "time-frequency", "both", "both"],
        "measure": ["correlation", "correlation", "method η²", "interaction η²"],
    }
    summary = {"estimate": value, "low": value - 1.96 * se, "high": value + 1.96 * se, "se": se}
    return pd.DataFrame({"run": 0, "method": "both", **labels, **summary, "n": n})


def reversal(rng: np.random.Generator, n: int, *, n_permutations: int) -> Outcomes:
    """Keep the paper's difference between conditions, but give them opposite signs."""
    studies = (grid.grid_experiment((0.025, -0.025), decim=4, rng=rng) for _ in range(n))
    rows = [_pvalues(erps, n_permutations, rng) for erps in studies]
    for method in rows[0]:
        yield {"method": method}, np.array([row[method] <= 0.05 for row in rows])


def alternatives(rng: np.random.Generator, n: int, *, latency_sd: int) -> Outcomes:
    """Choose an N170's ROI four ways, when latencies differ by `latency_sd` ms between people."""
    times = np.arange(100, 301, 4) / 1000
    halves = noise.noise_averages((2, 2, n, 16), 25, times=times, rng=rng)  # half × condition × …
    wave = n170(times, amplitude=1, latency=rng.normal(0.2, latency_sd / 1000, (n, 16)))
    for effect, amplitudes in {"none": (8, 8), "larger": (9, 7), "reversal": (1, -1)}.items():
        data = halves + np.multiply.outer(amplitudes, wave)
        whole, first = data.mean(axis=0), data[0].mean(axis=2)
        own_peaks = find_peak(whole.mean(axis=0), "negative")
        values = {
            "Fixed window": whole[..., len(times) // 2],
            "AGAT": window_mean(whole, find_peak(whole.mean(axis=(0, 2)), "negative")[None]),
            "Per participant": window_mean(whole[..., None, :], own_peaks[None])[..., 0],
            "Split half": window_mean(data[1], find_peak(first[0] - first[1], "negative")[None]),
        }
        for method, (a, b) in values.items():
            yield {"effect": effect, "method": method}, compare(a, b).pvalue <= 0.05
