"""Banks of multichannel EEG noise, synthetic or recorded, to draw whole studies from."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .. import montage
from .._checks import Array, Seed, check_count, find, warn, window
from .._format import span
from ..erps import ERPs, Names

CAP = (
    "Fp1 Fp2 AF3 AF4 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 T7 C3 Cz C4 T8 "
    "CP5 CP1 CPz CP2 CP6 P7 P3 Pz P4 P8 PO3 PO4 O1 O2"
)
BASELINE = -0.2  # seconds; the baseline runs from here to the stimulus
STEADINESS = 5  # gamma shape of a trial's variance: its SD varies by 22% from trial to trial


@dataclass(frozen=True, eq=False, repr=False)
class NoiseBank(ABC):
    """A population of participants' EEG noise. Made by `noise_bank` or `bank_from_epochs`.

    Attributes
    ----------
    channels : tuple of str
    times : array
        Seconds.
    """

    channels: tuple[str, ...]
    times: Array

    @property
    @abstractmethod
    def sd(self) -> float:
        """Standard deviation of single trials in µV, pooled over people, channels and times."""

    @abstractmethod
    def _draw(self, counts: Array, rng: np.random.Generator) -> Array:
        """Average `counts` (experiment × participant × condition) trials."""

    @abstractmethod
    def _part(self, sites: list[int], samples: slice) -> dict[str, Any]:
        """Return the fields that change when only some channels and samples are kept."""

    def pick(
        self, *, channels: Names | None = None, tmin: float | None = None, tmax: float | None = None
    ) -> NoiseBank:
        """Return the same noise at fewer channels or times.

        Parameters
        ----------
        channels : str or sequence of str, optional
            All by default.
        tmin, tmax : float, optional
            The window in seconds, both ends included.
        """
        names = self.channels if channels is None else channels
        sites = [find(name, self.channels, "channel") for name in _listed(names)]
        samples, kept = window(self.times, tmin, tmax), tuple(self.channels[i] for i in sites)
        return replace(self, channels=kept, times=self.times[samples], **self._part(sites, samples))

    def averages(
        self,
        n_participants: int,
        n_trials: ArrayLike,
        *,
        n_experiments: int = 1,
        signal: ArrayLike | None = None,
        signal_sd: float = 0.1,
        rng: Seed = None,
    ) -> Array:
        """Draw averages in µV, experiment × participant × condition × channel × time.

        Parameters
        ----------
        n_participants : int
            Participants in each experiment.
        n_trials : int or array
            Trials in each average: one number, one per condition, or participant × condition.
        n_experiments : int
            Independent experiments.
        signal : array, condition × channel × time, optional
            The true ERPs, added to the noise.
        signal_sd : float
            Each participant's signal in each condition is scaled by a normal number with mean 1
            and this standard deviation.
        rng : int or numpy.random.Generator, optional
            The same seed gives the same noise, whatever the signal.
        """
        rng, counts = np.random.default_rng(rng), np.asarray(n_trials)
        n_conditions = counts.shape[-1] if counts.ndim else 1
        if signal is not None:
            signal, size = np.asarray(signal, float), (len(self.channels), len(self.times))
            if signal.shape[1:] != size or not np.isfinite(signal).all():
                raise ValueError(
                    f"signal must be finite, and condition × {size[0]} channels × {size[1]} "
                    f"times like the bank. Its shape is {signal.shape}."
                )
            n_conditions = len(signal)
        cells = (check_count(n_participants, "n_participants"), n_conditions)
        if counts.shape not in ((), cells[1:], cells):
            raise ValueError(
                "n_trials must be one number, one per condition, or participant × condition "
                f"{cells}, but its shape is {counts.shape}."
            )
        for count in np.unique(counts).tolist():
            check_count(count, "n_trials")
        _check_sizes(signal_sd=signal_sd)
        shape = (check_count(n_experiments, "n_experiments"), *cells)
        scaling = 1 + signal_sd * rng.standard_normal((*shape, 1, 1))
        data = self._draw(np.broadcast_to(counts.astype(int), shape), rng)
        if signal is not None:
            data += scaling * signal
        return data

    def erps(
        self,
        n_participants: int,
        n_trials: ArrayLike,
        *,
        conditions: Names = ("A", "B"),
        factors: Names | None = None,
        signal: ArrayLike | None = None,
        signal_sd: float = 0.1,
        rng: Seed = None,
    ) -> ERPs:
        """Draw one study.

        Parameters
        ----------
        n_participants, n_trials, signal, signal_sd, rng
            As in `averages`.
        conditions, factors : sequence of str
            As in `ERPs`.
        """
        names = _listed(conditions)
        if signal is None:
            signal = np.zeros((len(names), len(self.channels), len(self.times)))
        data = self.averages(n_participants, n_trials, signal=signal, signal_sd=signal_sd, rng=rng)
        axes = {"times": self.times, "channels": self.channels, "conditions": names}
        return ERPs(data[0], **axes, n_trials=n_trials, factors=factors)  # type: ignore[arg-type]

    def __repr__(self) -> str:
        extent = f"{len(self.channels)} channels, {span(self.times[0], self.times[-1])}"
        return f"NoiseBank: {extent}, single-trial SD {self.sd:.1f} µV"


@dataclass(frozen=True, eq=False, repr=False)
class _Synthetic(NoiseBank):
    """Gaussian given its gains, so that an average costs no more to draw than one trial."""

    correlation: Array  # channel × channel
    waves: Array  # uncorrelated component × time, µV
    spread: float

    @property
    def sd(self) -> float:
        return float(np.sqrt((self.waves**2).sum(axis=0).mean()))

    def _draw(self, counts: Array, rng: np.random.Generator) -> Array:
        people, n = (*counts.shape[:2], 1), len(self.channels)
        log_gain = rng.standard_normal((*people, 1, 1)) + rng.standard_normal((*people, n, 1))
        gain = np.exp(self.spread * log_gain - 2 * self.spread**2)  # its mean square is 1
        weights = rng.standard_normal((*counts.shape, n, len(self.waves)))
        variance = rng.gamma(STEADINESS * counts) / (STEADINESS * counts**2)
        mixing = gain * np.sqrt(variance)[..., None, None] * np.linalg.cholesky(self.correlation)
        flat = (mixing @ weights).reshape(-1, len(self.waves)) @ self.waves
        return flat.reshape(*counts.shape, n, -1)

    def _part(self, sites: list[int], samples: slice) -> dict[str, Any]:
        waves = _components(self.waves[:, samples])
        return {"correlation": self.correlation[np.ix_(sites, sites)], "waves": waves}


@dataclass(frozen=True, eq=False, repr=False)
class _Recorded(NoiseBank):
    trials: tuple[Array, ...]  # for each participant, trial × channel × time
    means: Array  # participant × channel × time: the mean of all of each one's trials

    @property
    def sd(self) -> float:
        return float(np.sqrt(np.mean([np.mean(trials**2) for trials in self.trials])))

    def _draw(self, counts: Array, rng: np.random.Generator) -> Array:
        data = np.empty((*counts.shape, len(self.channels), len(self.times)))
        n, wanted = len(self.trials), counts.shape[1]
        people = np.array([rng.choice(n, wanted, replace=wanted > n) for _ in counts])
        for person in np.unique(people):
            trials, sizes = self.trials[person], counts[people == person].ravel().astype(np.intp)
            chosen = rng.integers(len(trials), size=sizes.sum())
            rows = (np.repeat(1 / sizes, sizes), chosen, np.r_[0, sizes.cumsum()])
            averaging = sparse.csr_array(rows, shape=(len(sizes), len(trials)))
            averaging.sum_duplicates()
            means = averaging @ trials.reshape(len(trials), -1)
            data[people == person] = means.reshape(-1, *data.shape[2:])
        return data

    def _part(self, sites: list[int], samples: slice) -> dict[str, Any]:
        kept = tuple(trials[:, sites, samples].copy() for trials in self.trials)
        return {"trials": kept, "means": self.means[:, sites, samples]}


def noise_bank(
    channels: Names | None = None,
    times: ArrayLike | None = None,
    *,
    sd: float = 12.0,
    drift: float = 1.2,
    correlation_length: float = 0.12,
    participant_spread: float = 0.22,
    positions: Any = None,
) -> NoiseBank:
    """Make synthetic EEG noise that is correlated in space and time.

    A 1/f background with an alpha bump, low-passed at 30 Hz, plus a random walk. The mean from
    −200 to 0 ms is subtracted, so the noise grows after the stimulus. The defaults for drift,
    correlation and spread are close to those of Begleiter's recordings in the UCI repository.

    Parameters
    ----------
    channels : sequence of str, optional
        Names from the 10-20, 10-10 or 10-5 system; by default a cap of 32.
    times : array, optional
        Evenly spaced seconds; by default 0 to 1 s at 128 Hz.
    sd : float
        Standard deviation of single trials in µV, pooled over `times`.
    drift : float
        The random walk's standard deviation after 1 s is this many times the background's.
    correlation_length : float
        Metres at which the correlation of two channels falls to 1/e; 0 makes them independent.
    participant_spread : float
        Standard deviation of the logarithm of a participant's noise level, and again of each
        of that participant's channels.
    positions : dict, mne.channels.DigMontage or str, optional
        Positions for other channel names, as in `find_neighbors`.
    """
    _check_sizes(sd=sd, drift=drift, participant_spread=participant_spread)
    if not 0 <= correlation_length <= 1:
        raise ValueError(f"correlation_length is in metres, 0 to 1, not {correlation_length!r}.")
    names, times = _axes(
        CAP.split() if channels is None else channels,
        np.arange(129) / 128 if times is None else times,
    )
    correlation = np.eye(len(names))
    if correlation_length and len(names) > 1:
        apart = montage.distances(names, names, positions) / correlation_length
        correlation = 0.999 * np.exp(-(apart**1.3)) + 0.001 * correlation  # amplifier noise
    waves = _components(_sinusoids(times, drift))
    waves *= sd / np.sqrt((waves**2).sum(axis=0).mean())
    return _Synthetic(names, times, correlation, waves, participant_spread)


def _sinusoids(times: Array, drift: float) -> Array:
    """Return baseline-corrected waves whose sum, with standard normal weights, is one trial."""
    step = times[1] - times[0] if len(times) > 1 else 1 / 128
    before = np.arange(max(round(-BASELINE / step), 1))
    baseline = times[0] + step * (np.floor(1e-6 - times[0] / step) - before)  # on the same grid
    spacing = 1 / (8 * max(np.ptp(np.r_[times, BASELINE, 0]), 1))  # repeats only after 8 epochs
    freqs = np.arange(spacing / 2, 60, spacing)
    background = 1 / (freqs + 0.5) + 0.09 * np.exp(-0.5 * ((freqs - 10) / 1.3) ** 2)
    walk = drift**2 * spacing / (2 * np.pi**2 * freqs**2)
    power = background / background[freqs < 30].sum() + walk
    turns = np.exp(2j * np.pi * np.outer(freqs, np.r_[baseline, times]))
    waves = turns[:, len(baseline) :] - turns[:, : len(baseline)].mean(axis=1, keepdims=True)
    waves *= (np.sqrt(power) / (1 + (freqs / 30) ** 8))[:, None]
    return np.vstack([waves.real, waves.imag])


def _components(waves: Array) -> Array:
    """Return the fewest waves that carry 99.99% of the variance of the given ones."""
    _, sizes, shapes = np.linalg.svd(waves, full_matrices=False)
    n = np.searchsorted(np.cumsum(sizes**2), 0.9999 * np.sum(sizes**2)) + 1
    signs = np.where(shapes[:n, -1] < 0, -1, 1)  # so that a seed means the same on any machine
    return (signs * sizes[:n])[:, None] * shapes[:n]


def bank_from_epochs(
    epochs: Any,
    *,
    labels: Sequence[ArrayLike] | None = None,
    times: ArrayLike | None = None,
    channels: Names | None = None,
) -> NoiseBank:
    """Make a noise bank from recorded trials, by subtracting each condition's average.

    What is left of n trials is scaled by √(n/(n − 1)), which restores the variance that the
    subtraction took. Trials are drawn with replacement, so any number can be asked for.
    Participants repeat within an experiment only when it needs more than the bank has.
    Each participant's mean is kept apart, and tells `plan_study` how much people differ.

    Parameters
    ----------
    epochs : mne.Epochs, or a sequence with one entry per participant
        Each entry is an `mne.Epochs` or an array, trial × channel × time, in µV. Filter,
        baseline-correct and clean them first, as you would in the study itself.
    labels : sequence of arrays, optional
        Each participant's condition on each trial. By default the event codes of Epochs,
        and one condition for arrays.
    times : array, optional
        Seconds. Arrays need it.
    channels : sequence of str, optional
        Arrays need their names. From Epochs these are picked; by default the good EEG channels.
    """
    people = [epochs] if hasattr(epochs, "events") else list(epochs)
    if not people or (labels is not None and len(labels) != len(people)):
        raise ValueError("Give at least one participant, and one list of labels for each.")
    if hasattr(people[0], "events"):
        times = people[0].times if times is None else times
        channels = _good_eeg(people[0]) if channels is None else channels
    if times is None or channels is None:
        raise ValueError("Arrays of trials need times= (seconds) and channels= (names).")
    (names, times), bank, means = _axes(channels, times), [], []
    for i, person in enumerate(people):
        who, codes = f"Participant {i + 1}", None if labels is None else labels[i]
        if hasattr(person, "events"):
            if person.times.shape != times.shape or not np.allclose(person.times, times):
                raise ValueError(f"{who} has other times. Crop and resample all Epochs alike.")
            good, kind = _good_eeg(person), f"EEG channel (absent or bad in {who.lower()})"
            data = person.get_data([good[find(n, good, kind)] for n in names], verbose=False) * 1e6
            codes = person.events[:, 2] if codes is None else codes  # after bad trials are dropped
        else:
            data = np.array(person, dtype=float)
        if data.shape[1:] != (len(names), len(times)) or not np.isfinite(data).all():
            raise ValueError(
                f"{who}'s trials must be finite, and trial × {len(names)} channels × {len(times)} "
                f"times; their shape is {data.shape}. For one participant, pass [trials]."
            )
        bank.append(_residuals(data, np.zeros(len(data)) if codes is None else codes, who))
        means.append(data.mean(axis=0))
    made = _Recorded(names, times, tuple(bank), np.array(means))
    if made.sd < 1e-3:
        warn(f"The trials' SD is {made.sd:.2g}, which looks like volts. Multiply by 1e6.")
    return made


def _residuals(data: Array, labels: ArrayLike, who: str) -> Array:
    if np.shape(labels) != (len(data),):
        raise ValueError(f"{who} has {len(data)} trials, and needs one label for each.")
    _, codes, counts = np.unique(labels, return_inverse=True, return_counts=True)
    if not (counts > 1).any():
        raise ValueError(f"{who} needs two or more trials of one condition to show any noise.")
    groups = [data[codes == code] for code in np.flatnonzero(counts > 1)]
    return np.concatenate([(g - g.mean(axis=0)) * np.sqrt(len(g) / (len(g) - 1)) for g in groups])


def _good_eeg(epochs: Any) -> list[str]:
    kinds = zip(epochs.ch_names, epochs.get_channel_types())
    return [name for name, kind in kinds if kind == "eeg" and name not in epochs.info["bads"]]


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _axes(channels: Names, times: ArrayLike) -> tuple[tuple[str, ...], Array]:
    """Check channels and times by the rules of `ERPs`."""
    names = _listed(channels)
    blank = np.zeros((1, 1, len(names), np.size(times)))
    erps = ERPs(blank, times=times, channels=names, conditions="noise")
    return erps.channels, erps.times


def _check_sizes(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < np.inf:
            raise ValueError(f"{name} must be a finite number, zero or more, not {value!r}.")
