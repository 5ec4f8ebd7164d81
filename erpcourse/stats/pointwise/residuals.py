"""t and F maps of rearranged residuals, for the wild bootstrap and for regression.

Each is an effect's sum of squares over an error. Rearranging leaves the residuals' own sum of
squares alone, and the error is that sum less a few squared sums: the part that a new fit takes
up. So a block of maps needs one matrix product, with a row for each of those few sums.
"""

from __future__ import annotations

import numpy as np

from ..._checks import Array
from ..._jit import jit, twin

# Where a rearrangement leaves no error, the statistic is merely huge.
_LEAST_ERROR = np.float32(1e-30)


class RearrangedResiduals:
    """Call this with a block of signs, or of orders, to get a map for each: block × point.

    Parameters
    ----------
    residuals : array, participant × score × point
    effect, fitted : array, row × participant
        Orthonormal rows for the tested effect, and for all that the model fits.
    error_weights : array
        The weight of each participant's squared residual in the error. Orders need equal ones.
    flat : array of bool
        Points to leave at zero.
    signed : bool
        Give t and not F.
    dtype
        Single precision is enough where the data as observed are not one of the rearrangements.
    """

    def __init__(
        self,
        residuals: Array,
        effect: Array,
        fitted: Array,
        error_weights: Array,
        flat: Array,
        signed: bool,
        dtype: type = np.float64,
    ) -> None:
        total = np.einsum("n,nsp,nsp->p", error_weights, residuals, residuals)
        unit = residuals / np.sqrt(np.where(flat.ravel() | (total == 0), np.inf, total))
        self.unit: Array = unit.reshape(len(unit), -1).astype(dtype)
        leftover = np.eye(len(unit)) - fitted.T @ fitted
        taken_up = np.diag(error_weights) - (leftover * error_weights) @ leftover
        # Write `taken_up` as a weighted sum of squared rows, of which the effect's come first. Any
        # weights will do for those; these leave the fewest other rows.
        inverse = np.linalg.pinv(taken_up, 1e-10, hermitian=True)
        sizes, turn = np.linalg.eigh(effect @ inverse @ effect.T)
        own = 1 / np.where(sizes * error_weights.max() > 0.5, sizes, np.inf)
        effect = effect if signed else turn.T @ effect
        others, rows = np.linalg.eigh(taken_up - (effect.T * own) @ effect)
        needed = np.abs(others) > 1e-10 * error_weights.max()
        self.rows: Array = np.vstack([effect, rows.T[needed]]).astype(dtype)
        self.n_scores, self.signed = residuals.shape[1], signed
        self.weights: Array = np.repeat([*own, *others[needed]], self.n_scores).astype(dtype)
        self.n_effect = len(effect) * self.n_scores

    def __call__(self, block: Array) -> Array:
        if block.dtype.kind == "f":
            rows = self.rows * block[:, None].astype(self.rows.dtype)
        else:
            rows = self.rows[:, block].swapaxes(0, 1)
        sums = rows.reshape(-1, len(self.unit)) @ self.unit
        sums = sums.reshape(len(block), len(self.weights), -1)
        return studentize(sums, self.weights, self.n_effect, self.signed)


def studentize_plain(sums: Array, weights: Array, n_effect: int, signed: bool) -> Array:
    """Turn block × row × point into t or F. The first `n_effect` rows are the effect's."""
    squares, error = sums * sums, np.ones_like(sums[:, 0])
    for row, weight in enumerate(weights):
        error -= weight * squares[:, row]
    error = np.maximum(error, _LEAST_ERROR)
    return sums[:, 0] / np.sqrt(error) if signed else squares[:, :n_effect].sum(axis=1) / error


@twin(studentize_plain)
@jit
def studentize(sums: Array, weights: Array, n_effect: int, signed: bool) -> Array:
    """Do the same operations in the same order, and so with the same rounding."""
    size = sums.shape[2]
    maps, error = np.empty((len(sums), size), sums.dtype), np.empty(size, sums.dtype)
    for b in range(len(sums)):
        out = maps[b]
        error[:] = 1
        for row in range(len(weights)):
            weight, values = weights[row], sums[b, row]
            for p in range(size):
                error[p] -= weight * (values[p] * values[p])
        if signed:
            values = sums[b, 0]
            for p in range(size):
                out[p] = np.divide(values[p], np.sqrt(max(error[p], _LEAST_ERROR)))
            continue
        out[:] = 0
        for row in range(n_effect):
            values = sums[b, row]
            for p in range(size):
                out[p] += values[p] * values[p]
        for p in range(size):
            out[p] = np.divide(out[p], max(error[p], _LEAST_ERROR))
    return maps
