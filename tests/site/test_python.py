"""What the site hands to Python in the browser."""

import importlib.metadata
import json
import os
import subprocess
import sys
import zipfile

import pytest
from packaging.specifiers import SpecifierSet

from erpcourse.site import python


@pytest.fixture
def pyodide(tmp_path):
    """A folder in the shape of a Pyodide release."""
    folder = tmp_path / "pyodide"
    folder.mkdir()
    names = [*python._NEEDED, "python-dateutil", "unrelated"]
    packages = {name: {"file_name": f"{name}.whl", "depends": []} for name in names}
    packages["pandas"]["depends"] = ["numpy", "python_dateutil"]
    lock = {"info": {"python": "3.14.0"}, "packages": packages}
    (folder / "pyodide-lock.json").write_text(json.dumps(lock))
    for name in python._RUNTIME + [f"{name}.whl" for name in names]:
        (folder / name).touch()
    return folder


def test_a_local_pyodide_is_cut_down_to_what_is_needed(pyodide):
    assert set(python.local_lock(pyodide)["packages"]) == {*python._NEEDED, "python-dateutil"}
    (pyodide / "python-dateutil.whl").unlink()
    with pytest.raises(FileNotFoundError, match="lacks the package python-dateutil"):
        python.local_lock(pyodide)


def test_a_pyodide_for_another_python_is_refused(pyodide):
    lock = pyodide / "pyodide-lock.json"
    lock.write_text(lock.read_text().replace("3.14.0", "3.13.2"))
    with pytest.raises(ValueError, match=f"Python 3.13.2.*{python.VERSION}"):
        python.local_lock(pyodide)


def test_the_package_asks_for_nothing_that_pyodide_cannot_have():
    assert "3.14.0" in SpecifierSet(importlib.metadata.metadata("erpcourse")["Requires-Python"])
    needed = set(python.requirements("erpcourse"))
    assert "mne" in needed and not needed & {"numba", "jupyterlab"}


def test_by_default_the_site_names_the_official_release_and_holds_the_rest(tmp_path):
    folder = tmp_path / "python"
    python.write_python(folder, None)
    settings = json.loads((folder / "settings.json").read_bytes())
    assert settings["pyodide"] == python.OFFICIAL and settings["env"] == {}
    assert {"mne", "ipywidgets", "pyodide-kernel"} <= settings["packages"].keys()
    assert not list(folder.glob("pyodide-*/*"))
    assert not {"numpy", "pillow", "jedi"} & settings["packages"].keys()

    zipfile.ZipFile(folder / settings["packages"]["erpcourse"]["file_name"]).extractall(tmp_path)
    code = "from erpcourse import teach; print(teach.__file__, teach.check('01.1', 90))"
    env = {**os.environ, "PYTHONUTF8": "1"}
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env).decode()
    assert str(tmp_path) in said and "Correct" in said
