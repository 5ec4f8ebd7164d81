"""Fit a figure to a phone: no panel too wide, no title too long, and cuts between the panels."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

WIDEST = 5.0  # inches of figure whose 9 pt labels can be read across a phone
TILE = 4.0  # narrow panels share a tile up to this width
SLIVER = 1.1  # anything narrower, such as a colour bar, stays with the panel on its left


def _shares(fig: Figure) -> dict[Any, float]:
    """Return the share of the figure's width that each panel's columns take."""
    shares = {}
    for ax in fig.axes:
        if (place := ax.get_subplotspec()) is not None:
            top = place.get_topmost_subplotspec()
            ratios: Any = top.get_gridspec().get_width_ratios()
            shares[ax] = sum(ratios[i] for i in top.colspan) / sum(ratios)
    return shares


def narrow(fig: Figure) -> None:
    """Shrink a figure's width, but not its text, until every panel suits a phone."""
    widest = max(_shares(fig).values(), default=1)
    fig.set_figwidth(min(fig.get_figwidth(), WIDEST / widest))


def _wrap(text: Any, inches: float, undo: ExitStack) -> None:
    original = text.get_text()
    if "$" in original.replace(r"\$", "") or len(original) * text.get_size() < 72 * inches:
        return
    width = text.get_window_extent().width / text.figure.dpi
    if width > inches:
        room = max(8, int(0.97 * max(map(len, original.splitlines())) * inches / width))
        bound = re.sub(r" (?=[=<≤]|µV|ms\b)|(?<=[=<≤]) ", "\xa0", original)  # as in "p = .03"
        lines = [bound] if text in text.figure.texts else bound.splitlines()
        text.set_text("\n".join(textwrap.fill(x, room, break_long_words=False) for x in lines))
        undo.callback(text.set_text, original)


def _stand_alone(ax: Any, axis: Any, side: str, undo: ExitStack) -> None:
    """Repeat the labels of an axis that is shared with a panel which a phone shows elsewhere."""
    shared = getattr(ax, f"get_shared_{axis.axis_name}_axes")().get_siblings(ax)
    if len(shared) == 1 or any(
        other.bbox.bounds == ax.bbox.bounds for other in shared if other is not ax
    ):
        return
    if not axis.majorTicks[0].label1.get_visible():
        axis.set_tick_params(**{side: True})
        undo.callback(axis.set_tick_params, **{side: False})
    if not axis.label.get_text():
        labels = (getattr(other, f"get_{axis.axis_name}label")() for other in shared)
        axis.label.set_text(next(filter(None, labels), ""))
        undo.callback(axis.label.set_text, "")


@contextmanager
def fitted(fig: Figure) -> Iterator[None]:
    """Adapt a figure to the page, and then hand it back as its author made it."""
    with ExitStack() as undo:
        undo.callback(fig.set_figwidth, fig.get_figwidth())
        narrow(fig)
        width = fig.get_figwidth()
        for ax, share in _shares(fig).items():
            margin = 0.75 if ax.axison else 0.1
            for title in (ax.title, ax._left_title):
                _wrap(title, share * width - margin, undo)
            if ax.axison and width > WIDEST:
                _stand_alone(ax, ax.xaxis, "labelbottom", undo)
                _stand_alone(ax, ax.yaxis, "labelleft", undo)
        for text in fig.texts:
            _wrap(text, width - 0.2, undo)
        yield


def _bands(boxes: list[Bbox], along: int) -> list[list[Bbox]]:
    """Group boxes into columns (0) or rows (1) with nothing across the gaps between them."""
    bands: list[list[Bbox]] = []
    for box in sorted(boxes, key=lambda box: box.min[along]):
        if bands and box.min[along] < Bbox.union(bands[-1]).max[along]:
            bands[-1].append(box)
        else:
            bands.append([box])
    return bands


def _pack(columns: list[list[Bbox]]) -> list[list[Bbox]]:
    packs = columns[:1]
    for column in columns[1:]:
        last = column is columns[-1] or column[0].height > 2 * column[0].width
        sliver = last and Bbox.union(column).width < SLIVER
        if sliver or Bbox.union(packs[-1] + column).width <= TILE:
            packs[-1] = packs[-1] + column
        else:
            packs.append(column)
    return packs


def _cut(boxes: list[Bbox], area: Bbox) -> list[Bbox]:
    """Cut an area into rows from the top, and the rows into columns, until the parts are narrow."""
    if area.width <= WIDEST + 0.01:
        return [area]
    along, bands = 1, _bands(boxes, 1)
    if len(bands) == 1:
        along, bands = 0, _pack(_bands(boxes, 0))
    if len(bands) < 2:
        return [area]
    # Cut just before each band: a title may reach beyond its panel, but only to the right.
    starts = [Bbox.union(band).min[along] - 0.03 for band in bands[1:]]
    edges, parts = [area.min[along], *starts, area.max[along]], []
    for band, *ends in zip(bands, edges, edges[1:]):
        corners = area.get_points().copy()
        corners[:, along] = ends
        parts.append(_cut(band, Bbox(corners)))
    return [tile for part in parts[:: -1 if along else 1] for tile in part]


def tiles(fig: Figure) -> list[Bbox | str]:
    """Return parts of a laid-out figure to show one under another, as fractions of the figure.

    A title or note across the whole figure would be too small as a picture, and comes as text.
    """
    if fig.get_figwidth() <= WIDEST:
        return []
    found: dict[Any, Any] = {ax: ax.get_tightbbox(for_layout_only=True) for ax in fig.axes}
    found |= {artist: artist.get_tightbbox() for artist in (*fig.texts, *fig.legends)}
    inches = fig.dpi_scale_trans.inverted()
    boxes = {artist: box.transformed(inches) for artist, box in found.items() if box and box.width}
    parts = _cut(list(boxes.values()), fig.bbox_inches.frozen())
    if all(part.width > WIDEST + 1 for part in parts):
        return []

    def shown(part: Bbox) -> Bbox | str:
        inside = [a for a, box in boxes.items() if part.contains(*box.get_points().mean(axis=0))]
        if inside and all(artist in fig.texts for artist in inside):
            return " ".join(text.get_text() for text in inside).replace(r"\$", "$")
        return part.transformed(fig.dpi_scale_trans - fig.transFigure)

    return [shown(part) for part in parts]
