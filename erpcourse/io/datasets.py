"""Other people's recordings, found on disk or downloaded from a pinned commit."""

from __future__ import annotations

import hashlib
import os
import sys
import time
from pathlib import Path

from .._checks import choose

HOST = "https://raw.githubusercontent.com"
SOURCES = {  # repository, then commit and folder
    "p3_mne": ("mne-tools/mne-misc-data", "d8ceb830cf0b05191dbde118e05f39a410567a8b/ERP_CORE/P3"),
    "faces": (
        "livioivil/eegusta",
        "da976fb906cb7f32b697f72890b317795e04df5d/data-raw/facar_subj_cond_data_preproc",
    ),
    "eeglab": ("sccn/eeglab", "94b8557aa27484c4e2cb4775315802d420b93f32/sample_data"),
}
REGISTRY = Path(__file__).with_name("registry.txt")
PAUSES = (0.5, 2.0)  # seconds before the second and the third attempt at a file


def example_data(name: str, *, download: bool = True) -> Path:
    """Return the folder that holds an example dataset.

    The folder `name` inside ``ERPCOURSE_DATA`` is used if it is complete. Otherwise the files are
    downloaded once into the user's cache and checked against their SHA-256 hashes.

    Parameters
    ----------
    name : {"p3_mne", "faces", "eeglab"}
        An oddball study of five people (0.3 MB), a face study of forty (8 MB), or one person's
        continuous recording (4 MB).
    download : bool
        Whether the network may be used. Setting ``ERPCOURSE_OFFLINE=1`` also forbids it.

    Raises
    ------
    FileNotFoundError
        If the data cannot be had. The message says how to get them.
    """
    name = choose(name, SOURCES, "name")
    entries = (line.split() for line in REGISTRY.read_text(encoding="utf-8").splitlines())
    hashes = {Path(file).name: digest for file, digest in entries if file.startswith(f"{name}/")}

    reason = "ERPCOURSE_DATA is not set"
    if root := os.environ.get("ERPCOURSE_DATA"):
        folder = Path(root).expanduser() / name
        absent = [file for file in hashes if not (folder / file).is_file()]
        if not absent:
            return folder
        reason = f"{folder} lacks {len(absent)} of its {len(hashes)} files, such as {absent[0]}"

    cache = _cache() / name
    needed = [
        file
        for file, digest in hashes.items()
        if not (cache / file).is_file() or _hash((cache / file).read_bytes()) != digest
    ]
    if needed and (not download or os.environ.get("ERPCOURSE_OFFLINE", "") not in ("", "0")):
        raise _unavailable(name, f"{reason}, and downloads are switched off")

    for file in needed:
        try:
            content = _download("/".join([HOST, *SOURCES[name], file]), hashes[file])
            cache.mkdir(parents=True, exist_ok=True)
            part = cache / f"{file}.{os.getpid()}.part"  # another lesson may be reading the folder
            part.write_bytes(content)
            part.replace(cache / file)
        except OSError as error:
            cause = f"the download of {file} failed ({error})"
            raise _unavailable(name, f"{reason}, and {cause}") from error
    return cache


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _cache() -> Path:
    if sys.platform == "emscripten":
        return Path.home() / ".cache" / "erpcourse"
    import pooch

    return Path(pooch.os_cache("erpcourse"))


def _get(url: str) -> tuple[int, bytes]:
    """Return a request's status and content, or raise OSError if nothing answers."""
    if sys.platform != "emscripten":
        import requests  # type: ignore[import-untyped]

        response = requests.get(url, timeout=(4, 30))
        return response.status_code, response.content
    # A browser has no sockets. Python runs in a worker there, where a request may block.
    from js import XMLHttpRequest
    from pyodide.ffi import JsException

    try:
        request = XMLHttpRequest.new()
        request.open("GET", url, False)
        request.responseType, request.timeout = "arraybuffer", 30_000
        request.send(None)
    except JsException as error:
        raise OSError("the browser got no answer") from error
    return request.status, request.response.to_bytes() if request.response else b""


def _download(url: str, digest: str) -> bytes:
    """Fetch a file, trying again after a lost connection, a busy server or damage on the way."""
    for pause in (0, *PAUSES):
        time.sleep(pause)
        try:
            status, content = _get(url)
        except OSError as error:
            problem = f"no connection: {type(error).__name__}"
            continue
        if status == 200 and _hash(content) == digest:
            return content
        problem = "it did not match its hash" if status == 200 else f"HTTP status {status}"
        if status in (401, 403, 404):
            break
    raise OSError(problem)


def _unavailable(name: str, reason: str) -> FileNotFoundError:
    origin = "https://github.com/{}/tree/{}".format(*SOURCES[name])
    return FileNotFoundError(
        f"The {name!r} data are not here: {reason}. Copy the files from {origin} into a folder "
        f"called {name}, and set the environment variable ERPCOURSE_DATA to the folder above it."
    )
