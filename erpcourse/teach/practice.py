"""Files for the lessons to read: real recordings where they can be had, or else simulated ones."""

from __future__ import annotations

import atexit
import functools
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._checks import choose
from ..io.datasets import example_data
from . import stand_ins
from .text import say

STUDIES = {  # the files' names, and what simulates them
    "p3_mne": ("sub-{participant}_ses-P3_task-P3_ave.fif", stand_ins.oddball),
    "faces": ("{participant}_{condition}ERP.txt", stand_ins.faces),
    "eeglab": ("eeglab_data.set", stand_ins.eeglab),
    "practice": ("sub-{participant}_words-epo.fif", stand_ins.words),
}
CREDITS = {
    "p3_mne": "The oddball recordings are from ERP CORE (Kappenman et al., 2021; CC BY-SA 4.0), "
    "as averaged in the repository mne-tools/mne-misc-data.",
    "faces": "The face recordings are from the repository livioivil/eegusta (Finos, Maffei and "
    "Andreella; GPL-2). Their design matches the N170 study of ERP CORE (Kappenman et al., 2021; "
    "CC BY-SA 4.0), although that source does not say so.",
    "eeglab": "The recording is the tutorial dataset of EEGLAB (Delorme and Makeig), from the "
    "repository sccn/eeglab.",
}


@dataclass(frozen=True)
class Recordings:
    """A folder of files, whether they are simulated, and a sentence on where they came from."""

    folder: Path
    simulated: bool
    credit: str
    name: str = ""

    @property
    def label(self) -> str:
        """A few words for a figure's title."""
        return "simulated stand-in" if self.simulated else "real data"

    @property
    def files(self) -> Path:
        """The files, as a pattern for `erpcourse.read`."""
        return self.folder / STUDIES[self.name][0]

    def read(self) -> Any:
        """Return the study as `ERPs`, or the continuous "eeglab" recording as MNE's ``Raw``."""
        if self.name == "eeglab":
            import mne

            eyes = ["EOG1", "EOG2"]
            return mne.io.read_raw_eeglab(self.files, eog=eyes, preload=True, verbose="error")
        from ..io.files import read

        conditions: Any = {
            "faces": ["Faces", "Cars", "ScrambledFaces", "ScrambledCars"],
            "p3_mne": {"target": 0, "standard": 1},
        }
        return read(self.files, conditions=conditions.get(self.name))


@functools.cache
def _simulate(name: str) -> Path:
    folder = Path(tempfile.mkdtemp(prefix=f"erpcourse-{name}-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    STUDIES[name][1](folder, np.random.default_rng(0))
    return folder


def recordings(name: str) -> Recordings:
    """Find a study's files, and say where they came from.

    Where `example_data` cannot supply real recordings, a simulated stand-in with the same design
    and file format is written to a temporary folder, which is removed when Python exits.

    Parameters
    ----------
    name : {"faces", "p3_mne", "eeglab", "practice"}
        The practice study is always simulated: word pairs, 20 people, one MNE epochs file each.

    Returns
    -------
    Recordings
        With ``folder``, ``files``, ``simulated``, ``label``, ``credit`` and ``read()``.
    """
    name = choose(name, STUDIES, "name")
    notice = "**Practice study.** These files are simulated."
    if name in CREDITS:
        try:
            found = Recordings(example_data(name), False, CREDITS[name], name)
        except FileNotFoundError:
            notice = (
                f"**Simulated stand-in.** The `{name}` recordings could not be fetched, so these "
                "data are invented; for the real ones, run this online or set `ERPCOURSE_DATA`."
            )
        else:
            say(f"**Real data.** {found.credit}")
            return found
    say(notice)
    return Recordings(_simulate(name), True, "These data are simulated; nobody was recorded.", name)
