"""The exercises and predictions, in one module for each lesson, loaded when asked for.

A module has the dictionaries ``EXERCISES`` and ``PREDICTIONS``, keyed by number. Students keep
their copies of the lessons, so a number never changes its meaning and is never removed.
"""

import importlib
import pkgutil
import re
from typing import Any


class _Stats:
    """Stands for ``scipy.stats``, which a browser then fetches only for exercises that use it."""

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module("scipy.stats"), name)


stats: Any = _Stats()


def _lessons() -> list[str]:
    return sorted(m.name for m in pkgutil.iter_modules(__path__) if m.name.startswith("lesson"))


def _defined(what: str, lesson: str) -> dict[str, Any]:
    return getattr(importlib.import_module(f"{__name__}.{lesson}"), f"{what.upper()}S", {})


def everything(what: str) -> dict[str, Any]:
    """Return every "exercise" or "prediction" by its number."""
    return {k: v for lesson in _lessons() for k, v in _defined(what, lesson).items()}


def look_up(what: str, number: object) -> tuple[str, Any]:
    """Return the full number and the definition of an "exercise" or a "prediction"."""
    parts = re.fullmatch(rf"(?:{what}\s*)?0*(\d+)\.(\d+)", str(number).strip().lower())
    if not parts or (lesson := f"lesson{int(parts[1]):02}") not in _lessons():
        raise ValueError(f"Unknown {what} {number!r}. Give its number, such as '04.1'.")
    defined, key = _defined(what, lesson), f"{int(parts[1]):02}.{parts[2]}"
    if key not in defined:
        raise ValueError(f"Unknown {what} {number!r}. That lesson has: {', '.join(defined)}.")
    return key, defined[key]
