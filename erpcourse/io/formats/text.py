"""Delimited text, however it was saved, as a DataFrame indexed by line number."""

from __future__ import annotations

import codecs
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ..._checks import warn
from .. import align
from ..align import Average
from ..frames import LABELS, find_roles, table_averages
from ..layout import Layout, sniff, split
from ..units import NUMBER, Options, heading
from .base import Request

Line = tuple[int, str]
HEAD = 300  # lines that settle the layout; a title must be shorter
BLOCK = 2_000_000  # cells parsed at a time
LONGEST_LINE = 10_000_000
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Bytes that are not UTF-8 arrive as surrogates, and are given their Windows meaning.
CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
LOOKALIKES = str.maketrans("−–\xa0\u202f\u2009", "--   ", "\ufeff\u200b")


def read(path: Path, request: Request) -> list[Average]:
    """Return the averages in a file."""
    if path.suffix.lower() == ".vhdr":
        raise ValueError("This is a BrainVision header. Read a text export, with sfreq= and tmin=.")
    table = read_table(path, request.options, request.channels)
    averages = list(table_averages(table, request.conditions, request.options))
    if request.named and len({average.condition for average in averages}) > 1:
        raise ValueError("The file holds several conditions. Write * for {condition}.")
    return averages


def read_table(path: Path, options: Options, channels: list[str] | None) -> pd.DataFrame:
    """Return the table in a file. `channels` names the rows or columns of a bare matrix."""
    lines = _lines(path, _encoding(path, options.encoding))
    head = list(itertools.islice(lines, HEAD))
    layout = sniff([line for _, line in head])
    header = layout.header
    for _, line in head[: layout.start - bool(header)]:
        stated = re.search(r"\b(units?\W+|in\s+)([mn]?v|(milli|nano)?volts)\b", line, re.IGNORECASE)
        if stated and options.unit is None:
            raise ValueError(f"The title says {stated[0]!r}. Confirm the unit with unit=.")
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
    if header:
        return table.set_axis([header[i] for i in table.columns], axis=1)
    return _bare_matrix(table, channels)


def _bare_matrix(table: pd.DataFrame, channels: list[str] | None) -> pd.DataFrame:
    """Name the rows or the columns of a table of numbers, less any that only number the others."""

    def numbering(cells: pd.Series) -> bool:
        numbers = pd.to_numeric(cells, errors="coerce").dropna().tolist()
        counting = [list(range(first, first + len(numbers))) for first in (0, 1)]
        return len(numbers) > 1 and (numbers in counting or [f"{n:g}" for n in numbers] == channels)

    table = table.iloc[int(numbering(table.iloc[0])) :, int(numbering(table.iloc[:, 0])) :]
    fits = [size == len(channels or []) for size in table.shape]
    if channels is None or sum(fits) != 1:
        raise ValueError(
            f"The file holds {table.shape[0]} × {table.shape[1]} numbers and no names, so its "
            "layout is unknown. Add a header, or list every channel in order with channels=."
        )
    return (table.T.rename_axis("sample") if fits[0] else table).set_axis(channels, axis=1)


def _encoding(path: Path, given: str | None) -> str | None:
    """Return the encoding that the file's first bytes show, or else the one given."""
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, name in MARKS.items():
        if start.startswith(mark):
            if name != "utf-8" and path.stat().st_size % 2:
                raise ValueError("The text stops within a character: the file is truncated.")
            return name
    if start.count(0) > len(start) / 3 and not (0 in start[::2] and 0 in start[1::2]):
        return "utf-16-le" if 0 in start[1::2] else "utf-16-be"
    try:
        return given and codecs.lookup(given).name
    except LookupError:
        raise ValueError(f"Unknown encoding {given!r}. Try 'utf-8' or 'cp1252'.") from None


def _lines(path: Path, encoding: str | None) -> Iterator[Line]:
    """Yield each line that holds something, with its number."""
    warned = False
    with path.open(encoding=encoding or "utf-8", errors="surrogateescape") as file:
        for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
            if "\0" in line or len(line) == LONGEST_LINE:
                raise ValueError(
                    "This is not a text table. read takes .fif, .set, .erp and delimited text; "
                    "save a spreadsheet as CSV."
                )
            if not line.isascii():
                guessed = re.search("[\udc80-\udc9f\udca1-\udcb4\udcb6-\udcff]", line)  # not µ
                line = unicodedata.normalize("NFC", line.translate(CP1252).translate(LOOKALIKES))
                if guessed and not warned:
                    warned = True
                    warn(
                        f"Read {line.strip()[:60]!r} as Western European text (cp1252). If that "
                        "looks wrong, name the code page, as in encoding='cp1250'."
                    )
            if line.strip(' \t\n,;|"\x1a'):
                yield number, line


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
