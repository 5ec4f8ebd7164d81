import os
import signal
import subprocess
import sys
import threading
import time
from importlib.metadata import PackageNotFoundError

import pandas as pd
import pytest

from erpcourse._batches import Batch
from erpcourse.cli import main
from erpcourse.studies import replicate as module
from erpcourse.studies import run, stored
from erpcourse.studies.runner import Study

NAME = "brooks.simulation2"

# A study slow enough to interrupt, under the name of a real one.
SLOW = f"""
import sys, time
from erpcourse.cli import main
from erpcourse.studies import replicate, runner

def coin(rng, n, *, p):
    time.sleep(0.05)
    yield {{"measure": "heads"}}, rng.random(n) < p

scales = {{"quick": {{"n_experiments": 150}}}}
replicate.lookup = lambda _: [runner.Study("{NAME}", coin, runner.grid(p=[0.1, 0.5]), 10, scales)]
sys.exit(main(["replicate", "brooks", "--jobs", "1", "--out", sys.argv[1]]))
"""


def replicate(folder, *options):
    return main(["replicate", NAME, "--jobs", "1", "--out", str(folder), *options])


def wait_for_batches(folder, count):
    log, deadline = folder / f"{NAME}.jsonl", time.monotonic() + 120
    while not log.exists() or log.read_text(encoding="utf-8").count("\n") <= count:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def table(folder):
    return (folder / f"{NAME}.csv").read_bytes()


def test_the_csv_equals_a_live_run_and_says_how_it_was_made(tmp_path):
    assert replicate(tmp_path, "--seed", "3") == 0
    loaded = stored(NAME, folder=tmp_path)
    pd.testing.assert_frame_equal(loaded, run(NAME, rng=3), rtol=1e-5)
    assert (loaded.attrs["seed"], loaded.attrs["scale"]) == (3, "quick")
    assert "numpy-" in loaded.attrs["versions"]


def test_a_finished_run_is_not_recomputed(tmp_path, monkeypatch):
    replicate(tmp_path)
    first = table(tmp_path)
    monkeypatch.setattr(Batch, "run", lambda _: pytest.fail("recomputed"))
    assert replicate(tmp_path) == 0
    assert table(tmp_path) == first


def test_other_settings_are_refused_until_restart(tmp_path, capsys, monkeypatch):
    replicate(tmp_path)
    first = table(tmp_path)
    assert replicate(tmp_path, "--seed", "1") == 1
    assert "seed 0, now 1" in capsys.readouterr().err
    assert replicate(tmp_path, "--scale", "book") == 1
    monkeypatch.setattr(module, "_code_digest", lambda: "edited")
    assert replicate(tmp_path) == 1
    assert table(tmp_path) == first
    assert replicate(tmp_path, "--seed", "1", "--restart") == 0
    assert table(tmp_path) != first


def test_someone_elses_file_is_not_overwritten(tmp_path):
    (tmp_path / f"{NAME}.csv").write_text("mine")
    assert replicate(tmp_path) == 1
    assert table(tmp_path) == b"mine"


def test_an_unknown_paper_lists_the_papers(tmp_path, capsys):
    assert main(["replicate", "brookes", "--out", str(tmp_path)]) == 1
    assert "'brooks', 'bowman'" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_a_run_resumes_after_ctrl_c_and_after_a_kill(tmp_path):
    def start(folder):
        return subprocess.Popen(
            [sys.executable, "-c", SLOW, folder],
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    broken, whole = tmp_path / "broken", tmp_path / "whole"
    for stop, count, status in [(signal.SIGINT, 3, 130), (signal.SIGKILL, 10, -9)]:
        process = start(broken)
        wait_for_batches(broken, count)
        process.send_signal(stop)
        process.communicate()
        assert process.returncode == status
    log = broken / f"{NAME}.jsonl"
    kept = log.read_text(encoding="utf-8").count("\n") - 1
    with log.open("a", encoding="utf-8") as file:
        file.write('{"cut off in mid-li')
    assert f"{kept}/30".encode() in start(broken).communicate()[1].split(b"\r")[1]
    start(whole).communicate()
    assert table(broken) == table(whole)


def test_dask_gives_the_same_result_even_when_a_worker_dies(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    (real,) = module.lookup(NAME)

    def slow(rng, n, **cell):
        time.sleep(0.1)
        return real.experiment(rng, n, **cell)

    scales = {"quick": {"n_experiments": 100}}
    study = Study(NAME, slow, real.cells[:2], 5, scales)
    monkeypatch.setattr(module, "lookup", lambda _: [study])
    replicate(tmp_path / "alone")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        address = cluster.scheduler_address
        assert replicate(tmp_path / "calm", "--scheduler", address) == 0
        victim = cluster.workers[0].process.process

        def kill():
            wait_for_batches(tmp_path / "stormy", 4)
            os.kill(victim.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

        killer = threading.Thread(target=kill)
        killer.start()
        assert replicate(tmp_path / "stormy", "--scheduler", address) == 0
        killer.join()
        assert victim.exitcode not in (None, 0)
        cluster.wait_for_workers(2)  # closing can time out while the replacement is starting
    assert table(tmp_path / "alone") == table(tmp_path / "calm") == table(tmp_path / "stormy")


def test_a_finished_table_survives_a_bad_option_and_an_interrupted_rerun(tmp_path, monkeypatch):
    replicate(tmp_path)
    first = table(tmp_path)
    assert replicate(tmp_path, "--restart", "--seed", "-1") == 1
    assert replicate(tmp_path, "--restart", "--jobs", "0") == 1
    (tmp_path / f"{NAME}.jsonl").unlink()
    monkeypatch.setattr(Batch, "run", lambda _: signal.default_int_handler(signal.SIGINT, None))
    assert replicate(tmp_path) == 130
    assert table(tmp_path) == first


def test_a_table_in_format_1_opens_whole(tmp_path):
    (tmp_path / f"{NAME}.csv").write_text(
        "ratio,method,estimate,low,high,se,n,seed,scale,versions\n"
        "4,AGAT,0.05,0.03,0.07,0.01,500,7,quick,erpcourse-0.1.0 numpy-2.0.0\n"
    )
    loaded = stored(NAME, folder=tmp_path)
    assert loaded.to_numpy().tolist() == [[4, "AGAT", 0.05, 0.03, 0.07, 0.01, 500]]
    assert loaded.attrs == {"seed": 7, "scale": "quick", "versions": "erpcourse-0.1.0 numpy-2.0.0"}


def test_a_run_records_its_versions_without_numba(tmp_path, monkeypatch):
    def version(name):
        if name == "numba":
            raise PackageNotFoundError(name)
        return "1"

    monkeypatch.setattr("erpcourse.studies.replicate.version", version)
    module.replicate(["brooks.baseline"], tmp_path)
    versions = stored("brooks.baseline", folder=tmp_path).attrs["versions"]
    assert versions == "erpcourse-1 numpy-1 scipy-1 mne-1"
