"""Simulated files in the formats and designs of the real recordings, for working offline."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._checks import Array
from ..montage import distances
from ..simulate.bank import NoiseBank, noise_bank
from ..simulate.effects import effect_map

CHANNELS = "Fp1 Fp2 F7 F3 Fz F4 F8 C3 Cz C4 CPz P7 P3 Pz P4 P8 PO7 PO8 O1 O2"
FACES_CAP = (
    "FP1 F3 F7 FC3 C3 C5 P3 P7 PO7 PO3 O1 Oz Pz CPz FP2 Fz F4 F8 FC4 FCz Cz C4 C6 P4 P8 PO8 PO4 O2"
)
EEGLAB_CAP = (
    "FPz EOG1 F3 Fz F4 EOG2 FC5 FC1 FC2 FC6 T7 C3 C4 Cz T8 CP5 CP1 CP2 CP6 P7 P3 Pz P4 P8 "
    "PO7 PO3 POz PO4 PO8 O1 Oz O2"
)


def _bank() -> NoiseBank:
    return noise_bank(CHANNELS.split(), np.arange(-26, 103) / 128)


def _bump(bank: NoiseBank, size: float, start: float, stop: float, *sites: str) -> Array:
    shape = {"size": size, "start": start, "stop": stop}
    return np.sum([effect_map(bank.channels, bank.times, center=s, **shape) for s in sites], axis=0)


def _patch(channels: Sequence[str], radius: float, *sites: str) -> Array:
    """Return a weight for each channel, largest (1) around `sites`."""
    weights = np.exp(-0.5 * (distances(channels, sites) / radius) ** 2).sum(axis=1)
    return weights / weights.max()


def _peak(times: Array, latency: Array | float, width: float) -> Array:
    return np.exp(-0.5 * ((times - latency) / width) ** 2)


def oddball(folder: Path, rng: np.random.Generator) -> None:
    """Write five people's averages for 40 targets and 160 standards."""
    import mne

    bank = _bank()
    signal = [_bump(bank, size, 0.25, 0.65, "CPz") for size in (10, 5)]
    study = bank.erps(5, [40, 160], signal=signal, signal_sd=0.3, rng=rng)
    for person, evokeds in study.to_mne().items():
        path = folder / f"sub-{person}_ses-P3_task-P3_ave.fif"
        mne.write_evokeds(path, evokeds, verbose="error")


def faces(folder: Path, rng: np.random.Generator) -> None:
    """Write forty people's averages. The N170 is larger and earlier for faces than for cars."""
    channels, times = FACES_CAP.split(), np.arange(-51, 205) / 256
    conditions = ["Faces", "Cars", "ScrambledFaces", "ScrambledCars"]
    data = noise_bank(channels, times).averages(40, [70] * 4, rng=rng)[0]
    delay = rng.normal(0, 0.011, (40, 1, 1)) + rng.normal(0, 0.004, (40, 4, 1))
    components = [  # µV and seconds in each condition, width, and where
        ([6, 6.5, 7, 7], [0.1, 0.108, 0.11, 0.11], 0.02, ("PO7", "PO8")),
        ([-6.5, -4.5, -0.5, -1], [0.14, 0.158, 0.15, 0.15], 0.018, ("P7", "P8", "PO8")),
        ([7, 7.5, 11.5, 11], [0.225] * 4, 0.042, ("PO7", "PO8")),
        ([6, 6, 9.5, 9], [0.345] * 4, 0.065, ("PO7", "PO8")),
    ]
    for sizes, latencies, width, sites in components:
        size = np.multiply(sizes, rng.lognormal(-0.06, 0.35, (40, 1))) + rng.normal(0, 1.3, (40, 4))
        course = size[..., None] * _peak(times, np.c_[latencies] + delay, width)
        pattern = _patch(channels, 0.055, *sites) * rng.normal(1, 0.15, (40, 1, len(channels)))
        data += 1.4 * pattern[..., None] * course[:, :, None]
    data -= data.mean(axis=2, keepdims=True)
    header = "\t".join([*channels, "time"])
    for person, averages in enumerate(data, 1):
        for condition, values in zip(conditions, averages):
            path, table = folder / f"{person:02}_{condition}ERP.txt", [*values, times * 1000]
            np.savetxt(path, np.transpose(table), "%.3f", "\t", header=header, comments="")


def _ongoing(channels: Sequence[str], n: int, rng: np.random.Generator) -> Array:
    """Return `n` samples of EEG at 128 Hz: a 1/f background, and alpha at the back of the head."""
    freqs = np.fft.rfftfreq(n, 1 / 128)

    def noise(amplitudes: Array, count: int) -> Array:
        waves = np.fft.irfft(np.fft.rfft(rng.standard_normal((count, n))) * amplitudes, n)
        return waves / waves.std()

    mixing = np.linalg.cholesky(np.exp(-distances(channels, channels) / 0.2))
    background = mixing @ noise((freqs + 0.2) ** -0.7, len(channels))
    alpha = _patch(channels, 0.08, "POz")[:, None] * noise(_peak(freqs, 10, 0.8), 1)
    return 17 * background + 12 * alpha + rng.normal(0, 8, (len(channels), 1))


def eeglab(folder: Path, rng: np.random.Generator) -> None:
    """Write a continuous EEGLAB recording with 80 squares, 74 responses, and blinks."""
    import mne
    from scipy.io import savemat

    names, times = EEGLAB_CAP.split(), np.arange(30504) / 128
    sites = [{"FPz": "Fpz", "EOG1": "Fp1", "EOG2": "AF7"}.get(name, name) for name in names]
    data = _ongoing(sites, len(times), rng)
    squares = np.round((1 + 2.98 * np.arange(80)) * 128) / 128
    responses = np.sort(rng.choice(squares, 74, replace=False)) + rng.normal(0.42, 0.05, 74)
    blinks, eyes = rng.uniform(3, 235, 16), _patch(sites, 0.055, "Fpz")
    eyes[names.index("EOG1")] = -0.5  # below the eye, a blink has the opposite sign
    for pattern, moments, size, width in [
        (_patch(sites, 0.05, "PO7", "PO8"), squares + 0.28, -16, 0.025),
        (_patch(sites, 0.1, "Cz", "Pz"), squares + rng.normal(0.4, 0.03, 80), 27, 0.07),
        (eyes, blinks, 320, 0.06),
    ]:
        sizes = size * rng.lognormal(0, 0.2, len(moments))
        data += np.outer(pattern, sizes @ _peak(times, moments[:, None], width))
    cap = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    places = [
        (name, *(1000 * cap[site][[1, 0, 2]] * [1, -1, 1])) for name, site in zip(names, sites)
    ]
    events = [(t, "square") for t in squares] + [(t, "rt") for t in responses]
    recording = {
        "data": data.astype("f4"),
        "nbchan": len(names),
        "pnts": len(times),
        "trials": 1,
        "srate": 128.0,
        "xmin": 0.0,
        "chanlocs": np.array(places, [("labels", "O"), ("X", "O"), ("Y", "O"), ("Z", "O")]),
        "event": np.array(
            [(128 * t + 1, kind) for t, kind in sorted(events)], [("latency", "O"), ("type", "O")]
        ),
    }
    savemat(folder / "eeglab_data.set", {"EEG": recording}, appendmat=False)


def words(folder: Path, rng: np.random.Generator) -> None:
    """Write twenty people's epochs for related and unrelated words."""
    import mne

    bank = _bank()
    info = mne.create_info([*bank.channels, "VEOG"], 128, ["eeg"] * len(bank.channels) + ["eog"])
    early, n400 = _bump(bank, 4, 0.12, 0.28, "Cz"), _bump(bank, -1, 0.26, 0.56, "CPz")
    for person in range(1, 21):
        codes = rng.permutation(np.repeat([1, 2], rng.integers(42, 51, 2).tolist()))
        sizes = rng.normal([3, 5], 0.8)[codes - 1, None, None]
        noise = bank.averages(1, np.ones(len(codes), int), rng=rng)[0, 0]
        trials = early + sizes * n400 + noise * (3 if person == 13 else 1)  # one poor recording
        eye = rng.normal(0, 20, trials[:, :1].shape)
        events = np.column_stack([np.arange(len(codes)) * 256 + 128, 0 * codes, codes])
        names, volts = {"related": 1, "unrelated": 2}, np.hstack([trials, eye]) * 1e-6
        epochs = mne.EpochsArray(volts, info, events, bank.times[0], names, verbose="error")
        epochs.save(folder / f"sub-{person:02}_words-epo.fif", verbose="error")
