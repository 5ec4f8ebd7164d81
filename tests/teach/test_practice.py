"""Lesson 15 without its recordings, and lessons 16 and 17 with settings other than their own."""

import json
import re
from pathlib import Path

import pooch
import pytest

import erpcourse as erp
from erpcourse import teach
from erpcourse.teach import practice

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def run(lesson, until=None, **settings):
    """Run a lesson's code up to a heading, with other settings, and return its variables."""
    (path,) = NOTEBOOKS.glob(f"{lesson}_*.ipynb")
    scope = {}
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            exec(source, scope)
            scope.update(settings)
        elif until and until in source:
            break
    return scope


@pytest.fixture
def said(monkeypatch):
    """Collect what a lesson says, and skip the rendering of its figures."""
    texts = []
    for module, name in [(teach, "say"), (teach, "quote"), (practice, "say")]:
        monkeypatch.setattr(module, name, texts.append)
    monkeypatch.setattr(teach, "show", lambda *args, **options: None)
    monkeypatch.setattr(teach, "sliders", lambda *args, **options: None)
    return texts


@pytest.fixture(scope="module")
def words():
    return teach.recordings("practice")


def test_the_real_study_falls_back_on_a_labelled_stand_in(said, monkeypatch, tmp_path):
    monkeypatch.delenv("ERPCOURSE_DATA", raising=False)
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path)
    scope = run("15")
    assert scope["faces"].n_trials is None
    assert (scope["oddball"].n_trials == [40, 160]).all()
    assert all("Simulated stand-in" in text and "ERPCOURSE_DATA" in text for text in said[:2])
    assert "These data are simulated" in said[-1]
    assert not any("real data" in text.lower() or "eegusta;" in text for text in said)


def test_real_recordings_are_credited(said, data_dir):
    found = teach.recordings("faces")
    assert (found.folder, found.simulated) == (data_dir / "faces", False)
    assert "Finos" in said[0] and "does not say so" in said[0]


@pytest.fixture
def here(said, words, monkeypatch, tmp_path):
    """Work in an empty folder, with the practice study already written."""
    monkeypatch.setattr(teach, "recordings", lambda name: words)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_template_takes_every_design(here, capsys):
    reading = {
        "conditions": {"far/word": "unrelated", "near/word": "related"},
        "factors": ["meaning", "kind"],
        "groups": ["odd", "even"] * 9 + ["odd"],
        "covariates": {"age": list(range(20, 39))},
        "exclude": ["13"],
    }
    pair, groups = {"compare": ["far/word", "near/word"]}, {"groups": ["even", "odd"]}
    designs = [
        pair | {"method": "agat", "polarity": "negative", "width": 0.1},
        pair | groups | {"method": "fixed"},
        {"compare": [pair["compare"]], "method": "fixed"},
        {"effect": "meaning", "method": "fixed"},
        {"effect": "meaning:group", "method": "cluster_mass", "n_permutations": 99},
        pair | {"predictor": "age", "method": "fixed"},
        pair | {"method": "latency", "polarity": "negative"},
        {"compare": "far/word", "method": "tct", "n_permutations": 99, "channels": None},
    ]
    where = {"tmin": 0.25, "tmax": 0.55, "channels": ["Cz", "CPz", "Pz"]}
    tests = [{"name": f"T{i}"} | where | design for i, design in enumerate(designs)]
    scope = run("16", "The next cell writes everything", READING=reading, TESTS=tests)
    checked = re.findall(r"t = (\S+) by hand, and (\S+) reported", capsys.readouterr().out)
    assert len(checked) == 3 and all(ours == theirs for ours, theirs in checked)
    report = scope["analysis"].report()
    for phrase in ("19 participants", "8 tests", "AGAT", "Welch", "jackknife", erp.__version__):
        assert phrase in report


GROUPS_PLAN = """format = 1
alpha = 0.1
[data]
files = "FILES"
groups = GROUPS
[[test]]
name = "Groups"
compare = "related"
groups = ["a", "b"]
method = "max_statistic"
n_permutations = 199
tmin = 0.25
tmax = 0.45
channels = ["Fz", "Cz"]
[power]
n_participants = [8, 12]
n_trials = 25
effect = -4
individual_sd = 1
center = "Fz"
latency = "350 ms"
n_experiments = 20
n_permutations = 19
"""


def test_the_plan_that_lesson_17_saves_runs_in_lesson_16(here, words, monkeypatch):
    text = GROUPS_PLAN.replace("FILES", str(words.files)).replace("GROUPS", str(["a", "b"] * 10))
    (here / "my_plan_1.toml").write_text("an earlier draft")
    tables = []
    monkeypatch.setattr(teach, "table", tables.append)
    scope = run("17", "## More trials", PLAN=text)
    for phrase in ("in each group", "25 artefact-free", "max statistic", "−4", "Fz, Cz", "α = .1."):
        assert phrase in scope["plan"].report().replace("-4", "−4")
    assert tables[0]["False positives"].str.fullmatch(r"\S+% \(\S+% to \S+%\)").all()
    assert (here / "my_plan_1.toml").read_text() == "an earlier draft"

    scope = run("16", "## A real 2 × 2 study", PLAN="my_plan_2.toml")
    assert scope["analysis"].tests["Groups"].label == "a − b in related"
    assert (here / "results_1/plan_as_run.toml").read_text() == text
