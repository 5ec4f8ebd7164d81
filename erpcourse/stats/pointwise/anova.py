"""F tests of factorial designs: at every channel and time, or on a mean amplitude."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..._checks import Array, find, listing, safe_frame
from ..._format import Report, p_text, span
from ..._plottable import Plottable
from ...erps import ERPs
from ..cautions import announce
from ..power_bias import power_cautions
from .effect import Effect, statistic_at
from .models import f_model
from .t_test import check_erps, region_means, warn_if_flat
from .variances import noise_cautions

if TYPE_CHECKING:
    import pandas as pd

_DESIGN = ("conditions", "factors", "participants", "groups", "n_trials")


def anova(
    erps: ERPs,
    effect: str | None = None,
    *,
    equal_var: bool = True,
    greenhouse_geisser: bool = False,
) -> Effect:
    """Run an F test of one main effect or interaction at every channel and time.

    The design is every factor of `erps`, with its groups if it has any. Groups count equally
    whatever their size (Type III sums of squares). To ignore them, use
    ``erps.replace(groups=None)``. An F test has no tail to choose.

    **For groups, and for three or more levels, give** ``equal_var=False``. The default assumes
    that groups are equally variable and levels equally noisy, as do the permutation tests built
    on it; it warns when the data clearly show otherwise.

    Parameters
    ----------
    erps : ERPs
        The data. Without `factors`, its conditions are the levels of one factor, "condition".
    effect : str
        A factor, or several joined by colons: "emotion", "group", "group:visibility:emotion".
        It may be left out when the design has only one factor.
    equal_var : bool
        False assumes neither equal variances nor sphericity. Each group then keeps its own
        variance, the degrees of freedom are corrected, and permutation corrections flip signs.
    greenhouse_geisser : bool
        With ``equal_var=True``: correct the parametric p values for unequal variances of the
        differences between levels. It does not protect the permutation tests.

    Returns
    -------
    Effect
        F, uncorrected p and degrees of freedom, ready for any correction.
    """
    result = _anova(erps, effect, equal_var, greenhouse_geisser)
    warn_if_flat(result.model, erps.channels)
    return result


def _anova(
    erps: ERPs,
    effect: str | None,
    equal_var: bool,
    greenhouse_geisser: bool,
    source: ERPs | None = None,
) -> Effect:
    """Test `erps`, which may be the means over some points of `source`."""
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
    model = f_model(data, levels, within, numbers, "group" in factors, equal_var)
    if not equal_var:  # with groups, the model's own degrees of freedom include this correction
        greenhouse_geisser = not groups and model.df_effect > 1
    counts = None if erps.n_trials is None else erps.n_trials[:, cells]
    cautions, tail = noise_cautions(model, groups, counts, equal_var, greenhouse_geisser)
    if source is not None and equal_var and not cautions and (groups or model.df_effect > 1):
        # One value each says little about variances, and the whole recording says more.
        whole = f_model(source.data[:, cells], levels, within, numbers, model.between)
        cautions = noise_cautions(whole, groups, counts, True, greenhouse_geisser, skew=False)[0]
    weights = np.einsum("en,sc->esnc", model.effect_rows(), model.contrasts)[..., np.argsort(cells)]
    cautions = power_cautions(source or erps, weights) or cautions
    announce(caution for caution in cautions if caution.parametric)

    # Each participant's cells, averaged over the factors outside the effect.
    values = data.reshape(len(data), *levels, *data.shape[2:])
    values = values.mean(axis=tuple(i + 1 for i in range(len(levels)) if i not in within))
    values = values.reshape(len(data), -1, *data.shape[2:])
    samples, sample_groups = {}, {}
    names = itertools.product(*(names for f, names in erps.levels.items() if f in factors))
    for cell, name in enumerate(names):
        for number, group in enumerate(groups if model.between else [""]):
            key = "/".join([*name, group] if group else name)
            samples[key] = values[model.groups == number if group else slice(None), cell]
            sample_groups[key] = group
    equal_groups = len(model.groups) / len(model.sizes) / np.take(model.sizes, model.groups)

    varied = {factor: len(names) for factor, names in design.items() if len(names) > 1}
    kind = "mixed" if len(varied) > 1 else "between-groups"
    layout = " × ".join(f"{size} ({factor})" for factor, size in varied.items())
    sample = f"n = {' + '.join(map(str, model.sizes))}"
    sample += ", Type III sums of squares" if groups and kind == "mixed" else ""
    sample += ", each group with its own variance" if groups and not equal_var else ""
    crossed = " × ".join(factors)
    return Effect(
        model=model,
        erps=erps,
        label=f"the {crossed} interaction" if factors[1:] else f"the main effect of {crossed}",
        test=f"a {kind if groups else 'repeated-measures'} ANOVA of {layout} levels ({sample})",
        samples=samples,
        sample_groups=sample_groups,
        weights=None if model.between else equal_groups,
        conditions=erps.conditions,
        groups=groups,
        epsilon=model.epsilon() if greenhouse_geisser else None,
        shuffled=tuple(factor for factor in factors if len(design[factor]) > 2),
        cautions=cautions,
        tail_cautions=tail,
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
class MeanAmplitudeAnova(Plottable):
    """One F test of the mean amplitude in a window.

    Attributes
    ----------
    statistic, pvalue : float
        F and its p value.
    df : pair of numbers
        Degrees of freedom of the effect and of the error, before any correction by `epsilon`.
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

    _plotter = "anova.plot_means"

    statistic: float
    pvalue: float
    df: tuple[float, float]
    epsilon: float | None
    partial_eta_squared: float
    means: dict[str, float]
    amplitudes: Array
    label: str
    warnings: tuple[str, ...]
    _methods: str
    _effect: Effect
    _region: ERPs

    def _outcome(self) -> str:
        text = f"{statistic_at(self._effect, (0, 0))}, {p_text(self.pvalue)}"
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
    equal_var: bool = True,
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
    equal_var, greenhouse_geisser : bool
        As in `anova`. For groups, and for three or more levels, give ``equal_var=False``.

    Returns
    -------
    MeanAmplitudeAnova
        F, p, degrees of freedom, effect size and cell means.
    """
    check_erps(erps)
    region = erps.pick(channels=channels, tmin=tmin, tmax=tmax)
    amplitudes = region_means(region.data.reshape(*region.data.shape[:2], -1))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*looks like volts")  # a small mean does
        design = {name: getattr(region, name) for name in _DESIGN}
        means = ERPs(amplitudes[..., None, None], times=[0], channels=["mean"], **design)
    test = _anova(means, effect, equal_var, greenhouse_geisser, erps)
    if test.flat.any():
        raise ValueError(
            f"The mean amplitude of {listing(region.channels, 8)} has no error variance, so F is "
            "undefined. Check for flat channels and for copies of a condition."
        )
    model = test.model
    explained = np.sum(np.tensordot(model.effect_rows(), model.scores, 1) ** 2)
    place = f"{', '.join(region.channels)} and {span(*region.times[[0, -1]])}"
    if region.freqs is not None:
        place += f" ({region.freqs[0]:.3g} to {region.freqs[-1]:.3g} Hz)"
    return MeanAmplitudeAnova(
        statistic=test.statistic.item(),
        pvalue=test.pvalue.item(),
        df=(np.asarray(test.df[0]).item(), np.asarray(test.df[1]).item()),
        epsilon=None if test.epsilon is None else test.epsilon.item(),
        partial_eta_squared=float(explained / (explained + np.sum(model.residuals() ** 2))),
        means={name: wave.item() for name, wave in test.waves.items()},
        amplitudes=amplitudes,
        label=test.label,
        warnings=test.warnings,
        _methods=f"We averaged over {place}, and tested the means with {test.test}.",
        _effect=test,
        _region=region,
    )
