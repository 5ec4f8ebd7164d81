"""The picture of a TCT or TANOVA, after Figures 4 and 5 of Koenig and Melie-García (2010)."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from .. import montage
from .._format import span
from ..stats.topography.gfp import runs
from ..stats.topography.results import TopographicResult
from .panels import over_time, scalp, waves
from .style import INK, color, figure, plain

_BARS = {"none": "Uncorrected", "fdr": "FDR", "duration": "Duration"}


def plot_topographic(result: TopographicResult, *, n_maps: int = 6) -> Figure:
    """Draw mean maps of `n_maps` equal periods, GFP, p, and the significant periods."""
    title = f"{result.method} of {result.label} ({result.null.replace('_', ' ')})"
    if result.freqs is not None:
        return _time_frequency(result, title)
    times, known = result.times, montage.mappable(result.channels)
    n_maps = min(n_maps, len(times)) if known else 0
    bars = {label: result.masks[name] for name, label in _BARS.items()}
    bars.setdefault(_BARS.get(result.correction, result.correction.title()), result.significant)
    bars |= {f"TCT: {side.label}": side.significant for side in result.consistency}
    heights = [1.2 if n_maps else 0.01, 1.3, 1, 0.2 * len(bars)]
    fig, (top, power, p, periods) = figure(rows=4, height=sum(heights) + 1, height_ratios=heights)
    fig.suptitle(plain(title), fontsize=10, fontweight="bold")

    top.axis("off")
    windows = np.array_split(np.arange(len(times)), n_maps) if n_maps else []
    means = [result.maps[known][:, window].mean(axis=1) for window in windows]
    channels = [result.channels[i] for i in known]
    for i, (window, mean) in enumerate(zip(windows, means)):
        head = top.inset_axes((i / n_maps, 0, 1 / n_maps, 1))
        scalp(head, mean, channels, limit=np.abs(means).max())
        head.set_title(span(*times[window[[0, -1]]].round(3)).replace(" to", "\nto"), fontsize=8)
    if means:
        fig.colorbar(head.images[0], cax=top.inset_axes((1.01, 0.1, 0.012, 0.8)), label="µV")

    step = np.nan_to_num(1000 / result.sfreq, nan=1)
    edges = 1000 * times[0] + step * (np.arange(len(times) + 1) - 0.5)
    waves(power, times, result.gfp, ylabel="GFP (µV)")
    p.stairs(np.nan_to_num(result.pvalue, nan=1), edges, baseline=1, fill=True, color="#9DB4CC")
    p.axhline(result.alpha, color=INK, ls="--", lw=0.9)
    p.set(yscale="log", ylim=(1, 0.5 / result.n_permutations), ylabel="p (uncorrected)")
    for row, (label, mask) in enumerate(bars.items()):
        spans = [(edges[start], step * (stop - start)) for start, stop in runs(mask)]
        periods.broken_barh(spans, (row - 0.35, 0.7), color=color("FDR") if label == "FDR" else INK)
    periods.set_yticks(range(len(bars)), map(plain, bars))
    periods.set(ylim=(len(bars) - 0.5, -0.5), xlabel="Time (ms)", xlim=edges[[0, -1]])
    for ax in (power, p):
        ax.set(xlabel="", xlim=edges[[0, -1]])
        ax.tick_params(labelbottom=False)
    return fig


def _time_frequency(result: TopographicResult, title: str) -> Figure:
    fig, axes = figure(rows=2, height=5, sharex=True)
    panels = [(result.gfp, "GFP", title), (-np.log10(result.pvalue), "−log₁₀ p", "Uncorrected p")]
    for ax, (values, label, heading) in zip(axes, panels):
        heading += f"; outlined: significant ({result.correction})"
        style = {"label": label, "signed": False, "outline": result.significant, "title": heading}
        over_time(ax, values, result.times, result.freqs, **style)
    return fig
