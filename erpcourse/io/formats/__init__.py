"""One module for each file format. To add one, write it and list it in `FORMATS`.

A module has `SUFFIXES`, and `read(path, request)`, which yields `align.Average` objects. It may
have `claims(path)`, to take files with other endings, and `companions(path)`, the other files
that are part of this one.
"""

from pathlib import Path
from types import ModuleType

from . import besa, brainvision, cartool, eeglab, erplab, fieldtrip, fif, mut, text, xlsx

FORMATS = (fif, eeglab, erplab, brainvision, fieldtrip, mut, besa, cartool, xlsx)


def format_of(path: Path) -> ModuleType:
    """Return the module that reads a file. One that no format takes is read as text."""
    by_ending = (one for one in FORMATS if path.name.lower().endswith(one.SUFFIXES))
    by_content = (one for one in FORMATS if hasattr(one, "claims") and one.claims(path))
    return next(by_ending, None) or next(by_content, text)
