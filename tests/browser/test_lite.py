"""The lessons in JupyterLite. ``ERPCOURSE_LITE=all`` runs every one, and ``=03,16`` those two."""

import json
import os
import time

import numpy as np
import pytest
from driving import PANEL, errors, lessons, move_a_slider, run_lesson, wait_for_kernel

from erpcourse.site.lessons import student_copy
from erpcourse.site.lite import _LINK

pytestmark = pytest.mark.browser
ASKED = os.environ.get("ERPCOURSE_LITE", "16").split(",")


def execute(page, command):
    page.evaluate(f"window.jupyterapp.commands.execute('{command}').then(() => {{}})")


def type_in_a_new_cell(page, code):
    execute(page, "notebook:insert-cell-below")
    page.evaluate(f"code => {PANEL}.content.activeCell.model.sharedModel.setSource(code)", code)


def run_code(page, code):
    type_in_a_new_cell(page, code)
    execute(page, "notebook:run-cell")
    outputs = page.evaluate(f"{PANEL}.content.activeCell.model.toJSON().outputs")
    assert errors(outputs) == []
    return "".join("".join(output.get("text", "")) for output in outputs)


def test_clusters_a_slider_and_uploaded_files(pyodide, page, url, tmp_path):
    lesson = next(path for path in lessons() if "clusters" in path.name)
    page.set_viewport_size({"width": 1200, "height": 1500})
    page.goto(f"{url}notebooks/{lesson.stem}.html")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open in JupyterLite").click()
    page = opened.value
    outputs, _, _ = run_lesson(page, time.perf_counter())
    assert outputs and errors(outputs) == []
    move_a_slider(page)

    data = np.random.default_rng(0).normal(size=(3, 2, 50, 2)).round(3)
    for person, condition in np.ndindex(3, 2):
        table = np.column_stack([np.arange(50) * 4 - 40, data[person, condition]])
        path = tmp_path / f"s{person}_{'AB'[condition]}.csv"
        np.savetxt(path, table, "%.3f", ",", header="time,Cz,Pz", comments="")
    page.locator(".jp-FileBrowser").wait_for(state="attached")
    if not page.locator(".jp-FileBrowser").is_visible():
        execute(page, "filebrowser:toggle-main")
    with page.expect_file_chooser() as chooser:
        page.get_by_title("Upload Files").first.click()
    sent = []
    page.context.on("response", lambda r: sent.append(r))
    chooser.value.set_files(sorted(tmp_path.glob("*.csv")))
    count = (
        "window.jupyterapp.serviceManager.contents.get('').then(folder => folder.content.length)"
    )
    deadline = time.monotonic() + 60
    while page.evaluate(count) < len(lessons()) + 6:
        assert time.monotonic() < deadline
    code = 'mine = erp.read("s{participant}_{condition}.csv")\nprint(f"{mine.data.sum():.3f}")'
    assert run_code(page, code).split()[-1] == f"{data.sum():.3f}"
    run_code(page, "import os, sys\nos.mkdir('patients')\nprint('patients/a.py', file=sys.stderr)")
    page.evaluate("jupyterapp.serviceManager.contents.get('patients', {content: true})")
    page.wait_for_timeout(1000)
    assert all(r.request.method == "GET" or r.from_service_worker for r in sent)
    assert [r.url for r in sent if "patients" in r.url] == []


def test_a_new_build_keeps_a_students_edits(pyodide, page, url, replaced, tmp_path):
    edited, untouched = lessons()[0], lessons()[-1]
    page.goto(f"{url}lite/lab/index.html?path={edited.name}")
    wait_for_kernel(page)
    page.locator("blockquote", has_text="Run All Cells").first.wait_for()
    type_in_a_new_cell(page, "my_own_work = 1")
    page.wait_for_function(f"!{PANEL}.model.dirty", timeout=45_000)  # it saves by itself

    for lesson in (edited, untouched):
        notebook = json.loads(lesson.read_bytes())
        notebook["cells"][0]["source"] = "# A new edition"
        replaced[f"lite/files/{lesson.name}"] = tmp_path / lesson.name
        (tmp_path / lesson.name).write_text(json.dumps(notebook), encoding="utf-8")
    page.reload()
    wait_for_kernel(page)
    text = page.evaluate(f"{PANEL}.model.toString()")
    assert "my_own_work" in text and "A new edition" not in text
    read = "name => jupyterapp.serviceManager.contents.get(name, {content: true})"
    assert "A new edition" in json.dumps(page.evaluate(read, untouched.name))


def test_a_link_to_the_book_opens_its_page(pyodide, page, url, replaced, tmp_path):
    lesson, copy = lessons()[0], tmp_path / "copy.ipynb"
    notebook = json.loads(lesson.read_bytes())
    notebook["cells"][0]["source"] = "[The way in](../book/welcome.md#here)"
    copy.write_text(json.dumps(notebook), encoding="utf-8")
    copy.write_text(json.dumps(student_copy(copy, link=_LINK)), encoding="utf-8")
    replaced[f"lite/files/{lesson.name}"] = copy
    page.goto(f"{url}lite/lab/index.html?path={lesson.name}")
    wait_for_kernel(page)
    with page.expect_popup() as opened:
        page.get_by_role("link", name="The way in").click()
    opened.value.wait_for_url(f"{url}book/welcome.html#here")


@pytest.mark.parametrize("name", [p.name for p in lessons() if {"all", p.name[:2]} & set(ASKED)])
def test_a_lesson_runs_through(pyodide, page, url, name):
    start = time.perf_counter()
    page.goto(f"{url}lite/lab/index.html?path={name}")
    outputs, first, end = run_lesson(page, start)
    print(f"\n{name}: first figure after {first:.0f} s, finished after {end:.0f} s")
    assert outputs and errors(outputs) == []
    assert [output["text"] for output in outputs if output.get("name") == "stderr"] == []
    move_a_slider(page)
