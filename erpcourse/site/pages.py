"""Turn an executed lesson into a page: a button for JupyterLite, and a form for each exercise.

The forms are brought to life by ``book/_static/exercises.js``.
"""

import ast
import json
import re
from html import escape
from pathlib import Path
from typing import Any

from ..teach.checking import exercise
from .lessons import Cell, tags

_UNITS = {"proportion": "", "percent": "%"}


def split_exercise(cell: Cell) -> tuple[str, str, str]:
    """Return an exercise's number, the code that the reader edits, and what is checked."""
    source = "".join(cell["source"])
    match ast.parse(source).body:
        case [*_, ast.Expr(ast.Call(function, [ast.Constant(str(number)), checked])) as last] if (
            ast.unparse(function) == "teach.check"
        ):
            stub = "\n".join(source.split("\n")[: last.lineno - 1])
            return number, stub.rstrip(), ast.unparse(checked)
    raise ValueError(
        f"A cell tagged 'exercise' must end with teach.check(number, answer):\n{source}"
    )


def _controls(number: str, stub: str, task: dict[str, Any]) -> str:
    check = '<button class="erp-go">Check</button>'
    if task["kind"] == "choice":
        kind = "checkbox" if task["several"] else "radio"
        legend = "Tick all that apply" if task["several"] else "Choose one"
        boxes = "".join(
            f'<label><input type="{kind}" name="answer" value="{letter}"><span>{letter}</span>'
            "</label>"
            for letter in task["letters"]
        )
        return f"<fieldset><legend>{legend}</legend>{boxes}</fieldset>{check}"
    if task["kind"] == "number":
        unit = escape(_UNITS.get(task["unit"], task["unit"]))
        return f'<label>Your answer <input type="text" name="answer"> {unit}</label>{check}'
    return (
        f'<textarea name="answer" aria-label="Your code for exercise {number}" '
        f'spellcheck="false" autocapitalize="off" autocorrect="off">{escape(stub)}</textarea>'
        '<button class="erp-go" title="Shift+Enter">Run</button>'
        '<button type="button" class="erp-stop" disabled>Stop</button>'
        '<button type="button" class="erp-reset">Start again</button>'
        '<div class="erp-output"></div>'
    )


def _form(cell: Cell) -> str:
    number, stub, checked = split_exercise(cell)
    task = exercise(number).export() | {"checked": checked}
    return (
        f'<form class="erp-exercise mathjax_ignore tex2jax_ignore" data-exercise="{number}" '
        f'data-task="{escape(json.dumps(task))}" autocomplete="off">'
        f'{_controls(number, stub, task)}<p class="erp-feedback" role="status"></p></form>'
    )


def page(executed: Path) -> dict[str, Any]:
    """Return the notebook that Jupyter Book turns into the lesson's page."""
    notebook = json.loads(executed.read_text(encoding="utf-8"))
    notebook["metadata"]["mystnb"] = {"execution_mode": "off"}  # or it would be run again
    for cell in notebook["cells"]:
        if "exercise" in tags(cell):
            data = {"text/html": _form(cell)}
            cell["outputs"] = [{"output_type": "display_data", "data": data, "metadata": {}}]
            cell["metadata"]["tags"].append("remove-input")
        elif re.fullmatch(r'teach\.predict\("[\d.]+"\)\s*', "".join(cell["source"])):
            cell["metadata"]["tags"] = ["remove-input"]  # there is no code worth showing
    button = (
        f'<p class="erp-launch"><a href="../lite/lab/index.html?path={executed.name}" '
        'target="_blank">Open in JupyterLite</a> <span role="status">to run and change all of this '
        "lesson's code in your browser, with nothing to install.</span></p>"
    )
    first = notebook["cells"][0]
    title, _, rest = "".join(first["source"]).partition("\n")
    first["source"] = f"{title}\n\n{button}\n\n{rest}"
    return notebook
