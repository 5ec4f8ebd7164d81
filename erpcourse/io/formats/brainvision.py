"""BrainVision Analyzer's exports: averaged or segmented, text or binary, through their .vhdr."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._cap import from_angles
from ..._checks import Array, listing
from .. import units
from ..align import Average
from ..epochs import Epochs, event_name, name_trials
from ..notices import blame, remark, used
from .base import CONTINUOUS, Request, check_shape, matrix, opening, sibling, siblings
from .lines import read_lines

SUFFIXES = (".vhdr",)
BINARY = {"IEEE_FLOAT_32": "f4", "INT_16": "i2", "UINT_16": "u2", "INT_32": "i4"}
DENSITY = {"µv/m²": 1.0, "μv/m²": 1.0, "uv/m2": 1.0, "µv/cm²": 1e4, "μv/cm²": 1e4}
Sections = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Marker:
    """A line of the .vmrk file. Samples count from 0."""

    kind: str
    name: str
    start: int
    length: int


def claims(path: Path) -> bool:
    """Take a file of data or markers if the header of the same name is about it."""
    for header in siblings(path, ".vhdr"):
        with suppress(ValueError):
            if path in companions(header):
                return True
    return False


def companions(path: Path) -> list[Path]:
    """Return the data and the markers that belong to a header."""
    if path.suffix.lower() != ".vhdr":
        return []
    text = path.read_bytes()[:20_000].replace(b"\0", b"").decode("utf-8", "replace")
    names = re.findall(r"^\s*(?:Data|Marker)File\s*=(.+)$", text, re.MULTILINE | re.IGNORECASE)
    found = (sibling(path, _known_as(path, name.strip())) for name in names)
    return [file for file in found if file]


def _known_as(header: Path, name: str) -> str:
    """Return the name of a file that a header refers to, also if both have been renamed."""
    name = name.replace("$b", header.stem)
    renamed = header.stem + Path(name).suffix
    return renamed if not sibling(header, name) and sibling(header, renamed) else name


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield the average, or the segments by their marker at time zero, less the bad ones."""
    request.refuse("columns")
    if path.suffix.lower() != ".vhdr":
        path = used(siblings(path, ".vhdr")[0])
    header = _sections(path, request)
    with opening("a BrainVision header"):
        common = header["common infos"]
        rate, name = 1e6 / float(common["samplinginterval"]), common["datafile"]
        length, stated = (int(common.get(k, 0)) for k in ("segmentdatapoints", "datapoints"))
        numbered = range(1, int(common["numberofchannels"]) + 1)
        fields = [_fields(header["channel infos"][f"ch{i}"], 4) for i in numbered]
        scales = np.array([float(field[2] or 1) for field in fields])
        angles = [header.get("coordinates", {}).get(f"ch{i}", "0,0,0").split(",") for i in numbered]
        radius, theta, phi = np.array(angles, float).T
        count = int(common.get("averagedsegments", 0))
    if (kind := common.get("datatype", "TIMEDOMAIN").upper()) != "TIMEDOMAIN":
        raise ValueError(f"This export holds {kind} data, not waveforms in time.")
    averaged = common.get("averaged", "").upper() == "YES"
    markers = _markers(path, common.get("markerfile"), request)
    zeros = [marker.start for marker in markers if marker.kind == "time 0"]
    if not (length or averaged or zeros or request.options.tmin is not None):
        raise ValueError(CONTINUOUS)

    names = tuple(field[0] for field in fields)
    file = request.beside(path, _known_as(path, name))
    with blame(file.name):
        data = _data(file, header, names, request)
        check_shape(data, len(names), stated)
    if not (length or averaged or zeros) and data.shape[1] > 5 * rate:
        raise ValueError(CONTINUOUS)
    length = length or data.shape[1] // max(len(zeros), 1)
    if data.shape[1] % length or (averaged and data.shape[1] != length):
        expected = "an average" if averaged else "whole segments"
        raise ValueError(
            f"{data.shape[1]} samples are not {expected} of {length}. Is it truncated?"
        )
    if len(offsets := {zero % length for zero in zeros}) > 1:
        raise ValueError("Time 0 lies at different places in the segments. Segment them again.")
    times = request.times(length, rate, -offsets.pop() / rate if offsets else None)

    positions = from_angles(np.where(radius > 0, theta, np.nan), phi)
    entry = Average(data, times, names, positions=positions)
    _convert(entry, scales, [field[3] or "µV" for field in fields], request)
    if data.shape[1] == length:
        entry.n_trials = count if averaged and count > 0 else None
        yield from request.select([entry])
    else:
        yield from _segments(entry, markers, request).conditions(request.conditions, request.named)


def _convert(entry: Average, scales: Array, written: list[str], request: Request) -> None:
    """Scale each channel to µV, and note those in any other unit."""
    voltages = [units.unit_of(unit) for unit in written]
    given = request.options.unit
    if given is not None and units.unit_of(given) not in voltages:
        raise ValueError(
            f"The header says {listing(set(written))}, which contradicts unit={given!r}."
        )
    densities = [DENSITY.get(unit.lower().replace("^2", "²")) for unit in written]
    factors = [units.MICROVOLTS.get(v or "") or d for v, d in zip(voltages, densities)]
    entry.csd = [name for name, density in zip(entry.channels, densities) if density]
    entry.not_eeg = [name for name, factor in zip(entry.channels, factors) if not factor]
    if odd := {unit for unit, factor in zip(written, factors) if not factor}:
        if not any(factors):
            raise ValueError(
                f"The header gives every channel in {listing(odd)}, which is not a voltage. Export "
                "the waveforms in µV."
            )
        remark("Some channels are not voltages, and keep their own unit if kept", listing(odd))
    entry.data = entry.data * (scales * [factor or 1 for factor in factors])[:, None]


def _segments(entry: Average, markers: list[Marker], request: Request) -> Epochs:
    length, times = len(entry.times), entry.times
    entry.data = entry.data.reshape(len(entry.channels), -1, length).transpose(1, 0, 2)
    events: list[list[tuple[str, float]]] = [[] for _ in entry.data]
    marked = np.zeros(len(events), bool)
    for marker in markers:
        segment, sample = divmod(marker.start, length)
        if marker.kind == "bad interval":
            marked[segment : (marker.start + max(marker.length, 1) - 1) // length + 1] = True
        elif marker.name and marker.kind not in ("time 0", "new segment") and segment < len(events):
            events[segment].append((marker.name, times[sample]))
    if not any(events) and not request.named:
        remark("The segments have no markers, and were averaged as one condition", f"{len(events)}")
    step = np.ptp(times) / max(length - 1, 1)
    labels = [""] * len(events) if request.named else name_trials(events, step)
    return Epochs.named(entry, labels, marked)


def _data(file: Path, header: Sections, names: tuple[str, ...], request: Request) -> Array:
    """Return channel × sample, as stored."""
    common = header["common infos"]
    in_rows = common.get("dataorientation", "MULTIPLEXED").upper() == "VECTORIZED"
    if common.get("dataformat", "ASCII").upper() == "BINARY":
        info = header.get("binary infos", {})
        if (kind := info.get("binaryformat", "INT_16").upper()) not in BINARY:
            raise ValueError(f"BinaryFormat={kind} is not supported. Export as IEEE 32 bit.")
        if any(
            info.get(k, "0") != "0" for k in ("channeloffset", "segmentheadersize", "trailersize")
        ):
            raise ValueError("Binary data with headers between them are not supported.")
        dtype = np.dtype("<>"[info.get("usebigendianorder", "").upper() == "YES"] + BINARY[kind])
        offset = int(info.get("dataoffset", 0))
        if (size := file.stat().st_size - offset) <= 0 or size % (dtype.itemsize * len(names)):
            raise ValueError(f"It does not hold whole samples of {len(names)} channels: truncated?")
        values = np.fromfile(file, dtype, offset=offset)
        return values.reshape(len(names), -1, order="C" if in_rows else "F")

    info = header.get("ascii infos", {})
    skipped, columns = int(info.get("skiplines", 0)), int(info.get("skipcolumns", 0))
    lines = (line for line in read_lines(file, request.options.encoding) if line[0] > skipped)

    def numbers(row: int, line: str) -> str:
        label = names[row] if in_rows and columns and row < len(names) else "\n"
        if line.lstrip().startswith(label):  # a name may hold a space
            return line.lstrip().removeprefix(label).split(None, columns - 1)[-1]
        if in_rows and line.split()[0] in names and not line.split()[0].isdecimal():
            raise ValueError(f"Row {row + 1} is {line.split()[0]!r}, which contradicts the header.")
        return line.split(None, columns)[-1]

    values = matrix((number, numbers(row, line)) for row, (number, line) in enumerate(lines))
    return values if in_rows else values.T


def _sections(path: Path, request: Request) -> Sections:
    """Read a header or marker file. Its free comments are more than configparser can take."""
    sections: Sections = {}
    entries: dict[str, str] = {}
    for _, line in read_lines(path, request.options.encoding):
        key, equals, value = line.strip().partition("=")
        if key.startswith("["):
            entries = sections.setdefault(key.strip("[] ").lower(), {})
        elif equals and not key.startswith(";"):
            entries[key.strip().lower()] = value.strip()
    return sections


def _fields(entry: str, count: int) -> list[str]:
    return [field.strip().replace(r"\1", ",") for field in entry.split(",") + [""] * count]


def _markers(path: Path, name: str | None, request: Request) -> list[Marker]:
    if not name:
        return []
    name = _known_as(path, name)
    if not sibling(path, name) and request.options.tmin is not None:
        remark("The marker file is missing, so bad intervals and events are unknown", name)
        return []
    entries = _sections(request.beside(path, name), request).get("marker infos", {})
    with opening("a BrainVision marker file"):
        rows = [_fields(entry, 4) for entry in entries.values()]
        return [Marker(f[0].lower(), event_name(f[1]), int(f[2]) - 1, int(f[3] or 1)) for f in rows]
