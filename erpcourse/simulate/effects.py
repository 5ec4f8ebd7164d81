"""Effects that spread over the scalp and over time, to add to a bank's noise."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, choose
from ..montage import canonical, distances

CENTROPARIETAL = ("Cz", "CP1", "CPz", "CP2", "Pz")


def effect_map(
    channels: Sequence[str],
    times: ArrayLike,
    *,
    size: float,
    start: float,
    stop: float,
    peak: float | None = None,
    center: str = "CPz",
    radius: float = 0.07,
    positions: Any = None,
) -> Array:
    """Return a smooth bump in µV, channel × time: a raised cosine in time, a Gaussian in space.

    Parameters
    ----------
    channels : sequence of str
        Names from the 10-20, 10-10 or 10-5 system.
    times : array
        Seconds.
    size : float
        µV at the peak; negative for a negative wave.
    start, stop : float
        Seconds. The effect is exactly zero outside them.
    peak : float, optional
        Seconds; halfway by default.
    center : str
        The site where it is largest.
    radius : float
        Metres from `center` at which it has fallen to 61% (one standard deviation).
    positions : dict, mne.channels.DigMontage or str, optional
        Positions for other channel names, as in `find_neighbors`.
    """
    peak = (start + stop) / 2 if peak is None else peak
    if not start < peak < stop:
        raise ValueError(f"start, peak and stop must rise, but are {start}, {peak} and {stop}.")
    if not 0 < radius <= 1:
        raise ValueError(f"radius is in metres (7 cm is 0.07), and cannot be {radius!r}.")
    course = np.sin(np.interp(np.asarray(times), [start, peak, stop], [0, np.pi / 2, 0])) ** 2
    if not course.any():
        raise ValueError(f"No time lies between {start} and {stop}. Give all of them in seconds.")
    names = [channels] if isinstance(channels, str) else channels
    return size * np.exp(-0.5 * (distances(names, [center], positions) / radius) ** 2) * course


def component_effect(
    name: str, channels: Sequence[str], times: ArrayLike, *, size: float = 4.0
) -> Array:
    """Return one of Fields and Kuperberg's (2020) effects, condition × channel × time.

    The P1 is our reading of their "quadratic parabola": an arch. The other two have their
    latencies, and shapes of our own.

    Parameters
    ----------
    name : {"N400", "P300", "P1"}
        N400: broad and negative, 200 to 700 ms. P300: broad, 430 to 980 ms, in three conditions.
        P1: seven samples at 128 Hz from about 100 ms, at CPz and at half size beside it.
    channels : sequence of str
        Names from the 10-20, 10-10 or 10-5 system.
    times : array
        Seconds.
    size : float
        Peak difference in µV between the last condition and the first, which is flat.
    """
    name = choose(name, ("N400", "P300", "P1"), "name")
    if name == "N400":
        effect = effect_map(channels, times, size=-size, start=0.2, peak=0.43, stop=0.7)
    elif name == "P300":
        effect = effect_map(channels, times, size=size, start=0.43, peak=0.62, stop=0.98)
    else:
        sites = [
            canonical(site) for site in ([channels] if isinstance(channels, str) else channels)
        ]
        weights = [(site in CENTROPARIETAL) + (site == "CPz") for site in sites]
        parabola = np.maximum(1 - (32 * (np.asarray(times) - 0.125)) ** 2, 0)
        effect = size / 2 * np.outer(weights, parabola)
        if size and not effect.any():
            raise ValueError(f"The P1 needs times near 0.125 s, and one of {CENTROPARIETAL}.")
    return np.linspace(0, 1, 3 if name == "P300" else 2)[:, None, None] * effect
