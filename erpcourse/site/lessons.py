"""Find the course's files, and hand a working copy of the lessons to a student."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path


def course_root() -> Path:
    """Return the folder with ``notebooks`` and ``book``: inside a wheel, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "_course" if (package / "_course").is_dir() else package.parent


def lesson_files() -> list[Path]:
    """Return the lessons in order."""
    return sorted((course_root() / "notebooks").glob("[0-9][0-9]_*.ipynb"))


def copy_lessons(folder: Path, *, solutions: bool = True) -> list[Path]:
    """Copy the lessons that `folder` lacks, and return those that it already had."""
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for lesson in lesson_files():
        notebook = json.loads(lesson.read_text(encoding="utf-8"))
        notebook["cells"] = [
            cell
            for cell in notebook["cells"]
            if solutions or "solution" not in cell["metadata"].get("tags", [])
        ]
        try:
            with (folder / lesson.name).open("x", encoding="utf-8", newline="\n") as file:
                file.write(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n")
        except FileExistsError:
            kept.append(folder / lesson.name)
    return kept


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
