"""The t of a regression slope over plain arrays, one test at every point."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, Seed, choose
from ..permutation.rearrangements import Rearrangements, group_shuffles, sign_flips
from .models import ALTERNATIVES, Model
from .residuals import RearrangedResiduals


class Slope(Model):
    """The slope of `values` on `predictor`, adjusted for `nuisance` (participant × covariate).

    `scores` are the values, and `predictor` is the predictor, less what the covariates and a
    constant explain. Permutation reorders those scores (Freedman & Lane, 1983). Without
    `equal_var`, each participant's own residual estimates their variance (HC2), and signs flip.
    """

    def __init__(
        self,
        values: ArrayLike,
        predictor: ArrayLike,
        nuisance: ArrayLike | None = None,
        alternative: str = "two-sided",
        equal_var: bool = True,
    ) -> None:
        values = np.asarray(values, dtype=float)
        n, *shape = values.shape
        columns = np.column_stack([np.empty((n, 0)) if nuisance is None else nuisance, predictor])
        axes, triangle = np.linalg.qr(np.column_stack([np.ones(n), columns - columns.mean(axis=0)]))
        self._rows = axes.T * np.sign(np.diag(triangle))[:, None]
        self.predictor = self._rows[-1] * abs(triangle[-1, -1])
        self.kind, self.alternative = "t", choose(alternative, ALTERNATIVES, "alternative")
        self.groups, self.sizes = np.zeros(n, np.intp), (n,)
        self.between, self.basis, self.equal_var = True, None, equal_var
        self.exact = equal_var and len(self._rows) == 2
        self.df_effect, self.df_error = 1, n - len(self._rows)
        self.df = self.df_error

        others, table = self._rows[:-1], (values - values[0]).reshape(n, -1)
        self.scores = (table - others.T @ (others @ table))[:, None]
        effect, squares = self._rows[-1] @ self.scores[:, 0], self.residuals()[:, 0] ** 2
        self.slope = (effect / abs(triangle[-1, -1])).reshape(shape)
        self.leverage = np.sum(self._rows**2, axis=0)
        self._error_weights = np.full(n, 1 / self.df_error)
        if not equal_var:
            self._error_weights = self._rows[-1] ** 2 / np.maximum(1 - self.leverage, 1e-12)
            leftover = np.eye(n) - self._rows.T @ self._rows
            form = (leftover * self._error_weights) @ leftover
            self.df = float(np.trace(form) ** 2 / np.sum(form**2))  # Satterthwaite's
        with np.errstate(divide="ignore", invalid="ignore"):
            statistic = effect / np.sqrt(self._error_weights @ squares)
        self._settle(statistic, squares.sum(axis=0), np.abs(values).max(axis=0), shape)

        what = "values" if len(others) == 1 else "residuals from the other covariates"
        self.wording = (
            f"permutations of the {what} among participants"
            + " (Freedman & Lane, 1983)" * (len(others) > 1),
            f"these {what.split()[0]} have the same distribution and variance in everyone",
            "the residuals are estimated",
        )
        if not equal_var:
            self.wording = (
                "sign flips of each participant's residuals from a model without the predictor, "
                "a wild bootstrap",
                "those residuals are symmetric, though not that everyone is equally variable",
                "the residuals are estimated",
            )

    def effect_rows(self) -> Array:
        return self._rows[-1:]

    def residuals(self) -> Array:
        effect = self.effect_rows()
        return self.scores - np.tensordot(effect.T, np.tensordot(effect, self.scores, 1), 1)

    @property
    def n_ties(self) -> int:
        return 1

    def rearrangements(self, n_permutations: int, rng: Seed = None) -> Rearrangements:
        n = len(self.scores)
        if self.equal_var:
            return group_shuffles(np.arange(n), n_permutations, rng)
        return sign_flips(n, n_permutations, rng)

    @cached_property
    def rearranged(self) -> Callable[[Array], Array]:
        """Turns a block of orders or signs into maps."""
        scores = self.scores
        if not self.equal_var:  # restore the variance that fitting the covariates took away
            left = np.maximum(1 - np.sum(self._rows[:-1] ** 2, axis=0), 1e-12)
            scores = scores / np.sqrt(left)[:, None, None]
        rows = self.effect_rows(), self._rows
        return RearrangedResiduals(scores, *rows, self._error_weights, self.flat, signed=True)
