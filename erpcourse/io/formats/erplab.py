"""ERPLAB's ERPsets."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..._checks import Array
from ..align import Average
from ..computed import mark_computed
from . import matlab
from .base import Request, opening

SUFFIXES = (".erp",)
KIND = "an ERPLAB ERPset"
FORMULA = re.compile(r"\bb(in)? ?\d+\)? ?[-+] ?\(?b(in)? ?\d", re.IGNORECASE)
DIFFERENCE = re.compile(r" - |\bminus\b|\bdiff(erence)?\b", re.IGNORECASE)


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield the bins. A computed one has its effective number of trials, or none."""
    request.in_microvolts()
    content = matlab.load(path, KIND)
    if "ERP" not in content:
        raise matlab.wrong_kind(content, KIND)
    with opening(KIND):
        erpset = content["ERP"]
        bins = [matlab.words(name) for name in matlab.items(erpset["bindescr"]) or [""]]
        bins = [name or f"bin{i}" for i, name in enumerate(bins, 1)]
        times = np.ravel(erpset["times"]) / 1000
        data = np.reshape(erpset["bindata"], (-1, len(times), len(bins)))
        names, kinds, positions = matlab.channels(erpset, len(data))
        counts = np.ravel(erpset["ntrials"]["accepted"]).astype(float)
        computed = _computed(erpset, bins, counts)
    if (kind := matlab.words(erpset.get("datatype")).upper()) not in ("ERP", ""):
        kind = "current source density (CSD)" if kind == "CSD" else kind
        raise ValueError(f"This ERPset holds {kind} data, not waveforms in µV.")
    request.check_times(times)
    not_eeg = [name for name, kind in zip(names, kinds) if kind not in ("EEG", "")]
    entries = []
    for i, name in enumerate(bins):
        entry = Average(data[..., i], times, names, name, not_eeg=not_eeg, positions=positions)
        entry.computed = bool(computed[i] or (not counts[i] and entry.data.any()))
        entry.n_trials = None if entry.computed else counts[i]
        entries.append(entry)
    mark_computed(entries)
    yield from request.select(entries)


def _computed(erpset: dict[str, Any], bins: list[str], counts: Array) -> Array:
    """Say which bins show a trace of Bin Operations, which adds up the sources' counts."""
    history = " ".join(map(str, matlab.items(erpset.get("history"))))
    calls = " ".join(re.findall(r"pop_binoperator\(.*?\}", history, re.DOTALL))
    formulas = re.findall(r"\b(n?)b(?:in)?(\d+)\s*=", calls, re.IGNORECASE)
    if len(counts) != len(bins) or any(new for new, _ in formulas):  # "nb1 =" starts a new ERPset
        return np.ones(len(bins), bool)
    computed = np.isin(np.arange(len(bins)) + 1, [int(number) for _, number in formulas])
    for i, name in enumerate(bins):
        summed = counts[i] in {a + b for a, b in itertools.combinations(counts[:i], 2) if a and b}
        computed[i] |= bool(FORMULA.search(name) or (summed and DIFFERENCE.search(name)))
    traces = np.zeros(len(bins), bool)
    errors = erpset.get("binerror", [])
    if np.size(errors) == np.size(erpset["bindata"]):  # a computed bin's standard error is zero
        traces |= ~np.reshape(errors, (-1, len(bins))).any(axis=0) & (counts > 1) & np.any(errors)
    if isinstance(events := erpset.get("EVENTLIST"), dict) and np.size(events.get("nbin", [])) == 1:
        traces[int(events.get("nbin") or len(bins)) :] = True  # no event was assigned to these
    return computed | (traces & (counts > 0))
