"""Choose a region of interest (ROI) on an aggregated waveform.

After Brooks, Zoumpoulaki and Bowman (2017) and Bowman et al. (2020).
"""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import Array, choose, find, listing, warn, window
from ...erps import ERPs, Names
from ..pointwise.t_test import check_erps
from . import arrays as roi_arrays
from . import orthogonality
from .dependence import pooled_difference
from .results import ROI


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
    weights = wave_weights(erps, name, cells, blocks, erps.data)
    for doubt in _doubts(erps, name, cells, weights):
        warn(doubt)
    return _weighted(erps.data, weights)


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
        With ``.channel``, ``.time``, ``.tmin``, ``.tmax``, ``.warnings`` and ``.plot()``.
    """
    name = roi_arrays.method_name(method, "precision", "fixed")
    sign = choose(polarity, roi_arrays.POLARITIES, "polarity")
    cells, blocks = compared_cells(erps, conditions, groups)
    if np.isnan(erps.times[0]):
        raise ValueError(
            "These are measurements with no time axis, so there is no window to select. Test them "
            "with mean_amplitude_anova, or with t_test."
        )
    search = region(erps, channels, fmin, fmax, tmin, tmax)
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
    roi = peak_region(erps, name, sign, search, cells, blocks, width)
    doubts = _doubts(erps, name, cells, roi.weights)
    for doubt in doubts:
        warn(doubt)
    return replace(roi, warnings=doubts)


def _doubts(erps: ERPs, method: str, cells: list[int], weights: Array) -> tuple[str, ...]:
    """Say what is wrong with a selection wave, whatever is tested afterwards."""
    if method == "difference":
        return ()
    negative = (orthogonality.NEGATIVE_WEIGHT,) if (weights < 0).any() else ()
    return tuple(caution.sentence() for caution in pooled_difference(erps, cells)) or negative


def peak_region(
    erps: ERPs,
    name: str,
    sign: str,
    search: tuple[Array, ...],
    cells: list[int],
    blocks: dict[str, Array],
    width: float = 0.0,
) -> ROI:
    """Find the peak for `select_roi`, whose arguments have been checked."""
    weights = wave_weights(erps, name, cells, blocks, within(erps, search))
    wave = _weighted(erps.data, weights)
    searched = wave[np.ix_(*search)]
    peak = np.unravel_index(roi_arrays.find_peak(searched.ravel(), sign), searched.shape)
    *place, centre = (int(axis[i]) for axis, i in zip(search, peak))
    half = int(width / 2 * erps.sfreq + 1e-3) if width else 0
    samples = np.arange(max(centre - half, 0), min(centre + half + 1, len(erps.times)))
    chosen = (*(np.array([i]) for i in place), samples)
    time = float(erps.times[centre])
    return ROI(erps, name, sign, search, chosen, time, width, wave, weights, blocks)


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


def region(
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


def within(erps: ERPs, region: tuple[Array, ...]) -> Array:
    """Return participant × condition × the points of `region`."""
    index: tuple[Any, ...] = (..., *np.ix_(*region))
    return erps.data[index].reshape(*erps.data.shape[:2], -1)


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
    else:
        shares = roi_arrays.weights(method, np.ones(n_cells))
    for mask, share in zip(masks, shares.reshape(len(masks), -1)):
        weights[np.ix_(mask, np.array(cells))] = share / mask.sum()
    return weights


def _weighted(data: Array, weights: Array) -> Array:
    flat = roi_arrays.combine(data.reshape(weights.size, -1), weights.ravel())
    return flat.reshape(data.shape[2:])
