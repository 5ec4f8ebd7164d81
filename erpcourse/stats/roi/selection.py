"""Choose a region of interest (ROI) on an aggregated waveform, and test it.

After Brooks, Zoumpoulaki and Bowman (2017) and Bowman et al. (2020).
"""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._checks import Array, check_alpha, choose, find, listing, warn, window
from ..._format import span
from ...erps import ERPs, Names
from ..pointwise.models import ALTERNATIVES
from ..pointwise.t_test import check_erps, region_means
from . import arrays as roi_arrays
from . import orthogonality
from .results import NAMES, ROI, ROITest

# Of a selection wave with the tested difference. Beyond it, false positives near 8% are possible.
MAX_CORRELATION = 0.15


def aggregate(
    erps: ERPs,
    *,
    method: str = "agat",
    conditions: Names | None = None,
    groups: Sequence[str] | None = None,
) -> Array:
    """Combine a study's averages into one waveform, channel × time (or × frequency × time).

    Parameters
    ----------
    erps : ERPs
        The study.
    method : {"agat", "agaga", "difference", "precision"}
        ``"agat"`` (or ``"fufa"``) is the mean of all trials, and needs trial counts.
        ``"agaga"`` (or ``"awia"``) is the mean of the grand averages. ``"difference"`` is the
        first grand average minus the second. ``"precision"``, this book's extension, weights
        the grand averages by their observed variances.
    conditions : str or sequence of str, optional
        The conditions that will be tested; all by default.
    groups : sequence of str, optional
        The groups that will be compared, each with grand averages of its own. By default
        participants are pooled, unless there is only one condition.
    """
    name = roi_arrays.method_name(method, "precision")
    cells, blocks = compared_cells(erps, conditions, groups)
    return _weighted(erps.data, wave_weights(erps, name, cells, blocks, erps.data))


def select_roi(
    erps: ERPs,
    *,
    method: str = "agat",
    polarity: str = "absolute",
    tmin: float | None = None,
    tmax: float | None = None,
    width: float = 0.0,
    channels: Names | None = None,
    fmin: float | None = None,
    fmax: float | None = None,
    conditions: Names | None = None,
    groups: Sequence[str] | None = None,
) -> ROI:
    """Centre a region of interest on the peak of an aggregated waveform.

    Parameters
    ----------
    erps : ERPs
        The study: waveforms, or time-frequency power.
    method : {"agat", "agaga", "difference", "precision", "fixed"}
        The waveform to search; see `aggregate`. With ``"fixed"`` nothing is searched: the region
        is the whole of `tmin` to `tmax`, averaged over `channels` and `fmin` to `fmax`.
    polarity : {"absolute", "positive", "negative"}
        Whether the peak is the value furthest from zero, the highest or the lowest.
    tmin, tmax : float, optional
        Where to search, in seconds; by default the whole epoch.
    width : float
        Seconds to average over: every sample within ``width / 2`` of the peak. The window may
        pass `tmin` or `tmax`. At the epoch's edge it is cut short, not shifted.
    channels : str or sequence of str, optional
        Where to search; all by default.
    fmin, fmax : float, optional
        Where to search in time-frequency data, in Hz.
    conditions, groups : sequence of str, optional
        What will be tested; see `aggregate`.

    Returns
    -------
    ROI
        With ``.channel``, ``.time``, ``.tmin``, ``.tmax`` and ``.plot()``.
    """
    name = roi_arrays.method_name(method, "precision", "fixed")
    sign = choose(polarity, roi_arrays.POLARITIES, "polarity")
    cells, blocks = compared_cells(erps, conditions, groups)
    search = _region(erps, channels, fmin, fmax, tmin, tmax)
    if name == "fixed":
        if tmin is None or tmax is None or width:
            raise ValueError("A fixed window is given by tmin and tmax, and takes no width.")
        weights, chosen = wave_weights(erps, "agaga", cells, blocks, erps.data), search
        wave, time = _weighted(erps.data, weights), float(erps.times[search[-1]].mean())
        return ROI(erps, name, sign, search, chosen, time, 0.0, wave, weights, blocks)
    duration = erps.times[-1] - erps.times[0]
    if not isinstance(width, numbers.Real) or not 0 <= width <= duration + 1e-9:
        raise ValueError(
            f"width must be from 0 to the epoch's {duration:g} s, not {width!r}. "
            "It is in seconds: write 0.02 for 20 ms."
        )
    weights = wave_weights(erps, name, cells, blocks, _within(erps, search))
    wave = _weighted(erps.data, weights)
    searched = wave[np.ix_(*search)]
    peak = np.unravel_index(roi_arrays.find_peak(searched.ravel(), sign), searched.shape)
    *place, centre = (axis[i] for axis, i in zip(search, peak))
    half = int(width / 2 * erps.sfreq + 1e-3) if width else 0
    samples = np.arange(max(centre - half, 0), min(centre + half + 1, len(erps.times)))
    chosen = (*(np.array([i]) for i in place), samples)
    time = float(erps.times[centre])
    return ROI(erps, name, sign, search, chosen, time, width, wave, weights, blocks)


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

    Warns when the way the region was chosen makes the p value invalid. Participants are
    recognised by their labels: a region chosen on other people is independent of any test.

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
    means = region_means(_within(erps, _locate(erps, roi)))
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
    problems = _problems(roi, erps, dict(zip(tested, signs)), list(blocks.values()))
    for problem in problems:
        warn(f"This p value is invalid: {problem}")
    difference = float(samples[0].mean() - other.mean())
    return ROITest(
        roi=roi,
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
        warnings=tuple(problems),
    )


def compared_cells(
    erps: ERPs, conditions: Names | None, groups: Sequence[str] | None
) -> tuple[list[int], dict[str, Array]]:
    """Return the positions of the conditions, and a participant mask for each group."""
    check_erps(erps)
    cells = _indices(conditions, erps.conditions, "condition")
    if groups is None and (len(cells) > 1 or erps.groups is None):
        return cells, {"": np.ones(len(erps.participants), bool)}
    if erps.groups is None:
        raise ValueError("These ERPs have no groups. Give groups=, one label per participant.")
    names = tuple(dict.fromkeys(erps.groups))
    return cells, {names[i]: erps.members(names[i]) for i in _indices(groups, names, "group")}


def _indices(wanted: Names | None, names: Sequence[str], kind: str) -> list[int]:
    given = names if wanted is None else [wanted] if isinstance(wanted, str) else list(wanted)
    found = [find(name, names, kind) for name in given]
    if not found or len(set(found)) < len(found):
        raise ValueError(f"Name at least one {kind}, and each only once; got [{listing(given)}].")
    return found


def _region(
    erps: ERPs,
    channels: Names | None,
    fmin: float | None,
    fmax: float | None,
    tmin: float | None,
    tmax: float | None,
) -> tuple[Array, ...]:
    """Return positions along the channel, frequency (if any) and time axes."""
    sites = np.array(_indices(channels, erps.channels, "channel"))
    samples = np.arange(len(erps.times))[window(erps.times, tmin, tmax)]
    if erps.freqs is None:
        if fmin is not None or fmax is not None:
            raise ValueError(
                "Frequencies were given, but these ERPs have none. See time_frequency."
            )
        return sites, samples
    low, high = -np.inf if fmin is None else fmin, np.inf if fmax is None else fmax
    band = np.flatnonzero((erps.freqs >= low - 1e-9) & (erps.freqs <= high + 1e-9))
    if not band.size:
        raise ValueError(f"No frequency lies from {low:g} to {high:g} Hz. There are {erps.freqs}.")
    return sites, band, samples


def _within(erps: ERPs, region: tuple[Array, ...]) -> Array:
    """Return participant × condition × the points of `region`."""
    index: tuple[Any, ...] = (..., *np.ix_(*region))
    return erps.data[index].reshape(*erps.data.shape[:2], -1)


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
    return _region(erps, roi.channels, low, high, first, last)


def wave_weights(
    erps: ERPs, method: str, cells: list[int], blocks: dict[str, Array], searched: Array
) -> Array:
    """Return the weight of each participant's average in the wave, participant × condition."""
    weights, masks = np.zeros(erps.data.shape[:2]), list(blocks.values())
    if method == "agat":
        if erps.n_trials is None:
            raise ValueError(
                "AGAT weights each average by its number of trials, and these ERPs have no trial "
                "counts. Add them with erps.replace(n_trials=...). If every condition has about "
                "as many trials, method='agaga' is equivalent."
            )
        used = np.ix_(np.any(masks, axis=0), np.array(cells))
        counts = erps.n_trials[used]
        weights[used] = roi_arrays.weights(method, counts.ravel()).reshape(counts.shape)
        return weights
    n_cells = len(masks) * len(cells)
    if method == "difference" and n_cells != 2:
        raise ValueError(
            f"A difference wave needs two grand averages, not {n_cells}. "
            "Give conditions=(a, b), or one condition and groups=(a, b)."
        )
    if method == "precision":
        points = searched.reshape(*weights.shape, -1)
        shares = orthogonality.precision_weights(*(points[mask][:, cells] for mask in masks))
        if (shares < 0).any():
            warn(orthogonality.NEGATIVE_WEIGHT)
    else:
        shares = roi_arrays.weights(method, np.ones(n_cells))
    for mask, share in zip(masks, shares.reshape(len(masks), -1)):
        weights[np.ix_(mask, np.array(cells))] = share / mask.sum()
    return weights


def _weighted(data: Array, weights: Array) -> Array:
    flat = roi_arrays.combine(data.reshape(weights.size, -1), weights.ravel())
    return flat.reshape(data.shape[2:])


def expected_correlation(erps: ERPs, weights: Array, contrast: Array) -> float:
    """Return the correlation that trial noise alone causes between two sums of the averages."""
    noise = 1.0 if erps.trial_sd is None or not erps.trial_sd.all() else erps.trial_sd**2
    variance = noise / (1.0 if erps.n_trials is None else erps.n_trials)
    scale = np.sqrt((weights**2 * variance).sum() * (contrast**2 * variance).sum())
    return float((weights * contrast * variance).sum() / scale) if scale else 0.0


def _problems(roi: ROI, erps: ERPs, signs: dict[str, int], masks: list[Array]) -> list[str]:
    """Say why the choice of `roi` is not independent of this test, if it is not."""
    source, used = roi.erps, roi.weights != 0
    share = dict(
        zip(erps.participants, np.sum([s * m / m.sum() for s, m in zip((1, -1), masks)], axis=0))
    )
    people = np.array([share.get(person, 0.0) for person in source.participants])
    seen = people * used.any(axis=1)
    if roi.method == "fixed" or not seen.any():
        return []
    if roi.method == "difference":
        return [
            "the region was chosen on a difference wave, where noise that looks like an effect "
            "attracts the window. Select with method='agat', or correct for the search."
        ]
    if len(signs) == len(masks) == 1:
        return [
            "a peak chosen in these participants is far from zero because it was chosen. "
            "To test against zero, use method='fixed' or max_statistic."
        ]
    if missing := [name for name in signs if name not in roi.conditions]:
        return [
            f"the region was chosen without {listing(missing)}, so it may favour one side of the "
            f"comparison. Select with conditions={list(signs)}."
        ]
    contrast = np.outer(people, [signs.get(name, 0) for name in source.conditions])
    if len(masks) == 2 and abs(seen.sum()) > MAX_CORRELATION:
        return ["the region was chosen mostly on one of the groups. Select on both, with groups=."]
    if roi.method == "precision":
        whole = np.isclose(np.abs(seen).sum(), len(masks))
        if whole and all(np.ptp(people[mask]) == 0 for mask in roi.groups.values()):
            return []
        return [
            "precision weights suit only the participants and groups they were estimated for. "
            "Give select_roi the same data and groups= as the test."
        ]
    r = expected_correlation(source, roi.weights, contrast)
    if abs(r) <= MAX_CORRELATION:
        return []
    cause, remedy = "noise in single trials", "precision"
    if roi.method == "agaga":
        cause, remedy = "trial counts, group sizes or noise", "agat' or 'precision"
    return [
        f"with unequal {cause}, the noise in the {NAMES[roi.method]} correlates with the tested "
        f"difference (expected r = {r:.2f}). Use method='{remedy}'; see check_assumptions."
    ]
