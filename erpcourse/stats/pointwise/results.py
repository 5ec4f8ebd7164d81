"""What the corrections return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import Array, safe_frame
from ..._format import Report, counted, decimal
from ..._plottable import Plottable
from ..cautions import doubted
from . import report
from .effect import Effect, borrowed, extent, long_table, methods_text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Cluster:
    """Connected points beyond the threshold.

    Attributes
    ----------
    mass : float
        The sum of their statistics, signed for t.
    pvalue : float
        Corrected for the whole search.
    mask : array of bool
        Which points they are. Its edges are not an estimate of where an effect begins or ends.
    """

    mass: float
    pvalue: float
    _labels: Array = field(repr=False)  # shared: a mask each would need clusters × points
    _number: int = field(repr=False)

    @property
    def mask(self) -> Array:
        return self._labels == self._number


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Plottable):
    """An effect after correction for multiple comparisons.

    Attributes that a method does not have are None.

    Attributes
    ----------
    significant : array of bool, channel [× frequency] × time
        Where the corrected p value is at most `alpha`.
    pvalue : array
        Corrected p values. For clusters, that of the cluster to which a point belongs, or 1.
    clusters : tuple of Cluster
        Every cluster, significant or not, largest first.
    score : array
        For `tfce`, the enhanced map, signed for t.
    critical_p : float
        The uncorrected p value that a point must reach.
    threshold : float
        What `|t|`, t, −t (for "less") or F must exceed: to be significant, or to join a cluster.
    null : array
        The largest statistic, absolute mass or TFCE score of each rearrangement. For
        `cluster_depth` it is rearrangement × (head, tail) × depth.
    n_permutations : int
        The number of rearrangements used.
    enumerated : bool
        Whether those were all that exist, so that p has no Monte Carlo error.
    exact : bool
        Whether the design allows an exact test. If not, residuals were rearranged.
    neighbors : array of bool, channel × channel
        The channels that clusters could join.
    warnings : tuple of str
        Why the p values may be too small, or cannot reach `alpha`; empty if no reason was found.
    effect, method, alpha, statistic, times, channels, freqs
        What was corrected, and how.
    """

    _plotter = "results.plot_result"

    effect: Effect
    method: str
    alpha: float
    significant: Array
    procedure: str
    pvalue: Array | None = None
    clusters: tuple[Cluster, ...] = ()
    critical_p: float | None = None
    threshold: float | None = None
    null: Array | None = None
    enumerated: bool | None = None
    neighbors: Array | None = None
    score: Array | None = None
    warnings: tuple[str, ...] = ()
    seed: str = ""  # as a report words it
    findings: str = ""  # results sentences, where the usual ones do not fit

    statistic = borrowed("effect", "statistic")
    times = borrowed("effect", "times")
    channels = borrowed("effect", "channels")
    freqs = borrowed("effect", "freqs")

    @property
    def n_permutations(self) -> int | None:
        return None if self.null is None else len(self.null)

    @property
    def exact(self) -> bool | None:
        return None if self.null is None else self.effect.model.exact

    @property
    def _clustered(self) -> bool:
        return self.method == "Cluster mass"

    def cluster_table(self) -> pd.DataFrame:
        """Return one row for each cluster. Its extent describes the sample and is not tested."""
        import pandas as pd

        if not self._clustered:
            raise ValueError(f"{self.method} forms no clusters. Use to_frame(), or cluster_mass.")
        columns = ["cluster", "mass", "pvalue", "significant", "n_points", "tmin", "tmax"]
        columns += ["peak_statistic", "peak_time", "peak_channel", "channels"]
        columns += [] if self.freqs is None else ["fmin", "fmax"]
        rows = []
        for number, cluster in enumerate(self.clusters, 1):
            where = np.unravel_index(np.flatnonzero(cluster.mask), self.statistic.shape)
            values, times = self.statistic[where], self.times[where[-1]]
            peak = np.abs(values).argmax()
            names = ", ".join(self.channels[i] for i in np.unique(where[0]))
            row: list[Any] = [number, cluster.mass, cluster.pvalue, cluster.pvalue <= self.alpha]
            row += [len(values), times.min(), times.max(), values[peak], times[peak]]
            row += [self.channels[where[0][peak]], names]
            if self.freqs is not None:
                row += [self.freqs[where[1].min()], self.freqs[where[1].max()]]
            rows.append(row)
        return safe_frame(pd.DataFrame(rows, columns=columns))

    def to_frame(self) -> pd.DataFrame:
        """Return a table with one row for each point. Clusters count from 1; 0 is outside."""
        maps = {"statistic": self.statistic, "uncorrected_pvalue": self.effect.pvalue}
        maps |= {"score": self.score, "pvalue": self.pvalue, "significant": self.significant}
        if self._clustered:
            outside = np.zeros(self.statistic.shape, int)
            maps["cluster"] = self.clusters[0]._labels + 1 if self.clusters else outside
        return long_table(self.effect, maps)

    def _draws(self) -> str:
        """Say how many rearrangements there were, with a gap for what they were."""
        count = f"{self.n_permutations:,}"
        return f"all {count} {{}}" if self.enumerated else f"{count} random {{}} ({self.seed})"

    def report(self) -> Report:
        """Return a methods and results paragraph."""
        effect, parametric, word = self.effect, self.null is None, report.significant(self.warnings)
        text = [methods_text(effect, parametric), self.procedure]
        if not parametric:
            in_doubt, enumerated = doubted(self.warnings), bool(self.enumerated)
            text.append(report.rearranging(effect, self._draws(), in_doubt, enumerated))
        if self.findings:
            text.append(self.findings)
        elif self._clustered:
            masses = [(cluster.mass, cluster.pvalue) for cluster in self.clusters]
            text.append(report.cluster_findings(masses, self.alpha, word))
        else:
            text.append(
                report.point_findings(effect, self.significant, self.pvalue, parametric, word)
            )
        return Report(" ".join([*text, *self.warnings]))

    def __repr__(self) -> str:
        lines = [f"{self.method}: {self.effect.label}", extent(self.effect)]
        if self.null is not None:
            kind = ": exact" if self.enumerated else ": exact up to Monte Carlo error"
            kind *= not doubted(self.warnings)
            kind = kind if self.exact else ": approximate, on residuals"
            lines.append(self._draws().format("permutations") + kind)
        if self.critical_p is not None:
            lines.append(f"critical p = {decimal(self.critical_p)}")
        level = f"{report.significant(self.warnings)} at α = {decimal(self.alpha)}"
        if self._clustered:
            found = sum(cluster.pvalue <= self.alpha for cluster in self.clusters)
            lines.append(f"{found} of {counted(len(self.clusters), 'cluster')} {level}")
            shown = self.clusters[: min(found, report.MOST_LISTED) or 1]
            lines += [f"  {report.cluster_text((c.mass, c.pvalue))}" for c in shown]
        else:
            tested = counted(np.sum(~self.effect.flat), "point")
            lines.append(f"{self.significant.sum():,} of {tested} {level}")
        return "\n  ".join([*lines, *self.warnings])
