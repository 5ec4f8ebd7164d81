"""Runs in Pyodide: download each package at the moment when it is first imported.

So nobody installs anything, and an exercise that needs only NumPy waits only for NumPy.
"""

import hashlib
import importlib
import io
import sysconfig
import zipfile
from collections.abc import Callable
from importlib.machinery import PathFinder
from typing import Any


class Finder:
    """The last entry of ``sys.meta_path``.

    `packages` holds entries as in Pyodide's lock file, and `download` turns a name into bytes.
    """

    def __init__(self, packages: dict[str, Any], download: Callable[[str], bytes]) -> None:
        self.waiting, self.download = packages, download
        self.folder = sysconfig.get_path("purelib")

    def install(self, name: str) -> None:
        """Unpack a package into site-packages."""
        try:
            archive = self.download(name)
        except Exception:
            archive = b""
        if hashlib.sha256(archive).hexdigest() != self.waiting[name]["sha256"]:
            # Not an ImportError, which libraries would take to mean that it is not to be had.
            raise ConnectionError(
                f"The package {name} did not download. Check your connection, and reload the page."
            )
        zipfile.ZipFile(io.BytesIO(archive)).extractall(self.folder)
        del self.waiting[name]
        importlib.invalidate_caches()

    def find_spec(self, module: str, path: Any = None, target: Any = None) -> Any:
        """Answer ``import``."""
        for name, entry in self.waiting.items():
            if module in entry["imports"]:
                self.install(name)
                return PathFinder.find_spec(module)
        return None

    def find_distributions(self, context: Any) -> Any:
        """Answer ``importlib.metadata``."""
        name = (context.name or "").lower().replace("_", "-")
        if name not in self.waiting:
            return []
        self.install(name)
        return PathFinder.find_distributions(context)
