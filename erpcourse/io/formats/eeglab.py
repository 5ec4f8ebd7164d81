"""EEGLAB's datasets."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..align import Average
from .base import Request, opening

SUFFIXES = (".set",)


def read(path: Path, request: Request) -> list[Average]:
    """Return the averages in a file."""
    request.refuse_options()
    with opening("an epoched EEGLAB dataset"):
        epochs = _eeglab(path)
    return request.from_mne(epochs)


def _eeglab(path: Path) -> Any:
    """Return epochs named after their time-locking event, where MNE would join all events."""
    import mne
    from pymatreader import read_mat

    epochs = mne.read_epochs_eeglab(path, verbose="warning")
    labels = {code: name for name, code in epochs.event_id.items()}
    names = [labels[code] for code in epochs.events[:, 2]]
    if any("/" in name for name in names):
        content = read_mat(path, variable_names=["EEG", "epoch"])
        table = content.get("EEG", content)["epoch"]
        names = []
        for kinds, latencies in zip(table["eventtype"], table["eventlatency"]):
            distance = np.abs(np.array(latencies, float).ravel())
            locking = np.array(kinds, object).ravel()[distance == distance.min()]
            names.append("/".join(f"{k:g}" if isinstance(k, float) else str(k) for k in locking))
    names = [re.sub(r"^(\d+)\.0$", r"\1", name) for name in names]
    # In the order of their names, so that a position does not depend on which trial came first.
    epochs.event_id = {name: code for code, name in enumerate(sorted(set(names)))}
    epochs.events[:, 2] = [epochs.event_id[name] for name in names]
    return epochs
