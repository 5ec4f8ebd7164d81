"""A quick way to the few points that matter in rearranged t maps, with the slow way's answer.

In a t test each participant's weight takes one of two values, so six participants can be
weighted in only 64 ways. Tables of those sums, in 16-bit integers, give a rough map with a known
margin of error. Only the points that might be its maximum, or beyond a threshold, are then
computed in full precision.
"""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from ..._checks import Array
from ..._jit import jit, twin
from .clusters import limits, outside

TILE = 256  # points at a time, so that the tables stay in the processor's cache
FEWEST = 32  # for fewer rearrangements, making the tables costs more than it saves
_SCALE = 2**14  # shares lie from −1 to 1; partial sums may wrap round, but the total cannot


class Screen:
    """Scores with a sum of squares of 1, participant × point, to multiply by two-valued weights."""

    def __init__(self, unit: Array, flat: Array, alternative: str) -> None:
        self.unit, self.flat, self.alternative = unit, flat, alternative

    def block_size(self, clustering: bool) -> int:
        """Return enough rearrangements to repay the tables, as far as memory allows."""
        return int(np.clip(2**24 // self.flat.size, FEWEST, 512)) if clustering else 1024

    @cached_property
    def _tested(self) -> Array:
        """The points that are not flat, with the last repeated to fill whole tiles."""
        unit = self.unit[:, ~self.flat] if 0 < self.flat.sum() < self.flat.size else self.unit
        return np.ascontiguousarray(np.pad(unit, ((0, 0), (0, -unit.shape[1] % TILE)), "edge"))

    @cached_property
    def _tiles(self) -> Array:
        """All points, with zeros to fill whole tiles."""
        lacking = -self.flat.size % TILE
        unit = np.pad(self.unit, ((0, 0), (0, lacking))) if lacking else self.unit
        return np.ascontiguousarray(unit)

    def largest(self, weights: Array) -> Array:
        """Return the largest oriented share for each row of `weights`."""
        weights = np.ascontiguousarray(-weights if self.alternative == "less" else weights)
        return peaks(self._tested, weights, self.alternative == "two-sided")

    def beyond(self, weights: Array, cut: float) -> tuple[Array, Array]:
        """Return `clusters.beyond` of the shares."""
        weights, (low, high) = np.ascontiguousarray(weights), limits(cut, self.alternative)
        return passing(self._tiles, weights, low, high, self.flat.size)


def _products(unit: Array, weights: Array) -> Iterator[tuple[int, Array]]:
    """Yield ``weights @ unit`` a few rows at a time, with the number of the first."""
    for start in range(0, len(weights), 32):
        yield start, weights[start : start + 32] @ unit


def peaks_plain(unit: Array, weights: Array, two_sided: bool) -> Array:
    """Return the largest value, or absolute value, in each row of ``weights @ unit``."""
    blocks = (shares for _, shares in _products(unit, weights))
    return np.concatenate([(abs(x) if two_sided else x).max(axis=1) for x in blocks])


def passing_plain(
    unit: Array, weights: Array, low: float, high: float, size: int
) -> tuple[Array, Array]:
    """Return the points of ``weights @ unit[:, :size]`` outside the limits, and their values."""
    points, values = [], []
    for row, shares in _products(unit[:, :size], weights):
        found = np.flatnonzero((shares < low) | (shares > high))
        points.append(row * size + found)
        values.append(shares.ravel()[found])
    return np.concatenate(points), np.concatenate(values)


def _coded(weights: Array) -> tuple[float, float, Array]:
    """Return the lower weight, the gap to the higher, and a code for each six of a row."""
    least = weights.min()
    higher = np.zeros((len(weights), -(-weights.shape[1] // 24) * 24), np.uint8)
    higher[:, : weights.shape[1]] = weights > least
    codes = higher.reshape(len(weights), -1, 6) @ (1 << np.arange(6, dtype=np.uint8))
    return least, np.ptp(weights), codes


@twin(peaks_plain)
def peaks(unit: Array, weights: Array, two_sided: bool) -> Array:
    rough = _rough_peaks(unit, *_coded(weights), two_sided)
    margin = len(unit) + 1  # two sums of n + 1 terms, each rounded by at most a half
    return _exact_peaks(unit, weights, rough >= rough.max(axis=0) - margin, two_sided)


@twin(passing_plain)
def passing(unit: Array, weights: Array, low: float, high: float, size: int) -> tuple[Array, Array]:
    margin = len(unit) // 2 + 2
    wider = np.clip([low * _SCALE + margin, high * _SCALE - margin], -(2**15), 2**15 - 1)
    return _passing(unit, weights, low, high, size, *wider.astype(np.int16), *_coded(weights))


@jit
def _rough_tile(
    unit: Array, tile: int, least: float, gap: float, codes: Array, tables: Array, rough: Array
) -> None:
    """Fill `rough`, rearrangement × point, with the rounded shares of one tile."""
    step, base = np.empty(TILE, np.int16), np.zeros(TILE)
    for person in range(len(unit)):
        points = unit[person, tile * TILE : (tile + 1) * TILE]
        for i in range(TILE):
            base[i] += points[i]
    for i in range(TILE):
        tables[0, 0, i] = np.int32(np.rint(_SCALE * least * base[i]))
    for person in range(len(unit)):
        six, bit = person // 6, 1 << person % 6
        points = unit[person, tile * TILE : (tile + 1) * TILE]
        for i in range(TILE):
            step[i] = np.int32(np.rint(_SCALE * gap * points[i]))
        for code in range(bit):
            without, including = tables[six, code], tables[six, code + bit]
            for i in range(TILE):
                including[i] = without[i] + step[i]
    for k in range(0, codes.shape[1], 4):  # four tables at a time, for fewer passes
        for row in range(len(codes)):
            a, b, c, d = codes[row, k], codes[row, k + 1], codes[row, k + 2], codes[row, k + 3]
            for i in range(TILE):
                total = tables[k, a, i] + tables[k + 1, b, i] + tables[k + 2, c, i]
                rough[row, i] = total + tables[k + 3, d, i] + (rough[row, i] if k else 0)


@jit
def _rough_peaks(unit: Array, least: float, gap: float, codes: Array, two_sided: bool) -> Array:
    """Return rounded peaks, tile × rearrangement."""
    found = np.empty((unit.shape[1] // TILE, len(codes)), np.int16)
    tables = np.zeros((codes.shape[1], 64, TILE), np.int16)
    rough = np.empty((len(codes), TILE), np.int16)
    for tile in range(len(found)):
        _rough_tile(unit, tile, least, gap, codes, tables, rough)
        for row in range(len(codes)):
            top = bottom = rough[row, 0]
            for i in range(TILE):
                top, bottom = max(top, rough[row, i]), min(bottom, rough[row, i])
            found[tile, row] = max(top, -bottom) if two_sided else top
    return found


@jit
def _exact_peaks(unit: Array, weights: Array, candidates: Array, two_sided: bool) -> Array:
    """Return each rearrangement's peak over its candidate tiles."""
    found, total = np.full(len(weights), -np.inf), np.empty(TILE)
    for tile, row in zip(*np.nonzero(candidates)):
        total[:] = 0
        for person in range(len(unit)):
            weight, points = weights[row, person], unit[person, tile * TILE : (tile + 1) * TILE]
            for i in range(TILE):
                total[i] += weight * points[i]
        peak = found[row]
        for share in total:
            peak = max(peak, abs(share) if two_sided else share)
        found[row] = peak
    return found


@partial(jit, fastmath={"reassoc", "contract"})  # the terms may be added in any order
def _exact_shares(scores: Array, weights: Array, candidates: Array) -> Array:
    """Return the shares at some indices of a tile. `scores` are point × participant."""
    shares = np.empty(len(candidates))
    for k in range(len(candidates)):
        row, point, total = np.uint64(candidates[k] // TILE), np.uint64(candidates[k] % TILE), 0.0
        for person in range(scores.shape[1]):
            total += weights[row, person] * scores[point, person]
        shares[k] = total
    return shares


@jit
def _passing(
    unit: Array,
    weights: Array,
    low: float,
    high: float,
    size: int,
    rough_low: np.int16,
    rough_high: np.int16,
    least: float,
    gap: float,
    codes: Array,
) -> tuple[Array, Array]:
    """Compute the points whose rough shares pass the rough limits, and keep those that do pass."""
    tables = np.zeros((codes.shape[1], 64, TILE), np.int16)
    rough, scores = np.empty((len(codes), TILE), np.int16), np.empty((TILE, len(unit)))
    tiles, n_candidates = [], 0
    for tile in range(unit.shape[1] // TILE):
        _rough_tile(unit, tile, least, gap, codes, tables, rough)
        candidates = outside(rough.reshape(-1), rough_low, rough_high)
        for person in range(len(unit)):
            for i, score in enumerate(unit[person, tile * TILE : (tile + 1) * TILE]):
                scores[np.uint64(i), person] = score
        tiles.append((candidates.astype(np.uint32), _exact_shares(scores, weights, candidates)))
        n_candidates += len(candidates)

    # From the order of the tiles into the order of the maps.
    points, values = np.empty(n_candidates, np.intp), np.empty(n_candidates)
    n_kept, done, one = np.uint64(0), np.zeros(len(tiles), np.uint64), np.uint64(1)
    for row in range(len(codes)):
        for tile in range(len(tiles)):
            (places, shares), k = tiles[tile], done[tile]
            origin = row * size + (tile - row) * TILE
            while k < np.uint64(len(places)) and places[k] < (row + 1) * TILE:
                share = shares[k]
                points[n_kept], values[n_kept] = origin + places[k], share
                n_kept, k = n_kept + np.uint64((share < low) | (share > high)), k + one
            done[tile] = k
    return points[:n_kept], values[:n_kept]
