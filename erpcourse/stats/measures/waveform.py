"""An amplitude or a latency for every participant and condition."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._checks import Array, listing, safe_frame, warn
from ...erps import ERPs, Names
from ..cautions import Caution
from ..pointwise.t_test import check_erps
from .arrays import Ruler

EQUALIZE = "Average equally many trials (read the epochs with equalize=True)"
_MOST_IMBALANCE = 0.2  # in noise level, times √n: beyond it a peak's bias nears half an SE


def measure(
    erps: ERPs,
    measure: str = "mean",
    *,
    tmin: float | None = None,
    tmax: float | None = None,
    channels: Names | None = None,
    polarity: str = "positive",
    fraction: float = 0.5,
    neighborhood: int = 3,
) -> pd.DataFrame:
    """Measure every participant's waveform in every condition.

    Peaks and latencies are interpolated between samples. Noise biases all but the mean, so they
    warn when the trial counts of conditions or groups differ.

    Parameters
    ----------
    erps : ERPs
        The data.
    measure : {"mean", "peak", "peak_latency", "area_latency", "onset_latency"}
        The mean amplitude; the amplitude or time of the largest local peak; the time by which
        `fraction` of the area on one side of zero has passed; or the last time before the peak,
        within the window, at which the waveform rose through `fraction` of it.
    tmin, tmax : float, optional
        The window in seconds, both ends included. Choose it without looking at the effect.
    channels : str or sequence of str
        They are averaged before measuring. It may be left out when there is only one.
    polarity : {"positive", "negative"}
        The direction of the component. The mean ignores it.
    fraction : float
        Of the area, or of the peak.
    neighborhood : int
        As in ERPLAB, a local peak exceeds the adjacent samples, and the mean of this many on each
        side. These may lie outside the window.

    Returns
    -------
    DataFrame
        Columns ``participant``, ``group`` (if any), ``condition`` and ``value``, in µV or seconds.
        An undefined value is NaN, with a warning. ``.attrs["warnings"]`` keeps the warnings.
    """
    waves, _ = region_waves(erps, channels)
    shape = {"polarity": polarity, "fraction": fraction, "neighborhood": neighborhood}
    ruler = Ruler(measure, erps.times, tmin=tmin, tmax=tmax, **shape)  # type: ignore[arg-type]
    frame = pd.MultiIndex.from_product(
        [erps.participants, erps.conditions], names=["participant", "condition"]
    ).to_frame(index=False)
    frame["value"] = ruler(waves).ravel()
    if erps.groups is not None:
        frame.insert(1, "group", np.repeat(erps.groups, len(erps.conditions)))
    messages = [caution.sentence() for caution in _count_cautions(erps, ruler)]
    if missing := named(frame[frame["value"].isna()]):
        messages.append(
            f"The {ruler.name} is undefined (NaN) for {missing}. It needs {ruler.needs}. Check the "
            "window and the polarity. Leaving these people out can bias a test; latency_test "
            "measures grand averages, and keeps everyone."
        )
    return finished(frame, messages)


def region_waves(erps: ERPs, channels: Names | None) -> tuple[Array, tuple[str, ...]]:
    """Return participant × condition × time, averaged over the channels, and their names."""
    check_erps(erps)
    if erps.freqs is not None:
        raise ValueError("Amplitudes and latencies need waveforms, not time-frequency data.")
    region = erps.pick(channels=channels)
    check_region(channels, region.channels)
    return region.data.mean(axis=2), region.channels


def check_region(asked: Names | None, found: Sequence[str]) -> None:
    """Refuse to average a whole cap unasked, which an average reference would make zero."""
    if asked is None and len(found) > 1:
        raise ValueError(f"Name the channels to measure with channels=, out of {listing(found)}.")


def named(rows: pd.DataFrame) -> str:
    """Name the participants in some rows of a table, by condition."""
    return "; ".join(
        f"participant{'s' * (len(part) > 1)} {listing(part['participant'])} in {condition!r}"
        for condition, part in rows.groupby("condition", sort=False)
    )


def finished(frame: pd.DataFrame, messages: list[str]) -> pd.DataFrame:
    """Give the warnings, and return the table with them attached."""
    for message in messages:
        warn(message)
    frame = safe_frame(frame)
    frame.attrs["warnings"] = messages
    return frame


def unequal_counts(counts: dict[str, Array]) -> str:
    """Say how the trial counts of some sets of averages differ, or nothing if they hardly do."""
    noise = {name: np.mean(values**-0.5) for name, values in counts.items()}
    few, many = max(noise, key=lambda name: noise[name]), min(noise, key=lambda name: noise[name])
    n = min(len(counts[few]), len(counts[many]))
    if np.log(noise[few] / noise[many]) * np.sqrt(n) <= _MOST_IMBALANCE:
        return ""
    sizes = [f"{name!r} has {_count_range(counts[name])}" for name in (few, many)]
    return f"the trial counts differ ({' and '.join(sizes)})"


def _count_range(counts: Array) -> str:
    low, high = counts.min(), counts.max()
    return f"{low}" if low == high else f"{low} to {high}, mean {counts.mean():.0f}"


def _count_cautions(erps: ERPs, ruler: Ruler) -> list[Caution]:
    if ruler.measure == "mean" or erps.n_trials is None:
        return []
    groups = np.array(erps.groups or [""] * len(erps.participants))
    counts = {
        f"{group} {condition}".strip(): column[groups == group]
        for group in dict.fromkeys(groups)
        for condition, column in zip(erps.conditions, erps.n_trials.T)
    }
    if not (differ := unequal_counts(counts)):
        return []
    effect, instead = "shifts a single participant's latency", "use latency_test"
    if ruler.measure == "peak":
        effect, instead = "makes a peak larger", 'measure the "mean"'
    return [Caution(f"Noise {effect}, and {differ}", f"{EQUALIZE}, or {instead}.")]
