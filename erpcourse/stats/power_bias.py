"""Notice when time-frequency power is expected to differ although nothing is there."""

from __future__ import annotations

import numpy as np

from .._checks import Array
from .._format import span
from ..erps import ERPs
from .cautions import Caution

_MOST_BIAS = 0.1  # in standard errors of one point; a cluster adds up a far smaller one than 1


def power_cautions(erps: ERPs, weights: Array) -> tuple[Caution, ...]:
    """Return the cautions for testing power, and none for waveforms.

    `weights` is [contrast ×] participant × condition: what the test multiplies each average by.
    """
    if erps.freqs is None or np.iscomplexobj(erps.data):
        return ()
    weights = weights.reshape(-1, *erps.data.shape[:2])
    used = np.abs(weights).sum(axis=0) > 1e-12 * np.abs(weights).max()
    raw = erps.data[used].min() >= 0
    against_zero = np.any(
        np.abs(weights.sum(axis=(1, 2))) > 1e-8 * np.abs(weights).sum(axis=(1, 2))
    )
    remedy = "Use time_frequency(..., baseline=), which keeps away from the epoch's edges."
    if against_zero and raw:
        return (Caution("Power is never negative, and always exceeds zero", remedy),)
    if not raw and _has_clear_baseline(erps, erps.data[used]):
        return ()  # noise adds the same power to the baseline, and has been subtracted with it
    if against_zero:
        clear = erps._about.get("clear")
        where = f" (outside {span(*clear)})" if clear and clear[0] < clear[1] else ""
        cause = (
            f"Wavelets underestimate power near the edges of an epoch{where}, and the baseline or "
            "the tested times may lie there"
        )
        return (Caution(cause, remedy),)
    if erps.n_trials is None:
        return ()
    # The noise in an average of n trials has power with a mean, and an SD, proportional to 1 / n.
    terms = (weights / erps.n_trials).reshape(len(weights), -1)
    if np.all(np.abs(terms.sum(axis=1)) <= _MOST_BIAS * np.linalg.norm(terms, axis=1)):
        return ()
    counts = erps.n_trials[used]
    cause = (
        "An average of fewer trials keeps more noise power, and the trial counts of what is "
        f"compared differ (they run from {counts.min()} to {counts.max()})"
    )
    remedy = (
        "Average equally many trials with read or from_mne(..., equalize=True), or subtract the "
        "noise with time_frequency(..., baseline=)."
    )
    return (Caution(cause, remedy),)


def _has_clear_baseline(erps: ERPs, averages: Array) -> bool:
    """Say whether the data, and a baseline subtracted from them, lie clear of the edges."""
    first, last = erps._about.get("clear", (np.inf, -np.inf))
    if erps.times[0] < first or erps.times[-1] > last:
        return False
    if "baseline" in erps._about:
        return True
    # A baseline is a stretch that sums to zero in every series: two equal running sums.
    series = averages.reshape(-1, len(erps.times))
    sums = np.sort(np.append(0, np.cumsum(series.sum(axis=0))))
    return bool(np.diff(sums).min() < 1e-12 * np.abs(series).sum() / len(erps.times))
