"""Format 1 of the plan file: every key, and the values that it takes."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any, TypeAlias

from .._checks import listing
from .plan_text import toml

FORMAT = 1
REGIONS = ("fixed", "agat", "agaga", "precision")
MAPS = ("cluster_mass", "max_statistic", "tfce", "cluster_depth", "fdr")
METHODS = (*REGIONS, *MAPS, "latency", "tct")

Kind: TypeAlias = Callable[[Any], Any]  # returns the value to use, or says what it must be


class Wrong(ValueError):
    """A value is not of its key's kind. The message completes the sentence "It must be"."""


def _of(*types: type, wanted: str) -> Kind:
    def check(value: Any) -> Any:
        if type(value) not in types or value in ("", [], {}):
            raise Wrong(wanted)
        return value

    return check


def _one_of(*options: str) -> Kind:
    def check(value: Any) -> str:
        if not isinstance(value, str) or value.strip().lower() not in options:
            raise Wrong(f"one of {listing(options)}")
        return value.strip().lower()

    return check


def _number(low: float, high: float, what: str = "a number") -> Kind:
    def check(value: Any) -> float:
        if type(value) not in (int, float) or not low <= value <= high:
            raise Wrong(f"{what} from {low:g} to {high:g}")
        return value

    return check


def _whole(low: int, high: int = 10**6) -> Kind:
    def check(value: Any) -> int:
        if type(value) not in (int, float) or not low <= value <= high or value % 1:
            raise Wrong(f"a whole number from {low} to {high}")
        return int(value)

    return check


def _proportion(value: Any) -> float:
    if type(value) is not float or not 0 < value < 1:
        raise Wrong("between 0 and 1 (5% is 0.05)")
    return value


def _time(value: Any) -> float:
    """Take seconds, or text with its unit. A bare number of milliseconds is never guessed at."""
    if isinstance(value, str):
        if found := re.fullmatch(r"\s*([-+]?\d*\.?\d+)\s*(m?s)\s*", value.replace("−", "-")):
            return float(found[1]) / (1000 if found[2] == "ms" else 1)
    elif type(value) in (int, float) and math.isfinite(value):
        if abs(value) < 10:
            return float(value)
        raise Wrong(f'in seconds. For milliseconds, write {value / 1000:g} or "{value:g} ms"')
    raise Wrong('a time, such as 0.11 (seconds) or "110 ms"')


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or re.search(r"[\0-\x1f]", value):
        raise Wrong("one line of text, in quotes")
    return value.strip()


def _path(value: Any) -> str:
    return _text(value).replace("\\", "/")


def _names(value: Any) -> list[str]:
    names = value if isinstance(value, list) else [value]
    if not names or any(type(name) not in (str, int) for name in names):
        raise Wrong('a list of names, such as ["a", "b"]')
    if len(set(names)) < len(names):
        raise Wrong("a list that has each name once")
    return list(map(str, names))


def _names_or_none(value: Any) -> list[str]:
    return [] if value == [] else _names(value)


def _sides(value: Any) -> list[list[str]]:
    sides = value if isinstance(value, list) else [value]
    if len(sides) not in (1, 2):
        raise Wrong(
            'one condition or two, such as ["a", "b"]. To pool, write [["a", "b"], ["c", "d"]]; '
            "for an ANOVA, use effect"
        )
    return list(map(_names, sides))


def _counts(low: int) -> Kind:
    return lambda value: [
        _whole(low)(n) for n in (value if type(value) is list and value else [value])
    ]


def _conditions(value: Any) -> Any:
    if not isinstance(value, dict):
        return _names(value)
    if not value or any(type(source) not in (str, int, list) for source in value.values()):
        raise Wrong('a list of names, or a table such as { "new name" = "name in the files" }')
    return value


def _groups(value: Any) -> Any:
    labels = list(value.values()) if isinstance(value, dict) else value
    if isinstance(value, str) or type(labels) is list and {type(x) for x in labels} <= {str, int}:
        return value
    raise Wrong('a table such as { "01" = "young", "02" = "old" }, a list, or a covariate\'s name')


def _path_or_table(value: Any) -> Any:
    return value if isinstance(value, dict) else _path(value)


_flag = _of(bool, wanted="true or false, without quotes")
_microvolts = _number(0, 1000, "in µV,")
_signed = _number(-1000, 1000, "in µV,")

TOP: dict[str, Kind] = {
    "format": _whole(FORMAT, FORMAT),
    "title": _text,
    "alpha": _proportion,
    "holm": _flag,
    "seed": _whole(0, 2**63 - 1),
    "n_permutations": _whole(1),
    "negative_up": _flag,
    "data": _of(dict, wanted="a table that begins with the line [data]"),
    "test": _of(
        list, wanted="one or more tables that each begin with [[test]], in double brackets"
    ),
    "power": _of(dict, wanted="a table that begins with the line [power]"),
}
DATA: dict[str, Kind] = {
    "files": _path,
    "conditions": _conditions,
    "factors": _names,
    "channels": _names,
    "participants": _names,
    "exclude": _names_or_none,
    "groups": _groups,
    "covariates": _path_or_table,
    "positions": _path_or_table,
    "equalize": _flag,
    "columns": _of(dict, wanted='a table such as { participant = "Code" }'),
    "unit": _text,
    "time_unit": _one_of("s", "ms"),
    "sfreq": _number(0.001, 1e6, "in Hz,"),
    "tmin": _time,
    "encoding": _text,
}
TEST: dict[str, Kind] = {
    "name": _text,
    "method": _one_of(*METHODS),
    "compare": _sides,
    "groups": _names,
    "effect": _text,
    "conditions": _names,
    "predictor": _text,
    "adjust": _names_or_none,
    "tmin": _time,
    "tmax": _time,
    "channels": _names,
    "alternative": _one_of("two-sided", "greater", "less"),
    "equal_var": _flag,
    "polarity": _one_of("positive", "negative", "absolute"),
    "width": _time,
    "threshold_p": _proportion,
    "n_permutations": _whole(1),
    "measure": _one_of("area_latency", "peak_latency", "onset_latency"),
    "fraction": _proportion,
    "null": _one_of("sign_flip", "shuffle"),
}
# The keys of a test that only some methods take.
ONLY_FOR = {
    "effect": ("fixed", *MAPS),
    "predictor": ("fixed", *MAPS),
    "alternative": (*REGIONS, *MAPS, "latency"),
    "equal_var": ("fixed", *MAPS),
    "polarity": (*REGIONS[1:], "latency"),
    "width": REGIONS[1:],
    "threshold_p": ("cluster_mass", "cluster_depth"),
    "n_permutations": (*MAPS[:-1], "tct"),
    "measure": ("latency",),
    "fraction": ("latency",),
    "null": ("tct",),
}
POWER: dict[str, Kind] = {
    "test": _text,
    "n_participants": _counts(2),
    "n_trials": _counts(1),
    "effect": _signed,
    "latency": _time,
    "center": _text,
    "latency_sd": _time,
    "duration": _time,
    "radius": _number(0.001, 1, "in metres,"),
    "component": _signed,
    "participant_sd": _microvolts,
    "individual_sd": _microvolts,
    "trial_sd": _number(0.001, 1000, "in µV,"),
    "pilot": _path,
    "target": _proportion,
    "n_experiments": _whole(1),
    "n_permutations": _whole(1),
}


def shown(value: Any) -> str:
    """Quote a value briefly, as the plan has it."""
    try:
        text = toml(value)
    except ValueError:  # a date
        text = str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
