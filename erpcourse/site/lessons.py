"""Find the course's files, and hand a working copy of the lessons to a student."""

import hashlib
import itertools
import json
import os
import re
import subprocess
import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

Cell = dict[str, Any]
_PAGE_LINK = re.compile(r"\[(?P<text>[^][]+)\]\(\.\./book/(?P<page>[\w/-]+)\.md(?P<anchor>[^)]*)\)")
_IN_WORDS = r"\g<text> (in the book: \g<page>)"


def course_root() -> Path:
    """Return the folder with ``notebooks`` and ``book``: inside a wheel, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "_course" if (package / "_course").is_dir() else package.parent


def lesson_files() -> list[Path]:
    """Return the lessons in order."""
    return sorted((course_root() / "notebooks").glob("[0-9][0-9]_*.ipynb"))


def tags(cell: Cell) -> list[str]:
    """Return a cell's tags."""
    return cell["metadata"].get("tags", [])


def _sources(notebook: dict[str, Any], *, without: Collection[str] = ()) -> list[str]:
    cells = [cell for cell in notebook["cells"] if not set(without) & set(tags(cell))]
    return ["".join(cell["source"]) for cell in cells]


def _edition(notebook: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(_sources(notebook)).encode()).hexdigest()[:12]


def student_copy(lesson: Path, *, solutions: bool = True, link: str = _IN_WORDS) -> dict[str, Any]:
    """Return a lesson, stamped with its edition. The stamp outlasts the student's edits.

    The book's other pages are not beside a copy, so links to them follow the template `link`.
    """
    notebook = json.loads(lesson.read_text(encoding="utf-8"))
    notebook["metadata"]["erpcourse"] = {"edition": _edition(notebook)}
    notebook["cells"] = [c for c in notebook["cells"] if solutions or "solution" not in tags(c)]
    for cell in notebook["cells"]:
        cell["source"] = _PAGE_LINK.sub(link, "".join(cell["source"])).splitlines(keepends=True)
    return notebook


def write_notebook(notebook: dict[str, Any], path: Path) -> None:
    """Write a notebook to a file that does not exist yet."""
    with path.open("x", encoding="utf-8", newline="\n") as file:
        file.write(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n")


def _is_current(path: Path, fresh: dict[str, Any]) -> bool:
    try:
        copy = json.loads(path.read_bytes())
        if "erpcourse" in copy["metadata"]:
            return copy["metadata"]["erpcourse"] == fresh["metadata"]["erpcourse"]
        # The first release did not stamp its copies, so compare the cells that are only read.
        theirs = {_PAGE_LINK.sub(_IN_WORDS, source) for source in _sources(copy)}
        return set(_sources(fresh, without=["exercise", "solution"])) <= theirs
    except (OSError, ValueError, LookupError, TypeError):  # no longer a notebook
        return False


def hand_out(folder: Path, *, solutions: bool = True, update: bool = False) -> str:
    """Copy the lessons that `folder` lacks, and say which of the others are out of date.

    With `update`, each of those gets a new copy beside it. No file is ever replaced.
    """
    folder.mkdir(parents=True, exist_ok=True)
    kept, old, renewed = 0, [], []
    for lesson in lesson_files():
        fresh, path = student_copy(lesson, solutions=solutions), folder / lesson.name
        if not os.path.lexists(path):
            write_notebook(fresh, path)
            continue
        kept += 1
        copies = [path, *sorted(folder.glob(f"{lesson.stem}_v*.ipynb"))]
        current = next((copy for copy in copies if _is_current(copy, fresh)), None)
        if current is None and update:
            names = (path.with_stem(f"{lesson.stem}_v{n}") for n in itertools.count(2))
            current = next(name for name in names if not os.path.lexists(name))
            write_notebook(fresh, current)
        if current is None:
            old.append(f"  {path.name}")
        elif current != path:
            renewed.append(f"  {current.name}")
    lines = [f"The lessons are in {folder.resolve()}"]
    if kept:
        caution = "" if solutions else ", with any solutions in them"
        lines += [f"{kept} were there already and are left as they were{caution}."]
    if renewed:
        lines += ["These are the current editions, beside your older copies:", *renewed]
    if old:
        lines += ["These copies are out of date:", *old]
        lines += ["To put new copies beside them, run this command again with --update."]
    return "\n".join(lines)


def open_lab(folder: Path, options: Sequence[str] = ()) -> int:
    """Run JupyterLab in `folder`, at the first lesson, until it is stopped."""
    command = [sys.executable, "-m", "jupyterlab"]
    command += [f"--LabApp.default_url=/lab/tree/{lesson_files()[0].name}", *options]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # the only user in many containers
        command.append("--allow-root")
    with subprocess.Popen(command, cwd=folder) as lab:
        while True:
            try:
                return lab.wait()
            except KeyboardInterrupt:  # JupyterLab gets the Ctrl-C too, and asks what to do
                continue
