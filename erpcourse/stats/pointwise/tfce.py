"""Threshold-free cluster enhancement (TFCE; Smith & Nichols, 2009)."""

from __future__ import annotations

import numbers
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, Seed, check_alpha
from ..._format import counted, decimal, p_text
from ..permutation.engine import map_permutations
from ..permutation.enhancement import integrate
from ..permutation.graph import Graph
from ..permutation.rearrangements import Rearrangements
from . import report
from .corrections import check_effect, neighbor_graph, rearrange
from .effect import Effect
from .models import Model
from .results import Result

_MOST_POWER = 10  # beyond this, scores could overflow
_HIGHEST_LEVEL = 1e200  # stands in for infinity, where a rearrangement leaves no error


class Enhanced(NamedTuple):
    """A map's scores and corrected p values, and the largest score of each rearrangement."""

    score: Array
    pvalue: Array
    null: Array


def enhance(
    model: Model, maps: Array, graph: Graph, extent: float = 0.5, height: float = 2
) -> Array:
    """Return the TFCE scores of one map of `model`'s statistic, or of a stack of them."""
    values = np.asarray(maps, float).reshape(-1, graph.size)
    heights = np.maximum(model.orient(values), 0)
    power = (height + 1) / (2 if model.kind == "F" else 1)  # an F map is integrated over √F
    with np.errstate(over="ignore"):
        levels = np.minimum(heights**power / (height + 1), _HIGHEST_LEVEL)  # ∫ h^height dh
    weights = np.arange(graph.size + 1.0) ** extent
    scores = integrate(np.copysign(levels, values), weights, *graph)
    return np.copysign(scores, values).reshape(maps.shape) + 0.0


def tfce_test(
    model: Model,
    draws: Rearrangements,
    graph: Graph | None = None,
    extent: float = 0.5,
    height: float = 2,
    n_jobs: int = 1,
    progress: bool = False,
) -> Enhanced:
    """Compare each point's score with the largest of each rearrangement, on plain arrays."""
    links = graph or Graph.of(None, model.statistic.shape)

    def largest(maps: Array) -> Array:
        few = np.array_split(maps, min(maps.size // 2**16 + 1, len(maps)))  # to stay in the cache
        scores = (enhance(model, part, links, extent, height) for part in few)
        return np.concatenate([np.abs(part).reshape(len(part), -1).max(axis=1) for part in scores])

    null = map_permutations(model, draws, largest, n_jobs, progress="TFCE" if progress else "")
    score = enhance(model, model.statistic, links, extent, height)
    return Enhanced(score, draws.pvalue(np.abs(score), null), null)


def tfce(
    effect: Effect,
    *,
    extent: float = 0.5,
    height: float = 2,
    neighbors: ArrayLike | None = None,
    alpha: float = 0.05,
    n_permutations: int = 5000,
    rng: Seed = None,
    n_jobs: int = 1,
    progress: bool = True,
) -> Result:
    """Score each point by the clusters that hold it at every threshold, and test the scores.

    The score is the integral of ``e(h)**extent * h**height`` from 0 to the point's own value,
    where e(h) is the number of points in its cluster at the threshold h. It is computed without
    steps. Each sign of t is enhanced apart, and for F the thresholds run over √F. A point borrows
    strength from its neighbours, so the significant points do not show where an effect begins.

    Parameters
    ----------
    effect : Effect
        From `t_test`, `anova` or `regression`.
    extent, height : float
        The two powers, from 0 to 10. A larger `extent` favours broad effects, and a larger
        `height` favours peaks. Choose them before seeing the results.
    neighbors : array of bool, channel × channel, optional
        As for `cluster_mass`.
    alpha : float
        The chance of any significant point when there is no effect.
    n_permutations : int
        Random rearrangements to draw. If no more than this exist, all are used once.
    rng : int or numpy.random.Generator, optional
        A seed makes the result repeatable.
    n_jobs : int
        Threads, or -1 for all. It does not change the result.
    progress : bool
        Show a progress bar once the run has taken two seconds.

    Returns
    -------
    Result
        With `score` (signed for t), adjusted p values, the critical score as `threshold`, and
        the largest absolute score of each rearrangement as `null`.
    """
    alpha, model = check_alpha(alpha), check_effect(effect)
    extent, height = _check_power(extent, "extent", 0.5), _check_power(height, "height", 2)
    neighbors, graph, joined = neighbor_graph(effect, neighbors)
    draws, fields = rearrange(effect, n_permutations, rng, alpha)
    score, pvalue, null = tfce_test(model, draws, graph, extent, height, n_jobs, progress)
    signs = ", each sign apart" if model.alternative == "two-sided" else ""
    return Result(
        effect=effect,
        method="TFCE",
        alpha=alpha,
        significant=pvalue <= alpha,
        pvalue=pvalue,
        score=score,
        threshold=draws.critical(null, alpha),
        null=null,
        neighbors=neighbors,
        **fields,
        procedure="We corrected for multiple comparisons with threshold-free cluster enhancement "
        f"(TFCE; Smith & Nichols, 2009) at α = {decimal(alpha)}, integrating over all thresholds "
        f"of {'√F' if model.kind == 'F' else 't'} with E = {extent:g} and H = {height:g}. Points "
        f"formed clusters when adjacent in {joined}{signs}. Each point's score was compared with "
        "the largest absolute score of each permutation.",
        findings=_findings(effect, score, pvalue, alpha, report.significant(fields["warnings"])),
    )


def _check_power(value: float, name: str, usual: float) -> float:
    number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not number or not 0 <= value <= _MOST_POWER:
        raise ValueError(
            f"{name} must be a power from 0 to {_MOST_POWER} (usually {usual}), not {value!r}."
        )
    return float(value)


def _findings(effect: Effect, score: Array, pvalue: Array, alpha: float, word: str) -> str:
    if effect.flat.all():
        return "No point could be tested."
    hits, tested = np.sum(pvalue <= alpha), counted(np.sum(~effect.flat), "point")
    top = f"{score.flat[np.abs(score).argmax()]:,.1f}".replace("-", "−")
    best = f"strongest score = {top}, corrected {p_text(float(pvalue.min()))}"
    if not hits:
        return f"Of the {tested} tested, none was significant ({best})."
    return (
        f"The effect was {word} ({best}; {hits:,} of {tested} reached α). A point's score depends "
        "on its neighbours, so TFCE shows that there is an effect in the data searched; it does "
        "not establish when or where."
    )
