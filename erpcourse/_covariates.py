"""Facts about participants, from a dictionary or a table, matched to them by label."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._checks import Array, listing

_LABEL_COLUMNS = ("participant_id", "participant", "subject", "subject_id", "id", "sub")
_MISSING = ("", "n/a", "na", "nan", "none", "null", "<na>", "nat", "#n/a", ".", "-", "?")


def by_participant(given: Any, participants: Sequence[str]) -> dict[str, Array]:
    """Return each covariate in the order of `participants`: floats, or else words.

    A missing value is NaN or an empty word. It is an error only for a test that needs it.
    """
    if given is None:
        return {}
    if isinstance(given, str | os.PathLike):
        given = _read(Path(given))
    if hasattr(given, "columns"):
        given = _columns(given)
    if not isinstance(given, Mapping):
        raise TypeError(
            'covariates must be a dictionary such as {"age": [21, 34, ...]}, a table with a '
            f"participant column, or the path of such a table, not {type(given).__name__}."
        )
    return {str(name): _values(str(name), given[name], participants) for name in given}


def _read(path: Path) -> Any:
    import pandas as pd

    if path.suffix.lower() == ".xlsx":
        return pd.read_excel(path, dtype=str)
    raw = path.read_bytes()
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    lines = [line for line in text.splitlines() if line.strip(" \t,;")]
    lines = lines[1:] if lines and lines[0].lower().startswith("sep=") else lines
    if len(lines) < 2:
        raise ValueError(f"{path.name} needs a row of column names, then a row for each person.")
    separator = next((mark for mark in "\t;," if mark in lines[0]), r"\s+")
    options = {"dtype": str, "keep_default_na": False, "skipinitialspace": True, "header": None}
    try:
        rows = pd.read_csv(io.StringIO("\n".join(lines)), sep=separator, **options)
    except pd.errors.ParserError as error:
        raise ValueError(f"The rows of {path.name} differ in length: {error}") from None
    table = rows[1:].set_axis(rows.iloc[0], axis=1)
    return (
        table if separator == "," else table.replace(r"^\s*(-?\d+),(\d+)\s*$", r"\1.\2", regex=True)
    )


def _columns(table: Any) -> dict[str, Any]:
    """Return a table's columns, indexed by its participant labels."""
    table = table.rename(columns=lambda name: str(name).strip())
    table = table.loc[:, table.columns != ""]
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()]
        raise ValueError(f"The covariates have two columns named {listing(twice)}. Rename one.")
    folded = {name.casefold().replace(" ", "_"): name for name in table.columns}
    if keys := [folded[name] for name in _LABEL_COLUMNS if name in folded]:
        table = table.set_index(keys[0])
    elif table.index.name is None and table.index.dtype.kind in "iu":
        raise ValueError(
            f"The covariates' table does not say whose each row is: its columns are "
            f"{listing(table.columns, 12)}. Name the column of labels 'participant'."
        )
    return dict(table.items())


def _key(label: object) -> str:
    """Reduce "sub-01", "01" and 1.0 to one spelling."""
    text = str(label).strip().casefold().removeprefix("sub-")
    return str(int(float(text))) if re.fullmatch(r"\d{1,15}(\.0)?", text) else text


def in_order(what: str, given: Any, participants: Sequence[str], strict: bool = True) -> Any:
    """Match a dictionary or a labelled Series to `participants`. Return anything else as it is.

    Unless `strict`, a Series whose index names none of them is in their order already.
    """
    if not hasattr(given, "items"):
        return given
    pairs, keys = list(given.items()), [_key(person) for person in participants]
    if hasattr(given, "iloc"):
        named = {*keys} & {*map(_key, given.index)}
        numbered = given.index.name is None and given.index.dtype.kind in "iu"
        rows = numbered and (len(named) < len({*keys}) or list(given.index) == [*range(len(given))])
        if rows or not (named or strict):
            return given
    values, absent = [], []
    for person, key in zip(participants, keys):
        found = [value for label, value in pairs if str(label).strip() == person]
        if not found and keys.count(key) == 1:
            found = [value for label, value in pairs if _key(label) == key]
        if len(found) > 1:
            raise ValueError(f"{what} lists participant {person!r} twice. Keep one row.")
        absent += [] if found else [person]
        values += found
    if absent:
        raise ValueError(
            f"{what} has no entry for participant {listing(absent, 8)}. Its labels are "
            f"{listing([label for label, _ in pairs], 8)}. Add the entries, or leave those "
            "people out with exclude=."
        )
    return values


def _values(name: str, given: Any, participants: Sequence[str]) -> Array:
    given = in_order(f"The covariate {name!r}", given, participants)
    if np.shape(given) != (len(participants),):
        raise ValueError(
            f"The covariate {name!r} needs one value for each of the {len(participants)} "
            f"participants, but its shape is {np.shape(given)}."
        )
    words = [str(value).strip() for value in given]
    words = ["" if word.casefold() in _MISSING else word for word in words]
    try:
        values = np.array([float(word or "nan") for word in words])
    except ValueError:
        values = np.array(words)
    values.flags.writeable = False
    return values
