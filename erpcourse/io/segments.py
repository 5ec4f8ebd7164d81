"""Trials that an export has laid end to end, and time axes that have no name."""

from __future__ import annotations

import numpy as np

from .._checks import Array
from .notices import remark


def rises_evenly(values: Array) -> bool:
    """Say whether `values` rise like a clock, which may be rounded."""
    steps = np.diff(values)
    return len(steps) > 8 and bool(steps.min() > max(steps.max(), 0) / 1.5)


def _period(times: Array) -> int:
    """Return the length of the stretch that `times` repeat; their own length if they do not."""
    length = int(next(iter(np.flatnonzero(np.diff(times) <= 0) + 1), len(times)))
    repeats = len(times) % length == 0 and (times.reshape(-1, length) == times[:length]).all()
    return length if repeats else len(times)


def is_clock(values: Array) -> bool:
    """Say whether `values` are a time axis, once or once for each trial."""
    once = values[: _period(values)]
    even = len(once) > 8 and np.abs(once - np.linspace(once[0], once[-1], len(once))).max()
    return rises_evenly(once) or bool(len(once) > 8 and even < np.diff(once).min() * 0.8)


def split(data: Array, times: Array) -> tuple[Array, Array]:
    """Cut channel × time into trial × channel × time, if the times start again and again."""
    length = _period(times)
    if length == len(times) or not is_clock(times):
        return data, times
    trials = data.reshape(len(data), -1, length).transpose(1, 0, 2)
    label = ((np.ptp(trials, axis=2) == 0).all(axis=0) & (np.ptp(data, axis=1) > 0)).any()
    if label or (trials[1:] == trials[:-1]).all(axis=(1, 2)).any():
        return data, times  # a column tells the parts apart, or one was pasted twice
    remark(
        "The times start again, so the segments were averaged as single trials of one condition",
        f"{len(trials)} segments",
    )
    return trials, times[:length]


def check_untimed(data: Array, channels: list[str]) -> None:
    """Catch a time axis that would pass for a channel, and trials that would pass for one ERP."""
    ramps = [name for name, values in zip(channels, data) if is_clock(values)]
    if len(ramps) == 1 < len(channels):
        raise ValueError(
            f"{ramps[0]!r} rises evenly, like a time axis. If it is one, give "
            f"columns={{'time': {ramps[0]!r}}}; if not, remove it."
        )
    count = data.shape[1]
    jumps = (np.diff(data) ** 2).sum(axis=0)
    for length in (n for n in range(32, count // 2 + 1) if count % n == 0):
        joints = np.arange(length - 1, count - 1, length)
        if jumps[joints].min() > 3 * np.percentile(np.delete(jumps, joints), 99):
            remark(
                "The data jump at even intervals, like trials laid end to end, but were read as "
                "one waveform. If they are trials, export them with their times",
                f"every {length} samples",
            )
            return
