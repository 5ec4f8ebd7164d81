"""The figure of published results against ours."""

import pandas as pd
from matplotlib.figure import Figure

from ..plot.style import FAINT, figure, heading

VERDICTS = {
    "reproduced": ("#0072B2", "o"),
    "same pattern": ("#E69F00", "s"),
    "calibrated": ("#222222", "*"),
    "differs": ("#CC3311", "X"),
}


def plot_replication(table: pd.DataFrame) -> Figure:
    """Draw the numbers of a replication table that lie between 0 and 1, a panel per paper."""
    fig, axes = figure(3, rows=2, height=5.2)
    numbers = table[table["published"].between(0, 1) & table["ours"].between(-0.05, 1.05)]
    for ax, paper in zip(axes.flat, table["paper"].unique()):
        ax.axline((0, 0), slope=1, color=FAINT, lw=1, zorder=0)
        for verdict, (colour, marker) in VERDICTS.items():
            rows = numbers[(numbers["paper"] == paper) & (numbers["verdict"] == verdict)]
            ax.vlines(rows["published"], rows["low"], rows["high"], color=colour, lw=0.8)
            size = 9 if verdict == "calibrated" else 4.5
            style = {"color": colour, "ms": size, "mew": 0, "alpha": 0.8, "label": verdict}
            ax.plot(rows["published"], rows["ours"], marker, **style)
        ax.set(xlim=(-0.05, 1.05), ylim=(-0.05, 1.05), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        ax.set(xlabel="Published", ylabel="Ours")
        heading(ax, paper.title())
    key = axes.flat[-1]
    key.axis("off")
    key.legend(*axes.flat[0].get_legend_handles_labels(), loc="center", frameon=False)
    return fig
