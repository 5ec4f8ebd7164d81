"""The picture of a study's grand averages."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..erps import ERPs
from .bands import Cells, quantity
from .notes import footnote, wrap
from .raster import over_time
from .style import figure


def plot_erps(
    erps: ERPs,
    channels: str | Sequence[str] | None = None,
    *,
    bands: bool | None = None,
    negative_up: bool = False,
) -> Figure:
    """Draw the grand average of each condition and group, and below them the difference of two.

    Parameters
    ----------
    erps : ERPs
        The data. Time-frequency data give one map per condition; complex values, their power.
    channels : str or sequence of str, optional
        By default the four whose average over conditions varies most (for time-frequency, one).
    bands : bool, optional
        Draw 95% confidence bands: within participants (Cousineau–Morey) for conditions, ordinary
        ones for groups. By default, around up to four waveforms.
    negative_up : bool
        Draw negative values upwards.
    """
    shown = erps if channels is None else erps.pick(channels=channels)
    data = np.abs(shown.data) ** 2 if np.iscomplexobj(shown.data) else shown.data
    spread = np.ptp(data.mean(axis=(0, 1)).reshape(len(shown.channels), -1), axis=1)
    most = len(spread) if channels is not None else 4 if erps.freqs is None else 1
    rows = sorted(np.argsort(-spread, kind="stable")[:most])
    data, names = data[:, :, rows], [shown.channels[row] for row in rows]
    groups = {name: data[erps.members(name)] for name in dict.fromkeys(erps.groups or ())}
    cells = Cells.of(
        {
            (group, condition): part[:, i]
            for group, part in (groups or {"": data}).items()
            for i, condition in enumerate(erps.conditions)
        }
    )
    if erps.freqs is not None:
        return _power(erps, cells, names)

    tiers = 1 + (len(erps.conditions) <= 2 and bool(cells.pairs()))
    fig, axes = _panels(len(names), tiers)
    style: dict[str, Any] = {"bands": bands, "negative_up": negative_up, "legend": False}
    for i, (top, *below) in enumerate(axes):
        ylabel = f"Amplitude ({erps.unit})"
        cells.at((i,)).draw(top, erps.times, title=names[i], ylabel=ylabel, **style)
        for ax in below:
            top.set_xlabel("")
            ylabel = f"Difference ({erps.unit})"
            cells.at((i,)).draw_differences(ax, erps.times, ylabel=ylabel, **style)
    for tier in zip(*axes):  # one scale for all channels
        limits = np.array([ax.get_ylim() for ax in tier])
        for ax in tier:
            ax.set_ylim(sorted([limits.min(), limits.max()], reverse=negative_up))
    _legend(fig, axes[0])
    footnote(fig, cells.note(bands, tiers > 1))
    return fig


def _legend(fig: Figure, axes: Sequence[Any]) -> None:
    lines = [line for ax in axes for line in ax.get_legend_handles_labels()[0]]
    labels = [wrap(line.get_label(), 3.2, 8, 3) for line in lines]
    columns = max(2, min(4, 100 // (max(map(len, labels)) + 6)))
    fig.legend(lines, labels, loc="outside upper center", ncols=columns, fontsize=8, frameon=False)
    fig.set_figheight(fig.get_figheight() + 0.18 * -(-len(lines) // columns))


def _power(erps: ERPs, cells: Cells, channels: Sequence[str]) -> Figure:
    means = cells.means()
    maps = {f"{name}: {k}": v[i] for i, name in enumerate(channels) for k, v in means.items()}
    values = np.array(list(maps.values()))
    scale: dict[str, Any] = {"signed": values.min() < 0, "limit": np.abs(values).max()}
    scale["label"] = "{} ({})".format(*quantity(erps))
    fig, axes = _panels(len(maps), 1)
    for (ax,), (name, power) in zip(axes, maps.items()):
        over_time(ax, power, erps.times, erps.freqs, title=name, **scale)
    return fig


def _panels(count: int, tiers: int) -> tuple[Figure, list[Any]]:
    """Return `count` stacks of `tiers` axes each."""
    columns = min(count, 2 if count < 5 else 3)
    rows = -(-count // columns)
    heights = [2.3, 1.4][:tiers] * rows
    options: dict[str, Any] = {"height": sum(heights) + 0.5, "height_ratios": heights}
    fig, grid = figure(columns, rows=rows * tiers, squeeze=False, **options)
    stacks = grid.reshape(rows, tiers, columns).swapaxes(1, 2).reshape(-1, tiers)
    for ax in stacks[count:].flat:
        ax.remove()
    return fig, list(stacks[:count])
