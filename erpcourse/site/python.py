"""Write the site's ``python`` folder: Pyodide's whereabouts, and the packages that it lacks.

Those packages are zipped from the installed files, so a build downloads nothing, and the browser
runs the same erpcourse and MNE that drew the pages.
"""

import hashlib
import importlib.metadata
import io
import json
import os
import shutil
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

VERSION = "314.0.3"
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
SCRIPTS = Path(__file__).with_name("browser")

_MARKERS = {"sys_platform": "emscripten", "python_version": "3.14", "extra": ""}
_RUNTIME = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip"]
_NEEDED = "numpy scipy matplotlib pillow pandas joblib threadpoolctl micropip".split()  # noqa: SIM905
_FROM_PYODIDE = [*_NEEDED, "h5py"]  # h5py reads only MATLAB's version 7.3 files
_UNUSED = ["jedi", "jupyterlab-widgets", "widgetsnbextension"]  # large, and never needed there


def local_lock(folder: Path) -> dict[str, Any]:
    """Check a copy of Pyodide, and return its lock file cut down to what the course uses."""
    remedy = f"Give --pyodide the folder unpacked from pyodide-{VERSION}.tar.bz2, the full release."
    for name in ["pyodide-lock.json", *_RUNTIME]:
        if not (folder / name).is_file():
            raise FileNotFoundError(f"{folder} has no {name}. {remedy}")
    lock = json.loads((folder / "pyodide-lock.json").read_bytes())
    if not lock["info"]["python"].startswith(f"{_MARKERS['python_version']}."):
        raise ValueError(f"{folder} holds a Pyodide for Python {lock['info']['python']}. {remedy}")
    entries = lock["packages"]
    present = {name for name, entry in entries.items() if (folder / entry["file_name"]).is_file()}
    names = [name for name in _FROM_PYODIDE if name in _NEEDED or name in present]
    for name in names:  # grows as it goes
        if name not in present:
            raise FileNotFoundError(f"{folder} lacks the package {name}. {remedy}")
        names += [n for n in map(canonicalize_name, entries[name]["depends"]) if n not in names]
    return lock | {"packages": {name: entries[name] for name in names}}


def requirements(name: str) -> Iterator[str]:
    """Name the packages that an installed one requires in Pyodide."""
    for needed in map(Requirement, importlib.metadata.requires(name) or []):
        if needed.marker is None or needed.marker.evaluate(_MARKERS):
            yield canonicalize_name(needed.name)


def _installed(name: str) -> dict[str, Path]:
    """Return a package's files, by their paths in site-packages, without compiled ones."""
    listed = importlib.metadata.files(name)
    if listed is None:
        raise ImportError(f"{name} lists no files. Run: pip install --force-reinstall {name}")
    files = {file.as_posix(): Path(file.locate()) for file in listed if file.parts[0] != ".."}
    if name == "erpcourse":  # an editable install does not list its sources
        package = Path(__file__).parents[1]
        files = {key: path for key, path in files.items() if key.endswith(".dist-info/METADATA")}
        files |= {path.relative_to(package.parent).as_posix(): path for path in package.rglob("*")}
    dropped = {"__pycache__", "_course"}
    return {
        key: path
        for key, path in files.items()
        if path.is_file()
        and path.suffix not in (".so", ".pyd", ".pyc")
        and not dropped & set(key.split("/"))
    }


def _zip(files: Mapping[str, Path]) -> bytes:
    """Zip without dates, so that a package keeps its address, and stays in the browser's cache."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for key in sorted(files):
            archive.writestr(zipfile.ZipInfo(key), files[key].read_bytes(), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _archives() -> Iterator[tuple[str, bytes]]:
    names = ["erpcourse"]
    for name in names:  # grows as it goes
        yield name, _zip(_installed(name))
        names += sorted(set(requirements(name)) - {*names, *_FROM_PYODIDE, *_UNUSED})
    for file in importlib.metadata.files("jupyterlite-pyodide-kernel") or []:
        name = canonicalize_name(file.name.partition("-")[0])
        if file.match("pypi/*.whl") and name not in [*names, *_UNUSED]:  # the kernel's own modules
            names.append(name)
            yield name, Path(file.locate()).read_bytes()


def _entry(name: str, archive: bytes) -> dict[str, Any]:
    """Describe an archive as Pyodide's lock file would."""
    digest = hashlib.sha256(archive).hexdigest()
    paths = zipfile.ZipFile(io.BytesIO(archive)).namelist()
    imports = {path.split("/")[0].removesuffix(".py") for path in paths if path.endswith(".py")}
    return {"file_name": f"{name}-{digest[:12]}.zip", "sha256": digest, "imports": sorted(imports)}


def write_python(folder: Path, pyodide: Path | None) -> None:
    """Write everything that Python in the browser needs. `pyodide` is a copy to serve, if any."""
    folder.mkdir()
    for name in ("start.js", "on_demand.py", "worker.js", "attempt.py"):
        shutil.copyfile(SCRIPTS / name, folder / name)
    packages = {}
    for name, archive in _archives():
        packages[name] = _entry(name, archive)
        (folder / packages[name]["file_name"]).write_bytes(archive)
    env = {}
    if pyodide is not None:
        lock, copy = local_lock(pyodide), folder / f"pyodide-{VERSION}"
        copy.mkdir()
        (copy / "pyodide-lock.json").write_text(json.dumps(lock), encoding="utf-8")
        for name in _RUNTIME + [entry["file_name"] for entry in lock["packages"].values()]:
            shutil.copyfile(pyodide / name, copy / name)
        env["ERPCOURSE_OFFLINE"] = os.environ.get("ERPCOURSE_OFFLINE", "")
    settings = {
        "pyodide": OFFICIAL if pyodide is None else f"pyodide-{VERSION}/",
        "fromPyodide": _FROM_PYODIDE,
        "packages": packages,
        "env": env,
    }
    (folder / "settings.json").write_text(json.dumps(settings, indent=1), encoding="utf-8")
