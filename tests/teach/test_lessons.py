"""The shape of every lesson, and its exercises. For one lesson, run with ``-k lesson04``."""

import ast
import builtins
import json
import re
import symtable

import numpy as np
import pytest
from scipy import stats

import erpcourse as erp
from erpcourse import teach
from erpcourse.site.lessons import lesson_files
from erpcourse.teach import exercises
from erpcourse.teach.checking import exercise

FILES = {path.name[:2]: path for path in lesson_files()}
GIVEN = {"np": np, "stats": stats, "erp": erp, "teach": teach}
ROLES = {"write", "interpret", "judge"}


class Cell:
    def __init__(self, cell):
        self.text, self.tags = "".join(cell["source"]), set(cell["metadata"].get("tags", []))
        self.code, self.outputs = cell["cell_type"] == "code", cell.get("outputs")
        self.statements = ast.parse(self.text).body if self.code else []

    def calls(self, name):
        nodes = (node for statement in self.statements for node in ast.walk(statement))
        return [n for n in nodes if isinstance(n, ast.Call) and ast.unparse(n.func) == name]


@pytest.fixture(params=sorted(FILES), ids="lesson{}".format)
def number(request):
    return request.param


@pytest.fixture
def cells(number):
    assert number in FILES, "this lesson is missing"
    return [Cell(cell) for cell in json.loads(FILES[number].read_text(encoding="utf-8"))["cells"]]


def names(statement):
    """Return the global names that a statement reads, and those that it binds."""
    module = symtable.symtable(ast.unparse(statement), "cell", "exec")
    bound = {s.get_name() for s in module.get_symbols() if s.is_assigned() or s.is_imported()}
    read, tables = set(), [module]
    for table in tables:
        read |= {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
        tables += table.get_children()
    loops = {
        name.id
        for node in ast.walk(statement)
        if isinstance(node, ast.comprehension)
        for name in ast.walk(node.target)
        if isinstance(name, ast.Name)
    }
    own = loops if isinstance(statement, ast.Assign) else loops | bound
    return read - own - set(dir(builtins)), bound - loops


def tasks(cells):
    """Yield each exercise's number, the cell before it, its stub, and the cell after it."""
    for before, stub, after in zip(cells, cells[1:], cells[2:]):
        if "exercise" in stub.tags:
            assert ast.unparse(stub.statements[-1]).startswith("teach.check("), stub.text
            yield stub.calls("teach.check")[-1].args[0].value, before, stub, after


def test_prose(number, cells):
    prose = "\n".join(cell.text for cell in cells if not cell.code)
    assert prose.startswith(f"# {int(number)}. ")
    for part in ("You will learn to", " minutes", "## Exercises", "## When to use"):
        assert part in prose
    assert re.search(r"^> ", prose, re.M), "a sentence for a methods section"
    reading = " ".join(cell.text for cell in cells if not cell.code and "solution" not in cell.tags)
    words = len(reading.split("## Sources")[0].split())
    assert 900 <= words <= 2600, "words, without the solutions and the sources"
    assert not re.search(r"```\{|:::|\{(cite|ref|doc|term)", prose), "JupyterLab shows MyST raw"
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
        assert (lesson_files()[0].parent / target).exists()
    assert not any(cell.outputs for cell in cells)


def test_predictions_take_an_answer(number, cells):
    asked = [call.args[0].value for cell in cells for call in cell.calls("teach.predict")]
    assert asked and len(set(asked)) == len(asked)
    for key in asked:
        assert key.startswith(number) and exercises.look_up("prediction", key)[1].explanation
    assert not any("**Predict" in cell.text for cell in cells), "use teach.predict"


def test_visible_code_uses_only_names_that_visible_code_defined(cells):
    seen = set()
    for cell in cells:
        hidden = cell.tags & {"hide-input", "remove-input", "remove-cell", "hide-cell"}
        later = {name for statement in cell.statements for name in names(statement)[1]}
        for statement in [] if "exercise" in cell.tags else cell.statements:
            read, bound = names(statement)
            if isinstance(statement, ast.FunctionDef):
                read -= later
            assert hidden or read <= seen, (
                f"{sorted(read - seen)} last set in a folded cell, or never: "
                f"{ast.unparse(statement)[:80]}"
            )
            if not hidden:
                seen |= bound
            elif not isinstance(statement, ast.Import | ast.ImportFrom):
                seen -= bound


def test_quantities_have_twelve_stops_on_the_site(cells):
    makers, found = {}, 0

    def run(node, scope, makers):
        """Run only those earlier statements that `node` needs."""
        for name in sorted(names(node)[0] - scope.keys()):
            maker, earlier = makers[name]
            run(maker, scope, earlier)
            exec(ast.unparse(maker), scope)

    for cell in cells:
        for statement in cell.statements:
            makers = makers | dict.fromkeys(names(statement)[1], (statement, makers))
        for call in cell.calls("teach.Slider"):
            run(call, scope := dict(GIVEN), makers)
            slider, found = eval(ast.unparse(call), scope), found + 1
            stops = slider.frames
            count = all(type(x) is int for x in stops) and len(stops) > max(stops) - min(stops)
            assert slider.words or count or len(stops) >= 12, slider.label
    assert found


def test_one_exercise_to_write_one_to_interpret_and_one_to_judge(number, cells):
    found = list(tasks(cells))
    assert 3 <= len(found) == len({key for key, *_ in found}) <= 5
    assert {tag for _, _, stub, _ in found for tag in stub.tags} >= ROLES
    for key, before, stub, _ in found:
        task = exercise(key)
        assert key.startswith(number) and len(stub.tags & ROLES) == 1
        assert f"### Exercise {int(number)}.{key[3:]}" in before.text
        assert task.kind == "code" or "judge" in stub.tags, f"{key} must be Code to write or run"
        assert task.kind == "code" or len(stub.statements) == 2, f"the page cannot run {key}"
        if task.kind == "choice":
            assert "".join(re.findall(r"^- \*\*([a-z])\.\*\*", before.text, re.M)) == task.letters


def test_stubs_stand_alone_and_solutions_pass(cells):
    for key, _, stub, solution in tasks(cells):
        assert "solution" in solution.tags and solution.text.startswith("<details>"), key
        assert not re.search(r"recordings\(|example_data\(", stub.text), f"{key} needs a download"
        *setup, call = map(ast.unparse, stub.statements)
        exec("\n".join(setup), scope := dict(GIVEN))
        assert eval(call, scope).message.startswith("Not tried yet"), key
        exec(re.search(r"```python\n(.*?)```", solution.text, re.S)[1], scope)
        assert eval(call, scope).message == "Correct.", key


def test_plausible_wrong_answers_fail_with_their_own_hint(number):
    defined = exercises._defined("exercise", f"lesson{number}")
    assert defined
    for key, task in defined.items():
        assert task.mistakes and key.startswith(number)
        assert teach.check(key, task.answer).passed
        json.dumps(task.export(), allow_nan=False)
        for hint, mistake in task.mistakes.items():
            feedback = teach.check(key, mistake)
            assert not feedback.passed and hint in feedback.message, (key, hint)


def test_later_cells_leave_a_sliders_variables_alone(number):
    cells = [Cell(cell) for cell in json.loads(FILES[number].read_bytes())["cells"]]
    tables, seen = [], set()
    for cell in cells:  # a statement that is only repeated changes nothing
        fresh = [text for text in map(ast.unparse, cell.statements) if text not in seen]
        seen.update(fresh)
        tables.append(symtable.symtable("\n".join(fresh), "", "exec"))
    functions = {}
    for i, cell in enumerate(cells):
        functions |= {child.get_name(): child for child in tables[i].get_children()}
        for call in cell.calls("teach.sliders"):
            used, todo = set(), [functions.get(ast.unparse(call.args[0]))]
            while todo and (table := todo.pop()):
                names = {s.get_name() for s in table.get_symbols() if s.is_global()} - used
                used |= names
                todo += [*table.get_children(), *(functions[n] for n in names & set(functions))]
            later = [s for table in tables[i + 1 :] for s in table.get_symbols()]
            assert [s.get_name() for s in later if s.is_assigned() and s.get_name() in used] == []
