"""What the tests and the corrections return."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from ..._checks import Array, safe_frame
from ..._format import Report
from ..._plottable import Plottable
from ..permutation.rearrangements import Rearrangements
from . import report

if TYPE_CHECKING:
    import pandas as pd

    from ...erps import ERPs
    from ..cautions import Caution
    from .models import Model


def _borrowed(owner: str, name: str) -> Any:
    """Make a read-only attribute that is looked up on another attribute."""
    return property(lambda self: getattr(getattr(self, owner), name))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Effect(Plottable):
    """A t or F test at every channel and time, not yet corrected for multiple comparisons.

    Attributes
    ----------
    statistic, pvalue : array, channel [× frequency] × time
        t or F, and its uncorrected parametric p value.
    df : int or pair of int
        Degrees of freedom. For F, those of the effect and of the error. For Welch's t, a map.
    kind, alternative, label : str
        "t" or "F"; the alternative hypothesis; the name of the effect.
    flat : array of bool
        Points without variance. Their statistic is 0, their p is 1, and no correction counts them.
    estimate : array or None
        The mean or mean difference that a t test tests.
    epsilon : array or None
        The Greenhouse-Geisser ε, if `pvalue` is corrected with it. `df` is not.
    warnings : tuple of str
        Why `pvalue` may be too small; empty if no reason was found.
    waves : dict of array
        The grand average of each cell that is compared.
    erps, conditions, groups, times, channels, freqs
        The data that were tested, and their labels.
    """

    _plotter = "results.plot_effect"

    model: Model
    erps: ERPs
    label: str
    test: str
    waves: dict[str, Array]
    conditions: tuple[str, ...]
    groups: tuple[str, ...] = ()
    estimate: Array | None = None
    epsilon: Array | None = None
    shuffled: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()

    statistic = _borrowed("model", "statistic")
    df = _borrowed("model", "df")
    kind = _borrowed("model", "kind")
    alternative = _borrowed("model", "alternative")
    flat = _borrowed("model", "flat")
    times = _borrowed("erps", "times")
    channels = _borrowed("erps", "channels")
    freqs = _borrowed("erps", "freqs")

    @cached_property
    def pvalue(self) -> Array:
        if self.epsilon is None:
            return self.model.pvalue
        return special.fdtrc(self.df[0] * self.epsilon, self.df[1] * self.epsilon, self.statistic)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(caution.sentence() for caution in self.cautions if caution.parametric)

    def report(self) -> Report:
        """Return a paragraph about the test and its uncorrected results."""
        return Report(report.uncorrected(self))

    def to_frame(self) -> pd.DataFrame:
        """Return a table with one row for each point."""
        maps = {"estimate": self.estimate, "statistic": self.statistic, "pvalue": self.pvalue}
        df = self.df if isinstance(self.df, np.ndarray) else None
        return _long_table(self, {**maps, "df": df, "epsilon": self.epsilon})

    def __repr__(self) -> str:
        lines = [f"Effect: {self.label}", self.test, f"{report.extent(self)}, uncorrected"]
        return "\n  ".join([*lines, *self.warnings])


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
    critical_p : float
        The uncorrected p value that a point must reach.
    threshold : float
        What `|t|`, t, −t (for "less") or F must exceed: to be significant, or to join a cluster.
    null : array
        The largest statistic or absolute mass of each rearrangement.
    n_permutations : int
        The number of rearrangements used.
    enumerated : bool
        Whether those were all that exist, so that p has no Monte Carlo error.
    exact : bool
        Whether the design allows an exact test. If not, residuals were permuted.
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

    statistic = _borrowed("effect", "statistic")
    times = _borrowed("effect", "times")
    channels = _borrowed("effect", "channels")
    freqs = _borrowed("effect", "freqs")

    @property
    def n_permutations(self) -> int | None:
        return None if self.null is None else len(self.null)

    @property
    def exact(self) -> bool | None:
        return None if self.null is None else self.effect.model.exact

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.null is None:
            return self.effect.warnings
        too_few = Rearrangements(self.null, bool(self.enumerated)).shortfall(
            self.effect.model.n_ties, self.alpha
        )
        return (*too_few, *(c.sentence() for c in self.effect.cautions if c.permutation))

    def cluster_table(self) -> pd.DataFrame:
        """Return one row for each cluster. Its extent describes the sample and is not tested."""
        import pandas as pd

        if self.neighbors is None:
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
        maps |= {"pvalue": self.pvalue, "significant": self.significant}
        if self.neighbors is not None:
            outside = np.zeros(self.statistic.shape, int)
            maps["cluster"] = self.clusters[0]._labels + 1 if self.clusters else outside
        return _long_table(self.effect, maps)

    def report(self) -> Report:
        """Return a methods and results paragraph."""
        return Report(report.paragraph(self))

    def __repr__(self) -> str:
        return report.summary(self)


def _long_table(effect: Effect, maps: dict[str, Array | None]) -> pd.DataFrame:
    import pandas as pd

    axes = {"channel": effect.channels, "frequency": effect.freqs, "time": effect.times}
    axes = {name: labels for name, labels in axes.items() if labels is not None}
    frame = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    columns = {name: values.ravel() for name, values in maps.items() if values is not None}
    return safe_frame(frame.assign(**columns))
