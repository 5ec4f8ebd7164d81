"""Participants' values, one dot each."""

from __future__ import annotations

import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .._checks import Array
from .bands import Cells
from .notes import wrap
from .style import FAINT, INK, look, plain

ASIDE = 0.14  # how far a mean stands from the middle of its column


def dots(ax: Axes, place: float, values: Array, colour: str) -> Array:
    """Draw one column of participants, spread sideways in their order; return their points."""
    x = place - 0.12 + 0.2 * ((np.arange(len(values)) * 0.618) % 1 - 0.5)
    ax.plot(x, values, "o", color=colour, ms=3, mew=0, alpha=0.7)
    return np.column_stack([x, values])


def estimate(ax: Axes, place: float, mean: float, ends: Array | None, colour: str) -> None:
    """Draw a mean and its interval beside a column of `dots`."""
    if ends is not None:
        ax.vlines(place + ASIDE, ends[0], ends[1], color=INK, lw=1.4, zorder=3)
    ax.plot(place + ASIDE, mean, "_", color=colour, ms=13, mew=2.4, zorder=2.5)


def name_columns(ax: Axes, names: list[str], ylabel: str, negative_up: bool) -> None:
    """Label the columns of `dots`."""
    room = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi / len(names)
    if room < 0.6 and len(names) > 2:
        labels = [plain(wrap(name, 1.8, 8, 2)) for name in names]
        ax.set_xticks(range(len(names)), labels, rotation=40, ha="right", rotation_mode="anchor")
    else:
        parts = [
            re.sub("( −) " if " − " in name else "(/|,(?= )) ?", "\\1\n", name) for name in names
        ]
        ax.set_xticks(range(len(names)), [plain(wrap(name, room, 8, 4)) for name in parts])
    ax.tick_params(axis="x", labelsize=8)
    ax.set(xlim=(-0.5, len(names) - 0.5), ylabel=plain(ylabel))
    ax.yaxis.set_inverted(negative_up)


def draw_values(ax: Axes, cells: Cells, ylabel: str, *, negative_up: bool = False) -> None:
    """Draw each cell's participants, joined where they are the same, and its mean and interval."""
    means, reach = cells.means(), cells.half_widths()
    colours = {name: look(name, i)[0] for i, name in enumerate(cells.samples)}
    order = [name for names in cells.by_group() for name in names]
    for names in cells.by_group():
        points = [dots(ax, order.index(n), cells.samples[n], colours[n]) for n in names]
        joins = list(np.stack(points, axis=1))
        ax.add_collection(LineCollection(joins, color=FAINT, lw=0.4, alpha=0.7, zorder=1))
    for place, name in enumerate(order):
        ends = means[name] + reach[name] * np.array([-1, 1]) if name in reach else None
        estimate(ax, place, float(means[name]), ends, colours[name])
    name_columns(ax, order, ylabel, negative_up)


def verdict(p: str, warnings: tuple[str, ...]) -> str:
    """Return a p value as a title gives it, with a pointer to any caution."""
    return f"nominal {p} (see the caution)" if warnings else p
