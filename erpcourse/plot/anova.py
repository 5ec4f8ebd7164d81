"""The picture of an ANOVA on mean amplitudes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from .._format import p_text
from .bands import Cells, quantity
from .notes import footnote
from .style import figure, heading
from .values import draw_values, verdict

if TYPE_CHECKING:
    from ..stats.pointwise.anova import MeanAmplitudeAnova


def plot_means(test: MeanAmplitudeAnova, *, negative_up: bool = False) -> Figure:
    """Draw each participant's value in each cell of the effect, and the means with intervals."""
    effect = test._effect
    cells = Cells(effect.samples, effect.sample_groups, effect.weights).at((0, 0))
    name, unit = quantity(test._region)
    fig, ax = figure(height=3.6)
    draw_values(ax, cells, f"Mean {name.lower()} ({unit})", negative_up=negative_up)
    title = f"{test.label[:1].upper()}{test.label[1:]}"
    heading(ax, f"{title}: {verdict(p_text(test.pvalue), test.warnings)}")
    footnote(fig, f"Dots: participants. Bars: means and {cells.interval()}.")
    return fig
