"""Clusters: connected points beyond a threshold, and their masses.

A map is a stack of rows (channels, or channel × frequency) that run along time. The kernel finds
the runs of points beyond the threshold in each row, then joins runs that touch in adjacent rows.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array
from ..._jit import jit
from ..pointwise.models import Model


class Graph(NamedTuple):
    """Each pair of adjacent rows of a map, and the length of a row."""

    pairs: Array
    n_times: int

    @classmethod
    def of(cls, neighbors: ArrayLike | None, shape: tuple[int, ...]) -> Graph:
        """Link the rows of a channel [× frequency] × time map. None links no channels."""
        rows = np.arange(np.prod(shape[:-1], dtype=int)).reshape(shape[0] if shape[1:] else 1, -1)
        pairs = np.stack([rows[:, :-1].ravel(), rows[:, 1:].ravel()], axis=1)
        if neighbors is not None:
            linked = np.argwhere(np.triu(check_neighbors(neighbors, len(rows)), 1))
            pairs = np.concatenate([pairs, rows[linked].transpose(0, 2, 1).reshape(-1, 2)])
        return cls(np.ascontiguousarray(pairs, dtype=np.uint32), shape[-1])


def check_neighbors(neighbors: ArrayLike, n_channels: int) -> Array:
    """Return a user's neighbour matrix, dense or sparse, as a boolean array."""
    matrix = np.asarray(neighbors.toarray() if hasattr(neighbors, "toarray") else neighbors)
    if matrix.shape != (n_channels, n_channels):
        raise ValueError(
            f"neighbors must be a channel × channel matrix of shape {(n_channels, n_channels)}, "
            f"but its shape is {matrix.shape}. After picking channels, pick the same rows and "
            "columns with neighbors[np.ix_(keep, keep)]."
        )
    if not np.all((matrix == 0) | (matrix == 1)):
        raise ValueError("neighbors must be boolean. For distances, give `distances < limit`.")
    matrix = matrix.astype(bool)
    for i, j in np.argwhere(matrix & ~matrix.T)[:1]:
        raise ValueError(
            f"neighbors must be symmetric, but [{i}, {j}] is true and [{j}, {i}] is not. "
            "To link both ways, give `neighbors | neighbors.T`."
        )
    return matrix


@dataclass(frozen=True, eq=False)
class Clustering:
    """The clusters of a map, largest first. `labels` numbers them, with −1 outside."""

    labels: Array
    masses: Array

    def spread(self, pvalues: Array) -> Array:
        """Give each point the p value of its cluster, and 1 outside the clusters."""
        return np.append(pvalues, 1.0)[self.labels]


def find_clusters(model: Model, threshold: float, graph: Graph) -> Clustering:
    """Find the clusters whose evidence exceeds `threshold`. Each has one sign."""
    values = model.statistic.ravel()
    labels = np.full(values.size, -1)
    _cluster(values[None], *_limits(model, threshold), 0.0, False, *graph, labels)
    inside = labels >= 0
    members = np.unique(labels[inside], return_inverse=True)[1]
    masses = np.bincount(members, values[inside]).astype(float)
    order = np.argsort(-np.abs(masses), kind="stable")
    labels[inside] = np.argsort(order)[members]
    return Clustering(labels.reshape(model.statistic.shape), masses[order])


def largest_masses(
    model: Model, maps: Array, threshold: float, graph: Graph, shares: bool = False
) -> Array:
    """Return two rows: the largest absolute mass and value among the clusters of each map.

    `maps` hold statistics, or else `shares` of variance. A map without clusters gives zeros.
    """
    ratio, signed = model.df_error / model.df_effect if shares else 0.0, model.kind == "t"
    if shares:
        threshold /= np.sqrt(threshold**2 + ratio) if signed else threshold + ratio
    return _cluster(maps, *_limits(model, threshold), ratio, signed, *graph, np.empty(0, int))


def _limits(model: Model, threshold: float) -> tuple[float, float]:
    low = -np.inf if model.alternative == "greater" else -float(threshold)
    return low, np.inf if model.alternative == "less" else float(threshold)


@jit
def from_shares(values: Array, ratio: float, signed: bool) -> None:
    """Turn shares of variance into t (`signed`) or F, in place. `ratio` is df error / df effect."""
    if signed:
        for i in range(len(values)):
            values[i] *= np.sqrt(np.divide(ratio, 1 - values[i] * values[i]))
    else:
        for i in range(len(values)):
            values[i] *= np.divide(ratio, 1 - values[i])


@jit
def _cluster(
    maps: Array,
    low: float,
    high: float,
    ratio: float,
    signed: bool,
    pairs: Array,
    n_times: int,
    labels: Array,
) -> Array:
    """Return the largest mass and value of each map, and fill `labels` unless it is empty.

    Whether a point is beyond the threshold cannot be predicted, so the loops over points add
    the outcome of a comparison to a counter where they might have branched. Unsigned indices
    spare Numba its check for negative ones.
    """
    index, one, eight = np.uint64, np.uint64(1), np.uint64(8)
    size = maps.shape[1]
    n_rows, n_words = size // n_times, size // 8 + 1
    beyond = np.zeros(8 * n_words, np.uint8)
    words, occupied = beyond.view(np.uint64), np.empty(n_words, np.uint32)
    kept, value = np.empty(size + 1, np.uint32), np.empty(size)  # the points beyond
    first, last = np.empty(size + 1, np.uint32), np.empty(size + 1, np.uint32)  # the runs, from 1
    parent, mass = np.empty(size + 1, np.uint32), np.empty(size + 1)
    runs = np.ones(n_rows + 1, np.uint64)  # the first run of each row
    largest = np.zeros((2, len(maps)))

    for m in range(len(maps)):
        values, n_occupied, n_kept, peak = maps[m], index(0), index(0), 0.0
        for p in range(size):
            beyond[p] = (values[p] > high) | (values[p] < low)
        for w in range(n_words):  # most groups of eight points can be skipped
            occupied[n_occupied] = w
            n_occupied += index(words[w] != 0)
        for word in occupied[:n_occupied]:
            for offset in range(8):
                point = eight * index(word) + index(offset)
                kept[n_kept] = point
                n_kept += beyond[point]
        for n in range(n_kept):
            value[n] = values[kept[n]]
            peak = max(peak, abs(value[n]))
        largest[1, m], kept[n_kept] = peak, size
        if ratio:
            from_shares(value[:n_kept], ratio, signed)

        k, run = index(0), index(0)
        for row in range(n_rows):
            previous, positive, start, total = -2, False, 0, 0.0
            while kept[k] < (row + 1) * n_times:
                t, x = kept[k] - row * n_times, value[k]
                new = (t != previous + 1) | ((x > 0) != positive)
                run += index(new)
                start, total = (t if new else start), (0.0 if new else total) + x
                first[run], last[run], mass[run], parent[run] = start, t, total, run
                previous, positive, k = t, x > 0, k + one
            runs[row + 1] = run + one

        for pair in range(len(pairs)):
            a, a_end = runs[pairs[pair, 0]], runs[pairs[pair, 0] + one]
            b, b_end = runs[pairs[pair, 1]], runs[pairs[pair, 1] + one]
            while (a < a_end) & (b < b_end):
                if (first[a] <= last[b]) & (first[b] <= last[a]) & (mass[a] * mass[b] > 0):
                    i, j = _root(parent, a), _root(parent, b)
                    parent[max(i, j)] = min(i, j)
                step = index(last[a] < last[b])
                a, b = a + step, b + one - step

        for r in range(np.int64(run), 0, -1):  # a parent always precedes its children
            if parent[r] != r:
                mass[parent[r]] += mass[r]
            else:
                largest[0, m] = max(largest[0, m], abs(mass[r]))

        for row in range(n_rows if len(labels) else 0):
            for a in range(runs[row], runs[row + 1]):
                labels[row * n_times + first[a] : row * n_times + last[a] + 1] = _root(parent, a)
    return largest


@jit
def _root(parent: Array, run: np.uint64) -> np.uint64:
    while parent[run] != run:
        parent[run] = parent[parent[run]]
        run = np.uint64(parent[run])
    return run
