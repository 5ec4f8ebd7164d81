"""The .GND and .GRP files of the Mass Univariate Toolbox and FMUT."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .. import align
from ..align import Average
from ..computed import mark_computed
from ..notices import blame
from . import matlab
from .base import Request, opening
from .matlab import column, items, words

SUFFIXES = (".gnd", ".grp")
KIND = "a GND or GRP variable"


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield every participant's bins. A .GRP holds none itself, and names a .GND for each group."""
    request.in_microvolts()
    content = matlab.load(path, KIND)
    if "GRP" not in content:
        yield from _participants(content, request)
        return
    with opening(KIND):
        groups = [words(name) for name in items(content["GRP"]["group_desc"])]
        files = [words(name) for name in items(content["GRP"]["GND_fnames"])]
        kept = [words(name) for name in column(content["GRP"].get("chanlocs"), "labels")]
    for group, file in zip(groups, [request.beside(path, name) for name in files]):
        with blame(file.name):
            for entry in _participants(matlab.load(file, KIND), request):
                rows = [i for i, name in enumerate(entry.channels) if name in kept or not kept]
                entry.data, entry.channels = entry.data[rows], [entry.channels[i] for i in rows]
                entry.positions = None if entry.positions is None else entry.positions[rows]
                entry.group = group
                yield entry


def _participants(content: dict[str, Any], request: Request) -> Iterator[Average]:
    if "GND" not in content:
        raise matlab.wrong_kind(content, KIND)
    with opening(KIND):
        gnd = content["GND"]
        bins = [words(name) for name in column(gnd["bin_info"], "bindesc")]
        times = np.ravel(gnd["time_pts"]) / 1000
        counts = np.reshape(gnd["indiv_bin_ct"], (-1, len(bins))).astype(float)
        data = np.reshape(gnd["indiv_erps"], (-1, len(times), len(bins), len(counts)))
        names, _, positions = matlab.channels(gnd, len(data))
        labels = [words(name) for name in items(gnd.get("indiv_subnames"))]
    align.check_size(data.size)
    request.check_times(times)
    if len(labels) != len(counts) or not all(labels):
        labels = [str(i + 1) for i in range(len(counts))]
    kept = request.choose(labels)
    for p, person in enumerate(labels):
        entries = [
            Average(data[:, :, i, p], times, names, name, person, positions=positions)
            for i, name in enumerate(bins)
        ]
        for entry, count in zip(entries, counts[p]):  # the toolbox counts -1 for a computed bin
            entry.computed, entry.n_trials = count < 0, count if count >= 0 else None
        if person in kept:
            mark_computed(entries)
            yield from request.select(entries)
