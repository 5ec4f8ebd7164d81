"""The library's figure and panels, under the names that lessons use."""

from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure

from ..plot import style
from ..plot.head import plot_neighbors, scalp
from ..plot.panels import histogram, rates, waves
from ..plot.raster import heatmap
from ..plot.style import color
from .fitting import narrow

__all__ = ["color", "figure", "heatmap", "histogram", "plot_neighbors", "rates", "scalp", "waves"]


def figure(
    columns: int = 1, *, rows: int = 1, height: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """Start a figure in the book's style, as ``plt.subplots`` would, with panels that suit a phone.

    `height` is in inches. Other options, such as ``sharey``, go to ``plt.subplots``.
    """
    fig, axes = style.figure(columns, rows=rows, height=height, **options)
    narrow(fig)
    return fig, axes
