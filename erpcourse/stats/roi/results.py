"""A region of interest and its test, as objects, tables and paragraphs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from ..._checks import Array, safe_frame
from ..._format import Report, contrast_label, decimal, ms, p_text, span, statistic_text
from ..._plottable import Plottable
from ...erps import ERPs
from ..cautions import OURS

INVALID = "This p value is invalid."
NAMES = {
    "agat": "AGAT",
    "agaga": "AGAGA",
    "difference": "Difference wave",
    "precision": "Precision",
    "fixed": "Fixed window",
}
_WAVES = {
    "agat": "aggregate grand average from trials (AGAT; Brooks et al., 2017)",
    "agaga": "mean of the grand averages (AGAGA; Brooks et al., 2017)",
    "difference": "difference wave",
    "precision": "precision-weighted mean of the grand averages",
}
_ASSUMES = {
    "agat": " The selection assumes equally noisy trials and equally variable participants in all "
    "that is compared and, where trial counts differ, that trial noise outweighs differences "
    "between participants.",
    "agaga": " The selection assumes equal trial counts, equal noise and equally variable "
    "participants in all that is compared.",
    "precision": " Precision weights apply the orthogonality condition of Bowman et al. (2020) "
    f"to the observed variances. {OURS}",
}
_PEAKS = {"positive": "most positive", "negative": "most negative", "absolute": "largest absolute"}


@dataclass(frozen=True, eq=False, repr=False)
class ROI(Plottable):
    """A region of interest, and how it was chosen.

    Attributes
    ----------
    time : float
        The peak, or the middle of a fixed window, in seconds.
    wave : array
        The aggregated waveform over all channels and times.
    weights : array, participant × condition
        The weight of each of the averages of `erps` in `wave`.
    search, index : tuple of array
        The positions searched and chosen, along each axis of `wave`.
    warnings : tuple of str
        What is wrong with `wave`, whatever is tested. `roi_test` knows the test, and checks more.
    """

    _plotter: ClassVar[str] = "roi.plot_roi"

    erps: ERPs
    method: str
    polarity: str
    search: tuple[Array, ...]
    index: tuple[Array, ...]
    time: float
    width: float
    wave: Array
    weights: Array
    groups: dict[str, Array]
    warnings: tuple[str, ...] = ()

    @property
    def channels(self) -> tuple[str, ...]:
        """The channels averaged, of which there is one except in a fixed window."""
        return tuple(self.erps.channels[i] for i in self.index[0])

    @property
    def channel(self) -> str:
        """The channel's name; several are joined by commas."""
        return ", ".join(self.channels)

    @property
    def tmin(self) -> float:
        """The first sample averaged, in seconds."""
        return float(self.erps.times[self.index[-1][0]])

    @property
    def tmax(self) -> float:
        """The last sample averaged, in seconds."""
        return float(self.erps.times[self.index[-1][-1]])

    @property
    def freqs(self) -> Array | None:
        """The frequencies averaged, for time-frequency data."""
        return None if self.erps.freqs is None else self.erps.freqs[self.index[1]]

    @property
    def freq(self) -> float | None:
        """The peak's frequency, or the mean of a fixed band, in Hz."""
        return None if self.freqs is None else float(self.freqs.mean())

    @property
    def conditions(self) -> tuple[str, ...]:
        """The conditions that went into `wave`."""
        return tuple(c for c, used in zip(self.erps.conditions, self.weights.T) if used.any())

    def _where(self, index: tuple[Array, ...]) -> str:
        names = [self.erps.channels[i] for i in index[0]]
        every = len(names) == len(self.erps.channels) > 3
        sites = f"all {len(names)} channels" if every else ", ".join(names)
        hz: Array | list[float] = (
            [] if self.erps.freqs is None else np.unique(self.erps.freqs[index[1][[0, -1]]])
        )
        band = f", {' to '.join(f'{f:.4g}' for f in hz)} Hz" if len(hz) else ""
        return f"{span(*self.erps.times[index[-1][[0, -1]]])} at {sites}{band}"

    def report(self) -> Report:
        """Return sentences for a methods section."""
        return Report(" ".join([self._methods(), *self.warnings]))

    def _methods(self) -> str:
        if self.method == "fixed":
            return f"Values were averaged over a fixed window: {self._where(self.index)}."
        pooled = ", ".join(self.conditions)
        pooled += f" (groups: {', '.join(self.groups)})" if any(self.groups) else ""
        if self.method == "difference":
            sides = {c: w.sum() for c, w in zip(self.erps.conditions, self.weights.T) if w.any()}
            order = sorted(sides, key=lambda name: -sides[name])
            pooled = contrast_label(order, list(self.groups) if len(self.groups) == 2 else [])
        width = f"a {ms(self.width)} window centred on" if self.width else "the single sample at"
        step = np.nan_to_num(1 / self.erps.sfreq)
        cut = min(self.time - self.tmin, self.tmax - self.time) + step * 1.01 < self.width / 2
        edge = len(self.search[-1]) > 1 and self.time in self.erps.times[self.search[-1][[0, -1]]]
        return (
            f"The region of interest was {width} the {_PEAKS[self.polarity]} value of the "
            f"{_WAVES[self.method]} of {pooled}, searched over {self._where(self.search)}."
            f" That value lay at {ms(self.time)}"
            f"{', on the edge of the search, so it may not be a true peak' * edge}; the region "
            f"was {self._where(self.index)}{', cut short by the edge of the epoch' * bool(cut)}."
            f"{_ASSUMES.get(self.method, '')}"
        )

    def _row(self) -> dict[str, object]:
        row = {name: getattr(self, name) for name in ("channel", "freq", "time", "tmin", "tmax")}
        return {"method": NAMES[self.method], **{k: v for k, v in row.items() if v is not None}}

    def to_frame(self) -> pd.DataFrame:
        """Return the region as a table of one row."""
        return safe_frame(pd.DataFrame([self._row()]))

    def _title(self) -> str:
        peak = "" if self.method == "fixed" else f", {self.polarity} peak at {ms(self.time)}"
        return f"ROI ({NAMES[self.method]}{peak}): {self._where(self.index)}"

    def __repr__(self) -> str:
        return "\n  CAUTION: ".join([self._title(), *self.warnings])


@dataclass(frozen=True, eq=False, repr=False)
class ROITest(Plottable):
    """A t test on the mean amplitude in a region of interest.

    Attributes
    ----------
    erps : ERPs
        The data that were tested, which need not be those on which `roi` was chosen.
    statistic, pvalue, df : float
        The t test.
    difference, interval : float, (float, float)
        The tested mean difference and its confidence interval, in the units of the data.
    effect_size : float
        Cohen's d: `difference` over the standard deviation of the participants' tested values
        (d_z for a paired test; pooled for groups).
    values : dict
        Participants' mean amplitudes, by (group, condition); the group is "" if there is none.
    warnings : tuple of str
        Why the p value is invalid; empty if no reason was found.
    """

    _plotter: ClassVar[str] = "roi.plot_test"

    roi: ROI
    erps: ERPs
    statistic: float
    pvalue: float
    df: float
    difference: float
    interval: tuple[float, ...]
    effect_size: float
    alternative: str
    alpha: float
    conditions: tuple[str, ...]
    groups: tuple[str, ...]
    values: dict[tuple[str, str], Array]
    warnings: tuple[str, ...]

    @property
    def significant(self) -> bool:
        """Whether the p value is at most `alpha`."""
        return self.pvalue <= self.alpha

    @property
    def label(self) -> str:
        """What was tested, such as "Faces − Cars"."""
        return contrast_label(self.conditions, self.groups)

    def _numbers(self) -> str:
        unit = f" {self.erps.unit}" if self.roi.freqs is None else ""
        low, high = (f"{end:.3g}".replace("inf", "∞") for end in self.interval)
        size = "dz" if len(self.conditions) == 2 and not self.groups else "d"
        return (
            f"{self.difference:.3g}{unit}, {100 * (1 - self.alpha):g}% CI [{low}, {high}], "
            f"{statistic_text('t', self.df, self.statistic)}, {p_text(self.pvalue)}, "
            f"{size} = {self.effect_size:.2f}"
        ).replace("-", "−")

    def report(self) -> Report:
        """Return a paragraph of methods and results."""
        sizes = {group: str(len(values)) for (group, _), values in self.values.items()}
        test = "Welch" if self.groups else "paired" if len(self.conditions) == 2 else "one-sample"
        sides = (
            "two-sided" if self.alternative == "two-sided" else f"one-sided ({self.alternative})"
        )
        return Report(
            f"{self.roi._methods()} The mean in this region was tested with a {sides} {test} "
            f"t test (n = {' and '.join(sizes.values())}, α = {decimal(self.alpha)}). {self.label} "
            f"was {self._numbers()}." + "".join(f" {INVALID} {w}" for w in self.warnings)
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the region and the test as a table of one row."""
        names = ("statistic", "df", "pvalue", "alternative", "effect_size", "difference")
        row = {**self.roi._row(), "contrast": self.label, **{n: getattr(self, n) for n in names}}
        row |= {
            "low": self.interval[0],
            "high": self.interval[1],
            "warning": " ".join(self.warnings),
        }
        return safe_frame(pd.DataFrame([row]))

    def __repr__(self) -> str:
        invalid = "".join(f"\n  INVALID: {reason}" for reason in self.warnings)
        return f"{self.label}: {self._numbers()}\n  {self.roi._title()}{invalid}"
