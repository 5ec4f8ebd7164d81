"""BESA's text files: .avr has a row for each channel, and .mul a row for each sample."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._cap import NOWHERE, from_angles
from ..._checks import Array
from ..align import Average
from ..notices import used
from ..units import NUMBER
from .base import Request, check_shape, matrix, opening, siblings
from .lines import Line, read_lines

SUFFIXES = (".avr", ".mul")
HEADER = re.compile(r"\s*(Npts|TimePoints)\s*=", re.IGNORECASE)
FIELDS = {
    "samples": "Npts|TimePoints",
    "channels": "Nchan|Channels",
    "start": r"TSB|BeginSweep\[ms\]",
    "step": r"DI|SamplingInterval\[ms\]",
    "scale": "SB|Bins/.V",
}
Sites = dict[str, tuple[str, Array]]  # each channel's type and position


def claims(path: Path) -> bool:
    """Take a file with any ending that begins with BESA's header."""
    with path.open("rb") as file:
        return bool(HEADER.match(file.read(80).replace(b"\0", b"").decode("ascii", "ignore")))


def companions(path: Path) -> list[Path]:
    """Return the list of electrodes, if there is one."""
    return siblings(path, ".elp", ".ela")[:1]


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield a condition for each segment. MNE's reader only logs a file that is cut short."""
    request.in_microvolts()
    lines = list(read_lines(path, request.options.encoding))
    starts = [i for i, (_, line) in enumerate(lines) if HEADER.match(line)]
    if not starts:
        raise ValueError("There is no BESA header, which begins with Npts= or TimePoints=.")
    sites = {k: v for file in companions(path) for k, v in _sites(used(file), request).items()}
    blocks = itertools.pairwise([*starts, len(lines)])
    yield from request.select([_segment(lines[a:b], sites, request) for a, b in blocks])


def _segment(lines: list[Line], sites: Sites, request: Request) -> Average:
    header, *title = re.split(r"SegmentName\s*=", lines[0][1], maxsplit=1, flags=re.IGNORECASE)
    found = {
        key: float(match[2].replace(",", "."))
        for key, names in FIELDS.items()
        if (match := re.search(rf"\b({names})\s*=\s*({NUMBER.pattern})", header, re.IGNORECASE))
    }
    if not found.get("step") or not found.get("scale", 1):
        raise ValueError("The header lacks the sampling interval, or its scale is 0.")
    in_rows = header.strip().lower().startswith("npts")
    labelled = len(lines) > 1 and (
        "channels" in found or not in_rows or not NUMBER.match(lines[1][1].strip())
    )
    data = matrix(lines[1 + labelled :]) / found.get("scale", 1)
    data = data if in_rows else data.T
    check_shape(data, found.get("channels"), found.get("samples"))
    names = lines[1][1].split() if labelled else [n for n in sites if sites[n][0] != "REF"]
    names = names or request.names([str(i + 1) for i in range(len(data))])
    if len(names) != len(data):
        raise ValueError(f"There are {len(names)} names for {len(data)} channels. Has one a space?")
    start = found["start"] / 1000 if "start" in found else None
    folded = {name.casefold(): site for name, site in sites.items()}
    kinds, positions = zip(*(folded.get(name.casefold(), ("EEG", NOWHERE)) for name in names))
    return Average(
        data,
        request.times(data.shape[1], 1000 / found["step"], start),
        tuple(names),
        "".join(title).strip() or "ERP",
        not_eeg=[name for name, kind in zip(names, kinds) if kind not in ("EEG", "SCP", "REF")],
        positions=np.array(positions),
    )


def _sites(path: Path, request: Request) -> Sites:
    """Read lines such as "EEG Fp1 -92 -72", in which all but the name may be absent."""
    sites: Sites = {}
    for _, line in read_lines(path, request.options.encoding):
        cells = line.split()
        typed = len(cells) > 1 and re.fullmatch("EEG|SCP|POL|PGR|ICR|MEG|REF|FID", cells[0].upper())
        kind, name, *angles = cells if typed else ["EEG", *cells]
        if not line.strip().isdecimal() and kind.upper() != "FID":
            with opening(f"BESA's electrodes ({path.name})"):
                xyz = from_angles(*map(float, angles[:2]))[0] if angles else NOWHERE
            sites[name] = kind.upper(), xyz
    return sites
