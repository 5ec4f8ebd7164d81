"""The lines of a text file, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from ..notices import notice
from .unsupported import not_text

Line = tuple[int, str]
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


def plain(line: str) -> str:
    """Replace the dashes and spaces of word processors with ordinary ones."""
    return unicodedata.normalize("NFC", line.translate(LOOKALIKES))


def _encoding(path: Path, given: str | None) -> str | None:
    """Return the encoding that the file's first bytes show, or else the one given."""
    with path.open("rb") as file:
        start = file.read(2**17)  # past the text that a binary header may begin with
    for mark, name in MARKS.items():
        if start.startswith(mark):
            if name != "utf-8" and path.stat().st_size % 2:
                raise ValueError("The text stops within a character: the file is truncated.")
            return name
    head = start[:4096]
    if head.count(0) > len(head) / 3 and not (0 in head[::2] and 0 in head[1::2]):
        return "utf-16-le" if 0 in head[1::2] else "utf-16-be"
    if 0 in start:
        raise not_text(path)
    try:
        return given and codecs.lookup(given).name
    except LookupError:
        raise ValueError(f"Unknown encoding {given!r}. Try 'utf-8' or 'cp1252'.") from None


def read_lines(path: Path, given: str | None) -> Iterator[Line]:
    """Yield each line that holds something, with its number."""
    encoding, warned = _encoding(path, given), False
    with path.open(encoding=encoding or "utf-8", errors="surrogateescape") as file:
        for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
            if "\0" in line or len(line) == LONGEST_LINE:
                raise not_text(path)
            if not line.isascii():
                guessed = re.search("[\udc80-\udc9f\udca1-\udcb4\udcb6-\udcff]", line)  # not µ
                line = plain(line.translate(CP1252))
                if guessed and not warned:
                    warned = True
                    notice(
                        f"Read {line.strip()[:60]!r} as Western European text (cp1252). If that "
                        "looks wrong, name the code page, as in encoding='cp1250'."
                    )
            if line.strip(' \t\n,;|"\x1a'):
                yield number, line
