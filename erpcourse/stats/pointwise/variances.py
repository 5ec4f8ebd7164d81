"""Notice unequal noise in groups or levels, which makes pooled and permuted p values too small.

Each participant's scores have a covariance, taken over all points. Box's (1954) approximation
turns the differences between groups, or between levels, into a false positive rate. A caution
needs that rate to be too high, and the inequality to be more than chance.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from ..._checks import Array
from ..cautions import Caution
from .models import Model, f_model

_TAIL = 0.001  # corrections look far into the tail, where unequal noise does most harm
_MOST_INFLATION = 1.5
_CHANCE = 0.005


def unequal_noise(
    model: Model,
    groups: tuple[str, ...],
    n_trials: Array | None = None,
    *,
    greenhouse_geisser: bool = False,
    studentized: bool = True,
) -> tuple[Caution, ...]:
    """Return a caution for groups, and one for levels, where they clearly differ in noise.

    `n_trials` is participant × cell. Counts that predict the inequality show that it is not chance.
    A statistic that is not `studentized`, such as GFP, does not suffer from an unsteady error term.
    """
    sizes, n_scores = np.array(model.sizes), model.scores.shape[1]
    if len(sizes) == n_scores == 1 or model.flat.all():
        return ()
    residuals = model.residuals()[..., ~model.flat.ravel()]
    residuals /= np.sqrt(np.einsum("nsp,nsp->p", residuals, residuals))  # points count equally
    seen = residuals @ residuals.swapaxes(1, 2)
    seen *= (sizes / np.maximum(sizes - 1, 1))[model.groups, None, None]
    expected = None
    if n_trials is not None:
        expected = (model.contrasts / n_trials[:, None]) @ model.contrasts.T
    found = [_levels(model, seen, expected, greenhouse_geisser)] if n_scores > 1 else []
    if len(sizes) > 1 and sizes.min() > 1:
        found.append(_groups(model, seen, expected, groups, studentized))
    return tuple(caution for caution in found if caution)


def _groups(
    model: Model, seen: Array, expected: Array | None, names: tuple[str, ...], studentized: bool
) -> Caution | None:
    sizes = np.array(model.sizes)

    def variances(covariances: Array) -> Array:
        return np.bincount(model.groups, np.einsum("nss->n", covariances)) / sizes

    def harmful(covariances: Array | None) -> bool:
        if covariances is None:
            return False
        v = variances(covariances)
        effect, squares = (model.tested * sizes * v) @ model.tested.T, (sizes - 1) @ v
        bias = np.diag(effect).mean() * (sizes - 1).sum() / squares
        kept = squares**2 / ((sizes - 1) @ v**2 * (sizes - 1).sum()) if studentized else 1
        return _inflated(model, _sphericity(effect), kept, bias)

    if not harmful(seen):
        return None
    noise = np.sqrt(np.einsum("nss->n", seen))[:, None, None]
    levene = f_model(noise, [1], [], model.groups, between=True)
    by_counts = harmful(expected)
    if not by_counts and not _beyond_chance(levene, sizes.min() - 1):
        return None
    sd = np.sqrt(variances(seen))
    noisy, quiet = (f"{names[i]} (n = {sizes[i]})" for i in (sd.argmax(), sd.argmin()))
    ratio = f"{sd.max() / sd.min():.1f} times" if sd.max() < 100 * sd.min() else "far above"
    cause = f"The groups are not equally variable: the standard deviation of {noisy} is {ratio} "
    cause += f"that of {quiet}{', in line with their trial counts' * by_counts}"
    remedy = "Use max_statistic or cluster_mass, or ignore the groups: erps.replace(groups=None)."
    if model.between:
        remedy = (
            "Use Welch's test on two groups: t_test(..., equal_var=False) with bonferroni or fdr, "
            "or roi_test."
        )
    return Caution(cause, remedy, True, model.between)


def _levels(
    model: Model, seen: Array, expected: Array | None, greenhouse_geisser: bool
) -> Caution | None:
    def harmful(covariances: Array | None) -> bool:
        epsilon = 1.0 if covariances is None else _sphericity(covariances.mean(axis=0))
        return _inflated(model, epsilon, epsilon)

    if not harmful(seen) or (greenhouse_geisser and model.between):
        return None
    # Under sphericity, each participant's covariance departs from a sphere in a random direction.
    n, k = seen.shape[:2]
    size = np.einsum("nss->n", seen)[:, None, None]
    shapes = (seen - size * np.eye(k) / k) / np.where(size > 0, size, 1)
    departure = Model(shapes.reshape(n, -1, 1), np.ones(1), None, False)
    by_counts, free = harmful(expected), (k * (k + 1) / 2 - 1) / k**2
    if not by_counts and not _beyond_chance(departure, n - len(model.sizes), free):
        return None
    cause = "The differences between levels are not equally variable (ε = "
    cause += f"{_sphericity(seen.mean(axis=0)):.2f} over all points)"
    cause += ", in line with their unequal trial counts" * by_counts
    remedy = (
        "Use greenhouse_geisser=True (for a map, with bonferroni or fdr), or compare two levels "
        "at a time."
    )
    if model.between:
        remedy += " max_statistic and cluster_mass are not affected."
    return Caution(cause, remedy, not greenhouse_geisser, not model.between)


def _sphericity(covariance: Array) -> float:
    return float(np.trace(covariance) ** 2 / (len(covariance) * np.sum(covariance**2)))


def _inflated(model: Model, effect: float, error: float, bias: float = 1.0) -> bool:
    """Say whether F passes too often if it is `bias` times too large, with these shares of df."""
    critical = special.fdtri(model.df_effect, model.df_error, 1 - _TAIL)
    rate = special.fdtrc(model.df_effect * effect, model.df_error * error, critical / bias)
    return bool(rate > _MOST_INFLATION * _TAIL)


def _beyond_chance(test: Model, df: int, free: float = 1.0) -> bool:
    """Test squared residuals with `df` degrees of freedom, whose dependence inflates F."""
    f = test.statistic.item() * (df - 1) / df
    return bool(special.fdtrc(test.df_effect * free, test.df_error * free, f) < _CHANCE)
