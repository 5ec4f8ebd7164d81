"""The parts that the replication pages share."""

import pandas as pd
from matplotlib.figure import Figure

from ..plot.style import FAINT, figure, heading
from ..studies import errata, replication_table
from ..studies.findings import by_kind, main_claims
from . import text

VERDICTS = {
    "reproduced": ("#0072B2", "o"),
    "same pattern": ("#E69F00", "s"),
    "differs": ("#CC3311", "X"),
    "inconclusive": ("#888888", "D"),
    "not testable": ("#AA4499", "^"),
    "calibrated": ("#222222", "*"),
}


def show_main_claims(paper: str) -> None:
    """Show a paper's main claims in words, and whether they held."""
    names = ["Main claim", "In our simulations", "Rows behind it"]
    text.table(main_claims(paper).set_axis(names, axis=1))


def show_counts() -> None:
    """Show how many numbers, and how many orderings, of each paper have each verdict."""
    for kind, rows in by_kind(replication_table()).items():
        papers = rows["paper"].str.title()
        counts = pd.crosstab(rows["verdict"], papers, margins=True)
        order = [name for name in [*VERDICTS, "All"] if name in counts.index]
        shown = counts.loc[order, [*papers.unique(), "All"]]
        text.table(shown.rename_axis(index=kind.title(), columns=None))


def show_errata(paper: str) -> None:
    """List the errors that we found in a paper's text."""
    text.say("\n".join(f"- {line}" for line in errata(paper)))


def plot_replication(table: pd.DataFrame) -> Figure:
    """Draw the numbers of a replication table that lie between 0 and 1, a panel per paper."""
    fig, axes = figure(2, rows=3, height=9)
    numbers = table[table["published"].between(0, 1) & table["ours"].between(-0.05, 1.05)]
    panels = [*numbers.groupby("paper", sort=False), ("all together", numbers)]
    for ax, (paper, points) in zip(axes.flat, panels):
        ax.axline((0, 0), slope=1, color=FAINT, lw=1, zorder=0)
        for verdict, (colour, marker) in VERDICTS.items():
            rows = points[points["verdict"] == verdict]
            if rows.empty:
                continue
            ax.vlines(rows["published"], rows["low"], rows["high"], color=colour, lw=0.8)
            size = 11 if verdict == "calibrated" else 6
            style = {"color": colour, "ms": size, "mew": 0, "alpha": 0.8, "label": verdict}
            ax.plot(rows["published"], rows["ours"], marker, **style)
        ax.set(xlim=(-0.05, 1.05), ylim=(-0.05, 1.05), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        ax.set(xlabel="Published", ylabel="Ours")
        heading(ax, str(paper).capitalize())
        ax.legend(loc="upper left", fontsize=9, handletextpad=0.2, labelspacing=0.2)
    return fig
