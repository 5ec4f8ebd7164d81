"""Put JupyterLite, with a copy of every lesson, into the site."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from .lessons import student_copy, write_notebook

_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
# The kernel installs whichever of these it is not told that it has. start.js supplies them.
_SUPPLIED = ["micropip", "piplite", "ipykernel", "comm", "pyodide-kernel", "jedi", "ipython"]
# JupyterLab takes a relative link for a file of its own, but leaves one that starts with # alone.
_LINK = r"[\g<text>](#book/\g<page>.html\g<anchor>)"
_START = (
    "> Choose *Run > Run All Cells* to draw the figures and wake the sliders, each time that you "
    "open this lesson. The first run downloads Python's packages, which takes a while."
)
# The script follows those links. It also answers what JupyterLite would ask the server about the
# reader's own folders and the paths in their errors, so that those names stay on their computer.
# Without the icon, a browser asks the server's root for one.
_HEAD = b"""<link rel="icon" href="favicon.ico"><script>
const ask = fetch;
window.fetch = (request, ...rest) =>
  /[/]api[/](resolvePath[?]|contents[/].+[/]all[.]json)/.test(request.url ?? request)
    ? Promise.resolve(new Response("{}", { status: 404 }))
    : ask(request, ...rest);
addEventListener("click", (event) => {
  const link = event.target.closest?.('a[href^="#book/"]');
  if (!link) return;
  event.preventDefault();
  event.stopPropagation();
  open(`../../${link.getAttribute("href").slice(1)}`);
}, true);
</script>"""


def write_lite(folder: Path, lessons: Iterable[Path], *, local: bool) -> None:
    """Build JupyterLite in `folder`, beside the ``python`` folder.

    A student's files are in the browser's storage, under a name made from the site's address.
    They hide the site's files of the same names, so a new build leaves them as they are.
    """
    kernel = {
        "pyodideUrl": "./../python/start.js",
        "loadPyodideOptions": {"packages": _SUPPLIED},
        "disablePyPIFallback": local,
    }
    settings = {
        "appName": "ERP statistics by simulation",
        "exposeAppInBrowser": True,
        "settingsOverrides": {"@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 10}},
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
    }
    config = {"jupyter-lite-schema-version": 0, "jupyter-config-data": settings}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        files = Path(scratch) / "files"
        files.mkdir()
        for lesson in lessons:
            notebook = student_copy(lesson, link=_LINK)
            notebook["metadata"]["kernelspec"] = _KERNEL
            notebook["cells"][0]["source"].insert(1, f"\n{_START}\n")
            write_notebook(notebook, files / lesson.name)
        (Path(scratch) / "jupyter-lite.json").write_text(json.dumps(config), encoding="utf-8")
        command = [sys.executable, "-X", "utf8", "-m", "jupyterlite_core", "build", "--apps=lab"]
        options = ["--no-sourcemaps", "--no-unused-shared-packages", f"--output-dir={folder}"]
        done = subprocess.run(command + options, cwd=scratch, capture_output=True)
    if done.returncode:
        output = (done.stdout + done.stderr).decode(errors="replace")
        raise ChildProcessError(f"JupyterLite did not build.\n{output[-3000:]}")
    page = folder / "lab" / "index.html"
    page.write_bytes(page.read_bytes().replace(b"</head>", _HEAD + b"</head>"))
