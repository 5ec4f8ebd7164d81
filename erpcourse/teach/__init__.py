"""Plots, sliders and exercise checks for the lessons."""

from ..plot.panels import heatmap, histogram, rates, scalp, waves
from ..plot.results import plot_neighbors
from ..plot.style import color, figure
from .checking import check
from .evidence import claims
from .practice import recordings
from .text import quote, say, show, table
from .widgets import Slider, sliders

__all__ = [
    "Slider",
    "check",
    "claims",
    "color",
    "figure",
    "heatmap",
    "histogram",
    "plot_neighbors",
    "quote",
    "rates",
    "recordings",
    "say",
    "scalp",
    "show",
    "sliders",
    "table",
    "waves",
]
