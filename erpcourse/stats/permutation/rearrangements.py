"""The rearrangements of a permutation test, and the rule that turns them into p values."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, Seed, check_count

TIE_TOLERANCE = 1e-10  # relative; far above rounding error, far below any real difference
MOST_PERMUTATIONS = 10_000_000
_MOST_BYTES = 4 * 10**9  # of the rearrangements themselves, which are all held at once


@dataclass(frozen=True, eq=False)
class Rearrangements:
    """One rearrangement in each row of `values`: all there are, or else random draws."""

    values: Array
    enumerated: bool

    def __len__(self) -> int:
        return len(self.values)

    def pvalue_of(self, hits: ArrayLike) -> Array:
        """Turn counts of hits into p values. The data as observed count once, so p is never 0."""
        if self.enumerated:
            return np.maximum(hits, 1) / len(self)
        return np.add(hits, 1) / (len(self) + 1)

    def pvalue(self, observed: ArrayLike, null: Array) -> Array:
        """Return the p value of each observed value against one null distribution."""
        return self.pvalue_of(count_reaching(np.sort(null), observed))

    def shortfall(self, n_ties: int, alpha: float) -> tuple[str, ...]:
        """Say so if no data could be significant. `n_ties` rearrangements always tie with them."""
        smallest = float(self.pvalue_of(n_ties if self.enumerated else 0))
        if smallest <= alpha:
            return ()
        cause = "the sample allows" if self.enumerated else "n_permutations asks for"
        remedy = "More observations are needed." if self.enumerated else "Raise n_permutations."
        return (
            f"No p value can reach α = {alpha:g}: {cause} only {len(self)} permutations, so the "
            f"smallest possible p is {smallest:.3g}. {remedy}",
        )

    def critical(self, null: Array, alpha: float) -> float:
        """Return the value that must be exceeded for a p of at most `alpha`."""
        allowed = int(np.sum(self.pvalue_of(np.arange(len(null))) <= alpha))
        return float(np.sort(null)[-allowed]) if allowed else np.inf


def reaches(null: ArrayLike, observed: ArrayLike) -> Array:
    """Return where `null` is at least `observed`, ties included."""
    return np.greater_equal(null, _lowered(observed))


def count_reaching(ordered: Array, observed: ArrayLike) -> Array:
    """Count the values of a sorted null distribution that reach each observed value."""
    return len(ordered) - np.searchsorted(ordered, _lowered(observed))


def _lowered(observed: ArrayLike) -> Array:
    return np.multiply(observed, 1 - TIE_TOLERANCE * np.sign(observed)) - 1e-13


def generator(rng: Seed) -> np.random.Generator:
    """Return the generator that a seed stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be a whole number of at least 0, or a numpy.random.Generator, not {rng!r}."
        ) from None


def _enumerates(n_possible: int, n_permutations: int, bytes_each: int) -> bool:
    """Say whether all rearrangements will be used. Refuse to make more than the limit."""
    limit = min(MOST_PERMUTATIONS, _MOST_BYTES // max(bytes_each, 1))
    if min(n_possible, n_permutations) > limit:
        scope = "" if limit == MOST_PERMUTATIONS else " for data of this size"
        raise ValueError(
            f"n_permutations can be at most {limit:,}{scope}, not {n_permutations:,}, because "
            "all are held in memory. 10,000 already give a p value near .05 to within ±.004."
        )
    return n_possible <= n_permutations


def sign_flips(n: int, n_permutations: int, rng: Seed = None) -> Rearrangements:
    """Give each of `n` participants a sign: rearrangement × participant."""
    n_permutations = check_count(n_permutations, "n_permutations")
    enumerated = _enumerates(2 ** int(n), n_permutations, 8 * int(n))
    if enumerated:
        flipped = (np.arange(2**n, dtype=np.int32)[:, None] >> np.arange(n, dtype=np.int32)) & 1
    else:
        flipped = generator(rng).integers(2, size=(n_permutations, n), dtype=np.int32)
    return Rearrangements(np.where(flipped, -1.0, 1.0), enumerated)


def group_shuffles(labels: ArrayLike, n_permutations: int, rng: Seed = None) -> Rearrangements:
    """Deal the group labels (0, 1, ...) out again: rearrangement × participant."""
    n_permutations = check_count(n_permutations, "n_permutations")
    labels = np.asarray(labels, dtype=np.intp)
    sizes = np.bincount(labels).tolist()
    n_possible = math.factorial(len(labels)) // math.prod(map(math.factorial, sizes))
    if not _enumerates(n_possible, n_permutations, 8 * len(labels)):
        rows = np.tile(labels, (n_permutations, 1))
        return Rearrangements(generator(rng).permuted(rows, axis=1, out=rows), False)
    rows = np.zeros((1, len(labels)), np.intp)
    for label, size in enumerate(sizes[1:], 1):  # each group takes its members from group 0
        free = np.nonzero(rows == 0)[1].reshape(len(rows), -1)
        choices = np.array(list(itertools.combinations(range(free.shape[1]), size)), np.intp)
        rows = np.repeat(rows, len(choices), axis=0)
        np.put_along_axis(rows, free[:, choices].reshape(len(rows), size), label, axis=1)
    return Rearrangements(rows, True)


def cell_shuffles(n: int, n_cells: int, n_permutations: int, rng: Seed = None) -> Rearrangements:
    """Reorder the cells of each participant: rearrangement × participant × cell."""
    n_permutations = check_count(n_permutations, "n_permutations")
    cells = np.arange(n_cells, dtype=np.int16)
    if not _enumerates(math.factorial(n_cells) ** int(n), n_permutations, 2 * int(n * n_cells)):
        rows = np.tile(cells, (n_permutations, n, 1))
        return Rearrangements(generator(rng).permuted(rows, axis=2, out=rows), False)
    orders = np.array(list(itertools.permutations(cells)))
    return Rearrangements(orders[np.indices([len(orders)] * n).reshape(n, -1).T], True)
