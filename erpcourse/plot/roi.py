"""Pictures of a region of interest and of its test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._checks import Array, find
from .._format import p_text
from ..erps import ERPs
from ..stats.roi.results import NAMES, ROI, ROITest
from .bands import Cells, quantity
from .notes import footnote
from .raster import over_time
from .style import FAINT, INK, figure, heading
from .values import ASIDE, dots, draw_values, estimate, name_columns, verdict


def _cells(roi: ROI, erps: ERPs, groups: Mapping[str, Array], names: Sequence[str]) -> Cells:
    """Return participants' waveforms, averaged over the region's channels."""
    rows = [find(channel, erps.channels, "channel") for channel in roi.channels]
    data = {name: erps.condition(name)[:, rows].mean(axis=1) for name in names}
    return Cells.of({(g, name): data[name][mask] for g, mask in groups.items() for name in names})


def _draw_region(
    axes: Sequence[Axes], roi: ROI, erps: ERPs, cells: Cells, bands: bool | None, negative_up: bool
) -> str:
    """Draw the waveforms, and on a second axes their differences. Return the footnote."""
    wave = roi.wave[roi.index[0]].mean(axis=0)
    where = roi.channel if len(roi.channels) < 4 else f"{len(roi.channels)} channels"
    title, (name, unit) = f"{NAMES[roi.method]} at {where}", quantity(erps)
    if roi.erps.freqs is not None:
        chosen = np.zeros(wave.shape, bool)
        chosen[np.ix_(*roi.index[1:])] = True
        scale = {"label": f"{name} ({unit})", "signed": wave.min() < 0, "outline": chosen}
        over_time(axes[0], wave, roi.erps.times, roi.erps.freqs, title=title, **scale)
        return "Outlined: the region."
    style: dict[str, Any] = {"bands": bands, "negative_up": negative_up}
    style["window"] = (roi.tmin, roi.tmax)
    searched = roi.method != "fixed"
    same_times = np.array_equal(erps.times, roi.erps.times)
    beside = {NAMES[roi.method]: wave} if searched and same_times else None
    cells.draw(axes[0], erps.times, beside=beside, ylabel=f"{name} ({unit})", title=title, **style)
    for bound in roi.erps.times[roi.search[-1][[0, -1]]] if searched else ():
        axes[0].axvline(bound * 1000, color=FAINT, ls=":")
    for ax in axes[1:]:
        cells.draw_differences(ax, erps.times, ylabel=f"Difference ({unit})", **style)
        heading(ax, "Difference wave")
    marks = "Shaded: the region" + "; dotted: the bounds of the search" * searched
    return f"{marks}. {cells.note(bands, len(axes) > 1)}".strip()


def plot_roi(roi: ROI, *, bands: bool | None = None, negative_up: bool = False) -> Figure:
    """Draw the waveforms at a region and their difference, with the options of `plot_erps`."""
    cells = _cells(roi, roi.erps, roi.groups, roi.conditions)
    fig, axes = figure(1 + bool(cells.pairs() and roi.freqs is None), squeeze=False)
    footnote(fig, _draw_region(axes[0], roi, roi.erps, cells, bands, negative_up))
    return fig


def plot_test(test: ROITest, *, bands: bool | None = None, negative_up: bool = False) -> Figure:
    """Draw the region, and each participant's value there, with the options of `plot_erps`."""
    erps = test.erps
    groups = {g: erps.members(g) for g in test.groups} or {"": np.ones(len(erps.data), bool)}
    cells, values = _cells(test.roi, erps, groups, test.conditions), Cells.of(test.values)
    name, unit = quantity(erps)
    rows = 1 + bool(cells.pairs())
    fig, axes = figure(2, rows=rows, width_ratios=[3, 2], squeeze=False)
    if erps.freqs is not None and rows > 1:
        axes[1, 0].remove()
        axes[0, 0].set_subplotspec(axes[0, 0].get_gridspec()[:, 0])
    left = axes[: rows if erps.freqs is None else 1, 0]
    note = _draw_region(left, test.roi, erps, cells, bands, negative_up)
    draw_values(axes[0, 1], values, f"Mean {name.lower()} ({unit})", negative_up=negative_up)
    heading(axes[0, 1], f"Participants: {verdict(p_text(test.pvalue), test.warnings)}")
    note += f" Dots: participants. Bars: means and {values.interval()}"
    if rows > 1:
        _draw_tested(axes[1, 1], test, unit, negative_up)
        note += f"; below, the tested difference and its {100 * (1 - test.alpha):g}% interval"
    footnote(fig, note + ".")
    return fig


def _draw_tested(ax: Axes, test: ROITest, unit: str, negative_up: bool) -> None:
    """Draw each participant's difference, where there is one, and the test's own interval."""
    names: list[str] = []
    for group in (test.groups or ("",)) if len(test.conditions) == 2 else ():
        first, second = (test.values[group, condition] for condition in test.conditions)
        dots(ax, len(names), first - second, INK)
        names.append(group or test.label)
    names += [" − ".join(test.groups)] if test.groups else []
    ax.axhline(0, color=FAINT, lw=0.8, zorder=0)
    ends = np.array(test.interval)
    ax.update_datalim([(0, y) for y in (0, test.difference, *ends[np.isfinite(ends)])])
    ax.autoscale_view()
    limits = ax.get_ylim()  # a one-sided interval runs to the edge
    estimate(ax, len(names) - 1, test.difference, np.clip(ends, *limits), "#CC3311")
    ax.set_ylim(limits)
    for side in np.flatnonzero(np.isinf(ends)):
        arrow = "v^"[int(side) ^ negative_up]
        ax.plot(len(names) - 1 + ASIDE, limits[side], arrow, color=INK, ms=5, clip_on=False)
    name_columns(ax, names, f"Difference ({unit})", negative_up)
    heading(ax, "Tested difference")
