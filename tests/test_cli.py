import importlib.util
import json
import os
import subprocess
import sys

import nbformat

from erpcourse.cli import main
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


def test_an_incomplete_pyodide_is_refused_before_any_lesson_runs(tmp_path, capsys):
    assert main(["build", "--out", str(tmp_path / "out"), "--pyodide", str(tmp_path)]) == 1
    assert "has no pyodide-lock.json" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_output_survives_a_windows_code_page(tmp_path):
    command = [sys.executable, "-m", "erpcourse", "lab", tmp_path / "Łódź √", "--copy-only"]
    output = subprocess.check_output(command, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert "\\u0141ód" in output.decode("cp1252")
