"""The power of a summed scalp map after each observation's channels have been reordered."""

import numpy as np

from ..._checks import Array
from ..._jit import jit, twin


def shuffled_squares_plain(data: Array, orders: Array) -> Array:
    """Sum the shuffled observations, square, and sum over channels: rearrangement × point.

    `data` is observation × channel × point, and `orders` is rearrangement × observation × channel.
    """
    squares, step = [], max(2**16 // data[0].size, 1)
    for start in range(0, len(orders), step):
        block = orders[start : start + step]
        total = np.zeros((len(block), *data.shape[1:]))
        for i, observation in enumerate(data):
            total += observation.take(block[:, i], axis=0)
        squares.append(np.einsum("rcp,rcp->rp", total, total))
    return np.concatenate(squares)


@twin(shuffled_squares_plain)
@jit
def shuffled_squares(data: Array, orders: Array) -> Array:
    n, k, width = data.shape
    squares, total = np.zeros((len(orders), width)), np.empty(width)
    for r in range(len(orders)):
        order = orders[r]
        for channel in range(k):
            total[:] = 0
            for i in range(0, n - 3, 4):  # four at a time, for fewer passes over `total`
                a, b = order[i, channel], order[i + 1, channel]
                c, d = order[i + 2, channel], order[i + 3, channel]
                for t in range(width):
                    pair = data[i, a, t] + data[i + 1, b, t]
                    total[t] += pair + data[i + 2, c, t] + data[i + 3, d, t]
            for i in range(n - n % 4, n):
                a = order[i, channel]
                for t in range(width):
                    total[t] += data[i, a, t]
            for t in range(width):
                squares[r, t] += total[t] ** 2
    return squares
