"""The cluster depth test (Frossard & Renaud, 2022).

A cluster here is a run of samples beyond a threshold, in one channel (and frequency). A point's
depth is its place in the run, counted from the head or from the tail. Each point is compared with
the largest values found at its depth in rearranged data, and must pass from both ends.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._checks import Array, Seed, check_alpha, warn
from ..._format import counted, decimal
from ..cautions import Miss
from ..permutation.clusters import beyond, cluster_threshold
from ..permutation.engine import map_permutations
from ..permutation.rearrangements import Rearrangements, count_reaching, reaches
from . import report
from .corrections import check_effect, rearrange
from .effect import Effect
from .models import Model
from .results import Result


class Depths(NamedTuple):
    """The outcome of `depth_test`.

    Attributes
    ----------
    pvalue : array
        Corrected, and 1 outside the clusters that could be tested.
    null : array, rearrangement × (head, tail) × depth
        The largest evidence at each depth, or 0 if no cluster was that long.
    smallest : float
        The p value of the strongest cluster of one sample, which competes with every depth.
    cut_off : array
        For each cluster at an edge of the epoch, its smallest p value from its other end; 0 if it
        touches both edges.
    """

    pvalue: Array
    null: Array
    smallest: float
    cut_off: Array


def _runs(points: Array, n_times: int) -> tuple[Array, Array]:
    """Return where each run of consecutive samples starts and stops in a list of points."""
    starts = np.flatnonzero((np.diff(points, prepend=-2) != 1) | (points % n_times == 0))
    return starts, np.append(starts, len(points))[1:]


def depth_maxima(model: Model, maps: Array, threshold: float) -> Array:
    """Return the largest evidence at each depth of each map: map × (head, tail) × depth."""
    n_times, (points, values) = maps.shape[-1], beyond(maps, threshold, model.alternative)
    starts, stops = _runs(points, n_times)
    lengths, place, which = stops - starts, np.arange(len(points)), points // maps[0].size
    maxima = np.zeros((2, len(maps), lengths.max(initial=1)))
    for table, end, edge in zip(maxima, (starts, stops - 1), (0, n_times - 1)):
        depth = np.abs(place - np.repeat(end, lengths))
        known = np.repeat(points[end] % n_times != edge, lengths)  # else its end was not recorded
        np.maximum.at(table.reshape(-1), which * table.shape[1] + depth, np.abs(values) * known)
    return maxima.swapaxes(0, 1)


def _stack(parts: list[Array]) -> Array:
    """Join blocks of `depth_maxima`, filling the depths that a block lacks with zeros."""
    null = np.zeros((sum(map(len, parts)), 2, max(part.shape[2] for part in parts)))
    for part, stop in zip(parts, np.cumsum([len(part) for part in parts])):
        null[stop - len(part) : stop, :, : part.shape[2]] = part
    return null


class _StepDown:
    """Troendle's step-down over the depths from one end. `null` is depth × rearrangement.

    Depths have different distributions, so each value is replaced by its rank within its depth
    (1 is the largest). `added` is 1 if the data must be counted beside the rearrangements.
    """

    def __init__(self, null: Array, added: int) -> None:
        self.null, self.added, n = null, added, null.shape[1]
        self.sorted = np.sort(null, axis=1)
        self.ranks = np.array(list(map(count_reaching, self.sorted, null)), np.int32)
        # Each rearrangement's best rank at this depth or beyond, where a cluster has ended.
        # At a depth that none reaches, all tie at the middle rank, as in the authors' permuco.
        ranks = np.vstack([self.ranks, np.full(n, (n + added) // 2 + 1)])
        self.deeper = np.minimum.accumulate(ranks[::-1].astype(np.int32))[::-1]

    def pvalues(self, cluster: Array) -> Array:
        """Return the corrected p value of each point of a cluster, given its evidence."""
        n, depth = self.null.shape[1], min(len(cluster), len(self.null))
        own = np.full(len(cluster), self.added)
        own[:depth] += list(map(count_reaching, self.sorted, cluster[:depth]))
        best, hits = self.deeper[depth], np.empty(len(cluster))
        order = np.argsort(own, kind="stable")
        for d in order[::-1]:  # from the weakest point up, so each faces only itself and weaker
            if d < depth:
                passed = reaches(cluster[d], self.null[d]) if self.added else 0
                best = np.minimum(best, self.ranks[d] + passed)
            hits[d] = np.count_nonzero(best <= max(own[d], 1))
        hits[order] = np.maximum.accumulate(hits[order])
        return np.maximum(hits + self.added, 1) / (n + self.added)


def depth_test(
    model: Model, draws: Rearrangements, threshold_p: float = 0.05, n_jobs: int = 1
) -> Depths:
    """Test each point of each cluster against the null distribution of its depth, on arrays."""
    threshold, n_times = model.critical(threshold_p), model.statistic.shape[-1]
    null = map_permutations(
        model, draws, lambda maps: depth_maxima(model, maps, threshold), n_jobs, join=_stack
    )
    # All the rearrangements of an exact test include the data as observed. Others may not.
    added = int(not (draws.enumerated and model.exact))
    head, tail = (_StepDown(np.ascontiguousarray(end), added) for end in null.transpose(1, 2, 0))

    points, values = beyond(model.statistic, threshold, model.alternative)
    pvalue, cut_off = np.ones(model.statistic.size), []
    for start, stop in zip(*_runs(points, n_times)):
        where, cluster, tests = points[start:stop], np.abs(values[start:stop]), []
        if where[0] % n_times > 0:
            tests.append(head.pvalues(cluster))
        if where[-1] % n_times < n_times - 1:
            tests.append(tail.pvalues(cluster[::-1])[::-1])
        if len(tests) == 2:
            pvalue[where] = np.maximum(*tests)
        else:
            cut_off.append(tests[0].min() if tests else 0.0)
    tops = np.full(2, np.inf) if added else np.maximum(null[:, :, 0].max(axis=0), threshold)
    smallest = max(head.pvalues(tops[:1])[0], tail.pvalues(tops[1:])[0])
    return Depths(pvalue.reshape(model.statistic.shape), null, float(smallest), np.array(cut_off))


def cluster_depth(
    effect: Effect,
    *,
    threshold_p: float = 0.05,
    alpha: float = 0.05,
    n_permutations: int = 5000,
    rng: Seed = None,
    n_jobs: int = 1,
) -> Result:
    """Test each point against rearranged data at the same depth into a cluster.

    Unlike `cluster_mass`, this gives each point a p value that can be interpreted. Clusters run
    along time within each channel and frequency, and the null distribution takes the maximum over
    all of them, so no neighbours are needed. A cluster that touches the first or last sample has
    no known depth from that end, and its p values are 1: leave a margin around the effect.

    Parameters
    ----------
    effect : Effect
        From `t_test`, `anova` or `regression`.
    threshold_p : float
        The uncorrected p value below which a point joins a cluster, as for `cluster_mass`.
    alpha : float
        The chance of any false positive.
    n_permutations : int
        Random rearrangements to draw. If no more than this exist, all are used once. Smooth data
        need thousands, because each depth is a test of its own.
    rng : int or numpy.random.Generator, optional
        A seed makes the result repeatable.
    n_jobs : int
        Threads, or -1 for all. It does not change the result.

    Returns
    -------
    Result
        With adjusted p values (1 outside the clusters), the cluster-forming `threshold`, and
        `null`, which is rearrangement × (head, tail) × depth.
    """
    alpha, model = check_alpha(alpha), check_effect(effect)
    threshold, limit = cluster_threshold(model, threshold_p)
    if len(effect.times) < 3:
        raise ValueError(
            f"cluster_depth needs at least 3 time points, not {len(effect.times)}, because its "
            "clusters run along time and must not touch an edge. Use max_statistic."
        )
    draws, fields = rearrange(effect, n_permutations, rng, alpha)
    test = depth_test(model, draws, threshold_p, n_jobs)
    problems = _problems(test, draws, alpha, model.n_ties)
    for problem in problems:
        warn(problem)
    fields["warnings"] += tuple(map(Miss, problems))

    significant, word = test.pvalue <= alpha, report.significant(fields["warnings"])
    findings = report.point_findings(effect, significant, test.pvalue, False, word)
    if significant.any():
        findings += " The effect may begin before its first significant point and outlast its last."
    if len(test.cut_off):
        findings += (
            f" We could not test {counted(len(test.cut_off), 'cluster')} at an edge of the epoch."
        )
    rows = "channel" if effect.freqs is None else "channel and frequency"
    several = model.statistic.size > len(effect.times)
    return Result(
        effect=effect,
        method="Cluster depth",
        alpha=alpha,
        significant=significant,
        pvalue=test.pvalue,
        threshold=threshold,
        null=test.null,
        **fields,
        procedure="We corrected for multiple comparisons with the cluster depth test (Frossard & "
        f"Renaud, 2022) at α = {decimal(alpha)}. Successive points beyond {limit} (p < "
        f"{decimal(threshold_p)}) formed clusters{f' within each {rows}' * several}. Each point "
        "was compared with the largest value at its depth in any cluster of each permutation, "
        "from both ends of its cluster, with Troendle's step-down over depths.",
        findings=findings,
    )


def _problems(test: Depths, draws: Rearrangements, alpha: float, n_ties: int) -> list[str]:
    """Say why an effect, however strong, may have been missed."""
    problems = []
    if test.smallest > alpha and not draws.shortfall(n_ties, alpha):
        remedy = (
            "Use max_statistic or cluster_mass." if draws.enumerated else "Raise n_permutations."
        )
        problems.append(
            f"A brief effect cannot reach α = {alpha:g}: with only {len(draws):,} permutations for "
            f"{counted(test.null.shape[2], 'depth')}, its smallest possible p is "
            f"{test.smallest:.3g}. {remedy}"
        )
    if lost := int(np.sum(test.cut_off <= alpha)):
        problems.append(
            f"An effect may have been missed in {counted(lost, 'strong cluster')} at an edge of "
            "the epoch, where depth is unknown and p is 1. Test a longer epoch, or use "
            "max_statistic."
        )
    return problems
