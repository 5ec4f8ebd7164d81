"""When choosing a region cannot bias its test, and weights that make it so.

A selection is safe when, under the null hypothesis, the waveform it looks at is
uncorrelated with the contrast that is then tested (Bowman et al., 2020).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array

NEGATIVE_WEIGHT = (
    "A precision weight is negative: participants' differences are larger in one condition "
    "than in another, and correlated. The weight is kept, because setting it to zero would bias "
    "the test. Check that the aggregate still shows the component you are looking for."
)


@dataclass(frozen=True)
class SelectionCovariance:
    """How a selection contrast and a test contrast vary together under the null hypothesis.

    Attributes
    ----------
    covariance : float
        In the units of the noise covariance.
    correlation : float
        From -1 to 1. Zero means that selecting cannot bias the test.
    """

    covariance: float
    correlation: float

    @property
    def orthogonal(self) -> bool:
        """Whether the correlation is zero, apart from rounding error."""
        return abs(self.correlation) < 1e-9


def selection_covariance(
    design: ArrayLike, selection: ArrayLike, test: ArrayLike, noise: ArrayLike = 1.0
) -> SelectionCovariance:
    """Compute the covariance of a selection contrast and a test contrast.

    This is the left side of Equation 3 in Bowman et al. (2020). With Gaussian noise, a
    covariance of zero makes the two contrasts independent.

    Parameters
    ----------
    design : array, observation × parameter
        The design matrix. To compare conditions, give each a column that holds 1 for its
        observations and 0 for the others.
    selection : array
        One weight per column: the average on which the region is chosen.
    test : array
        One weight per column: the contrast that is tested, such as ``[1, -1]``.
    noise : float or array
        The noise's **variance**: one for all observations, one for each, or their
        observation × observation covariance matrix.

    Returns
    -------
    SelectionCovariance
        With ``.covariance``, ``.correlation`` and ``.orthogonal``.

    Examples
    --------
    >>> design = np.repeat(np.eye(2), [20, 80], axis=0)
    >>> selection_covariance(design, [0.2, 0.8], [1, -1]).orthogonal
    True
    >>> round(selection_covariance(design, [0.5, 0.5], [1, -1]).correlation, 2)
    0.6
    """
    matrix = _numbers(design, "design")
    if matrix.ndim != 2 or not matrix.size:
        raise ValueError(f"design must be observation × parameter, not of shape {matrix.shape}.")
    weights = np.stack(
        [_per_observation(matrix, selection, "selection"), _per_observation(matrix, test, "test")]
    )
    sigma = _noise(noise, len(matrix))
    joint = (weights @ sigma if sigma.ndim == 2 else weights * sigma) @ weights.T
    if (np.diag(joint) <= 1e-14 * np.abs(sigma).max() * (weights**2).sum(axis=1)).any():
        raise ValueError(
            "A contrast has no variance, so its correlation is undefined. "
            "Check that neither the contrasts nor the noise are all zero."
        )
    correlation = joint[0, 1] / np.sqrt(np.diag(joint)).prod()
    return SelectionCovariance(float(joint[0, 1]), float(np.clip(correlation, -1, 1)))


def cell_covariance(*groups: Array) -> Array:
    """Estimate the covariance of the cells' grand averages, pooled over points.

    Each group is (..., participant, condition, point). A cell is one condition of one group,
    and cells are ordered group by group. The result is (..., cell, cell).
    """
    edges = np.cumsum([0, *(group.shape[-2] for group in groups)])
    covariance = np.zeros((*groups[0].shape[:-3], edges[-1], edges[-1]))
    for group, first, last in zip(groups, edges[:-1], edges[1:], strict=True):
        n, _, n_points = group.shape[-3:]
        if n < 2:
            raise ValueError(
                "Variances cannot be estimated from one participant: each group needs at least two."
            )
        residuals = group - group.mean(axis=-3, keepdims=True)
        products = np.vecdot(residuals[..., :, None, :], residuals[..., None, :, :]).real
        covariance[..., first:last, first:last] = products.sum(axis=-3) / ((n - 1) * n * n_points)
    return covariance


def precision_weights(*groups: Array) -> Array:
    """Weight grand averages so that their sum is uncorrelated with every difference among them.

    Takes the arguments of `cell_covariance` and returns (..., cell) weights that sum to 1.
    For independent groups they are proportional to 1 / variance of each grand average; for two
    paired conditions, A's is proportional to Var B - Cov and B's to Var A - Cov. A paired
    weight can be negative, and is kept: see `NEGATIVE_WEIGHT`.
    """
    return orthogonal_weights(cell_covariance(*groups))


def orthogonal_weights(covariance: Array) -> Array:
    """Solve the orthogonality condition for a (..., cell, cell) covariance of grand averages."""
    total = np.trace(covariance, axis1=-2, axis2=-1)[..., None, None]
    # The ridge gives identical cells equal weights, where the system would be singular.
    covariance = covariance / np.where(total > 0, total, 1) + 1e-11 * np.eye(covariance.shape[-1])
    weights = np.linalg.solve(covariance, np.ones((*covariance.shape[:-1], 1)))[..., 0]
    return weights / weights.sum(axis=-1, keepdims=True)


def _numbers(value: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers.") from error
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinite values.")
    return array


def _per_observation(design: Array, contrast: ArrayLike, name: str) -> Array:
    """Return the weight that a least-squares contrast gives to each observation."""
    vector = _numbers(contrast, name)
    if vector.shape != design.shape[1:]:
        raise ValueError(
            f"{name} needs one weight for each of the design's {design.shape[1]} columns, "
            f"but has shape {vector.shape}."
        )
    weights = vector @ np.linalg.pinv(design)
    if not np.allclose(weights @ design, vector, rtol=0, atol=1e-7 * np.abs(vector).max()):
        raise ValueError(
            f"The design cannot estimate the {name} contrast. "
            "Remove columns that are empty, or that are sums of other columns."
        )
    return weights


def _noise(noise: ArrayLike, n: int) -> Array:
    sigma = _numbers(noise, "noise")
    if sigma.shape not in ((), (n,), (n, n)):
        raise ValueError(
            f"noise must be one variance, {n} variances (one for each row of the design) or a "
            f"{n} × {n} covariance matrix, but has shape {sigma.shape}."
        )
    slack = 1e-9 * np.abs(sigma).max()
    if sigma.ndim == 2 and np.abs(sigma - sigma.T).max() > slack:
        raise ValueError("noise is not a covariance matrix: it must be symmetric.")
    if (np.linalg.eigvalsh(sigma) if sigma.ndim == 2 else sigma).min() < -slack:
        raise ValueError(
            "noise implies a negative variance. Give variances or a covariance matrix."
        )
    return sigma
