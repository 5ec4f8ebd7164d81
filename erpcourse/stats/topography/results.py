"""What `tct` and `tanova` return."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._checks import Array, safe_frame
from ..._format import Report, ms, p_text, span
from ..._plottable import Plottable
from .gfp import GFPTest, runs

if TYPE_CHECKING:
    import pandas as pd

CORRECTIONS = {
    "fdr": "controlled by the false discovery rate (Benjamini-Hochberg)",
    "duration": "controlled by a threshold on the duration of significant periods",
    "count": "controlled by a prior test of the number of significant points, which leaves "
    "the periods uncorrected",
    "epoch": "controlled by a prior test of the whole epoch, which leaves the periods uncorrected",
    "none": "not controlled",
}
_ADVICE = {
    "shuffle": "The channel shuffle assumes that noise is independent and equally large across "
    "channels. Scalp EEG is spatially correlated, which makes its p values too small: prefer "
    "sign flips (null='sign_flip') for recorded data, and the shuffle for comparison with "
    "earlier work.",
    "sign_flip": "Sign flips assume independent observations with symmetric noise. Prefer them "
    "to the channel shuffle whenever noise is spatially correlated, as in scalp EEG.",
}


@dataclass(frozen=True, eq=False, repr=False)
class TopographicResult(GFPTest, Plottable):
    """A randomization test of global field power at every time, or frequency × time.

    Attributes
    ----------
    maps, gfp : array
        The average-referenced mean map (for TANOVA, difference map), and its GFP in µV.
    pvalue : array
        Uncorrected. NaN where a restricted TANOVA makes no comparison.
    masks : dict of array
        The significant points under each correction. `significant` is the chosen one.
    epoch_pvalue, count_pvalue : float
        Two tests of whether there is anything anywhere in the epoch.
    consistency : tuple of TopographicResult
        For a restricted TANOVA, the consistency test of each side.
    warnings : tuple of str
        Why the p values may be too small, or cannot reach `alpha`; empty if no reason was found.
    """

    method: str
    label: str
    procedure: str
    null: str
    correction: str
    alpha: float
    n_permutations: int
    enumerated: bool
    times: Array
    sfreq: float
    freqs: Array | None
    channels: tuple[str, ...]
    consistency: tuple[TopographicResult, ...] = ()
    warnings: tuple[str, ...] = ()

    _plotter = "topography.plot_topographic"

    @property
    def significant(self) -> Array:
        """The points that are significant under the chosen correction."""
        return self.masks[self.correction]

    @property
    def periods(self) -> list[tuple[float, float]]:
        """The first and last second of each significant period, at any frequency."""
        found = runs(np.atleast_2d(self.significant).max(axis=0))
        return [(float(self.times[start]), float(self.times[stop - 1])) for start, stop in found]

    @property
    def duration_threshold(self) -> float:
        """Seconds that a period must exceed, counting one sampling interval for each sample."""
        return self.chance_run / self.sfreq

    @property
    def fdr_threshold(self) -> float:
        """The largest p value that passes the false discovery rate; 0 if none does."""
        return float(self.pvalue[self.masks["fdr"]].max(initial=0))

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each point, with a column for each correction."""
        import pandas as pd

        axes = {} if self.freqs is None else {"frequency": self.freqs}
        index = pd.MultiIndex.from_product([*axes.values(), self.times], names=[*axes, "time"])
        columns = {"gfp": self.gfp, "pvalue": self.pvalue, "significant": self.significant}
        columns |= {f"significant_{name}": mask for name, mask in self.masks.items()}
        if self.consistency:
            columns["consistent"] = ~np.isnan(self.pvalue)
        values = {name: column.ravel() for name, column in columns.items()}
        return safe_frame(index.to_frame(index=False).assign(**values))

    def _found(self) -> str:
        longest = sorted(self.periods, key=lambda period: period[0] - period[1])
        text = ", ".join(span(*period) for period in sorted(longest[:6]))
        text += f" and {len(longest) - 6} more, none longer" * (len(longest) > 6)
        if longest and self.freqs is not None:
            band = self.freqs[self.significant.any(axis=1)]
            text += f", at frequencies between {band[0]:.3g} and {band[-1]:.3g} Hz"
        return text or "none"

    def report(self) -> Report:
        """Return the method and the results as a paragraph for a paper."""
        count = f"{'all ' * self.enumerated}{self.n_permutations:,}"
        extent = span(self.times[0], self.times[-1])
        if self.freqs is not None:
            extent += f", {self.freqs[0]:.3g} to {self.freqs[-1]:.3g} Hz"
        sentences = [
            f"{self.procedure} The test covered {len(self.channels)} channels and {extent}, with "
            f"{count} randomizations and α = {self.alpha:g}.",
            f"Multiple testing was {CORRECTIONS[self.correction]}.",
        ]
        if self.consistency:
            sentences.append(
                "Differences are reported only where both sides had a consistent topography "
                f"(Koenig & Melie-García, 2010; {np.isfinite(self.pvalue).sum()} of "
                f"{self.pvalue.size} points); any correction covers all points."
            )
        sentences.append(
            f"Significant periods: {self._found()}. The test of the whole epoch gave "
            f"{p_text(self.epoch_pvalue)}, and the count test {p_text(self.count_pvalue)}."
        )
        if len(self.times) > 1:
            sentences.append(f"The duration threshold was {ms(self.duration_threshold)}.")
        if self.method == "TCT":
            sentences.append(_ADVICE[self.null])
        elif self.consistency:
            sentences.append(f"On the consistency tests: {_ADVICE[self.consistency[0].null]}")
        return Report(" ".join([*sentences, *self.warnings]))

    def __repr__(self) -> str:
        return (
            f"{self.method} of {self.label}: {self.null}, {self.n_permutations:,} randomizations\n"
            f"  whole epoch: {p_text(self.epoch_pvalue)}; count test: {p_text(self.count_pvalue)}\n"
            f"  significant ({self.correction}, α = {self.alpha:g}): {self._found()}"
        ) + "".join(f"\n  {warning}" for warning in self.warnings)
