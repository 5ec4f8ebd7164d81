import importlib.util
import json

import nbformat
import pytest

from erpcourse.cli import main
from erpcourse.site import build as site
from erpcourse.site import lessons


def test_lab_keeps_an_edited_lesson_and_restores_a_deleted_one(tmp_path, capsys):
    folder = tmp_path / "Übung 1"
    assert main(["lab", str(folder), "--copy-only"]) == 0
    edited, deleted, *_ = sorted(folder.iterdir())
    edited.write_text("my work")
    deleted.unlink()
    assert main(["lab", str(folder), "--copy-only"]) == 0
    assert edited.read_text() == "my work"
    assert "Solution" in deleted.read_text(encoding="utf-8")
    assert f"{len(lessons.lesson_files()) - 1} were there already" in capsys.readouterr().out


def test_the_hand_out_has_exercises_and_no_solutions(tmp_path):
    main(["lab", str(tmp_path), "--copy-only", "--no-solutions"])
    texts = [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()]
    assert len(texts) == len(lessons.lesson_files())
    for text in texts:
        nbformat.validate(json.loads(text))
        assert "teach.check(" in text
        assert "Solution</summary>" not in text


def test_options_reach_jupyterlab(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(lessons, "open_lab", lambda *args: seen.append(args) or 0)
    main(["lab", str(tmp_path), "--no-browser", "--", "--port", "9000"])
    assert seen == [(tmp_path, ["--no-browser", "--port", "9000"])]


def test_build_does_not_replace_someone_elses_folder(tmp_path, capsys):
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / "thesis.html").write_text("mine")
    assert main(["build", "--out", str(tmp_path)]) == 1
    assert "Choose another --out" in capsys.readouterr().err


def test_build_without_the_extra_says_what_to_install(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    assert main(["build", "--out", str(tmp_path)]) == 1
    assert "pip install" in capsys.readouterr().err


def test_an_error_in_a_slider_callback_fails_the_build(tmp_path):
    code = (
        "from erpcourse import teach\n"
        "teach.sliders(lambda x: teach.figure(int(1 / x))[0], alt='', x=teach.Slider('x', [1, 0]))"
    )
    lesson = tmp_path / "99_broken.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), lesson)
    with pytest.raises(ChildProcessError, match="ZeroDivisionError"):
        site._execute(lesson, tmp_path, b"")
