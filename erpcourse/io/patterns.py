"""Find a study's files by a pattern, with the labels in their names."""

from __future__ import annotations

import itertools
import re
import unicodedata
from pathlib import Path
from typing import Any

from .._checks import listing
from . import align
from .align import Conditions
from .formats.unsupported import refuse_folder
from .notices import notice

FIELDS = ("participant", "condition", "group")
Found = dict[Path, dict[str, str]]  # each file, with the labels in its name


def complete(found: Found, conditions: Conditions, pattern: str) -> tuple[Found, dict[str, str]]:
    """Keep the files of the chosen conditions, in order, and insist that everyone has each."""
    entries = sorted({labels["condition"] for labels in found.values()}, key=_natural)
    renamed = {entries[i]: name for name, i in align.select(conditions, entries)}
    people: dict[str | None, Found] = {}
    for path, labels in found.items():
        people.setdefault(labels.get("participant"), {})[path] = labels
    kept: Found = {}
    for person, files in people.items():
        for entry in renamed:
            matching = {path: at for path, at in files.items() if at["condition"] == entry}
            if not matching:
                expected = pattern.replace("{participant}", str(person))
                raise FileNotFoundError(
                    f"The file for participant {person!r}, condition {entry!r} is missing: "
                    f"{expected.replace('{condition}', entry)}. Add it, or leave it out with "
                    "exclude= or conditions=. If these labels are cut in the wrong place, "
                    "list the conditions."
                )
            kept |= matching
    return kept, renamed


def _natural(name: object) -> list[Any]:
    """Sort s2 before s10."""
    return [int(p) if p.isdecimal() else p.casefold() for p in re.split(r"(\d+)", str(name))]


def _nfc(name: str) -> str:
    """Spell ä one way: macOS may store it as two characters."""
    return unicodedata.normalize("NFC", name)


def _regex(pattern: str, field: str, condition: str = "") -> re.Pattern[str]:
    """Return a regex in which each {name} matches `field`, and the same text if it recurs."""
    pieces, seen = [], set()
    for piece in re.split(r"(\{[^{}/]*\}|\*)", _nfc(pattern)):
        name = piece[1:-1]
        if piece.startswith("{") and name in FIELDS:
            label = condition if name == "condition" and condition else field
            pieces.append(f"(?P={name})" if name in seen else f"(?P<{name}>{label})")
            seen.add(name)
        elif re.fullmatch(r"\{\w*\}", piece):
            raise ValueError(f"Unknown field {piece} in the pattern. Use {listing(FIELDS)}, or *.")
        else:
            pieces.append("[^/]*" if piece == "*" else re.escape(piece))
    return re.compile("".join(pieces), re.IGNORECASE)


def find_files(pattern: Path, conditions: Conditions) -> Found:
    if pattern.is_file():
        return {pattern: {}}
    parts = list(itertools.dropwhile(lambda p: not re.search(r"\{\w*\}|\*", p), pattern.parts))
    root = pattern if pattern.is_dir() else pattern.parents[max(len(parts) - 1, 0)]
    paths, folders = _walk(root, parts)
    sources = [] if conditions is None else align.requests(conditions).values()
    asked = {source.casefold() for source in sources if isinstance(source, str)}

    def reading(field: str, condition: str = "") -> Found:
        regex = _regex("/".join(parts), field, condition)
        matches = {path: regex.fullmatch(_nfc(path.relative_to(root).as_posix())) for path in paths}
        return _one_spelling({path: m.groupdict() for path, m in matches.items() if m})

    short, long = reading("[^/]+?"), reading("[^/]+")  # "a_b_c" splits in two ways
    shortest = short
    if not short:
        if Path(pattern).is_dir():
            inside = sorted(path.name for path in Path(pattern).iterdir())
            raise FileNotFoundError(
                f"{str(pattern)!r} is a folder, which holds {listing(inside, 6) or 'nothing'}. "
                f"Name the files in it, as in {(Path(pattern) / '{participant}.erp').as_posix()!r}."
            )
        there = sorted(path.name for path in root.iterdir()) if root.is_dir() else None
        hint = "does not exist" if there is None else f"holds {listing(there, 6) or 'nothing'}"
        raise FileNotFoundError(
            f"No file matches {str(pattern)!r}. The folder {str(root.resolve())!r} {hint}. A "
            "pattern looks like 'data/{participant}_{condition}.txt'."
        )
    if _unknown(asked, short) and _unknown(asked, long):  # "S_01_no_go" splits in the middle
        guided = reading("[^/]+?", "|".join(re.escape(str(source)) for source in sources))
        if not _unknown(asked, guided):
            short = long = guided
    if unmatched := [path for path in paths if path not in short]:
        notice(
            f"Did not read {listing(unmatched, 5)}: their labels disagree or were not asked for."
        )
    used = {parent for path in short for parent in path.parents}
    if empty := sorted(folder for folder in folders if folder not in used):
        notice(f"Found no file for the pattern in {listing(empty, 10)}. Is a participant missing?")
    found = _likelier(short, long, asked)
    if found != shortest:
        _check_no_spill({labels.get("participant", "") for labels in found.values()})
    return found


def _check_no_spill(people: set[str]) -> None:
    """Catch "S_01_no" beside "S_01", as when "go" is asked for and "no_go" is there too."""
    for short, long in itertools.pairwise(sorted(people)):
        if long.startswith(short) and not long[len(short)].isdecimal():
            notice(
                f"Read {short!r} and {long!r} as two participants. If the longer one holds part of "
                "a condition's name, list every condition in conditions=, and .pick() afterwards."
            )
            return


def _walk(root: Path, parts: list[str]) -> tuple[list[Path], list[Path]]:
    """Return the files that fit the parts of a pattern, and the participants' folders."""
    paths = [root]
    folders: list[Path] = []
    for part in parts:
        regex = _regex(part, ".+")
        inside = (child for path in paths if path.is_dir() for child in path.iterdir())
        visible = (path for path in inside if not path.name.startswith((".", "~$")))
        paths = [path for path in visible if regex.fullmatch(_nfc(path.name))]
        if "{participant}" in part and not folders:
            folders = [path for path in paths if path.is_dir()]
    files = sorted((path for path in paths if parts and not path.is_dir()), key=_natural)
    for path in [] if files else paths:
        refuse_folder(path)
    return files, folders


def _unknown(asked: set[str], found: Found) -> int:
    return len(asked - {labels.get("condition", "").casefold() for labels in found.values()})


def _one_spelling(found: Found) -> Found:
    spellings: dict[tuple[str, str], str] = {}
    return {
        path: {key: spellings.setdefault((key, v.casefold()), v) for key, v in labels.items()}
        for path, labels in found.items()
    }


def _likelier(first: Found, second: Found, asked: set[str]) -> Found:
    """Choose between two ways to split the file names, and say so if both make a full study."""
    if first == second:
        return first

    def flaws(found: Found) -> tuple[int, int, bool, bool]:
        people, entries = ({at.get(key, "") for at in found.values()} for key in FIELDS[:2])
        unknown = _unknown(asked, found)
        gaps = abs(len(people) * len(entries) - len(found))
        return unknown, len(people) == 1, gaps > len(found) / 4, not re.search(r"\d$", min(people))

    best = min(first, second, key=flaws)
    if flaws(first)[:3] == flaws(second)[:3]:
        path = next(path for path in first if first[path] != second[path])
        notice(
            f"The file names can be split in more than one way. Read {path.name} as {best[path]}. "
            "If that is wrong, list the conditions with conditions=."
        )
    return best
