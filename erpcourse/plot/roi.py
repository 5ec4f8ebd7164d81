"""Pictures of a region of interest and of its test."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._format import p_text
from ..stats.roi.results import NAMES, ROI, ROITest
from .panels import over_time, waves
from .style import FAINT, color, figure, heading, plain


def _draw_region(ax: Axes, roi: ROI) -> None:
    erps, wave = roi.erps, roi.wave[roi.index[0]].mean(axis=0)
    title = f"{NAMES[roi.method]} at {roi.channel if len(roi.channels) < 4 else 'its channels'}"
    if erps.freqs is not None:
        chosen = np.zeros(wave.shape, bool)
        chosen[np.ix_(*roi.index[1:])] = True
        style = {"label": "Power", "signed": wave.min() < 0, "outline": chosen, "title": title}
        over_time(ax, wave, erps.times, erps.freqs, **style)
        return
    lines = {
        f"{group} {name}".strip(): erps.condition(name)[np.ix_(mask, roi.index[0])].mean((0, 1))
        for group, mask in roi.groups.items()
        for name in roi.conditions
    }
    if roi.method != "fixed":
        lines[NAMES[roi.method]] = wave
        for bound in erps.times[roi.search[-1][[0, -1]]]:
            ax.axvline(bound * 1000, color=FAINT, ls=":")
    waves(ax, erps.times, lines, window=(roi.tmin, roi.tmax), title=title)


def plot_roi(roi: ROI) -> Figure:
    """Draw the waveforms at a region, with the window shaded and the search bounds dotted."""
    fig, ax = figure()
    _draw_region(ax, roi)
    return fig


def plot_test(test: ROITest) -> Figure:
    """Draw the region, and beside it each participant's mean there."""
    fig, (left, right) = figure(2)
    _draw_region(left, test.roi)
    values, size = list(test.values.values()), len(test.conditions)
    for first in range(0, len(values), size):
        right.plot(range(first, first + size), values[first : first + size], ".-", c=FAINT, lw=0.6)
    for i, sample in enumerate(values):
        right.plot(i, sample.mean(), "o", color=color(i), ms=9)
    right.set_xticks(range(len(values)), [plain("\n".join(key).strip()) for key in test.values])
    ylabel = "Mean amplitude (µV)" if test.roi.freqs is None else "Mean power"
    right.set(xlim=(-0.5, len(values) - 0.5), ylabel=ylabel)
    title = f"Participants and means: {p_text(test.pvalue)}{' (invalid)' * bool(test.warnings)}"
    heading(right, title)
    return fig
