"""Cartool's text files: a row for each sample. An .eph begins with channels, samples and rate."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from pathlib import Path

from .. import units
from ..align import Average
from .base import Request, check_shape, matrix
from .lines import read_lines

SUFFIXES = (".ep", ".eph")


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield the one average. The files have no names, and do not say where time zero is."""
    request.refuse("columns", "time_unit")
    lines = read_lines(path, request.options.encoding)
    header = matrix(itertools.islice(lines, 1))[0] if path.suffix.lower() == ".eph" else [0, 0, 0]
    if len(header) != 3:
        raise ValueError("An .eph file begins with three numbers: channels, samples and Hz.")
    data = matrix(lines).T
    check_shape(data, header[0], header[1])
    names = request.names([f"e{i + 1}" for i in range(len(data))])
    times = request.times(data.shape[1], header[2], None)
    data = units.microvolts(data, [None] * len(data), request.options)
    yield from request.select([Average(data, times, tuple(names))])
