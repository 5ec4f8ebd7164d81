"""Clusters: connected points beyond a threshold, and their masses.

Few points pass a threshold, so they travel as a list: `points` holds their indices in a flattened
block of maps, and `values` their statistics.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._checks import Array, check_alpha
from ..._format import statistic_text
from ..._jit import jit, twin
from ..pointwise.models import Model
from .graph import Graph as Graph
from .graph import check_neighbors as check_neighbors
from .graph import root, touching


@dataclass(frozen=True, eq=False)
class Clustering:
    """The clusters of a map, largest first. `labels` numbers them, with −1 outside."""

    labels: Array
    masses: Array

    def spread(self, pvalues: Array) -> Array:
        """Give each point the p value of its cluster, and 1 outside the clusters."""
        return np.append(pvalues, 1.0)[self.labels]


def cluster_threshold(model: Model, threshold_p: float) -> tuple[float, str]:
    """Return the evidence that a user's `threshold_p` stands for, and words for a report."""
    threshold = model.critical(check_alpha(threshold_p, "threshold_p"))
    if threshold < 1e-9:
        raise ValueError(
            f"threshold_p={threshold_p} would let points with no effect, or the opposite effect, "
            "into clusters. Use a value below 0.5, such as 0.05."
        )
    value = -threshold if model.alternative == "less" else threshold
    text = statistic_text(model.kind, model.nominal_df, value)
    return threshold, text.replace("= ", "= ±") if model.alternative == "two-sided" else text


def find_clusters(model: Model, threshold: float, graph: Graph) -> Clustering:
    """Find the clusters whose evidence exceeds `threshold`. Each has one sign."""
    points, values = beyond(model.statistic, threshold, model.alternative)
    members = np.unique(join(points, values, *graph)[0], return_inverse=True)[1]
    masses = np.bincount(members, values).astype(float)
    order = np.argsort(-np.abs(masses), kind="stable")
    labels = np.full(model.statistic.size, -1)
    labels[points] = np.argsort(order)[members]
    return Clustering(labels.reshape(model.statistic.shape), masses[order])


def limits(threshold: float, alternative: str) -> tuple[float, float]:
    """Return what a statistic must lie below or above to be beyond `threshold`."""
    low = -np.inf if alternative == "greater" else -float(threshold)
    return low, np.inf if alternative == "less" else float(threshold)


def beyond(maps: Array, threshold: float, alternative: str) -> tuple[Array, Array]:
    """Return the points whose evidence exceeds `threshold`, and their values."""
    values, (low, high) = maps.ravel(), limits(threshold, alternative)
    points = outside(values, values.dtype.type(low), values.dtype.type(high))
    return points, values[points].astype(float, copy=False)


def largest_masses(points: Array, values: Array, n_maps: int, graph: Graph) -> Array:
    """Return the largest absolute mass of each map, or 0 if it has no cluster."""
    return largest_in_maps(points, join(points, values, *graph)[1], n_maps, graph.size)


def largest_in_maps(points: Array, values: Array, n_maps: int, size: int) -> Array:
    """Return the largest absolute value of each map of `size` points, or 0 if it has none."""
    starts = np.searchsorted(points, np.arange(n_maps + 1) * size)
    largest, occupied = np.zeros(n_maps), starts[:-1] < starts[1:]
    top, bottom = (f.reduceat(values, starts[:-1][occupied]) for f in (np.maximum, np.minimum))
    largest[occupied] = np.maximum(top, -bottom)
    return largest


def outside_plain(values: Array, low: float, high: float) -> Array:
    """Return the indices of the values below `low` or above `high`."""
    return np.flatnonzero((values < low) | (values > high))


def join_plain(points: Array, values: Array, adjacent: Array, n_times: int) -> tuple[Array, Array]:
    """Return where in the list each point's cluster begins, and there its mass (0 elsewhere)."""
    from scipy.sparse import coo_array, csgraph

    n, (a, b) = len(points), touching(points, values, adjacent, n_times)
    labels = csgraph.connected_components(coo_array((np.ones(len(a)), (a, b)), (n, n)))[1]
    first = np.unique(labels, return_index=True)[1][labels]
    return first, np.bincount(first, values, n).astype(float)


# The kernels. The processor cannot predict which points pass, so where a loop might branch, it
# writes in any case and adds the outcome to a counter. Unsigned indices spare Numba its check for
# negative ones.


@twin(outside_plain)
@jit
def outside(values: Array, low: float, high: float) -> Array:
    index, stretch = np.uint64, 4096
    points, n_points = np.empty(len(values) + 1, np.intp), index(0)
    passed, occupied = np.empty(stretch, np.uint8), np.empty(stretch // 8, np.uint32)
    words = passed.view(np.uint64)
    for start in range(0, len(values), stretch):
        part, n_occupied = values[start : start + stretch], index(0)
        for i in range(len(part)):
            passed[i] = (part[i] < low) | (part[i] > high)
        passed[len(part) : len(part) + 8] = 0
        for word in range(index((len(part) + 7) // 8)):  # most groups of eight can be skipped
            occupied[n_occupied] = word
            n_occupied += index(words[word] != 0)
        for word in occupied[:n_occupied]:
            # Each byte of this product counts the points that passed up to and including its own.
            counts, point = words[word] * index(0x0101010101010101), start + 8 * np.int64(word)
            points[n_points] = point
            for i in range(1, 8):
                points[n_points + (counts >> index(8 * i - 8) & index(255))] = point + i
            n_points += counts >> index(56)
    return points[:n_points]


@twin(join_plain)
@jit
def join(points: Array, values: Array, adjacent: Array, n_times: int) -> tuple[Array, Array]:
    # A run is an unbroken stretch of one sign in one row, named by the position of its first
    # point. If two runs touch, one of them begins beside the other.
    index, width, size = np.uint32, np.uint32(n_times), len(adjacent) * n_times
    first, masses = np.empty(len(points), index), np.zeros(len(points))
    runs, begins_row = np.empty(size + 1, index), np.zeros(size, np.bool_)
    begins_row[::n_times] = True
    # Each point's run + 1, in a map for each sign. Padding leads to an empty row after the last.
    run_at, steps = np.zeros((2, size + n_times), index), adjacent * width
    for row in range(len(steps)):
        for column in range(steps.shape[1]):
            steps[row, column] = size if adjacent[row, column] == row else steps[row, column]

    stop = 0
    while stop < len(points):  # one map at a time
        start, origin = stop, points[stop] // size * size
        stop = np.searchsorted(points, origin + size)
        n_runs, run, previous, sign, total = np.uint64(0), index(0), -2, index(0), 0.0
        for k in range(np.uint64(start), np.uint64(stop)):
            point, side = points[k] - origin, index(values[k] > 0)
            new = (point != previous + 1) | (side != sign) | begins_row[index(point)]
            run = max(run, index(k * new))
            total = (0.0 if new else total) + values[k]
            first[k], masses[run], run_at[side, index(point)] = run, total, run + 1
            runs[n_runs] = k
            n_runs, previous, sign = n_runs + np.uint64(new), point, side

        links, n_links = np.empty(np.int64(n_runs) * steps.shape[1] + 1, np.int64), np.uint64(0)
        for run in runs[:n_runs]:
            point, sign = index(points[run] - origin), index(values[run] > 0)
            own_row, time = point // width, point % width
            for column in range(steps.shape[1]):
                other = np.int64(run_at[sign, steps[own_row, column] + time])
                links[n_links] = (np.int64(run) << 32) + other - 1  # two numbers in one write
                n_links += np.uint64(other > start)  # and not left from an earlier map
        for link in links[:n_links]:
            a, b = index(link >> 32), index(link)
            i, j = root(first, first[first[a]]), root(first, first[first[b]])
            first[max(i, j)] = first[a] = first[b] = min(i, j)

        for run in runs[:n_runs]:  # a parent always precedes its children
            first[run] = first[first[run]]
            total, masses[run] = masses[run], 0.0
            masses[first[run]] += total
        for k in range(np.uint64(start), np.uint64(stop)):
            first[k] = first[first[k]]
    return first, masses
