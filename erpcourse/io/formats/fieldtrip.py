"""FieldTrip's timelock structures, and its epochs, in a .mat file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._cap import NOWHERE, Cap, in_metres
from ..._checks import Array
from .. import align, units
from ..align import Average
from ..computed import mark_computed
from ..epochs import Epochs, event_name
from ..notices import remark
from . import matlab
from .base import CONTINUOUS, Request, opening
from .matlab import items, words

SUFFIXES = (".mat",)
KIND = "FieldTrip's timelock data (label, time, and avg, trial or individual)"
NOSE_FIRST = ("ctf", "4d", "bti", "eeglab", "eeglab-hj", "als")
RIGHT_FIRST = ("neuromag", "itab", "mni", "spm", "acpc", "tal", "ras", "besa")


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield a condition for each variable. A cell array holds a structure for each person."""
    request.refuse("columns", "time_unit")
    content = matlab.load(path, "a MATLAB file")
    content = {"ERP": content} if _is_timelock(content) else content  # save(..., '-struct', ...)
    variables = {name: items(value) for name, value in content.items() if _holds_timelocks(value)}
    if not variables:
        raise matlab.wrong_kind(content, KIND)
    people: dict[str, list[Average]] = {}
    for name, structs in variables.items():
        for i, struct in enumerate(structs, 1):
            entry = replace(_entry(struct, request), condition=name)
            if "individual" in struct:
                for p, data in enumerate(entry.data, 1):
                    people.setdefault(str(p), []).append(replace(entry, data=data))
            elif len(structs) == 1:
                if entry.data.ndim == 3 and len(variables) == 1:
                    yield from _trials(entry, struct, request)
                    return
                people.setdefault("", []).append(entry)
            elif request.people is None:  # the file is one participant's
                people.setdefault("", []).append(replace(entry, condition=f"{name}{i}"))
            else:
                remark("Read the cells of an array as participants, numbered from 1", name)
                people.setdefault(str(i), []).append(entry)
    # Beside the participants' data, a lone structure is their grand average.
    if len(people) > 1 and (lone := people.pop("", None)):
        remark("Left out a variable that is not split by participant", lone[0].condition)
    for person in list(people) if "" in people else request.choose(people):
        mark_computed([entry for entry in people[person] if entry.data.ndim == 2])
        yield from request.select([replace(one, participant=person) for one in people[person]])


def _is_timelock(value: Any) -> bool:
    fields = value.keys() if isinstance(value, dict) else set()
    return fields >= {"label", "time"} and bool(fields & {"avg", "trial", "individual"})


def _holds_timelocks(value: Any) -> bool:
    cells = value if isinstance(value, list) or getattr(value, "dtype", None) == "O" else [value]
    return len(items(cells)) > 0 and all(map(_is_timelock, items(cells)))


def _entry(struct: dict[str, Any], request: Request) -> Average:
    """Return a structure's data, which may be trials or participants × channel × time."""
    field = next(name for name in ("individual", "trial", "avg") if name in struct)
    with opening("FieldTrip data"):
        names = tuple(words(name) for name in items(struct["label"]))
        clocks = items(struct["time"])
        clocks = clocks if np.ndim(clocks[0]) else [clocks]  # epochs have one each
        times = np.array(clocks[0], float)
    if field == "trial" and len(clocks) == 1 and "dimord" not in struct:
        raise ValueError(CONTINUOUS)
    if any(len(one) != len(times) or not np.allclose(one, times) for one in clocks):
        raise ValueError("Its trials differ in their times. Average them with ft_timelockanalysis.")
    if not (order := words(struct.get("dimord")) or "chan_time").endswith("chan_time"):
        raise ValueError(f"Its dimord is {order!r}. Only channel × time can be read.")
    with opening("FieldTrip data"):
        stored = struct[field]
        data = np.array(list(stored) if len(clocks) > 1 else stored, float)
        shape = (len(names), len(times))
        if np.squeeze(data).shape[-2:] != shape and min(shape) > 1:
            raise ValueError(
                f"its data are {data.shape}, for {shape[0]} labels and {shape[1]} times"
            )
        data = data.reshape(shape if field == "avg" else (-1, *shape))
        meg = set(matlab.column(struct.get("grad"), "label"))
        dof = np.unique(struct.get("dof", [])) if field == "avg" else np.empty(0)
    if meg >= set(names):
        raise ValueError("These are MEG data, in tesla. Only EEG can be read.")
    request.check_times(times)
    return Average(
        units.microvolts(data, [None] * len(names), request.options),
        times,
        names,
        n_trials=float(dof[0]) if len(dof) == 1 and dof[0] >= 1 else None,
        not_eeg=[name for name in names if name in meg],
        positions=_positions(struct.get("elec"), names),
    )


def _trials(entry: Average, struct: dict[str, Any], request: Request) -> Iterator[Average]:
    """Yield all trials as one condition, or those with the codes in trialinfo's first column."""
    info = np.asarray(struct.get("trialinfo", []))
    coded = info.size and info.dtype.kind in "fiu" and len(info) == len(entry.data)
    codes = [event_name(code) for code in info.reshape(len(info), -1)[:, 0]] if coded else []
    asked = [] if request.conditions is None else align.requests(request.conditions).values()
    if codes and any(source != entry.condition for source in asked):
        return Epochs.named(entry, codes).conditions(request.conditions)
    if len(set(codes)) > 1 and not request.named:
        remark("Averaged all trials together. To split them, list trialinfo's codes in conditions=")
    return request.select([entry])


def _positions(elec: Any, names: tuple[str, ...]) -> Array | None:
    fields = elec if isinstance(elec, dict) else {}
    labels = [words(name) for name in items(fields.get("label"))]
    xyz = next((fields[f] for f in ("chanpos", "elecpos", "pnt") if f in fields), None)
    if xyz is None or np.size(xyz) != 3 * len(labels):
        return None
    sites = dict(zip(labels, in_metres(np.reshape(xyz, (-1, 3)).astype(float))))
    xyz = np.array([sites.get(name, NOWHERE) for name in names])
    system = words(fields.get("coordsys")).lower()
    if system not in NOSE_FIRST + RIGHT_FIRST and len(Cap.of(names).standard) < len(names):
        remark("elec has no known coordsys, so x was taken as right and y as front. Check the maps")
    return xyz[:, [1, 0, 2]] * [-1, 1, 1] if system in NOSE_FIRST else xyz
