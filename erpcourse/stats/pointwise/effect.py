"""What `t_test`, `anova` and `regression` return: a map that is not yet corrected."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from ..._checks import Array, safe_frame
from ..._format import Report, counted, span, statistic_text
from ..._plottable import Plottable
from ...erps import ERPs
from ..cautions import Caution
from .models import Model

if TYPE_CHECKING:
    import pandas as pd


def borrowed(owner: str, name: str) -> Any:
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
        Degrees of freedom. For F, those of the effect and of the error. Between groups with
        ``equal_var=False``, each is a map.
    kind, alternative, label : str
        "t" or "F"; the alternative hypothesis; the name of the effect.
    flat : array of bool
        Points without variance. Their statistic is 0, their p is 1, and no correction counts them.
    estimate : array or None
        The mean or mean difference that a t test tests, or the slope of a regression.
    epsilon : array or None
        The Greenhouse-Geisser ε, if `pvalue` is corrected with it. `df` is not.
    warnings : tuple of str
        Why `pvalue` may be too small; empty if no reason was found.
    waves : dict of array
        The grand average of each cell that is compared.
    samples : dict of array
        The participants' values behind each of `waves`, participant × map.
    erps, conditions, groups, times, channels, freqs
        The data that were tested, and their labels.
    """

    _plotter = "results.plot_effect"

    model: Model
    erps: ERPs
    label: str
    test: str
    samples: dict[str, Array]
    sample_groups: dict[str, str]  # the group of each sample, or ""
    weights: Array | None = None  # of participants in `waves`, so that groups count equally
    conditions: tuple[str, ...]
    groups: tuple[str, ...] = ()
    estimate: Array | None = None
    epsilon: Array | None = None
    shuffled: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()
    tail_cautions: tuple[Caution, ...] = ()  # for corrections that rest on very small p values
    predictor: str | None = None
    adjust: tuple[str, ...] = ()
    # For a regression: each participant's adjusted predictor and value, at one index of the map.
    scatter: Callable[[tuple[int, ...]], tuple[Array, Array]] | None = None

    statistic = borrowed("model", "statistic")
    df = borrowed("model", "df")
    kind = borrowed("model", "kind")
    alternative = borrowed("model", "alternative")
    flat = borrowed("model", "flat")
    times = borrowed("erps", "times")
    channels = borrowed("erps", "channels")
    freqs = borrowed("erps", "freqs")

    @cached_property
    def waves(self) -> dict[str, Array]:
        return {name: np.average(sample, 0, self.weights) for name, sample in self.samples.items()}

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
        hits, tested = np.sum(self.pvalue <= 0.05), np.sum(~self.flat)
        findings = (
            f"Without correction for multiple comparisons, p ≤ .05 at {hits:,} of "
            f"{counted(tested, 'point')}."
        )
        if tested > 1:
            findings += (
                " On average 5% pass by chance alone, so correct before drawing conclusions."
            )
        return Report(" ".join([methods_text(self), findings, *self.warnings]))

    def to_frame(self) -> pd.DataFrame:
        """Return a table with one row for each point."""
        maps = {"estimate": self.estimate, "statistic": self.statistic, "pvalue": self.pvalue}
        df = {"df": self.df} if self.kind == "t" else dict(zip(("df_effect", "df_error"), self.df))
        maps |= {name: values for name, values in df.items() if np.ndim(values)}
        return long_table(self, {**maps, "epsilon": self.epsilon})

    def __repr__(self) -> str:
        lines = [f"Effect: {self.label}", self.test, f"{extent(self)}, uncorrected"]
        return "\n  ".join([*lines, *self.warnings])


def long_table(effect: Effect, maps: dict[str, Array | None]) -> pd.DataFrame:
    """Return a row for each point of an effect, and a column for each map."""
    import pandas as pd

    axes = {"channel": effect.channels, "frequency": effect.freqs, "time": effect.times}
    axes = {name: labels for name, labels in axes.items() if labels is not None}
    frame = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    columns = {name: values.ravel() for name, values in maps.items() if values is not None}
    return safe_frame(frame.assign(**columns))


def extent(effect: Effect) -> str:
    """Describe the points that were searched."""
    names, times, freqs = effect.channels, effect.times, effect.freqs
    parts = [f"channel {names[0]}" if len(names) == 1 else f"{len(names)} channels"]
    if freqs is not None:
        band = f"{freqs[0]:.3g} to {freqs[-1]:.3g} Hz"
        parts.append(f"{len(freqs)} frequencies ({band})" if freqs[1:].size else f"{freqs[0]:g} Hz")
    return " × ".join([*parts, f"{counted(len(times), 'time point')} ({span(*times[[0, -1]])})"])


def statistic_at(effect: Effect, point: tuple[Any, ...], parametric: bool = True) -> str:
    """Write the statistic of one point, with the degrees of freedom that gave its p value."""
    maps = [effect.df] if effect.kind == "t" else effect.df
    df: Any = [np.broadcast_to(values, effect.flat.shape)[point] for values in maps]
    if parametric and effect.epsilon is not None:
        df = np.multiply(df, effect.epsilon[point])
    return statistic_text(effect.kind, df, effect.statistic[point])


def methods_text(effect: Effect, parametric: bool = True) -> str:
    """Say what was tested, and how."""
    text = f"We tested {effect.label} at every point of {extent(effect)} with {effect.test}."
    if parametric and effect.epsilon is not None:
        text += " Degrees of freedom had the Greenhouse-Geisser correction at each point."
    if effect.flat.any():
        text += f" We left out {counted(effect.flat.sum(), 'point')} without variance."
    return text
