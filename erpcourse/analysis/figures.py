"""The report's few figures that no result draws itself."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .._checks import Array
from .._format import p_text
from ..erps import ERPs
from ..plot.bands import Cells
from ..plot.notes import finish, footnote
from ..plot.panels import waves
from ..plot.style import INK, color, figure, heading, plain
from ..plot.values import verdict
from ..stats.pointwise.effect import Effect


def quality(erps: ERPs, table: pd.DataFrame, negative_up: bool) -> Figure:
    """Draw the grand average of all conditions together, and each participant's noise."""
    fig, (left, right) = figure(2, height=2.9)
    mean, few = erps.data.mean(axis=(0, 1)), len(erps.channels) < 5
    style: dict[str, Any] = {"ylabel": f"Amplitude ({erps.unit})", "negative_up": negative_up}
    lines = dict(zip(erps.channels, mean)) if few else {"Each channel": mean}
    waves(left, erps.times, lines, title="All conditions together", legend=few, **style)
    ranked = table.sort_values("noise", ascending=False)
    right.bar(np.arange(len(ranked)) + 1, ranked["noise"], color=color(0))
    right.set(xlabel="Participants, noisiest first", ylabel=f"Noise ({erps.unit})", xticks=[])
    heading(right, f"Noisiest: participant {ranked['participant'].iloc[0]}")
    footnote(fig, "Left: the grand average, one line for each channel. Right: one bar a person.")
    finish(fig, ())
    return fig


def window(effect: Effect, times: Array, negative_up: bool) -> Figure:
    """Draw the cells of an effect at its one channel, with these times shaded."""
    cells = Cells(effect.samples, effect.sample_groups, effect.weights).at((0,))
    fig, (axes,) = figure(1 + bool(cells.pairs()), squeeze=False)
    style: dict[str, Any] = {"window": (times[0], times[-1]), "negative_up": negative_up}
    unit, title = effect.erps.unit, effect.channels[0]
    cells.draw(axes[0], effect.times, ylabel=f"Amplitude ({unit})", title=title, **style)
    for ax in axes[1:]:
        cells.draw_differences(ax, effect.times, ylabel=f"Difference ({unit})", **style)
    footnote(fig, "Shaded: the window.", cells.note(None, len(axes) > 1))
    finish(fig, ())
    return fig


def scatter(effect: Effect, negative_up: bool) -> Figure:
    """Draw the regression of a mean amplitude."""
    assert effect.scatter is not None
    x, y = effect.scatter((0, 0))
    fig, ax = figure(height=3.2)
    ax.plot(x, y, "o", color=color(0), ms=4)
    ends = np.array([x.min(), x.max()])
    ax.plot(ends, np.polyval(np.polyfit(x, y, 1), ends), color=INK)
    (name,) = effect.samples
    ax.set(xlabel=plain(effect.predictor), ylabel=plain(f"{name} ({effect.erps.unit})"))
    ax.yaxis.set_inverted(negative_up)
    p = verdict(p_text(effect.pvalue.item()), effect.warnings)
    heading(ax, f"T{effect.label[1:]}: {p}")
    adjusted = f"Both axes are adjusted for {', '.join(effect.adjust)}." * bool(effect.adjust)
    footnote(fig, "Dots: participants' mean amplitudes. Line: least squares.", adjusted)
    finish(fig, effect.warnings)
    return fig
