"""The shape of every lesson, and every exercise with its solution and its wrong answers."""

import json
import re

import numpy as np
import pytest
from scipy import stats

import erpcourse as erp
from erpcourse import teach
from erpcourse.site.lessons import lesson_files
from erpcourse.teach.checking import catalog

LESSONS = {p.stem: json.loads(p.read_text(encoding="utf-8"))["cells"] for p in lesson_files()}


def source(cell):
    return "".join(cell["source"])


def tagged(cell, tag):
    return tag in cell["metadata"].get("tags", [])


EXERCISES = {
    re.search(r'teach\.check\(\s*"(.+?)"', source(cell))[1]: (cell, following)
    for cells in LESSONS.values()
    for cell, following in zip(cells, cells[1:])
    if tagged(cell, "exercise")
}


def test_the_course_is_complete():
    assert len(LESSONS) == 17
    assert len(EXERCISES) >= 40
    assert set(EXERCISES) == set(catalog())


@pytest.mark.parametrize("name", LESSONS)
def test_shape(name):
    cells = LESSONS[name]
    prose = "\n".join(source(cell) for cell in cells if cell["cell_type"] == "markdown")
    code = "\n".join(source(cell) for cell in cells if cell["cell_type"] == "code")
    assert prose.startswith(f"# {int(name[:2])}. ")
    for part in ("You will learn to", " minutes", "Predict", "## Exercises", "## When to use"):
        assert part in prose
    assert re.search(r"^## .*NumPy", prose, re.M)
    assert re.search(r"^> ", prose, re.M), "a sentence for a methods section"
    assert 1200 <= len(re.sub(r"```.*?```", "", prose, flags=re.S).split()) <= 2500
    assert "teach.sliders(" in code
    assert 2 <= sum(tagged(cell, "exercise") for cell in cells) <= 3
    assert not any(cell.get("outputs") for cell in cells)
    assert not re.search(r"```\{|:::|\{(cite|ref|doc|term)", prose), "JupyterLab shows MyST raw"
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
        assert target.removesuffix(".ipynb") in LESSONS


@pytest.mark.parametrize("number", EXERCISES)
def test_stub_is_not_tried_and_solution_passes(number):
    stub, solution = EXERCISES[number]
    assert tagged(solution, "solution") and source(solution).startswith("<details>")
    start = source(stub).rindex("teach.check(")
    scope, call = {"np": np, "stats": stats, "erp": erp, "teach": teach}, source(stub)[start:]
    exec(source(stub)[:start], scope)
    assert eval(call, scope).message.startswith("Not tried yet")
    exec(re.search(r"```python\n(.*?)```", source(solution), re.S)[1], scope)
    feedback = eval(call, scope)
    assert feedback.passed, feedback.message


@pytest.mark.parametrize("number", EXERCISES)
def test_plausible_wrong_answers_fail_with_their_own_hint(number):
    task = catalog()[number]
    assert task.mistakes
    for hint, mistake in task.mistakes.items():
        feedback = teach.check(number, mistake if task.cases else mistake())
        assert not feedback.passed
        assert hint in feedback.message


def test_a_crash_or_a_missing_return_gets_a_hint():
    number = next(number for number, task in catalog().items() if task.cases)
    assert "ZeroDivisionError" in teach.check(number, lambda *_: 1 / 0).message
    assert "return" in teach.check(number, lambda *_: None).message
    assert not teach.check(number, lambda *_: "nonsense").passed
