"""One module for each file format, with the `SUFFIXES` that it takes and a `read` function."""

from pathlib import Path
from types import ModuleType

from . import eeglab, erplab, fif, text

FORMATS = (fif, eeglab, erplab)


def format_of(path: Path) -> ModuleType:
    """Return the module that reads a file. Any unknown ending is taken for text."""
    return next((one for one in FORMATS if path.name.lower().endswith(one.SUFFIXES)), text)
