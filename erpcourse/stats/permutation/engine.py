"""The permutation engine: from a model and its rearrangements to a null distribution.

A correction needs three steps. With `score` any function from a stack of maps to a number each::

    draws = model.rearrangements(5000, rng)
    null = map_permutations(model, draws, score)
    p = draws.pvalue(score(model.statistic[None]), null)

`null_distribution` is a quicker `map_permutations` for the two commonest scores, the maximum and
the largest cluster mass.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._checks import Array
from ..._threads import count_threads, thread_map, thread_pools, with_progress
from ..pointwise.models import Model
from .clusters import find_clusters
from .graph import Graph
from .maps import Maps
from .rearrangements import Rearrangements, reaches
from .shares import Shares

# Once glibc has freed one array this large, it keeps smaller ones for reuse (see mallopt(3)).
# Otherwise every block asks the system for its memory afresh, which can take a third of the time.
np.empty(2**24, np.uint8)


class Null(NamedTuple):
    """The largest evidence of each rearrangement, and its largest mass at each threshold."""

    maximum: Array
    masses: Array


def map_permutations(
    model: Model,
    draws: Rearrangements,
    function: Callable[[Array], Array],
    n_jobs: int = 1,
    *,
    progress: str = "",
    join: Callable[[list[Array]], Array] = np.concatenate,
) -> Array:
    """Apply `function` to stacks of rearranged t or F maps, and `join` what it returns.

    A stack is rearrangement × map, with 0 at flat points, and `function` may write to it.
    `progress` is the label of a progress bar.
    """
    source, shape = _prepare(model), model.statistic.shape

    def work(block: Array) -> Array:
        return function(source.maps(block).reshape(len(block), *shape))

    return join(_in_blocks(work, draws, source.block_size, n_jobs, progress))


def null_distribution(
    model: Model,
    draws: Rearrangements,
    thresholds: Sequence[float] = (),
    graph: Graph | None = None,
    n_jobs: int = 1,
) -> Null:
    """Collect the maximum, and the largest cluster at each threshold, in one pass."""
    source, cuts = _prepare(model), list(thresholds)
    links = graph or Graph.of(None, model.statistic.shape)

    def work(block: Array) -> Array:
        return source.summarize(block, cuts, links)

    table = np.concatenate(_in_blocks(work, draws, source.summary_size(cuts), n_jobs))
    return Null(table[:, 0].copy(), table[:, 1:].T.copy())


def max_pvalues(model: Model, draws: Rearrangements, maximum: Array) -> Array:
    """Return the p value of every point against the null distribution of the maximum."""
    return np.where(model.flat, 1.0, draws.pvalue(model.evidence, maximum))


def permutation_pvalues(
    model: Model,
    draws: Rearrangements,
    threshold_ps: Sequence[float] = (),
    graph: Graph | None = None,
) -> Array:
    """Return corrected p maps: by the maximum first, then by cluster mass at each threshold."""
    graph = graph or Graph.of(None, model.statistic.shape)
    thresholds = [model.critical(p) for p in threshold_ps]
    null = null_distribution(model, draws, thresholds, graph)
    maps = [max_pvalues(model, draws, null.maximum)]
    for threshold, masses in zip(thresholds, null.masses):
        found = find_clusters(model, threshold, graph)
        maps.append(found.spread(draws.pvalue(np.abs(found.masses), masses)))
    return np.array(maps)


def any_significant(
    model: Model,
    draws: Rearrangements,
    threshold_ps: Sequence[float] = (),
    graph: Graph | None = None,
    alpha: float = 0.05,
) -> Array:
    """Return whether each map of `permutation_pvalues` has any p of at most `alpha`.

    It stops once the hits so far rule that out for all of them, which on null data is soon.
    """
    source, graph = _prepare(model), graph or Graph.of(None, model.statistic.shape)
    thresholds = [model.critical(p) for p in threshold_ps]
    observed = source.summarize_maps(model.statistic.reshape(1, -1), thresholds, graph)[0]
    hits = np.zeros(len(observed), int)
    for start in range(0, len(draws), 16):
        table = source.summarize(draws.values[start : start + 16], thresholds, graph)
        hits += reaches(table, observed).sum(axis=0)
        if np.all(draws.pvalue_of(hits) > alpha):
            break
    return draws.pvalue_of(hits) <= alpha


def _prepare(model: Model) -> Maps:
    """Use the model's own `rearranged(block)` if it has one."""
    return Maps(model) if getattr(model, "rearranged", None) else Shares(model)


def _in_blocks(
    work: Callable[[Array], Array], draws: Rearrangements, size: int, n_jobs: int, label: str = ""
) -> list[Array]:
    """Apply `work` to blocks whose size, and so whose result, does not depend on `n_jobs`."""
    blocks = [draws.values[start : start + size] for start in range(0, len(draws), size)]
    with thread_pools().limit(limits=1, user_api="blas"):
        results = thread_map(work, blocks, count_threads(n_jobs))
        return list(with_progress(results, list(map(len, blocks)), label))
