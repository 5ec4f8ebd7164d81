"""The five kinds of panel from which every figure in the book is made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from .. import montage
from .._checks import Array, listing
from .style import FAINT, INK, heading, look, plain


def _label(ax: Axes, xlabel: str, ylabel: str, title: str | None, legend: bool = False) -> None:
    ax.set(xlabel=plain(xlabel), ylabel=plain(ylabel))
    if title:
        heading(ax, title)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=8, framealpha=0.8, edgecolor="none", handlelength=1.6, borderpad=0.2)


def waves(
    ax: Axes,
    times: ArrayLike,
    lines: Mapping[str, ArrayLike] | ArrayLike,
    *,
    window: tuple[float, float] | None = None,
    ylabel: str = "Amplitude (µV)",
    ylim: tuple[float, float] | None = None,
    title: str | None = None,
    legend: bool = True,
) -> None:
    """Draw waveforms against time in ms.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    times : array
        Seconds.
    lines : dict of array, or array
        Waveforms by label. A two-dimensional entry is drawn as thin grey lines.
    window : (float, float), optional
        A period to shade, in seconds.
    ylabel, ylim, title, legend
        The panel's text and limits.
    """
    x, position = np.asarray(times) * 1000, 0
    ax.axhline(0, color=FAINT, lw=0.8, zorder=0)
    for name, values in (lines if isinstance(lines, Mapping) else {"": lines}).items():
        y = np.asarray(values)
        if y.ndim == 2:
            ax.plot(x, y.T, color="#999999", lw=0.5, alpha=0.5)[0].set_label(plain(name))
        else:
            ax.plot(x, y, color=look(name, position)[0], lw=1.6, label=plain(name))
            position += 1
    if window is not None:
        ax.axvspan(window[0] * 1000, window[1] * 1000, fc="#F0E44255", ec="#C8B800", zorder=0)
    ax.margins(x=0)
    if ylim is not None:
        ax.set_ylim(ylim)
    _label(ax, "Time (ms)", ylabel, title, legend)


def rates(
    ax: Axes,
    table: pd.DataFrame,
    *,
    x: str,
    by: str | None = None,
    xlabel: str | None = None,
    ylabel: str = "False positive rate",
    log: bool = False,
    alpha: float | None = 0.05,
    percent: bool = True,
    published: pd.DataFrame | None = None,
    ylim: tuple[float, float] | None = None,
    title: str | None = None,
    legend: bool = True,
) -> None:
    """Draw simulated rates or means with their intervals.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    table : DataFrame
        With ``estimate``, ``low`` and ``high``, as from `monte_carlo`: one row per point.
    x, by : str
        The columns for the horizontal axis (numbers or categories) and for separate series.
    log : bool
        A logarithmic horizontal axis.
    alpha : float or None
        Height of the dashed reference line. Left out when `percent` is false.
    percent : bool
        Whether the values are proportions.
    published : DataFrame, optional
        With `x`, `by` and ``published`` (or ``estimate``), drawn as open markers.
    xlabel, ylabel, ylim, title, legend
        The panel's text and limits.
    """
    keys = list(dict.fromkeys([x, by or x]))
    if missing := [name for name in (*keys, "estimate", "low", "high") if name not in table]:
        raise ValueError(f"The table has no {listing(missing)}. It has {listing(table.columns)}.")
    if table.empty or table.duplicated(keys).any():
        raise ValueError(
            f"rates needs exactly one row for each {' and '.join(keys)}. Filter first."
        )
    numeric = table[x].dtype.kind in "iuf"
    categories = list(table[x].unique())
    series = list(table.groupby(by, sort=False)) if by else [("", table)]
    for i, (name, rows) in enumerate(series):
        colour, marker = look(name, i)
        shift = 0 if by == x else (i - (len(series) - 1) / 2) * min(0.2, 0.7 / len(series))

        def place(part: pd.DataFrame, shift: float = shift) -> Any:
            return part[x] if numeric else [categories.index(value) + shift for value in part[x]]

        rows = rows.sort_values(x) if numeric else rows
        style: dict[str, Any] = {"ls": "-" if numeric else "", "ms": 4 if numeric else 6, "lw": 1.5}
        label = None if by == x else plain(name)
        ax.plot(place(rows), rows["estimate"], color=colour, marker=marker, label=label, **style)
        if numeric:
            ax.fill_between(rows[x], rows["low"], rows["high"], color=colour, alpha=0.2, lw=0)
        else:
            ax.vlines(place(rows), rows["low"], rows["high"], color=colour, lw=1.5)
        if published is not None:
            theirs = published[published[by] == name] if by else published
            values = theirs["published" if "published" in theirs else "estimate"]
            ax.plot(place(theirs), values, marker, mfc="none", mec=colour, ms=9, mew=1.1)
    if published is not None:
        ax.plot([], [], "o", mfc="none", mec=INK, ms=8, label="Published")
    if percent:
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(100 * value, 6):g}%"))
        ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        if alpha is not None:
            ax.axhline(alpha, color=INK, ls="--", lw=0.9, label=f"{100 * alpha:g}%", zorder=1)
        ax.set_ylim(0, min(1.03, ax.get_ylim()[1] * 1.12))
    if ylim is not None:
        ax.set_ylim(ylim)
    _ticks(ax, categories, numeric, log)
    _label(
        ax, x.replace("_", " ").capitalize() if xlabel is None else xlabel, ylabel, title, legend
    )


def _ticks(ax: Axes, values: list[Any], numeric: bool, log: bool) -> None:
    room = 7.6 * ax.get_position().width  # inches, roughly
    if not numeric:
        crowded = max(len(str(value)) for value in values) * len(values) > 14 * room
        tilt: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
        ax.set_xticks(range(len(values)), map(plain, values), **(tilt if crowded else {}))
        ax.set_xlim(-0.6, len(values) - 0.4)
    elif log:
        ax.set_xscale("log")
        ticks = sorted(values)[:: int(len(values) / (2.4 * room)) + 1]
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.minorticks_off()
    elif len(values) <= 2 * room:
        ax.set_xticks(values)


def heatmap(
    ax: Axes,
    values: ArrayLike,
    *,
    x: Any,
    y: Any,
    xlabel: str,
    ylabel: str,
    label: str | None,
    signed: bool = True,
    limit: float | tuple[float, float] | None = None,
    outline: ArrayLike | None = None,
    title: str | None = None,
) -> None:
    """Draw a map of values, such as channel × time.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    values : array, y × x
        What to colour.
    x, y : sequence
        Numbers or names for the columns and rows. Named rows run from the top.
    label : str or None
        The colour bar's label; None leaves the bar out.
    signed : bool
        Centre a red-blue scale on zero.
    limit : float or (float, float), optional
        The end, or both ends, of the colour scale.
    outline : array of bool, optional
        Cells to draw a line around.
    xlabel, ylabel, title : str
        The panel's text.
    """
    cells = np.asarray(values, float)
    if cells.shape != (len(y), len(x)):
        raise ValueError(f"values must be y × x, {len(y)} × {len(x)}, not {cells.shape}.")
    top = limit or float(np.max(np.abs(cells), where=np.isfinite(cells), initial=0)) or 1.0
    low, high = top if isinstance(top, tuple) else (-top if signed else 0, top)
    across, down = _edges(ax.xaxis, x, 8), _edges(ax.yaxis, y, 16)
    colours = "RdBu_r" if signed else "YlGnBu"
    image = ax.pcolormesh(across, down, cells, cmap=colours, vmin=low, vmax=high, rasterized=True)
    if outline is not None:
        mask = np.pad(np.asarray(outline, bool), 1)
        sides, ends = np.argwhere(np.diff(mask[1:-1])), np.argwhere(np.diff(mask[:, 1:-1], axis=0))
        lines = [[(across[j], down[i]), (across[j], down[i + 1])] for i, j in sides]
        lines += [[(across[j], down[i]), (across[j + 1], down[i])] for i, j in ends]
        ax.add_collection(LineCollection(lines, colors="black", linewidths=0.9))
    if np.asarray(y).dtype.kind not in "iuf":
        ax.invert_yaxis()
    if label is not None:
        ax.figure.colorbar(image, ax=ax, label=plain(label), pad=0.02).ax.tick_params(labelsize=8)
    _label(ax, xlabel, ylabel, title)


def over_time(ax: Axes, values: Array, times: Array, rows: Any, **options: Any) -> None:
    """Draw a `heatmap` of channel × time or frequency × time."""
    named = isinstance(rows[0], str)
    ylabel = "Channel" if named else "Frequency (Hz)"
    heatmap(ax, values, x=times * 1000, y=rows, xlabel="Time (ms)", ylabel=ylabel, **options)
    if named and 16 < len(rows) <= 32:
        ax.set_yticks(range(len(rows)), map(plain, rows), fontsize=6.5)


def _edges(axis: Any, centres: Any, most: int) -> Any:
    """Return cell edges. Names and unevenly spaced numbers get cells of equal size."""
    centres = np.asarray(centres)
    numeric, n = centres.dtype.kind in "iuf", len(centres)
    if numeric and n > 1 and np.allclose(np.diff(centres), step := centres[1] - centres[0]):
        return np.append(centres, centres[-1] + step) - step / 2
    shown = range(0, n, -(-n // most))
    axis.set_ticks(shown, [f"{centres[i]:.4g}" if numeric else plain(centres[i]) for i in shown])
    axis.set_tick_params(labelsize=8)
    return np.arange(n + 1) - 0.5


def histogram(
    ax: Axes,
    values: ArrayLike,
    *,
    xlabel: str,
    ylabel: str = "Count",
    observed: float | None = None,
    threshold: float | None = None,
    bins: Any = 40,
    title: str | None = None,
) -> None:
    """Draw a distribution, such as a permutation null.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    values : array
        The sample.
    observed, threshold : float, optional
        Values to mark with a solid and a dashed line.
    bins : int or array
        As in ``numpy.histogram``.
    xlabel, ylabel, title : str
        The panel's text.
    """
    ax.stairs(*np.histogram(values, bins), fill=True, color="#9DB4CC")
    if threshold is not None:
        ax.axvline(threshold, color=INK, ls="--", lw=1, label="Threshold")
    if observed is not None:
        ax.axvline(observed, color="#CC3311", lw=2, label="Observed")
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _label(ax, xlabel, ylabel, title, legend=True)


def scalp(
    ax: Axes,
    values: ArrayLike,
    channels: Sequence[str],
    *,
    limit: float | None = None,
    signed: bool = True,
    mask: ArrayLike | None = None,
    label: str | None = None,
    title: str | None = None,
) -> None:
    """Draw a scalp map with MNE, nose upwards.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    values : array
        One per channel.
    channels : sequence of str
        Names with known positions.
    limit : float, optional
        The end of the colour scale.
    signed : bool
        Centre a red-blue scale on zero.
    mask : array of bool, optional
        Channels to mark.
    label, title : str, optional
        A colour bar's label, and the panel's title.
    """
    import mne

    if np.shape(values) != (len(channels),):
        raise ValueError(
            f"values must be one number for each of {len(channels)} channels, not "
            f"{np.shape(values)}. Pick one time, or average over a window."
        )
    top = limit or float(np.abs(np.asarray(values)).max()) or 1.0
    image, _ = mne.viz.plot_topomap(
        np.asarray(values),
        0.1 * montage.flatten(montage.positions(channels)),
        sphere=0.1,
        axes=ax,
        show=False,
        contours=0,
        res=48,
        cmap="RdBu_r" if signed else "YlGnBu",
        vlim=(-top if signed else 0, top),
        mask=None if mask is None else np.asarray(mask, bool),
        mask_params={"markersize": 4, "markerfacecolor": "w", "markeredgecolor": "k"},
    )
    if label is not None:
        ax.figure.colorbar(image, ax=ax, label=plain(label), shrink=0.7).ax.tick_params(labelsize=8)
    if title:
        ax.set_title(plain(title), fontsize=9)
