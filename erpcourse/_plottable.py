"""The one door from data and results to their plots, which live in `plot`."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Plottable:
    """Gives a class `.plot()` without making it import Matplotlib."""

    _plotter: ClassVar[str]  # "module.function" within erpcourse.plot

    def plot(self, *args: Any, **options: Any) -> Figure:
        """Draw this object and return the Matplotlib figure, with any `warnings` printed on it."""
        module, function = self._plotter.split(".")
        draw = getattr(importlib.import_module(f"erpcourse.plot.{module}"), function)
        fig = draw(self, *args, **options)
        importlib.import_module("erpcourse.plot.notes").finish(fig, getattr(self, "warnings", ()))
        return fig
