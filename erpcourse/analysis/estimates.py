"""Descriptives, effect sizes and follow-up contrasts, from participant × condition values."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, stats

from .._checks import Array, find
from ..erps import ERPs
from ..stats.pointwise.effect import Effect


class Estimate(NamedTuple):
    """A quantity with its confidence interval."""

    name: str = ""
    value: float = np.nan
    low: float = np.nan
    high: float = np.nan
    unit: str = ""


def holm(pvalues: ArrayLike) -> Array:
    """Return Holm's adjusted p values. A test without a p value still counts in the family."""
    p = np.asarray(pvalues, float)
    order, adjusted = np.argsort(p), np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def members(erps: ERPs) -> dict[str, Array]:
    """Return a mask for each group, or one for everyone under the name ""."""
    groups = np.array(erps.groups or [""] * len(erps.participants))
    return {name: groups == name for name in dict.fromkeys(groups.tolist())}


def _factors(erps: ERPs, effect: str) -> list[str]:
    """Return the factors that an effect names, in its order."""
    names = [*erps.levels, "group"]
    named = [effect] if effect in names else effect.split(":")
    return [names[find(name, names, "factor")] for name in named]


def descriptives(erps: ERPs, values: Array, effect: str | None, level: float) -> pd.DataFrame:
    """Describe participant × condition, averaged over the factors that are not in `effect`.

    Undefined values are left out, and `n` shows it.
    """
    rows, names = [], list(erps.conditions)
    if effect is not None and len(names) > 1:
        kept = [factor in _factors(erps, effect) for factor in erps.levels]
        parts = [name.split("/") if erps.factors else [name] for name in names]
        names = ["/".join(itertools.compress(part, kept)) or "all conditions" for part in parts]
    for group, mask in members(erps).items():
        for condition in dict.fromkeys(names):
            x = pd.Series(values[mask][:, np.equal(names, condition)].mean(axis=1)).dropna()
            reach = stats.t.isf((1 - level) / 2, len(x) - 1) * x.sem()
            mean = x.mean()
            rows.append((group, condition, len(x), mean, x.std(), mean - reach, mean + reach))
    table = pd.DataFrame(rows, columns=["group", "condition", "n", "mean", "sd", "low", "high"])
    return table if erps.groups else table.drop(columns="group")


def contrast(samples: Sequence[Array], weights: ArrayLike, level: float) -> dict[str, float]:
    """Test a weighted sum of independent means: the one-sample t, Welch's, or more groups."""
    sizes = np.array([len(x) for x in samples])
    parts = np.square(weights) * [x.var(ddof=1) for x in samples] / sizes
    value, error = float(np.dot(weights, [x.mean() for x in samples])), np.sqrt(parts.sum())
    with np.errstate(divide="ignore", invalid="ignore"):
        t, df = value / error, parts.sum() ** 2 / np.sum(parts**2 / (sizes - 1))
    reach = stats.t.isf((1 - level) / 2, df) * error
    interval = {"estimate": value, "low": value - reach, "high": value + reach}
    return interval | {"statistic": t, "df": df, "pvalue": 2 * stats.t.sf(abs(t), df)}


def _noncentral(
    cdf: Callable[[float], float], least: float, most: float, level: float
) -> list[float]:
    """Return the noncentralities that put an observed statistic at either tail's edge."""

    def excess(centre: float, tail: float) -> float:
        far = float(centre < (least + most) / 2)  # SciPy gives NaN deep in a tail
        return float(np.nan_to_num(cdf(centre), nan=far)) - tail

    return [
        optimize.brentq(excess, least, most, (tail,)) if excess(least, tail) > 0 else least
        for tail in ((1 + level) / 2, (1 - level) / 2)
    ]


def difference(
    erps: ERPs, values: Array, groups: Sequence[str], level: float
) -> tuple[Estimate, Estimate]:
    """Return what a t test tests, and Cohen's d."""
    scores = values @ [1, -1][: values.shape[1]]
    samples = [scores[erps.members(name)] for name in groups] or [scores]
    found = contrast(samples, [1, -1][: len(samples)], level)
    name = "Difference" if groups or values.shape[1] == 2 else "Mean"
    raw = Estimate(name, found["estimate"], found["low"], found["high"], erps.unit)
    df = sum(len(x) - 1 for x in samples)
    spread = np.sqrt(sum(x.var() * len(x) for x in samples) / df)
    if not spread:
        return raw, Estimate()
    scale = np.sqrt(sum(1 / len(x) for x in samples))
    t = raw.value / spread / scale
    reach = 10 * np.sqrt(1 + t**2 / df)
    ends = _noncentral(lambda centre: stats.nct.cdf(t, df, centre), t - reach, t + reach, level)
    size = "dz" if name == "Difference" and not groups else "d"
    return raw, Estimate(f"Cohen's {size}", t * scale, ends[0] * scale, ends[1] * scale)


def eta_squared(classical: Effect, level: float) -> Estimate:
    """Return partial η² of an F test of one point that pooled its variances."""
    f, (top, bottom) = classical.statistic.item(), classical.df
    most = (10 + np.sqrt(f * top) * (1 + 10 / np.sqrt(bottom))) ** 2
    low, high = _noncentral(
        lambda centre: stats.ncf.cdf(f, top, bottom, centre), 1e-12, most, level
    )
    return Estimate("Partial η²", *(round(x / (x + bottom), 12) for x in (f * top, low, high)))


def slope(effect: Effect, level: float) -> tuple[Estimate, Estimate]:
    """Return the slope of a regression at one point, and the (partial) correlation."""
    assert effect.estimate is not None and effect.scatter is not None
    value, unit = effect.estimate.item(), f"{effect.erps.unit} per unit of {effect.predictor}"
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = stats.t.isf((1 - level) / 2, effect.df) * abs(value / effect.statistic[0, 0])
        r = np.corrcoef(*effect.scatter((0, 0)))[0, 1]
        z = stats.norm.isf((1 - level) / 2) / np.sqrt(effect.model.df_error - 1)
        ends = np.tanh(np.arctanh(r) + [-z, z])
    raw = Estimate("Slope", value, value - reach, value + reach, unit)
    return raw, Estimate("Partial r" if effect.adjust else "r", r, ends[0], ends[1])


def consistency(maps: Array, level: float) -> Estimate:
    """Return the mean correlation of two people's maps over time, with a jackknife interval."""
    n, flat = len(maps), (maps - maps.mean(axis=1, keepdims=True)).reshape(len(maps), -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        flat = flat / np.linalg.norm(flat, axis=1, keepdims=True)
        each = flat @ flat.sum(axis=0) - 1
        mean, without = each.sum() / (n * (n - 1)), (each.sum() - 2 * each) / ((n - 1) * (n - 2))
        reach = stats.t.isf((1 - level) / 2, n - 1) * np.sqrt((n - 1) * without.var())
    return Estimate("Mean correlation of two people's maps", mean, mean - reach, mean + reach)


def follow_ups(erps: ERPs, values: Array, effect: str, level: float) -> pd.DataFrame:
    """Compare the levels of an effect's first factor in pairs, at each level of its others.

    Factors outside the effect are averaged over, and groups count equally, as in the ANOVA.
    """
    masks = members(erps)
    design = {**erps.levels, "group": tuple(masks)}
    first, *others = _factors(erps, effect)
    parts = [name.split("/") if erps.factors else [name] for name in erps.conditions]
    labels = dict(zip(erps.levels, np.array(parts).T))

    def cell(at: dict[str, str]) -> dict[str, Array]:
        inside = np.all([names == at.get(factor, names) for factor, names in labels.items()], 0)
        means = values[:, inside].mean(axis=1)
        return {name: means[mask] for name, mask in masks.items() if at.get("group", name) == name}

    rows = []
    for held in itertools.product(*(design[factor] for factor in others)):
        for pair in itertools.combinations(design[first], 2):
            a, b = (cell(dict(zip([first, *others], [name, *held]))) for name in pair)
            if first == "group":
                found = contrast([*a.values(), *b.values()], [1, -1], level)
            else:
                found = contrast([a[g] - b[g] for g in a], [1 / len(a)] * len(a), level)
            name = " − ".join(pair) + f" at {', '.join(held)}" * bool(held)
            rows.append({"contrast": name, **found})
    table = pd.DataFrame(rows)
    return table.assign(pvalue_holm=holm(table["pvalue"]))
