"""The arithmetic of amplitudes and latencies, on arrays with any leading batch axes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from ..._checks import Array, Seed, check_alpha, check_count, choose, warn, window
from ..._format import span

LATENCIES = ("peak_latency", "area_latency", "onset_latency")
MEASURES = ("mean", "peak", *LATENCIES)


class Ruler:
    """One way to measure a waveform. Call it on [batch ×] time to get [batch], NaN if undefined.

    The arguments are those of `erpcourse.measure`, and the waveforms' `times`.
    """

    def __init__(
        self,
        measure: str,
        times: ArrayLike,
        *,
        tmin: float | None = None,
        tmax: float | None = None,
        polarity: str = "positive",
        fraction: float = 0.5,
        neighborhood: int = 3,
    ) -> None:
        self.measure = choose(measure, MEASURES, "measure")
        self.polarity = choose(polarity, ("positive", "negative"), "polarity")
        self.sign = 1 if self.polarity == "positive" else -1
        self.neighborhood = check_count(neighborhood, "neighborhood")
        self.fraction = check_alpha(fraction, "fraction")
        self.times = np.asarray(times, float)
        self.samples = window(self.times, tmin, tmax)
        inside = self.times[self.samples]
        self.tmin, self.tmax = float(inside[0]), float(inside[-1])
        step = np.diff(self.times[:2]).sum()
        asked = self.tmin if tmin is None else tmin, self.tmax if tmax is None else tmax
        if step and (
            asked[0] < self.times[0] - 1.5 * step or asked[1] > self.times[-1] + 1.5 * step
        ):
            warn(
                f"The window {span(*asked)} runs past the data, so only "
                f"{span(self.tmin, self.tmax)} was measured. Choose one inside the epoch."
            )
        if self.measure != "mean" and len(inside) < 3:
            raise ValueError(
                f"{self.measure!r} needs three samples or more, and the window "
                f"{span(self.tmin, self.tmax)} holds {len(inside)}. Widen it."
            )

    def __call__(self, waves: ArrayLike) -> Array:
        waves = np.asarray(waves, float)
        if waves.shape[-1:] != self.times.shape:
            raise ValueError(
                f"The last axis must hold the {len(self.times)} times, but the shape is "
                f"{waves.shape}."
            )
        if self.measure == "mean":
            return waves[..., self.samples].mean(axis=-1)
        sign = self.sign
        inside = sign * waves[..., self.samples]
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.measure == "area_latency":
                position = _area_position(inside, self.fraction)
            else:
                reach = np.arange(-self.neighborhood, inside.shape[-1] + self.neighborhood)
                padded = sign * waves.take(self.samples.start + reach, axis=-1, mode="clip")
                position, height = _local_peak(padded, self.neighborhood)
                if self.measure == "peak":
                    return sign * height
                if self.measure == "onset_latency":
                    position = _onset_position(inside, position, self.fraction * height)
        return self.tmin + position * (self.times[1] - self.times[0])

    @property
    def name(self) -> str:
        """The measure in words."""
        share = f"{100 * self.fraction:g}%"
        return {
            "mean": "mean amplitude",
            "peak": f"{self.polarity} peak amplitude",
            "peak_latency": f"{self.polarity} peak latency",
            "area_latency": f"{share} {self.polarity} area latency",
            "onset_latency": f"onset latency ({share} of the {self.polarity} peak)",
        }[self.measure]

    @property
    def needs(self) -> str:
        """What a waveform must have for the measure to be defined."""
        side = "above" if self.polarity == "positive" else "below"
        return {
            "area_latency": f"some area {side} zero",
            "onset_latency": f"a local peak {side} zero whose onset also lies in the window",
        }.get(self.measure, f"a {self.polarity} local peak in the window")


def _at(values: Array, index: Array) -> Array:
    return np.take_along_axis(values, np.asarray(index)[..., None], axis=-1)[..., 0]


def _local_peak(padded: Array, reach: int) -> tuple[Array, Array]:
    """Return the highest local peak's position in samples and its height, from a parabola."""
    size = padded.shape[-1] - 2 * reach

    def moved(by: int) -> Array:
        return padded[..., reach + by : reach + by + size]

    wave = moved(0)
    local = (wave > moved(-1)) & (wave >= moved(1))  # a peak may fall midway between two samples
    for side in (-1, 1):
        drop = sum(wave - moved(side * by) for by in range(1, reach + 1))
        local &= drop > 0
    best = np.where(local, wave, -np.inf).argmax(axis=-1)
    before, top, after = (_at(moved(by), best) for by in (-1, 0, 1))
    shift = np.where(local.any(axis=-1), (before - after) / (before - 2 * top + after) / 2, np.nan)
    return best + shift, top - (before - after) * shift / 4


def _onset_position(wave: Array, peak: Array, level: Array) -> Array:
    """Go back from the peak to where the wave last rose through `level`."""
    rises = (wave[..., :-1] <= level[..., None]) & (wave[..., 1:] > level[..., None])
    rises &= np.arange(rises.shape[-1]) < peak[..., None]
    last = rises.shape[-1] - 1 - rises[..., ::-1].argmax(axis=-1)
    low, high = _at(wave, last), _at(wave, last + 1)
    return np.where(rises.any(axis=-1) & (level > 0), last + (level - low) / (high - low), np.nan)


def _area_position(wave: Array, fraction: float) -> Array:
    """Find where `fraction` of the positive area has passed, joining samples by lines."""
    wave = wave.clip(min=0)
    strips = (wave[..., :-1] + wave[..., 1:]) / 2
    passed = strips.cumsum(axis=-1)
    target = fraction * passed[..., -1]
    strip = (passed >= target[..., None]).argmax(axis=-1)
    rest = target - _at(passed, strip) + _at(strips, strip)
    left, right = _at(wave, strip), _at(wave, strip + 1)
    height = np.sqrt((left**2 + 2 * (right - left) * rest).clip(min=0))  # where the cut falls
    return np.where(target > 0, strip + np.where(rest > 0, 2 * rest / (left + height), 0), np.nan)


def leave_one_out(waves: Array) -> Array:
    """Return the grand averages that each omit one person, for [batch ×] participant × time."""
    return (waves.sum(axis=-2, keepdims=True) - waves) / (waves.shape[-2] - 1)


class Jackknife(NamedTuple):
    """A jackknifed difference, with one value for each experiment of a batch."""

    difference: Array
    standard_error: Array
    df: Array

    @property
    def statistic(self) -> Array:
        """t."""
        return self.difference / self.standard_error

    def pvalue(self, alternative: str = "two-sided") -> Array:
        """Return p for a "two-sided", "greater" or "less" alternative."""
        t = self.statistic
        tail = {"two-sided": -np.abs(t), "greater": -t, "less": t}[alternative]
        return special.stdtr(self.df, tail) * (2 if alternative == "two-sided" else 1)

    def interval(self, confidence_level: float = 0.95) -> tuple[Array, Array]:
        """Return the ends of the two-sided confidence interval."""
        reach = self.standard_error * special.stdtrit(self.df, (1 + confidence_level) / 2)
        return self.difference - reach, self.difference + reach


def jackknife(first: Array, second: Array | None = None) -> Jackknife:
    """Test leave-one-out values, [batch ×] participant: against zero, or between two groups.

    For a paired test, give the difference of the two conditions' values. Groups keep their own
    variances, with Welch's degrees of freedom. Values that do not vary give NaN.
    """
    samples = [first] if second is None else [first, -second]
    dfs = [values.shape[-1] - 1 for values in samples]
    variances = [df * values.var(axis=-1) for df, values in zip(dfs, samples)]
    total = np.where(sum(variances) > 1e-24, sum(variances), np.nan)  # the rest is rounding error
    df = 1 / np.sum([(variance / total) ** 2 / df for variance, df in zip(variances, dfs)], axis=0)
    return Jackknife(np.sum([s.mean(axis=-1) for s in samples], axis=0), np.sqrt(total), df)


def plausible_averages(waves: Array) -> Array:
    """Return grand averages as far from this one as another sample's would be.

    Each adds every person's deviation with a sign from a Hadamard matrix, so nothing is random,
    and any linear measure varies over them by its standard error. [batch ×] participant × time
    becomes [batch ×] average × time.
    """
    n, grand = waves.shape[-2], waves.mean(axis=-2, keepdims=True)
    size = max(128, 1 << n.bit_length())
    columns = (37 * np.arange(1, n + 1)) % size  # scattered, as adjacent ones repeat their rows
    signs = linalg.hadamard(size)[:, columns]
    return grand + signs @ (waves - grand) / np.sqrt(n * (n - 1))


@dataclass(frozen=True)
class Stability:
    """How a contrast of latencies behaves over `plausible_averages`, in its standard errors."""

    undefined: Array  # the share of averages without a latency
    spread: Array  # near 1 where the jackknife is right
    bias: Array  # how far added noise moves the contrast

    @property
    def often_undefined(self) -> Array:
        """Whether over a tenth of the averages have no latency."""
        return self.undefined > 0.1

    @property
    def unstable(self) -> Array:
        """Whether to warn. An error understated by a factor of 1.25 turns 5% into about 11%."""
        return self.often_undefined | (self.spread > 1.25)


def stability(ruler: Ruler, samples: list[list[Array]], test: Jackknife) -> Stability:
    """Check a jackknife. `samples` holds one or two groups' waves in one or two conditions."""
    undefined, variance, bias = [], np.zeros(()), np.zeros(())
    for sign, conditions in zip((1, -1), samples):
        moved = sum(
            weight * (ruler(plausible_averages(w)) - ruler(w.mean(axis=-2, keepdims=True)))
            for weight, w in zip((1, -1), conditions)
        )
        undefined.append(np.isnan(moved).mean(axis=-1))
        count = np.isfinite(moved).sum(axis=-1).clip(min=1)
        variance = variance + np.nansum(np.square(moved), axis=-1) / count
        bias = bias + sign * np.nansum(moved, axis=-1) / count
    error = test.standard_error
    return Stability(np.max(undefined, axis=0), np.sqrt(variance) / error, bias / error)


def cut_off(ruler: Ruler, waves: Array) -> Array:
    """Say whether the window cuts the component of each wave, [batch ×] time.

    It does if the wave is most extreme at an edge, or if its latency follows under 80% of a shift.
    """
    inside, samples = ruler.sign * waves[..., ruler.samples], np.arange(waves.shape[-1])
    at_edge = inside[..., [0, -1]].max(axis=-1) > inside[..., 1:-1].max(axis=-1)
    later, earlier = (ruler(waves.take(samples + by, axis=-1, mode="clip")) for by in (-1, 1))
    return at_edge | (later - earlier < 0.8 * (ruler.times[2] - ruler.times[0]))


def measurement_error(
    trials: Array, ruler: Ruler, n_resamples: int = 1000, rng: Seed = None
) -> tuple[Array, Array]:
    """Return the SME of [batch ×] trial × time, and the share of resamples that were undefined."""
    n, nothing = trials.shape[-2], np.zeros(trials.shape[:-2])
    if n < 2:
        return nothing + np.nan, nothing
    if ruler.measure == "mean":
        return ruler(trials).std(axis=-1, ddof=1) / np.sqrt(n), nothing
    counts = np.random.default_rng(rng).multinomial(n, np.full(n, 1 / n), n_resamples)
    values = ruler(counts / n @ trials)
    error = np.ma.filled(np.ma.masked_invalid(values).std(axis=-1, ddof=1), np.nan)
    undefined = np.isnan(ruler(trials.mean(axis=-2)))
    return np.where(undefined, np.nan, error), np.isnan(values).mean(axis=-1)
