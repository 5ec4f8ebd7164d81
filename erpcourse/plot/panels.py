"""Panels of lines and bars: waveforms, rates and histograms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from .._checks import listing
from .style import FAINT, INK, heading, look, plain


class _Marks(Line2D):
    """One legend entry that shows the markers of several series side by side."""

    marks: tuple[Line2D, ...]


class _SideBySide(HandlerTuple):
    def create_artists(self, legend: Any, handle: Any, *box: Any) -> Any:  # type: ignore[override]
        return super().create_artists(legend, handle.marks, *box)  # type: ignore[arg-type]


Legend.update_default_handler_map({_Marks: _SideBySide(ndivide=None, pad=0.2)})


def _label(ax: Axes, xlabel: str, ylabel: str, title: str | None, legend: bool = False) -> None:
    ax.set(xlabel=plain(xlabel), ylabel=plain(ylabel))
    if title:
        heading(ax, title)
    if legend and (handles := ax.get_legend_handles_labels()[0]):
        length = max(1.6, *(0.95 * len(getattr(handle, "marks", ())) for handle in handles))
        key = ax.legend(fontsize=8, edgecolor="none", handlelength=length, borderpad=0.2)
        key.set_in_layout(False)  # or each pass of the layout would search for its best place


def waves(
    ax: Axes,
    times: ArrayLike,
    lines: Mapping[str, ArrayLike] | ArrayLike,
    *,
    bands: Mapping[str, ArrayLike] | None = None,
    colors: Sequence[str] | None = None,
    window: tuple[float, float] | None = None,
    negative_up: bool = False,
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
    bands : dict of array, optional
        By the labels of `lines`, how far a band reaches above and below each.
    colors : sequence of str, optional
        One for each waveform, in place of the book's.
    window : (float, float), optional
        A period to shade, in seconds.
    negative_up : bool
        Draw negative values upwards.
    ylabel, ylim, title, legend
        The panel's text and limits.
    """
    x, position = np.asarray(times) * 1000, 0
    ax.axhline(0, color=FAINT, lw=0.8, zorder=0)
    for name, values in (lines if isinstance(lines, Mapping) else {"": lines}).items():
        y = np.asarray(values)
        if y.ndim == 2:
            thin: Any = np.stack(np.broadcast_arrays(x, y), axis=-1)
            grey: dict[str, Any] = {"color": "#999999", "lw": 0.5, "alpha": 0.5, "zorder": 2}
            ax.add_collection(LineCollection(thin, label=plain(name), **grey))
            continue
        colour = colors[position] if colors else look(name, position)[0]
        dashes = ("-", "--", ":")[position // 8 % 3]
        ax.plot(x, y, color=colour, ls=dashes, lw=1.6, label=plain(name))
        if len(x) == 1:
            ax.lines[-1].set_marker("o")
        if bands is not None and name in bands:
            reach = np.asarray(bands[name])
            ax.fill_between(x, y - reach, y + reach, color=colour, alpha=0.18, lw=0)
        position += 1
    if window is not None:
        ax.axvspan(window[0] * 1000, window[1] * 1000, fc="#F0E44255", ec="#C8B800", zorder=0)
    ax.margins(x=0)
    if ylim is not None:
        ax.set_ylim(ylim)
    if negative_up:
        ax.yaxis.set_inverted(True)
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
    """Draw simulated rates or means with their intervals: bands for one or two curves, else bars.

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
    marks = []
    for i, (name, rows) in enumerate(series):
        colour, marker = look(name, i)
        shift = 0 if by == x else (i - (len(series) - 1) / 2) * min(0.2, 0.7 / len(series))

        def place(part: pd.DataFrame, shift: float = shift) -> Any:
            return part[x] if numeric else [categories.index(value) + shift for value in part[x]]

        rows = rows.sort_values(x) if numeric else rows
        style: dict[str, Any] = {"ls": "-" if numeric else "", "ms": 4 if numeric else 6, "lw": 1.5}
        label = None if by == x else plain(name)
        ax.plot(place(rows), rows["estimate"], color=colour, marker=marker, label=label, **style)
        if numeric and len(series) < 3:
            ax.fill_between(rows[x], rows["low"], rows["high"], color=colour, alpha=0.2, lw=0)
        else:
            ax.vlines(
                place(rows), rows["low"], rows["high"], color=colour, lw=1 if numeric else 1.5
            )
        if published is not None:
            theirs = published[published[by] == name] if by else published
            values = theirs["published" if "published" in theirs else "estimate"]
            mark = ax.plot(place(theirs), values, marker, mfc="none", mec=colour, ms=8, mew=1.1)
            marks += mark if len(theirs) else []
    if marks:
        entry = _Marks([], [], label="Published")
        entry.marks = tuple(marks)
        ax.add_line(entry)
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
    room = ax.bbox.width / ax.figure.dpi  # inches, roughly
    if not numeric:
        crowded = max(len(str(value)) for value in values) * len(values) > 14 * room
        tilt: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
        ax.set_xticks(range(len(values)), map(plain, values), **(tilt if crowded else {}))
        ax.set_xlim(-0.6, len(values) - 0.4)
        return
    # The values themselves make good ticks if they are round, or powers of two.
    tidy = all(v == float(f"{v:.2g}") or np.frexp(v)[0] == 0.5 for v in values)
    if log:
        ax.set_xscale("log")
        ticks = sorted(values)[:: int(len(values) / (2.4 * room)) + 1]
        if not tidy and min(values) > 0:
            ticks = _round_ticks(min(values), max(values), 2.4 * room) or ticks
        ax.set_xticks(ticks, [f"{tick:,g}" for tick in ticks])
        ax.minorticks_off()
    elif len(values) <= 2 * room and (tidy or len(values) < 3):
        ax.set_xticks(values)


def _round_ticks(low: float, high: float, most: float) -> list[float]:
    """Return round numbers for a logarithmic axis, or nothing if it holds fewer than two."""
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    for steps in ([1, 2, 5], [1, 3], [1]):
        ticks = [t for t in np.outer(decades, steps).flat if low / 1.15 <= t <= high * 1.15]
        if len(ticks) <= most:
            break
    return ticks if len(ticks) > 1 else []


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
