"""The plain way from a block of rearrangements to maps, and to their maxima and clusters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._checks import Array
from ..pointwise.models import Model
from .clusters import beyond, largest_masses
from .graph import Graph


class Maps:
    """A model ready to be rearranged. A block is some rows of `Rearrangements.values`."""

    def __init__(self, model: Model) -> None:
        self.model, self.flat = model, model.flat.ravel()
        self.tested = ~self.flat if 0 < self.flat.sum() < self.flat.size else slice(None)
        self.block_size = max(2**17 // self.flat.size, 16)

    def maps(self, block: Array) -> Array:
        """Return t or F, rearrangement × point."""
        return self.model.rearranged(block)  # type: ignore[attr-defined]

    def largest(self, maps: Array) -> Array:
        """Return the largest evidence of each map, leaving out the flat points."""
        if self.model.alternative == "two-sided":  # there, the zeros of flat points do no harm
            return np.maximum(maps.max(axis=1), -maps.min(axis=1))
        maps = maps[:, self.tested]
        return -maps.min(axis=1) if self.model.alternative == "less" else maps.max(axis=1)

    def summarize_maps(self, maps: Array, thresholds: Sequence[float], graph: Graph) -> Array:
        """Return a row for each map: its largest evidence, then its largest mass at each cut."""
        columns = [self.largest(maps).astype(float)]
        for threshold in thresholds:
            points, values = beyond(maps, threshold, self.model.alternative)
            columns.append(largest_masses(points, values, len(maps), graph))
        return np.column_stack(columns)

    def summarize(self, block: Array, thresholds: Sequence[float], graph: Graph) -> Array:
        """Return `summarize_maps` of a block's maps."""
        return self.summarize_maps(self.maps(block), thresholds, graph)

    def summary_size(self, thresholds: Sequence[float]) -> int:
        """Return the size of block that suits `summarize`."""
        return self.block_size
