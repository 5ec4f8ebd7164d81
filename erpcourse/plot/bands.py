"""Means with their confidence intervals: within participants, between groups, of differences."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from .._checks import Array
from .notes import legend_below
from .panels import waves
from .style import INK

if TYPE_CHECKING:
    from ..erps import ERPs

MOST_BANDS = 4  # any more merge into one
_DIFFERENCES = (INK, "#D55E00", "#0072B2", "#009E73")


def half_width(variance: Any, df: Any) -> Array:
    """Return half of the 95% t interval of an estimate with this sampling variance."""
    return special.stdtrit(df, 0.975) * np.sqrt(variance)


def quantity(erps: ERPs) -> tuple[str, str]:
    """Return the name and the unit of the data's values."""
    if erps.freqs is None:
        return "Amplitude", erps.unit
    return "Power", f"({erps.unit})²" if "/" in erps.unit else f"{erps.unit}²"


@dataclass(frozen=True, eq=False)
class Cells:
    """Participants' values in the cells of a design.

    Attributes
    ----------
    samples : dict of array
        By the cell's name, participant × anything.
    groups : dict of str
        Each cell's group. Cells of one group hold the same participants, in the same order.
    weights : array, optional
        The weight of each participant, where there is one group; they average 1.
    """

    samples: Mapping[str, Array]
    groups: Mapping[str, str]
    weights: Array | None = None

    @classmethod
    def of(cls, parts: Mapping[tuple[str, str], Array]) -> Cells:
        """Return the cells of values that are given by (group, condition)."""
        names = {key: ", ".join(filter(None, key[::-1])) for key in parts}
        return cls({names[k]: v for k, v in parts.items()}, {n: k[0] for k, n in names.items()})

    def at(self, index: tuple[Any, ...]) -> Cells:
        """Return the cells at one place of each participant's map."""
        samples = {name: values[(slice(None), *index)] for name, values in self.samples.items()}
        return Cells(samples, self.groups, self.weights)

    def by_group(self) -> list[list[str]]:
        """Return the names of the cells that share participants."""
        groups = dict.fromkeys(self.groups.values())
        return [[name for name in self.samples if self.groups[name] == group] for group in groups]

    def means(self) -> dict[str, Array]:
        """Return each cell's mean."""
        return {name: np.average(x, 0, self.weights) for name, x in self.samples.items()}

    def _variance(self, x: Array) -> Array:
        """Return the sampling variance of the mean of `x`."""
        scores = (x - np.average(x, 0, self.weights)).T * (
            1 if self.weights is None else self.weights
        )
        return (scores.T**2).sum(axis=0) / (len(x) * (len(x) - 1))

    def half_widths(self) -> dict[str, Array]:
        """Return half of each mean's 95% interval, or none for a single participant.

        Where participants have several cells, each one's own mean is removed (Cousineau), and the
        variance that this takes away is restored (Morey).
        """
        found: dict[str, Array] = {}
        for names in self.by_group():
            x, k = np.array([self.samples[name] for name in names]), len(names)
            if k > 1:
                x = (x - x.mean(axis=0)) * np.sqrt(k / (k - 1))
            if (n := x.shape[1]) > 1:
                found |= {name: half_width(self._variance(v), n - 1) for name, v in zip(names, x)}
        return found

    def pairs(self) -> list[tuple[str, str]]:
        """Return what to subtract: two cells, or else the levels of the first factor with two."""
        if len(self.samples) == 2:
            first, second = self.samples
            return [(first, second)]
        found = []
        for names in self.by_group():
            parts = [name.split("/") if names[2:] else [name] for name in names]
            factors = [i for i, levels in enumerate(zip(*parts)) if len(set(levels)) == 2]
            for i in factors[:1]:
                alike: dict[tuple[str, ...], list[str]] = {}
                for name, part in zip(names, parts):
                    alike.setdefault((*part[:i], *part[i + 1 :]), []).append(name)
                for pair in alike.values():
                    pair.sort(key=lambda name: parts[names.index(name)][i] != parts[0][i])
                    found += [(pair[0], pair[1])] if len(pair) == 2 else []
        return found if len(found) <= MOST_BANDS else []

    def differences(self) -> tuple[dict[str, Array], dict[str, Array]]:
        """Return the differences of `pairs`, and half of their paired or Welch 95% intervals."""
        means, lines, bands = self.means(), {}, {}
        for a, b in self.pairs():
            name = " − ".join(f"({c})" if " − " in c or ", " in c else c for c in (a, b))
            lines[name], x, y = means[a] - means[b], self.samples[a], self.samples[b]
            if min(len(x), len(y)) < 2:
                continue
            if self.groups[a] == self.groups[b]:
                bands[name] = half_width(self._variance(x - y), len(x) - 1)
                continue
            u, v = self._variance(x), self._variance(y)
            with np.errstate(invalid="ignore"):
                df = (u + v) ** 2 / (u**2 / (len(x) - 1) + v**2 / (len(y) - 1))
            bands[name] = half_width(u + v, np.nan_to_num(df, nan=1))
        return lines, bands

    def _banded(self, bands: bool | None) -> bool:
        return len(self.samples) <= MOST_BANDS if bands is None else bands

    def draw(
        self,
        ax: Axes,
        times: Array,
        *,
        bands: bool | None = None,
        beside: Mapping[str, Array] | None = None,
        **options: Any,
    ) -> None:
        """Draw the means as `waves`, with bands unless they are too many, and others `beside`."""
        reach = self.half_widths() if self._banded(bands) else None
        waves(ax, times, {**(self.means()), **(beside or {})}, bands=reach, **options)
        for line in ax.lines[len(ax.lines) - len(beside or ()) :]:
            line.set(linestyle="--", linewidth=1.2)
        if ax.get_legend():
            legend_below(ax)

    def draw_differences(
        self, ax: Axes, times: Array, *, bands: bool | None = None, **options: Any
    ) -> None:
        """Draw the difference waves, each with its own band."""
        lines, reach = self.differences()
        shown = None if bands is False else reach
        waves(ax, times, lines, bands=shown, colors=_DIFFERENCES, **options)
        ax.locator_params(axis="y", nbins=5)
        if ax.get_legend():
            legend_below(ax)

    def interval(self) -> str:
        """Name the kind of interval that `half_widths` returns."""
        groups: Sequence[list[str]] = self.by_group()
        if all(len(names) == 1 for names in groups):
            return "ordinary 95% confidence intervals of the mean"
        text = "95% within-participant confidence intervals (Cousineau–Morey)"
        return text + ", which compare conditions and not groups" * (len(groups) > 1)

    def note(self, bands: bool | None = None, differences: bool = False) -> str:
        """Say what the bands are, if there are any."""
        kinds = [self.interval()] if self._banded(bands) and self.half_widths() else []
        if differences and bands is not False and self.differences()[1]:
            a, b = self.pairs()[0]
            kind = "paired" if self.groups[a] == self.groups[b] else "Welch"
            kinds.append(f"around a difference, its own 95% interval ({kind})")
        return f"Bands, point by point and uncorrected: {'; '.join(kinds)}." if kinds else ""
