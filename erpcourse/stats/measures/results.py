"""The result of a latency test, and its report."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd

from ..._checks import Array, safe_frame
from ..._format import Report, contrast_label, ms, p_text, span, statistic_text
from ..._plottable import Plottable
from .arrays import Ruler


@dataclass(frozen=True, eq=False, repr=False)
class LatencyTest(Plottable):
    """A jackknife test of a difference in latency. Times are in seconds.

    Attributes
    ----------
    difference, standard_error, interval
        First minus second, its jackknife error, and its two-sided confidence interval.
    statistic, df, pvalue : float
        The corrected t test.
    latencies : dict
        By condition or group, the mean of its leave-one-out latencies.
    values, waves : dict
        By (group, condition), the leave-one-out latencies and the grand average. Without groups
        the group is "".
    warnings : tuple of str
        Reasons to doubt the result.
    """

    _plotter = "measures.plot_latency_test"

    difference: float
    standard_error: float
    statistic: float
    df: float
    pvalue: float
    interval: tuple[float, float]
    confidence_level: float
    alternative: str
    conditions: tuple[str, ...]
    groups: tuple[str, ...]
    channels: tuple[str, ...]
    unit: str
    ruler: Ruler
    participants: dict[str, tuple[str, ...]]
    waves: dict[tuple[str, str], Array]
    values: dict[tuple[str, str], Array]
    warnings: tuple[str, ...]

    @property
    def latencies(self) -> dict[str, float]:
        """The latency of each condition or group."""
        return {" ".join(key).strip(): float(values.mean()) for key, values in self.values.items()}

    @property
    def label(self) -> str:
        """What was subtracted from what."""
        return contrast_label(self.conditions, self.groups)

    def to_frame(self) -> pd.DataFrame:
        """Return the leave-one-out latencies. They vary far too little for an ordinary test."""
        rows = [
            (person, group, condition, value)
            for (group, condition), values in self.values.items()
            for person, value in zip(self.participants[group], values)
        ]
        frame = pd.DataFrame(rows, columns=["left_out", "group", "condition", "value"])
        return safe_frame(frame if self.groups else frame.drop(columns="group"))

    def _place(self) -> str:
        sites = ", ".join(self.channels)
        sites = sites if len(self.channels) == 1 else f"the mean of {sites}"
        return f"{self.ruler.name} at {sites}, from {span(self.ruler.tmin, self.ruler.tmax)}"

    def _latencies(self) -> str:
        return ", ".join(
            f"{name} {'undefined' if math.isnan(value) else ms(value)}"
            for name, value in self.latencies.items()
        )

    def _outcome(self) -> str:
        if math.isnan(self.pvalue):
            return "not tested"
        sides = {"greater": " (one-sided, for a later latency)", "two-sided": ""}
        return (
            f"{ms(self.difference)}, {100 * self.confidence_level:g}% CI {span(*self.interval)}, "
            f"{statistic_text('t', self.df, self.statistic)}, {p_text(self.pvalue)}"
            + sides.get(self.alternative, " (one-sided, for an earlier latency)")
        )

    def report(self) -> Report:
        """Return the method and the result, as a paragraph for a paper."""
        sizes = " and ".join(str(len(people)) for people in self.participants.values())
        peak = (
            f" A peak had to exceed the adjacent samples and the mean of {self.ruler.neighborhood} "
            "on each side."
        )
        test = "The paired t was divided by n − 1 (Ulrich & Miller, 2001)"
        if self.groups:
            test = "Each group's jackknife variance entered Welch's t test"
        sides = ", and the test was two-sided" if self.alternative == "two-sided" else ""
        text = (
            f"We measured the {self._place()}, interpolating between samples, on grand averages "
            f"that each left out one participant (the jackknife; n = {sizes})."
            f"{'' if self.ruler.measure == 'area_latency' else peak} {test}{sides}. The latencies "
            f"were: {self._latencies()}. The difference ({self.label}) was {self._outcome()}."
        )
        return Report(" ".join([text, *(f"Caution: {message}" for message in self.warnings)]))

    def __repr__(self) -> str:
        lines = [
            f"Jackknife test of the {self._place()}",
            f"  {self._latencies()}",
            f"  {self.label}: {self._outcome()}",
            *(f"  Warning: {message}" for message in self.warnings),
        ]
        return "\n".join(lines)
