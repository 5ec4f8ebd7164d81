"""Who is read, and who only looks like a participant."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from .._checks import find, listing
from ..erps import ERPs, Names
from .align import Groups, as_list
from .notices import notice

GRAND_AVERAGE = re.compile(r"average$|(.*[\W_])?(sub-average|grand[\W_]?(av|mean))", re.IGNORECASE)


class People:
    """The `participants` and `exclude` arguments, applied to the labels as they turn up."""

    def __init__(self, wanted: Names | None = None, exclude: Names | None = None) -> None:
        self.wanted = None if wanted is None else [str(name) for name in as_list(wanted)]
        self.exclude = [] if exclude is None else [str(name) for name in as_list(exclude)]
        self.seen: dict[str, bool] = {}  # each label, and whether it is kept

    def choose(self, labels: Iterable[str]) -> list[str]:
        """Return those of `labels` to read."""
        labels = list(dict.fromkeys(labels))
        grand = {label for label in labels if GRAND_AVERAGE.match(label)}
        out = _among(self.exclude, labels)
        if self.wanted is not None:
            out |= set(labels) - _among(self.wanted, labels)
        elif len(grand) < len(labels) and (grand := grand - out):
            notice(f"Left out {listing(sorted(grand))}: a grand average is not a participant.")
            out |= grand
        self.seen |= {label: label not in out for label in labels}
        return [label for label in labels if label not in out]

    def forget(self, label: str) -> None:
        """Take back a label, if it was kept: a file's name that turned out not to be a person."""
        if self.seen.get(label):
            del self.seen[label]

    def order(self) -> list[str]:
        """Return everyone who is kept, once all are seen. A name that fitted nobody is an error."""
        labels = list(self.seen)
        if out := [labels[find(name, labels, "participant")] for name in self.exclude]:
            notice(f"Left out participant {listing(out)}, as exclude= asks.", aloud=False)
        if self.wanted is not None:
            labels = [labels[find(name, labels, "participant")] for name in self.wanted]
        if not (kept := [label for label in labels if self.seen[label]]):
            raise ValueError("There is nothing to read: at least one participant is needed.")
        return kept

    def grouped(self, groups: Groups) -> Groups:
        """Let a list of groups have entries for those who are left out, too."""
        if groups is None or isinstance(groups, Mapping) or hasattr(groups, "iloc"):
            return groups
        groups, everyone = as_list(groups), self.wanted or list(self.seen)
        if len(groups) != len(everyone):
            return groups
        kept = [label for label, keep in self.seen.items() if keep]
        return [group for name, group in zip(everyone, groups) if _among([name], kept)]


def _among(names: Sequence[str], labels: Sequence[str]) -> set[str]:
    loose = {name.strip().casefold() for name in names if name not in labels}
    return {label for label in labels if label in names or label.casefold() in loose}


def check_distinct(erps: ERPs) -> None:
    """Warn of a participant who is a copy of another, or the mean of the rest."""
    people, (n, cells) = erps.participants, erps.data.shape[:2]
    data = erps.data.reshape(n, cells, -1)
    if data.shape[2] < 4:  # so few values can agree by chance
        data = data.reshape(n, 1, -1)
    if data.shape[2] < 4:
        return
    sample = data[..., np.linspace(0, data.shape[2] - 1, min(data.shape[2], 499)).astype(int)]
    first: dict[bytes, tuple[int, int]] = {}
    twins: dict[str, None] = {}
    for i, j in np.ndindex(sample.shape[:2]):
        at = first.setdefault(sample[i, j].tobytes(), (i, j))
        if at[0] != i and np.ptp(data[at]) and np.array_equal(data[at], data[i, j]):
            twins[f"{people[at[0]]!r} and {people[i]!r}"] = None
    if twins:
        notice(
            f"Participants {'; '.join(list(twins)[:5])}{'; …' * (len(twins) > 5)} hold the same "
            "data, in at least one condition. A copy makes p values too small: look for a file "
            "saved twice, or leave it out with exclude=."
        )
    if n < 3:
        return
    counts = [] if erps.n_trials is None else [erps.n_trials[:, : data.shape[1], None]]
    for weights in [np.ones((n, 1, 1)), *counts]:
        weighted = sample * weights
        rest = (weighted.sum(axis=0) - weighted) / (weights.sum(axis=0) - weights)
        apart = np.sqrt(((sample - rest) ** 2).mean(axis=(1, 2)))
        if apart.min() < np.median(apart) / 50 and np.median(apart) > 1e-9 * np.abs(sample).max():
            notice(
                f"Participant {people[apart.argmin()]!r} is the mean of the others. A grand "
                "average makes p values too small: leave it out with exclude=."
            )
            return
