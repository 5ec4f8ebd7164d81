"""Pictures of a test at every channel and time, before and after its correction."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import ndimage

from .._checks import Array, choose, find
from .._format import decimal, ms
from ..stats.cautions import doubted
from ..stats.topography.gfp import runs
from .bands import Cells, half_width, quantity
from .head import NO_SURFACE, flat, map_row, spans_a_surface
from .notes import CAUTION, footnote
from .null import plot_null
from .panels import waves
from .raster import over_time
from .style import INK, color, figure, heading, plain, style_axes

if TYPE_CHECKING:
    from ..stats.pointwise.effect import Effect
    from ..stats.pointwise.results import Result

KINDS = ("all", "raster", "waves", "scalp", "scatter", "null")


def plot_effect(effect: Effect, **options: Any) -> Figure:
    """Draw an uncorrected map, with the options of `plot_result`. Nothing is marked significant."""
    return _draw(effect, None, **options)


def plot_result(
    result: Result,
    *,
    kind: str = "all",
    channel: str | None = None,
    times: float | Sequence[float] | None = None,
    bands: bool | None = None,
    negative_up: bool = False,
) -> Figure:
    """Draw a corrected test: significant points are outlined, shaded and dotted.

    Parameters
    ----------
    result : Result
        From any correction.
    kind : {"all", "raster", "waves", "scalp", "scatter", "null"}
        The statistic over channels and time; the grand averages at one channel, with their
        difference or a regression's slope; scalp maps of the tested mean, difference or slope (or
        of F); a regression's participants at one point; those together; or a permutation test's
        null distribution. Time-frequency results show one channel's raster, and the rest at its
        peak frequency.
    channel : str, optional
        The channel of the waveforms and scatter; by default that of the strongest point.
    times : float or sequence of float, optional
        Seconds of the scalp maps, and the first of the scatter too; by default the peaks of up to
        three significant periods. Without both `channel` and `times` the test picks the scatter's
        point, which inflates it, and the figure says so.
    bands, negative_up
        As in `plot_erps`.
    """
    options: dict[str, Any] = {"bands": bands, "negative_up": negative_up}
    return _draw(result.effect, result, kind=kind, channel=channel, times=times, **options)


@dataclass(frozen=True)
class _View:
    """An effect, its marked points, and the channel and frequency that the panels show."""

    effect: Effect
    marked: Array
    row: int
    band: tuple[int, ...]  # the frequency, if there are any

    def plane(self, values: Array) -> Array:
        """Return channel × time."""
        return values[:, self.band[0]] if self.band else values

    @property
    def hertz(self) -> str:
        return "".join(f", {self.effect.freqs[i]:.3g} Hz" for i in self.band)

    @property
    def place(self) -> str:
        return self.effect.channels[self.row] + self.hertz

    @property
    def estimate(self) -> str:
        """The name and unit of `Effect.estimate`."""
        name, unit = quantity(self.effect.erps)
        if self.effect.predictor is not None:
            return f"Slope ({unit} per unit of {self.effect.predictor})"
        return f"{'Difference' if len(self.effect.samples) == 2 else name} ({unit})"


def _draw(
    effect: Effect,
    result: Result | None,
    *,
    kind: str = "all",
    channel: str | None = None,
    times: float | Sequence[float] | None = None,
    bands: bool | None = None,
    negative_up: bool = False,
) -> Figure:
    kind = choose(kind, KINDS, "kind")
    if kind == "null":
        return plot_null(result)
    xy = flat(effect.channels, effect.erps)
    if kind == "scalp" and not spans_a_surface(xy):
        raise ValueError(NO_SURFACE)
    if kind == "scatter" and effect.scatter is None:
        raise ValueError('Only erp.regression has a scatter to draw. Try kind="waves".')
    marked = np.zeros(effect.statistic.shape, bool) if result is None else result.significant
    best = marked | ~marked.any()
    if result is not None and result.pvalue is not None and not marked.any():
        best = ~(result.pvalue > result.pvalue.min())  # what the report calls the strongest
    strength = np.where(best, effect.model.evidence, -np.inf)
    row = int(np.unravel_index(strength.argmax(), strength.shape)[0])
    row = row if channel is None else find(channel, effect.channels, "channel")
    own = strength[row] if best[row].any() else effect.model.evidence[row]
    band = () if effect.freqs is None else (int(own.max(axis=-1).argmax()),)
    view = _View(effect, marked, row, band)
    samples = _moments(effect.times, view.plane(strength), view.plane(marked), times)
    cells = Cells(effect.samples, effect.sample_groups, effect.weights).at((row, *band))

    pair = ["waves", "contrast"] if cells.pairs() or effect.scatter is not None else ["waves"]
    middle = pair if effect.scatter is None else ["contrast", "scatter"]
    everything = [["raster"], middle, ["scalp"] * spans_a_surface(xy)]
    rows = {"all": everything, "waves": [pair]}.get(kind, [[kind]])
    lines = len(effect.channels if effect.freqs is None else effect.freqs)
    fig, axes = _layout([names for names in rows if names], np.clip(0.9 + 0.115 * lines, 2, 4.6))

    notes = []
    if "raster" in axes:
        _raster(axes["raster"], view, result)
    if kind in ("all", "waves"):
        notes.append(_waves(axes, view, cells, bands, negative_up))
    if "scalp" in axes:
        _maps(axes["scalp"], view, xy, samples)
    if "scatter" in axes:
        sample = int(own[band].argmax()) if times is None else samples[0]
        free = [channel is None, *[True] * len(band), times is None]
        picked = any(chosen and size > 1 for chosen, size in zip(free, marked.shape))
        notes.append(_scatter(axes["scatter"], view, sample, picked, negative_up))
    footnote(fig, _key(result) if kind != "scatter" else "", *notes)
    return fig


def _layout(rows: list[list[str]], raster: float) -> tuple[Figure, dict[str, Axes]]:
    heights = [{"raster": raster, "scalp": 1.7}.get(names[-1], 2.5) for names in rows]
    fig, blank = figure(height=sum(heights) + 0.2)
    blank.remove()
    grid = fig.add_gridspec(len(rows), 1, height_ratios=[h - 0.5 for h in heights])
    axes: dict[str, Axes] = {}
    for i, names in enumerate(rows):
        parts = grid[i].subgridspec(1, len(names))
        axes |= {name: fig.add_subplot(parts[j]) for j, name in enumerate(names)}
    for ax in axes.values():
        style_axes(ax)
    return fig, axes


def _key(result: Result | None) -> str:
    """Say what the outlines, shades and white dots mean."""
    if result is None or not result.significant.any():
        return ""
    level = f"{result.method}, α = {decimal(result.alpha)}"
    text = f"Marked points: significant ({level})."
    if doubted(result.warnings):
        text = f"Marked points: only nominally significant ({level}); see the caution."
    if result.clusters:
        text = text.replace("Marked points", "Marked clusters")
    loose = result.clusters or result.score is not None
    return text + " Their edges do not show where an effect begins or ends." * bool(loose)


def _shade(ax: Axes, times: Array, marked: Array) -> None:
    half = np.diff(times)[:1].sum() / 2
    for start, stop in runs(marked):
        first, last = (times[[start, stop - 1]] + [-half, half]) * 1000
        ax.axvspan(first, last, color="#F0E442", alpha=0.3, lw=0, zorder=0)


def _raster(ax: Axes, view: _View, result: Result | None) -> None:
    effect, marked = view.effect, view.marked
    line = effect.freqs is None and len(effect.channels) == 1
    verdict = "uncorrected"
    if result is not None and doubted(result.warnings):
        verdict = f"{result.method}, see the caution"
    elif result is not None:
        mark = "shaded" if line else "outlined"
        verdict = f"{result.method}, {mark if marked.any() else 'nothing significant'}"
    title = re.sub("^the ", "The ", effect.label)
    title += "" if effect.freqs is None else f" at {effect.channels[view.row]}"
    title += f" ({verdict})"
    if line:
        waves(ax, effect.times, effect.statistic[0], colors=[INK], ylabel=effect.kind, title=title)
        _shade(ax, effect.times, marked[0])
        return
    part, rows = (np.s_[:], effect.channels) if effect.freqs is None else (view.row, effect.freqs)
    style = {"label": effect.kind, "signed": effect.kind == "t", "outline": marked[part]}
    style |= {"title": title, "positions": effect.erps}
    over_time(ax, effect.statistic[part], effect.times, rows, **style)


def _waves(
    axes: dict[str, Axes], view: _View, cells: Cells, bands: bool | None, negative_up: bool
) -> str:
    effect, point = view.effect, (view.row, *view.band)
    name, unit = quantity(effect.erps)
    style: dict[str, Any] = {"bands": bands, "negative_up": negative_up}
    if "waves" in axes:
        ylabel = f"{name} ({unit})"
        cells.draw(axes["waves"], effect.times, ylabel=ylabel, title=view.place, **style)
    if effect.predictor is None or effect.estimate is None:
        if "contrast" in axes:
            ylabel = f"Difference ({unit})"
            cells.draw_differences(axes["contrast"], effect.times, ylabel=ylabel, **style)
        for name in {"waves", "contrast"} & set(axes):
            _shade(axes[name], effect.times, view.marked[point])
        return cells.note(bands, "contrast" in axes)

    slope, t = effect.estimate[point], effect.statistic[point]
    error = np.divide(slope, t, out=np.zeros(t.shape), where=t != 0)
    reach = half_width(error**2, np.broadcast_to(effect.df, view.marked.shape)[point])
    style |= {"bands": None if bands is False else {"": reach}, "colors": [INK]}
    waves(axes["contrast"], effect.times, slope, ylabel=view.estimate, title=view.place, **style)
    _shade(axes["contrast"], effect.times, view.marked[point])
    return "Bands, point by point and uncorrected: 95% confidence intervals." * (bands is not False)


def _maps(ax: Axes, view: _View, xy: Array, samples: list[int]) -> None:
    effect = view.effect
    values, label = effect.estimate, view.estimate
    if values is None:
        values, label = effect.statistic, effect.kind
    maps = view.plane(values)[:, samples].T
    titles = [ms(effect.times[sample]) + view.hertz for sample in samples]
    masks = view.plane(view.marked)[:, samples].T
    map_row(ax, maps, xy, titles, label, signed=effect.kind == "t", masks=masks)


def _scatter(ax: Axes, view: _View, sample: int, picked: bool, negative_up: bool) -> str:
    effect, (name, unit) = view.effect, quantity(view.effect.erps)
    assert effect.scatter is not None
    x, y = effect.scatter((view.row, *view.band, sample))
    ax.plot(x, y, "o", color=color(0), ms=4, mew=0, alpha=0.8)
    ends = np.array([x.min(), x.max()])
    ax.plot(ends, np.polyval(np.polyfit(x, y, 1), ends), color=INK, lw=1.2)
    ax.set(xlabel=plain(effect.predictor), ylabel=plain(f"{name} ({unit})"))
    ax.yaxis.set_inverted(negative_up)
    heading(ax, "Picked, so inflated:\n" * picked + f"{view.place}, {ms(effect.times[sample])}")
    note = f"Both axes of the scatter are adjusted for {', '.join(effect.adjust)}. "
    note *= bool(effect.adjust)
    if picked:
        ax.set_title(ax.get_title("left"), loc="left", color=CAUTION, size=10, weight="bold", y=1)
        note += (
            "The scatter is inflated: the test picked its point, so the relation looks stronger "
            "than it is. For a fair one, give channel= and times= that you chose beforehand."
        )
    return note.strip()


def _moments(times: Array, strength: Array, marked: Array, wanted: Any) -> list[int]:
    """Return the samples nearest to `wanted`, or else the peaks of strong significant periods."""
    if wanted is None:
        periods, count = ndimage.label(marked.any(axis=0) | ~marked.any())
        height = strength.max(axis=0)
        peaks = [np.where(periods == i + 1, height, -np.inf).argmax() for i in range(count)]
        peaks = [peak for peak in peaks if height[peak] >= height.max() - abs(height.max()) * 0.75]
        return sorted(sorted(map(int, peaks), key=lambda sample: -height[sample])[:3]) or [0]
    seconds = np.atleast_1d(np.asarray(wanted, float))
    if not seconds.size or not ((seconds > times[0] - 5e-3) & (seconds < times[-1] + 5e-3)).all():
        raise ValueError(f"times must lie from {times[0]:g} to {times[-1]:g} s, not {wanted!r}.")
    return np.abs(times - seconds[:, None]).argmin(axis=1).tolist()
