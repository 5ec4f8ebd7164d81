"""Delimited text, however it was saved, as a DataFrame indexed by line number."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from .. import align, segments
from ..align import Average
from ..frames import LABELS, find_roles, table_averages
from ..layout import Layout, sniff, split
from ..units import NUMBER, Options, heading, unit_of
from .base import Request
from .erplab_table import measurements
from .lines import Line, read_lines

HEAD = 300  # lines that settle the layout; a title must be shorter
BLOCK = 2_000_000  # cells parsed at a time
STATED = {  # what a title may say, and the factors that could turn it into the argument's unit
    "sfreq": (r"sampl\w*[ _]?(?:rate|freq\w*)|srate|sfreq|\[rate\]", (1, 1000)),
    "tmin": (r"[xt]min|epoch[ _]?start|start[ _]?time", (1, 0.001)),
}


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield the averages in a file."""
    return from_lines(read_lines(path, request.options.encoding), request)


def from_lines(lines: Iterator[Line], request: Request) -> Iterator[Average]:
    """Yield the averages in the lines of a table."""
    table = _table(lines, request)
    table = table if request.options.columns else measurements(table)
    return table_averages(table, request.conditions, request.options, request.people)


def _table(lines: Iterator[Line], request: Request) -> pd.DataFrame:
    options = request.options
    head = list(itertools.islice(lines, HEAD))
    layout = sniff([line for _, line in head])
    header = layout.header
    for _, line in head[: layout.start - bool(header)]:
        _check_title(line, options)
    roles = find_roles(header, options.columns) if header else {}
    # One column of words, and no heading such as "time" on any other: the words are channels.
    keyed = {i for role, positions in roles.items() for i in positions if i not in layout.blank}
    in_rows = len(layout.worded) == 1 and keyed <= set(layout.worded)
    in_rows = in_rows and roles.keys() <= {"channel", "time", "index"}
    if not header and len(layout.worded) > 1:
        raise ValueError(f"The columns have no header. Add one above line {head[layout.start][0]}.")

    labels = {*layout.worded, *(i for role in LABELS for i in roles.get(role, []))}
    table = _body(itertools.chain(head[layout.start :], lines), layout, labels)
    table = table.drop(columns=layout.blank)
    if in_rows:
        return _channels_in_rows(table, layout)
    if not header:
        return _bare_matrix(table, request.channels)
    table = table.set_axis([header[i] for i in table.columns], axis=1)
    corner, *stamps = table.columns
    timed = stamps and all(map(NUMBER.fullmatch, stamps)) and not "".join(stamps).isdecimal()
    numbered = [str(i + 1) for i in range(len(table))] if timed else []
    if timed and heading(corner).role == "time" and list(map(str, table[corner])) == numbered:
        # EEGLAB's export of channels that have no names, or of components
        unit = heading(corner).unit or ""
        table = table.iloc[:, 1:].set_axis([stamp + unit for stamp in stamps], axis=1)
        return table.assign(channel=request.names(numbered))
    return table


def _check_title(line: str, options: Options) -> None:
    """Refuse a title that gives another unit, rate or start than the arguments do."""
    stated = re.search(r"\b(units?\W+|in\s+)([mn]?v|(milli|nano)?volts)\b", line, re.IGNORECASE)
    if stated and options.unit is None:
        raise ValueError(f"The title says {stated[0]!r}. Confirm the unit with unit=.")
    if stated and unit_of(stated[2]) != unit_of(str(options.unit)):
        raise ValueError(f"The title says {stated[0]!r}, which contradicts unit={options.unit!r}.")
    for name, (words, factors) in STATED.items():
        found = re.search(
            rf"(?:{words})(?:\W*(?:hz|m?s)\b)?[\s:=\])]*({NUMBER.pattern})", line, re.I
        )
        if found and (given := getattr(options, name)) is not None:
            value = float(found[1].replace(",", "."))
            if all(abs(value * f - given) > 0.005 * max(abs(given), 0.5) for f in factors):
                raise ValueError(f"The title says {found[0]!r}, which contradicts {name}={given}.")


def _bare_matrix(table: pd.DataFrame, channels: list[str] | None) -> pd.DataFrame:
    """Name the rows or the columns of a table of numbers, less any that only number the others."""

    def numbering(cells: pd.Series) -> bool:
        numbers = pd.to_numeric(cells, errors="coerce").dropna().tolist()
        counting = [list(range(first, first + len(numbers))) for first in (0, 1)]
        return len(numbers) > 1 and (numbers in counting or [f"{n:g}" for n in numbers] == channels)

    table = table.iloc[int(numbering(table.iloc[0])) :, int(numbering(table.iloc[:, 0])) :]
    for axis, turned in (("column", table), ("row", table.T)):
        first = pd.to_numeric(turned.iloc[:, 0], errors="coerce").to_numpy(float)
        if turned.shape[1] > 1 and segments.is_clock(first):
            if len(channels or []) == turned.shape[1] - 1:
                return turned.set_axis(["time", *(channels or [])], axis=1)
            if channels is None or len(channels) not in table.shape:
                raise ValueError(
                    f"The first {axis} holds times, and the other {turned.shape[1] - 1} have no "
                    "names. List those channels in order with channels=."
                )
    fits = [size == len(channels or []) for size in table.shape]
    if channels is None or sum(fits) != 1:
        raise ValueError(
            f"The file holds {table.shape[0]} × {table.shape[1]} numbers and no names, so its "
            "layout is unknown. Add a header, or list every channel in order with channels=."
        )
    return (table.T.rename_axis("sample") if fits[0] else table).set_axis(channels, axis=1)


def _channels_in_rows(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Rearrange a table with a row for each channel. Its times are another row, or the header."""
    column = layout.worded[0]
    names = [str(name).strip() for name in table.pop(column)]
    stamps = [layout.header[i] for i in table.columns] if layout.header else []
    timed = any(heading(name).role == "time" for name in names)
    if stamps and NUMBER.match(stamps[0]) and not timed:
        unit = heading(layout.header[column]).unit or ""
        return table.set_axis([stamp + unit for stamp in stamps], axis=1).assign(channel=names)
    samples = pd.RangeIndex(1, table.shape[1] + 1, name="sample")
    return pd.DataFrame(table.to_numpy().T, samples, names)


def _body(lines: Iterator[Line], layout: Layout, labels: set[int]) -> pd.DataFrame:
    """Parse the rows a block at a time, so that the text is never all in memory."""
    delimiter, width = layout.delimiter, layout.width
    blocks: list[pd.DataFrame] = []
    ending: list[Line] = []
    while block := list(itertools.islice(lines, max(BLOCK // width, 1))):
        for number, line in block:
            quick = len(line.split()) if delimiter == " " else line.count(delimiter) + 1
            if quick != width or '"' in line:
                cells = len(split(line, delimiter))
                if line.count('"') % 2:
                    raise ValueError(f"Line {number} opens a quotation mark and never closes it.")
                if cells > width or (cells < width != quick):
                    raise ValueError(
                        f"Line {number} has {cells} cells where the others have {width}: "
                        f"{line.strip()[:60]!r}. The file is truncated, or that line is damaged."
                    )
        ending = (ending + block)[-20:]
        table = pd.read_csv(
            io.StringIO("".join(line for _, line in block)),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            usecols=range(width),
            dtype=dict.fromkeys(labels, object) or None,
            decimal=layout.decimal,
            skipinitialspace=True,
            na_filter=False,
            low_memory=False,
        )
        blocks.append(table.set_axis(pd.Index([number for number, _ in block], name="line")))
        _check_marks(blocks[-1], labels, layout)
        align.check_size(sum(map(len, blocks)) * max(width - len(labels) - 2, 1))
    if not blocks:
        raise ValueError("The file has a header but no data. Is it truncated?")
    if len(ending) == 20 and not ending[-1][1].endswith("\n"):
        finals = [split(line, delimiter)[-1] for _, line in ending]
        *usual, last = (len(cell.partition(layout.decimal)[2]) for cell in finals)
        if min(usual) == max(usual) > last:
            raise ValueError(
                f"The last line stops at {finals[-1]!r}, with fewer decimals than the others. The "
                "file is truncated; if it is not, end that line with Enter."
            )
    return pd.concat(blocks)


def _check_marks(table: pd.DataFrame, labels: set[int], layout: Layout) -> None:
    """Refuse 1,200 among decimal points or 1.200 among decimal commas, and filled "blank" cells."""
    other = "," if layout.decimal == "." else r"\."
    for i, dtype in enumerate(table.dtypes):
        if dtype.kind == "O" and i not in labels:
            pattern = r".*\S.*" if i in layout.blank else rf"\s*[+-]?[1-9]\d?\d?{other}\d{{3}}\s*"
            for line, cell in table[i][table[i].astype(str).str.fullmatch(pattern)][:1].items():
                raise ValueError(
                    f"{cell!r} on line {line} is ambiguous or out of place. Use one decimal mark "
                    "throughout, no thousands separator, and a heading for every column."
                )
