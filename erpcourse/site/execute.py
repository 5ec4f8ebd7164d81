"""Run a lesson for the website, unless nothing that it depends on has changed."""

import hashlib
import importlib.metadata
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

from ..io.datasets import SOURCES, example_data

_PACKAGE = Path(__file__).parents[1]


def _data_named(lesson: Path) -> list[str]:
    text = lesson.read_text(encoding="utf-8")
    return [name for name in SOURCES if f'"{name}\\"' in text]


def find_data(lessons: Iterable[Path]) -> set[str]:
    """Fetch the recordings that the lessons name, once for all, and return those to be had."""
    found = set()
    for name in sorted({name for lesson in lessons for name in _data_named(lesson)}):
        try:
            example_data(name)
            found.add(name)
        except FileNotFoundError:
            print(f"The {name} recordings are not here. A simulated stand-in takes their place.")
    return found


def _matters(path: Path, lesson: Path) -> bool:
    """Tell whether a file of the package can change what `lesson` shows."""
    if path.parts[0] in ("site", "cli.py", "_course") or "__pycache__" in path.parts:
        return False
    exercises = re.fullmatch(r"teach/exercises/lesson(\d\d)\.py", path.as_posix())
    return exercises is None or exercises[1] == lesson.name[:2]


def _fingerprint(lesson: Path, data: set[str]) -> str:
    words = list(map(importlib.metadata.version, ("numpy", "scipy", "matplotlib", "pandas", "mne")))
    words += [name for name in _data_named(lesson) if name in data]
    digest = hashlib.sha256(" ".join(words).encode() + lesson.read_bytes())
    for path in sorted(_PACKAGE.rglob("*")):
        if path.is_file() and _matters(path.relative_to(_PACKAGE), lesson):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def execute(lesson: Path, cache: Path, data: set[str]) -> Path:
    """Return the executed notebook, in `cache`. Its pictures are in ``_frames`` beside it.

    `data` names the real recordings that are to be had.
    """
    import nbformat
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, DeadKernelError
    from traitlets.config import Config

    done = cache / f"{lesson.stem}.{_fingerprint(lesson, data)}" / lesson.name
    if done.exists():
        return done
    for old in cache.glob(f"{lesson.stem}.*"):
        shutil.rmtree(old) if old.is_dir() else old.unlink()
    frames = done.with_name("_frames")
    frames.mkdir(parents=True)
    notebook, start = nbformat.read(lesson, 4), time.perf_counter()
    env = {**os.environ, "ERPCOURSE_STATIC": "1", "ERPCOURSE_FRAMES": str(frames)}
    env |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    if set(_data_named(lesson)) - data:
        env["ERPCOURSE_OFFLINE"] = "1"  # do not wait for the network again
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        sockets = {} if os.name == "nt" else {"transport": "ipc", "ip": str(Path(scratch) / "k")}
        client = NotebookClient(notebook, timeout=900, config=Config({"KernelManager": sockets}))
        try:
            client.execute(cwd=scratch, env=env)
        except (CellExecutionError, DeadKernelError) as error:
            raise ChildProcessError(f"{lesson.name} failed.\n{error}") from None
    nbformat.write(notebook, done.with_suffix(".part"))
    print(f"Ran {lesson.name} in {time.perf_counter() - start:.0f} s", flush=True)
    return done.with_suffix(".part").replace(done)
