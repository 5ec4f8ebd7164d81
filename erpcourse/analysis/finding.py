"""What one test of a plan found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._checks import Array, safe_frame
from .._format import Report, p_text
from ..erps import ERPs
from ..stats.cautions import doubted
from .estimates import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(eq=False, repr=False, kw_only=True)
class Finding:
    """One test of a plan, with all that the report says of it.

    Attributes
    ----------
    name, method, label : str
        The test's name and method in the plan, and what it tested.
    result
        What the direct call returns, such as a `ROITest`.
    erps : ERPs
        The participants and the (pooled) conditions that were tested.
    statistic, pvalue : float
        For a map, its smallest corrected p and the statistic there, which `kind` names.
    pvalue_holm : float
        `pvalue` after Holm's correction across the plan's tests.
    significant : bool
        By `pvalue`, or by `pvalue_holm` if the plan asks for it.
    channels, tmin, tmax
        The region that was averaged or, for a map, searched.
    values : array, participant × condition
        Each one's amplitude, latency or field power, in `unit`; `measured` says which.
    picked : bool
        Whether `values` come from points that the test picked, and so exaggerate the effect.
    estimate, effect_size
        Each with ``name``, ``value``, ``low`` and ``high``; NaN where a design has none.
    descriptives, clusters, follow_ups : DataFrame
        The last two are empty where they do not apply.
    warnings, notes : sequence of str
        Reasons to doubt the result, and other things to know.
    """

    name: str = ""
    method: str = ""
    label: str
    result: Any
    erps: ERPs
    kind: str
    statistic: float
    df: tuple[float, ...] = ()
    pvalue: float
    pvalue_holm: float = np.nan
    significant: bool = False
    channels: tuple[str, ...]
    tmin: float
    tmax: float
    values: Array
    measured: str
    unit: str
    picked: bool = False
    estimate: Estimate = Estimate()
    effect_size: Estimate = Estimate()
    descriptives: pd.DataFrame = field(default_factory=pd.DataFrame)
    clusters: pd.DataFrame = field(default_factory=pd.DataFrame)
    follow_ups: pd.DataFrame = field(default_factory=pd.DataFrame)
    warnings: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    _text: str
    _figures: dict[str, Callable[[], Figure]]  # by the ending of the file's name

    def report(self) -> Report:
        """Return a methods and results paragraph, with every caution."""
        unsaid = [warning for warning in self.warnings if warning not in self._text]
        return Report(" ".join([self._text, *unsaid]))

    def plot(self) -> Figure:
        """Draw the result."""
        return self._figures[""]()

    def _row(self) -> dict[str, Any]:
        row = {name: getattr(self, name) for name in ("name", "method")}
        row |= {"contrast": self.label, "statistic_name": self.kind, "statistic": self.statistic}
        row |= dict(zip(("df", "df_error"), (*self.df, np.nan, np.nan)))
        row |= {name: getattr(self, name) for name in ("pvalue", "pvalue_holm", "significant")}
        row |= dict(zip(("estimate", "low", "high", "unit"), self.estimate[1:]))
        ends = ("_name", "", "_low", "_high")
        row |= {f"effect_size{end}": value for end, value in zip(ends, self.effect_size)}
        row |= {"descriptive": self.picked, "n": len(self.values)}
        row |= {"tmin": self.tmin, "tmax": self.tmax, "channels": ", ".join(self.channels)}
        return row | {"cautions": " ".join(self.warnings)}

    def to_frame(self) -> pd.DataFrame:
        """Return the test as its row of results.csv."""
        return safe_frame(pd.DataFrame([self._row()]))

    def _outcome(self) -> str:
        """The statistic, with its degrees of freedom."""
        if np.isnan(self.statistic):
            return "no test" if np.isnan(self.pvalue) else "no cluster"
        degrees = f"({', '.join(f'{round(df, 2):g}' for df in self.df)})" if self.df else ""
        return f"{self.kind}{degrees} = {self.statistic:,.2f}".replace("-", "−")

    def _verdict(self) -> str:
        if not self.significant:
            return "not tested" if np.isnan(self.pvalue) else "not significant"
        return "nominally significant" if doubted(self.warnings) else "significant"

    def __repr__(self) -> str:
        p = "" if np.isnan(self.pvalue) else f", {p_text(self.pvalue)}"
        line = f"{self.name} ({self.method}): {self._outcome()}{p}, {self._verdict()}"
        return "\n    CAUTION: ".join([line, *self.warnings])
