"""Build the website: run the lessons side by side, then hand them to Jupyter Book."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .._checks import check_count
from .execute import execute, find_data
from .lessons import course_root, lesson_files, write_notebook
from .lite import write_lite
from .pages import page
from .python import local_lock, write_python
from .slides import write_slides

_MARK = ".erpcourse-site"
_EXTRA = ("jupyter_book", "sphinx-mathjax-offline", "jupyterlite_pyodide_kernel")


def _write_pages(executed: list[Path], source: Path) -> Path:
    """Run Jupyter Book in the empty folder `source`, and return the folder of pages."""
    root, site = course_root(), source / "_build" / "html"
    originals = [path for path in (root / "book").rglob("*") if path.is_file()]
    for original in [*originals, root / "_config.yml", root / "_toc.yml"]:
        copy = source / original.relative_to(root)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, copy)  # without its permissions, which may be read-only
    (source / "notebooks").mkdir()
    for lesson in executed:
        write_notebook(page(lesson), source / "notebooks" / lesson.name)
        shutil.copytree(lesson.with_name("_frames"), site / "_frames", dirs_exist_ok=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = [str(source), "--warningiserror", "--keep-going", "--quiet"]
    env = {**os.environ, "ERPCOURSE_FRAMES": str(site / "_frames")}
    env["PYTHONUTF8"] = "1"  # not yet the default on Windows
    if subprocess.run(command + options, stdout=subprocess.DEVNULL, env=env).returncode:
        raise ChildProcessError("Jupyter Book reported the problems above.")
    return site


def _write_browser(folder: Path, pyodide: Path | None) -> None:
    folder.mkdir()
    write_python(folder / "python", pyodide)
    write_lite(folder / "lite", lesson_files(), local=pyodide is not None)


def build(out: Path, *, n_jobs: int = 2, pyodide: Path | None = None) -> Path:
    """Build the site in ``out/html``, with warnings as errors, and return its front page.

    `pyodide` is a copy of Pyodide to put into the site, in place of a link to the official one.
    """
    if not all(map(importlib.util.find_spec, _EXTRA)):
        raise ImportError(
            "Building the site needs the book extra. Repeat your pip install with [book] after "
            'the project\'s path, as in: pip install ".[book]"'
        )
    site, cache = out.resolve() / "html", out.resolve() / "executed-lessons"
    if site.exists() and any(site.iterdir()) and not (site / _MARK).exists():
        raise FileExistsError(f"{site} holds files from something else. Choose another --out.")
    n_jobs = check_count(n_jobs, "--jobs")
    if pyodide is not None:
        local_lock(pyodide)  # to fail now, and not after all the lessons have run
    cache.mkdir(parents=True, exist_ok=True)
    data = find_data(lesson_files())
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        ThreadPoolExecutor(n_jobs) as pool,
    ):
        executed = list(pool.map(lambda lesson: execute(lesson, cache, data), lesson_files()))
        browser = pool.submit(_write_browser, Path(scratch) / "browser", pyodide)
        fresh = _write_pages(executed, Path(scratch) / "source")
        write_slides(executed, fresh)
        browser.result()
        for folder in (Path(scratch) / "browser").iterdir():
            folder.rename(fresh / folder.name)
        (fresh / _MARK).touch()
        if site.exists():
            shutil.rmtree(site)
        shutil.move(fresh, site)
    return site / "index.html"
