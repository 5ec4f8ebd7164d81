"""Maps of values over time and channels or frequencies."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from .._checks import Array
from .head import colour_bar, colour_scale, flat, regions
from .style import heading, plain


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
    marks: ArrayLike | None = None,
    by_region: bool = False,
    positions: Any = None,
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
        Cells to draw a line around. Where cells are narrower than a line, the others are faded.
    marks : array of bool, optional
        Cells to mark with a white dot.
    by_region : bool
        Sort rows that are channels by scalp region, so that a cluster holds together.
    positions : optional
        The channels' positions for `by_region`, as in `scalp`.
    xlabel, ylabel, title : str
        The panel's text.
    """
    cells = np.asarray(values, float)
    for name, given in {"values": cells, "outline": outline, "marks": marks}.items():
        if given is not None and np.shape(given) != (len(y), len(x)):
            raise ValueError(f"{name} must be y × x, {len(y)} × {len(x)}, not {np.shape(given)}.")
    areas = regions(flat(y, positions)) if by_region else {}
    if len(areas.get("Other", ())) > len(y) / 2:
        areas = {}
    order = np.concatenate(list(areas.values())) if areas else np.arange(len(y))
    width, height = 72 * np.array(ax.bbox.size) / ax.figure.dpi  # points
    named = np.asarray(y).dtype.kind not in "iuf"
    across = _edges(ax.xaxis, x, 8)
    every = by_region and len(y) <= height / 6  # is there room for every channel's name?
    if len(areas) > 1 and not every:
        down = np.arange(len(y) + 1) - 0.5
        ax.set_yticks([])
    else:
        down = _edges(ax.yaxis, np.asarray(y)[order], len(y) if every else 16)
    if every and len(y) > 16:
        ax.yaxis.set_tick_params(labelsize=6.5)
    scale = colour_scale(cells, signed, limit)
    image = ax.pcolormesh(across, down, cells[order], rasterized=True, **scale)
    if outline is not None and np.any(outline):
        line = _outline(ax, np.asarray(outline, bool)[order], across, down, width / len(x))
        if not signed:  # black alone is lost on this scale's navy
            rim = LineCollection(line.get_segments(), colors="white", linewidths=1.9, zorder=1.9)
            ax.add_collection(rim, autolim=False)
    if marks is not None:
        i, j = np.nonzero(np.asarray(marks, bool)[order])
        dots = (across[j] + across[j + 1]) / 2, (down[i] + down[i + 1]) / 2
        ax.plot(*dots, "o", color="black", ms=6.5, mew=0)  # all rims first, so that runs merge
        ax.plot(*dots, "o", color="white", ms=4.5, mew=0)
    if len(areas) > 1:
        _name_regions(ax, areas, height / len(y))
    if named:
        ax.invert_yaxis()
    if label is not None:
        colour_bar(image, label, ax=ax, pad=0.02, aspect=max(20, height / 9))
    ax.set(xlabel=plain(xlabel), ylabel=plain(ylabel))
    if title:
        heading(ax, title)


def over_time(ax: Axes, values: Array, times: Array, rows: Any, **options: Any) -> None:
    """Draw a `heatmap` of frequency × time, or of channel × time by scalp region."""
    named = isinstance(rows[0], str)
    options |= {"xlabel": "Time (ms)", "ylabel": "" if named else "Frequency (Hz)"}
    heatmap(ax, values, x=times * 1000, y=rows, by_region=named, **options)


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


def _outline(ax: Axes, inside: Array, across: Array, down: Array, cell_width: float) -> Any:
    mask = np.pad(inside, 1)
    sides, ends = np.argwhere(np.diff(mask[1:-1])), np.argwhere(np.diff(mask[:, 1:-1], axis=0))
    lines = [[(across[j], down[i]), (across[j + 1], down[i])] for i, j in ends]
    if cell_width < 0.8:
        veil = np.ones((*inside.shape, 4))
        veil[..., 3] = 0.6 * ~inside
        ax.pcolorfast(across[[0, -1]], down[[0, -1]], veil, zorder=1.5)
        # Only the two ends of each row get a side, or the sides would hide what they enclose.
        rows = sides[:, 0]
        sides = sides[(np.diff(rows, prepend=-1) > 0) | (np.diff(rows, append=len(down)) > 0)]
    lines += [[(across[j], down[i]), (across[j], down[i + 1])] for i, j in sides]
    weight = float(np.clip(0.4 * cell_width, 0.4, 0.9))
    return ax.add_collection(
        LineCollection(lines, colors="black", linewidths=weight), autolim=False
    )


def _name_regions(ax: Axes, areas: dict[str, Array], row_height: float) -> None:
    sizes = np.array([len(rows) for rows in areas.values()])
    ends = np.cumsum(sizes) - 0.5
    names = [n if size * row_height > 5 else "" for n, size in zip(areas, sizes)]
    longest = max((len(text.get_text()) for text in ax.get_yticklabels()), default=0)
    ax.yaxis.remove_overlapping_locs = False
    ax.set_yticks(ends - sizes / 2, names, minor=True, fontsize=8, color="#555555")
    ax.tick_params(axis="y", which="minor", length=0, pad=4 + (6 + 4.2 * longest) * bool(longest))
    rules = [[(-0.012, end), (1, end)] for end in ends[:-1]]
    style: dict[str, Any] = {"colors": "#777777", "linewidths": 0.4, "clip_on": False}
    ax.add_collection(LineCollection(rules, transform=ax.get_yaxis_transform(), **style), False)
