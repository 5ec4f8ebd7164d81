"""MNE's files of averages and of epochs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..align import Average
from ..mne_objects import mne_entries
from .base import CONTINUOUS, Request, opening

SUFFIXES = (".fif", ".fif.gz")


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield the conditions in a file. Projectors are left to the code that `from_mne` uses."""
    import mne

    request.in_microvolts()
    kind, parts = _survey(path)
    for part in parts:
        if request.beside(path, part.name) != part:
            raise ValueError(f"It continues in {part}. Keep the parts of a split file together.")
    if kind == "raw":
        raise ValueError(CONTINUOUS)
    if not kind:
        raise ValueError("This FIF file holds neither averages nor epochs. Is it truncated?")
    with opening(f"MNE {kind}"):
        reader = mne.read_epochs if kind == "epochs" else mne.read_evokeds
        recording = reader(path, proj=False, verbose="warning")
    for entry in mne_entries(recording, request.conditions, request.named):
        request.check_times(entry.times)
        yield entry


def companions(path: Path) -> list[Path]:
    """Return the later parts of a split file."""
    with suppress(ValueError):  # reading it will say what is wrong, unless it is left out
        return [part for part in _survey(path)[1] if part.is_file()]
    return []


def _survey(path: Path) -> tuple[str, list[Path]]:
    """Return what a file holds, and the files in which it continues. MNE has no public way."""
    from mne._fiff.open import _get_next_fname, fiff_open
    from mne._fiff.tree import dir_tree_find
    from mne.io.constants import FIFF

    blocks = {
        FIFF.FIFFB_MNE_EPOCHS: "epochs",
        FIFF.FIFFB_EVOKED: "averages",
        FIFF.FIFFB_RAW_DATA: "raw",
        FIFF.FIFFB_CONTINUOUS_DATA: "raw",
    }
    kinds, parts = [], [path]
    while parts[-1].is_file() and parts[-1].parent == path.parent:
        with opening("an MNE file"):
            file, tree, _ = fiff_open(parts[-1], verbose="warning")
            with file:
                following = _get_next_fname(file, parts[-1], tree)
        kinds += [kind for block, kind in blocks.items() if dir_tree_find(tree, block)]
        if following is None:
            break
        if following in parts:
            raise ValueError("The parts of this split file refer to each other. Was one renamed?")
        parts.append(following)
    return next(iter(kinds), ""), parts[1:]
