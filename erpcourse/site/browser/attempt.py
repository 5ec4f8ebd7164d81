"""Runs in Pyodide: try a reader's code as a notebook's cell would, and then check it."""

import ast
import base64
import contextlib
import importlib
import io
import json
import linecache
import os
import re
import sys
import traceback
from collections.abc import Callable
from typing import Any

FILE = "your code"
PYPLOT = "matplotlib.pyplot"
GIVEN = {
    "np": "numpy",
    "stats": "scipy.stats",
    "plt": PYPLOT,
    "erp": "erpcourse",
    "teach": "erpcourse.teach",
}
ALONE = f"Each exercise runs by itself. The only names that it is given are {', '.join(GIVEN)}."
LIMIT = 10_000  # characters of output
pictures: list[str] = []


class Output(io.StringIO):
    """Passes on the start of what is printed, so that an endless loop cannot fill the memory."""

    def __init__(self, printed: Callable[[str], None]) -> None:
        super().__init__()
        self.printed = printed

    def write(self, text: str) -> int:
        room = LIMIT - self.tell()
        if text and room >= 0 and text[0] != "\r":  # which begins each step of a progress bar
            kept = text if len(text) <= room else f"{text[:room]}\n(The rest is left out.)"
            super().write(kept)
            self.printed(kept)
        return len(text)


def display(*values: Any, raw: bool = False, **options: Any) -> None:
    """Stand in for IPython's function. Only text and pictures reach the page, never HTML."""
    for value in values:
        figure = getattr(value, "figure", None)
        if raw:
            found = re.search(r'<img[^>]* src="(data:image/[^"]+)"', value.get("text/html", ""))
            pictures.append(found[1]) if found else print(value.get("text/plain", ""))
        elif hasattr(figure, "savefig"):
            buffer = io.BytesIO()
            figure.savefig(buffer, format="png", dpi=150)  # type: ignore[union-attr]
            pictures.append(f"data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}")
            importlib.import_module(PYPLOT).close(figure)
        else:
            print(value.data if type(value).__name__ == "Markdown" else repr(value))


def _show(*_: Any, **options: Any) -> None:
    """Stand in for ``plt.show``."""
    if pyplot := sys.modules.get(PYPLOT):
        display(*map(pyplot.figure, pyplot.get_fignums()))


def _scope(nodes: list[ast.AST]) -> dict[str, Any]:
    """Import those of the lessons' usual names that the code mentions."""
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    if {"say", "show", "table", "quote"} & {n.attr for n in nodes if isinstance(n, ast.Attribute)}:
        vars(importlib.import_module("IPython.display"))["display"] = display
    given = {name: importlib.import_module(GIVEN[name]) for name in names & set(GIVEN)}
    if pyplot := sys.modules.get(PYPLOT):
        pyplot.close("all")  # a run that ended in an error may have left some
        vars(pyplot)["show"] = _show
    return {"__name__": "__main__", "display": display, **given}


def _run(tree: ast.Module, scope: dict[str, Any]) -> None:
    last = tree.body[-1] if tree.body else None
    if isinstance(last, ast.Expr):
        tree.body.pop()
    exec(compile(tree, FILE, "exec"), scope)
    if isinstance(last, ast.Expr):
        value = eval(compile(ast.Expression(last.value), FILE, "eval"), scope)
        if value is not None and value is not ...:
            display(value)
    _show()


def _explain(error: BaseException) -> str:
    """Give the reader's own line and the error, without the frames of any library."""
    report = traceback.TracebackException.from_exception(error)
    own = [f"Line {f.lineno}: {f.line}\n" for f in report.stack if f.filename == FILE]
    text = "".join([*own[-1:], *report.format_exception_only()])
    if type(error) is NameError and "Did you mean" not in text:
        text += ALONE
    return text.replace(f'  File "{FILE}", line', "Line").rstrip()[:LIMIT]


def _check(number: str, answer: Any) -> dict[str, Any]:
    """Call ``teach.check``. If the reader's function fails in there, add on which line."""
    outcome: dict[str, Any] = {}

    def watched(*arguments: Any) -> Any:
        try:
            return answer(*arguments)
        except Exception as error:
            outcome["error"] = _explain(error)
            raise

    teach = importlib.import_module("erpcourse.teach")
    feedback = teach.check(number, watched if callable(answer) else answer)
    return outcome | {"passed": bool(feedback.passed), "message": feedback.message}


def attempt(
    code: str,
    number: str,
    checked: str,
    started: Callable[[], None],
    printed: Callable[[str], None],
) -> str:
    """Run `code`, and check the expression `checked`. Return the outcome as JSON."""
    os.environ["MPLBACKEND"] = "agg"
    linecache.cache[FILE] = (len(code), None, code.splitlines(keepends=True), FILE)
    output = Output(printed)
    outcome = {"passed": False, "message": "Your code stopped with an error."}
    pictures.clear()
    try:
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            tree = ast.parse(code, FILE)
            scope = _scope([*ast.walk(tree), *ast.walk(ast.parse(checked))])
            started()
            _run(tree, scope)
            try:
                answer = eval(checked, scope)
            except NameError as missing:
                outcome["message"] = f"The check looks for {missing.name}. Keep that name."
            else:
                outcome = _check(number, answer)
    except ConnectionError:  # a package did not download, which is not the reader's mistake
        raise
    except BaseException as error:  # including the SystemExit of exit()
        outcome["error"] = _explain(error)
    return json.dumps(outcome | {"output": output.getvalue(), "pictures": pictures})
