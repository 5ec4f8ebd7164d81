"""The picture of a planned study's power."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .notes import legend_below
from .panels import rates
from .style import figure


def plot_plan(plan: Any, *, power: float | None = None) -> Figure:
    """Draw power and the false positive rate against sample size, with the target `power`."""
    power = plan._target if power is None else power
    table = plan.to_frame()
    sizes = np.unique(table["n_participants"])
    style: dict[str, Any] = {"x": "place", "by": "method", "legend": False}
    style["xlabel"] = "Participants" if plan.paired else "Participants in each group"
    if len(sizes) == 1:
        style |= {"x": "method", "xlabel": f"{style['xlabel']}: {sizes[0]}"}
    else:  # side by side, so that no method's interval hides another's
        order = table["method"].factorize()[0]
        gap = min(np.ptp(sizes) / 60, np.diff(sizes).min() / 8)
        table["place"] = table["n_participants"] + gap * (order - order.max() / 2)
    found, null = (table[table["measure"] == name] for name in ("power", "false positive rate"))
    fig, (left, right) = figure(2, height=3.5, width_ratios=[3, 2])
    rates(
        left, found, ylabel="Power", alpha=power, ylim=(0, 1.03), title="With the effect", **style
    )
    top = max(4 * plan.alpha, 1.1 * null["high"].max())
    rates(right, null, alpha=plan.alpha, ylim=(0, top), title="Without it", **style)
    if len(sizes) > 1:
        legend_below(left)
        for ax in (left, right):
            ax.set_xticks(sizes[:: len(sizes) // 8 + 1])
    return fig
