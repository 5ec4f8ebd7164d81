"""The picture of a latency test."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._format import ms, p_text, span
from ..stats.measures.results import LatencyTest
from .notes import footnote, legend_below
from .panels import waves
from .style import FAINT, INK, color, figure, heading
from .values import name_columns


def plot_latency_test(test: LatencyTest, *, negative_up: bool = False) -> Figure:
    """Draw the grand averages with their latencies, and beside them the leave-one-out values."""
    fig, (left, right) = figure(2, height=3.4, width_ratios=[3, 2])
    ruler, colors = test.ruler, [color(i) for i in range(len(test.waves))]
    margin = 0.75 * (ruler.tmax - ruler.tmin)
    shown = (ruler.times >= ruler.tmin - margin) & (ruler.times <= ruler.tmax + margin)
    lines = {
        name if np.isnan(latency) else f"{name}, {ms(latency)}": wave[shown]
        for (name, latency), wave in zip(test.latencies.items(), test.waves.values())
    }
    sites = ", ".join(test.channels) if len(test.channels) < 4 else f"{len(test.channels)} channels"
    waves(
        left,
        ruler.times[shown],
        lines,
        colors=colors,
        window=(ruler.tmin, ruler.tmax),
        negative_up=negative_up,
        ylabel=f"Amplitude at {sites} ({test.unit})",
        title=_finding(test),
    )
    legend_below(left)
    for colour, latency, wave in zip(colors, test.latencies.values(), test.waves.values()):
        if not np.isnan(latency):
            left.axvline(1000 * latency, color=colour, ls=":", lw=1.2)
            height = np.interp(latency, ruler.times, wave)
            left.plot(1000 * latency, height, "o", color=colour, mec="white", ms=7)
    _draw_values(right, test, colors)
    footnote(fig, "Lines: grand averages. Shaded: the window. Dotted: the measured latencies.")
    return fig


def _finding(test: LatencyTest) -> str:
    if np.isnan(test.pvalue):
        return f"{test.label}: not tested"
    return (
        f"{test.label}: {ms(test.difference)}\n{100 * test.confidence_level:g}% CI "
        f"{span(*test.interval)}, {'nominally ' * bool(test.warnings)}{p_text(test.pvalue)}"
    )


def _draw_values(ax: Axes, test: LatencyTest, colors: list[str]) -> None:
    values, size = [1000 * v for v in test.values.values()], len(test.conditions)
    places = [i + np.linspace(-0.18, 0.18, len(v)) for i, v in enumerate(values)]
    for first in range(0, len(values), size):
        ax.plot(places[first : first + size], values[first : first + size], c=FAINT, lw=0.4)
    for i, (x, y) in enumerate(zip(places, values)):
        ax.plot(x, y, "o", color=colors[i], ms=3)
        ax.plot([i - 0.3, i + 0.3], [y.mean()] * 2, color=INK, lw=1)
    name = test.ruler.name
    name_columns(ax, list(test.latencies), f"{name[0].upper()}{name[1:]} (ms)", False)
    ax.ticklabel_format(axis="y", useOffset=False)
    heading(ax, "Each dot is a grand average\nwith one person left out")
