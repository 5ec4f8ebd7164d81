"""MATLAB's files, and the channel list that EEGLAB and the toolboxes built on it share."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..._cap import RADIUS, in_metres
from ..._checks import Array, listing
from ..epochs import event_name
from .base import opening

KINDS = {"EEG": ".set", "ERP": ".erp", "GND": ".GND", "GRP": ".GRP"}


def load(path: Path, kind: str) -> dict[str, Any]:
    """Return a file's variables. Only version 7.3 needs more than SciPy."""
    from scipy.io import loadmat

    with opening(kind), path.open("rb") as file:
        try:
            content = loadmat(file, simplify_cells=True)
        except NotImplementedError:
            from pymatreader import read_mat

            content = read_mat(path)
    return {name: value for name, value in content.items() if not name.startswith("__")}


def wrong_kind(content: dict[str, Any], kind: str) -> ValueError:
    """Return the error for a sound file that holds something else."""
    if not content:
        return ValueError("The file holds no variables. Is it truncated?")
    advice = [f" Give it the ending {KINDS[name]}." for name in content if name in KINDS]
    return ValueError(
        f"This file holds {listing(content, 8)}, and not {kind}.{''.join(advice[:1])}"
    )


def items(value: Any) -> list[Any]:
    """Return a cell array as a list. Loading turns one of a single item into that item."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) or np.ndim(value) else [value]


def column(structs: Any, field: str, count: int | None = None) -> list[Any]:
    """Return one field of every struct in an array, or None for those that lack it."""
    if isinstance(structs, dict):  # a single struct, or pymatreader's struct of lists
        if field not in structs:
            return [None] * (count or 0)
        return [structs[field]] if count == 1 else items(structs[field])
    return [struct.get(field) for struct in items(structs)] or [None] * (count or 0)


def words(value: Any) -> str:
    """Return a text, or "" for an empty array."""
    return value.strip() if isinstance(value, str) else ""


def number(value: Any) -> float:
    """Return a number, or NaN for an empty array."""
    return float(np.ravel(value)[0]) if value is not None and np.size(value) else np.nan


def channels(owner: dict[str, Any], count: int) -> tuple[tuple[str, ...], list[str], Array]:
    """Return the names, the types and the positions in a dataset's `chanlocs`."""
    chanlocs = owner.get("chanlocs")
    labels = column(chanlocs, "labels", count)
    if len(labels) != count:
        raise ValueError(f"it names {len(labels)} channels, but holds {count}")
    names = tuple(
        (event_name(label) if label is not None and np.size(label) else "") or str(i)
        for i, label in enumerate(labels, 1)
    )
    front, left, up, theta, radius = (
        np.array([number(value) for value in column(chanlocs, field, count)])
        for field in ("X", "Y", "Z", "theta", "radius")
    )
    if np.isnan(front).all():  # polar: degrees clockwise from the nose, and 0.5 at the equator
        side, theta = RADIUS * np.sin(radius * np.pi), np.radians(theta)
        front, left, up = (
            side * np.cos(theta),
            -side * np.sin(theta),
            RADIUS * np.cos(radius * np.pi),
        )
    nose = words(column(owner.get("chaninfo"), "nosedir", 1)[0]).upper()
    flat = (front + 1j * left) * {"+Y": 1, "-X": -1j, "-Y": -1}.get(nose, 1j)
    kinds = [words(kind).upper() for kind in column(chanlocs, "type", count)]
    return names, kinds, in_metres(np.column_stack([flat.real, flat.imag, up]))
