"""Which channels a study keeps, where they lie, and their rows in each average."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import montage
from .._axes import Names, as_list
from .._cap import NOWHERE, Cap
from .._checks import Array, find, listing
from .notices import notice

if TYPE_CHECKING:
    from .align import Average

CSD = "µV/m²"
NOT_SCALP = re.compile(
    r"eog|ecg|ekg|emg|eye|^[hv]eo|^(exg|erg|gsr|eda|resp|plet|temp|sti|stim|status|trig|trigger"
    r"|marker|event|photo|photodiode|aux|misc|gfp)[\W_]*\d*$",
    re.IGNORECASE,
)


def _key(name: str) -> str:
    return montage.canonical(name.strip()).casefold()


def _lookup(names: Sequence[str]) -> dict[str, int]:
    """Return the row of each channel. T3 stands for T7, unless a recording has both."""
    own = [name.strip().casefold() for name in names]
    keys = [plain if _key(name) in own else _key(name) for name, plain in zip(names, own)]
    return {key: row for row, key in enumerate(keys)}


class Channels:
    """The channels to keep of these averages. Making it gives a notice about the others."""

    def __init__(self, cells: list[Average], wanted: Names | None, positions: Any = None) -> None:
        self._lookups = {names: _lookup(names) for names in {tuple(c.channels) for c in cells}}
        self._all: dict[str, str] = {}
        self._other: set[str] = set()
        self._bad: dict[str, dict[str, None]] = {}
        for cell in cells:
            self._add(cell)
        self._other.update(key for key, name in self._all.items() if NOT_SCALP.search(name))
        self._kept = self._good() if wanted is None else self._asked(wanted)
        self.names = tuple(self._kept.values())
        self.unit = self._unit(cells)
        self.cap = self._cap(cells)
        if positions is not None:
            self.cap = self.cap.placed(positions, self.names)
        unplaced = self.cap.unplaced(self.names)
        if wanted is None and 0 < len(unplaced) <= len(self.names) / 2:
            notice(
                f"Kept {listing(unplaced)}, with no known place on the scalp. Use channels= to "
                "leave out any that are not EEG."
            )

    def rows(self, cell: Average) -> list[int]:
        """Return the row of each kept channel in one average."""
        lookup = self._lookups[tuple(cell.channels)]
        if absent := [name for key, name in self._kept.items() if key not in lookup]:
            shared = sum(all(key in one for one in self._lookups.values()) for key in self._kept)
            raise ValueError(
                f"Channel {listing(absent)} is missing for {cell}, which has "
                f"{listing(cell.channels)}. Interpolate it, or choose with channels= among the "
                f"{shared} that everyone has."
            )
        return [lookup[key] for key in self._kept]

    def _add(self, cell: Average) -> None:
        lookup = self._lookups[tuple(cell.channels)]
        if len(lookup) < len(cell.channels):
            twice = [name for row, name in enumerate(cell.channels) if row not in lookup.values()]
            raise ValueError(f"Duplicate channel {listing(twice)} for {cell}. Rename one.")
        for key, row in lookup.items():
            self._all.setdefault(key, cell.channels[row].strip())
            if cell.channels[row] in cell.not_eeg:
                self._other.add(key)
            if cell.channels[row] in cell.bads:
                self._bad.setdefault(key, {})[cell.participant] = None

    def _marked(self, keys: Iterable[str]) -> str:
        return ", ".join(f"{self._all[k]!r} (participant {listing(self._bad[k], 5)})" for k in keys)

    def _asked(self, wanted: Names) -> dict[str, str]:
        names, keys, labels = self._all, list(self._all), list(self._all.values())
        asked = [str(name) for name in as_list(wanted)]
        renamed = [n if n.casefold() in names else names.get(_key(n), n) for n in asked]
        chosen = [keys[find(name, labels, "channel")] for name in renamed]
        if risky := [key for key in chosen if key in self._bad]:
            notice(f"Kept channels that are marked bad, as channels= asks: {self._marked(risky)}.")
        return {key: names[key] for key in chosen}

    def _good(self) -> dict[str, str]:
        names, other, bad = self._all, self._other, self._bad
        kept = {key: name for key, name in names.items() if key not in other and key not in bad}
        if not kept:
            raise ValueError(
                f"None of {listing(names.values())} is a good EEG channel. If they hold voltages, "
                "name those to keep with channels=."
            )
        if other:
            left = listing(name for key, name in names.items() if key in other)
            notice(f"Left out channels that are not scalp EEG: {left}. Use channels= to keep them.")
        if dropped := [key for key in bad if key not in other]:
            notice(
                f"Left out, for everyone, channels that are marked bad: {self._marked(dropped)}. "
                "To keep them, repair them first with MNE's interpolate_bads()."
            )
        return kept

    def _unit(self, cells: list[Average]) -> str:
        if not any(cell.csd for cell in cells):
            return "µV"
        kinds = {c.channels[row] in c.csd: (c, row) for c in cells for row in self.rows(c)}
        if len(kinds) > 1:
            cell, row = kinds[False]
            raise ValueError(
                f"{kinds[True][0]} holds current source density, but channel "
                f"{cell.channels[row]!r} of {cell} holds voltages. Read one kind at a time."
            )
        if True in kinds:
            notice(f"These data are current source density (CSD), in {CSD} and not in µV.")
        return CSD if True in kinds else "µV"

    def _cap(self, cells: list[Average]) -> Cap:
        """Return the scalp channels, each at the mean of its participants' positions."""
        found: dict[str, list[Array]] = {}
        for cell in {cell.participant: cell for cell in cells}.values():
            if cell.positions is not None:
                known = np.isfinite(cell.positions.sum(axis=1))
                for key, row in self._lookups[tuple(cell.channels)].items():
                    if known[row]:
                        found.setdefault(key, []).append(cell.positions[row])
        keys = [key for key in self._all if key in self._kept or key not in self._other]
        xyz = [np.mean(found.get(key, [NOWHERE]), axis=0) for key in keys]
        return Cap.of([self._all[key] for key in keys], xyz)
