"""How long the import, each lesson in a live kernel, and each slider's redraw take."""

import json
import statistics
import subprocess
import sys
import tempfile
import time

import nbformat
from nbclient import NotebookClient

from erpcourse.site.lessons import lesson_files

WATCH = """
import erpcourse.teach.widgets as _widgets
_boxes = []
_widgets.display = _boxes.append
"""
SLIDE = """
import json as _json, time as _time
_ended, _redraws = _time.time(), []
for _knob in [c for box in _boxes for c in box.children if hasattr(c, "options")]:
    _start, _last = _knob.index, len(_knob.options) - 1
    for _stop in dict.fromkeys(i for i in (0, _last // 2, _last) if i != _start):
        _before = _time.perf_counter()
        _knob.index = _stop
        _redraws.append(_time.perf_counter() - _before)
    _knob.index = _start
print(_json.dumps([_ended, _redraws]))
"""


def run():
    code = "import time; t = time.perf_counter(); import erpcourse; print(time.perf_counter() - t)"
    imported = float(subprocess.check_output([sys.executable, "-c", code]))
    lessons, redraws = [], []
    for path in lesson_files():
        notebook, cell = nbformat.read(path, 4), nbformat.v4.new_code_cell
        notebook.cells = [cell(WATCH), *notebook.cells, cell(SLIDE)]
        start = time.time()
        with tempfile.TemporaryDirectory() as folder:
            NotebookClient(notebook, timeout=600).execute(cwd=folder)
        ended, times = json.loads(notebook.cells[-1].outputs[-1].text)
        lessons.append((ended - start, path.name[:2]))
        redraws += [(seconds, path.name[:2]) for seconds in times]
    median = statistics.median(seconds for seconds, _ in redraws)
    rows = [
        ("import erpcourse", imported, "under 1 s", ""),
        ("Slowest lesson, live", max(lessons)[0], "under 30 s", f"lesson {max(lessons)[1]}"),
        ("Slider redraw, median", median, "under 0.5 s", f"{len(redraws)} moves, every slider"),
        ("Slider redraw, worst", max(redraws)[0], "under 1 s", f"lesson {max(redraws)[1]}"),
    ]
    return [dict(zip(("name", "ours", "target", "note"), row)) for row in rows]
