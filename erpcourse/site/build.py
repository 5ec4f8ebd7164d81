"""Build the website: run the lessons side by side, then hand them to Jupyter Book.

This module is also the Sphinx extension named in ``_config.yml``.
"""

import hashlib
import importlib.metadata
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .._checks import check_count
from .lessons import course_root, lesson_files

_MARK = ".erpcourse-site"


def _fingerprint() -> bytes:
    """Summarise everything, besides the notebook itself, that a lesson's output depends on."""
    package = Path(__file__).parents[1]
    files = sorted(p for p in package.rglob("*") if p.suffix in (".py", ".js", ".csv", ".toml"))
    libraries = ("numpy", "scipy", "matplotlib", "pandas", "mne")
    versions = " ".join(map(importlib.metadata.version, libraries)).encode()
    return hashlib.sha256(versions + b"".join(path.read_bytes() for path in files)).digest()


def _execute(lesson: Path, cache: Path, fingerprint: bytes) -> Path:
    """Return the executed notebook, running it unless nothing has changed since the last build."""
    import nbformat
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, DeadKernelError
    from traitlets.config import Config

    source = lesson.read_bytes()
    done = cache / f"{lesson.stem}.{hashlib.sha256(fingerprint + source).hexdigest()[:12]}.ipynb"
    real_data = re.search(rb"example_data|recordings\(", source)  # which may have arrived since
    if done.exists() and not real_data:
        return done
    notebook, start = nbformat.reads(source.decode("utf-8"), 4), time.perf_counter()
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        sockets = {} if os.name == "nt" else {"transport": "ipc", "ip": str(Path(scratch) / "k")}
        client = NotebookClient(notebook, timeout=900, config=Config({"KernelManager": sockets}))
        try:
            client.execute(cwd=scratch, env={**os.environ, **one_thread, "ERPCOURSE_STATIC": "1"})
        except (CellExecutionError, DeadKernelError) as error:
            raise ChildProcessError(f"{lesson.name} failed.\n{error}") from None
    notebook.metadata["mystnb"] = {"execution_mode": "off"}  # or Jupyter Book would run it again
    for old in cache.glob(f"{lesson.stem}.*.ipynb"):
        old.unlink()
    nbformat.write(notebook, done.with_suffix(".part"))
    print(f"Ran {lesson.name} in {time.perf_counter() - start:.0f} s", flush=True)
    return done.with_suffix(".part").replace(done)


def build(out: Path, *, n_jobs: int = 2, pyodide: Path | None = None) -> Path:
    """Build the site in ``out/html``, with warnings as errors, and return its front page."""
    if not all(map(importlib.util.find_spec, ("jupyter_book", "sphinx-mathjax-offline"))):
        raise ImportError(
            "Building the site needs the book extra. "
            'Run: pip install "jupyter-book>=1.0.4,<2" sphinx-mathjax-offline'
        )
    site, cache = out.resolve() / "html", out.resolve() / "executed-lessons"
    if site.exists() and any(site.iterdir()) and not (site / _MARK).exists():
        raise FileExistsError(f"{site} holds files from something else. Choose another --out.")
    cache.mkdir(parents=True, exist_ok=True)
    fingerprint, lessons = _fingerprint(), lesson_files()
    with ThreadPoolExecutor(check_count(n_jobs, "--jobs")) as pool:
        executed = list(pool.map(lambda lesson: _execute(lesson, cache, fingerprint), lessons))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        root, source = course_root(), Path(scratch)
        pages = [path for path in (root / "book").rglob("*") if path.is_file()]
        pages += [root / "_config.yml", root / "_toc.yml"]
        for original, content in zip(pages + lessons, pages + executed):
            copy = source / original.relative_to(root)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(content, copy)  # without its permissions, which may be read-only
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
        options = [scratch, "--warningiserror", "--keep-going", "--quiet"]
        utf8 = {**os.environ, "PYTHONUTF8": "1"}  # not yet the default on Windows
        if subprocess.run(command + options, stdout=subprocess.DEVNULL, env=utf8).returncode:
            raise ChildProcessError("Jupyter Book reported the problems above.")
        (source / "_build" / "html" / _MARK).touch()
        if site.exists():
            shutil.rmtree(site)
        shutil.move(source / "_build" / "html", site)
    return site / "index.html"


def _drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Remove scripts that Jupyter Book 1 adds twice, which is an error in the browser."""
    scripts = context.get("script_files", [])
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}".lower()]


def setup(app: Any) -> dict[str, bool]:
    """Register the Sphinx extension."""
    os.environ["ERPCOURSE_STATIC"] = "1"  # for notebooks that Jupyter Book runs itself
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True}
