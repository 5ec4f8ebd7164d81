from ._drawing import color, figure, heatmap, histogram, plot_neighbors, rates, scalp, waves
from .checking import check
from .evidence import claims
from .practice import recordings
from .predicting import predict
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
    "predict",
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
