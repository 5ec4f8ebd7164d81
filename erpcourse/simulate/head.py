"""Coroiu's (2023) experiment: two visual sources in a spherical head, seen by 86 channels."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

import numpy as np
from scipy import linalg

from .. import montage
from .._checks import Array, Seed, check_count, choose, find
from ..erps import ERPs

SFREQ = 250.0
TIMES = np.arange(-125, 126) / SFREQ
CONDITIONS = ("baseline", "visual left", "visual right")
LATENCY, TRANSFER = 0.175, 0.015  # s: the contralateral source, and the other one's delay
LATENCY_SD, AMPLITUDE_SD = 0.025, 2.5  # between participants, and again between trials
# White noise of 0.2 µV goes through a filter whose denominator is POLES × 0.2 (low) or 0.1 (high).
POLES, NOISE = (1, -1, 0.2), {"low": 0.2 / 0.2, "high": 0.2 / 0.1}
# Metres from the centre of the head: the superior occipital gyri lie near MNI (±18, −88, 28).
SEPARATION, BACK, UP, RADIUS = 0.036, 0.069, 0.032, 0.098

_ADDED = {  # the channels that each cap adds to the one before
    31: "Fp1 Fpz Fp2 F7 F3 Fz F4 F8 FT7 FC3 FCz FC4 FT8 T7 C3 Cz C4 T8 TP7 CP3 CPz CP4 TP8 "
    "P7 P3 Pz P4 P8 O1 Oz O2",
    64: "AF7 AF3 AFz AF4 AF8 F5 F1 F2 F6 FC5 FC1 FC2 FC6 T9 C5 C1 C2 C6 T10 CP5 CP1 CP2 CP6 "
    "P5 P1 P2 P6 PO7 PO3 POz PO4 PO8 Iz",
    86: "AF9 AF5 AF1 AF2 AF6 AF10 F9 F10 FT9 FT10 TP9 TP10 P9 P10 PO9 PO5 PO1 PO2 PO6 PO10 O9 O10",
}
CHANNELS = tuple(" ".join(_ADDED.values()).split())  # a cap of n channels is the first n


@cache
def _lead_field(separation: float) -> Array:
    """MNE's scalp potentials, channel × (left, right), of two dipoles that point outwards."""
    import mne

    sites = RADIUS * montage.directions(montage.positions(CHANNELS))
    info = mne.create_info(list(CHANNELS), SFREQ, "eeg")
    info.set_montage(mne.channels.make_dig_montage(dict(zip(CHANNELS, sites)), coord_frame="head"))
    places = np.array([[side * separation / 2, -BACK, UP] for side in (-1, 1)])
    outwards = places / np.linalg.norm(places, axis=1, keepdims=True)
    with mne.use_log_level("error"):
        sphere = mne.make_sphere_model((0.0, 0.0, 0.0), RADIUS)
        # MNE approximates the four layers by three dipoles, with a fit that varies a little between
        # versions of SciPy. These are from MNE 1.13 on SciPy 1.17, so results repeat everywhere.
        sphere["mu"] = np.array([0.9450681269849635, 0.6679974145042571, -0.2915794177167607])
        sphere["lambda"] = np.array([0.41332072741676434, 2.0729172527508317, -0.03057251753663591])
        sources = mne.setup_volume_source_space(pos={"rr": places, "nn": outwards})
        forward = mne.make_forward_solution(info, None, sources, sphere, meg=False)
    return np.einsum("csx,sx->cs", forward["sol"]["data"].reshape(-1, 2, 3), outwards)


def _wave(latency: Array) -> Array:
    """A 10 Hz sine under a Gaussian envelope, with time as a new last axis."""
    u = TIMES - latency[..., None]
    return np.sin(2 * np.pi * 10 * u) * np.exp(-((u + 0.01) ** 2) / (2 * 0.04**2))


@cache
def _gain(separation: float) -> Array:
    """The lead field, scaled so that the expected grand average of (60, 20) peaks at 6 µV."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    latencies = LATENCY + np.sqrt(2) * LATENCY_SD * nodes + np.array([[0], [TRANSFER]])
    sources = [[60], [20]] * (weights / weights.sum() @ _wave(latencies))
    field = _lead_field(separation)
    return field * 6 / np.abs(field @ sources).max()


@cache
def _processing(band_pass: bool) -> tuple[Array, Array]:
    """Return matrices that take a clean epoch, and white noise, to a processed epoch.

    The noise matrix is the square root of the covariance that an epoch has when it is cut from a
    long filtered recording, so one product replaces the recording and has no edge effects.
    """
    from mne.filter import create_filter

    length, size = 2**15, len(TIMES)
    taps = create_filter(None, SFREQ, 0.1, 30, verbose="error") if band_pass else np.ones(1)
    centred = np.roll(np.pad(taps, (0, length - len(taps))), -(len(taps) // 2))
    power = np.abs(np.fft.rfft(centred) / np.fft.rfft(POLES, length)) ** 2
    values, vectors = np.linalg.eigh(linalg.toeplitz(np.fft.irfft(power)[:size]))
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    before = TIMES <= 0
    correct = np.eye(size) - before[:, None] / before.sum()
    return linalg.toeplitz(centred[:size]) @ correct, root @ correct


def visual_experiment(
    *,
    amplitudes: tuple[float, float] = (60, 20),
    noise: str = "high",
    band_pass: bool = False,
    density: int = 86,
    n_participants: int = 20,
    n_trials: int = 20,
    latency_sd: float = LATENCY_SD,
    separation: float = SEPARATION,
    rng: Seed = None,
) -> ERPs:
    """Simulate Coroiu's (2023) study of stimuli in the left and right visual field.

    Each stimulus drives one occipital source in each hemisphere. The source on the same side as
    the stimulus is weaker and 15 ms later. Noise is correlated in time but not between channels.

    Parameters
    ----------
    amplitudes : (float, float)
        The contralateral and ipsilateral source, in her units: (60, 20) gives a grand average of
        about ±6 µV. Participants and trials each vary around these with an SD of 2.5.
    noise : {"high", "low"}
        A single-trial SD of 3.7 or 1.8 µV before filtering.
    band_pass : bool
        Apply MNE's default filter from 0.1 to 30 Hz.
    density : {31, 64, 86}
        The number of channels.
    n_participants, n_trials : int
        Participants, and trials per stimulus. The baseline condition has twice as many trials.
    latency_sd : float
        SD of latency between participants, in seconds. Trials vary by a further 25 ms.
    separation : float
        Metres between the two sources, up to 0.08.
    rng : int or numpy.random.Generator, optional
        With one seed, participants and noise stay the same as the amplitudes, noise level,
        filter, density, `latency_sd` or `separation` change.

    Returns
    -------
    ERPs
        "baseline" (no stimulus), "visual left" and "visual right", from −0.5 to 0.5 s at 250 Hz,
        baseline-corrected.
    """
    n, trials = check_count(n_participants, "n_participants"), check_count(n_trials, "n_trials")
    noise = choose(noise, NOISE, "noise")
    if density not in _ADDED:
        raise ValueError(f"density must be 31, 64 or 86 channels, not {density!r}.")
    if np.shape(amplitudes) != (2,):
        raise ValueError(f"amplitudes must be (contralateral, ipsilateral), not {amplitudes!r}.")
    if not 0 <= latency_sd <= 0.2:
        raise ValueError(f"latency_sd must be from 0 to 0.2 seconds, not {latency_sd!r}.")
    if not 0 <= separation <= 0.08:
        raise ValueError(f"separation must be from 0 to 0.08 metres, not {separation!r}.")
    random = np.random.default_rng(rng)
    trial_offsets = offsets(random, n, trials, latency_sd=latency_sd)
    settings: dict[str, Any] = {"amplitudes": amplitudes, "noise": noise, "band_pass": band_pass}
    return record(trial_offsets, random, density=density, separation=separation, **settings)


def offsets(
    rng: np.random.Generator,
    n: int,
    trials: int,
    *,
    latency_sd: float = LATENCY_SD,
    latencies: Array | None = None,
) -> Array:
    """Draw how each trial departs from the usual latency and amplitude.

    The axes are (seconds, amplitude) × participant × stimulus side × 1 × trial: both hemispheres
    share a trial's draw. `latencies` fixes each participant's own part, in seconds.
    """
    person, trial = rng.normal(size=(2, n, 1, 1, 1)), rng.normal(size=(2, n, 2, 1, trials))
    own = latency_sd * person[0] if latencies is None else np.reshape(latencies, (n, 1, 1, 1))
    return np.array([own + LATENCY_SD * trial[0], AMPLITUDE_SD * (person[1] + trial[1])])


def record(
    trial_offsets: Array,
    rng: np.random.Generator,
    *,
    amplitudes: tuple[float, float],
    noise: str,
    band_pass: bool,
    density: int = 86,
    separation: float = SEPARATION,
) -> ERPs:
    """Record the trials that `offsets` drew, in fresh noise."""
    _, n, _, _, trials = trial_offsets.shape
    same_side = np.eye(2, dtype=int)[..., None]
    latency = LATENCY + TRANSFER * same_side + trial_offsets[0]
    size = np.array(amplitudes)[same_side] + trial_offsets[1]
    clean, colour = _processing(bool(band_pass))
    sources = (size[..., None] * _wave(latency)).mean(axis=-2) @ clean

    counts = np.array([2, 1, 1]) * trials
    white = rng.standard_normal((n, 3, len(CHANNELS), len(TIMES)))
    data = white[:, :, :density] @ colour * (NOISE[noise] / np.sqrt(counts))[:, None, None]
    data[:, 1:] += _gain(float(separation))[:density] @ sources
    channels = CHANNELS[:density]
    return ERPs(data, times=TIMES, channels=channels, conditions=CONDITIONS, n_trials=counts)


def lateralization(erps: ERPs) -> ERPs:
    """Subtract the ipsilateral from the contralateral channel of each left-right pair.

    Parameters
    ----------
    erps : ERPs
        From `visual_experiment`.

    Returns
    -------
    ERPs
        "lateralization baseline" (right minus left) and "lateralization" (the mean over both
        stimuli). A pair is named by its left channel; midline channels are left out.
    """
    left = [name for name in erps.channels if name[-1] in "13579"]
    right = [re.sub(r"\d+$", lambda number: str(int(number[0]) + 1), name) for name in left]
    rows = [[find(name, erps.channels, "channel") for name in side] for side in (right, left)]
    rest, on_left, on_right = (
        np.subtract(*(erps.condition(name)[:, side] for side in rows)) for name in CONDITIONS
    )
    return ERPs(
        np.stack([rest, (on_left - on_right) / 2], axis=1),
        times=erps.times,
        channels=left,
        conditions=("lateralization baseline", "lateralization"),
        participants=erps.participants,
    )
