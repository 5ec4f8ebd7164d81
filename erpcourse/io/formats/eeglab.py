"""EEGLAB's datasets, epoched or averaged, with the data inside or in an .fdt file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..._checks import Array
from ..align import Average
from ..channels import NOT_SCALP
from ..epochs import Epochs, event_name, name_trials
from ..notices import remark
from . import matlab
from .base import CONTINUOUS, Request, opening, siblings
from .matlab import column, items, number

SUFFIXES = (".set",)
KIND = "an EEGLAB dataset"
Events = list[list[tuple[str, float]]]


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield the conditions in a dataset, without the epochs that are marked as artefacts."""
    request.in_microvolts()
    content = matlab.load(path, KIND)
    eeg = content.get("EEG", content)
    if not isinstance(eeg, dict) or not eeg.keys() & {"nbchan", "setname", "data"}:
        raise matlab.wrong_kind(content, KIND)
    with opening(KIND):
        shape = int(eeg["nbchan"]), int(eeg["pnts"]), int(eeg["trials"])
        rate, start, stored = float(eeg["srate"]), float(eeg["xmin"]), eeg["data"]
        names, kinds, positions = matlab.channels(eeg, shape[0])
        events = _events(eeg, shape[2]) if shape[2] > 1 else []
    times = request.times(shape[1], rate, start)
    if shape[2] == 1 and _is_continuous(eeg, times):
        raise ValueError(CONTINUOUS)
    data = _external(path, stored, shape, request) if isinstance(stored, str) else stored
    with opening(KIND):
        trials = np.reshape(data, shape, order="F").transpose(2, 0, 1)
    not_eeg = [name for name, kind in zip(names, kinds) if NOT_SCALP.search(kind)]
    entry = Average(trials, times, names, not_eeg=not_eeg, positions=positions)
    if shape[2] == 1:
        entry.data, entry.condition = trials[0], matlab.words(eeg.get("condition")) or "ERP"
        yield from request.select([entry])
        return
    labels = [""] * shape[2] if request.named else name_trials(events, 1 / rate)
    epochs = Epochs.named(entry, labels, _marked(eeg, events))
    yield from epochs.conditions(request.conditions, request.named)


def companions(path: Path) -> list[Path]:
    """Return the file of data, if there is one."""
    return siblings(path, ".fdt")


def _is_continuous(eeg: dict[str, Any], times: Array) -> bool:
    """EEGLAB stores an average as it does a recording: tell them apart by length and events."""
    busy = len(column(eeg.get("event"), "latency")) > 1 and not column(eeg.get("epoch"), "event")
    return bool(np.ptp(times) > 30 or (times[0] >= 0 and (busy or np.ptp(times) > 5)))


def _external(path: Path, name: str, shape: tuple[int, int, int], request: Request) -> Array:
    if name.lower().endswith(".dat"):
        raise ValueError("Its data are in EEGLAB's old .dat format. Load and save it in EEGLAB.")
    file = request.beside(path, name, f"{path.stem}.fdt")
    if (own := companions(path)) and not own[0].samefile(file):
        remark(
            "Read the .fdt file that the dataset names, and not the one of its own name", file.name
        )
    if (size := file.stat().st_size) != (needed := 4 * shape[0] * shape[1] * shape[2]):
        raise ValueError(
            f"{file.name} has {size:,} bytes where {needed:,} are needed. It is truncated, or "
            "belongs to another dataset."
        )
    return np.fromfile(file, "<f4")


def _events(eeg: dict[str, Any], count: int) -> Events:
    """Return the name and the time in seconds of each epoch's events."""
    kinds, latencies = (column(eeg.get("epoch"), f, count) for f in ("eventtype", "eventlatency"))
    if len(kinds) == count and any(latency is not None for latency in latencies):
        return [
            [(event_name(k), number(ms) / 1000) for k, ms in zip(items(names), items(times))]
            for names, times in zip(kinds, latencies)
        ]
    events: Events = [[] for _ in range(count)]
    for kind, latency in zip(*(column(eeg.get("event"), f) for f in ("type", "latency"))):
        epoch, sample = divmod(number(latency) - 1, eeg["pnts"])
        if 0 <= epoch < count:
            events[int(epoch)].append((event_name(kind), eeg["xmin"] + sample / eeg["srate"]))
    return events


def _marked(eeg: dict[str, Any], events: Events) -> Array:
    """Return a mask of the epochs that any rejection field marks."""
    count = len(events)
    marked = np.zeros(count, bool)
    fields = eeg["reject"] if isinstance(eeg.get("reject"), dict) else {}
    for name, marks in fields.items():
        if not re.fullmatch(r"(ica)?rej\w+(?<!col)", name) or marks is None or not np.any(marks):
            continue
        if name.endswith("E"):  # channel × epoch; the epoch's own mark has the last word
            if np.size(fields.get(name[:-1], [])):
                continue
            marks = np.any(np.atleast_2d(marks), axis=0)
        if np.size(marks) != count:
            raise ValueError(
                f"EEG.reject.{name} marks artefacts among {np.size(marks)} epochs, but there are "
                f"{count}. Mark them again, or clear the marks, in EEGLAB."
            )
        marked |= np.ravel(marks) != 0
    # ERPLAB also flags the time-locking event. Flags 1 to 8 are artefacts, and the rest the user's.
    for i, flags in enumerate(column(eeg.get("epoch"), "eventflag", count)[:count]):
        for (name, time), flag in zip(events[i], items(flags)):
            if re.match(r"B[\d,]+\(", name) and abs(time) <= 1 / eeg["srate"]:
                marked[i] |= number(flag) % 256 > 0
    return marked
