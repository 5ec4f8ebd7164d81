"""The quick way to the rearranged maps of an ordinary t or F test.

A rearrangement changes the weight of each score, so a block of rearrangements is one matrix
product. With the scores of each point scaled to a sum of squares of 1, the product gives the
effect's *share* of the variance: partial η² for F, and its signed root for t. The share rises with
the statistic, so only maxima and points beyond a threshold need converting. The conversion divides
by 1 − share, which loses digits when an effect is huge; such maps are computed again directly.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._checks import Array
from ..._jit import jit, twin
from ..pointwise.models import Model
from .clusters import beyond, largest_in_maps, largest_masses
from .graph import Graph
from .maps import Maps
from .screening import FEWEST, TILE, Screen

_BLOCK = 2**19  # values in the product of one block: 4 MB, which stays in the processor's cache
_FEWEST_ROWS = 32  # below this, a matrix product spends its time reading the scores
_SAFE_SHARE = 0.999


class Shares(Maps):
    """Gives the answers of `Maps` for a model that only reweights its scores."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.ratio, self.signed = model.df_error / model.df_effect, model.kind == "t"
        squares = np.einsum("nsp,nsp->p", model.scores, model.scores)
        unit = model.scores / np.sqrt(np.where(self.flat, np.inf, squares))
        self.unit = unit.reshape(-1, unit.shape[-1])
        self.design = np.vstack([model.tested, model.nuisance])[:, model.groups]
        self.n_rows = len(self.design) * unit.shape[1]
        self.block_size = max(_BLOCK // max(self.unit.shape), _FEWEST_ROWS) // self.n_rows or 1
        worthwhile = self.signed and self.flat.size > 8 * TILE and len(unit) <= 256
        self.screen = Screen(self.unit, self.flat, model.alternative) if worthwhile else None
        # Shuffled interaction residuals leak into lower-order effects, which changes their sum
        # of squares. It is a quadratic form in the scores, and so linear in their products.
        self.products = None
        n_scores = unit.shape[1]
        if not model.between and model.basis is not None and model.basis.shape[1] > n_scores + 1:
            self.upper = np.triu_indices(n_scores)
            products = np.empty((len(unit), len(self.upper[0]), unit.shape[-1]))
            for column, (i, j) in enumerate(zip(*self.upper)):
                np.multiply(unit[:, i], unit[:, j], out=products[:, column])
            self.products = products.reshape(-1, unit.shape[-1])

    def mixing(self, block: Array) -> Array:
        """Return the matrix by which each rearrangement multiplies each participant's scores."""
        basis, same = self.model.basis, np.eye(self.model.scores.shape[1])
        return basis @ basis.T[block] if basis is not None else block[..., None, None] * same

    def weights(self, block: Array) -> Array:
        """Return the rows that multiply `unit`: for each rearrangement, the effect's first."""
        model = self.model
        if model.between:
            return model.tested[:, block].transpose(1, 0, 2).reshape(-1, block.shape[1])
        weights = np.einsum("hn,bnij->bhinj", self.design, self.mixing(block), order="C")
        return weights.reshape(-1, len(self.unit))

    def shares(self, block: Array) -> Array:
        """Return the share of the effect, rearrangement × point."""
        model, weights, total = self.model, self.weights(block), None
        parts = weights @ self.unit.reshape(weights.shape[1], -1)
        parts = parts.reshape(len(block), self.n_rows, -1)
        if model.kind == "t":
            return parts[:, 0]
        effect, others = parts[:, : model.df_effect], parts[:, model.df_effect :]
        shares = np.einsum("bkp,bkp->bp", effect, effect)
        if self.products is not None:
            mixing, (i, j) = self.mixing(block), self.upper
            form = (mixing.swapaxes(2, 3) @ mixing)[:, :, i, j] * np.where(i == j, 1, 2)
            total = form.reshape(len(block), -1) @ self.products
        if others.size:
            total = (1 if total is None else total) - np.einsum("bkp,bkp->bp", others, others)
        if total is not None:
            total[:, self.flat] = 1
            if total.min() < 1 - _SAFE_SHARE:  # too little is left to divide by
                unsafe = total < 1 - _SAFE_SHARE
                shares[unsafe] = total[unsafe] = 1
            shares /= total
        return shares

    def direct(self, rearrangement: Array) -> Array:
        """Return the statistic of one rearrangement, at full precision."""
        model = self.model
        if model.between:
            values = model.evaluate(model.scores, rearrangement)[0]
        else:
            values = model.evaluate(self.mixing(rearrangement) @ model.scores, model.groups)[0]
        # Residuals keep fewer digits the larger the effect is. That must not break a tie.
        observed = np.abs(model.statistic.ravel())
        size = observed if model.kind == "t" else np.sqrt(observed)
        tied = np.abs(np.abs(values) - observed) <= 1e-14 * size * observed
        return np.where(self.flat, 0.0, np.where(tied, np.copysign(observed, values), values))

    def maps(self, block: Array) -> Array:
        maps = self.shares(block)
        unsafe = np.flatnonzero(np.maximum(maps.max(axis=1), -maps.min(axis=1)) > _SAFE_SHARE)
        from_shares(maps.reshape(-1), self.ratio, self.signed)
        for row in unsafe:
            maps[row] = self.direct(block[row])
        return maps

    def share_of(self, value: float) -> float:
        """Return the share that goes with a value of t or F."""
        return value / (np.sqrt(value**2 + self.ratio) if self.signed else value + self.ratio)

    def summary_size(self, thresholds: Sequence[float]) -> int:
        return self.screen.block_size(bool(thresholds)) if self.screen else self.block_size

    def summarize(self, block: Array, thresholds: Sequence[float], graph: Graph) -> Array:
        # A screen finds from the weights what would otherwise be read from the shares.
        screen = self.screen if len(block) >= FEWEST else None
        rows = self.weights(block) if screen else self.shares(block)
        table, maximum = np.empty((len(block), 1 + len(thresholds))), np.zeros(len(block))
        for column, threshold in enumerate(thresholds, 1):
            cut, alternative = self.share_of(threshold), self.model.alternative
            points, values = screen.beyond(rows, cut) if screen else beyond(rows, cut, alternative)
            maximum = np.maximum(maximum, largest_in_maps(points, values, len(block), graph.size))
            from_shares(values, self.ratio, self.signed)
            table[:, column] = largest_masses(points, values, len(block), graph)
        if not maximum.all():  # in some maps, no point passed a threshold
            unknown = maximum == 0 if maximum.any() else slice(None)
            maximum[unknown] = (screen or self).largest(rows[unknown])
        unsafe = np.flatnonzero(np.abs(maximum) > _SAFE_SHARE)
        from_shares(maximum, self.ratio, self.signed)
        table[:, 0] = maximum
        for row in unsafe:
            table[row] = self.summarize_maps(self.direct(block[row])[None], thresholds, graph)[0]
        return table


def from_shares_plain(values: Array, ratio: float, signed: bool) -> None:
    """Turn shares of variance into t (`signed`) or F, in place. `ratio` is df error / df effect."""
    with np.errstate(divide="ignore", invalid="ignore"):
        values *= np.sqrt(ratio / (1 - values * values)) if signed else ratio / (1 - values)


@twin(from_shares_plain)
@jit
def from_shares(values: Array, ratio: float, signed: bool) -> None:
    if signed:
        for i in range(len(values)):
            values[i] *= np.sqrt(np.divide(ratio, 1 - values[i] * values[i]))
    else:
        for i in range(len(values)):
            values[i] *= np.divide(ratio, 1 - values[i])
