"""Excel workbooks. A sheet is turned into lines, and read like any text table."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._checks import listing
from .. import align
from ..align import Average
from ..notices import blame
from . import text
from .base import Request, opening
from .lines import Line, plain

SUFFIXES = (".xlsx", ".xlsm")
KIND = "an Excel workbook"


def read(path: Path, request: Request) -> Iterator[Average]:
    """Yield the averages on the one sheet with numbers, or on the sheets that conditions= names."""
    from openpyxl import load_workbook

    with path.open("rb") as file:
        with opening(KIND):
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            sheets = [sheet for sheet in book.worksheets if _has_numbers(sheet)]
            if len(sheets) < 2:
                yield from text.from_lines(_lines((sheets or book.worksheets)[0]), request)
                return
            titles = [sheet.title for sheet in sheets]
            if request.conditions is None and not request.named:
                raise ValueError(
                    f"The sheets {listing(titles)} all hold numbers. If each is a condition, name "
                    "them in conditions=. Otherwise save each as a file of its own."
                )
            for name, i in align.select(request.conditions, titles, request.named):
                with blame(f"sheet {titles[i]!r}"):
                    found = list(
                        text.from_lines(_lines(sheets[i]), replace(request, conditions=None))
                    )
                    if len({entry.condition for entry in found}) > 1:
                        raise ValueError(
                            "It holds several conditions. Save it as a file of its own."
                        )
                yield from (replace(entry, condition=name, entry=titles[i]) for entry in found)


def _has_numbers(sheet: Any) -> bool:
    cells = (
        cell for _, line in itertools.islice(_lines(sheet), text.HEAD) for cell in line.split()
    )
    return sum(bool(text.NUMBER.fullmatch(cell)) for cell in cells) > 1


def _lines(sheet: Any) -> Iterator[Line]:
    """Yield the rows with tabs between the cells. A formula gives the value that Excel saved."""
    sheet.reset_dimensions()  # the stored ones may be wrong
    rows, cells = enumerate(sheet.iter_rows(values_only=True), 1), 0
    while True:
        with opening(KIND):
            block = list(itertools.islice(rows, 200))
        if not block:
            return
        cells += sum(len(row) for _, row in block)
        align.check_size(cells // 8)  # a long table has up to eight cells for each amplitude
        for number, row in block:
            words = ("" if cell is None else " ".join(str(cell).split()) for cell in row)
            if (line := plain("\t".join(words)).replace('"', "")).strip():
                yield number, line + "\n"
