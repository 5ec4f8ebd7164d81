"""Read a plan's data, describe their quality, and cut out what each test needs."""

from __future__ import annotations

import hashlib
import itertools
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._checks import find, listing, window
from ..erps import ERPs
from ..io.files import read
from ..io.trials import single_trials
from .plan_file import Mistakes, PlanFile, Table, given, label_of, place_of


@contextmanager
def listening(heard: list[str]) -> Iterator[None]:
    """Add the package's warnings to a list, in place of showing them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    messages: list[Any] = [one.message for one in caught if one.category is UserWarning]
    heard += [message.args[0] for message in messages]  # str() would forget that one is a Miss


def read_data(plan: PlanFile) -> tuple[ERPs, list[str]]:
    """Return the study, and every notice about it."""
    options = plan.data | {"positions": plan.position_source()}
    for key in ("files", "covariates"):
        if isinstance(options.get(key), str):
            options[key] = plan.locate(options[key])
    column = options.pop("groups") if isinstance(options.get("groups"), str) else None
    heard: list[str] = []
    try:
        with listening(heard):
            erps = read(options.pop("files"), **options)
        if column is not None:
            erps = erps.replace(groups=_groups(erps, column))
        if len(erps.times) < 2:
            raise ValueError("A plan needs waveforms, but these files have no time axis.")
    except (ValueError, TypeError, FileNotFoundError) as error:
        kind = FileNotFoundError if isinstance(error, FileNotFoundError) else ValueError
        raise kind(f"{plan.name}, [data]: {error}") from None
    kept = erps._about.get("notices", [])  # in full, where a warning is cut short
    extra = [text for text in heard if not any(text[:30] == full[:30] for full in kept)]
    return erps, list(dict.fromkeys([*plan.notices, *kept, *extra]))


def _groups(erps: ERPs, column: str) -> list[str]:
    if not erps.covariates:
        raise ValueError(f"groups names the covariate {column!r}, but covariates is missing.")
    values = list(erps.covariates.values())[find(column, list(erps.covariates), "covariate")]
    labels = [f"{value:g}" if isinstance(value, float) else value for value in values.tolist()]
    if lacking := [who for who, label in zip(erps.participants, labels) if label in ("", "nan")]:
        raise ValueError(f"groups: {column!r} is empty for participant {listing(lacking)}.")
    return labels


def fingerprints(plan: PlanFile, files: Sequence[str]) -> pd.DataFrame:
    """Return the size and hash of each file."""
    rows = []
    for path in map(Path, dict.fromkeys(files)):
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        name = path.relative_to(plan.folder) if path.is_relative_to(plan.folder) else path
        rows.append((name.as_posix(), path.stat().st_size, digest))
    return pd.DataFrame(rows, columns=["file", "bytes", "sha256"])


def quality(plan: PlanFile, erps: ERPs) -> tuple[pd.DataFrame, list[str]]:
    """Return a row for each participant that is blind to the effect, and notes on its columns."""
    table = pd.DataFrame({"participant": erps.participants})
    if erps.groups is not None:
        table["group"] = erps.groups
    if erps.n_trials is not None:
        table["trials"], table["fewest_trials"] = erps.n_trials.sum(1), erps.n_trials.min(1)
    before = erps.times < 0
    period = (
        "before time zero" if before.sum() > 1 else "over the whole epoch, for want of a baseline"
    )
    pooled = erps.data.mean(axis=1)
    table["noise"] = (pooled[..., before] if before.sum() > 1 else pooled).std(axis=(1, 2))
    notes = [f"Noise is the SD {period} ({erps.unit}), in the mean of all conditions."]
    try:
        if erps.trial_sd is None:
            raise ValueError("It needs single trials, and these files hold averages.")
        if options := given(plan.data, "unit", "sfreq", "tmin", "columns"):
            raise ValueError(f"Single trials cannot be read with {listing(options)}.")
        with listening([]):  # these were noted when the files were first read
            table = table.join(_sme(plan, erps), on="participant")
    except ValueError as error:
        return table, [*notes, f"There is no standardised measurement error (SME). {error}"]
    notes.append(
        f"The SME ({erps.unit}; Luck et al., 2021) is the standard error of the mean amplitude in "
        "a test's planned window, from all of a person's trials together"
        f"{', before they were equalised' * plan.data.get('equalize', False)}. It is that of the "
        "mean of the test's channels, or the median of all channels if the test names none."
    )
    return table, notes


def _sme(plan: PlanFile, erps: ERPs) -> pd.DataFrame:
    rows: dict[str, dict[str, float]] = {}
    chosen = given(plan.data, "conditions", "participants", "exclude")
    for one in single_trials(plan.locate(plan.data["files"]), channels=erps.channels, **chosen):
        trials, rows[one.participant] = np.concatenate(list(one.trials.values())), {}
        for test in plan.tests:
            means = trials[..., window(one.times, test.get("tmin"), test.get("tmax"))].mean(axis=2)
            if "channels" in test:
                sites = [find(name, one.channels, "channel") for name in test["channels"]]
                means = means[:, sites].mean(axis=1)
            errors = means.std(axis=0, ddof=1) / np.sqrt(len(means))
            rows[one.participant][f"sme: {test['name']}"] = np.median(errors)
    return pd.DataFrame.from_dict(rows, orient="index")


def part_for(test: Table, erps: ERPs, mistakes: Mistakes) -> ERPs | None:
    """Return a test's participants and (pooled) conditions, or note why the data have none."""
    place, before = place_of(test), len(mistakes)
    with mistakes.at(f"{place}, channels"):
        erps.pick(channels=test.get("channels"))
    for key, time in given(test, "tmin", "tmax").items():
        if not erps.times[0] - 1.5 / erps.sfreq <= time <= erps.times[-1] + 1.5 / erps.sfreq:
            mistakes.append(
                f"{place}, {key}: {time:g} s is outside the data, which run from "
                f"{erps.times[0]:.4g} to {erps.times[-1]:.4g} s."
            )
    with mistakes.at(f"{place}, groups"):
        if "groups" in test and erps.groups is None:
            raise ValueError("The data have no groups. Put {group} in files, or groups in [data].")
        erps = erps.pick(groups=test.get("groups"))
    with mistakes.at(f"{place}, {'conditions' if 'effect' in test else 'compare'}"):
        if "effect" in test:
            erps = erps.pick(conditions=test.get("conditions"))
        else:
            erps = _pooled(erps, test.get("compare"))
    if "effect" not in test and "predictor" not in test and len(test.get("groups", [])) < 2:
        erps = erps.replace(groups=None)
    return erps if len(mistakes) == before else None


def scope(test: Table, erps: ERPs) -> str:
    """Say which people and conditions a test used, where its own paragraph cannot know."""
    text, groups = "", dict.fromkeys(erps.pick(groups=test.get("groups")).groups or ())
    if len(groups) < len(set(erps.groups or ())):
        text += f"This test used only the group{'s' * (len(groups) > 1)} {', '.join(groups)}. "
    if "conditions" in test:
        kept = erps.pick(conditions=test["conditions"]).conditions
        text += f"This test used the conditions {', '.join(kept)}. "
    for name in itertools.chain(*test.get("compare", [])):
        if len(cells := _cells(name, erps)) > 1:
            text += f"We pooled {', '.join(cells)} as {name}, with equal weights. "
    return text


def _cells(name: str, erps: ERPs) -> list[str]:
    """Return the condition of this name, or else all that have its levels, as "face" or "a/x"."""
    try:
        return [erps.conditions[find(name, erps.conditions, "condition")]]
    except ValueError:
        wanted, parts = Counter(name.split("/")), {c: c.split("/") for c in erps.conditions}
        found = [cell for cell, levels in parts.items() if wanted <= Counter(levels)]
        if not found:
            raise
    places = {tuple(i for i, level in enumerate(parts[c]) if level in wanted) for c in found}
    if len(places) > 1:
        raise ValueError(f"{name!r} is a level of two factors. List the conditions.") from None
    return found


def _pooled(erps: ERPs, sides: list[list[str]] | None) -> ERPs:
    """Make each side one condition: the plain mean of its averages."""
    if sides is None:
        if len(erps.conditions) > 1:
            raise ValueError(f"Give compare or effect. Conditions: {listing(erps.conditions)}.")
        return erps
    try:
        names = [[cell for name in side for cell in _cells(name, erps)] for side in sides]
    except ValueError as error:
        hint = " To compare groups, name them in groups." * (sides[0][0] in (erps.groups or ()))
        raise ValueError(f"{error}{hint}") from None
    cells = [[erps.conditions.index(name) for name in side] for side in names]
    if len({cell for side in cells for cell in side}) < sum(map(len, cells)):
        raise ValueError("A condition is named twice. Each may be on one side only.")
    if max(map(len, cells)) == 1:
        return erps.pick(conditions=[name for (name,) in names])
    names = [typed if len(typed) == 1 < len(full) else full for typed, full in zip(sides, names)]
    counts = spread = None
    if erps.n_trials is not None:  # as many trials as would make one average equally noisy
        inverse = np.stack([(1 / erps.n_trials[:, s]).mean(axis=1) / len(s) for s in cells], 1)
        counts = np.round(1 / inverse)
        if erps.trial_sd is not None:
            noise = erps.trial_sd**2 / erps.n_trials
            spread = np.sqrt(np.stack([noise[:, s].mean(1) / len(s) for s in cells], 1) / inverse)
    return erps.replace(
        data=np.stack([erps.data[:, side].mean(axis=1) for side in cells], axis=1),
        conditions=[label_of(side) for side in names],
        factors=None,
        n_trials=counts,
        trial_sd=spread,
    )
