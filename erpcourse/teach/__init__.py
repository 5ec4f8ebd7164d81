"""Plots, sliders and exercise checks for the lessons."""

from .checking import check
from .evidence import claims
from .plots import heatmap, histogram, rates, scalp, waves
from .practice import recordings
from .results import plot_neighbors
from .style import color, figure, show
from .text import quote, say, table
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
