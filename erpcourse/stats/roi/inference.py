"""Test a region of interest, and say when the way it was chosen biases that test."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._checks import Array, check_alpha, choose, listing, warn
from ..._format import span
from ...erps import ERPs
from ..cautions import Caution
from ..pointwise.models import ALTERNATIVES
from ..pointwise.t_test import region_means
from ..power_bias import power_cautions
from . import arrays as roi_arrays
from . import dependence
from .results import INVALID, NAMES, ROI, ROITest
from .selection import compared_cells, region, within


def roi_test(
    erps: ERPs,
    roi: ROI,
    a: str,
    b: str | None = None,
    *,
    groups: Sequence[str] | None = None,
    alternative: str = "two-sided",
    alpha: float = 0.05,
) -> ROITest:
    """Test the mean amplitude in a region of interest with a t test.

    Warns when the way the region was chosen makes the p value invalid, judging by the design and
    by how the participants vary. They are recognised by their labels: a region chosen on other
    people is independent of any test.

    Parameters
    ----------
    erps : ERPs
        The study.
    roi : ROI
        From `select_roi`.
    a, b : str
        Two conditions for a paired test of ``a − b``, or one for a test against zero.
    groups : (str, str), optional
        Compare ``a`` (or ``a − b``) between these groups with Welch's test.
    alternative : {"two-sided", "greater", "less"}
        The direction predicted for the difference.
    alpha : float
        The significance level; the interval has confidence ``1 − alpha``.

    Returns
    -------
    ROITest
        With ``.statistic``, ``.pvalue``, ``.effect_size``, ``.interval`` and ``.report()``.
    """
    if not isinstance(roi, ROI):
        raise TypeError("The second argument must be a region from select_roi.")
    side = choose(alternative, ALTERNATIVES, "alternative")
    level = 1 - check_alpha(alpha)
    if groups is not None and np.shape(groups) != (2,):
        raise ValueError("groups must name two groups. For one, use erps.pick(groups=...).")
    cells, blocks = compared_cells(erps, [a] if b is None else [a, b], groups)
    blocks = blocks if groups is not None else {"": np.ones(len(erps.participants), bool)}
    if min(mask.sum() for mask in blocks.values()) < 2:
        raise ValueError("A t test needs at least two participants, in each group.")
    means = region_means(within(erps, _locate(erps, roi)))
    signs = [1, -1][: len(cells)]
    samples = [means[mask][:, cells] @ signs for mask in blocks.values()]
    spread = np.sqrt(
        np.average([x.var(ddof=1) for x in samples], weights=[len(x) - 1 for x in samples])
    )
    if spread <= 1e-12 * np.abs(means[:, cells]).max():
        raise ValueError(
            f"The tested values at {roi.channel} do not vary between participants, so t is "
            "undefined. Is the channel flat, or are the conditions copies of each other?"
        )
    other = samples[1] if groups is not None else np.zeros_like(samples[0])
    result = roi_arrays.compare(samples[0], other, "paired" if groups is None else "welch", side)
    tested = [erps.conditions[i] for i in cells]
    shares = np.sum([s * m / m.sum() for s, m in zip((1, -1), blocks.values())], axis=0)
    weights = np.zeros(erps.data.shape[:2])
    weights[:, cells] = np.outer(shares, signs)
    cautions = [
        *_circular(roi, erps, shares, dict(zip(tested, signs))),
        *power_cautions(erps, weights),
    ]
    for caution in cautions:
        warn(f"{INVALID} {caution.sentence()}")
    difference = float(samples[0].mean() - other.mean())
    return ROITest(
        roi=roi,
        erps=erps,
        statistic=float(result.statistic),
        pvalue=float(result.pvalue),
        df=float(result.df),
        difference=difference,
        interval=tuple(map(float, result.confidence_interval(level))),
        effect_size=float(difference / spread),
        alternative=side,
        alpha=alpha,
        conditions=tuple(tested),
        groups=() if groups is None else tuple(blocks),
        values={
            (g, c): means[mask, i] for g, mask in blocks.items() for c, i in zip(tested, cells)
        },
        warnings=tuple(caution.sentence() for caution in cautions),
    )


def _locate(erps: ERPs, roi: ROI) -> tuple[Array, ...]:
    """Find a region in data that need not be the data it was chosen on."""
    if erps.freqs is not None and roi.freqs is None:
        raise ValueError("These data have frequencies and the ROI has none. Select it on them.")
    slack = np.nan_to_num(0.5 / erps.sfreq) + 1e-9
    if roi.tmin < erps.times[0] - slack or roi.tmax > erps.times[-1] + slack:
        raise ValueError(
            f"The ROI runs from {span(roi.tmin, roi.tmax)}, but the data only from "
            f"{span(erps.times[0], erps.times[-1])}. Test the uncropped data."
        )
    low, high = (None, None) if roi.freqs is None else roi.freqs[[0, -1]]
    first, last = (erps.times[np.abs(erps.times - t).argmin()] for t in (roi.tmin, roi.tmax))
    return region(erps, roi.channels, low, high, first, last)


def _circular(roi: ROI, erps: ERPs, shares: Array, signs: dict[str, int]) -> Sequence[Caution]:
    """Say why the choice of `roi` is not independent of this test, if it is not.

    The test weights each participant of `erps` by `shares`, and each condition by `signs`.
    """
    source, between = roi.erps, bool((shares < 0).any())
    share = dict(zip(erps.participants, shares))
    people = np.array([share.get(person, 0.0) for person in source.participants])
    seen = people * roi.weights.any(axis=1)
    if roi.method == "fixed" or not seen.any():
        return []
    if roi.method == "difference":
        cause = (
            "The region was chosen on a difference wave, where noise that looks like an effect "
            "attracts the window"
        )
        return [Caution(cause, "Select with method='agat', or correct for the search.")]
    if len(signs) == 1 and not between:
        cause = "A peak chosen in these participants is far from zero because it was chosen"
        return [Caution(cause, "To test against zero, use method='fixed' or max_statistic.")]
    if missing := [name for name in signs if name not in roi.conditions]:
        cause = f"The region was chosen without {listing(missing)}, and may favour the other side"
        return [Caution(cause, f"Select with conditions={list(signs)}.")]
    if between and abs(seen.sum()) > dependence.MAX_CORRELATION:
        cause = "The region was chosen mostly on one of the groups"
        return [Caution(cause, "Select on both, with groups=.")]
    if pooled := dependence.pooled_difference(
        source, np.flatnonzero(roi.weights.any(axis=0)).tolist()
    ):
        return pooled
    if roi.method == "precision":
        whole = np.isclose(np.abs(seen).sum(), 1 + between)
        if not whole or any(np.ptp(people[mask]) for mask in roi.groups.values()):
            cause = "These precision weights were estimated for other participants or groups"
            return [Caution(cause, "Give select_roi the same data and groups= as the test.")]
    contrast = np.outer(people, [signs.get(name, 0) for name in source.conditions])
    return _correlated(roi, contrast, [np.sign(people) == side for side in (1, -1, 0)], between)


def _correlated(roi: ROI, contrast: Array, strata: list[Array], between: bool) -> list[Caution]:
    """Look for a correlation of the selection wave with the contrast: by design, then in fact."""
    wave = "precision-weighted average" if roi.method == "precision" else NAMES[roi.method]
    if roi.method != "precision":
        found = dependence.expected(roi.erps, roi.weights, contrast, strata)
        if found.clear:
            unequal, remedy = "noise in single trials", "'precision'"
            if roi.method == "agaga":
                unequal, remedy = "trial counts, group sizes or noise", "'agat' or 'precision'"
            cause = (
                f"With unequal {unequal}, the noise in the {wave} correlates with the tested "
                f"difference (expected r = {found.r:.2f})"
            )
            return [Caution(cause, f"Use method={remedy}; see check_assumptions.")]
    found = dependence.observed(roi.weights, contrast, dependence.variation(roi, strata), strata)
    if not found.clear:
        return []
    cause = (
        f"Participants vary more in one {'group' if between else 'condition'} than the weights "
        f"allow for, and the {wave} correlates with the tested difference (r = {found.r:.2f})"
    )
    remedy = "Use a window fixed in advance (method='fixed'), or correct for the search"
    remedy += " with t_test(..., equal_var=False) and max_statistic" * between
    if roi.method != "precision":
        remedy += ". method='precision' may also do; see check_assumptions"
    return [Caution(cause, f"{remedy}.")]
