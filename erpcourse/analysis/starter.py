"""Start a plan from the labels in a study's files. No amplitude goes into it."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterable
from pathlib import Path

from .._format import counted
from ..erps import ERPs
from ..io.files import read
from ..io.patterns import find_files
from .data import listening
from .plan_keys import FORMAT, METHODS
from .plan_text import toml

_TEMPLATE = """\
# Fill this in before you look at any effect, and then run: erpcourse analyze {name}
# A line that begins with # is ignored. Remove the # to use it.
format = {format}
# title = "My study"
# holm = true                  # correct across the tests below
# alpha = 0.05
# seed = 0

{found}
[data]
files = {files}
# exclude = ["label"]          # participants, by a rule that you set beforehand
# conditions = {conditions}
# factors = ["first", "second"]        # if conditions are named like "face/upright"
# covariates = "participants.csv"      # a table with a column called participant
# groups = "diagnosis"         # one of that table's columns

[[test]]                       # copy this block for each test
name = "My test"
{compare}
{methods}
method = "fixed"
# Take the window and the channels from earlier studies, never from these data:
# tmin = "300 ms"
# tmax = "500 ms"
# channels = {channel}

# In place of compare, an ANOVA: effect = "condition", or factors as in "first:second".
# For a slope on a covariate, add: predictor = "age"

# To simulate a test's power, fill this in and add --power to the command.
# [power]
# test = "My test"
# effect = 2                   # in microvolts, the first side minus the second
# latency = "400 ms"
# center = {center}
# n_trials = 40
# n_participants = [20, 30, 40]
"""


def _comment(lines: Iterable[str]) -> str:
    plain = ("".join(c if c.isprintable() else " " for c in line) for line in lines)
    return "\n".join(
        textwrap.fill(t, 98, initial_indent="# ", subsequent_indent="#   ") for t in plain
    )


def _facts(erps: ERPs) -> list[str]:
    lists = {"participant": erps.participants, "condition": erps.conditions}
    lists |= {"group": tuple(dict.fromkeys(erps.groups or ())), "channel": erps.channels}
    facts = [f"{counted(len(x), noun)}: {toml(x)[1:-1]}" for noun, x in lists.items() if x]
    facts.append(f"Times: {erps.times[0]:.4g} to {erps.times[-1]:.4g} s, at {erps.sfreq:.5g} Hz")
    return [*facts, "Trial counts: " + ("none" if erps.n_trials is None else "present")]


def start_plan(pattern: str, path: Path, overwrite: bool = False) -> None:
    """Write a plan to fill in, for the files that match `pattern`."""
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists. Name another file, or replace it with --overwrite.")
    files = Path(pattern.replace("\\", "/")).expanduser()
    heard: list[str] = []
    with listening([]):
        if path.resolve() in [found.resolve() for found in find_files(files, None)]:
            raise FileExistsError(f"{path} is one of the data files. Name another file.")
    conditions, channel, groups = ["first", "second"], "Cz", []
    try:
        with listening(heard):
            erps = read(files)
    except (ValueError, FileNotFoundError) as error:  # the plan is where the remedy goes
        facts = [f"The files cannot be read until [data] settles this: {error}"]
    else:
        facts = [*_facts(erps), *(f"Notice: {text}" for text in heard)]
        conditions, groups = list(erps.conditions), list(dict.fromkeys(erps.groups or ()))
        channel = channel if channel in erps.channels else erps.channels[0]
    compare = f"compare = {toml(conditions[:2])}    # the first minus the second"
    if len(conditions) == 1:
        compare = f"compare = {toml(conditions)}"
    if len(groups) > 1:
        compare += f"\n{'# ' * (len(conditions) > 1)}groups = {toml(groups[:2])}"
    if not files.is_absolute():
        files = Path(os.path.relpath(files, path.resolve().parent))
    text = _TEMPLATE.format(
        name=toml(path.name),
        format=FORMAT,
        found=_comment(facts),
        files=toml(files),
        conditions=toml({name: name for name in conditions}) + '    # "new name" = "in the files"',
        compare=compare,
        methods=_comment([f"Methods: {', '.join(METHODS)}"]),
        channel=toml([channel]),
        center=toml(channel),
    )
    path.write_text(text, encoding="utf-8")
