"""The container that every reader fills and every statistic takes."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import montage
from ._axes import Names as Names
from ._axes import as_labels, even_times, excluded, frozen, indices, rising, summary_line, unique
from ._cap import Cap
from ._checks import Array, find, listing, safe_frame, warn, window
from ._covariates import by_participant, in_order
from ._format import span
from ._plottable import Plottable

if TYPE_CHECKING:
    import mne
    import pandas as pd


class ERPs(Plottable):
    """Averaged waveforms of a study, with their labels. Read-only once made.

    Parameters
    ----------
    data : array, participant × condition × channel × time
        Amplitudes in µV.
    times : array
        Seconds, rising in even steps. Rounding of up to a quarter of a step is evened out.
        ``[nan]`` stands for one measurement with no time, such as a mean amplitude.
    channels, conditions : sequence of str
        Names. Channel names match in any letter case.
    n_trials : int or array, optional
        Trials in each average: one number, one per condition, or participant × condition.
    groups, participants : sequence of str, optional
        One label per participant. Participants are numbered from 1 by default. `groups` may
        also be a dictionary or a Series, by participant.
    factors : sequence of str, optional
        Names for the parts of condition names such as ``"face/upright"``.
    freqs : array, optional
        Hz. With it, `data` has a frequency axis before time, and may be complex.
    trial_sd : array, participant × condition, optional
        Standard deviation of single trials around their average, in µV.
    covariates : dict, table or path, optional
        Facts about each participant, for `regression`: ``{"age": [21, 34, ...]}`` in their order,
        ``{"age": {"01": 21, ...}}``, or a table with a column of their labels, such as BIDS's
        participants.tsv.
    positions : array, dict, str, path or mne.channels.DigMontage, optional
        Where the channels lie, for neighbours and scalp maps: channel × (right, front, up) in
        metres, the same by name, a cap such as ``"biosemi128"``, or a locations file.
        10-20 names need none.
    """

    _plotter = "erps.plot_erps"

    def __init__(
        self,
        data: ArrayLike,
        *,
        times: ArrayLike,
        channels: Names,
        conditions: Names,
        n_trials: ArrayLike | None = None,
        groups: Names | None = None,
        participants: Names | None = None,
        factors: Names | None = None,
        freqs: ArrayLike | None = None,
        trial_sd: ArrayLike | None = None,
        covariates: Any = None,
        positions: Any = None,
    ) -> None:
        self.data = frozen(data, "data", allow_complex=freqs is not None)
        self.times = even_times(times)
        self.freqs = None if freqs is None else rising(freqs, "freqs")
        self.channels = unique(channels, "channel")
        self.conditions = unique(conditions, "condition")
        numbered = range(1, len(self.data) + 1 if self.data.ndim else 1)
        self.participants = unique(
            numbered if participants is None else participants, "participant"
        )
        groups = in_order("groups=", groups, self.participants, strict=False)
        self.groups = None if groups is None else as_labels(groups, "group")
        self.factors = None if factors is None else unique(factors, "factor")
        self._check_data()
        self._check_design()
        self.n_trials = self._per_average(n_trials, "n_trials", whole=True)
        self.trial_sd = self._per_average(trial_sd, "trial_sd", whole=False)
        self.covariates = by_participant(covariates, self.participants)
        self._cap = Cap({}).placed(positions, self.channels)
        self._about: dict[str, Any] = {}  # where the data came from; `replace` and `pick` keep it
        self._check_units()

    def _axes(self) -> dict[str, Any]:
        axes: dict[str, Any] = {
            "participant": self.participants,
            "condition": self.conditions,
            "channel": self.channels,
            "frequency": self.freqs,
            "time": self.times,
        }
        return {name: labels for name, labels in axes.items() if labels is not None}

    def _check_data(self) -> None:
        axes, shape = self._axes(), self.data.shape
        layout = f"data must be {' × '.join(axes)}, but its shape is {shape}"
        if len(shape) != len(axes):
            raise ValueError(f"{layout}. Keep an axis of length 1 with np.newaxis.")
        for (name, labels), size in zip(axes.items(), shape):
            if len(labels) != size:
                raise ValueError(
                    f"{layout}: the {name} axis has length {size}, and you gave {len(labels)} "
                    f"{name} labels. Check the labels and the order of the axes."
                )
        for person, values in enumerate(self.data):
            if not np.isfinite(values).all():
                at = (person, *np.argwhere(~np.isfinite(values))[0])
                where = ", ".join(
                    f"{name} {labels[i]!r}"
                    if isinstance(labels, tuple)
                    else f"{name} {labels[i]:g}"
                    for (name, labels), i in zip(axes.items(), at)
                )
                raise ValueError(
                    f"data holds {self.data[at]} (NaN or infinity) at {where} s. "
                    "Interpolate the channel, or leave out that channel or participant."
                )

    def _check_design(self) -> None:
        if self.groups is not None and len(self.groups) != len(self.participants):
            raise ValueError(
                f"groups needs one label for each of the {len(self.participants)} participants, "
                f"but has {len(self.groups)}."
            )
        if self.factors is None:
            return
        if "group" in (factor.casefold() for factor in self.factors):
            raise ValueError("'group' is the between-participant factor: set it with groups=.")
        for name in self.conditions:
            if len(name.split("/")) != len(self.factors):
                raise ValueError(
                    f"Condition {name!r} needs one part for each of the factors "
                    f"{listing(self.factors)}. Name it like {'/'.join(self.factors)!r}."
                )

    def _check_units(self) -> None:
        peak = max(self.data.max(), -self.data.min()) if self.freqs is None else 0
        if 0 < peak < 1e-3:
            warn(f"The largest amplitude is {peak:.2g}, which looks like volts. Multiply by 1e6.")
        if len(self.times) > 1 and np.abs(self.times).max() > 20 and self.sfreq < 10:
            warn(
                f"times run from {self.times[0]:g} to {self.times[-1]:g}, which looks like "
                "milliseconds. Divide by 1000 to give seconds."
            )

    def _per_average(self, given: ArrayLike | None, name: str, whole: bool) -> Array | None:
        if given is None:
            return None
        values, shape = frozen(given, name), self.data.shape[:2]
        if values.shape not in ((), shape[1:], shape):
            raise ValueError(
                f"{name} must be one number, one per condition, or participant × condition "
                f"{shape}, but its shape is {values.shape}."
            )
        values = np.broadcast_to(values, shape)
        valid = (values >= 1) & (values == np.round(values)) if whole else values >= 0
        for person, condition in np.argwhere(~(valid & np.isfinite(values)))[:1]:
            raise ValueError(
                f"{name} is {values[person, condition]:g} for participant "
                f"{self.participants[person]!r}, condition {self.conditions[condition]!r}. "
                f"It must be {'a whole number of at least 1' if whole else 'zero or more'}."
            )
        return np.broadcast_to(values.astype(int), shape) if whole else values

    @property
    def sfreq(self) -> float:
        """Sampling rate in Hz; NaN for a single sample."""
        if len(self.times) < 2:
            return float("nan")
        return round(float((len(self.times) - 1) / (self.times[-1] - self.times[0])), 8)

    @property
    def positions(self) -> Array | None:
        """Channel × (right, front, up) in metres, NaN where unknown; None if none were given."""
        xyz = frozen(self._cap.positions(self.channels), "positions")
        return None if np.isnan(xyz).all() else xyz

    @property
    def unit(self) -> str:
        """Unit of the amplitudes: "µV", or "µV/m²" for current source density."""
        return str(self._about.get("unit", "µV"))

    @property
    def levels(self) -> dict[str, tuple[str, ...]]:
        """Levels of each within-participant factor. Without `factors` there is one, "condition"."""
        if self.factors is None:
            return {"condition": self.conditions}
        parts = zip(*(name.split("/") for name in self.conditions))
        return {factor: tuple(dict.fromkeys(part)) for factor, part in zip(self.factors, parts)}

    def condition(self, name: str) -> Array:
        """Return one condition's data, participant × channel × time."""
        return self.data[:, find(name, self.conditions, "condition")]

    def members(self, group: str) -> Array:
        """Return a mask that is true for the participants in `group`."""
        if self.groups is None:
            raise ValueError("These ERPs have no groups. Give groups=, one label per participant.")
        names = tuple(dict.fromkeys(self.groups))
        return np.array(self.groups) == names[find(group, names, "group")]

    def replace(self, **changes: Any) -> ERPs:
        """Return a copy with some arguments changed, as in ``erps.replace(n_trials=40)``."""
        arguments = {name: value for name, value in vars(self).items() if name[0] != "_"}
        copy = ERPs(**arguments | {k: v for k, v in changes.items() if k != "positions"})
        copy._cap = self._cap.follow(self.channels, copy.channels, "data" not in changes)
        if "positions" in changes:
            copy._cap = copy._cap.placed(changes["positions"], copy.channels)
        copy._about = dict(self._about)
        if "computed" in self._about and "conditions" in changes and "data" not in changes:
            renamed = zip(self.conditions, copy.conditions)
            copy._about["computed"] = [n for old, n in renamed if old in self._about["computed"]]
        return copy

    def pick(
        self,
        *,
        conditions: Names | None = None,
        channels: Names | None = None,
        tmin: float | None = None,
        tmax: float | None = None,
        participants: Names | None = None,
        groups: Names | None = None,
        exclude: Names | None = None,
    ) -> ERPs:
        """Return part of the data.

        Parameters
        ----------
        conditions, channels, participants, groups : str or sequence of str, optional
            What to keep; all by default. The first three come back in the order given.
        tmin, tmax : float, optional
            The window in seconds, both ends included.
        exclude : str or sequence of str, optional
            Participants to leave out.
        """
        people = indices(participants, self.participants, "participant")
        left_out = excluded(exclude, self.participants)
        people = [person for person in people if self.participants[person] not in left_out]
        if groups is not None:
            keep = np.any([self.members(name) for name in as_labels(groups, "group")], axis=0)
            people = [person for person in people if keep[person]]
        if not people:
            raise ValueError("No participant is left. At least one participant is needed.")
        cells = indices(conditions, self.conditions, "condition")
        sites = indices(channels, self.channels, "channel")
        samples = slice(None) if tmin is None and tmax is None else window(self.times, tmin, tmax)
        averages = np.ix_(people, cells)
        part = self.replace(
            data=self.data[..., samples][np.ix_(people, cells, sites)],
            times=self.times[samples],
            channels=[self.channels[i] for i in sites],
            conditions=[self.conditions[i] for i in cells],
            participants=[self.participants[i] for i in people],
            groups=None if self.groups is None else [self.groups[i] for i in people],
            n_trials=None if self.n_trials is None else self.n_trials[averages],
            trial_sd=None if self.trial_sd is None else self.trial_sd[averages],
            covariates={name: values[people] for name, values in self.covariates.items()},
        )
        if left_out:
            notice = f"Left out participant {listing(left_out)}, as exclude= asks."
            part._about["notices"] = [*self._about.get("notices", []), notice]
        return part

    def to_frame(self) -> pd.DataFrame:
        """Return a long table with one row per amplitude, which `from_frame` reads back as µV."""
        import pandas as pd

        axes = self._axes()
        index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
        frame = index.to_frame(index=False).assign(amplitude=self.data.ravel())
        if np.isnan(self.times[0]):
            del frame["time"]
        if self.groups is not None:
            frame.insert(1, "group", np.repeat(self.groups, self.data[0].size))
        if self.n_trials is not None:
            frame["n_trials"] = np.repeat(self.n_trials.ravel(), self.data[0, 0].size)
        return safe_frame(frame)

    def to_mne(self) -> dict[str, list[mne.Evoked]]:
        """Return each participant's Evoked objects, in volts. Unknown trial counts become 1."""
        import mne

        if self.freqs is not None or len(self.times) < 2:
            raise ValueError("to_mne needs waveforms of two or more samples, with no frequencies.")
        kind = "eeg" if self.unit == "µV" else "csd"
        info = montage.info(self.channels, self.sfreq, self._cap, kind)
        counts = np.ones(self.data.shape[:2], int) if self.n_trials is None else self.n_trials

        def evoked(values: Array, name: str, count: int) -> mne.Evoked:
            made = mne.EvokedArray(values * 1e-6, info, comment=name, nave=count, verbose=False)
            return made.shift_time(self.times[0], relative=False)  # tmin= would snap to a sample

        return {
            person: [evoked(*cell) for cell in zip(averages, self.conditions, trials.tolist())]
            for person, averages, trials in zip(self.participants, self.data, counts)
        }

    def __repr__(self) -> str:
        sizes = " × ".join(f"{len(labels)} {name}" for name, labels in self._axes().items())
        times = "none (measurements)"
        if not np.isnan(self.times[0]):
            times = f"{span(self.times[0], self.times[-1])} at {self.sfreq:.5g} Hz"
        lines = [
            f"ERPs: {sizes}",
            summary_line("people", self.participants, 200),
            summary_line("conditions", self.conditions, 40),
            summary_line("channels", self.channels, 10),
            f"  times:      {times}",
        ]
        if self.unit != "µV":
            lines.append(f"  unit:       {self.unit} (current source density)")
        if self.n_trials is not None:
            means = ", ".join(f"{mean:.4g}" for mean in self.n_trials.mean(axis=0))
            lines.append(f"  trials:     {means} (mean for each condition)")
        if self.groups is not None:
            counts = ", ".join(f"{name} ({n})" for name, n in Counter(self.groups).items())
            lines.append(f"  groups:     {counts}")
        return "\n".join(lines)
