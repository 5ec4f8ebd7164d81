"""MNE's files of averages and of epochs."""

from __future__ import annotations

import re
from pathlib import Path

from ..align import Average
from .base import Request, opening

SUFFIXES = (".fif", ".fif.gz")


def read(path: Path, request: Request) -> list[Average]:
    """Return the averages in a file."""
    import mne

    request.refuse_options()
    if re.search(r"epo(chs)?\.fif", path.name.lower()):
        with opening("MNE epochs"):
            recording = mne.read_epochs(path, verbose="warning")
    else:
        with opening("MNE averages (names of epochs files end in -epo.fif)"):
            recording = mne.read_evokeds(path, verbose="warning")
            recording = recording or mne.read_epochs(path, verbose="warning")
    return request.from_mne(recording)
