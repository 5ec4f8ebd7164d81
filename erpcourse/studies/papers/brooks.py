"""The four simulations of Brooks, Zoumpoulaki and Bowman (2017), and tests of our mismatches.

Within a cell, all signals, methods, widths and channel counts share the same noise.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._batches import Outcomes
from ..._checks import Array, choose
from ...simulate.noise import TIMES, basis, coefficients, spectrum, waveforms
from ...simulate.waveforms import COMPONENTS
from ...stats.roi import arrays as roi_arrays
from ...stats.roi.results import NAMES
from ..runner import Study, each, grid

ALPHA, N_PARTICIPANTS = 0.05, 16
POLARITY = {"Noise only": "negative", "P300": "positive", "N170": "negative"}
LATENCY = {"P300": 0.477, "N170": 0.2}
SIGNALS, METHODS = tuple(POLARITY), ("agat", "agaga", "difference")
CHANNELS = (1, 8, 16, 32)
WIDTHS = (0, 10, 20, 50, 100)  # ms; 0 is the peak sample alone
EFFECTS = tuple(i / 10 for i in range(1, 17))
TRIAL_RATIOS, NOISE_RATIOS = [2**i for i in range(9)], [2**i for i in range(12)]


@functools.lru_cache(maxsize=16)
def _windows(sfreq: int, width: int, baseline: bool) -> Array:
    """Return the mean of each sinusoid in the window around each sample, time × 250."""
    waves, half = basis(epoch(sfreq)), width * sfreq // 2000
    if baseline:
        waves -= waves[:, epoch(sfreq) < 0].mean(axis=1, keepdims=True)
    return np.array([roi_arrays.window_mean(waves, i, half) for i in range(waves.shape[1])])


def epoch(sfreq: int = 1000) -> Array:
    """Return the times from −100 ms up to 800 ms."""
    return np.arange(-sfreq // 10, sfreq * 8 // 10) / sfreq


def template(signal: str, times: Array = TIMES, stretch: float = 1.0) -> Array:
    """Return a signal, made `stretch` times as wide around its peak."""
    name = choose(signal, SIGNALS, "signal")
    if name not in COMPONENTS:
        return np.zeros_like(times)
    return COMPONENTS[name](LATENCY[name] + (times - LATENCY[name]) / stretch)


class Experiments:
    """The noise of `n` experiments with two conditions, kept as coefficients.

    Only grand averages become waveforms; participants are evaluated at the ROI alone. Their
    departures from the grand average are independent of it, and a test reads one channel, so
    one set of departures serves every channel without changing any rate.
    `baseline` subtracts each trial's mean before time zero, which the paper does not mention.
    """

    def __init__(
        self,
        rng: np.random.Generator,
        n: int,
        *,
        n_trials: Sequence[int] = (50, 50),
        noise: Sequence[float] = (1, 1),
        n_channels: int = 1,
        amplitudes: Array | None = None,
        sfreq: int = 1000,
        baseline: bool = False,
    ) -> None:
        self._windows = functools.partial(_windows, sfreq, baseline=baseline)
        self.n_trials, self.sfreq, self.times = n_trials, sfreq, epoch(sfreq)
        counts, gain = np.reshape(n_trials, (2, 1)), np.reshape(noise, (2, 1, 1))
        self.grand = coefficients((n, 2, n_channels), counts * N_PARTICIPANTS, amplitudes, rng)
        self.departures = coefficients((n, 2, N_PARTICIPANTS), counts, amplitudes, rng)
        self.grand *= gain
        self.departures *= gain
        self.departures -= self.departures.mean(axis=2, keepdims=True)
        self._waves = waveforms(self.grand, self._windows(0).T).reshape(n, 2, -1)
        self._aggregates: dict[str, Array] = {}
        self._wave = np.empty((n, n_channels, len(self.times)))

    def aggregate(self, method: str, signal: Array) -> Array:
        """Return experiment × channel × time, for a signal that is [experiment ×] 2 × time.

        The next call overwrites the result: fresh arrays of this size cost more than the sum.
        """
        weights = roi_arrays.weights(method, self.n_trials)
        if method not in self._aggregates:
            noise = roi_arrays.combine(self._waves, weights)
            self._aggregates[method] = noise.reshape(len(noise), -1, len(self.times))
        mean = roi_arrays.combine(signal, weights)[..., None, :]
        return np.add(self._aggregates[method], mean, out=self._wave)

    def values(self, peak: Array, signal: Array, widths: Sequence[int] = (0,)) -> Array:
        """Return the means around each flat `peak`: 2 × width × experiment × participant."""
        n, (channel, time) = len(peak), np.divmod(peak, len(self.times))
        windows = np.stack([self._windows(width)[time] for width in widths], axis=-1)
        signals = np.broadcast_to(signal, (n, 2, len(self.times)))
        means = [roi_arrays.window_mean(signals, time, w * self.sfreq // 2000) for w in widths]
        grand = self.grand[np.arange(n), :, channel] @ windows + np.stack(means, axis=-1)
        return (grand[:, :, None] + self.departures @ windows[:, None]).transpose(1, 3, 0, 2)


def peaks(wave: Array, polarity: str) -> Array:
    """Return each experiment's peak as a flat position in channel × time."""
    return roi_arrays.find_peak(wave.reshape(len(wave), -1), polarity)


def pvalues(values: Array) -> Array:
    """Run the paper's unpaired test, which we take to be Welch's, the default in R."""
    return roi_arrays.compare(values[0], values[1], "welch").pvalue


def _correlation(a: Array, b: Array) -> Array:
    a, b = a - a.mean(axis=-1, keepdims=True), b - b.mean(axis=-1, keepdims=True)
    return np.vecdot(a, b) / np.sqrt(np.vecdot(a, a) * np.vecdot(b, b))


def null(
    rng: np.random.Generator,
    n: int,
    *,
    signals: Sequence[str] = SIGNALS,
    methods: Sequence[str] = METHODS,
    channels: ArrayLike = 1,
    widths: Sequence[int] = (0,),
    amplitude: ArrayLike = 8,
    stretch: float = 1.0,
    polarity: str | None = None,
    **noise: Any,
) -> Outcomes:
    """Select and test where the conditions do not differ. `noise` goes to `Experiments`."""
    sizes, widths = each(channels), each(widths)
    signals = [choose(name, SIGNALS, "signals") for name in each(signals)]
    data = Experiments(rng, n, n_channels=max(sizes), **noise)
    difference = data.aggregate("difference", np.zeros((2, 1)))[:, 0].copy()
    for name, height, method in itertools.product(signals, each(amplitude), each(methods)):
        signal = np.tile(height / 8 * template(name, data.times, stretch), (2, 1))
        wave = data.aggregate(method, signal)
        labels = {
            "signal": name,
            "amplitude": height,
            "method": NAMES[roi_arrays.method_name(method)],
        }
        found = [peaks(wave[:, :size], polarity or POLARITY[name]) for size in sizes]
        p = pvalues(np.stack([data.values(peak, signal, widths) for peak in found], axis=1))
        for (i, size), (j, width) in itertools.product(enumerate(sizes), enumerate(widths)):
            where = {"channels": size, "width": width, "measure": "false positives"}
            yield labels | where, p[i, j] <= ALPHA
        if method != "difference":
            where = {"channels": 1, "width": 0, "measure": "correlation"}
            yield labels | where, _correlation(wave[:, 0], difference)


def unequal_trials(
    rng: np.random.Generator, n: int, *, ratio: int, base: int, **options: Any
) -> Outcomes:
    """Simulation 2. Condition A has the fewer trials, which makes the correlations positive."""
    return null(rng, n, n_trials=(base, base * ratio), **options)


def unequal_noise(rng: np.random.Generator, n: int, *, ratio: float, **options: Any) -> Outcomes:
    """Simulation 3. Condition A is the noisier."""
    agat = {}
    for labels, hits in null(rng, n, noise=(ratio, 1), **options):
        yield labels, hits
        if (labels["measure"], labels["channels"], labels["width"]) == ("false positives", 1, 0):
            key = labels["signal"], labels["amplitude"]
            if labels["method"] == "AGAT":
                agat[key] = hits.astype(float)
            elif key in agat:
                yield {**labels, "measure": "excess over AGAT"}, hits - agat[key]


def other_spectra(rng: np.random.Generator, n: int, *, fmax: int, **options: Any) -> Outcomes:
    """Simulation 1 with noise that stops at `fmax` Hz."""
    return null(rng, n, amplitudes=spectrum(fmax=fmax), **options)


def table1_causes(
    rng: np.random.Generator, n: int, *, ratio: int, reading: str, **options: Any
) -> Outcomes:
    """Table 1 with 5 trials. Either B's average gets cleaner, as written, or A's gets noisier."""
    if choose(reading, ("as written", "noisier"), "reading") == "noisier":
        return null(rng, n, n_trials=(5, 5), noise=(np.sqrt(ratio), 1), **options)
    return unequal_trials(rng, n, ratio=ratio, base=5, **options)


def baseline_corrected(rng: np.random.Generator, n: int) -> Outcomes:
    """Simulation 1's difference wave and Simulation 4's SD, if trials are baseline-corrected."""
    yield from null(rng, n, methods=["difference"], baseline=True)
    for labels, values in power(rng, n, latency_sd=0, effects=[0.0], baseline=True):
        if labels["measure"] == "noise SD":
            yield {"signal": labels["signal"], "measure": "noise SD"}, values


def power(
    rng: np.random.Generator,
    n: int,
    *,
    latency_sd: float,
    signals: Sequence[str] = tuple(LATENCY),
    effects: Sequence[float] = EFFECTS,
    baseline: bool = False,
) -> Outcomes:
    """Simulation 4: a 21 ms boxcar effect on a peak whose latency (SD in ms) varies by study.

    An effect of nominal size d is 2.5 d µV. A test counts only if its ROI lies in the boxcar.
    """
    data, samples = Experiments(rng, n, baseline=baseline), np.arange(len(TIMES))
    shift = np.round(rng.normal(0, latency_sd, n)).astype(int)
    for name in [choose(name, LATENCY, "signals") for name in each(signals)]:
        wave = np.pad(template(name), 1)  # a shift brings in these zeros
        shifted = wave[np.clip(samples - shift[:, None] + 1, 0, len(wave) - 1)]
        usual = np.full(n, np.abs(TIMES - LATENCY[name]).argmin())
        boxcar = np.abs(samples - (usual + shift)[:, None]) <= 10
        signal, sign = np.stack([shifted, shifted], axis=1), np.sign(wave[usual[0] + 1])
        for d in each(effects):
            signal[:, 0] = shifted + sign * 2.5 * d * boxcar
            found = [peaks(data.aggregate("agat", signal), POLARITY[name]), usual]
            values = np.concatenate([data.values(peak, signal) for peak in found], axis=1)
            inside = boxcar[np.arange(n), np.array(found)]
            agat, fixed = inside & (pvalues(values) <= ALPHA)
            labels = {"signal": name, "d": d, "method": "AGAT"}
            yield labels | {"measure": "power"}, agat
            yield labels | {"method": "Fixed window", "measure": "power"}, fixed
            yield labels | {"measure": "advantage"}, agat.astype(float) - fixed
            yield labels | {"measure": "inside effect"}, inside[0]
        yield labels | {"measure": "noise SD"}, values[1, 0].std(axis=-1, ddof=1)


def _study(name: str, experiment: Any, cells: Any, n: int, batch: int, **options: Any) -> Study:
    """Run `n` experiments a cell, as the paper does, or a thirtieth of them when quick."""
    sizes = {"quick": n // 30, "book": n, "paper": n}
    scales = {scale: {"n_experiments": size, **options} for scale, size in sizes.items()}
    return Study(f"brooks.{name}", experiment, cells, batch_size=batch, scales=scales)


_BOTH, _SAFE = ["agat", "difference"], ["agat", "agaga"]
_NOISE_ONLY: dict[str, Any] = {"signals": "Noise only", "methods": _BOTH}
_PEAKS = [0, 1.6, 3.2, 4.8, 6.4, 8]  # µV: 0% to 100% of the N170
_RULES = grid(polarity=roi_arrays.POLARITIES, sfreq=[1000])
_RULES += grid(polarity=["negative"], sfreq=[250, 500, 2000])
_TRIALS, _NOISE = grid(ratio=TRIAL_RATIOS, base=[10]), grid(ratio=NOISE_RATIOS)
_SPECTRA = grid(fmax=[20, 30, 40, 60, 125])
_SHAPES = grid(ratio=NOISE_RATIOS[1:5], stretch=[0.5, 1.0, 1.5, 2.0])
_READINGS = grid(ratio=TRIAL_RATIOS[1:], reading="noisier")
_READINGS += grid(ratio=[32, 256], reading="as written")

STUDIES = [
    _study("simulation1", null, [{}], 10_000, 100, channels=CHANNELS, widths=WIDTHS, methods=_BOTH),
    _study("simulation1_rules", null, _RULES, 3000, 500, **_NOISE_ONLY),
    _study("simulation2", unequal_trials, grid(ratio=TRIAL_RATIOS, base=[5, 10]), 1500, 500),
    _study("table1", unequal_trials, _TRIALS, 1500, 100, channels=CHANNELS[1:], methods=_SAFE),
    _study("simulation3", unequal_noise, _NOISE, 1500, 250, widths=WIDTHS),
    _study(
        "simulation3_channels", unequal_noise, _NOISE, 1500, 100, channels=CHANNELS, methods="agat"
    ),
    _study(
        "simulation3d",
        unequal_noise,
        _NOISE,
        1500,
        500,
        signals="N170",
        amplitude=_PEAKS,
        methods="agat",
    ),
    _study("simulation4", power, grid(latency_sd=range(0, 61, 5)), 1500, 500),
    # Not in the paper: how results depend on the spectrum and on the unpublished waveforms.
    _study("spectrum", other_spectra, _SPECTRA, 3000, 500, **_NOISE_ONLY),
    _study("shape", unequal_noise, _SHAPES, 1500, 500, signals=list(LATENCY), methods="agat"),
    _study(
        "table1_amplitude",
        unequal_trials,
        grid(ratio=[2, 4, 8, 16], base=[10]),
        1500,
        100,
        signals="N170",
        amplitude=[0, 2, 4, 8],
        channels=CHANNELS[1:],
        methods="agaga",
    ),
    _study(
        "table1_causes",
        table1_causes,
        _READINGS,
        1500,
        100,
        signals="N170",
        amplitude=[0.5, 1, 2, 8],
        channels=CHANNELS[1:3],
        methods="agaga",
    ),
    _study("baseline", baseline_corrected, [{}], 3000, 500),
]
