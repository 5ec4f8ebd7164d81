"""t and F statistics over plain arrays, one test at every point.

Every effect reduces to one form. Each participant has one or more *scores*: orthonormal contrasts
of their conditions. The test asks whether the scores differ from zero, or differ between groups.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..._checks import Array, Seed, choose
from ..permutation.rearrangements import Rearrangements, cell_shuffles, group_shuffles, sign_flips
from .residuals import RearrangedResiduals

ALTERNATIVES = ("two-sided", "greater", "less")


class Model:
    """One effect at every point of a map, as made by `t_model` and `f_model`.

    Attributes
    ----------
    statistic, flat : array
        t or F, and the points with no error variance, where the statistic is 0 and p is 1.
    scores : array, participant × score × point
        What a permutation test rearranges, with every other effect removed.
    tested, nuisance : array, contrast × group
        Weights of a member of each group. Over participants, all rows are orthonormal.
    basis : array, score × cell, or None
        How scores arise from the cells that are shuffled. None when signs are flipped.
    contrasts : array, score × cell
        How scores arise from all the cells of the design.
    exact : bool
        Whether the rearranged values are exchangeable, as opposed to residuals.
    """

    # For a report, where the usual words do not fit: what is rearranged, what that assumes, and
    # why the test is approximate.
    wording: tuple[str, str, str] | None = None

    def __init__(
        self,
        scores: Array,
        magnitude: Array,
        groups: ArrayLike | None,
        between: bool,
        alternative: str | None = None,
        basis: Array | None = None,
        exact: bool = True,
        contrasts: ArrayLike = ((1.0,),),
    ) -> None:
        n, n_scores, *shape = scores.shape
        self.groups = np.zeros(n, np.intp) if groups is None else np.asarray(groups, np.intp)
        self.sizes = tuple(np.bincount(self.groups).tolist())
        if len(self.groups) != n or 0 in self.sizes or (between and len(self.sizes) < 2):
            raise ValueError("groups must give each participant a group number: 0, 1, and so on.")
        if n <= len(self.sizes):
            raise ValueError(
                f"This test needs at least {len(self.sizes) + 1} participants to estimate the "
                f"error variance, but has {n}."
            )
        self.kind = "F" if alternative is None else "t"
        self.alternative = alternative or "greater"
        self.between, self.basis, self.contrasts = between, basis, np.asarray(contrasts)
        self.tested, self.nuisance = _group_weights(self.sizes, between)
        self.exact = between or (exact and not len(self.nuisance))
        self.df_effect = n_scores * len(self.tested)
        self.df_error = n_scores * (n - len(self.sizes))
        self.df: Any = self.nominal_df

        scores = scores.reshape(n, n_scores, -1)
        if between:
            scores = scores - scores[0]  # subtracts a large offset without rounding error
            scores -= scores.mean(axis=0)
        elif len(self.nuisance):
            others = self.nuisance[:, self.groups]
            scores = scores - np.tensordot(others.T @ others, scores, 1)
        self.scores = scores
        self._settle(*self.evaluate(scores, self.groups), magnitude, shape)

    def _settle(self, statistic: Array, error: Array, magnitude: Array, shape: list[int]) -> None:
        """Set `statistic` and `flat`, from the error sum of squares at each point."""
        # Flat: the error is no more than rounding, at this point or beside the noisier points.
        sd = np.sqrt(error / self.df_error)
        rank = len(sd) * 9 // 10
        noisy = np.partition(sd, rank)[rank]
        flat = sd <= np.maximum(1e-14 * np.ravel(magnitude), 1e-12 * noisy)
        self.flat = flat.reshape(shape)
        self.statistic = np.where(flat, 0.0, statistic).reshape(shape)

    def _split(self, scores: Array, groups: Array) -> tuple[Array, Array]:
        """Return the sum of each group, and the residuals around the group means."""
        members = np.equal.outer(np.arange(len(self.sizes)), groups).astype(float)
        table = scores.reshape(len(scores), -1)
        sums = members @ table
        means = sums / np.array(self.sizes)[:, None]
        return sums, (table - (means if len(means) == 1 else means[groups])).reshape(scores.shape)

    def effect_rows(self) -> Array:
        """Return the weight of each participant in each contrast of the effect."""
        return self.tested[:, self.groups]

    def residuals(self) -> Array:
        """Return the scores less the mean of their group."""
        return self._split(self.scores, self.groups)[1]

    def evaluate(self, scores: Array, groups: Array) -> tuple[Array, Array]:
        """Return the statistic and the error sum of squares of any scores, at full precision."""
        sums, residuals = self._split(scores, groups)
        effect = (self.tested @ sums).reshape(self.df_effect, -1)
        error = np.einsum("nsp,nsp->p", residuals, residuals)
        with np.errstate(divide="ignore", invalid="ignore"):
            standard = effect / np.sqrt(error / self.df_error)
        standard[np.isnan(standard)] = 0
        return standard[0] if self.kind == "t" else np.mean(standard**2, axis=0), error

    def orient(self, values: Array, out: Array | None = None) -> Array:
        """Turn values of the statistic so that larger means stronger evidence."""
        if self.alternative == "two-sided":
            return np.abs(values, out=out)
        return np.negative(values, out=out) if self.alternative == "less" else values

    @property
    def evidence(self) -> Array:
        """|t|, t, −t or F, as the alternative asks."""
        return self.orient(self.statistic)

    @cached_property
    def pvalue(self) -> Array:
        """Uncorrected parametric p values."""
        return np.where(self.flat, 1.0, self.pvalue_of(self.evidence, self.df))

    @property
    def nominal_df(self) -> Any:
        """The degrees of freedom for equal variances, which also set a cluster's threshold."""
        return self.df_error if self.kind == "t" else (self.df_effect, self.df_error)

    def pvalue_of(self, evidence: Array | float, df: Any = None) -> Array:
        """Return the uncorrected p value of any evidence, by default with `nominal_df`."""
        df = self.nominal_df if df is None else df
        if self.kind == "F":
            return special.fdtrc(*df, np.maximum(evidence, 0))
        tails = 2 if self.alternative == "two-sided" else 1
        return np.minimum(tails * special.stdtr(df, -evidence), 1)

    def critical(self, p: float) -> float:
        """Return the evidence at which the uncorrected p value equals `p`."""
        if self.kind == "F":
            share = special.betaincinv(self.df_error / 2, self.df_effect / 2, p)
            return float((1 / share - 1) * self.df_error / self.df_effect)
        tails = 2 if self.alternative == "two-sided" else 1
        return float(-special.stdtrit(self.df_error, p / tails))

    def epsilon(self) -> Array:
        """Return the Greenhouse-Geisser estimate of sphericity at every point."""
        residuals = self.residuals()
        covariance = np.einsum("nap,nbp->abp", residuals, residuals)
        spread = len(covariance) * np.sum(covariance**2, axis=(0, 1))
        epsilon = np.ones_like(spread)
        np.divide(np.trace(covariance) ** 2, spread, out=epsilon, where=~self.flat.ravel())
        return epsilon.reshape(self.flat.shape)

    @property
    def n_ties(self) -> int:
        """How many rearrangements give the observed evidence, whatever the data."""
        if self.kind == "t" and self.alternative != "two-sided":
            return 1
        if self.between:  # groups of equal size can swap names
            return math.prod(map(math.factorial, Counter(self.sizes).values()))
        if self.basis is None:
            return 2
        n_scores, n_cells = self.basis.shape  # everyone's levels can be renamed alike
        return math.factorial(n_cells) if n_cells == n_scores + 1 else 1

    def rearrangements(self, n_permutations: int, rng: Seed = None) -> Rearrangements:
        """Return the rearrangements that the null hypothesis of this effect allows."""
        if self.between:
            return group_shuffles(self.groups, n_permutations, rng)
        if self.basis is None:
            return sign_flips(len(self.groups), n_permutations, rng)
        return cell_shuffles(len(self.groups), self.basis.shape[1], n_permutations, rng)


class Unpooled(Model):
    """Groups that each keep their own covariance, tested by a wild bootstrap. `df` holds maps.

    The effect's sum of squares is divided by what the groups' own variances make of it. For two
    groups that is Welch's t; for more, Brown and Forsythe's F. The degrees of freedom are Box's.
    """

    wording = (
        "sign flips of each participant's residuals from their group's mean, a wild bootstrap",
        "those residuals are symmetric, though not that groups or levels are equally variable",
        "the residuals are estimated",
    )

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if min(self.sizes) < 2:
            raise ValueError("equal_var=False needs at least two participants in each group.")
        sizes, residuals, shape = np.array(self.sizes), self.residuals(), self.flat.shape
        residuals[..., self.flat.ravel()] = 1  # any values that can be divided by
        samples = [residuals[self.groups == g] for g in range(len(sizes))]
        covariances = np.array([np.einsum("nap,nbp->abp", x, x) / (len(x) - 1) for x in samples])
        weights = self.tested * np.sqrt(sizes)
        overlap = weights.T @ weights  # its diagonal is each group's part in the effect
        error = np.diag(overlap) @ np.einsum("gaap->gp", covariances)
        products = np.einsum("gabp,habp->ghp", covariances, covariances)
        df_effect = error**2 / np.tensordot(overlap**2, products)
        df_error = error**2 / np.tensordot(np.diag(np.diag(overlap) ** 2 / (sizes - 1)), products)

        effect = np.tensordot(self.effect_rows(), self.scores, 1) / np.sqrt(error)
        statistic = effect[0, 0] if self.kind == "t" else np.sum(effect**2, axis=(0, 1))
        self.statistic = np.where(self.flat, 0.0, statistic.reshape(shape))
        self.df = df_error.reshape(shape)
        self.df = self.df if self.kind == "t" else (df_effect.reshape(shape), self.df)
        self.exact = False

    @property
    def n_ties(self) -> int:
        return 1

    def rearrangements(self, n_permutations: int, rng: Seed = None) -> Rearrangements:
        return sign_flips(len(self.groups), n_permutations, rng)

    @cached_property
    def rearranged(self) -> Callable[[Array], Array]:
        """Turns a block of signs into maps, by flipping each participant's residuals."""
        left = 1 - 1 / np.take(self.sizes, self.groups)  # of a variance, after fitting the mean
        residuals, effect = self.residuals() / np.sqrt(left)[:, None, None], self.effect_rows()
        fitted = np.equal.outer(range(len(self.sizes)), self.groups) / np.sqrt(self.sizes)[:, None]
        weights, signed = np.sum(effect**2, axis=0) / left, self.kind == "t"
        return RearrangedResiduals(
            residuals, effect, fitted, weights, self.flat, signed, np.float32
        )


@cache
def _group_weights(sizes: tuple[int, ...], between: bool) -> tuple[Array, Array]:
    """Return the weights of the tested effect, and of group differences that are not tested."""
    root = np.sqrt(sizes)
    mean = root if between else 1 / root  # weighted by group size, or with groups counting equally
    axes = np.linalg.qr(mean[:, None], mode="complete").Q.T
    weights = axes * np.where(axes[:, :1] < 0, -1, 1) / root
    return (weights[1:], weights[:0]) if between else (weights[:1], weights[1:])


def t_model(
    values: ArrayLike,
    groups: ArrayLike | None = None,
    alternative: str = "two-sided",
    axis: int = 0,
    minus: ArrayLike | None = None,
    equal_var: bool = True,
) -> Model:
    """Test `values` (less `minus`) against zero, or group 0 against group 1.

    Participants lie along `axis`. The other axes make up the map.
    """
    if groups is not None and np.max(groups) > 1:
        raise ValueError("A t test compares two groups, numbered 0 and 1.")
    values = np.asarray(values, dtype=float)
    magnitude = np.abs(values).max(axis=axis)
    scores = np.moveaxis(values if minus is None else values - np.asarray(minus), axis, 0)
    alternative = choose(alternative, ALTERNATIVES, "alternative")
    signs, between = [[1] if minus is None else [1, -1]], groups is not None
    model = Unpooled if between and not equal_var else Model
    return model(scores[:, None], magnitude, groups, between, alternative, contrasts=signs)


def f_model(
    data: ArrayLike,
    levels: Sequence[int],
    within: Sequence[int],
    groups: ArrayLike | None = None,
    between: bool = False,
    equal_var: bool = True,
) -> Model:
    """Test one effect of a factorial design, with Type III sums of squares.

    `data` is participant × cell × map, with the cells in C order of `levels`. The effect crosses
    the factors at the positions `within` and, if `between`, the groups. Without `equal_var`, no
    cell changes place with another: a participant's scores all change sign together.
    """
    data = np.asarray(data, dtype=float)
    cells = data.reshape(*data.shape[:2], -1)
    parts = [_helmert(k) if i in within else np.ones((1, k)) for i, k in enumerate(levels)]
    contrasts = reduce(np.kron, parts)
    scores = contrasts @ (cells - cells[:, :1] if within else cells)
    lengths = np.linalg.norm(contrasts, axis=1, keepdims=True)
    scores /= lengths
    # Two-level factors are subtracted away. The cells of the others remain to be shuffled.
    shuffled = [parts[i] for i in sorted(within) if levels[i] > 2 and equal_var]
    basis = reduce(np.kron, shuffled) if shuffled else None
    if basis is not None:
        basis = basis / np.linalg.norm(basis, axis=1, keepdims=True)
    magnitude = np.maximum(cells.max(axis=(0, 1)), -cells.min(axis=(0, 1)))
    scores = scores.reshape(len(data), -1, *data.shape[2:])
    model = Model if equal_var or groups is None else Unpooled
    exact = len(shuffled) < 2
    return model(scores, magnitude, groups, between, None, basis, exact, contrasts / lengths)


def _helmert(k: int) -> Array:
    """Return orthogonal contrasts of `k` levels, as whole numbers so that ties stay ties."""
    return (np.tri(k, k, -1) - np.diag(np.arange(k)))[1:]
