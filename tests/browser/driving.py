"""Serve the built site and drive Chromium: shared by the browser tests and their benchmark."""

import contextlib
import functools
import http.server
import json
import os
import re
import shutil
import threading
import time
from pathlib import Path

from erpcourse.site.lessons import tags
from erpcourse.site.pages import split_exercise

SITE = Path(os.environ.get("ERPCOURSE_SITE") or Path(__file__).parents[2] / "_build" / "html")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
CLOSED = [  # no request can leave this machine
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]
PANEL = "window.jupyterapp?.shell.currentWidget"
OUTPUTS = f"{PANEL}.model.toJSON().cells.flatMap(cell => cell.outputs ?? [])"
NO_SITE = "needs the built site: run `make book`"
NO_PYODIDE = "needs a site with its own Pyodide: run `make book PYODIDE=DIR`"


def has_pyodide():
    return any(SITE.glob("python/pyodide-*/pyodide.mjs"))


def lessons():
    """The lessons as they were when the site was built."""
    return sorted(SITE.glob("lite/files/*.ipynb"))


def exercises(lesson):
    """Yield each exercise's number, stub, checked expression and printed solution."""
    cells = json.loads(lesson.read_bytes())["cells"]
    for cell, following in zip(cells, cells[1:]):
        if "exercise" in tags(cell):
            solution = re.search(r"```python\n(.*?)```", "".join(following["source"]), re.S)
            yield *split_exercise(cell), solution[1]


@contextlib.contextmanager
def serve(replaced):
    """Yield the site's address: a subfolder, as on GitHub Pages. `replaced` overrides its files."""

    class Handler(http.server.SimpleHTTPRequestHandler):
        def translate_path(self, path):
            name = path.partition("?")[0].removeprefix(f"/{SITE.name}/")
            return str(replaced.get(name) or super().translate_path(path))

        def log_message(self, *_):
            pass

    class Server(http.server.ThreadingHTTPServer):
        request_queue_size = 128

    handler = functools.partial(Handler, directory=SITE.parent)
    with Server(("127.0.0.1", 0), handler) as server:
        server.handle_error = lambda *_: None  # a closed page hangs up in mid-download
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{SITE.name}/"
        finally:
            server.shutdown()


def submit(form, answer):
    """Give an exercise an answer, and return the state and the text of its feedback."""
    if ticks := form.locator("[type=checkbox], [type=radio]").all():
        for tick in ticks:
            wanted = tick.get_attribute("value") in answer
            if wanted or tick.get_attribute("type") == "checkbox":
                tick.set_checked(wanted)
    else:
        form.locator("[name=answer]").fill(answer)
    form.locator(".erp-go").click()
    return feedback(form)


def feedback(form):
    line = form.locator(".erp-feedback:not([data-state=busy])")
    return line.get_attribute("data-state", timeout=180_000), line.text_content()


def wait_for_kernel(page):
    idle = f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'"
    page.wait_for_function(idle, timeout=180_000, polling=100)


def run_lesson(page, start):
    """Run the open notebook. Return its outputs, and the seconds to its first figure and end."""
    wait_for_kernel(page)
    page.evaluate(
        """() => { window.jupyterapp.commands.execute('notebook:run-all-cells')
            .finally(() => { window.ended = true }) }"""
    )
    drawn = f"""{OUTPUTS}.some(({{data = {{}}}}) => /<img/.test(data['text/html'])
        || data['image/png'] || data['application/vnd.jupyter.widget-view+json'])"""
    page.wait_for_function(f"window.ended || {drawn}", timeout=600_000, polling=250)
    first = time.perf_counter() - start
    page.wait_for_function("window.ended", timeout=600_000, polling=250)
    return page.evaluate(OUTPUTS), first, time.perf_counter() - start


def errors(outputs):
    return ["\n".join(o["traceback"]) for o in outputs if o["output_type"] == "error"]


def move_a_slider(page):
    """Move the first live slider of the open notebook, and wait for its picture to change."""
    page.evaluate(
        f"""async () => {{
            const notebook = {PANEL}.content;
            const slides = (cell) => /teach.sliders[(][^]*Slider/.test(cell.model.toJSON().source);
            await notebook.scrollToItem(notebook.widgets.findIndex(slides));
        }}"""
    )
    box = page.locator(".widget-vbox:has(.noUi-handle):has(img)").first
    before, handle = (
        box.locator("img").first.get_attribute("src"),
        box.locator(".noUi-handle").first,
    )
    at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    handle.press("ArrowLeft" if at_end else "ArrowRight")
    changed = "([box, before]) => (box.querySelector('img')?.src ?? before) !== before"
    page.wait_for_function(changed, arg=[box.element_handle(), before], timeout=120_000)
