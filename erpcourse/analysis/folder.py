"""Write a folder of results whole or not at all, and touch nothing else that is in it."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

CONTENTS = "contents.txt"  # what was written, and so may be replaced
TABLES = ("results", "measurements", "descriptives", "clusters", "follow_ups", "quality", "power")
_OURS = ("report.html", "plan_as_run.toml", "inputs.csv", *(f"{name}.csv" for name in TABLES))


def check_free(out: Path, overwrite: bool) -> None:
    """Refuse a folder that cannot be written, or that holds earlier results."""
    if blocked := [p for p in (out / "figures", out, *out.parents) if p.is_file()]:
        raise FileExistsError(f"{blocked[0]} is a file, but must be a folder. Choose another.")
    if not overwrite and (found := [n for n in (*_OURS, CONTENTS) if (out / n).exists()]):
        raise _taken(out, found[0])


def _taken(out: Path, name: str) -> FileExistsError:
    return FileExistsError(
        f"{out} already holds {name}. Choose another folder, or replace the earlier results with "
        "--overwrite (in Python, overwrite=True)."
    )


def _earlier(out: Path) -> list[str]:
    listed = out / CONTENTS
    names = listed.read_text("utf-8", "replace").split("\n") if listed.is_file() else []
    return [n for n in names if n in _OURS or re.fullmatch(r"figures/[\w-]+\.(png|pdf)", n)]


def write(out: Path, files: Mapping[str, bytes], overwrite: bool, inputs: Iterable[Path]) -> None:
    """Put `files` in place of any earlier results. After an error, all is as it was."""
    check_free(out, overwrite)
    files = {**files, CONTENTS: "".join(f"{name}\n" for name in files).encode()}
    old = [name for name in dict.fromkeys([*_earlier(out), *files]) if (out / name).exists()]
    sources = {path.resolve() for path in inputs}
    for name in old:
        if (out / name).resolve() in sources or (out / name).is_dir():
            raise FileExistsError(f"{out / name} is an input or a folder. Write somewhere else.")
        if not overwrite:
            raise _taken(out, name)
    out.parent.mkdir(parents=True, exist_ok=True)
    beside = out if out.is_dir() else out.parent  # on the same disk, so that files can be renamed
    with tempfile.TemporaryDirectory(prefix=".erpcourse-", dir=beside) as scratch:
        new, kept = Path(scratch, "new"), Path(scratch, "old")
        for folder in (new, kept):
            (folder / "figures").mkdir(parents=True)
        for name, content in files.items():
            (new / name).write_bytes(content)
        moves = [(new, out)]
        if out.is_dir():
            moves = [(out / name, kept / name) for name in old]
            whole = not (out / "figures").exists()
            names = {name.split("/")[0] if whole else name for name in files}
            moves += [(new / name, out / name) for name in sorted(names)]
        done = []
        try:
            for source, target in moves:
                source.rename(target)
                done.append((source, target))
        except BaseException as error:
            for source, target in reversed(done):
                target.rename(source)
            if isinstance(error, PermissionError):
                hint = "Close the files of the earlier results in other programs, such as Excel."
                raise PermissionError(f"{error}. Nothing was changed. {hint}") from None
            raise
