"""Single trials, one participant at a time, for the measures that need them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Array
from ..erps import Names
from . import align
from .align import Average, Conditions
from .channels import Channels
from .files import file_source
from .mne_objects import mne_source
from .notices import Log
from .people import People
from .units import Options


@dataclass(frozen=True)
class Trials:
    """One participant's trials: for each condition, trial × channel × time."""

    participant: str
    trials: dict[str, Array]
    channels: tuple[str, ...]
    times: Array
    unit: str


def single_trials(
    source: Any,
    *,
    conditions: Conditions = None,
    channels: Names | None = None,
    participants: Names | None = None,
    exclude: Names | None = None,
) -> Iterator[Trials]:
    """Yield the trials that `read` or `from_mne` would average, given the same arguments."""
    log = Log()
    with log.open():
        if isinstance(source, str | os.PathLike):
            people = People(participants, exclude)
            batches = file_source(source, conditions, channels, people, Options())(_unaveraged)
        else:
            people = People(None, exclude)
            batches = mne_source(source, conditions, participants, people)(_unaveraged)
    while True:
        with log.open():  # not across the yield, where the caller may be reading something else
            if (batch := next(batches, None)) is None:
                log.flush()
                people.order()
                return
            found = [_trials(row, channels) for row in align.grid(batch).values()]
            batch.clear()
        while found:
            yield found.pop(0)


def _unaveraged(entry: Average) -> Average:
    if entry.data.ndim < 3:
        raise ValueError("Single trials are needed, but these data are averages. Give the epochs.")
    return entry


def _trials(cells: list[Average], wanted: Names | None) -> Trials:
    times, channels, trials = align.common_times(cells), Channels(cells, wanted), {}
    for cell in cells:
        trials[cell.condition] = np.asarray(cell.data[:, channels.rows(cell)], float)
        cell.data = np.empty(0)
        align.check_finite(trials[cell.condition].sum(axis=0), cell, channels.names, times)
    return Trials(cells[0].participant, trials, channels.names, times, channels.unit)
