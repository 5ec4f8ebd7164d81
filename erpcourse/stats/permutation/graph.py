"""Which points of a map are adjacent.

A map is a stack of rows (channels, or channel × frequency) that run along time. A point touches
the samples before and after it, and the same sample of each adjacent row.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array
from ..._jit import jit


class Graph(NamedTuple):
    """The rows next to each row of a map, padded with its own number, and the length of a row."""

    adjacent: Array
    n_times: int

    @classmethod
    def of(cls, neighbors: ArrayLike | None, shape: tuple[int, ...]) -> Graph:
        """Link the rows of a channel [× frequency] × time map. None links no channels."""
        rows = np.arange(np.prod(shape[:-1], dtype=int)).reshape(shape[0] if shape[1:] else 1, -1)
        pairs = np.stack([rows[:, :-1].ravel(), rows[:, 1:].ravel()], axis=1)
        if neighbors is not None:
            linked = np.argwhere(np.triu(check_neighbors(neighbors, len(rows)), 1))
            pairs = np.concatenate([pairs, rows[linked].transpose(0, 2, 1).reshape(-1, 2)])
        pairs = np.concatenate([pairs, pairs[:, ::-1]])
        row, other = pairs[np.argsort(pairs[:, 0], kind="stable")].T
        column = np.arange(len(row)) - np.searchsorted(row, row)
        adjacent = np.repeat(rows.reshape(-1, 1), column.max(initial=-1) + 1, axis=1)
        adjacent[row, column] = other
        return cls(adjacent.astype(np.uint32), shape[-1] if shape else 1)

    @property
    def size(self) -> int:
        """The number of points in a map."""
        return len(self.adjacent) * self.n_times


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


def touching(points: Array, values: Array, adjacent: Array, n_times: int) -> tuple[Array, Array]:
    """Return the pairs of `points` that touch and have one sign, as positions in that list.

    `points` are rising indices into a flattened stack of maps.
    """
    row = points // n_times % len(adjacent)
    later = points + (points % n_times < n_times - 1)
    beside = points + (adjacent.astype(np.intp)[row].T - row) * n_times
    wanted = np.vstack([later, beside])
    position = np.full(wanted.max(initial=0) + 1, -1)
    position[points] = np.arange(len(points))
    a, b = np.broadcast_arrays(np.arange(len(points)), position[wanted])
    a, b = a[b > a], b[b > a]
    same = (values[a] > 0) == (values[b] > 0)
    return a[same].astype(np.int32), b[same].astype(np.int32)


@jit
def root(parent: Array, member: np.uint32) -> np.uint32:
    """Follow `parent` to the member that stands for a whole cluster, and shorten the way."""
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    return member
