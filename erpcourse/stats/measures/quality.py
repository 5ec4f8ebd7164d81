"""The standardised measurement error: how precisely each participant's value is known."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..._checks import Seed, check_count
from ...erps import Names
from ..cautions import settle_seed
from .arrays import Ruler, measurement_error
from .waveform import check_region, finished, named

_MOST_UNDEFINED = 0.05  # the share of resamples that may be left out unremarked


def sme(
    epochs: Any,
    measure: str = "mean",
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    channels: Names | None = None,
    polarity: str = "positive",
    fraction: float = 0.5,
    neighborhood: int = 3,
    conditions: Any = None,
    participants: Names | None = None,
    exclude: Names | None = None,
    pool: bool = False,
    n_resamples: int = 1000,
    rng: Seed = None,
) -> pd.DataFrame:
    """Estimate the standard error of each participant's measure from their trials.

    This is the standardised measurement error (Luck et al., 2021). For the mean it is the SD of
    the trials' means (with n − 1, as in ERPLAB) over √n. For the other measures it is the SD over
    averages of trials drawn with replacement.

    Parameters
    ----------
    epochs : Epochs, list or dict of them, or str
        Single trials as `from_mne` takes them, or a file pattern as `read` does. Files are read
        one at a time.
    measure, tmin, tmax, channels, polarity, fraction, neighborhood
        As in `measure`.
    conditions, participants, exclude
        As in `read`.
    pool : bool
        Treat all of a participant's trials as one condition, "pooled". That shows the quality of
        the data without showing the effect.
    n_resamples : int
        Bootstrap averages for each participant and condition.
    rng : int or Generator, optional
        Seeds the bootstrap. ``.attrs["seed"]`` states the seed, also when none was given.

    Returns
    -------
    DataFrame
        Columns ``participant``, ``condition`` and ``value``, in µV or seconds. An undefined value
        is NaN, with a warning. ``.attrs["warnings"]`` keeps the warnings.
    """
    from ...io.trials import single_trials

    n_resamples = check_count(n_resamples, "n_resamples", 2)
    rng, seed = settle_seed(rng)
    generator = np.random.default_rng(rng)
    shape: dict[str, Any] = {"polarity": polarity, "fraction": fraction, "tmin": tmin, "tmax": tmax}
    rows = []
    for one in single_trials(
        epochs, conditions=conditions, channels=channels, participants=participants, exclude=exclude
    ):
        check_region(channels, one.channels)
        ruler = Ruler(measure, one.times, neighborhood=neighborhood, **shape)
        cells = {name: trials.mean(axis=1) for name, trials in one.trials.items()}
        if pool:
            cells = {"pooled": np.concatenate(list(cells.values()))}
        for name, waves in cells.items():
            error, lost = measurement_error(waves, ruler, n_resamples, generator)
            rows.append((one.participant, name, float(error), float(lost), len(waves)))
        del one  # before the next file is read
    table = pd.DataFrame(rows, columns=["participant", "condition", "value", "lost", "trials"])
    frame = finished(table[["participant", "condition", "value"]], _doubts(table, ruler))
    if ruler.measure != "mean":
        frame.attrs["seed"] = seed
    return frame


def _doubts(table: pd.DataFrame, ruler: Ruler) -> list[str]:
    single, missing, messages = table["trials"] < 2, table["value"].isna(), []
    if who := named(table[single]):
        messages.append(f"The SME needs two trials or more, so it is NaN for {who}.")
    if who := named(table[missing & ~single]):
        messages.append(
            f"The {ruler.name} is undefined, so its SME is NaN, for {who}. It needs {ruler.needs}. "
            "Check the window and the polarity."
        )
    if who := named(table[~missing & (table["lost"] > _MOST_UNDEFINED)]):
        messages.append(
            f"The {ruler.name} is undefined in over {_MOST_UNDEFINED:.0%} of the bootstrap "
            f"averages of {who}. Those are left out, so the SME may be too small. Widen the window."
        )
    return messages
