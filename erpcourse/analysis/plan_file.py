"""Read a plan, and find every mistake in it that can be found without the data."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from .._checks import find, listing
from . import plan_keys as keys
from . import plan_text

Table: TypeAlias = dict[str, Any]
Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class PlanFile:
    """A checked plan. Its tables hold only the keys that were given, with times in seconds."""

    name: str
    path: Path | None
    text: str
    sha256: str
    notices: list[str]
    data: Table
    tests: list[Table]
    power: Table | None = None
    title: str = ""
    alpha: float = 0.05
    holm: bool = False
    seed: int = 0
    n_permutations: int = 5000
    negative_up: bool = False

    @property
    def folder(self) -> Path:
        """What the plan's paths are relative to."""
        return self.path.parent if self.path else Path.cwd()

    def locate(self, path: str) -> Path:
        """Return one of the plan's paths as an absolute one."""
        return self.folder / Path(path).expanduser()

    def position_source(self) -> Any:
        """Return the channels' positions: None, a table, a cap such as "biosemi128", or a path."""
        source = self.data.get("positions")
        return self.locate(source) if isinstance(source, str) and Path(source).suffix else source


class Mistakes(list[str]):
    """What is wrong with a plan, gathered so that all of it can be mended at once."""

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Note a ValueError, with the place in the plan that caused it, and go on."""
        try:
            yield
        except ValueError as error:
            self.append(f"{place}: {error}")

    def refuse(self, name: str) -> None:
        """Stop if there are any."""
        if self:
            count = "a mistake" if len(self) == 1 else f"{len(self)} mistakes"
            raise ValueError("\n- ".join([f"{name} has {count}, so no test was run.", *self]))


def place_of(test: Table, number: int = 0) -> str:
    """Name a test in a message."""
    return f"[[test]] {test['name']!r}" if "name" in test else f"[[test]] number {number}"


def label_of(side: list[str]) -> str:
    """Name one side of a comparison."""
    return f"mean({', '.join(side)})" if side[1:] else side[0]


def given(table: Table, *names: str) -> Table:
    """Return those of these keys that a table has, so that a function's own defaults apply."""
    return {name: table[name] for name in names if name in table}


def read_plan(source: Source) -> PlanFile:
    """Read a plan from its file, or from a dictionary of the same shape."""
    notices: list[str] = []
    if isinstance(source, Mapping):
        path, name, text = None, "The plan", plan_text.dump(source)
    elif isinstance(source, str | os.PathLike):
        path = Path(source).expanduser().absolute()
        name, (text, notices) = path.name, plan_text.load(path)
    else:
        raise TypeError(f"plan must be a path or a dictionary, not {type(source).__name__}.")
    try:
        raw = plan_text.parse(text, name)
    except ValueError as error:
        raise ValueError(" ".join([str(error), *notices])) from None
    if raw.get("format", keys.FORMAT) != keys.FORMAT:  # its other keys may mean something else
        raise ValueError(
            f"{name} has format = {keys.shown(raw['format'])}, but the only valid format is "
            f"{keys.FORMAT}, with no quotes. If a later erpcourse wrote this plan, update."
        )
    mistakes = Mistakes()
    top = _table(raw, keys.TOP, ("format", "data", "test"), "Top of the plan", mistakes)
    if "data" in top:
        top["data"] = _table(top["data"], keys.DATA, ("files",), "[data]", mistakes)
    tests = [_test(test, i, top, mistakes) for i, test in enumerate(top.pop("test", []), 1)]
    names = [test["name"].casefold() for test in tests if "name" in test]
    if twice := {name for name in names if names.count(name) > 1}:
        mistakes.append(f"[[test]], name: {listing(twice)} is used twice. Give each test its own.")
    if "power" in top:
        needed = ("effect", "latency", "center")
        top["power"] = _table(top["power"], keys.POWER, needed, "[power]", mistakes)
    mistakes.refuse(name)
    del top["format"]
    digest = hashlib.sha256(path.read_bytes() if path else text.encode()).hexdigest()
    return PlanFile(
        name=name, path=path, text=text, sha256=digest, notices=notices, tests=tests, **top
    )


def _table(
    raw: Table, kinds: dict[str, keys.Kind], needed: tuple[str, ...], place: str, mistakes: Mistakes
) -> Table:
    """Return the valid entries of a table, and note the others."""
    table = {}
    for key, value in raw.items():
        with mistakes.at(place):
            if key not in kinds:
                if key in keys.TOP:
                    raise ValueError(f"{key} belongs at the top of the plan, above [data].")
                raise ValueError(f"Write {list(kinds)[find(key, list(kinds), 'key')]}, not {key}.")
            try:
                table[key] = kinds[key](value)
            except keys.Wrong as wanted:
                raise ValueError(f"{key} is {keys.shown(value)}, but must be {wanted}.") from None
    for key in needed:
        if key not in raw:
            examples = {"format": f"format = {keys.FORMAT}", "data": "[data]", "test": "[[test]]"}
            choices = f" Valid names: {listing(keys.METHODS)}." * (key == "method")
            mistakes.append(f"{place}: {examples.get(key, key)} is missing.{choices}")
    return table


def _test(raw: Any, number: int, top: Table, mistakes: Mistakes) -> Table:
    if not isinstance(raw, dict):
        mistakes.append(f"[[test]] number {number}: begin each test with the line [[test]].")
        return {}
    place, before = place_of(raw, number), len(mistakes)
    test = _table(raw, keys.TEST, ("name", "method"), place, mistakes)
    if len(mistakes) == before:  # or else one slip would be reported twice
        mistakes += [f"{place}: {conflict}" for conflict in _conflicts(test, top)]
    return test


def _conflicts(test: Table, top: Table) -> Iterator[str]:
    """Yield what is wrong with a test whose keys are each valid alone."""
    method, sides, groups = test["method"], test.get("compare", []), test.get("groups", [])
    simple = "effect" not in test and "predictor" not in test
    for key, methods in keys.ONLY_FOR.items():
        if key in test and method not in methods:
            yield f"{key} does not go with method {method!r}, only with {listing(methods)}."
    for key in ("compare", "predictor", "alternative"):
        if key in test and "effect" in test:
            yield f"{key} does not go with effect, which is an F test. Keep one of the two."
    for key, partner in [("conditions", "effect"), ("adjust", "predictor")]:
        if key in test and partner not in test:
            yield f"{key} goes only with {partner}. For a t test, use compare."
    if method in (*keys.REGIONS, "latency"):
        needed = ["tmin", "tmax", *["channels"] * (method in ("fixed", "latency"))]
        for key in needed:
            if key not in test:
                yield f"{key} is missing. Method {method!r} needs {listing(needed)}."
    if test.get("tmin", -1e9) > test.get("tmax", 1e9):
        yield f"tmin ({test['tmin']:g} s) is later than tmax ({test['tmax']:g} s)."
    if simple and len(groups) > 2:
        yield 'groups takes one group or two. For more, use effect = "group".'
    if method == "fixed" and simple and test.get("equal_var"):
        yield "equal_var must be false here: a fixed window compares groups with Welch's t."
    if method == "latency" and len(sides) < 2 and len(groups) < 2:
        yield "a latency needs two conditions in compare, or two groups in groups."
    if method == "latency" and test.get("polarity") == "absolute":
        yield "polarity must be 'positive' or 'negative' for a latency."
    if method == "tct" and max(len(sides), len(groups)) > 1:
        yield "the TCT takes one condition in compare, and at most one group in groups."
    draws: Any = test.get("n_permutations", top.get("n_permutations", PlanFile.n_permutations))
    alpha = top.get("alpha", PlanFile.alpha)
    if method in keys.ONLY_FOR["n_permutations"] and alpha * (draws + 1) < 1:
        yield f"with n_permutations = {draws}, no p can reach alpha = {alpha:g}. Use 5000."
