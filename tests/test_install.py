"""Install as a student would, into a fresh environment outside the checkout, then use it."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
import venv
import zipfile
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

pytestmark = [pytest.mark.install, pytest.mark.skipif(os.name == "nt", reason="POSIX paths")]
ROOT = Path(__file__).parents[1]
CLUSTERS = """
import erpcourse as erp
from erpcourse import teach

erps = teach.recordings("faces").read().pick(tmin=0.1, tmax=0.2)
result = erp.cluster_mass(erp.t_test(erps, "Faces", "Cars"), n_permutations=100, rng=0)
teach.show(result.plot(), alt="The clusters")
"""


def wheel(folder):
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl")).as_uri()


def shrink(course):
    """Cut the installed book down to one short lesson, as the whole is built elsewhere."""
    lessons = sorted((course / "notebooks").iterdir())
    notebook = json.loads(lessons[0].read_bytes())
    notebook["cells"] = [
        new_markdown_cell("# 0. A short lesson"),
        new_code_cell(CLUSTERS),
        new_code_cell(
            'answer = ...\n\nteach.check("01.1", answer)', metadata={"tags": ["exercise"]}
        ),
    ]
    for path in [*lessons, *course.rglob("*.md")]:
        path.unlink()
    lessons[0].write_text(json.dumps(notebook))
    (course / "book" / "welcome.md").write_text("# Welcome")
    part = {"caption": "Short", "chapters": [{"file": f"notebooks/{lessons[0].stem}"}]}
    toc = {"format": "jb-book", "root": "book/welcome", "parts": [part]}
    (course / "_toc.yml").write_text(json.dumps(toc))
    return lessons[0]


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def lab_listing(command, **options):
    """Start JupyterLab through the command, and return what it lists."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    settings = ["--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=test"]
    settings.append("--LabApp.extension_manager=readonly")
    fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    lab = subprocess.Popen([*command, "--", *settings], start_new_session=True, **options)
    try:
        for _ in range(240):
            assert lab.poll() is None
            try:
                return fetch(f"http://127.0.0.1:{port}/api/contents?token=test").read().decode()
            except OSError:
                time.sleep(0.5)
        pytest.fail("JupyterLab did not start")
    finally:
        os.killpg(lab.pid, 15)
        lab.wait()


def test_lab_and_build_work_from_a_read_only_install(tmp_path):
    home, work = tmp_path / "env", tmp_path / "my work"
    venv.create(home, with_pip=True)
    pip = [home / "bin" / "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
    subprocess.run([*pip, f"erpcourse[book] @ {wheel(tmp_path / 'dist')}"], check=True)

    package = next(home.glob("lib/*/site-packages/erpcourse"))
    for pattern in ("notebooks/*.ipynb", "book/**/*.*", "_*.yml"):
        shipped, ours = (
            {p.relative_to(root) for p in root.glob(pattern)}
            for root in (package / "_course", ROOT)
        )
        assert shipped == ours
    lesson = shrink(package / "_course")

    # Permissions do not bind root, so a file also stands where each cache folder would go.
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    before = snapshot(package)
    subprocess.run(["chmod", "-R", "a-w", package], check=True)

    # No make, no compiler, no recordings and no download.
    env = {"PATH": str(home / "bin"), "HOME": str(tmp_path), "ERPCOURSE_OFFLINE": "1"}
    options = {"cwd": work, "env": env}
    (work / "lessons").mkdir(parents=True)
    edited = work / "lessons" / lesson.name
    edited.write_text("my work")
    try:
        listing = lab_listing(["erpcourse", "lab", "lessons", "--no-browser"], **options)
        assert lesson.name in listing
        assert edited.read_text() == "my work"

        subprocess.run(["erpcourse", "build"], check=True, **options)
        site = work / "_build" / "html"
        page = (site / "notebooks" / f"{lesson.stem}.html").read_text(encoding="utf-8")
        assert "stand-in" in page and 'data-exercise="01.1"' in page
        assert (site / "lite" / "files" / lesson.name).exists()
        assert (site / "slides" / "short.html").exists()
        with zipfile.ZipFile(next(site.glob("python/erpcourse-*.zip"))) as archive:
            assert archive.read("erpcourse/__init__.pyi") == (package / "__init__.pyi").read_bytes()
            assert not [name for name in archive.namelist() if "_course" in name]
        assert snapshot(package) == before
    finally:
        subprocess.run(["chmod", "-R", "u+w", package], check=True)
        shutil.rmtree(home)
