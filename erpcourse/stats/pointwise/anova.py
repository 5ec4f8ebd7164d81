"""F tests of factorial designs: at every channel and time, or on a mean amplitude."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._checks import Array, find, listing, safe_frame
from ..._format import Report, p_text, span, statistic_text
from ...erps import ERPs
from ..cautions import announce
from .models import f_model
from .results import Effect
from .t_test import check_erps, region_means, warn_if_flat
from .variances import unequal_noise

if TYPE_CHECKING:
    import pandas as pd


def anova(erps: ERPs, effect: str | None = None, *, greenhouse_geisser: bool = False) -> Effect:
    """Run an F test of one main effect or interaction at every channel and time.

    The design is every factor of `erps`, with its groups if it has any. Groups count equally
    whatever their size (Type III sums of squares), and are assumed to have equal variances. To
    ignore them, use ``erps.replace(groups=None)``. An F test has no tail to choose.

    A permutation test of the result is exact for any effect that involves "group". It is also
    exact in a design without groups, unless two of the effect's factors have over two levels.
    The remaining effects are tested by permuting residuals, which is approximate. Permuting three
    or more levels assumes that they are equally noisy: a level with far fewer trials than the
    others raises false positives above α. Then use `greenhouse_geisser` with `bonferroni` or `fdr`.
    There is a warning when the data clearly show unequal noise in levels or in groups.

    Parameters
    ----------
    erps : ERPs
        The data. Without `factors`, its conditions are the levels of one factor, "condition".
    effect : str
        A factor, or several joined by colons: "emotion", "group", "group:visibility:emotion".
        It may be left out when the design has only one factor.
    greenhouse_geisser : bool
        Correct the parametric p values for unequal variances of the differences between levels.
        This affects `bonferroni` and `fdr`. It does not protect the permutation tests.

    Returns
    -------
    Effect
        F, uncorrected p and degrees of freedom, ready for any correction.
    """
    result = _anova(erps, effect, greenhouse_geisser)
    warn_if_flat(result.model, erps.channels)
    return result


def _anova(erps: ERPs, effect: str | None, greenhouse_geisser: bool) -> Effect:
    check_erps(erps)
    groups = tuple(dict.fromkeys(erps.groups or ()))
    groups = groups if len(groups) > 1 else ()
    design = {**erps.levels, **({"group": groups} if groups else {})}
    factors = _parse(effect, design, erps)
    levels = [len(names) for names in erps.levels.values()]
    within = [i for i, factor in enumerate(erps.levels) if factor in factors]
    numbers = np.array([groups.index(name) for name in erps.groups or ()]) if groups else None
    cells = _cells(erps)
    data = erps.data[:, cells]
    model = f_model(data, levels, within, numbers, "group" in factors)
    counts = None if erps.n_trials is None else erps.n_trials[:, cells]
    cautions = unequal_noise(model, groups, counts, greenhouse_geisser=greenhouse_geisser)
    announce(caution for caution in cautions if caution.parametric)

    # Cell means with the groups last, averaged over the factors outside the effect.
    means = np.stack([data[model.groups == g].mean(axis=0) for g in range(len(model.sizes))], 1)
    means = means.reshape(*map(len, design.values()), *data.shape[2:])
    means = means.mean(axis=tuple(i for i, factor in enumerate(design) if factor not in factors))
    names = itertools.product(*(design[factor] for factor in design if factor in factors))
    waves = dict(zip(map("/".join, names), means.reshape(-1, *data.shape[2:])))

    varied = {factor: len(names) for factor, names in design.items() if len(names) > 1}
    kind = "mixed" if len(varied) > 1 else "between-groups"
    layout = " × ".join(f"{size} ({factor})" for factor, size in varied.items())
    sample = f"n = {' + '.join(map(str, model.sizes))}"
    sample += ", Type III sums of squares" if groups and kind == "mixed" else ""
    crossed = " × ".join(factors)
    return Effect(
        model=model,
        erps=erps,
        label=f"the {crossed} interaction" if factors[1:] else f"the main effect of {crossed}",
        test=f"a {kind if groups else 'repeated-measures'} ANOVA of {layout} levels ({sample})",
        waves=waves,
        conditions=erps.conditions,
        groups=groups,
        epsilon=model.epsilon() if greenhouse_geisser else None,
        shuffled=tuple(factor for factor in factors if len(design[factor]) > 2),
        cautions=cautions,
    )


def _parse(effect: str | None, design: dict[str, tuple[str, ...]], erps: ERPs) -> list[str]:
    """Return the factors that `effect` names."""
    if effect is None:
        factors = [factor for factor, levels in design.items() if len(levels) > 1] or list(design)
        if len(factors) > 1:
            raise ValueError(f"Name the effect: any of {listing(factors)}, joined by colons.")
        return _parse(factors[0], design, erps)
    if not isinstance(effect, str):
        raise TypeError(f'effect must be one string such as "group:emotion", not {effect!r}.')
    factors = []
    for name in [effect] if effect in design else effect.split(":"):
        if name.strip().casefold() == "group" and "group" not in design:
            raise ValueError("The factor 'group' needs ERPs with two or more groups (groups=).")
        try:
            factor = list(design)[find(name, list(design), "factor")]
        except ValueError as error:
            unnamed = erps.factors is None and "/" in erps.conditions[0]
            hint = " Name the parts of the conditions with erps.replace(factors=[...])." * unnamed
            raise ValueError(f"{error} Join factors with colons.{hint}") from None
        if factor in factors:
            raise ValueError(f"The effect {effect!r} names the factor {factor!r} twice.")
        if len(design[factor]) < 2:
            raise ValueError(
                f"The factor {factor!r} has only one level, {design[factor][0]!r}. "
                "An F test needs at least two."
            )
        factors.append(factor)
    return factors


def _cells(erps: ERPs) -> list[int]:
    """Return the positions of the conditions in C order of the levels."""
    cells = ["/".join(cell) for cell in itertools.product(*erps.levels.values())]
    if missing := [cell for cell in cells if cell not in erps.conditions]:
        raise ValueError(
            f"The design is missing {listing(missing)}. An ANOVA needs every combination of "
            "levels: add the missing cells, or pick conditions that form a full design."
        )
    return [erps.conditions.index(cell) for cell in cells]


@dataclass(frozen=True, eq=False, repr=False)
class MeanAmplitudeAnova:
    """One F test of the mean amplitude in a window.

    Attributes
    ----------
    statistic, pvalue : float
        F and its p value.
    df : pair of int
        Degrees of freedom of the effect and of the error, before any correction.
    epsilon : float or None
        The Greenhouse-Geisser ε, if `pvalue` is corrected with it.
    partial_eta_squared : float
        The effect's share of the variance of effect and error together.
    means : dict of float
        The mean of each cell of the effect.
    amplitudes : array, participant × condition
        The values that were tested.
    warnings : tuple of str
        Why the p value may be too small; empty if no reason was found.
    """

    statistic: float
    pvalue: float
    df: tuple[int, int]
    epsilon: float | None
    partial_eta_squared: float
    means: dict[str, float]
    amplitudes: Array
    label: str
    warnings: tuple[str, ...]
    _methods: str

    def _outcome(self) -> str:
        df = np.multiply(self.df, self.epsilon or 1)
        text = f"{statistic_text('F', tuple(df), self.statistic)}, {p_text(self.pvalue)}"
        text += f", partial η² = {self.partial_eta_squared:.2f}"
        return text + (f", Greenhouse-Geisser ε = {self.epsilon:.2f}" if self.epsilon else "")

    def report(self) -> Report:
        """Return a methods and results paragraph."""
        findings = f"For {self.label}, {self._outcome()}."
        return Report(" ".join([self._methods, findings, *self.warnings]))

    def to_frame(self) -> pd.DataFrame:
        """Return the test as a table of one row."""
        import pandas as pd

        row = {"effect": self.label, "statistic": self.statistic, "pvalue": self.pvalue}
        row |= {"df_effect": self.df[0], "df_error": self.df[1], "epsilon": self.epsilon}
        return safe_frame(pd.DataFrame([row | {"partial_eta_squared": self.partial_eta_squared}]))

    def __repr__(self) -> str:
        return "\n  ".join([f"Mean amplitude: {self.label}", self._outcome(), *self.warnings])


def mean_amplitude_anova(
    erps: ERPs,
    effect: str | None = None,
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    channels: str | Sequence[str] | None = None,
    greenhouse_geisser: bool = False,
) -> MeanAmplitudeAnova:
    """Average over a window and a set of channels, then run one ANOVA.

    The p value holds only if the window and the channels were chosen without looking at the
    effect. Time-frequency data are also averaged over their frequencies.

    Parameters
    ----------
    erps : ERPs
        The data.
    effect : str
        The main effect or interaction, as in `anova`.
    tmin, tmax : float, optional
        The window in seconds, both ends included. By default, the whole epoch.
    channels : str or sequence of str, optional
        The channels to average. By default, all.
    greenhouse_geisser : bool
        Correct the p value for unequal variances of the differences between levels.

    Returns
    -------
    MeanAmplitudeAnova
        F, p, degrees of freedom, effect size and cell means.
    """
    check_erps(erps)
    region = erps.pick(channels=channels, tmin=tmin, tmax=tmax)
    amplitudes = region_means(region.data.reshape(*region.data.shape[:2], -1))
    # A frequency axis keeps ERPs from mistaking small means for volts.
    means = region.replace(
        data=amplitudes[..., None, None, None], times=[0], channels=["mean"], freqs=[1]
    )
    test = _anova(means, effect, greenhouse_geisser)
    if test.flat.any():
        raise ValueError(
            f"The mean amplitude of {listing(region.channels, 8)} has no error variance, so F is "
            "undefined. Check for flat channels and for copies of a condition."
        )
    f, (df_effect, df_error) = test.statistic.item(), test.df
    place = f"{', '.join(region.channels)} and {span(*region.times[[0, -1]])}"
    if region.freqs is not None:
        place += f" ({region.freqs[0]:.3g} to {region.freqs[-1]:.3g} Hz)"
    return MeanAmplitudeAnova(
        statistic=f,
        pvalue=test.pvalue.item(),
        df=test.df,
        epsilon=None if test.epsilon is None else test.epsilon.item(),
        partial_eta_squared=f * df_effect / (f * df_effect + df_error),
        means={name: wave.item() for name, wave in test.waves.items()},
        amplitudes=amplitudes,
        label=test.label,
        warnings=test.warnings,
        _methods=f"We averaged over {place}, and tested the means with {test.test}.",
    )
