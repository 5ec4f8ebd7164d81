"""A quick way to the maximum of each rearranged t map, with the same answer as the slow way.

In a t test each participant's weight takes one of two values, so eight participants can be
weighted in only 256 ways. Tables of those sums, in 16-bit integers, find the few tiles of points
that can hold a map's maximum. Only those tiles are then computed in full precision.
"""

import numpy as np

from ..._checks import Array
from ..._jit import jit

TILE = 256  # points at a time, so that the tables stay in the processor's cache
_SCALE = 2**14  # shares lie from −1 to 1; partial sums may wrap round, but the total cannot


@jit
def _rough_peaks(unit: Array, base: Array, gap: float, codes: Array, two_sided: bool) -> Array:
    """Return rounded peaks, tile × rearrangement. Each set bit adds `gap` × a score to `base`."""
    peaks = np.empty((unit.shape[1] // TILE, len(codes)), np.int16)
    tables = np.zeros((codes.shape[1], 256, TILE), np.int16)
    step, total = np.empty(TILE, np.int16), np.empty(TILE, np.int16)
    for tile in range(len(peaks)):
        for i in range(TILE):
            tables[0, 0, i] = np.int32(np.rint(_SCALE * base[tile * TILE + i]))
        for person in range(len(unit)):
            table, bit = tables[person // 8], 1 << person % 8
            points = unit[person, tile * TILE : (tile + 1) * TILE]
            for i in range(TILE):
                step[i] = np.int32(np.rint(_SCALE * gap * points[i]))
            for code in range(bit):
                without, including = table[code], table[code + bit]
                for i in range(TILE):
                    including[i] = without[i] + step[i]
        for row in range(len(codes)):
            total[:] = 0
            for byte in range(codes.shape[1]):
                part = tables[byte, codes[row, byte]]
                for i in range(TILE):
                    total[i] += part[i]
            top = bottom = total[0]
            for i in range(TILE):
                top, bottom = max(top, total[i]), min(bottom, total[i])
            peaks[tile, row] = max(top, -bottom) if two_sided else top
    return peaks


@jit
def _exact_peaks(unit: Array, weights: Array, candidates: Array, two_sided: bool) -> Array:
    """Return each rearrangement's peak over its candidate tiles."""
    peaks, total = np.full(len(weights), -np.inf), np.empty(TILE)
    for tile, row in zip(*np.nonzero(candidates)):
        total[:] = 0
        for person in range(len(unit)):
            weight, points = weights[row, person], unit[person, tile * TILE : (tile + 1) * TILE]
            for i in range(TILE):
                total[i] += weight * points[i]
        peak = peaks[row]
        for share in total:
            peak = max(peak, abs(share) if two_sided else share)
        peaks[row] = peak
    return peaks


class Screen:
    """Scores with a sum of squares of 1, participant × point, padded to whole tiles."""

    def __init__(self, unit: Array, alternative: str) -> None:
        self.unit = np.ascontiguousarray(np.pad(unit, ((0, 0), (0, -unit.shape[1] % TILE)), "edge"))
        self.sums = self.unit.sum(axis=0)
        self.sign, self.two_sided = -1 if alternative == "less" else 1, alternative == "two-sided"

    def largest(self, weights: Array) -> Array:
        """Return the largest oriented share for each row of two-valued `weights`."""
        weights = np.ascontiguousarray(self.sign * weights)
        low, gap = weights.min(), np.ptp(weights)
        codes = np.packbits(weights > low, axis=1, bitorder="little")
        rough = _rough_peaks(self.unit, low * self.sums, gap, codes, self.two_sided)
        margin = weights.shape[1] + 1  # two sums of n + 1 terms, each rounded by at most a half
        return _exact_peaks(self.unit, weights, rough >= rough.max(axis=0) - margin, self.two_sided)
