"""MNE's Evoked and Epochs objects."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._cap import in_metres
from .._checks import Array, listing
from ..erps import ERPs, Names
from . import align, study
from .align import Average, Conditions, Groups
from .computed import mark_computed
from .epochs import Epochs
from .notices import Log, blame, notice, remark
from .people import People

if TYPE_CHECKING:
    import mne

# combine_evoked writes "a - b", "-a + b" or "0.500 × a". Pooled epochs are "0.20 × a + 0.80 × b".
COMBINED = re.compile(r" - |^-\D.* \+ |\d\.\d{3} × ")


def from_mne(
    recordings: Any,
    *,
    conditions: Conditions = None,
    channels: Names | None = None,
    participants: Names | None = None,
    groups: Groups = None,
    factors: Names | None = None,
    exclude: Names | None = None,
    equalize: bool = False,
    positions: Any = None,
    covariates: Any = None,
) -> ERPs:
    """Make `ERPs` from MNE objects, with volts turned into µV and channels aligned by name.

    Trial counts come from ``nave``; if that is 1 throughout, MNE's default, they are unknown.
    Epochs also give `trial_sd`. Bad and non-EEG channels are left out, and pending projectors
    are applied to a copy, each with a warning.

    Parameters
    ----------
    recordings : list, generator, or dict keyed by participant
        One item for each participant: an Epochs, an Evoked, a list of Evoked, or a dict of either
        keyed by condition. A generator keeps only one participant's epochs in memory.
    conditions : list or dict, optional
        Names to keep, or ``{new name: name or position}``. For epochs, a name may be a tag such
        as ``"face"`` in ``"face/upright"``, and a list of names pools their trials.
    channels : sequence of str, optional
        The channels to keep, in this order.
    participants : sequence of str, optional
        One label per participant; by default the keys of `recordings`, or numbers from 1.
        Labels that are keys of `recordings` pick those participants.
    groups : sequence or dict, optional
        One label per participant, or ``{participant: group}``.
    factors : sequence of str, optional
        Names for the parts of condition names such as ``"face/upright"``.
    exclude : sequence of str, optional
        Participants to leave out.
    equalize : bool
        Average equally many epochs in every condition and participant, as in `read`. All of a
        generator's epochs are then in memory together.
    positions, covariates : optional
        As in `ERPs`. By default the positions are those of the recordings.
    """
    if equalize and isinstance(recordings, Iterator) and not hasattr(recordings, "events"):
        recordings = list(recordings)  # they are gone through twice
    with Log().open() as log:
        people = People(None, exclude)
        averages = study.gather(mne_source(recordings, conditions, participants, people), equalize)
        forget_default_counts(averages)
        labels = {"positions": positions, "covariates": covariates}
        return study.finish(averages, people, log, channels, groups, factors, **labels)


def mne_source(
    recordings: Any, conditions: Conditions, participants: Names | None, people: People
) -> study.Source:
    """Return a function that goes through the participants of `from_mne`."""
    import mne

    if isinstance(recordings, mne.Evoked | mne.BaseEpochs):
        recordings = [recordings]
    if isinstance(recordings, str) or not isinstance(recordings, Iterable):
        raise TypeError("from_mne takes Evoked or Epochs for each participant. For files use read.")
    labels = None if participants is None else [str(p) for p in align.as_list(participants)]
    keys: list[Any] | None = None
    given: Any = recordings
    if isinstance(recordings, Mapping):
        names = {str(key): key for key in recordings}
        labels = list(names) if labels is None else labels
        keys = [names[label] for label in (labels if names.keys() >= set(labels) else names)]
    people.wanted = None if participants is None else labels
    people.choose(labels or [])

    def source(step: study.Step) -> Iterator[list[Average]]:
        count = 0
        for recording in given if keys is None else map(given.__getitem__, keys):
            count += 1
            person = labels[count - 1] if labels and count <= len(labels) else str(count)
            fresh = []
            if people.seen[person] if person in people.seen else people.choose([person]):
                with blame(f"Participant {person!r}", f"participant {person!r}"):
                    fresh = list(map(step, mne_entries(recording, conditions)))
                    if len(fresh) > 1 and all(average.entry == person for average in fresh):
                        raise ValueError(
                            "This is a condition. Key the recordings by participant instead."
                        )
            del recording  # free these epochs before a generator loads the next
            for average in fresh:
                average.participant = person
            yield fresh
        if labels is not None and (len(labels) != count or len(set(labels)) != count):
            raise ValueError(f"participants needs {count} different labels, not {listing(labels)}.")

    return source


def trials_as_observations(epochs: mne.BaseEpochs, condition: str | None = None) -> ERPs:
    """Return one recording with each trial of `condition` (or every trial) as a participant."""
    (entry,) = _epochs(epochs).conditions(condition, None if condition else "all")
    averages = [
        replace(entry, data=trial, participant=str(number), n_trials=1)
        for number, trial in enumerate(entry.data, 1)
    ]
    return align.assemble(averages, None, None, None)


def forget_default_counts(averages: list[Average]) -> None:
    """Treat trial counts as unknown if they all have the value that MNE fills in."""
    if all(average.n_trials == 1 and average.variance is None for average in averages):
        for average in averages:
            average.n_trials = None


def mne_entries(
    recording: Any, conditions: Conditions, named: str | None = None
) -> Iterator[Average]:
    """Yield the conditions in one participant's Epochs, or list or dict of Evoked or Epochs."""
    import mne

    if isinstance(recording, mne.BaseEpochs):
        yield from _epochs(recording).conditions(conditions, named)
        return

    keyed = isinstance(recording, Mapping)
    items = list(recording.values()) if keyed else align.as_list(recording)
    if not items or not all(isinstance(item, mne.Evoked | mne.BaseEpochs) for item in items):
        kinds = listing({type(item).__name__ for item in items}) or "nothing"
        raise ValueError(f"Expected Epochs, or a list or dict of Evoked, but found {kinds}.")
    names = [str(name).strip() for name in (recording if keyed else map(_name, items))]
    averages = {i: _evoked(x) for i, x in enumerate(items) if getattr(x, "kind", "") == "average"}
    mark_computed(list(averages.values()))
    for name, i in align.select(conditions, names, named):
        if isinstance(items[i], mne.BaseEpochs):
            yield from _epochs(items[i]).conditions(None, name)
        elif i in averages:
            yield replace(averages[i], condition=name, entry=names[i])
        else:
            notice(f"Left out the entry {name!r}, which holds a {items[i].kind}, not an average.")


def _evoked(evoked: mne.Evoked) -> Average:
    if _pending(evoked):
        evoked = evoked.copy().apply_proj(verbose="error")
    average = _describe(evoked, evoked.data * 1e6)
    average.n_trials = max(round(evoked.nave), 1)  # a weighted combination has a fractional nave
    average.computed = bool(COMBINED.search(evoked.comment or ""))
    return average


def _epochs(epochs: mne.BaseEpochs) -> Epochs:
    pending = _pending(epochs)

    def load(trials: Array) -> Array:
        part = epochs[trials]  # a copy
        if pending:
            part.drop_bad(verbose="error")
            part = part.load_data().apply_proj(verbose="error") if len(part) else part
        return part.get_data(copy=False, verbose="error") * 1e6

    return Epochs(_describe(epochs, np.empty(0)), load, epochs.events[:, 2], dict(epochs.event_id))


def _pending(source: Any) -> bool:
    """Say whether there are projectors to apply. MNE's own readers apply them too."""
    if names := [proj["desc"] for proj in source.info["projs"] if not proj["active"]]:
        remark("Applied projectors that were stored but not yet applied", listing(names, 3))
    return bool(names)


def _name(item: Any) -> str:
    name = "+".join(item.event_id) if hasattr(item, "event_id") else item.comment
    if getattr(item, "kind", "average") != "average":
        return f"{name} ({item.kind})"
    return name or "ERP"


def _describe(source: Any, data: Array) -> Average:
    names, kinds = source.ch_names, source.get_channel_types()
    xyz = np.array([channel["loc"][:3] for channel in source.info["chs"]])
    xyz[~np.isin(kinds, ["eeg", "csd", "eog"])] = np.nan
    return Average(
        data,
        np.array(source.times),
        tuple(names),
        not_eeg=[name for name, kind in zip(names, kinds) if kind not in ("eeg", "csd")],
        csd=[name for name, kind in zip(names, kinds) if kind == "csd"],
        bads=list(source.info["bads"]),
        positions=in_metres(xyz),
    )
