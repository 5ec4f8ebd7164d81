"""What `.plot()` draws for data, effects, results and plans, and the map of neighbours."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from scipy import ndimage

from .. import montage
from .._checks import Array, choose, find
from .._format import ms
from ..stats.topography.gfp import runs
from .head import plot_neighbors  # noqa: F401
from .panels import histogram, over_time, scalp, waves
from .planning import plot_plan  # noqa: F401
from .style import figure, style_axes

if TYPE_CHECKING:
    from ..erps import ERPs
    from ..stats.pointwise.results import Effect, Result


def plot_erps(erps: ERPs, channels: str | Sequence[str] | None = None) -> Figure:
    """Draw the grand average of each condition and group.

    Parameters
    ----------
    erps : ERPs
        The data. Time-frequency data give one map per condition; complex values, their power.
    channels : str or sequence of str, optional
        By default the four whose average over conditions varies most (for time-frequency, one).
    """
    shown = erps if channels is None else erps.pick(channels=channels)
    data = np.abs(shown.data) ** 2 if np.iscomplexobj(shown.data) else shown.data
    groups = {f", {name}": data[erps.members(name)] for name in dict.fromkeys(erps.groups or ())}
    averages = {
        condition + group: part[:, i].mean(axis=0)
        for group, part in (groups or {"": data}).items()
        for i, condition in enumerate(erps.conditions)
    }
    spread = np.ptp(data.mean(axis=(0, 1)).reshape(len(shown.channels), -1), axis=1)
    most = len(spread) if channels is not None else 4 if erps.freqs is None else 1
    rows = sorted(np.argsort(-spread, kind="stable")[:most])
    if erps.freqs is None:
        fig, axes = _panels(len(rows), sharey=True)
        for ax, row in zip(axes, rows):
            lines = {name: average[row] for name, average in averages.items()}
            waves(ax, erps.times, lines, title=shown.channels[row], legend=row == rows[0])
        return fig
    maps = {f"{shown.channels[row]}: {k}": v[row] for row in rows for k, v in averages.items()}
    values = np.array(list(maps.values()))
    scale: dict[str, Any] = {"signed": values.min() < 0, "limit": np.abs(values).max()}
    fig, axes = _panels(len(maps))
    for ax, (name, power) in zip(axes, maps.items()):
        over_time(ax, power, erps.times, erps.freqs, label="Power (µV²)", title=name, **scale)
    return fig


def _panels(count: int, **options: Any) -> tuple[Figure, Any]:
    columns = min(count, 2 if count < 5 else 3)
    fig, axes = figure(columns, rows=-(-count // columns), squeeze=False, **options)
    for ax in axes.flat[count:]:
        ax.remove()
    return fig, axes.flat[:count]


def plot_effect(effect: Effect, **options: Any) -> Figure:
    """Draw an uncorrected map, with the options of `plot_result`. Nothing is marked significant."""
    return _draw(effect, None, **options)


def plot_result(
    result: Result,
    *,
    kind: str = "all",
    channel: str | None = None,
    times: float | Sequence[float] | None = None,
) -> Figure:
    """Draw a corrected test: significant points are outlined, shaded and dotted.

    Parameters
    ----------
    result : Result
        From any correction.
    kind : {"all", "raster", "waves", "scalp", "null"}
        The statistic over channels and time, the grand averages at one channel, scalp maps of
        the statistic, those three together, or a permutation test's null distribution.
        Time-frequency results show one channel's raster, and the rest at its peak frequency.
    channel : str, optional
        The channel of the waveforms; by default that of the strongest significant point.
    times : float or sequence of float, optional
        Seconds of the scalp maps; by default the peaks of up to three significant periods.
    """
    return _draw(result.effect, result, kind=kind, channel=channel, times=times)


def _draw(
    effect: Effect,
    result: Result | None,
    *,
    kind: str = "all",
    channel: str | None = None,
    times: float | Sequence[float] | None = None,
) -> Figure:
    kind = choose(kind, ("all", "raster", "waves", "scalp", "null"), "kind")
    statistic, names = effect.statistic, effect.channels
    marked = np.zeros(statistic.shape, bool) if result is None else result.significant
    verdict = "uncorrected"
    if result is not None:
        verdict = f"{result.method}, " + ("outlined" if marked.any() else "nothing significant")
    if kind == "null":
        return _null(effect, result)
    strength = np.where(marked | ~marked.any(), effect.model.evidence, -np.inf)
    row = int(np.unravel_index(strength.argmax(), strength.shape)[0])
    row = row if channel is None else find(channel, names, "channel")
    plane: Any = np.s_[:]  # selects channel × time
    hertz = ""
    if effect.freqs is not None:
        band = strength[row].max(axis=-1).argmax()
        plane, hertz = np.s_[:, band], f", {effect.freqs[band]:.3g} Hz"

    placed = montage.mappable(names)
    if kind == "scalp" and not placed:
        raise ValueError("Scalp maps need four or more 10-20 channels, not all in one line.")
    samples = _moments(effect.times, strength[plane], marked[plane], times) if placed else []
    maps = [f"map {i}" for i in range(len(samples))]
    below = ["waves"] * max(2, len(maps)) + maps
    layouts = {"all": [["raster"] * len(below), below], "scalp": [maps]}
    tall = 3.9 if len(names) > 16 and effect.freqs is None else 2.6
    fig, blank = figure(height={"all": tall + 2.3, "raster": tall}.get(kind, 2.8))
    blank.remove()
    ratios = [tall - 0.7, 1.6] if kind == "all" else None
    axes = fig.subplot_mosaic(layouts.get(kind, [[kind]]), height_ratios=ratios)  # type: ignore
    for ax in axes.values():
        style_axes(ax)

    top = float(np.abs(statistic[np.isfinite(statistic)]).max(initial=0))
    scale: dict[str, Any] = {"signed": effect.kind == "t", "limit": top}
    if "raster" in axes:
        part, rows = (np.s_[:], names) if effect.freqs is None else (row, effect.freqs)
        title = re.sub("^the ", "The ", effect.label)
        title += "" if effect.freqs is None else f" at {names[row]}"
        style = {"label": effect.kind, "outline": marked[part], "title": f"{title} ({verdict})"}
        over_time(axes["raster"], statistic[part], effect.times, rows, **style, **scale)
    if "waves" in axes:
        lines = {name: wave[plane][row] for name, wave in effect.waves.items()}
        unit = "Power (µV²)" if hertz else "Amplitude (µV)"
        waves(axes["waves"], effect.times, lines, ylabel=unit, title=names[row] + hertz)
        half = np.diff(effect.times)[:1].sum() / 2
        for start, stop in runs(marked[plane][row]):
            first, last = (effect.times[[start, stop - 1]] + [-half, half]) * 1000
            axes["waves"].axvspan(first, last, color="#F0E442", alpha=0.35, lw=0, zorder=0)
    for name, sample in zip(maps if maps and maps[0] in axes else [], samples):
        scalp(
            axes[name],
            np.clip(statistic[plane][placed, sample], -top, top),
            [names[i] for i in placed],
            mask=marked[plane][placed, sample],
            label=effect.kind if kind == "scalp" and name == maps[-1] else None,
            title=ms(effect.times[sample]) + hertz,
            **scale,
        )
    return fig


def _moments(times: Array, strength: Array, marked: Array, wanted: Any) -> list[int]:
    """Return the samples nearest to `wanted`, or else the peaks of strong significant periods."""
    if wanted is None:
        periods, count = ndimage.label(marked.any(axis=0) | ~marked.any())
        height = strength.max(axis=0)
        peaks = [np.where(periods == i + 1, height, -np.inf).argmax() for i in range(count)]
        peaks = [peak for peak in peaks if height[peak] >= height.max() - abs(height.max()) * 0.75]
        return sorted(sorted(map(int, peaks), key=lambda sample: -height[sample])[:3])
    seconds = np.atleast_1d(np.asarray(wanted, float))
    if not seconds.size or not ((seconds > times[0] - 5e-3) & (seconds < times[-1] + 5e-3)).all():
        raise ValueError(f"times must lie from {times[0]:g} to {times[-1]:g} s, not {wanted!r}.")
    return np.abs(times - seconds[:, None]).argmin(axis=1).tolist()


def _null(effect: Effect, result: Result | None) -> Figure:
    if result is None or result.null is None:
        raise ValueError("Only a permutation test, such as erp.cluster_mass, has a null to draw.")
    observed, threshold = None, result.threshold
    name = f"Largest {effect.kind}"
    if result.method.startswith("Cluster"):
        name, threshold = "Largest cluster mass", None
        observed = max((abs(cluster.mass) for cluster in result.clusters or ()), default=0.0)
    elif result.method in ("Max statistic", "Fmax"):
        observed = float(effect.model.evidence.max())
    fig, ax = figure()
    null = result.null[np.isfinite(result.null)]
    title = f"{result.method}: {len(result.null):,} permutations"
    histogram(ax, null, xlabel=name, observed=observed, threshold=threshold, title=title)
    return fig
