"""Which of a student's copies are out of date."""

import json
import subprocess

import nbformat
import pytest

from erpcourse.cli import main
from erpcourse.site import lessons


@pytest.fixture
def lab(tmp_path, capsys):
    def run(*options):
        assert main(["lab", str(tmp_path / "mine"), "--copy-only", *options]) == 0
        return capsys.readouterr().out

    return run


def work_on(path):
    """Edit, run and save a notebook as a student would."""
    notebook = nbformat.read(path, 4)
    next(cell for cell in notebook.cells if cell.cell_type == "code").source += "\nprint(1)"
    output = nbformat.v4.new_output("stream", text="1")
    notebook.cells[-1] = nbformat.v4.new_code_cell("print(1)", outputs=[output])
    nbformat.write(notebook, path)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("options", [(), ("--no-solutions",)])
def test_a_students_work_does_not_date_a_copy(lab, tmp_path, options):
    lab(*options)
    work_on(tmp_path / "mine" / lessons.lesson_files()[0].name)
    before = contents(tmp_path / "mine")
    assert "out of date" not in lab() + lab("--update")
    assert contents(tmp_path / "mine") == before


@pytest.mark.parametrize("solutions", [True, False])
@pytest.mark.parametrize("edited", [True, False])
def test_copies_from_the_first_release_are_recognised(lab, tmp_path, solutions, edited):
    name, folder = "05_unequal_trials_and_noise.ipynb", tmp_path / "mine"
    command = ["git", "show", f"efbf384:notebooks/{name}"]
    try:
        notebook = json.loads(subprocess.check_output(command, cwd=lessons.course_root()))
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs the project's git history")
    cells = notebook["cells"]
    notebook["cells"] = [c for c in cells if solutions or "solution" not in lessons.tags(c)]
    folder.mkdir()
    lessons.write_notebook(notebook, folder / name)
    if edited:
        work_on(folder / name)
    before = (folder / name).read_bytes()
    assert f"out of date:\n  {name}\nTo put new copies" in lab()
    assert "05_unequal_trials_and_noise_v2.ipynb" in lab("--update")
    assert (folder / name).read_bytes() == before


def test_each_new_edition_goes_beside_the_others(lab, tmp_path, monkeypatch):
    lesson, folder = tmp_path / "01_a.ipynb", tmp_path / "mine"
    monkeypatch.setattr(lessons, "lesson_files", lambda: [lesson])

    def publish(code):
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), lesson)

    publish("first")
    lab()
    (folder / "01_a_v2.ipynb").write_text("a file of my own")
    before = contents(folder)
    publish("second")
    assert "out of date:\n  01_a.ipynb" in lab()
    assert contents(folder) == before
    assert "01_a_v3.ipynb" in lab("--update")
    assert "second" in (folder / "01_a_v3.ipynb").read_text()
    work_on(folder / "01_a_v3.ipynb")
    assert "out of date" not in lab() + lab("--update")
    assert len(contents(folder)) == 3 and before.items() <= contents(folder).items()


def test_a_copy_taken_from_the_repository_is_current(lab, tmp_path):
    lesson = lessons.lesson_files()[0]
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / lesson.name).write_bytes(lesson.read_bytes())
    assert "out of date" not in lab()


def test_links_to_the_books_pages_become_words(lab, tmp_path, monkeypatch):
    text = "See [our\nnote](../book/replication/brooks.md#power) and [lesson 2](02_b.ipynb)."
    lesson = tmp_path / "01_a.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)]), lesson)
    monkeypatch.setattr(lessons, "lesson_files", lambda: [lesson])
    lab()
    copied = nbformat.read(tmp_path / "mine" / lesson.name, 4).cells[0].source
    assert copied == "See our\nnote (in the book: replication/brooks) and [lesson 2](02_b.ipynb)."


def test_no_copy_links_to_a_page_that_is_not_there():
    for lesson in lessons.lesson_files():
        assert "](../" not in json.dumps(lessons.student_copy(lesson)), lesson.name
