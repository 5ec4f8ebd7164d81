"""The words on a result's figure: its cautions, its footnote, and labels that fit."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator
from matplotlib.transforms import ScaledTranslation

from .style import plain

CAUTION = "#A31515"
_LETTER = 0.56  # the average width of a letter, as a share of the font size


def wrap(text: str, inches: float, size: float, most: int | None = None) -> str:
    """Break text into lines of this width, at a font size. Beyond `most`, the middle is cut."""
    wrapper = textwrap.TextWrapper(max(8, int(72 * inches / (_LETTER * size))))
    wrapper.break_on_hyphens = False
    glued = re.sub(r"(?<=\b\w) ([=<]) ", "\0\\1\0", text)  # "p = .03" stays on one line
    lines = [line for part in glued.split("\n") for line in wrapper.wrap(part)]
    if most is not None and len(lines) > most:
        lines = [*lines[: most - 1], "…" + " ".join(text.split())[1 - wrapper.width :]]
    return "\n".join(lines).replace("\0", " ")


def _block(fig: Figure, text: str, size: float) -> str:
    """Wrap text to the figure's width, and make the figure taller by its height."""
    text = wrap(text, fig.get_figwidth() - 0.15, size)
    fig.set_figheight(fig.get_figheight() + 1.25 * size / 72 * (text.count("\n") + 1) + 0.08)
    return plain(text)


def footnote(fig: Figure, *sentences: str) -> None:
    """Say below the panels what their marks mean."""
    if text := " ".join(filter(None, sentences)):
        fig.supxlabel(_block(fig, text, 8), x=0.01, ha="left", fontsize=8, color="#444444")


def legend_below(ax: Axes) -> None:
    """Put the legend under the panel, where it hides no data."""
    handles, labels = ax.get_legend_handles_labels()
    fig: Any = ax.figure
    room = ax.bbox.width / fig.dpi
    columns = int(np.clip(room / (0.5 + max(map(len, labels)) * _LETTER / 9), 1, len(labels)))
    under = ax.transAxes + ScaledTranslation(0, -0.45, fig.dpi_scale_trans)
    place: dict[str, Any] = {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": under,
    }
    style: dict[str, Any] = {"fontsize": 8, "frameon": False, "borderpad": 0, "columnspacing": 1.2}
    legend = ax.legend(handles, labels, ncols=columns, **place, **style)
    for text in legend.get_texts():
        _fit(text, room - 0.4)
    lines = sum(text.get_text().count("\n") + 1 for text in legend.get_texts())
    fig.set_figheight(fig.get_figheight() + 0.12 * -(-lines // columns))


def finish(fig: Figure, warnings: Sequence[str]) -> None:
    """Print each warning above the panels, and break labels that are too long for theirs."""
    for ax in fig.axes:
        place = ax.get_subplotspec()
        box = place.get_position(fig) if place else ax.get_position()
        wide, high = box.size * fig.get_size_inches()
        for title in ax.get_children():
            if isinstance(title, Text) and title.get_text() == ax.get_title("left") != "":
                _fit(title, wide + 0.15)
        if (
            wide < 4
            and ax.get_xlabel() == "Time (ms)"
            and type(ticks := ax.xaxis.get_major_locator()) is AutoLocator
        ):
            ticks.set_params(nbins=6)  # or −200 runs into −100
        _fit(ax.xaxis.label, max(wide, 1.5))
        _fit(ax.yaxis.label, max(high, 1.5))
        for entry in legend.get_texts() if (legend := ax.get_legend()) else ():
            _fit(entry, wide)
    if warnings:
        text = _block(fig, "\n".join(f"Caution: {warning}" for warning in warnings), 9)
        text = "\n".join(filter(None, [fig.get_suptitle(), text]))
        fig.suptitle(text, x=0.01, ha="left", fontsize=9, fontweight="normal", color=CAUTION)


def _fit(label: Text, inches: float) -> None:
    text = label.get_text().replace(r"\$", "$")
    label.set_text(
        "\n".join(map(plain, wrap(text, inches, float(label.get_fontsize()), 3).split("\n")))
    )
