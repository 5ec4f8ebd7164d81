"""Find a study's files by a pattern, and read each with the reader for its format."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .._checks import listing
from ..erps import ERPs, Names
from . import align, frames, patterns, study
from .align import Average, Conditions, Groups
from .formats import format_of
from .formats.base import Request
from .mne_objects import forget_default_counts
from .notices import Log, blame, notice, used
from .patterns import Found
from .people import People
from .sizes import check_bytes
from .units import Options

MAX_BYTES = 4 * 2**30


def read(
    pattern: str | os.PathLike[str],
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
    columns: Mapping[str, Any] | None = None,
    unit: str | None = None,
    time_unit: str | None = None,
    sfreq: float | None = None,
    tmin: float | None = None,
    encoding: str | None = None,
) -> ERPs:
    """Read a study from the files of MNE, EEGLAB, ERPLAB and other programs, or from tables.

    Channels are aligned by name. Bad and non-scalp channels are left out, with a warning; anything
    missing or ambiguous is an error. The limits are 500 million amplitudes, and 4 GB in one file.

    Parameters
    ----------
    pattern : str or path
        One file, or a path with ``{participant}`` and perhaps ``{condition}``, ``{group}`` or
        ``*`` in it, such as ``"data/{participant}_{condition}.txt"``. The ending gives the
        format, and any unknown one is read as text. The page on file formats lists them.
    conditions : list or dict, optional
        Names to keep, or ``{new name: name or position}``, as in ``{"target": 0, "standard": 1}``.
        For epochs, a list of event names pools their trials.
    channels, participants : sequence of str, optional
        Those to keep, in this order.
    groups : sequence or dict, optional
        One label per participant, or ``{participant: group}``.
    factors : sequence of str, optional
        Names for the parts of condition names such as ``"face/upright"``.
    exclude : sequence of str, optional
        Participants to leave out. Their data are not checked.
    equalize : bool
        Average equally many epochs in every condition and participant: as many as the smallest
        cell has, at even steps through the session. Measures that grow with noise, such as power,
        need this. Each file is read twice.
    positions, covariates : optional
        As in `ERPs`. By default the positions are those in the files.
    columns : dict, optional
        Tables only: your names for the columns of a table, as in `from_frame`.
    unit : {"uV", "mV", "V", "nV"}, optional
        Unit of the amplitudes, if the file gives none and it is not µV.
    time_unit : {"s", "ms"}, optional
        Tables only: unit of the times, if neither the heading nor the values settle it.
    sfreq, tmin : float, optional
        Sampling rate in Hz and time of the first sample in seconds, if the file lacks them.
    encoding : str, optional
        Tables only: the code page, such as ``"cp1251"``, if it is not Unicode or Western European.
    """
    if not isinstance(pattern, str | os.PathLike):
        raise TypeError("read takes one path, or a pattern like 'data/{participant}-ave.fif'.")
    options = Options(columns, unit, time_unit, sfreq, tmin, encoding)
    with Log().open() as log:
        people = People(participants, exclude)
        source = file_source(pattern, conditions, channels, people, options)
        averages = study.gather(source, equalize)
        if all(".fif" in Path(average.file).name.lower() for average in averages):
            forget_default_counts(averages)
        factors = factors or frames.factor_columns(columns)
        labels = {"positions": positions, "covariates": covariates}
        erps = study.finish(averages, people, log, channels, groups, factors, **labels)
    beside = [x for x in labels.values() if isinstance(x, str | os.PathLike) and Path(x).is_file()]
    erps._about["files"] += map(str, beside)
    return erps


def file_source(
    pattern: str | os.PathLike[str],
    conditions: Conditions,
    channels: Names | None,
    people: People,
    options: Options,
) -> study.Source:
    """Find the files, and return a function that reads them, a participant's at a time."""
    found = patterns.find_files(Path(pattern).expanduser(), conditions)
    in_name = next(iter(found.values())).keys()
    found = _chosen(_without_companions(found), people)
    renamed: dict[str, str] = {}
    if "condition" in in_name:
        found, renamed = patterns.complete(found, conditions, str(pattern))
    for path in found:
        with blame(str(path)):
            check_bytes([path, *_companions(path)], MAX_BYTES)
    names = None if channels is None else [str(name) for name in align.as_list(channels)]

    def read_file(path: Path, step: study.Step) -> list[Average]:
        labels = found[path]
        person, named = labels.get("participant"), labels.get("condition")
        inside = None if person else people
        request = Request(None if named else conditions, named, options, names, inside, MAX_BYTES)
        label = " ".join(labels.values()) or path.name
        with blame(f"{path}" + f" (participant {person!r})" * bool(person), repr(label)):
            fresh = list(map(step, format_of(path).read(used(path), request)))
            if person and len({average.participant for average in fresh}) > 1:
                raise ValueError("The file holds several participants. Write * for {participant}.")
            if named and len({average.condition for average in fresh}) > 1:
                raise ValueError("The file holds several conditions. Write * for {condition}.")
            if path == next(iter(found)):
                size = sum(len(average.channels) * len(average.times) for average in fresh)
                align.check_size(len(found) * size)
        if not person and not all(one.participant for one in fresh):
            person = _stem(path)
            fresh = fresh if people.choose([person]) else []
        elif not person and all(one.participant != _stem(path) for one in fresh):
            people.forget(_stem(path))
        for average in fresh:
            average.file, average.group = str(path), labels.get("group", average.group)
            average.participant = person or average.participant
            if named:
                average.condition, average.entry = renamed[named], ""
        return fresh

    def source(step: study.Step) -> Iterator[list[Average]]:
        for _, paths in itertools.groupby(found, lambda p: found[p].get("participant", p)):
            yield [average for path in paths for average in read_file(path, step)]

    return source


def _chosen(found: Found, people: People) -> Found:
    """Drop the files of those who are left out, so that they are never opened."""
    if "participant" in next(iter(found.values())):
        people.choose(labels["participant"] for labels in found.values())
        return {
            p: at for who in people.order() for p, at in found.items() if at["participant"] == who
        }
    # A file's name is its participant's label, unless it turns out to hold labels of its own.
    stems = [_stem(path) for path in found]
    by_name = people.wanted is not None and set(people.wanted) <= set(stems)
    trial = People(people.wanted if by_name or people.wanted is None else stems, people.exclude)
    kept = trial.choose(stems)
    people.seen |= {stem: stem in kept for stem in stems}
    return {path: labels for path, labels in found.items() if _stem(path) in kept}


def _companions(path: Path) -> list[Path]:
    """Return the other files that reading this one will open, as far as a quick look shows."""
    return getattr(format_of(path), "companions", lambda _: [])(path)


def _without_companions(found: Found) -> Found:
    """Drop the files that belong to another one, such as the later parts of a split FIF file."""
    parts = {part for path in found if len(found) > 1 for part in _companions(path)}
    if extra := [path.name for path in found if path in parts]:
        notice(f"Read {listing(extra, 5)} as parts of other files, and not as participants.")
    return {path: labels for path, labels in found.items() if path not in parts} or found


def _stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem
