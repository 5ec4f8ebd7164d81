"""Notice when time-frequency power would pass a test although nothing is there."""

from __future__ import annotations

import numpy as np

from .._checks import Array
from ..erps import ERPs
from .cautions import Caution

_MOST_BIAS = 0.1  # in standard errors of one point, which a cluster adds up over many points
_INSTEAD = (
    "Compare two conditions with equally many trials instead. To test a change from baseline, "
    "make an equally long baseline period, clear of the epoch's edges, the second condition."
)


def power_cautions(erps: ERPs, weights: Array) -> tuple[Caution, ...]:
    """Return the cautions for testing power, and none for waveforms.

    `weights` is [contrast ×] participant × condition: what the test multiplies each average by.
    """
    if erps.freqs is None or np.iscomplexobj(erps.data):
        return ()
    weights = weights.reshape(-1, *erps.data.shape[:2])
    size = np.abs(weights).sum(axis=(1, 2))
    used = np.abs(weights).sum(axis=0) > 1e-12 * size.max()
    if np.any(np.abs(weights.sum(axis=(1, 2))) > 1e-8 * size):  # a test against zero
        cause = "Power is never negative, and always exceeds zero"
        if erps.data[used].min() < 0:
            cause = (
                "Power relative to a baseline is skewed, and is biased where the baseline or the "
                "tested times lie near the epoch's edge"
            )
        return (Caution(cause, _INSTEAD),)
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
    remedy = "Average equally many trials: read the epochs with equalize=True."
    return (Caution(cause, remedy),)
