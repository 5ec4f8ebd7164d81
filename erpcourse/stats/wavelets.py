"""Morlet wavelet transforms, through MNE."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, check_count, choose
from ..erps import ERPs


def morlet(
    data: Array,
    sfreq: float,
    freqs: ArrayLike,
    *,
    n_cycles: ArrayLike = 5,
    output: str = "power",
    decim: int = 1,
) -> Array:
    """Transform ... × time into ... × frequency × time."""
    from mne.time_frequency import tfr_array_morlet

    rows = data.reshape(1, -1, data.shape[-1])
    result = tfr_array_morlet(
        rows, sfreq, freqs, n_cycles, zero_mean=True, decim=decim, output=output, verbose=False
    )
    return result.reshape(*data.shape[:-1], *result.shape[-2:])


def from_epochs(epochs: object, condition: str | None = None) -> ERPs:
    """Return MNE Epochs with each trial as a participant, and refuse anything else."""
    from mne import BaseEpochs

    from ..io.mne_objects import trials_as_observations

    if not isinstance(epochs, BaseEpochs):
        raise TypeError(
            f"Expected ERPs or MNE Epochs, not {type(epochs).__name__}. Use from_mne for "
            "Evoked objects, and time_frequency(..., output='complex') for wavelets."
        )
    return trials_as_observations(epochs, condition)


def time_frequency(
    erps: ERPs, freqs: ArrayLike, *, n_cycles: ArrayLike = 5, output: str = "power", decim: int = 1
) -> ERPs:
    """Transform each waveform with Morlet wavelets.

    The power of an average is evoked power: what is not phase-locked has already cancelled.
    Within half a wavelet of either end, values are pulled towards zero. An average of fewer
    trials keeps more noise power, so read the epochs with ``equalize=True`` before comparing power.

    Parameters
    ----------
    erps : ERPs or mne.Epochs
        Waveforms. Each trial of an Epochs object takes the place of a participant.
    freqs : array
        Frequencies in Hz, rising.
    n_cycles : float or array
        Width of the wavelets: one number, or one per frequency.
    output : {"power", "complex"}
        Power, or coefficients that keep the phase (which `tct` needs).
    decim : int
        Keep every `decim`-th sample.

    Returns
    -------
    ERPs
        With data of shape participant × condition × channel × frequency × time.
    """
    if not isinstance(erps, ERPs):
        erps = from_epochs(erps)
    output, decim = choose(output, ("power", "complex"), "output"), check_count(decim, "decim")
    freqs = np.atleast_1d(np.asarray(freqs, float))
    if erps.freqs is not None:
        raise ValueError("These data already have a frequency axis. Pass the waveforms.")
    if len(erps.times) < 2:
        raise ValueError("One sample has no frequencies. Transform the whole epoch, then pick.")
    if np.shape(n_cycles) not in ((), freqs.shape) or not np.all(np.greater(n_cycles, 0)):
        raise ValueError(f"n_cycles must be one positive number, or {len(freqs)}: one a frequency.")
    if not freqs.size or not ((freqs > 0) & (freqs < erps.sfreq / 2)).all():
        raise ValueError(f"freqs must lie between 0 and {erps.sfreq / 2:g} Hz, half the rate.")
    cycles = np.broadcast_to(n_cycles, freqs.shape).astype(float)
    longest = np.max(5 / np.pi * cycles / freqs)  # MNE's span: ± 5 SD
    if longest > len(erps.times) / erps.sfreq:
        raise ValueError(
            f"The longest wavelet lasts {longest:.2f} s, more than the epoch. "
            "Raise the lowest frequency, lower n_cycles, or use longer epochs."
        )
    data = morlet(erps.data, erps.sfreq, freqs, n_cycles=cycles, output=output, decim=decim)
    return erps.replace(data=data, times=erps.times[::decim], freqs=freqs, trial_sd=None)
