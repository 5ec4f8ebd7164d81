"""Lessons 16 and 17 save plans and results beside themselves. Nothing may ship those."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LEFT = ["notebooks/my_plan_1.toml", "notebooks/results_1/figures/quality.png"]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a clone")
def test_git_ignores_them():
    said = subprocess.check_output(["git", "check-ignore", *LEFT], cwd=ROOT, text=True)
    assert said.split() == LEFT


@pytest.mark.install
def test_a_wheel_holds_the_lessons_and_nothing_beside_them(tmp_path):
    for name in ("pyproject.toml", "README.md", "LICENSE", "_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, tmp_path)
    course = ["notebooks/16_a.ipynb", "book/plan.md", "_config.yml", "_toc.yml"]
    for name in ["erpcourse/__init__.py", "notebooks/Untitled.ipynb", *course, *LEFT]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    # Straight from the folder, as pip builds it. A source archive would filter the files first.
    subprocess.run([sys.executable, "-m", "build", "--wheel"], cwd=tmp_path, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        shipped = {name for name in wheel.namelist() if ".dist-info" not in name}
    assert shipped == {"erpcourse/__init__.py", *(f"erpcourse/_course/{name}" for name in course)}
