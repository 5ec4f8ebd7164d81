"""Randomization tests of global field power (GFP), on plain arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._checks import Array, Seed
from ..permutation.rearrangements import Rearrangements, cell_shuffles, reaches, sign_flips
from ..permutation.shuffles import shuffled_squares
from ..pointwise.corrections import adjust_fdr

NULLS = {"shuffle": "Channel shuffle", "sign_flip": "Sign flip"}
_BLOCK = 2_000_000  # randomized values held at once
_CACHE = 125_000  # values that stay in a processor's fast memory


def gfp(maps: Array, axis: int = 0) -> Array:
    """Return the standard deviation over channels, of real or complex maps."""
    return centred(maps, axis).std(axis=axis)


def centred(maps: Array, axis: int) -> Array:
    """Return maps with the average reference."""
    maps = maps - maps.take([0], axis)  # makes a flat map exactly zero, with no rounding error
    return maps - maps.mean(axis=axis, keepdims=True)


def draw(null: str, shape: tuple[int, ...], n_permutations: int, rng: Seed) -> Rearrangements:
    """Draw channel orders or signs for data of shape observation × channel × ..."""
    if null == "shuffle":
        return cell_shuffles(shape[0], shape[1], n_permutations, rng)
    return sign_flips(shape[0], n_permutations, rng)


def randomized_gfp(data: Array, draws: Rearrangements) -> Array:
    """Return the GFP of the mean map after each rearrangement, point × rearrangement.

    `data` is observation × channel × point, and every point is rearranged alike. A rearrangement
    gives each observation either an order of channels or a weight, such as a sign.
    """
    squares, (n, k) = _squares(data, draws), data.shape[:2]
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares) / (n * np.sqrt(k))


def studentized_gfp(data: Array, draws: Rearrangements, *, n_first: int) -> Array:
    """Return the GFP of the difference of two samples after each sign flip, point × flip.

    `data` holds residuals, those of the first sample first. Each GFP is divided by Welch's
    standard error of the flipped data, summed over channels, and multiplied by that of the data.
    """
    sizes, data = np.array([n_first, len(data) - n_first]), centred(data, 1)
    variance, observed = np.zeros((data.shape[-1], len(draws))), np.zeros((data.shape[-1], 1))
    for n, side in zip(sizes, (np.s_[:n_first], np.s_[n_first:])):
        scaled = data[side] / np.sqrt(n * (n - 1))
        total = np.sum(np.abs(scaled) ** 2, axis=(0, 1))
        flipped = _squares(scaled / np.sqrt(n), Rearrangements(draws.values[:, side], False))
        variance += np.subtract(total[:, None], flipped, out=flipped)
        observed[:, 0] += scaled.var(axis=0).sum(axis=0) * n
    squares = _squares(data / np.repeat(sizes * [1, -1], sizes)[:, None, None], draws)
    squares /= np.maximum(variance, 1e-12 * observed + 1e-100, out=variance)
    squares *= observed / data.shape[1]
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)


def _squares(data: Array, draws: Rearrangements) -> Array:
    """Sum the rearranged observations, square, and sum over channels: point × rearrangement."""
    if np.iscomplexobj(data):
        return _squares(data.real, draws) + _squares(data.imag, draws)
    n, k, n_points = data.shape
    data, squares = centred(data, 1), np.empty((n_points, len(draws)))
    if draws.values.ndim == 3:
        width = int(np.clip(_CACHE // (n * k), 32, 256))
        orders = draws.values.view(np.uint16)  # unsigned indices need no check for wrap-around
        for start in range(0, n_points, width):
            tile = np.ascontiguousarray(data[..., start : start + width])
            squares[start : start + width] = shuffled_squares(tile, orders).T
    elif n <= min(2 * k, 64):
        # The sum of squares of a weighted sum needs only the products of pairs of observations.
        maps, (i, j) = np.ascontiguousarray(data.transpose(2, 0, 1)), np.triu_indices(n)
        products = (maps @ maps.transpose(0, 2, 1))[:, i, j] * np.where(i == j, 1, 2)
        for start in range(0, len(draws), 1000):
            weights = draws.values[start : start + 1000].T
            squares[:, start : start + 1000] = products @ (weights[i] * weights[j])
    else:
        for point in range(n_points):
            sums = draws.values @ np.ascontiguousarray(data[..., point])
            squares[point] = np.einsum("rc,rc->r", sums, sums)
    return squares


def point_pvalues(observed: Array, null: Array, draws: Rearrangements) -> Array:
    """Compare each observed value with its own randomizations, on the last axis of `null`."""
    return draws.pvalue_of(np.count_nonzero(reaches(null, observed[..., None]), axis=-1))


def runs(mask: Array) -> Array:
    """Return the start and the stop (exclusive) of each unbroken run of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _chance_hits(observed: Array, null: Array, draws: Rearrangements, alpha: float) -> Array:
    """Say where each randomization would have had p ≤ α, had it been the data.

    One order statistic for each point settles it, so the time is linear in the randomizations.
    """
    family = null if draws.enumerated else np.column_stack([null, observed])
    size = family.shape[1]
    place = size - 1 - np.count_nonzero(np.arange(1, size + 1) / size <= alpha)
    return ~reaches(np.partition(family, place, axis=1)[:, [place]], null)


@dataclass(frozen=True, eq=False)
class GFPTest:
    """A test at every point, with Koenig and Melie-García's four controls for multiple testing."""

    maps: Array
    gfp: Array
    pvalue: Array
    masks: dict[str, Array]
    epoch_pvalue: float
    count_pvalue: float
    chance_run: int  # samples; only longer runs are significant


def gfp_test(
    data: Array,
    draws: Rearrangements,
    *,
    alpha: float = 0.05,
    weights: Array | None = None,
    randomize: Callable[[Array, Rearrangements], Array] = randomized_gfp,
) -> GFPTest:
    """Test the mean map of observation × channel [× frequency] × time at every point.

    `weights` are those of the observations as they were recorded; by default all 1.
    `randomize` gives the null distribution of the GFP.
    """
    n, k, n_times = *data.shape[:2], data.shape[-1]
    maps = centred(np.tensordot(np.ones(n) if weights is None else weights, data, 1) / n, 0)
    power, rows = gfp(maps), data.reshape(n, k, -1, n_times)
    observed = power.reshape(-1, n_times)
    p, width = np.empty(observed.shape), int(np.clip(_BLOCK // len(draws), 32, 1024))
    energy, counts, longest = np.zeros((3, len(draws)))
    for row in range(len(observed)):
        run = np.zeros(len(draws))
        for start in range(0, n_times, width):
            part = np.s_[row, start : start + width]
            null = randomize(rows[:, :, *part], draws)
            p[part] = point_pvalues(observed[part], null, draws)
            energy += np.einsum("tr,tr->r", null, null)
            for hit in _chance_hits(observed[part], null, draws, alpha):
                counts += hit
                run = (run + 1) * hit
                np.maximum(longest, run, out=longest)

    hits, lasting = p <= alpha, np.zeros(p.shape, bool)
    epoch_p = float(draws.pvalue(np.linalg.norm(observed), np.sqrt(energy)))
    count_p = float(draws.pvalue(hits.sum(), counts))
    chance_run = int(np.count_nonzero(draws.pvalue(np.arange(1, n_times + 1), longest) > alpha))
    for row, found in enumerate(hits):
        for start, stop in runs(found):
            lasting[row, start:stop] = stop - start > chance_run
    masks = {
        "fdr": adjust_fdr(p.ravel()) <= alpha,
        "duration": lasting,
        "count": hits & (count_p <= alpha),
        "epoch": hits & (epoch_p <= alpha),
        "none": hits,
    }
    masks = {name: mask.reshape(power.shape) for name, mask in masks.items()}
    return GFPTest(maps, power, p.reshape(power.shape), masks, epoch_p, count_p, chance_run)
