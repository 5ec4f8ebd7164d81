"""The integral of threshold-free cluster enhancement, without steps.

Lower a threshold from the top of a map. Clusters change only when it passes a point's value, so
between two values the extent is constant and the integral has a closed form. Each state of a
cluster is a node in a tree, with the next state below it. A point's score is the sum of the slices
from its own node down.
"""

import numpy as np

from ..._checks import Array
from ..._jit import jit, twin
from .graph import root, touching


def integrate_plain(levels: Array, weights: Array, adjacent: Array, n_times: int) -> Array:
    """Integrate ``weights[extent]`` from 0 to each point's absolute level, in map × point.

    The extent at any level is the size of the point's cluster. Opposite signs do not join.
    """
    from scipy.sparse import coo_array, csgraph

    points = np.flatnonzero(levels)
    n, values = len(points), levels.ravel()[points]
    a, b = touching(points, values, adjacent, n_times)
    meeting = np.minimum(abs(values[a]), abs(values[b]))
    tree = csgraph.minimum_spanning_tree(coo_array((-meeting, (a, b)), (n, n))).tocoo()
    order = np.argsort(tree.data)  # the links that merge two clusters, highest first

    level = [*abs(values).tolist(), *(-tree.data[order]).tolist(), 0.0]
    ground = len(level) - 1
    extent, below, newest = [1] * n + [0] * len(order), [ground] * ground, list(range(ground))
    for merged, ends in enumerate(zip(tree.row[order].tolist(), tree.col[order].tolist()), n):
        for node in ends:
            while newest[node] != node:
                newest[node] = newest[newest[node]]
                node = newest[node]
            below[node] = newest[node] = merged
            extent[merged] += extent[node]

    total = [*(weights[extent] * (np.array(level[:-1]) - np.take(level, below))).tolist(), 0.0]
    for node in reversed(range(ground)):
        total[node] += total[below[node]]
    scores = np.zeros(levels.size)
    scores[points] = total[:n]
    return scores.reshape(levels.shape)


@jit
def _argsort(values: Array) -> Array:
    """Order by absolute value, a few bits at a time. On large maps NumPy takes thrice as long."""
    index, n_bits = np.uint32, 11 if len(values) > 1000 else 7
    keys, mask = np.abs(values).view(np.uint64), np.uint64(2**n_bits - 1)
    order, spare = np.arange(len(keys)).astype(index), np.empty(len(keys), index)
    for shift in range(np.uint64(0), np.uint64(63), np.uint64(n_bits)):
        places, total = np.zeros(2**n_bits, index), index(0)
        for key in keys:
            places[key >> shift & mask] += 1
        for digit in range(len(places)):
            places[digit], total = total, index(total + places[digit])
        for point in order:
            bits = keys[point] >> shift & mask
            spare[places[bits]] = point
            places[bits] += 1
        order, spare = spare, order
    return order


@twin(integrate_plain)
@jit
def integrate(levels: Array, weights: Array, adjacent: Array, n_times: int) -> Array:
    # Points are added from the highest down. Each is the node of the cluster that it completes.
    index, width, size = np.uint32, np.uint32(n_times), levels.shape[1]
    scores, steps = np.zeros(levels.shape), adjacent * width
    parent, members = np.empty(size, index), np.empty(size, index)  # of each cluster's root
    newest, extent, below = np.empty(size, index), np.empty(size, index), np.empty(size, index)
    added, beside = np.empty(size, np.int8), np.empty(adjacent.shape[1] + 3, index)
    for m in range(len(levels)):
        level, score, order = levels[m], scores[m], _argsort(levels[m])
        order = order[size - np.count_nonzero(level) :]
        added[:] = 0
        for point in order[::-1]:
            row, time, sign = point // width, point % width, 1 if level[point] > 0 else -1
            n = np.uint64(0)
            for other in index(point - (time > 0)), index(point + (time < n_times - 1)):
                beside[n] = other
                n += np.uint64(added[other] == sign)
            for column in range(steps.shape[1]):
                other = index(steps[row, column] + time)
                beside[n] = other
                n += np.uint64(added[other] == sign)

            added[point], members[point] = sign, 1
            parent[point] = below[point] = mine = point
            for k in range(n):
                theirs = parent[parent[beside[k]]]
                if theirs == mine:  # by far the commonest case
                    continue
                theirs = root(parent, theirs)
                if theirs != mine:
                    below[newest[theirs]], together = point, members[mine] + members[theirs]
                    if members[theirs] >= members[mine]:
                        mine, theirs = theirs, mine
                    parent[theirs], members[mine] = mine, together
                parent[beside[k]] = mine
            newest[mine], extent[point] = point, members[mine]

        for point in order:
            floor = abs(level[below[point]]) if below[point] != point else 0.0
            score[point] = score[below[point]] + weights[extent[point]] * (
                abs(level[point]) - floor
            )
    return scores
