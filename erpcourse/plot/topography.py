"""The picture of a TCT or TANOVA, after Figures 4 and 5 of Koenig and Melie-García (2010)."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from .._format import decimal, span
from ..stats.topography.gfp import runs
from ..stats.topography.results import TopographicResult
from .head import colour_bar, draw_map, flat, spans_a_surface
from .notes import footnote, wrap
from .panels import waves
from .raster import over_time
from .style import INK, color, figure, heading, plain

_BARS = {"none": "Uncorrected", "fdr": "FDR", "duration": "Duration"}


def plot_topographic(result: TopographicResult, *, n_maps: int = 6) -> Figure:
    """Draw mean maps of `n_maps` equal periods, GFP, p, and the significant periods."""
    title = f"{result.method} of {result.label} ({result.null.replace('_', ' ')})"
    marks = "only nominally significant" if result.warnings else "significant"
    marks += f" at α = {decimal(result.alpha)}"
    doubt = "; see the caution." if result.warnings else "."
    if result.freqs is not None:
        fig = _time_frequency(result, title)
        footnote(fig, f"Outlined: {marks} (correction: {result.correction}){doubt}")
        return fig
    times, xy = result.times, flat(result.channels, result.cap)
    n_maps = min(n_maps, len(times)) if spans_a_surface(xy) else 0
    bars = {label: result.masks[name] for name, label in _BARS.items()}
    bars.setdefault(_BARS.get(result.correction, result.correction.title()), result.significant)
    bars |= {f"TCT: {side.label}": side.significant for side in result.consistency}
    heights = [1.5 if n_maps else 0.01, 1.3, 1, 0.2 * len(bars)]
    fig, (top, power, p, periods) = figure(rows=4, height=sum(heights) + 1, height_ratios=heights)
    heading(top, wrap(title, 5.2, 10, 3))

    top.axis("off")
    windows = np.array_split(np.arange(len(times)), n_maps) if n_maps else []
    means = np.array([result.maps[:, window].mean(axis=1) for window in windows])
    for i, (window, mean) in enumerate(zip(windows, means)):
        head = top.inset_axes((i / n_maps, 0, 1 / n_maps, 0.76))
        draw_map(head, mean, xy, limit=np.abs(means[:, np.isfinite(xy[:, 0])]).max())
        period = span(*times[window[[0, -1]]].round(3))
        head.set_title(period.replace(" to ", " to\n"), fontsize=8, y=1, pad=2)
    if n_maps:
        colour_bar(head.images[0], result.unit, cax=top.inset_axes((1.01, 0.05, 0.012, 0.7)))

    step = np.nan_to_num(1000 / result.sfreq, nan=1)
    edges = 1000 * times[0] + step * (np.arange(len(times) + 1) - 0.5)
    waves(power, times, result.gfp, ylabel=f"GFP ({result.unit})")
    p.stairs(np.nan_to_num(result.pvalue, nan=1), edges, baseline=1, fill=True, color="#9DB4CC")
    p.axhline(result.alpha, color=INK, ls="--", lw=0.9)
    p.set(yscale="log", ylim=(1, 0.5 / result.n_permutations), ylabel="p (uncorrected)")
    p.yaxis.set_major_formatter("{x:g}")
    p.minorticks_off()
    for row, (label, mask) in enumerate(bars.items()):
        spans = [(edges[start], step * (stop - start)) for start, stop in runs(mask)]
        periods.broken_barh(spans, (row - 0.35, 0.7), color=color("FDR") if label == "FDR" else INK)
    names = [name.rpartition("TCT: ") for name in bars]
    periods.set_yticks(range(len(bars)), [plain(t + wrap(n, 1.1, 9, 1)) for _, t, n in names])
    periods.set(ylim=(len(bars) - 0.5, -0.5), xlabel="Time (ms)", xlim=edges[[0, -1]])
    for ax in (power, p):
        ax.set(xlabel="", xlim=edges[[0, -1]])
        ax.tick_params(labelbottom=False)
    footnote(fig, f"Bars: periods that are {marks} under each correction{doubt}")
    return fig


def _time_frequency(result: TopographicResult, title: str) -> Figure:
    fig, axes = figure(rows=2, height=5, sharex=True)
    gfp = f"GFP ({result.unit})"
    panels = [(result.gfp, gfp, title), (-np.log10(result.pvalue), "−log₁₀ p", "Uncorrected p")]
    for ax, (values, label, name) in zip(axes, panels):
        style = {"label": label, "signed": False, "outline": result.significant, "title": name}
        over_time(ax, values, result.times, result.freqs, **style)
    return fig
