"""A study's whole cap: its own positions, or what its names say about where channels lie."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from . import montage
from ._checks import Array, listing

RADIUS = 0.09  # metres, for files that give only directions
NOWHERE = np.full(3, np.nan)


def _key(name: str) -> str:
    return name.strip().casefold()


@dataclass(frozen=True, eq=False)
class Cap:
    """Every channel that was recorded, also those that `pick` has since left out.

    `sites` holds (right, front, up) in metres for each name, and NaN where none was given.
    """

    sites: dict[str, Array]

    @classmethod
    def of(cls, names: Iterable[str], xyz: Iterable[Array] | None = None) -> Cap:
        """Return the cap of these channels, with their positions if there are any."""
        keys = [_key(name) for name in names]
        return cls(dict.fromkeys(keys, NOWHERE) if xyz is None else dict(zip(keys, xyz)))

    def __contains__(self, name: str) -> bool:
        return _key(name) in self.sites

    def __or__(self, other: Cap) -> Cap:
        return Cap(self.sites | other.sites)

    def positions(self, names: Iterable[str]) -> Array:
        """Return channel × 3, with NaN for a channel that has no position of its own."""
        return np.array([self.sites.get(_key(name), NOWHERE) for name in names]).reshape(-1, 3)

    @cached_property
    def own(self) -> list[str]:
        """The channels that have a position of their own."""
        return sorted(name for name, xyz in self.sites.items() if np.isfinite(xyz).all())

    @cached_property
    def standard(self) -> list[str]:
        """The channels whose names are 10-20 sites, unless the rest of the cap belies that."""
        known = [name for name in self.sites if montage.has_position(name)]
        if len(known) < len(self.sites) / 2:  # BioSemi's C1 is only the first of C1 to C32
            series = {n[0] for n in self.sites if re.fullmatch(r"\w\d+", n) and n not in known}
            known = [n for n in known if not (n[0] in series and n[1:].isdecimal())]
        if len(both := [name for name in known if name in self.own]) > 2:
            ours, theirs = montage.distances(both, both), _apart(self.positions(both))
            misfit = np.abs(theirs * ours.mean() / (theirs.mean() or 1) - ours).mean(axis=1)
            if misfit.max() > montage.REACH / 3:
                return []
        return known

    def unplaced(self, names: Iterable[str]) -> list[str]:
        """Return those of `names` with neither a position nor a 10-20 name."""
        placed = {*self.own, *self.standard}
        return [name for name in names if _key(name) not in placed]

    def neighbors(self, names: Sequence[str]) -> tuple[Array, list[str]]:
        """Return the default links between channels, and the few that have no place and no link.

        Two 10-20 sites are linked as on the standard head. Other pairs go by their own positions.
        """
        links, keys = np.zeros((len(names), len(names)), bool), [_key(name) for name in names]
        if len(names) < 2:
            return links, []
        unplaced = self.unplaced(names)
        mostly = len(self.unplaced(self.sites)) < len(self.sites) / 2
        if unplaced and not (mostly and len(unplaced) <= max(2, len(names) / 10)):
            raise montage.no_position(unplaced)
        own = [i for i, key in enumerate(keys) if key in self.own]
        standard = [i for i, key in enumerate(keys) if key in self.standard]
        if set(own) - set(standard):
            cap = dict(zip(self.own, self.positions(self.own)))
            links[np.ix_(own, own)] = montage.find_neighbors([keys[i] for i in own], positions=cap)
        links[np.ix_(standard, standard)] = montage.find_neighbors([keys[i] for i in standard])
        return links, unplaced

    def layout(self, names: Sequence[str]) -> tuple[list[int], Array]:
        """Return the rows for a scalp map and their (right, front), with Fpz and T7 near 1.

        Each place appears once. There are no rows if the places span no area.
        """
        keys = [_key(name) for name in names]
        if len(self.own) < 4 or len(self.own) <= len(self.standard):
            rows = montage.mappable([key if key in self.standard else "" for key in keys])
            return rows, montage.flatten(montage.positions([keys[i] for i in rows]))
        flat = dict(zip(self.own, montage.flatten(montage.directions(self.positions(self.own)))))
        places = {tuple(flat[key].round(6)): i for i, key in enumerate(keys) if key in flat}
        xy = np.reshape(list(places), (-1, 2))
        spread = len(xy) > 3 and np.linalg.matrix_rank(xy - xy.mean(axis=0), tol=0.1) == 2
        return (list(places.values()), xy) if spread else ([], xy[:0])

    def placed(self, given: Any, channels: Sequence[str]) -> Cap:
        """Return this cap with the positions that a user gave for `channels`."""
        bare = Cap.of([*self.sites, *channels])
        if given is None or isinstance(given, Cap):
            return given or bare
        if isinstance(given, str | os.PathLike | Mapping) or hasattr(given, "get_positions"):
            sites = montage.own_positions(_in_head_frame(load(given)))
            found = {montage.canonical(name).casefold(): xyz for name, xyz in sites.items()}
            found |= Cap.of(sites, sites.values()).sites
            spelt = {n: n if n in found else montage.canonical(n).casefold() for n in bare.sites}
            cap = Cap({name: found.get(key, NOWHERE) for name, key in spelt.items()})
            if len(cap.own) < len(cap.sites) / 2 and np.isnan(cap.positions(channels)).any():
                absent = [name for name in channels if _key(name) not in cap.own]
                raise ValueError(
                    f"positions= has no channel called {listing(absent, 6)}: its names are "
                    f"{listing(sites, 6)}. Give the cap that was used, or rename the channels."
                )
            return cap
        xyz = np.array(given, float)
        if xyz.shape != (len(channels), 3):
            raise ValueError(
                f"positions must be {len(channels)} channels × (x, y, z), but its shape is "
                f"{xyz.shape}. It may also be a dictionary, a cap's name, a montage or a file."
            )
        if known := {n: row for n, row in zip(channels, xyz) if not np.isnan(row).all()}:
            montage.own_positions(known)
        return bare | Cap.of(channels, xyz)

    def follow(self, old: Sequence[str], new: Sequence[str], same_data: bool) -> Cap:
        """Return the cap after the channels `old` have become `new`."""
        kept = sum(name in self for name in new)
        if kept == len(new):
            return self
        rest = self if kept > len(new) / 2 else Cap({})
        if same_data and len(old) == len(new):  # renamed, so the positions stay in their rows
            gone = Cap.of(old)
            rest = Cap({name: xyz for name, xyz in rest.sites.items() if name not in gone})
            return rest | Cap.of(new, self.positions(old))
        return Cap.of(new) | rest


def _apart(xyz: Array) -> Array:
    return np.linalg.norm(xyz[:, None] - xyz, axis=-1)


def in_metres(xyz: Array) -> Array:
    """Convert a file's positions from mm, cm or a unit sphere. (0, 0, 0) means none."""
    xyz = np.where(np.abs(xyz).sum(axis=1, keepdims=True) > 0, xyz, np.nan)
    if np.isnan(xyz).all():
        return xyz
    radius = np.nanmedian(np.linalg.norm(xyz, axis=1))
    return xyz * next((f for f in (1, 1e-2, 1e-3) if 0.05 < radius * f < 0.15), RADIUS / radius)


def from_angles(theta: Any, phi: Any) -> Array:
    """Return positions from BESA's and BrainVision's degrees from the vertex and from T8."""
    theta, phi = np.radians(theta), np.radians(phi)
    side = np.sin(theta)
    return RADIUS * np.column_stack([side * np.cos(phi), side * np.sin(phi), np.cos(theta)])


def load(given: Any) -> Any:
    """Return the positions that a cap's name or a locations file stands for; all else as it is."""
    if not isinstance(given, str | os.PathLike):
        return given
    import mne

    path, caps = Path(given).expanduser(), mne.channels.get_builtin_montages()
    if not path.is_file():
        name = next((cap for cap in caps if cap.casefold() == str(given).casefold()), str(given))
        try:
            return mne.channels.make_standard_montage(name)
        except ValueError:
            raise ValueError(
                f"{name!r} is neither a locations file nor one of MNE's caps, such as 'biosemi128' "
                "or 'GSN-HydroCel-129'. mne.channels.get_builtin_montages() lists them."
            ) from None
    try:
        if path.suffix.lower() in (".ced", ".tsv", ".csv"):
            names, xyz = _table(path)
        else:
            sites = _in_head_frame(mne.channels.read_custom_montage(path))
            names, xyz = list(sites), np.array(list(sites.values()))
    except Exception as error:  # MNE's readers fail in many ways
        raise ValueError(
            f"Cannot read positions from {path.name}. A locations file is a .tsv or .csv with the "
            f"columns name, x, y and z, or a .ced, .locs, .sfp, .elp, .elc or .bvef. ({error})"
        ) from error
    return {name: row for name, row in zip(names, in_metres(xyz)) if np.isfinite(row).all()}


def _table(path: Path) -> tuple[list[str], Array]:
    """Read BIDS's electrodes.tsv, or EEGLAB's .ced, whose x is the front and y the left."""
    import pandas as pd

    from ._covariates import _read

    table = _read(path).rename(columns=lambda name: str(name).strip().casefold())
    names = table[next((n for n in ("name", "labels", "label") if n in table), table.columns[0])]
    x, y, z = (pd.to_numeric(table[axis].str.strip(), errors="coerce") for axis in "xyz")
    xyz = np.column_stack([-y, x, z] if path.suffix.lower() == ".ced" else [x, y, z])
    return [name.strip() for name in names], xyz.astype(float)


def _in_head_frame(given: Any) -> Any:
    """Return a montage's positions relative to its nasion and ears, as MNE's files hold them."""
    if not hasattr(given, "get_positions"):
        return given
    from mne.channels import compute_native_head_t
    from mne.transforms import apply_trans

    move = compute_native_head_t(given, on_missing="ignore", verbose="error")
    sites = given.get_positions()["ch_pos"]
    return {name: apply_trans(move, xyz) for name, xyz in sites.items() if np.isfinite(xyz).all()}
