"""Run the analysis in a plan file."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, overload

import numpy as np
import pandas as pd

from .. import __version__
from .._checks import find, safe_frame, warn
from .._format import Report, counted, decimal, p_text
from ..erps import ERPs
from . import data, estimates, folder, plan_power
from .finding import Finding
from .methods import Test
from .plan_file import Mistakes, PlanFile, Source, place_of, read_plan
from .planning_results import Plan
from .report import report_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Folder = str | os.PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """All that a plan found.

    Attributes
    ----------
    erps : ERPs
        The study as it was read.
    notices : list of str
        What reading it had to say.
    quality : DataFrame
        Each participant's trials, noise and SME, with the conditions pooled.
    tests : dict of Finding
        By name, in the plan's order.
    """

    erps: ERPs
    notices: list[str]
    quality: pd.DataFrame
    tests: dict[str, Finding]
    _plan: PlanFile
    _quality_notes: list[str]
    _inputs: pd.DataFrame

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every test's cautions, each after the test's name."""
        return tuple(f"{name}: {text}" for name, t in self.tests.items() for text in t.warnings)

    @property
    def measurements(self) -> pd.DataFrame:
        """A row for each test, participant and condition."""
        parts = []
        for test in self.tests.values():
            axes = {"participant": test.erps.participants, "condition": test.erps.conditions}
            rows = pd.MultiIndex.from_product([[test.name], *axes.values()], names=["test", *axes])
            extra = {"value": test.values.ravel(), "unit": test.unit, "descriptive": test.picked}
            parts.append(rows.to_frame(index=False).assign(**extra))
        table = pd.concat(parts, ignore_index=True)
        if self.erps.groups is not None:
            groups = dict(zip(self.erps.participants, self.erps.groups))
            table.insert(2, "group", table["participant"].map(groups))
        return safe_frame(table)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each test, as in results.csv."""
        return safe_frame(pd.DataFrame([test._row() for test in self.tests.values()]))

    def plot(self, name: str | None = None) -> Figure:
        """Draw the test of this name; by default the first."""
        place = 0 if name is None else find(name, list(self.tests), "test")
        return list(self.tests.values())[place].plot()

    def _groups(self) -> str:
        return ", ".join(f"{name} ({n})" for name, n in Counter(self.erps.groups).items())

    def _trials(self) -> list[str]:
        if self.erps.n_trials is None:
            return []
        return [
            f"{name}: {n.mean():.0f} on average ({n.min()} to {n.max()})"
            for name, n in zip(self.erps.conditions, self.erps.n_trials.T)
        ]

    def _family(self) -> str:
        held = f"The plan held {counted(len(self.tests), 'test')}"
        level = f"at α = {decimal(self._plan.alpha)}"
        if len(self.tests) == 1:
            return f"{held}, {level}."
        if self._plan.holm:
            return f"{held}, judged together {level} with Holm's correction."
        return f"{held}, each judged {level} with no correction across them."

    def report(self) -> Report:
        """Return a paragraph on the data, and one for each test."""
        erps, left_out = self.erps, self._plan.data.get("exclude")
        text = f"We analysed {counted(len(erps.participants), 'participant')}"
        text += f" in the groups {self._groups()}" * bool(erps.groups)
        text += f", after excluding {len(left_out)}," if left_out else ""
        text += (
            f" with erpcourse {__version__}. The data had {counted(len(erps.channels), 'channel')},"
            f" sampled at {erps.sfreq:.5g} Hz."
        )
        text += f" Trial counts were {'; '.join(self._trials())}." * bool(self._trials())
        tests = [f"{name}. {test.report()}" for name, test in self.tests.items()]
        return Report("\n\n".join([f"{text} {self._family()}", *tests]))

    def save(self, out: Folder, *, overwrite: bool = False) -> Path:
        """Write the output folder as `analyze` does, and return the report's path."""
        folder.check_free(out := Path(out).expanduser(), overwrite)
        return _save(self._plan, out, report_files(self), overwrite, self._inputs)

    def __repr__(self) -> str:
        head = (
            f"Analysis of {counted(len(self.erps.participants), 'participant')}. {self._family()}"
        )
        return "\n  ".join([head, *map(repr, self.tests.values())])


def _save(
    plan: PlanFile, out: Path, files: dict[str, bytes], overwrite: bool, inputs: pd.DataFrame
) -> Path:
    sources = [plan.folder / name for name in inputs["file"]]
    folder.write(out, files, overwrite, [*sources, *filter(None, [plan.path])])
    return out / "report.html"


@overload
def analyze(
    plan: Source, *, out: Folder | None = ..., overwrite: bool = ..., power: Literal[False] = ...
) -> Analysis: ...
@overload
def analyze(
    plan: Source, *, out: Folder | None = ..., overwrite: bool = ..., power: Literal[True]
) -> Plan: ...
def analyze(
    plan: Source, *, out: Folder | None = None, overwrite: bool = False, power: bool = False
) -> Analysis | Plan:
    """Check a plan, run its tests, and write a report with its tables and figures.

    Parameters
    ----------
    plan : path or dict
        A plan file, or a dictionary of the same shape. The page on the plan file lists the keys.
    out : path, optional
        The folder to write. Without it nothing is written.
    overwrite : bool
        Replace earlier results in `out`. Other files there are kept.
    power : bool
        Simulate the study in the plan's ``[power]`` table instead, which needs no data.

    Returns
    -------
    Analysis or Plan
        With ``.tests``, ``.to_frame()``, ``.report()``, ``.plot()``, ``.warnings`` and
        ``.save()``. With `power`, what `plan_study` returns.
    """
    checked = read_plan(plan)
    simulation = plan_power.Simulation(checked) if power or checked.power else None
    if out is not None:
        folder.check_free(out := Path(out).expanduser(), overwrite)
    if power and simulation:
        simulated = simulation.run()
        if out is not None:
            inputs = data.fingerprints(checked, simulation.files)
            _save(checked, out, simulation.report_files(simulated, inputs), overwrite, inputs)
        for text in checked.notices:
            warn(text)
        return simulated
    analysis = _run(checked)
    if out is not None:
        analysis.save(out, overwrite=overwrite)
    for text in (*analysis.notices, *analysis.warnings):
        warn(text)
    return analysis


def _run(plan: PlanFile) -> Analysis:
    erps, notices = data.read_data(plan)
    mistakes, ready = Mistakes(), []
    for spec in plan.tests:
        if (part := data.part_for(spec, erps, mistakes)) is not None:
            with mistakes.at(place_of(spec)):
                ready.append(Test(spec, part, plan))
    mistakes.refuse(plan.name)
    findings = [test.run() for test in ready]
    for spec, found, p in zip(plan.tests, findings, estimates.holm([f.pvalue for f in findings])):
        found.pvalue_holm, found._text = float(p), data.scope(spec, erps) + found._text
        found.significant = bool((p if plan.holm else found.pvalue) <= plan.alpha)
        if plan.holm and len(findings) > 1 and not np.isnan(p):
            found._text += (
                f" After Holm's correction across the plan's {len(findings)} tests, "
                f"{p_text(p)}, which is {found._verdict()}."
            )
        if found.significant and "effect" in spec:
            table = estimates.follow_ups(found.erps, found.values, spec["effect"], 1 - plan.alpha)
            found.follow_ups = safe_frame(table.assign(descriptive=found.picked))
    table, notes = data.quality(plan, erps)
    inputs = data.fingerprints(plan, erps._about.get("files", []))
    tests = {found.name: found for found in findings}
    return Analysis(erps, notices, safe_frame(table), tests, plan, notes, inputs)
