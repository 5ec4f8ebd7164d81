"""Results in words: paragraphs for a paper, and summaries for a notebook."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._format import counted, decimal, ms, p_text, span, statistic_text

if TYPE_CHECKING:
    from .results import Cluster, Effect, Result

_MOST_LISTED = 5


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
    df = effect.df[point] if isinstance(effect.df, np.ndarray) else effect.df
    if parametric and effect.epsilon is not None:
        df = np.multiply(df, effect.epsilon[point])
    return statistic_text(effect.kind, df, effect.statistic[point])


def _describe_test(effect: Effect, parametric: bool = True) -> str:
    text = f"We tested {effect.label} at every point of {extent(effect)} with {effect.test}."
    if parametric and effect.epsilon is not None:
        text += " Degrees of freedom had the Greenhouse-Geisser correction at each point."
    if effect.flat.any():
        text += f" We left out {counted(effect.flat.sum(), 'point')} without variance."
    return text


def uncorrected(effect: Effect) -> str:
    """Describe a map to which no correction has been applied."""
    hits = np.sum(effect.pvalue <= 0.05)
    findings = (
        f"Without correction for multiple comparisons, p ≤ .05 at {hits:,} of "
        f"{counted(np.sum(~effect.flat), 'point')}."
    )
    if np.sum(~effect.flat) > 1:
        findings += " On average 5% pass by chance alone, so correct before drawing conclusions."
    return " ".join([_describe_test(effect), findings, *effect.warnings])


def _how_many(result: Result) -> str:
    return ("all {:,}" if result.enumerated else "{:,} random").format(result.n_permutations)


def _rearranging(result: Result) -> str:
    model, shuffled = result.effect.model, result.effect.shuffled
    # Two-level factors of the effect were subtracted away, and all other factors averaged.
    n_cells = 1 if model.basis is None else model.basis.shape[1]
    subtracted = len(result.effect.waves) > n_cells
    values = "residuals" if not model.exact else "differences" if subtracted else "values"
    if model.between:
        what = "reassignments of participants to groups"
        assumption = "the tested values have the same distribution and variance in every group"
    elif model.basis is None:
        what = f"sign flips of each participant's {values}"
        assumption = f"these {values} are symmetric around zero"
    else:
        what = f"permutations of each participant's {values} among the levels of "
        what += " × ".join(shuffled)
        assumption = f"these {values} are exchangeable"
    if not model.exact:
        kind = "The test is approximate, because the design's other effects had to be removed first"
    elif result.enumerated:
        kind = "Under that assumption the test is exact"
    else:
        kind = "Under that assumption the test is exact, up to Monte Carlo error"
    return (
        f"The null distribution came from {_how_many(result)} {what}, which assumes that under "
        f"the null hypothesis {assumption}. {kind}."
    )


def _cluster_text(cluster: Cluster) -> str:
    return f"mass = {cluster.mass:,.1f}, {p_text(cluster.pvalue)}".replace("-", "−")


def _cluster_findings(result: Result) -> str:
    found = [cluster for cluster in result.clusters if cluster.pvalue <= result.alpha]
    if not result.clusters:
        return "No point passed the threshold, so there were no clusters and no significant effect."
    if not found:
        return f"No cluster was significant (the largest: {_cluster_text(result.clusters[0])})."
    listed = "; ".join(map(_cluster_text, found[:_MOST_LISTED]))
    lead = f"the largest {_MOST_LISTED}: " if len(found) > _MOST_LISTED else ""
    return (
        f"The effect was significant, with {counted(len(found), 'significant cluster')} "
        f"({lead}{listed}). A cluster test shows that there is an effect somewhere in the data "
        "searched; it does not establish when or where."
    )


def _point_findings(result: Result) -> str:
    effect, hits = result.effect, int(result.significant.sum())
    tested = counted(np.sum(~effect.flat), "point")
    if effect.flat.all():
        return "No point could be tested."
    candidates = result.significant if hits else ~effect.flat
    parametric = result.null is None
    # Where degrees of freedom vary, the largest statistic need not have the smallest p.
    keys = [effect.model.evidence, *([-effect.pvalue] if parametric else []), candidates]
    peak = np.unravel_index(np.lexsort([key.ravel() for key in keys])[-1], candidates.shape)
    place = f"{effect.channels[peak[0]]}, {ms(effect.times[peak[-1]])}"
    place += "" if effect.freqs is None else f", {effect.freqs[peak[1]]:.3g} Hz"
    value = statistic_at(effect, peak, parametric)
    value += "" if result.pvalue is None else f", corrected {p_text(float(result.pvalue[peak]))}"
    strongest = f"The strongest evidence was at {place}: {value}."
    if not hits:
        return f"Of the {tested} tested, none was significant. {strongest}"
    where = np.nonzero(result.significant)
    return (
        f"The effect was significant at {hits:,} of {tested}, on "
        f"{counted(len(set(where[0])), 'channel')} and within "
        f"{span(effect.times[where[-1].min()], effect.times[where[-1].max()])}. {strongest}"
    )


def paragraph(result: Result) -> str:
    """Write the methods and the results."""
    methods = [_describe_test(result.effect, result.null is None), result.procedure]
    methods += [] if result.null is None else [_rearranging(result)]
    findings = _point_findings if result.neighbors is None else _cluster_findings
    return " ".join([*methods, findings(result), *result.warnings])


def summary(result: Result) -> str:
    """Write the few lines that a notebook shows."""
    lines = [f"{result.method}: {result.effect.label}", extent(result.effect)]
    if result.null is not None:
        kind = "exact" if result.enumerated else "exact up to Monte Carlo error"
        kind = kind if result.exact else "approximate: residuals were permuted"
        lines.append(f"{_how_many(result)} permutations ({kind})")
    if result.critical_p is not None:
        lines.append(f"critical p = {decimal(result.critical_p)}")
    level = f"significant at α = {decimal(result.alpha)}"
    if result.neighbors is None:
        tested = counted(np.sum(~result.effect.flat), "point")
        lines.append(f"{result.significant.sum():,} of {tested} {level}")
    else:
        found = sum(cluster.pvalue <= result.alpha for cluster in result.clusters)
        lines.append(f"{found} of {counted(len(result.clusters), 'cluster')} {level}")
        lines += [f"  {_cluster_text(c)}" for c in result.clusters[: min(found, _MOST_LISTED) or 1]]
    return "\n  ".join([*lines, *result.warnings])
