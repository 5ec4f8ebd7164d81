"""Pictures of a permutation test's null distribution."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from .._checks import Array
from ..stats.topography.gfp import runs
from .notes import footnote, legend_below
from .panels import histogram
from .style import INK, figure, heading

if TYPE_CHECKING:
    from ..stats.pointwise.results import Result


def plot_null(result: Result | None) -> Figure:
    """Draw the largest value of each rearrangement, and the observed one."""
    if result is None or result.null is None:
        raise ValueError("Only a permutation test, such as erp.cluster_mass, has a null to draw.")
    title = f"{result.method}: {len(result.null):,} permutations"
    if result.method == "Cluster depth":
        return _by_depth(result, result.null, title)
    observed, threshold = None, result.threshold
    name = f"Largest {result.effect.kind}"
    if result.method == "Cluster mass":
        name, threshold = "Largest cluster mass", None
        observed = max((abs(cluster.mass) for cluster in result.clusters), default=0.0)
    elif result.score is not None:
        name, observed = "Largest TFCE score", float(np.abs(result.score).max())
    elif result.method in ("Max statistic", "Fmax"):
        observed = float(result.effect.model.evidence.max())
    fig, ax = figure()
    null = result.null[np.isfinite(result.null)]
    histogram(ax, null, xlabel=name, observed=observed, threshold=threshold, title=title)
    return fig


def _strongest_cluster(result: Result) -> Array:
    """Return the evidence along the run of samples that holds the strongest marked point."""
    evidence, marked = result.effect.model.evidence, result.significant
    peak = np.unravel_index(np.where(marked | ~marked.any(), evidence, 0).argmax(), marked.shape)
    row, signs = evidence[peak[:-1]], np.sign(result.statistic[peak[:-1]])
    inside = (row > result.threshold) & (signs == signs[peak[-1]])
    return next(
        (row[start:stop] for start, stop in runs(inside) if start <= peak[-1] < stop), row[:0]
    )


def _by_depth(result: Result, null: Array, title: str) -> Figure:
    """Draw a null of rearrangement × (head, tail) × depth."""
    fig, axes = figure(2, sharey=True)
    cluster, depths = _strongest_cluster(result), np.arange(1, null.shape[2] + 1)
    ends = zip(axes, ("start", "end"), null.swapaxes(0, 1), (cluster, cluster[::-1]))
    for ax, end, values, observed in ends:
        ax.fill_between(depths, values.max(axis=0), color="#9DB4CC", lw=0, label="Permutations")
        usual = np.quantile(values, 0.95, axis=0, method="higher")
        ax.plot(depths, usual, color=INK, ls="--", lw=1, label="95th percentile")
        if observed.size:
            own = np.arange(1, observed.size + 1)
            ax.plot(own, observed, ".-", color="#CC3311", ms=3, label="Strongest observed cluster")
        ax.set(xlabel=f"Samples from the {end}")
    axes[0].set_ylabel(f"Largest {result.effect.kind} at this depth")
    heading(axes[0], title)
    legend_below(axes[0])
    footnote(
        fig,
        "Depth is counted from each end of a cluster. Zero means that no cluster was that long. "
        "The percentile is not the test's threshold, which also allows for the number of depths.",
    )
    return fig
