"""The permutation engine for t and F maps.

A rearrangement changes the weight of each score, so a block of rearrangements is one matrix
product. With the scores of each point scaled to a sum of squares of 1, the product gives the
effect's *share* of the variance: partial η² for F, and its signed root for t. The share rises with
the statistic, so only maxima and points beyond a threshold need converting. The conversion divides
by 1 − share, which loses digits when an effect is huge; such maps are computed again directly.
"""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..._checks import Array
from ..._threads import thread_pools
from ..pointwise.models import Model
from .clusters import Graph, find_clusters, from_shares, largest_masses
from .rearrangements import Rearrangements, reaches
from .screening import TILE, Screen

_BLOCK = 2**19  # values in the product of one block: 4 MB, which stays in the processor's cache
_FEWEST_ROWS = 32  # below this, a matrix product spends its time reading the scores
_SAFE_SHARE = 0.999


class Null(NamedTuple):
    """The largest evidence of each rearrangement, and its largest mass at each threshold."""

    maximum: Array
    masses: Array


class _Maps:
    """A model that computes its own rearranged maps."""

    def __init__(self, model: Model) -> None:
        self.model, self.flat = model, model.flat.ravel()
        self.tested = ~self.flat if 0 < self.flat.sum() < self.flat.size else slice(None)
        self.size = max(2**17 // self.flat.size, 16)

    def maps(self, block: Array) -> Array:
        """Return t or F, rearrangement × point."""
        return np.ascontiguousarray(self.model.rearranged(block), float)  # type: ignore[attr-defined]

    def summarize(self, block: Array, thresholds: Sequence[float], graph: Graph) -> Array:
        """Return a row for each rearrangement: its maximum, then its largest masses."""
        maps = self.maps(block)
        masses = [largest_masses(self.model, maps, cut, graph)[0] for cut in thresholds]
        return np.column_stack([self.model.orient(maps[:, self.tested]).max(axis=1), *masses])

    def run(
        self, draws: Rearrangements, work: Callable[[Array], Array], n_jobs: int, size: int = 0
    ) -> Array:
        """Apply `work` to blocks whose size, and so whose result, does not depend on `n_jobs`."""
        size = size or self.size
        blocks = [draws.values[start : start + size] for start in range(0, len(draws), size)]
        threads = _threads(n_jobs)
        with thread_pools().limit(limits=1, user_api="blas"):
            if threads == 1:
                return np.concatenate([work(block) for block in blocks])
            with ThreadPoolExecutor(threads) as pool:
                return np.concatenate(list(pool.map(work, blocks)))


class _Engine(_Maps):
    """A model prepared for rearranging. A block is some rows of `Rearrangements.values`."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.conversion = (model.df_error / model.df_effect, model.kind == "t")
        squares = np.einsum("nsp,nsp->p", model.scores, model.scores)
        unit = model.scores / np.sqrt(np.where(self.flat, np.inf, squares))
        self.unit = unit.reshape(-1, unit.shape[-1])
        self.design = np.vstack([model.tested, model.nuisance])[:, model.groups]
        self.n_rows = len(self.design) * unit.shape[1]
        self.size = max(_BLOCK // max(self.unit.shape), _FEWEST_ROWS) // self.n_rows or 1
        # Shuffled interaction residuals leak into lower-order effects, which changes their sum
        # of squares. It is a quadratic form in the scores, and so linear in their products.
        self.products = None
        n_scores = unit.shape[1]
        if not model.between and model.basis is not None and model.basis.shape[1] > n_scores + 1:
            self.upper = np.triu_indices(n_scores)
            products = np.empty((len(unit), len(self.upper[0]), unit.shape[-1]))
            for column, (i, j) in enumerate(zip(*self.upper)):
                np.multiply(unit[:, i], unit[:, j], out=products[:, column])
            self.products = products.reshape(-1, unit.shape[-1])

    def mixing(self, block: Array) -> Array:
        """Return the matrix by which each rearrangement multiplies each participant's scores."""
        basis, same = self.model.basis, np.eye(self.model.scores.shape[1])
        return basis @ basis.T[block] if basis is not None else block[..., None, None] * same

    def weights(self, block: Array) -> Array:
        """Return the rows that multiply `unit`: for each rearrangement, the effect's first."""
        model = self.model
        if model.between:
            return model.tested[:, block].transpose(1, 0, 2).reshape(-1, block.shape[1])
        weights = np.einsum("hn,bnij->bhinj", self.design, self.mixing(block), order="C")
        return weights.reshape(-1, len(self.unit))

    def shares(self, block: Array) -> Array:
        """Return the share of the effect, rearrangement × point."""
        model, weights, total = self.model, self.weights(block), None
        parts = weights @ self.unit.reshape(weights.shape[1], -1)
        parts = parts.reshape(len(block), self.n_rows, -1)
        if model.kind == "t":
            return parts[:, 0]
        effect, others = parts[:, : model.df_effect], parts[:, model.df_effect :]
        shares = np.einsum("bkp,bkp->bp", effect, effect)
        if self.products is not None:
            mixing, (i, j) = self.mixing(block), self.upper
            form = (mixing.swapaxes(2, 3) @ mixing)[:, :, i, j] * np.where(i == j, 1, 2)
            total = form.reshape(len(block), -1) @ self.products
        if others.size:
            total = (1 if total is None else total) - np.einsum("bkp,bkp->bp", others, others)
        if total is not None:
            total[:, self.flat] = 1
            if total.min() < 1 - _SAFE_SHARE:  # too little is left to divide by
                unsafe = total < 1 - _SAFE_SHARE
                shares[unsafe] = total[unsafe] = 1
            shares /= total
        return shares

    def direct(self, rearrangement: Array) -> Array:
        """Return the statistic of one rearrangement, at full precision."""
        model = self.model
        if model.between:
            values = model.evaluate(model.scores, rearrangement)[0]
        else:
            values = model.evaluate(self.mixing(rearrangement) @ model.scores, model.groups)[0]
        # Residuals keep fewer digits the larger the effect is. That must not break a tie.
        observed = np.abs(model.statistic.ravel())
        size = observed if model.kind == "t" else np.sqrt(observed)
        tied = np.abs(np.abs(values) - observed) <= 1e-14 * size * observed
        return np.where(self.flat, 0.0, np.where(tied, np.copysign(observed, values), values))

    def summarize(self, block: Array, thresholds: Sequence[float], graph: Graph) -> Array:
        """Return a row for each rearrangement: its maximum, then its largest masses."""
        model, shares = self.model, self.shares(block)
        table = np.zeros((len(block), 1 + len(thresholds)))
        for column, cut in enumerate(thresholds, 1):
            table[:, column], peaks = largest_masses(model, shares, cut, graph, shares=True)
            table[:, 0] = np.maximum(table[:, 0], peaks)
        empty = np.flatnonzero(table[:, 0] == 0) if len(thresholds) else slice(None)
        table[empty, 0] = model.orient(shares[empty][:, self.tested]).max(axis=1)
        return self.finish(table, block, thresholds, graph)

    def finish(
        self, table: Array, block: Array, thresholds: Sequence[float], graph: Graph
    ) -> Array:
        """Turn the largest shares into statistics, and redo the rows where that is not safe."""
        maximum = table[:, 0].copy()
        unsafe = np.flatnonzero(np.abs(maximum) > _SAFE_SHARE)
        from_shares(maximum, *self.conversion)
        table[:, 0] = maximum
        for row in unsafe:
            values = self.direct(block[row])
            table[row, 0] = self.model.orient(values[self.tested]).max()
            for column, cut in enumerate(thresholds, 1):
                table[row, column] = largest_masses(self.model, values[None], cut, graph)[0, 0]
        return table

    def maps(self, block: Array) -> Array:
        """Return t or F, rearrangement × point."""
        maps = self.shares(block)
        unsafe = np.flatnonzero(np.maximum(maps.max(axis=1), -maps.min(axis=1)) > _SAFE_SHARE)
        from_shares(maps.reshape(-1), *self.conversion)
        for row in unsafe:
            maps[row] = self.direct(block[row])
        return maps


def _prepare(model: Model) -> _Maps:
    return _Maps(model) if getattr(model, "rearranged", None) else _Engine(model)


def _threads(n_jobs: int | None) -> int:
    if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of threads, or -1 for all, not {n_jobs!r}.")
    if n_jobs is None or n_jobs > 0:
        return int(n_jobs or 1)
    import joblib

    return max(joblib.cpu_count() + 1 + n_jobs, 1)


def null_distribution(
    model: Model,
    draws: Rearrangements,
    thresholds: Sequence[float] = (),
    graph: Graph | None = None,
    n_jobs: int = 1,
) -> Null:
    """Collect the maximum, and the largest cluster at each threshold, in one pass."""
    engine, links = _prepare(model), graph or Graph.of(None, model.statistic.shape or (1,))

    large = model.kind == "t" and model.flat.size > 8 * TILE
    if isinstance(engine, _Engine) and large and not len(thresholds):
        screen = Screen(engine.unit[:, engine.tested], model.alternative)

        def largest(block: Array) -> Array:
            return engine.finish(screen.largest(engine.weights(block))[:, None], block, (), links)

        table = engine.run(draws, largest, n_jobs, 1024)
    else:
        table = engine.run(draws, lambda block: engine.summarize(block, thresholds, links), n_jobs)
    return Null(table[:, 0].copy(), table[:, 1:].T.copy())


def map_permutations(
    model: Model, draws: Rearrangements, function: Callable[[Array], Array], n_jobs: int = 1
) -> Array:
    """Apply `function` to blocks of rearranged t or F maps, and join what it returns."""
    engine = _prepare(model)

    def work(block: Array) -> Array:
        return function(engine.maps(block).reshape(len(block), *model.statistic.shape))

    return engine.run(draws, work, n_jobs)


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
    graph = graph or Graph.of(None, model.statistic.shape or (1,))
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
    engine, graph = _prepare(model), graph or Graph.of(None, model.statistic.shape or (1,))
    thresholds, values = [model.critical(p) for p in threshold_ps], model.statistic.reshape(1, -1)
    observed = [model.evidence.ravel()[engine.tested].max()]
    observed += [largest_masses(model, values, cut, graph)[0, 0] for cut in thresholds]
    hits = np.zeros(len(observed), int)
    for start in range(0, len(draws), 16):
        table = engine.summarize(draws.values[start : start + 16], thresholds, graph)
        hits += reaches(table, observed).sum(axis=0)
        if np.all(draws.pvalue_of(hits) > alpha):
            break
    return draws.pvalue_of(hits) <= alpha
