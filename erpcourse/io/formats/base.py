"""What every format's module is given, and the helpers they share."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

import numpy as np

from ..._checks import Array
from .. import align, units
from ..align import Average, Conditions
from ..notices import used
from ..people import People
from ..sizes import check_bytes
from ..units import Options

CONTINUOUS = (
    "This is a continuous recording, not epochs or averages. Filter it, cut it into epochs around "
    "your events and save those, in the program that made it or in MNE."
)


@dataclass(frozen=True)
class Request:
    """What `read` wants from one file."""

    conditions: Conditions
    named: str | None  # the condition in the file's name
    options: Options
    channels: list[str] | None
    people: People | None  # None if the file's name gives the participant
    max_bytes: int

    def refuse(self, *names: str) -> None:
        """Refuse the arguments that this format has no use for."""
        if given := [f"{name}=" for name in names if getattr(self.options, name) is not None]:
            raise ValueError(
                f"This format has its own layout and units. Remove {', '.join(given)}."
            )

    def in_microvolts(self) -> None:
        """Refuse the arguments for tables, and a unit that contradicts the format's."""
        agrees = units.unit_of(str(self.options.unit)) == "uV"
        self.refuse("columns", "time_unit", *[] if agrees else ["unit"])

    def times(self, count: int, sfreq: float | None, tmin: float | None) -> Array:
        """Return the times from what the header says, and from the arguments where it is silent."""
        units.check_clock(self.options)
        rate = sfreq or self.options.sfreq
        start = self.options.tmin if tmin is None else tmin
        if rate is None or start is None:
            lacking = ["its sampling rate (sfreq=, in Hz)"] * (rate is None)
            lacking += ["the time of its first sample (tmin=, in seconds)"] * (start is None)
            raise ValueError(f"The file does not say {' or '.join(lacking)}. Give that.")
        if not 0 < rate < np.inf:
            raise ValueError(f"The header gives a sampling rate of {rate:g} Hz. Export it again.")
        times = start + np.arange(count) / rate
        self.check_times(times)
        return times

    def check_times(self, times: Array) -> None:
        """Refuse sfreq or tmin if they contradict the file."""
        sfreq, tmin = self.options.sfreq, self.options.tmin
        step = np.ptp(times) / max(len(times) - 1, 1)
        wrong = sfreq is not None and abs(step * sfreq - 1) * (len(times) - 1) > 0.6
        if wrong or (tmin is not None and not abs(times[0] - tmin) <= max(step / 2, 1e-6)):
            raise ValueError(
                f"The file's header says {1 / (step or np.nan):.6g} Hz from {times[0]:g} s, which "
                f"contradicts {f'sfreq={sfreq}' if wrong else f'tmin={tmin}'}. Remove that "
                "argument. To crop, use .pick()."
            )

    def names(self, numbered: list[str]) -> list[str]:
        """Name channels that the file only numbers, if channels= has a name for each."""
        given, own = self.channels or [], {name.casefold() for name in numbered}
        if given and not own >= {name.casefold() for name in given}:
            if len(given) != len(numbered):
                raise ValueError(
                    f"The file has {len(numbered)} channels and no names, but channels= has "
                    f"{len(given)}. Name them all, in order, and use .pick() afterwards."
                )
            return given
        return numbered

    def select(self, entries: Sequence[Average]) -> Iterator[Average]:
        """Yield those that were asked for of one participant's averages."""
        names = [entry.condition for entry in entries]
        for name, i in align.select(self.conditions, names, self.named):
            if entries[i].n_trials == 0:
                whose = f" for participant {entries[i].participant!r}" * bool(
                    entries[i].participant
                )
                raise ValueError(
                    f"Bin {names[i]!r} has no trials{whose}. Leave out the bin with conditions=, "
                    "or the participant with exclude=."
                )
            yield replace(entries[i], condition=name, entry=names[i])

    def choose(self, labels: Iterable[str]) -> list[str]:
        """Return those to read of the participants inside a file."""
        return list(labels) if self.people is None else self.people.choose(labels)

    def beside(self, path: Path, *names: str) -> Path:
        """Return the first of the files that `path` refers to that lies in its own folder."""
        found = next((file for name in names if (file := sibling(path, name))), None)
        if found is None:
            raise ValueError(
                f"It needs {PureWindowsPath(names[0]).name}, which is missing from its folder. "
                "Copy that file there."
            )
        check_bytes([path, found], self.max_bytes)
        return used(found)


def sibling(path: Path, name: str) -> Path | None:
    """Return the file of this name beside `path`, in any letter case. Folders in it are ignored."""
    name = PureWindowsPath(name.strip()).name
    if (exact := path.parent / name).is_file():
        return exact
    others = (file for file in path.parent.iterdir() if file.name.casefold() == name.casefold())
    return next((file for file in others if file.is_file()), None)


def siblings(path: Path, *suffixes: str) -> list[Path]:
    """Return the files that differ from `path` only in having one of these endings."""
    cases = ([path.with_suffix(s), path.with_suffix(s.upper())] for s in suffixes)
    return [found[0] for files in cases if (found := [file for file in files if file.is_file()])]


def matrix(lines: Iterable[tuple[int, str]]) -> Array:
    """Return numbered lines of numbers between spaces as rows. Decimal commas are allowed."""
    rows: list[Array] = []
    for number, line in lines:
        cells = line.replace(",", " " if "." in line else ".").replace("\x1a", "").split()
        try:
            rows.append(np.array(cells, float))
        except ValueError as error:
            raise ValueError(
                f"Line {number} should hold only numbers: {str(error)[:80]}."
            ) from None
        if len(rows[-1]) != len(rows[0]):
            raise ValueError(
                f"Line {number} has {len(rows[-1])} numbers where the first has {len(rows[0])}. "
                "The file is truncated, or that line is damaged."
            )
        align.check_size(len(rows) * len(rows[0]))
    if not rows:
        raise ValueError("The file holds no data. Is it truncated?")
    return np.array(rows)


def check_shape(data: Array, channels: float | None, samples: float | None) -> None:
    """Refuse channel × time that is not the size its header promises."""
    promised = (channels or data.shape[0], samples or data.shape[1])
    if data.shape != promised:
        raise ValueError(
            f"The header promises {promised[0]:g} channels × {promised[1]:g} samples, but the "
            f"data are {data.shape[0]} × {data.shape[1]}. Is the file truncated?"
        )


@contextmanager
def opening(kind: str) -> Iterator[None]:
    """Turn whatever a library makes of a damaged file into one kind of error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # MNE only warns of a file that is cut short, and returns the entries before the cut.
            warnings.filterwarnings("error", "Invalid tag|FIF tag directory missing")
            yield
    except (MemoryError, PermissionError, ImportError):
        raise
    except Exception as error:
        raise ValueError(
            f"Cannot be read as {kind}. The file is truncated, damaged or of another kind: "
            f"copy or save it again. ({type(error).__name__}: {str(error)[:150]})"
        ) from error
