"""A lesson in a real JupyterLab, with a live kernel."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from driving import errors, move_a_slider, run_lesson

pytestmark = [pytest.mark.browser, pytest.mark.skipif(os.name == "nt", reason="POSIX signals")]
OPTIONS = [
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture
def lab(browser, tmp_path):
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    env = {**os.environ, **dict.fromkeys(folders, str(tmp_path)), "ERPCOURSE_STATIC": "0"}
    command = [sys.executable, "-m", "erpcourse", "lab", tmp_path / "lessons", "--no-browser"]
    process = subprocess.Popen([*command, "--", *OPTIONS], env=env, start_new_session=True)
    try:
        deadline = time.monotonic() + 120
        while not list(tmp_path.glob("jpserver-*-open.html")):
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        server = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text(encoding="utf-8"))
        yield f"{server['url']}?token={server['token']}"
    finally:
        os.killpg(process.pid, signal.SIGTERM)
        process.wait()


def test_a_live_slider_changes_its_picture(lab, page, problems):
    page.set_viewport_size({"width": 1200, "height": 1500})
    page.goto(lab)
    outputs, _, _ = run_lesson(page, time.perf_counter())
    assert outputs and errors(outputs) == []
    move_a_slider(page)
    # The book extra installs JupyterLite's kernel, which JupyterLab tries to load and then skips.
    problems[:] = [problem for problem in problems if "Shared module @jupyterlite/" not in problem]
