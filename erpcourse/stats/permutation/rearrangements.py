"""The rearrangements of a permutation test, and the rule that turns them into p values."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, Seed, check_count

TIE_TOLERANCE = 1e-10  # relative; far above rounding error, far below any real difference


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
        return self.pvalue_of(len(null) - np.searchsorted(np.sort(null), _lowered(observed)))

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


def sign_flips(n: int, n_permutations: int, rng: Seed = None) -> Rearrangements:
    """Give each of `n` participants a sign: rearrangement × participant."""
    n_permutations = check_count(n_permutations, "n_permutations")
    enumerated = 2 ** int(n) <= n_permutations
    if enumerated:
        flipped = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    else:
        flipped = generator(rng).integers(2, size=(n_permutations, n))
    return Rearrangements(1.0 - 2 * flipped, enumerated)


def group_shuffles(labels: ArrayLike, n_permutations: int, rng: Seed = None) -> Rearrangements:
    """Deal the group labels (0, 1, ...) out again: rearrangement × participant."""
    n_permutations = check_count(n_permutations, "n_permutations")
    labels = np.asarray(labels, dtype=np.intp)
    sizes = np.bincount(labels).tolist()
    if math.factorial(len(labels)) // math.prod(map(math.factorial, sizes)) > n_permutations:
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
    if math.factorial(n_cells) ** int(n) > n_permutations:
        rows = np.tile(cells, (n_permutations, n, 1))
        return Rearrangements(generator(rng).permuted(rows, axis=2, out=rows), False)
    orders = np.array(list(itertools.permutations(cells)))
    return Rearrangements(orders[np.indices([len(orders)] * n).reshape(n, -1).T], True)
