"""The figure and the tables of the validity page."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from ..plot.style import INK, figure
from ..studies import stored

CELL = ["equal_var", "design", "noise", "test"]
MOST, TOO_MANY, ENOUGH_WARNED = 0.065, 0.075, 0.9
RECOMMENDED = [
    "Fixed window",
    "Check, then select",
    "Max statistic",
    "Cluster mass",
    "TFCE",
    "Cluster depth",
    "STW (sign flips)",
    "TCT (sign flips)",
    "TANOVA",
    "Latency",
]
OTHERS = ["Bonferroni", "FDR", "AGAT", "AGAGA", "Precision", "STW", "TCT (shuffle)"]


def cells() -> pd.DataFrame:
    """Return a row for each cell, with its ``rate``, and the share that was ``warned``."""
    table = stored("validity.nulls")
    rates, warned = (table[table["measure"] == name] for name in ("false positives", "warned"))
    rates = rates[[*CELL, "n"]].assign(rate=rates["estimate"], warned=warned["estimate"].to_numpy())
    pools = rates.groupby("design")["equal_var"].transform("nunique") > 1
    silent = ~rates["design"].eq("power less baseline")
    silent &= ~(rates["design"].eq("power, paired") & rates["noise"].eq("unequal trials"))
    rates["recommended"] = rates["test"].isin(RECOMMENDED) & ~(pools & rates["equal_var"]) & silent
    return rates.reset_index(drop=True)


def harmless(table: pd.DataFrame) -> pd.DataFrame:
    """Return the cells of equal noise in which the test is valid, and so should not warn."""
    invalid = table["test"].isin(["STW", "TCT (shuffle)"]) | table["design"].eq(
        "power less baseline"
    )
    invalid |= table["test"].eq("AGAGA") & table["design"].eq("two groups")  # they differ in size
    return table[table["noise"].eq("equal noise") & ~invalid]


def unseen(table: pd.DataFrame) -> pd.DataFrame:
    """Return the cells that have too many false positives, and too few warnings."""
    return table[(table["rate"] > TOO_MANY) & (table["warned"] < ENOUGH_WARNED)]


def plot_validity(table: pd.DataFrame) -> Figure:
    """Draw every cell: its rate in per cent, and a colour for whether that is safe or remarked."""
    parts = [table[table["equal_var"] == pooled] for pooled in (True, False)]
    heights = [len(part.groupby(["design", "noise"])) + part["design"].nunique() for part in parts]
    fig, axes = figure(rows=2, height=0.17 * sum(heights) + 3.4, height_ratios=heights)
    for ax, part, title in zip(axes, parts, ["With the defaults", "With equal_var=False"]):
        _draw(ax, part)
        ax.set_xlabel(f"{title}: false positives (%)", weight="bold", size=10)
        ax.xaxis.set_label_position("top")
    return fig


def _draw(ax: Axes, part: pd.DataFrame) -> None:
    noises = part.groupby("design", sort=False)["noise"].unique()
    rows = [(design, noise) for design in noises.index for noise in ["", *noises[design]]]
    tests = [name for name in RECOMMENDED + OTHERS if name in set(part["test"])]
    wide = part.pivot(index=["design", "noise"], columns="test").reindex(rows)
    rate, warned = (wide[name][tests].to_numpy(float) for name in ("rate", "warned"))
    state = np.select([rate <= TOO_MANY, warned >= ENOUGH_WARNED, rate > 0], [0, 1, 2], np.nan)
    colors = ListedColormap(["#DCE9F5", "#F5CF7A", "#B2182B"])
    ax.pcolormesh(state, cmap=colors, norm=BoundaryNorm(np.arange(4) - 0.5, 3), ec="white", lw=0.5)
    for row, column in np.argwhere(~np.isnan(rate)):
        color = "white" if state[row, column] == 2 else INK
        text = f"{100 * rate[row, column]:.0f}"
        style = {"size": 8 if len(text) < 3 else 6, "color": color}
        ax.text(column + 0.5, row + 0.55, text, style, ha="center", va="center")
    ax.set_xticks(np.arange(len(tests)) + 0.5, tests, rotation=90)
    ax.set_yticks(np.arange(len(rows)) + 0.5, [noise or name.capitalize() for name, noise in rows])
    for label, (_, noise) in zip(ax.get_yticklabels(), rows):
        label.set_fontweight("normal" if noise else "bold")
    ax.invert_yaxis()
    ax.tick_params(length=0, labelsize=8, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
