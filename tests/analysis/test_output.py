"""The output folder, the command, and the plan's power simulation."""

import hashlib
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import erpcourse as erp
from erpcourse.analysis import folder, plan_text
from erpcourse.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FIXED = {"method": "fixed", "compare": ["a/x", "b/x"]}
POWER = {"effect": 3, "latency": 0.2, "center": "Cz", "n_experiments": 20, "n_permutations": 19}


def contents(path):
    return {p.relative_to(path).as_posix(): p.is_dir() or p.read_bytes() for p in path.rglob("*")}


def test_the_command_without_numba_or_threads_on_a_windows_console(plan, study, tmp_path):
    name = '=<script>"$x$" ../Ω'
    tests = [
        {"name": name, "method": "cluster_mass", "effect": "cue:side"},
        {"method": "fixed", "effect": "side:group"},
        {"method": "fixed", "compare": "a/x", "predictor": "age"},
    ]
    text = plan_text.dump(plan(*tests, title=name, negative_up=True))
    (tmp_path / "plan.toml").write_text(text, "utf-8")
    code = """
import sys, threading, matplotlib.pyplot
sys.modules["numba"] = threading.Thread.start = None
from erpcourse.cli import main
sys.exit(main(["analyze", "plan.toml"]))
"""
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env)
    assert b"The plan held 3 tests" in said
    out = tmp_path / "results"
    page = (out / "report.html").read_text("utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}
    for path in (study[0]["files"], study[0]["covariates"], tmp_path / "plan.toml"):
        assert hashlib.sha256(path.read_bytes()).hexdigest() in page
    for part in ("Follow-up contrasts (descriptive)", "Approximate extent", erp.__version__):
        assert part in page
    stems = ["quality", "01-script-x", "02-t2", "02-t2-waves", "03-t3", "03-t3-waves"]
    assert set(contents(out / "figures")) == {f"{s}.{e}" for s in stems for e in ("png", "pdf")}
    for table in ("results", "measurements", "descriptives", "clusters", "follow_ups"):
        assert pd.read_csv(out / f"{table}.csv").iloc[0, 0] == f"'{name}"
    assert (out / "plan_as_run.toml").read_text("utf-8") == text


def test_earlier_results_are_refused_before_any_work(plan, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(FileExistsError, match="results.csv.*--overwrite"):
        erp.analyze(plan(FIXED, data={"files": "absent.csv"}), out=tmp_path)
    with pytest.raises(FileNotFoundError, match=r"\[data\]: No file matches"):
        erp.analyze(plan(FIXED, data={"files": "absent.csv"}), out=tmp_path / "new")
    assert contents(tmp_path) == {"results.csv": b"mine"}


FIRST = {"report.html": b"1", "clusters.csv": b"1", "figures/01-a.png": b"1"}
SECOND = {"report.html": b"2", "results.csv": b"2", "figures/01-b.png": b"2"}


def test_overwriting_replaces_our_files_and_keeps_the_users(tmp_path):
    folder.write(out := tmp_path / "a/b", FIRST, False, [])
    for name in ("notes.txt", "figures/mine.png"):
        (out / name).write_bytes(b"mine")
    with pytest.raises(FileExistsError, match="is an input"):
        folder.write(out, SECOND, True, [out / "clusters.csv"])
    folder.write(out, SECOND, True, [])
    found = contents(out)
    assert found.pop("contents.txt") and found.pop("figures")
    assert found == SECOND | {"notes.txt": b"mine", "figures/mine.png": b"mine"}


@pytest.mark.parametrize("failing", range(8))
def test_a_failure_while_writing_changes_nothing(tmp_path, monkeypatch, failing):
    folder.write(tmp_path, FIRST, False, [])
    before, calls, rename = contents(tmp_path), iter(range(99)), Path.rename

    def locked(source, target):
        if next(calls) == failing:
            raise PermissionError("in use")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(PermissionError, match="Nothing was changed"):
        folder.write(tmp_path, SECOND, True, [])
    assert contents(tmp_path) == before


def test_init_writes_a_blind_plan_that_runs_once_filled_in(study, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("plans").mkdir()
    command, path, texts = (
        ["analyze", "plans/p.toml", "--init", "all.csv"],
        Path("plans/p.toml"),
        [],
    )
    for data in (study[1].data[:, ::-1] * 2, study[1].data):
        study[1].replace(data=data).to_frame().to_csv("all.csv", index=False)
        assert main([*command, "--overwrite"]) == 0
        texts.append(path.read_text("utf-8"))
    assert texts[0] == texts[1] and '"young", "old"' in texts[0]
    assert main(command) == main(command[:2]) == main(["analyze"]) == 1
    assert re.search("exists(?s:.*)tmin is missing(?s:.*)Name a plan", capsys.readouterr().err)
    keys = r"tm..|channels|conditions|\[power\]|effect|latency|center|n_\w+"
    filled = re.sub(rf"(?m)^# (?=({keys})( =|$))", "", texts[0]).replace("500 ms", "450 ms")
    path.write_text(filled, "utf-8")
    assert erp.analyze(path).tests["My test"].label == "a/x − a/y"


def test_power_is_that_of_the_planned_window_and_channels(plan, assert_rate):
    power = POWER | {"effect": 1, "component": 0, "participant_sd": 0, "latency_sd": 0}
    power |= {"n_participants": 12, "n_trials": 30, "trial_sd": 4, "n_experiments": 300}
    channels = ["Cz", "Oz"]
    planned = plan(FIXED | {"channels": channels}, power=power, data={"files": "not yet"})
    simulated = erp.analyze(planned, power=True)
    bank = erp.simulate.noise_bank(channels, np.arange(-26, 129) / 128, sd=4).pick(
        tmin=0.1, tmax=0.3
    )
    shape = erp.simulate.effect_map(
        channels, bank.times, size=1, start=0.1, stop=0.3, center="Cz", radius=0.07
    )
    noise = bank.averages(12, [30, 30], n_experiments=3000, rng=1).mean(axis=(3, 4)) @ [1, -1]
    test = stats.ttest_1samp(noise + shape.mean(), 0, axis=1)
    found = simulated.to_frame().query("measure == 'power' and method == 'Fixed ROI'")
    expected = np.mean((test.pvalue <= 0.05) & (test.statistic > 0))
    assert_rate(round(found["estimate"].item() * 300), 300, expected)
    # The preregistration is in the plan's terms, whatever samples and noise were simulated.
    assert "from 100 to 300 ms at Cz, Oz with a two-sided paired" in simulated.report()
    assert "contrast is a/x − b/x." in simulated.report() and "SD 4.0 µV" in simulated.report()


def test_the_power_command_follows_the_plans_test(plan, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    agat = {"method": "agat", "compare": "a/x", "groups": ["old", "young"], "polarity": "negative"}
    power = POWER | {"test": "T2", "n_participants": [6, 9], "target": 0.9, "individual_sd": 1}
    text = plan_text.dump(plan(FIXED, agat | {"width": "40 ms"}, power=power, alpha=0.1, seed=3))
    Path("plan.toml").write_text(text, "utf-8")
    assert main(["analyze", "plan.toml", "--power"]) == 0
    said, page = capsys.readouterr().out, Path("power/report.html").read_text("utf-8")
    for part in (
        "in each group",
        "most negative",
        "contrast is old - young in a/x.",
        "component of -5 µV",
        "40 ms around",
        "Welch",
        "= .1.",
        "seed 3",
        "90%",
    ):
        assert part in said and part in page.replace("−", "-")
    assert len(pd.read_csv("power/power.csv")) == 2 * 5 * 2


@pytest.mark.parametrize(
    ("test", "power", "says"),
    [
        ({"method": "tfce"}, POWER, "Only 'fixed'"),
        ({"compare": None, "effect": "cue"}, POWER, "must compare two conditions"),
        ({"alternative": "less"}, POWER, "sets alternative"),
        ({"method": "agat"}, POWER, "needs polarity"),
        ({}, POWER | {"center": "Oz"}, "center must be a channel"),
        ({}, POWER | {"latency": 0.5}, "latency must lie"),
        ({}, None, r"no \[power\] table"),
    ],
)
def test_a_test_that_cannot_be_simulated_is_refused(plan, test, power, says):
    with pytest.raises(ValueError, match=says):
        erp.analyze(plan(FIXED | test, power=power), power=True)
