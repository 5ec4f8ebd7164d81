"""The text of a plan: TOML, as Notepad saves it and as beginners type it."""

from __future__ import annotations

import json
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..io.formats.lines import _encoding

_PATH = re.compile(r'\b((?:files|covariates|positions|pilot)[ \t]*=[ \t]*")([^"\n]*)(?=")')
_SLIPS = {  # what a line that cannot be read looks like, and the remedy
    r"[“”„‘’]": 'Use straight quotes ("), and a text editor in place of a word processor.',
    r"[\xa0\u202f\u2009\u200b−–]": "It holds a word processor's space or dash. Type it again.",
    r"=\s*-?[\d.]+\s*m?s\b": 'Write a time as 0.11 (seconds), or in quotes as "110 ms".',
    r"=\s*-?\d+,\d": "Write numbers with a decimal point, and lists in [square brackets].",
    r"[=\[,]\s*-?\.\d": "Write a zero before the decimal point, as in 0.05.",
    r"[=\[,]\s*0\d": 'Put labels in quotes, as in ["01"].',
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*None\b": "For the default, leave the line out.",
    r"\\": "Write a backslash twice, or use a forward slash.",
    r"^\s*\[test\]": "Begin each test with [[test]], in double brackets.",
    r'^\s*\w+\s*:|\{\s*"[^"]*"\s*:': "Write = between a key and its value, not a colon.",
    r"=\s*\{[^}]*$": "A table in { } must be closed on the same line, however long that gets.",
    r"=\s*\[?\s*(?!true|false)[^\W\d]": 'Put text in quotes, as in method = "fixed".',
}


def load(path: Path) -> tuple[str, list[str]]:
    """Return a file's text, and a notice if its encoding had to be assumed."""
    if not path.is_file():
        there = path.with_name(f"{path.name}.txt")
        hint = f"Notepad saved it as {there.name}: rename that." * there.is_file()
        hint = hint or "Start one with: erpcourse analyze --init PATTERN"
        raise FileNotFoundError(f"There is no plan file {str(path)!r}. {hint}")
    try:
        return path.read_text(_encoding(path, None) or "utf-8").removeprefix("\ufeff"), []
    except UnicodeDecodeError:
        notice = "The plan was read as Western European text. If that is wrong, save it as UTF-8."
        return path.read_text("cp1252", "replace"), [notice]
    except ValueError:
        raise ValueError(f"{path.name} is not a plan. Save the plan as plain text.") from None


def parse(text: str, name: str) -> dict[str, Any]:
    """Read TOML in which a path may hold bare backslashes."""

    def literal(match: re.Match[str]) -> str:
        escaped = re.fullmatch(r"([^\\]|\\\\|\\u[\dA-Fa-f]{4})*", match[2])
        return match[0] if escaped else match[1] + match[2].replace("\\", "/")

    try:
        return tomllib.loads(_PATH.sub(literal, text.rstrip("\x1a")))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = (text.split("\n")[int(place[1]) - 1] if place else "").strip()
        hints = [hint for slip, hint in _SLIPS.items() if re.search(slip, line.split(" #")[0])]
        if "overwrite" in str(error):
            hints.insert(0, "This key is given twice. A new test begins with [[test]].")
        hint = hints[0] if hints else "Check that quotes and brackets are closed, here and above."
        shown = f"\n    {line[:200]}" if line else ""
        raise ValueError(f"{name} cannot be read: {error}.{shown}\n{hint}") from None


def toml(value: Any) -> str:
    """Write one value."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pairs(value)) + " }"
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, os.PathLike):
        value = Path(value).as_posix()
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, int | float):
        return repr(value)
    raise ValueError(f"A plan holds text, numbers, lists and tables, not {type(value).__name__}.")


def _pairs(table: Mapping[Any, Any]) -> list[str]:
    keys = {k: k if re.fullmatch(r"[a-z_]+", str(k)) else toml(str(k)) for k in table}
    return [f"{keys[key]} = {toml(value)}" for key, value in table.items() if value is not None]


def dump(plan: Mapping[str, Any]) -> str:
    """Write a plan that was given as a dictionary."""
    top, blocks = {}, []
    for key, value in plan.items():
        if key in ("data", "power") and isinstance(value, Mapping):
            blocks.append([f"[{key}]", *_pairs(value)])
        elif key == "test" and isinstance(value, list) and {type(t) for t in value} == {dict}:
            blocks += [["[[test]]", *_pairs(test)] for test in value]
        else:
            top[key] = value
    return "\n\n".join("\n".join(block) for block in [_pairs(top), *blocks]) + "\n"
