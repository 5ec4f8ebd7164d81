"""The two promises: released programs keep working, and what users stored still opens.

Each release is taken from git history. Its own code says what its public interface was.
"""

import inspect
import io
import json
import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import pandas as pd
import pytest

import erpcourse as erp

RELEASES = [
    "efbf384",
]

# Defaults that are written otherwise now, and mean the same in every released call.
RESPELLED = {  # None is 0.8 unless a plan file has a target
    "erpcourse.studies.planning.Plan.report": ["power has another default"],
    "erpcourse.studies.planning.Plan.summary": ["power has another default"],
}

ROOT = Path(__file__).parents[1]
DESCRIBE = Path(__file__).with_name("describe_interface.py")


def git(*words):
    return subprocess.run(["git", "-C", ROOT, *words], capture_output=True, check=True).stdout


def lessons(release):
    try:
        names = git("ls-tree", "--name-only", f"{release}:notebooks").decode().split()
    except (OSError, subprocess.CalledProcessError):
        return ["unavailable"]  # `checkout` then skips, with the reason
    return [name for name in names if name.endswith(".ipynb")]


@pytest.fixture(scope="session")
def checkout(tmp_path_factory):
    folders = {}

    def unpack(release):
        if not (ROOT / ".git").exists():
            pytest.skip("the releases come from git history, and this is not a git clone")
        if git("rev-parse", "--is-shallow-repository").strip() == b"true" and (
            lessons(release) == ["unavailable"]
        ):
            pytest.skip(f"this shallow clone lacks {release}: run git fetch --unshallow")
        if release not in folders:
            folders[release] = tmp_path_factory.mktemp(release)
            with tarfile.open(fileobj=io.BytesIO(git("archive", release))) as archive:
                archive.extractall(folders[release], filter="data")
        return folders[release]

    return unpack


def interface(package, reference):
    """Describe the package in the folder `package`, by the names that `reference` lists."""
    env = {**os.environ, "PYTHONPATH": str(package), "MPLBACKEND": "agg"}
    found = json.loads(subprocess.check_output([sys.executable, DESCRIBE, reference], env=env))
    assert Path(found.pop("folder")).samefile(package)
    return found


def breaks(old, new):
    """List the ways in which a call that fitted the parameters `old` may not fit `new`."""
    variable = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD
    problems = [f"{p['name']} is new and required" for p in new
                if p["default"] is None and p["kind"] not in variable
                and p["name"] not in [q["name"] for q in old]]  # fmt: skip
    for position, was in enumerate(old):
        now = next((p for p in new if p["name"] == was["name"]), None)
        if now is None:
            problems.append(f"{was['name']} is gone")
        elif was["kind"] < inspect.Parameter.VAR_POSITIONAL and (
            now["kind"] != was["kind"] or new.index(now) != position
        ):
            problems.append(f"{was['name']} has moved")
        elif was["default"] not in (None, now["default"]):
            problems.append(f"{was['name']} has another default")
    return problems


def test_a_break_is_recognised():
    a, b = ({"name": name, "kind": 1, "default": "0"} for name in "ab")
    assert breaks([a], [a, b]) == []
    assert breaks([a, b], [b]) == ["a is gone", "b has moved"]
    assert breaks([a], [{**a, "default": "1"}]) == ["a has another default"]
    assert breaks([a], [a, {**b, "default": None}]) == ["b is new and required"]


@pytest.mark.parametrize("release", RELEASES)
def test_public_names_signatures_and_flags_are_kept(checkout, release):
    folder = checkout(release)
    old, new = (interface(package, folder / "book" / "api.md") for package in (folder, ROOT))
    assert len(old["names"]) > 150 and "replicate --scale" in old["flags"]
    assert [name for name in old["names"] if name not in new["names"]] == []
    changed = {name: breaks(was, new["names"][name]) for name, was in old["names"].items()}
    broken = {name: how for name, how in changed.items() if how not in ([], RESPELLED.get(name))}
    assert broken == {}
    for flag, (default, count, choices) in old["flags"].items():
        assert new["flags"][flag][:2] == [default, count], flag
        assert set(choices) <= set(new["flags"][flag][2]), flag


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.filterwarnings("error::UserWarning")
def test_stored_tables_open_whole(checkout, release):
    folder = checkout(release) / "erpcourse" / "studies" / "stored"
    tables = sorted(folder.glob("*.csv"))
    assert tables
    for path in tables:
        raw = pd.read_csv(path, keep_default_na=False, na_values=[""])
        opened = erp.studies.stored(path.stem, folder=folder)
        pd.testing.assert_frame_equal(opened.assign(**opened.attrs), raw)
    assert len(erp.studies.replication_table(folder=folder)) == len(erp.studies.replication_table())


def solved(cell, following):
    """Return code that passes an exercise's printed solution through its check."""
    stub = "".join(cell["source"])
    solution = re.search(r"```python\n(.*?)```", "".join(following["source"]), re.S)[1]
    check = stub[stub.rindex("teach.check(") :]
    return f"{solution}\n_feedback = {check}\nassert _feedback.passed, _feedback.message"


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in RELEASES for name in lessons(release)]
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_released_lessons_run_and_their_solutions_pass(
    checkout, release, name, monkeypatch, tmp_path
):
    path = checkout(release) / "notebooks" / name
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ERPCOURSE_STATIC", raising=False)
    scope, exercises = {"__name__": "__main__"}, 0
    for number, (cell, following) in enumerate(zip(cells, [*cells[1:], None])):
        if cell["cell_type"] == "code":
            exec(compile("".join(cell["source"]), f"{name}, cell {number}", "exec"), scope)
        if "exercise" in cell["metadata"].get("tags", []):
            exec(solved(cell, following), scope)
            exercises += 1
    assert exercises >= 2
