"""Single trials from any format: their names, which of them a condition picks, their average."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._checks import Array, listing
from . import align
from .align import Average, Conditions
from .notices import notice, remark


@dataclass
class Epochs:
    """One recording's trials."""

    template: Average  # the times and channels
    load: Callable[[Array], Array]  # positions → trial × channel × time, in µV
    codes: Array  # of each trial's event
    events: dict[str, int]
    marked: Array | None = None  # true for artefacts

    @classmethod
    def named(cls, template: Average, names: Sequence[str], marked: Array | None = None) -> Epochs:
        """Return the trials in `template.data`, given each one's name."""
        # Sorted, so that a position does not depend on which trial came first.
        entries, codes = np.unique(list(names), return_inverse=True)
        events = {str(name): code for code, name in enumerate(entries)}
        return cls(template, template.data.__getitem__, codes, events, marked)

    def conditions(self, conditions: Conditions, named: str | None = None) -> Iterator[Average]:
        """Yield the trials of each condition. `named` makes one condition of them all."""
        if named:
            picks = {named: np.ones(len(self.codes), bool)}
        elif conditions is None:
            picks = {name.strip(): self.codes == code for name, code in self.events.items()}
        else:
            picks = {name: self.pick(name, at) for name, at in self._requests(conditions).items()}
        uses = np.sum(list(picks.values()), axis=0)
        if uses.max(initial=0) > 1:
            notice("Some trials count towards more than one condition, so these share their noise.")
        marked = np.zeros(len(self.codes), bool) if self.marked is None else self.marked
        if count := int((marked & (uses > 0)).sum()):
            remark("Left out epochs that are marked as artefacts", f"{count} of {(uses > 0).sum()}")
        for name, chosen in picks.items():
            kept = np.flatnonzero(chosen & ~marked)
            trials = self.load(kept) if kept.size else kept
            if not len(trials):
                cause = ": all are marked as artefacts" if chosen.any() and not kept.size else ""
                raise ValueError(
                    f"No trials are left in condition {name!r}{cause}. Leave out the condition "
                    "with conditions=, or the participant with exclude=."
                )
            sources = [] if named or conditions is None else align.requests(conditions)[name]
            positions = [at for at in align.as_list(sources) if isinstance(at, numbers.Integral)]
            entry = "+".join(sorted(list(self.events)[at] for at in positions))
            yield replace(self.template, data=trials, condition=name, entry=entry)

    def _requests(self, conditions: Conditions) -> dict[str, Any]:
        asked, codes = align.requests(conditions), list(self.events.values())
        sources = [source for several in asked.values() for source in align.as_list(several)]
        numbered = [int(source) for source in sources if isinstance(source, numbers.Integral)]
        if set(numbered) <= set(codes) and any(codes.index(n) != n for n in numbered):
            raise ValueError(
                f"The numbers in conditions= could be positions or event codes. Give the events' "
                f"names instead, in quotes: {listing(self.events)}."
            )
        return asked

    def pick(self, name: str, sources: Any) -> Array:
        """Return a mask of the trials that names pick, as they do in MNE, or that positions do."""
        entries = [" ".join(entry.split()) for entry in self.events]
        tags = [_tags(entry) for entry in entries]

        def tagged(text: str) -> list[int]:
            return [i for i, own in enumerate(tags) if set(text.split("/")) <= own]

        picked = []
        for source in align.as_list(sources):
            if isinstance(source, numbers.Integral):
                picked.append(align.locate(name, source, entries))
            else:
                text = " ".join(str(source).split())
                picked += tagged(text) or tagged(entries[align.locate(name, text, entries)])
        return np.isin(self.codes, np.array(list(self.events.values()))[picked])


def _tags(entry: str) -> set[str]:
    """Return the parts of "face/upright", and the bins B1 and B3 of ERPLAB's "B1,3(11)"."""
    labels = re.findall(r"(?:^|/)B(\d+(?:,\d+)*)\(", entry)
    return {*entry.split("/"), *(f"B{n}" for label in labels for n in label.split(","))}


def event_name(code: object) -> str:
    """Spell the event 11.0 as "11", with every digit of a long code."""
    if isinstance(code, float | np.floating) and float(code).is_integer():
        return str(int(code))
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(str(code).split()))


def name_trials(events: Sequence[Sequence[tuple[str, float]]], step: float) -> list[str]:
    """Name each trial by its event at time zero, given every event's name and time."""
    names, guesses = [], []
    for trial in events:
        nearest = min((abs(time) for _, time in trial), default=np.inf)
        locking = {name: time for name, time in trial if abs(time) == nearest}
        names.append("/".join(locking) or ("no event" if any(events) else "ERP"))
        if nearest > step and locking:
            guesses.append(f"{names[-1]!r} at {1000 * min(locking.values()):.4g} ms")
    if guesses:
        remark(
            "Epochs with no event at time zero were named after the nearest one, which is a "
            "guess. Check what they are time-locked to",
            f"{len(guesses)} of {len(names)}, such as {guesses[0]}",
        )
    return names


def average_trials(entry: Average, keep: int | None) -> Average:
    """Average single trials, or `keep` of them at even steps. An average is returned as it is."""
    trials = entry.data
    if trials.ndim < 3:
        return entry
    if keep is not None:
        trials = trials[(2 * np.arange(keep) + 1) * len(trials) // (2 * keep)]
    mean = trials.mean(axis=0, dtype=float)
    squares = sum(((trial - mean) ** 2).mean(axis=1) for trial in trials)
    variance = np.asarray(squares) / (len(trials) - 1 or np.nan)
    return replace(entry, data=mean, n_trials=len(trials), variance=variance)
