"""What `tct` and `tanova` return."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import Array, safe_frame
from ..._format import Report, decimal, ms, p_text, span
from ..._plottable import Plottable
from ..cautions import OURS
from .gfp import GFPTest, runs

if TYPE_CHECKING:
    import pandas as pd

CORRECTIONS = {
    "fdr": "the false discovery rate (Benjamini-Hochberg)",
    "duration": "a threshold on the duration of significant periods",
    "count": "a prior test of the number of significant points, which leaves the periods "
    "uncorrected",
    "epoch": "a prior test of the whole epoch, which leaves the periods uncorrected",
    "none": "",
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
    seed : str
        Where the random draws came from, such as "seed 7".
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
    seed: str = ""
    cap: Any = None  # where the channels are, for drawing maps
    unit: str = "µV"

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
        drawn = not all(test.enumerated for test in (self, *self.consistency))
        control = f"{'addressed' if self.warnings else 'controlled'} by "
        control = control + CORRECTIONS[self.correction] if self.correction != "none" else ""
        sentences = [
            f"{self.procedure} The test covered {len(self.channels)} channels and {extent}, with "
            f"{count} randomizations{f' ({self.seed})' * drawn} and α = {decimal(self.alpha)}.",
            f"Multiple testing was {control or 'not corrected'}.",
        ]
        if self.consistency:
            how = {
                "shuffle": "by the channel shuffle of Koenig and Melie-García (2010).",
                "sign_flip": f"by flipping the signs of whole maps. {OURS}",
            }[self.consistency[0].null]
            sentences.append(
                "Differences are reported only where both sides had a consistent topography "
                f"({np.isfinite(self.pvalue).sum()} of {self.pvalue.size} points); any correction "
                f"covers all points. Consistency was tested {how}"
            )
        passed = "Periods that passed, subject to the caution below"
        sentences.append(
            f"{passed if self.warnings else 'Significant periods'}: {self._found()}. "
            f"The test of the whole epoch gave {p_text(self.epoch_pvalue)}, and the count test "
            f"{p_text(self.count_pvalue)}."
        )
        if len(self.times) > 1:
            sentences.append(f"The duration threshold was {ms(self.duration_threshold)}.")
        return Report(" ".join([*sentences, *self.warnings]))

    def __repr__(self) -> str:
        verdict = "passed, but in doubt" if self.warnings else "significant"
        return (
            f"{self.method} of {self.label}: {self.null}, {self.n_permutations:,} randomizations\n"
            f"  whole epoch: {p_text(self.epoch_pvalue)}; count test: {p_text(self.count_pvalue)}\n"
            f"  {verdict} ({self.correction}, α = {decimal(self.alpha)}): {self._found()}"
        ) + "".join(f"\n  CAUTION: {warning}" for warning in self.warnings)
