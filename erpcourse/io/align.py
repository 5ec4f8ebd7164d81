"""Line up the averages that any reader finds, by participant, condition, channel and time."""

from __future__ import annotations

import itertools
import numbers
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._axes import as_list
from .._checks import Array, find, listing
from ..erps import ERPs, Names
from .channels import Channels
from .notices import notice

Conditions: TypeAlias = Mapping[str, Any] | Names | None
Groups: TypeAlias = Mapping[Any, Any] | Names | None

MAX_VALUES = 500_000_000


@dataclass
class Average:
    """One participant's waveforms in one condition: channel × time, in µV and seconds.

    Until `epochs.average_trials` has seen it, `data` may be trial × channel × time.
    """

    data: Array
    times: Array
    channels: Sequence[str]
    condition: str = "ERP"
    participant: str = ""
    group: str | None = None
    file: str = ""
    entry: str = ""  # what the source called the condition
    n_trials: float | None = None
    variance: Array | None = None  # of single trials, for each channel
    not_eeg: Sequence[str] = ()
    bads: Sequence[str] = ()
    csd: Sequence[str] = ()  # the channels that hold current source density
    positions: Array | None = None  # channel × 3, in metres
    computed: bool = False  # from other entries, as a difference wave is
    sources: frozenset[int] = frozenset()  # their positions in the file, where known
    recounted: bool = False  # n_trials is an effective count, and not the file's

    def __str__(self) -> str:
        file = f" ({self.file})" if self.file else ""
        return f"participant {self.participant!r}, condition {self.condition!r}{file}"


def check_size(n_values: int) -> None:
    """Refuse a study that would not fit in memory."""
    if n_values > MAX_VALUES:
        raise ValueError(
            f"The data come to about {n_values:,} amplitudes, over the size limit of "
            f"{MAX_VALUES:,}. Downsample or crop them, or read fewer participants or conditions."
        )


def requests(conditions: Conditions) -> dict[str, Any]:
    """Return the `conditions` argument as {new name: name or position in the source}."""
    if isinstance(conditions, Mapping):
        return {str(name): source for name, source in conditions.items()}
    return {str(name).strip(): str(name) for name in as_list(conditions)}


def locate(name: str, source: Any, entries: Sequence[str]) -> int:
    """Return the position of the entry that `source` asks for, by name or by position."""
    if not isinstance(source, numbers.Integral):
        position = find(source, entries, "condition")
        if entries.count(entries[position]) > 1:
            raise ValueError(f"Several entries are called {source!r}. Pick them by position.")
        return position
    position = int(source)
    if not 0 <= position < len(entries):
        raise ValueError(
            f"There is no entry at position {position} for condition {name!r}. Counting from 0, "
            f"the entries are {listing(entries)}. A name or an event code goes in quotes."
        )
    if rivals := {name, str(position)}.intersection(entries) - {entries[position]}:
        rival = min(rivals)
        raise ValueError(
            f"Position {position} holds {entries[position]!r}, but another entry is called "
            f"{rival!r}. Give the entry's name in quotes: conditions={{{name!r}: {rival!r}}}."
        )
    return position


def select(
    conditions: Conditions, entries: Sequence[str], named: str | None = None
) -> list[tuple[str, int]]:
    """Return the name and position of each entry to keep. `named` is from the file's name."""
    if named:
        return [(named, locate(named, named, entries) if len(entries) > 1 else 0)]
    if conditions is None:
        return [(entry, position) for position, entry in enumerate(entries)]
    chosen = [(name, locate(name, at, entries)) for name, at in requests(conditions).items()]
    if len({position for _, position in chosen}) < len(chosen):
        raise ValueError(f"conditions= picks the same entry twice: {conditions!r}.")
    return chosen


def assemble(
    averages: list[Average],
    channels: Names | None,
    groups: Groups,
    factors: Names | None,
    positions: Any = None,
    covariates: Any = None,
) -> ERPs:
    """Check that `averages` make one study and stack them, releasing their data on the way."""
    people = grid(averages)
    first = next(iter(people.values()))
    cells = [average for row in people.values() for average in row]
    times, kept = common_times(cells), Channels(cells, channels, positions)

    shape = (len(people), len(first))
    check_size(len(cells) * len(kept.names) * len(times))
    data, spread = np.empty((len(cells), len(kept.names), len(times))), []
    for i, cell in enumerate(cells):
        rows = kept.rows(cell)
        data[i], cell.data = cell.data[rows], np.empty(0)
        check_finite(data[i], cell, kept.names, times)
        spread.append(np.nan if cell.variance is None else np.sqrt(cell.variance[rows].mean()))

    erps = ERPs(
        data.reshape(*shape, *data.shape[1:]),
        times=times,
        channels=kept.names,
        conditions=[cell.condition for cell in first],
        participants=people,
        groups=_groups(people, groups),
        factors=factors,
        n_trials=np.reshape(counts, shape) if (counts := _counts(cells)) else None,
        trial_sd=np.reshape(spread, shape) if np.isfinite(spread).all() else None,
        positions=kept.cap,
        covariates=covariates,
    )
    _check_shared_sources(people)
    computed = list(dict.fromkeys(cell.condition for cell in cells if cell.computed))
    erps._about |= {"unit": kept.unit, "computed": computed}
    return erps


def check_finite(data: Array, cell: Average, channels: Sequence[str], times: Array) -> None:
    """Refuse a gap in channel × time."""
    for row, sample in np.argwhere(~np.isfinite(data))[:1]:
        when = f" at {times[sample]:g} s" * bool(np.isfinite(times[sample]))
        raise ValueError(
            f"A value is missing (NaN) or infinite for {cell}, channel {channels[row]!r}{when}. "
            "Repair it, or leave out the channel with channels= or the participant with exclude=."
        )


def _check_shared_sources(people: dict[str, list[Average]]) -> None:
    """Warn of A − C beside B − C, whose noise is correlated whatever their counts."""
    for row in people.values():
        for a, b in itertools.combinations([cell for cell in row if cell.sources], 2):
            if a.sources & b.sources:
                notice(
                    f"{a.condition!r} and {b.condition!r} were computed from some of the same "
                    "averages, so they share noise. Do not pool them to choose a window."
                )
                return


def _counts(cells: list[Average]) -> list[Any]:
    """Return every average's number of trials, or none at all."""
    uncounted = [cell for cell in cells if cell.n_trials is None]
    if computed := [cell for cell in uncounted if cell.computed]:
        notice(
            f"Kept no trial counts, because {computed[0].condition!r} was computed from other "
            "entries and has no count of its own. Read plain averages alone to keep theirs."
        )
    elif 0 < len(uncounted) < len(cells):
        notice(f"Kept no trial counts, because there is none for {uncounted[0]}.")
    elif not uncounted and (names := {cell.condition: 0 for cell in cells if cell.recounted}):
        notice(
            f"Gave effective trial counts to entries computed from others: {listing(names)}. A "
            "difference of two averages of 40 trials is as noisy as one of 20."
        )
    return [] if uncounted else [cell.n_trials for cell in cells]


def grid(averages: list[Average]) -> dict[str, list[Average]]:
    """Return each participant's averages, with the conditions in one order."""
    exact = {(average.participant, average.condition) for average in averages}
    case_matters = len({(person, name.casefold()) for person, name in exact}) < len(exact)
    people: dict[str, dict[str, Average]] = {}
    names: dict[str, str] = {}
    uses: dict[str, Average] = {}
    for average in averages:
        key = average.condition if case_matters else average.condition.casefold()
        average.condition = names.setdefault(key, average.condition)
        row = people.setdefault(average.participant, {})
        if (twin := row.setdefault(average.condition, average)) is not average:
            if twin.group != average.group:
                raise ValueError(
                    f"The label of {average} is also used in group {twin.group!r}. Give different "
                    "people different labels; if they are the same people, these are conditions."
                )
            raise ValueError(
                f"There are two averages for {average}{f', one in {twin.file}' * bool(twin.file)}. "
                "Give each its own name, or pick entries by position: conditions={'a': 0, 'b': 1}."
            )
        other = uses.setdefault(average.entry, average)
        swapped = other.participant != average.participant and other.condition != average.condition
        if average.entry and swapped:
            raise ValueError(
                f"The entry {average.entry!r} would become {average}, but {other}. The entries "
                "are in different orders: pick them by name in conditions=."
            )
    for person, row in people.items():
        if absent := [name for name in names.values() if name not in row]:
            files = ", ".join(list({cell.file: 0 for cell in row.values() if cell.file})[:2])
            renamed = len({len(other) for other in people.values()}) == 1
            by_position = (
                " If only the names differ, and everyone has the same order, pick by position: "
                "conditions={'target': 0, 'standard': 1}."
            )
            raise ValueError(
                f"Condition {listing(absent, 2)} is missing for participant {person!r}, who has "
                f"{listing(row, 8)}{f' in {files}' * bool(files)}. Use conditions= to keep those "
                f"that everyone has, or exclude= to leave someone out.{by_position * renamed}"
            )
    return {person: [row[name] for name in names.values()] for person, row in people.items()}


def common_times(cells: list[Average]) -> Array:
    """Return the time axis that most averages have, and blame one that differs."""

    def describe(times: Array) -> str:
        rate = (len(times) - 1) / (np.ptp(times) or 1)
        return f"{len(times)} samples at {rate:.5g} Hz from {times[0]:.4g} to {times[-1]:.4g} s"

    if all(np.isnan(cell.times[0]) for cell in cells):  # measurements have no times
        return cells[0].times
    kinds = [describe(cell.times) for cell in cells]
    usual = cells[kinds.index(statistics.mode(kinds))]
    times = usual.times
    step = np.ptp(times) / (len(times) - 1) if len(times) > 1 else 1e-3
    for cell in cells:
        if len(cell.times) != len(times) or not np.abs(cell.times - times).max() <= step / 4:
            same_rate = len(cell.times) < 2 or abs(np.diff(cell.times).mean() / step - 1) < 0.005
            cause = "epoch differs (is a file truncated?)" if same_rate else "sampling rate differs"
            raise ValueError(
                f"The {cause}: {cell} has {describe(cell.times)}, but {usual} has "
                f"{describe(times)}. Crop or resample them to match."
            )
    # Text rounds times, and FIF keeps them in single precision: restore the exact samples.
    rate = max(round(1 / step), 1) if step else 1
    exact = (round(times[0] * rate) + np.arange(len(times))) / rate
    return exact if np.abs(exact - times).max() < step / 500 else times


def _groups(people: dict[str, list[Average]], groups: Groups) -> Any:
    if isinstance(groups, pd.Series) and not groups.index.equals(pd.RangeIndex(len(groups))):
        groups = groups.to_dict()
    if groups is not None:
        return groups
    for person, row in people.items():
        if len(found := {cell.group for cell in row}) > 1:
            raise ValueError(f"Participant {person!r} is in several groups: {listing(found)}.")
    labels = [row[0].group for row in people.values()]
    return labels if any(labels) else None
