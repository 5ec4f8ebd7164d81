"""ERPLAB's ERPsets."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .. import align
from ..align import Average, Conditions
from .base import Request, opening

SUFFIXES = (".erp",)


def read(path: Path, request: Request) -> list[Average]:
    """Return the averages in a file."""
    request.refuse_options()
    return request.only_named(_erplab(path, request.conditions))


def _erplab(path: Path, conditions: Conditions) -> list[Average]:
    from pymatreader import read_mat

    with opening("an ERPLAB ERPset"):
        erpset = read_mat(path, variable_names=["ERP"])["ERP"]
        bins = [str(name).strip() for name in align.as_list(erpset["bindescr"])]
        channels = tuple(str(name) for name in align.as_list(erpset["chanlocs"]["labels"]))
        kinds = align.as_list(erpset["chanlocs"].get("type", []))
        times = np.ravel(erpset["times"]) / 1000
        data = np.reshape(erpset["bindata"], (len(channels), len(times), len(bins)))
        counts = np.reshape(erpset["ntrials"]["accepted"], len(bins))
    if isinstance(kind := erpset.get("datatype"), str) and kind.upper() not in ("ERP", ""):
        raise ValueError(f"This ERPset holds {kind} data, not waveforms in µV.")
    not_eeg = [
        name
        for name, kind in zip(channels, kinds)
        if isinstance(kind, str) and kind.strip().upper() not in ("EEG", "")
    ]
    averages = []
    for name, i in align.select(conditions, bins):
        if not counts[i] and not data[..., i].any():
            raise ValueError(f"Bin {bins[i]!r} has no trials. Leave it out with conditions=.")
        count = int(counts[i]) or None  # a bin computed from other bins has no count
        averages.append(
            Average(
                data[..., i], times, channels, name, entry=bins[i], n_trials=count, not_eeg=not_eeg
            )
        )
    return averages
