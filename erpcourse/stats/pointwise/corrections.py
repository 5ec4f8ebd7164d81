"""Corrections for the many tests in a t or F map."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import montage
from ..._checks import Array, Seed, check_alpha, choose, listing, warn
from ..._format import decimal
from ..cautions import Miss, announce, settle_seed
from ..permutation.clusters import cluster_threshold, find_clusters
from ..permutation.engine import max_pvalues, null_distribution
from ..permutation.graph import Graph, check_neighbors
from ..permutation.rearrangements import Rearrangements
from .effect import Effect
from .models import Model
from .report import held
from .results import Cluster, Result

_FDR_METHODS = {
    "bh": "Benjamini and Hochberg (1995)",
    "by": "Benjamini and Yekutieli (2001)",
    "bky": "Benjamini, Krieger and Yekutieli (2006, two-stage)",
}


def adjust_bonferroni(p: ArrayLike) -> Array:
    """Return Bonferroni-adjusted p values. The tests of a family lie along the last axis."""
    return np.minimum(np.multiply(p, np.shape(p)[-1]), 1.0)


def adjust_fdr(p: ArrayLike, method: str = "bh", alpha: float = 0.05) -> Array:
    """Return FDR-adjusted p values. The tests of a family lie along the last axis.

    Those of "bky" depend on `alpha`, and may be compared only with it.
    """
    method, p = choose(method, _FDR_METHODS, "method"), np.asarray(p, dtype=float)
    order, ranks = np.argsort(p, axis=-1), np.arange(1, p.shape[-1] + 1)
    scaled = np.take_along_axis(p, order, axis=-1) * (len(ranks) / ranks)
    scaled = np.minimum.accumulate(scaled[..., ::-1], axis=-1)[..., ::-1]
    if method == "by":
        scaled = scaled * np.sum(1 / ranks)
    elif method == "bky":  # a first pass at α/(1 + α) estimates how many null hypotheses are true
        scaled = scaled * (1 + alpha)
        nulls = np.sum(scaled > alpha, axis=-1, keepdims=True)
        scaled *= np.where(nulls, nulls / max(len(ranks), 1), 1)
    adjusted = np.empty_like(p)
    np.put_along_axis(adjusted, order, np.minimum(scaled, 1), axis=-1)
    return adjusted


def bonferroni(effect: Effect, *, alpha: float = 0.05) -> Result:
    """Control the familywise error rate by dividing α among the tests.

    Parameters
    ----------
    effect : Effect
        From `t_test`, `anova` or `regression`.
    alpha : float
        The chance of any false positive.

    Returns
    -------
    Result
        With adjusted p values and `critical_p`.
    """
    alpha, pvalue = check_alpha(alpha), _adjusted(effect, adjust_bonferroni)
    doubts = parametric_warnings(effect)
    critical = alpha / max(int(np.sum(~effect.flat)), 1)
    return Result(
        effect=effect,
        method="Bonferroni",
        alpha=alpha,
        significant=pvalue <= alpha,
        pvalue=pvalue,
        critical_p=critical,
        warnings=doubts,
        procedure=f"The Bonferroni correction {held(doubts)} the familywise error rate at "
        f"{decimal(alpha)} (critical p = {decimal(critical)}).",
    )


def fdr(effect: Effect, *, method: str = "bh", alpha: float = 0.05) -> Result:
    """Control the false discovery rate: the expected share of significant points that are false.

    Parameters
    ----------
    effect : Effect
        From `t_test`, `anova` or `regression`.
    method : {"bh", "by", "bky"}
        Benjamini-Hochberg holds for independent or positively dependent tests, and
        Benjamini-Yekutieli for any. The two-stage Benjamini-Krieger-Yekutieli gains power when
        many effects are real; it is proved for independent tests, and its adjusted p values may
        be compared only with this `alpha`.
    alpha : float
        The false discovery rate.

    Returns
    -------
    Result
        With adjusted p values. `critical_p` is the largest significant uncorrected p, if any.
    """
    alpha, method = check_alpha(alpha), choose(method, _FDR_METHODS, "method")
    pvalue = _adjusted(effect, lambda p: adjust_fdr(p, method, alpha))
    significant, doubts = pvalue <= alpha, parametric_warnings(effect)
    return Result(
        effect=effect,
        method=f"FDR ({method.upper()})",
        alpha=alpha,
        significant=significant,
        pvalue=pvalue,
        critical_p=float(effect.pvalue[significant].max()) if significant.any() else None,
        warnings=doubts,
        procedure=f"The procedure of {_FDR_METHODS[method]} {held(doubts)} the false discovery "
        f"rate at {decimal(alpha)}, so some significant points may be false positives.",
    )


def max_statistic(
    effect: Effect,
    *,
    alpha: float = 0.05,
    n_permutations: int = 5000,
    rng: Seed = None,
    n_jobs: int = 1,
) -> Result:
    """Compare each point with the largest t or F anywhere in rearranged data (tmax, Fmax).

    This controls the familywise error rate, and each significant point can be interpreted.

    Parameters
    ----------
    effect : Effect
        From `t_test`, `anova` or `regression`.
    alpha : float
        The chance of any false positive.
    n_permutations : int
        Random rearrangements to draw. If no more than this exist, all are used once.
    rng : int or numpy.random.Generator, optional
        A seed makes the result repeatable.
    n_jobs : int
        Threads, or -1 for all. It does not change the result.

    Returns
    -------
    Result
        With adjusted p values, the critical statistic as `threshold`, and `null`.
    """
    alpha, model = check_alpha(alpha), check_effect(effect)
    draws, fields = rearrange(effect, n_permutations, rng, alpha)
    null = null_distribution(model, draws, n_jobs=n_jobs).maximum
    pvalue = max_pvalues(model, draws, null)
    largest = {"two-sided": "largest |t|", "greater": f"largest {model.kind}", "less": "lowest t"}
    return Result(
        effect=effect,
        method="Fmax" if model.kind == "F" else "Max statistic",
        alpha=alpha,
        significant=pvalue <= alpha,
        pvalue=pvalue,
        threshold=draws.critical(null, alpha),
        null=null,
        **fields,
        procedure=f"A permutation test of the {largest[model.alternative]} over all points "
        f"(Blair & Karniski, 1993) {held(fields['warnings'])} the familywise error rate at "
        f"{decimal(alpha)}.",
    )


def cluster_mass(
    effect: Effect,
    *,
    threshold_p: float = 0.05,
    neighbors: ArrayLike | None = None,
    alpha: float = 0.05,
    n_permutations: int = 5000,
    rng: Seed = None,
    n_jobs: int = 1,
) -> Result:
    """Compare each cluster's summed t or F with the largest in rearranged data.

    Points beyond a threshold join when they are adjacent in time, in frequency, or on neighbouring
    channels. A two-sided t test clusters each sign apart and compares absolute masses. A
    significant cluster shows that there is an effect, but not when or where it begins and ends.

    Parameters
    ----------
    effect : Effect
        From `t_test`, `anova` or `regression`.
    threshold_p : float
        The uncorrected p value below which a point joins a cluster, under the effect's alternative
        and with the degrees of freedom for equal variances. Choose it before seeing the results.
    neighbors : array of bool, channel × channel, optional
        Symmetric, in the order of the channels. By default they follow from the data's own
        positions, or else from 10-20 names: see `find_neighbors`.
    alpha : float
        The chance of any significant cluster when there is no effect.
    n_permutations : int
        Random rearrangements to draw. If no more than this exist, all are used once.
    rng : int or numpy.random.Generator, optional
        A seed makes the result repeatable.
    n_jobs : int
        Threads, or -1 for all. It does not change the result.

    Returns
    -------
    Result
        With `clusters`, `cluster_table()` and `null`.
    """
    alpha, model = check_alpha(alpha), check_effect(effect)
    threshold, limit = cluster_threshold(model, threshold_p)
    neighbors, graph, joined = neighbor_graph(effect, neighbors)
    draws, fields = rearrange(effect, n_permutations, rng, alpha)
    null = null_distribution(model, draws, [threshold], graph, n_jobs).masses[0]
    found = find_clusters(model, threshold, graph)
    pvalues = draws.pvalue(np.abs(found.masses), null)
    pvalue = found.spread(pvalues)

    signs = ", each sign apart" if model.alternative == "two-sided" else ""
    return Result(
        effect=effect,
        method="Cluster mass",
        alpha=alpha,
        significant=pvalue <= alpha,
        pvalue=pvalue,
        clusters=tuple(
            Cluster(mass, p, found.labels, number)
            for number, (mass, p) in enumerate(zip(found.masses.tolist(), pvalues.tolist()))
        ),
        threshold=threshold,
        null=null,
        **fields,
        neighbors=neighbors,
        procedure="We corrected for multiple comparisons with a cluster-based permutation test "
        f"(Maris & Oostenveld, 2007) at α = {decimal(alpha)}. Points beyond {limit} (p < "
        f"{decimal(threshold_p)}) formed clusters when adjacent in {joined}{signs}. Each cluster's "
        f"mass, the sum of its {model.kind} values, was compared with the largest absolute mass "
        "of each permutation.",
    )


def check_effect(effect: Effect) -> Model:
    """Return the model behind an effect, and refuse anything else."""
    if not isinstance(effect, Effect):
        raise TypeError(
            f"A correction takes the result of t_test, anova or regression, not "
            f"{type(effect).__name__}."
        )
    return effect.model


def neighbor_graph(effect: Effect, neighbors: ArrayLike | None) -> tuple[Array, Graph, str]:
    """Return the channels' links, the graph of the map, and words for what counts as adjacent."""
    names = effect.channels
    unplaced: list[str] = []
    if neighbors is None:
        neighbors, unplaced = montage.default_neighbors(effect.erps)
    links = check_neighbors(neighbors, len(names)) & ~np.eye(len(names), dtype=bool)
    joined = "time" if effect.freqs is None else "time or frequency"
    if links.any():
        joined += f" or on neighbouring channels ({links.sum(1).mean():.1f} each on average)"
    if unplaced:
        joined += f" (none for {', '.join(unplaced)}, of unknown position)"
        cause = f"No scalp position is known for {listing(unplaced)}, so they have no neighbours."
        warn(Miss(f"{cause} To link them, give the cap with erps.replace(positions=...)."))
    return links, Graph.of(links, effect.statistic.shape), joined


def rearrange(
    effect: Effect, n_permutations: int, rng: Seed, alpha: float
) -> tuple[Rearrangements, dict[str, Any]]:
    """Draw an effect's rearrangements, and return them with the fields of `Result` that they fill.

    Warn if they are in doubt, or too few to reach `alpha`.
    """
    model, (rng, seed) = effect.model, settle_seed(rng)
    draws = model.rearrangements(n_permutations, rng)
    cautions = [caution for caution in effect.cautions if caution.permutation]
    announce(caution for caution in cautions if not caution.parametric)  # not yet given
    too_few = draws.shortfall(model.n_ties, alpha)
    for problem in too_few:
        warn(problem)
    warnings = (*too_few, *(caution.sentence() for caution in cautions))
    return draws, {"enumerated": draws.enumerated, "seed": seed, "warnings": warnings}


def parametric_warnings(effect: Effect) -> tuple[str, ...]:
    """Return the doubts about a correction of parametric p values, and warn of the new ones."""
    cautions = effect.tail_cautions if np.sum(~effect.flat) > 1 else ()
    announce(cautions)
    return (*effect.warnings, *(caution.sentence() for caution in cautions))


def _adjusted(effect: Effect, adjust: Callable[[Array], Array]) -> Array:
    tested = ~check_effect(effect).flat
    pvalue = np.ones(tested.shape)
    pvalue[tested] = adjust(effect.pvalue[tested])
    return pvalue
