"""Read a class list and an instructor's secret, as editors and spreadsheets save them."""

import codecs
import csv
import io
import re
import unicodedata
from pathlib import Path

_HEADING = re.compile(
    r"(student|user)?[ _-]?(id|identifier|number)|students?|user ?name|login", re.I
)
_ONLY_HEADING = re.compile(r"(full |student )?names?|e-?mail( address)?", re.I)


def _text(path: Path) -> str:
    """Decode Unicode alone: a wrongly guessed letter would give a student another dataset."""
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise ValueError(f"{path} is not Unicode text. Save it as UTF-8 (in Excel, CSV UTF-8).")
    return unicodedata.normalize("NFC", text)


def read_secret(path: Path) -> str:
    """Return the phrase in a file, however it is spaced."""
    secret = " ".join(_text(path).split())
    if len(secret) < 16:
        raise ValueError(
            f"The secret in {path} could be guessed. Use at least 16 characters, such as five "
            "unrelated words."
        )
    return secret


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """Return each row that is not empty, with its line number."""
    text = re.sub(r"\Asep=.(?=[\r\n])", "", _text(path))
    reader = csv.reader(
        io.StringIO(text, newline=None),
        delimiter=max(",;\t|", key=text.count),
        skipinitialspace=True,
        strict=True,
    )
    try:
        rows = [(reader.line_num, [" ".join(cell.split()) for cell in row]) for row in reader]
    except csv.Error as error:
        raise ValueError(f"{path}, line {reader.line_num}: {error}. Check its quotes.") from None
    return [(line, row) for line, row in rows if any(row) and not row[0].startswith("# ")]


def read_roster(path: Path) -> list[str]:
    """Return the identifiers, as text: one a line, or a table's column with a heading like id."""
    rows, column = _rows(path), 0
    for position, (line, row) in enumerate(rows):
        found = [i for i, cell in enumerate(row) if _HEADING.fullmatch(cell)]
        if len(found) > 1:
            raise ValueError(
                f"{path}, line {line}: several columns could be identifiers. Keep one."
            )
        if found:
            rows, column = [each for each in rows[position + 1 :] if each[1] != row], found[0]
            break
    else:
        if crowded := [line for line, row in rows if any(row[1:])]:
            raise ValueError(
                f"{path}, line {crowded[0]}, has several columns. Head the identifiers' column "
                '"id", or give one identifier a line, in quotes if it holds a comma.'
            )
        if rows and _ONLY_HEADING.fullmatch(rows[0][1][0]):
            rows = rows[1:]

    students: dict[str, str] = {}
    for line, row in rows:
        student, where = "".join(row[column : column + 1]), f"{path}, line {line}"
        if not student or not student.isprintable():
            raise ValueError(f"{where}: the identifier is missing or unprintable. Type it again.")
        if re.fullmatch(r"\d[.,]\d+E\+\d+|\d+\.0+", student, re.I):
            raise ValueError(f"{where}: {student} was saved as a number. Save the column as text.")
        if student.casefold() in students:
            raise ValueError(f"{where}: {student!r} is listed twice. Remove one.")
        students[student.casefold()] = student
    if not students:
        raise ValueError(f"{path} lists no students. Give one identifier a line.")
    return list(students.values())
