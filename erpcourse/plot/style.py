"""The book's look: figure size, axes, and one colour and marker for each method."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from .pictures import bundle, encode  # noqa: F401

# Hues from the colour-blind-safe sets of Okabe and Ito and of Tol. Markers back them up.
_METHODS = {
    ("AGAT", "FuFA"): ("#0072B2", "o"),
    ("AGAGA", "AwIA"): ("#E69F00", "s"),
    ("Difference wave",): ("#D55E00", "^"),
    ("Fixed window", "Fixed ROI", "Mean amplitude"): ("#777777", "D"),
    ("Precision",): ("#009E73", "v"),
    ("Split half",): ("#AA4499", "P"),
    ("Per participant",): ("#663300", "X"),
    ("Uncorrected",): ("#222222", "X"),
    ("Bonferroni",): ("#999933", "s"),
    ("Max statistic", "Fmax"): ("#AA3377", "^"),
    ("Cluster mass",): ("#117733", "o"),
    ("Cluster mass (.01)",): ("#44AA99", "P"),
    ("STW",): ("#EE6677", "D"),
    ("STW (baseline)",): ("#882255", "v"),
    ("STW (sign flips)",): ("#332288", "<"),
    ("FDR (BH)", "FDR"): ("#56B4E9", "v"),
    ("FDR (BY)",): ("#004488", "<"),
    ("FDR (BKY)",): ("#DDAA33", ">"),
    ("Channel shuffle",): ("#EE7733", "s"),
    ("Sign flip",): ("#0099BB", "o"),
    ("TFCE",): ("#6644CC", "h"),
    ("Cluster depth",): ("#CC6600", "d"),
    ("Jackknife",): ("#225588", "p"),
    ("Peak",): ("#CC3311", "^"),
}
_LOOK = {name.casefold(): look for names, look in _METHODS.items() for name in names}
# For everything that is not a method: conditions, groups, settings.
_OTHERS = ["#332288", "#CC6677", "#44AA99", "#997700", "#6699CC", "#882255", "#555555", "#EE8866"]
INK, FAINT = "#222222", "#BBBBBB"
_EDITABLE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none"}


def look(name: object, position: int = 0) -> tuple[str, str]:
    """Return the colour and marker of a method, or else those of the `position`-th series."""
    return _LOOK.get(str(name).casefold(), (_OTHERS[position % 8], "os^Dv<>P"[position % 8]))


def color(name: str | int) -> str:
    """Return a method's colour, or for a number that of the n-th series that is not a method."""
    if isinstance(name, int | np.integer):
        return look("", int(name))[0]
    if name.casefold() not in _LOOK:
        valid = ", ".join(name for names in _METHODS for name in names)
        raise ValueError(f"No colour for {name!r}. Give a series number, or one of: {valid}.")
    return look(name)[0]


def plain(text: object) -> str:
    """Keep Matplotlib from reading a label as mathematics, or hiding it from the legend."""
    label = str(text).replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label


def heading(ax: Any, title: str) -> None:
    """Give a panel its title."""
    ax.set_title(plain(title), loc="left", fontsize=10, fontweight="bold", y=1)


class BookFigure(Figure):
    """A figure that a notebook shows exactly once, whether or not a cell ends with it."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        titles = [ax.get_title("left") or ax.get_ylabel() for ax in self.axes]
        return bundle(self, "; ".join(filter(None, [self.get_suptitle(), *titles])) or "Figure")

    def savefig(self, fname: Any, **options: Any) -> None:  # type: ignore[override]
        """Save as Matplotlib does, but with text that stays editable in PDF and SVG."""
        # PdfPages embeds its fonts later, under the global settings, which must then apply here.
        with plt.rc_context({} if hasattr(fname, "get_pagecount") else _EDITABLE):
            super().savefig(fname, **options)


def style_axes(ax: Any) -> None:
    """Give axes the book's style, without changing Matplotlib's global settings."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)
    ax.set_title("", y=1)  # a fixed place, which saves measuring the axes at every draw
    ax.set_prop_cycle(color=_OTHERS)


def figure(
    columns: int = 1, *, rows: int = 1, height: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """Start a figure of the book's width and style, as ``plt.subplots`` would.

    Parameters
    ----------
    columns, rows : int
        The grid of panels.
    height : float, optional
        Inches.
    **options
        Passed to ``plt.subplots``: ``sharey``, ``width_ratios`` and so on.
    """
    size = (7.6, height or 0.7 + 2.5 * rows)
    fig, axes = plt.subplots(
        rows, columns, figsize=size, layout="constrained", FigureClass=BookFigure, **options
    )
    for ax in np.ravel(axes):
        style_axes(ax)
    return fig, axes
