import nbformat
import pytest

from erpcourse.site import execute


def write(path, code):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), path)
    return path


def test_an_error_in_a_slider_callback_fails_the_build(tmp_path):
    code = (
        "from erpcourse import teach\n"
        "teach.sliders(lambda x: teach.figure(int(1 / x))[0], alt='', x=teach.Slider('x', [1, 0]))"
    )
    with pytest.raises(ChildProcessError, match="ZeroDivisionError"):
        execute.execute(write(tmp_path / "99_broken.ipynb", code), tmp_path / "cache", set())


@pytest.mark.parametrize(
    ("file", "runs_again"),
    [
        ("teach/exercises/lesson04.py", True),
        ("teach/sliders.js", True),
        ("studies/stored/a.csv", True),
        ("teach/exercises/lesson05.py", False),
        ("site/build.py", False),
        ("teach/__pycache__/text.pyc", False),
    ],
)
def test_what_makes_a_lesson_run_again(tmp_path, monkeypatch, file, runs_again):
    monkeypatch.setattr(execute, "_PACKAGE", tmp_path / "package")
    lesson, path = write(tmp_path / "04_a.ipynb", "1"), tmp_path / "package" / file
    path.parent.mkdir(parents=True)
    before = execute._fingerprint(lesson, set())
    path.write_text("changed")
    assert (execute._fingerprint(lesson, set()) != before) == runs_again


def test_a_lesson_runs_again_when_its_own_recordings_arrive(tmp_path):
    lesson = write(tmp_path / "04_a.ipynb", 'teach.recordings("faces")')
    without, other, own = (execute._fingerprint(lesson, {n}) for n in ("", "p3_mne", "faces"))
    assert without == other != own
