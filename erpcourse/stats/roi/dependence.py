"""Measure whether the waveform that chooses a region depends on the difference that is tested.

Both are weighted sums of participants' averages. Participants are independent, so the covariance
of the two is a sum with one term for each, and the spread of those terms is its sampling error.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import special

from ..._checks import Array, listing
from ...erps import ERPs
from ..cautions import Caution
from .arrays import combine, find_peak

if TYPE_CHECKING:
    from .results import ROI

# Of a selection wave with the tested difference. Beyond it, false positives near 8% are possible.
MAX_CORRELATION = 0.15
# For the whole search and for each part of it: the smallest estimate that matters, and how often
# chance may pass for dependence. Half of all estimates fall short, so the first is below the limit.
_WHOLE, _PART = (0.1, 0.015), (0.3, 0.002)
_LEAST_SHIFT = 0.15  # of t, estimated as r × pull; false positives reach 7.5% at a true 0.46


class Dependence(NamedTuple):
    """A correlation, half of its 95% interval, and whether it is both harmful and beyond chance."""

    r: float
    margin: float
    clear: bool


class Variation(NamedTuple):
    """How participants vary where a region was searched for.

    Attributes
    ----------
    products : array, part × participant × condition × condition
        Of their departures from their stratum's mean. The parts are the whole search, each half
        of its times, and the chosen channel.
    pull : float
        By how many standard errors noise raises the value at the peak, because it is the peak.
        It is about 2 in a wide search of noise, and near 0 on a strong, sharp component.
    """

    products: Array
    pull: float


def variation(roi: ROI, strata: Sequence[Array]) -> Variation:
    """Measure the variation within `strata`, which are masks of participants."""
    region: tuple[Any, ...] = np.ix_(*roi.search)
    data = roi.erps.data[:, :, *region]
    residuals = np.zeros(data.shape)
    for mask in strata:
        if (n := mask.sum()) > 1:
            residuals[mask] = (data[mask] - data[mask].mean(axis=0)) * np.sqrt(n / (n - 1))
    parts = [residuals]
    if data.shape[-1] > 1:
        parts += np.array_split(residuals, 2, axis=-1)
    if data.shape[2] > 1:
        parts.append(residuals[:, :, roi.search[0] == roi.index[0][0]])
    flat = [part.reshape(*part.shape[:2], -1) for part in parts]
    products = np.array([x @ x.swapaxes(1, 2) / x.shape[-1] for x in flat])
    noise = combine(flat[0], roi.weights)
    return Variation(products, _pull(roi.wave[region].ravel(), noise, roi.polarity))


def _pull(wave: Array, noise: Array, polarity: str) -> float:
    """Search again with each participant's `noise` added and subtracted, as large as everyone's."""
    error, sizes = np.linalg.norm(noise, axis=0), np.linalg.norm(noise, axis=1)
    if not sizes.any():
        return 0.0
    noise = noise[sizes > 0] * (np.linalg.norm(sizes) / sizes[sizes > 0, None])
    noise = np.vstack([noise, -noise])
    peaks = find_peak(wave + noise, polarity)
    at_peak = noise[np.arange(len(noise)), peaks]
    side = {"positive": 1, "negative": -1}.get(polarity, np.sign(wave[peaks] + at_peak))
    return float(np.mean(side * at_peak / np.where(error > 0, error, np.inf)[peaks]))


def observed(
    weights: Array, contrast: Array, seen: Variation, strata: Sequence[Array], n_tests: int = 1
) -> Dependence:
    """Return the dependence over the whole search, or else in a part where only it is clear."""
    harmless = _LEAST_SHIFT / max(seen.pull, _LEAST_SHIFT)
    found = [
        _estimate(weights, contrast, part, strata, max(least, harmless), chance / n_tests)
        for part, (least, chance) in zip(seen.products, [_WHOLE] + [_PART] * 3)
    ]
    return next((part for part in found if part.clear), found[0])


def expected(erps: ERPs, weights: Array, contrast: Array, strata: Sequence[Array]) -> Dependence:
    """Return the dependence that trial counts, group sizes and single-trial noise imply."""
    each = np.eye(weights.shape[1]) * np.ones((len(weights), 1, 1))
    if erps.n_trials is not None:
        each /= erps.n_trials[:, None]
    found = _estimate(weights, contrast, each, strata, MAX_CORRELATION, _PART[1])
    by_counts = abs(found.r) > MAX_CORRELATION
    if erps.trial_sd is not None and erps.trial_sd.all():
        noise = each * erps.trial_sd[:, None] ** 2
        found = _estimate(weights, contrast, noise, strata, MAX_CORRELATION, _PART[1])
    # Counts are facts of the design, but one group can draw the noisier people by chance.
    return found._replace(clear=found.clear or (by_counts and abs(found.r) > MAX_CORRELATION))


def _estimate(
    weights: Array,
    contrast: Array,
    products: Array,
    strata: Sequence[Array],
    least: float,
    chance: float,
) -> Dependence:
    terms, selection, test = (
        np.einsum("pc,pcd,pd->p", first, products, second)
        for first, second in [(weights, contrast), (weights, weights), (contrast, contrast)]
    )
    scale = np.sqrt(max(selection.sum() * test.sum(), 0))
    if not scale:
        return Dependence(0.0, np.inf, False)
    r, tested = float(terms.sum() / scale), [mask for mask in strata if contrast[mask].any()]
    if min(mask.sum() for mask in tested) < 3:
        return Dependence(r, np.inf, False)
    samples = [terms[mask] * mask.sum() / scale for mask in tested]
    _, error, df = _sum_of_means(samples)
    margin = float(special.stdtrit(df, 0.975) * error)
    # A few very variable people would drown the rest. So test each person's own correlation, or,
    # as in Levene's test between groups, something close to the logarithm of their term.
    if len(tested) == 1:
        samples = [(terms / np.sqrt(np.maximum(selection * test, 1e-24 * scale**2)))[tested[0]]]
    else:
        typical = np.median(np.abs(np.concatenate(samples))) + 1e-12
        samples = [np.arcsinh(x / typical) for x in samples]
    total, error, df = _sum_of_means(samples)
    beyond = np.sign(r) * total > special.stdtrit(df, 1 - chance / 2) * error
    return Dependence(r, margin, bool(beyond and abs(r) > least))


def _sum_of_means(samples: list[Array]) -> tuple[float, float, float]:
    """Return the sum of the samples' means, its standard error, and its degrees of freedom."""
    n = np.array([len(x) for x in samples])
    # Residuals sum to zero, so their products vary less than independent values would.
    errors = np.array([x.var(ddof=1) for x in samples]) / n * (n - 1) / (n - 2) + 1e-30
    df = errors.sum() ** 2 / (errors**2 / (n - 2)).sum()
    # Welch's df are too many just when a small group happens to vary little.
    return sum(x.mean() for x in samples), np.sqrt(errors.sum()), min(df, len(n) * (n.min() - 2))


def pooled_difference(erps: ERPs, cells: Sequence[int]) -> tuple[Caution, ...]:
    """Return a caution if the conditions to be pooled include a difference of recorded ones."""
    names = [erps.conditions[i] for i in cells]
    marked = [name for name in names if name in erps._about.get("computed", ())]
    if 0 < len(marked) < len(names):
        cause = f"{listing(marked)}, which was computed from other conditions"
    elif tied := _tied(erps.data, cells):
        cause = f"{listing(names[i] for i in tied)}, of which one is a difference of the others"
    else:
        return ()
    return (
        Caution(
            f"The selection pools {cause}. That draws the region towards chance differences",
            "Name only the recorded conditions: select_roi(..., conditions=[...]).",
        ),
    )


def _tied(data: Array, cells: Sequence[int]) -> list[int]:
    """Find conditions with a weighted sum of zero, to within 1% of their variation.

    The weights of a copy or a mean of other conditions also sum to zero. Those of A, B and A − B
    do not, and only then does pooling them favour one side.
    """
    if len(cells) < 3:
        return []
    points = data.reshape(*data.shape[:2], -1)
    points = points[:, cells, :: max(points.shape[-1] // 500, 1)]
    points = points - points.mean(axis=0)
    gram = np.einsum("pcx,pdx->cd", points, points)
    size = np.sqrt(np.diag(gram))
    live = np.flatnonzero(size > 1e-9 * np.abs(data[0]).max())
    if len(live) < 3 or points[1:, 0].size < 5 * len(live):
        return []
    values, vectors = np.linalg.eigh(gram[np.ix_(live, live)] / np.outer(size[live], size[live]))
    basis = np.linalg.qr(vectors[:, values < 0.01**2] / size[live, None]).Q
    weights = np.abs(basis @ basis.sum(axis=0))
    return live[weights > 0.02].tolist()
