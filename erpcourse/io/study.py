"""The steps that every reader ends with: average the trials, stack, and keep the record."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from ..erps import ERPs, Names
from . import align
from .align import Average, Groups
from .epochs import average_trials
from .notices import Log, notice
from .people import People, check_distinct

Step: TypeAlias = Callable[[Average], Average]
# Yields a list for each participant or file, after passing every entry through the step.
Source: TypeAlias = Callable[[Step], Iterator[list[Average]]]


def gather(source: Source, equalize: bool) -> list[Average]:
    """Return all the averages. To equalise them, a first pass counts the trials."""
    keep = _fewest_trials(source) if equalize else None
    averages: list[Average] = []
    for batch in source(lambda entry: average_trials(entry, keep)):
        averages += batch
        align.check_size(len(averages) * averages[0].data.size if averages else 0)
    return averages


def _fewest_trials(source: Source) -> int | None:
    def count(entry: Average) -> Average:
        if entry.data.ndim < 3:
            raise ValueError(
                "equalize=True needs single trials, but these data are already averages. Read "
                "the epochs that they were made from, or leave equalize out."
            )
        return average_trials(entry, None)

    counts = {str(one): int(one.n_trials or 0) for batch in source(count) for one in batch}
    if not counts:
        return None
    who = min(counts, key=counts.__getitem__)
    notice(
        f"Equalised the trials: kept {counts[who]} in every average, spread evenly over the "
        f"session, of up to {max(counts.values())} ({counts[who] * len(counts)} of "
        f"{sum(counts.values())} in all). The fewest are those of {who}."
    )
    return counts[who]


def finish(
    averages: list[Average],
    people: People,
    log: Log,
    channels: Names | None,
    groups: Groups,
    factors: Names | None,
    **labels: Any,
) -> ERPs:
    """Return the `ERPs`, with what reading noticed. `labels` are positions and covariates."""
    log.flush()
    rank = {person: i for i, person in enumerate(people.order())}
    averages.sort(key=lambda average: rank[average.participant])
    erps = align.assemble(averages, channels, people.grouped(groups), factors, **labels)
    check_distinct(erps)
    erps._about |= {"notices": log.notices, "files": list(log.files)}
    return erps
