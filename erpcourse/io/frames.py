"""Tables: one amplitude a row, channels in columns, or times in columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array, choose, find, listing
from ..erps import ERPs, Names
from ..montage import has_position
from . import align, segments, study, units
from .align import Average, Conditions, Groups
from .cells import labels_in, numbers_in
from .epochs import average_trials
from .notices import Log, blame, notice
from .people import People
from .units import NUMBER, Options, heading

LABELS = ("participant", "condition", "channel", "group", "ch_type")


def from_frame(
    frame: pd.DataFrame,
    *,
    columns: Mapping[str, Any] | None = None,
    conditions: Conditions = None,
    channels: Names | None = None,
    groups: Groups = None,
    factors: Names | None = None,
    participants: Names | None = None,
    exclude: Names | None = None,
    positions: Any = None,
    covariates: Any = None,
    unit: str | None = None,
    time_unit: str | None = None,
    sfreq: float | None = None,
    tmin: float | None = None,
) -> ERPs:
    """Make `ERPs` from a pandas DataFrame, such as the one that `ERPs.to_frame` returns.

    Parameters
    ----------
    frame : DataFrame
        Columns participant, condition, channel, time and amplitude, and optionally group and
        n_trials. In place of channel and amplitude there may be a column for each channel; in
        place of time and amplitude, a column for each time. Rows may come in any order.
    columns : dict, optional
        Your names for those columns, as in ``{"participant": "Code"}``. Several condition
        columns make a factorial design: ``{"condition": ["stimulus", "orientation"]}``.
    conditions : list or dict, optional
        Names to keep, or ``{new name: name or position}``.
    channels : sequence of str, optional
        The channels to keep, in this order. By default, all scalp channels.
    groups : sequence or dict, optional
        One label per participant, or ``{participant: group}``.
    factors : sequence of str, optional
        Names for the parts of condition names such as ``"face/upright"``.
    participants, exclude : sequence of str, optional
        Those to keep, in this order, and those to leave out. The others' rows are not checked.
    positions, covariates : optional
        As in `ERPs`.
    unit : {"uV", "mV", "V", "nV"}, optional
        Unit of the amplitudes, if the headings give none and it is not µV.
    time_unit : {"s", "ms"}, optional
        Unit of the times, if neither the heading nor the values settle it.
    sfreq, tmin : float, optional
        Sampling rate in Hz and time of the first sample in seconds, for a table with no times.
    """
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"from_frame takes a DataFrame, not {type(frame).__name__}. Try read.")
    options = Options(columns, unit, time_unit, sfreq, tmin)
    with Log().open() as log:
        people, log.source = People(participants, exclude), "the table"
        entries = table_averages(_index_as_columns(frame, columns), conditions, options, people)
        averages = [average_trials(entry, None) for entry in entries]
        if averages and not averages[0].participant:
            averages = [
                replace(one, participant=p) for p in people.choose(["1"]) for one in averages
            ]
        factors = factors or factor_columns(columns)
        labels = {"positions": positions, "covariates": covariates}
        return study.finish(averages, people, log, channels, groups, factors, **labels)


def _index_as_columns(frame: pd.DataFrame, columns: Mapping[str, Any] | None) -> pd.DataFrame:
    """Bring in the index, if it has a name or plainly holds the channels or the times."""
    if any(frame.index.names):
        return frame.reset_index([n for n in frame.index.names if n and n not in frame.columns])
    roles = find_roles([str(name).strip() for name in frame.columns], columns)
    if not roles.keys() & {"time", "channel"}:
        if frame.index.dtype.kind in "fi" and (frame.index.min() < 0 or any(frame.index % 1)):
            return frame.reset_index(names="time")
        if frame.index.dtype.kind == "O" and any(has_position(str(n)) for n in frame.index):
            return frame.reset_index(names="channel")
    return frame


def factor_columns(columns: Mapping[str, Any] | None) -> list[str] | None:
    """Return the condition columns, if there are several."""
    names = align.as_list((columns or {}).get("condition"))
    return names if len(names) > 1 else None


def find_roles(names: Sequence[str], columns: Mapping[str, Any] | None) -> dict[str, list[int]]:
    """Return the positions of the columns that hold participants, times and so on."""
    given = {
        choose(role, units.ROLES, "A key of columns"): [
            find(name, names, "column") for name in align.as_list(wanted)
        ]
        for role, wanted in (columns or {}).items()
    }
    taken = {i for positions in given.values() for i in positions}
    found: dict[str, list[int]] = {}
    for i, name in enumerate(names):
        if (role := heading(name).role) and role not in given and i not in taken:
            found.setdefault(role, []).append(i)
    for role, positions in found.items():
        if len(positions) > 1 and role != "index":
            raise ValueError(
                f"The columns {listing(names[i] for i in positions)} could each hold the {role}. "
                f"Say which with columns={{{role!r}: {names[positions[0]]!r}}}."
            )
    return found | given


def table_averages(
    frame: pd.DataFrame, conditions: Conditions, options: Options, chooser: People | None
) -> Iterator[Average]:
    """Yield the average of each participant and condition in a table."""
    if frame.empty:
        raise ValueError("The table is empty.")
    names = [str(name).strip() for name in frame.columns]
    frame = frame.set_axis(names, axis=1)
    roles = find_roles(names, options.columns)
    if chooser and "participant" in roles:
        who, people = labels_in(frame.iloc[:, roles["participant"]])
        kept = set(chooser.choose(people))
        if not kept:
            return
        if len(kept) < len(people):
            frame = frame[np.array([person in kept for person in people])[who]]
    _find_unnamed_time(frame, roles)

    def labels(role: str, default: str) -> tuple[Array, list[str]]:
        if role not in roles:
            return np.zeros(len(frame), np.int8), [default]
        return labels_in(frame.iloc[:, roles[role]])

    (who, people), (what, entries) = labels("participant", ""), labels("condition", "ERP")
    cell_of_row = who.astype(np.int64) * len(entries) + what
    measures = _measures(frame, roles, cell_of_row)
    values, headings = numbers_in(frame.iloc[:, measures]), [names[i] for i in measures]
    where, sites = labels("channel", heading(headings[0]).name)
    (among, groups), (typed, types) = labels("group", ""), labels("ch_type", "eeg")
    counts = numbers_in(frame.iloc[:, roles["n_trials"]])[:, 0] if "n_trials" in roles else None
    is_eeg = np.array([kind.casefold() == "eeg" for kind in types])
    not_eeg = [sites[i] for i in np.unique(where[~is_eeg[typed]])]
    clock, clock_unit = _clock(frame, roles, headings)
    counted = "time" in roles and units.counts_samples(names[roles["time"][0]], clock, options)
    # With any other column, repeated times may be people or conditions, and not trials.
    bare = len(names) == len(measures) + sum(
        len(roles.get(r, [])) for r in ("time", "channel", "index")
    )
    bare = bare and "amplitude" not in roles
    common_unit = heading(headings[0]).unit if "amplitude" in roles else None

    def waveforms(rows: Array) -> tuple[Array, Array | None, list[str]]:
        """Return channel × time, the times and the channels, for each of the three layouts."""
        if "amplitude" in roles:
            return _pivot(values[rows, 0], where[rows], sites, clock, rows)
        if "channel" in roles:
            return values[rows], clock, [sites[i] for i in where[rows]]
        return values[rows].T, None if clock is None else clock[rows], headings

    cells = pd.Series(who).groupby(cell_of_row).indices
    chosen = align.select(conditions, entries)
    for p, person in enumerate(people):
        present = [(name, at) for name, at in chosen if p * len(entries) + at in cells]
        if not present:
            raise ValueError(f"Participant {person!r} has none of those conditions.")
        for name, at in present:
            rows = cells[p * len(entries) + at]
            cell = {"participant": person, "condition": name}
            with blame(", ".join(f"{k} {v!r}" for k, v in cell.items() if k in roles)):
                data, times, channels = waveforms(rows)
                if times is None:
                    segments.check_untimed(data, channels)
                else:
                    data, times = segments.split(data, times) if bare else (data, times)
                    data, times = data[..., np.argsort(times)], np.sort(times)
                    for i in np.flatnonzero(np.diff(times) == 0)[:1]:
                        raise _repeated(f"time {times[i]:g}")
                if counted and times is not None:
                    units.check_sample_numbers(times, options)
                parts = [units.channel_heading(channel) for channel in channels]
                yield Average(
                    units.microvolts(data, [part.unit or common_unit for part in parts], options),
                    units.seconds(None if counted else times, data.shape[-1], clock_unit, options),
                    tuple(part.name for part in parts),
                    name,
                    participant=person,
                    group=_only([groups[i] for i in np.unique(among[rows])], "group") or None,
                    entry=entries[at],
                    n_trials=None if counts is None else _count(counts[rows]),
                    not_eeg=not_eeg,
                )


def _find_unnamed_time(frame: pd.DataFrame, roles: dict[str, list[int]]) -> None:
    """Take for the times a column with no heading whose values cannot be row numbers."""
    for i in [] if "amplitude" in roles else roles.get("index", []):
        numbers = pd.to_numeric(frame.iloc[:, i], errors="coerce").dropna()
        if units.counts_samples(frame.columns[i], numbers.to_numpy(), Options()):
            if (numbers < 0).any() and not roles.keys() & {"time", "channel"}:
                roles["time"] = [i]
        elif (numbers % 1).any() or (numbers < 0).any():
            if roles.keys() & {"time", "channel"} or not numbers.is_monotonic_increasing:
                raise ValueError(
                    f"Column {i + 1} holds numbers but its heading, {frame.columns[i]!r}, does not "
                    "say of what. Head it with 'time' or a channel's name."
                )
            roles["time"] = [i]


def _measures(frame: pd.DataFrame, roles: dict[str, list[int]], cells: Array) -> list[int]:
    """Return the columns that hold amplitudes, with a notice about any that are left over."""
    rest = sorted(set(range(frame.shape[1])).difference(*roles.values()))
    measures = roles.get("amplitude")
    if measures is None:
        names, kinds = list(frame.columns), [dtype.kind for dtype in frame.dtypes]
        numeric = [
            i
            for i in rest
            if kinds[i] in "fiu"
            or any(NUMBER.match(str(value).strip()) for value in frame.iloc[:, i].unique())
        ]
        measures = [
            i
            for i in numeric
            if re.search(r"\d", names[i])
            or has_position(names[i])
            or not _is_bookkeeping(frame.iloc[:, i], cells, "time" in roles)
        ] or numeric
    if not measures:
        raise ValueError(f"None of the columns {listing(frame.columns)} holds amplitudes.")
    if unused := [frame.columns[i] for i in rest if i not in measures]:
        notice(f"Did not use the columns {listing(unused)}. If they matter, name them in columns=.")
    return measures


def _is_bookkeeping(column: pd.Series, cells: Array, timed: bool) -> bool:
    """Tell a waveform from an age (one value for each average) or a second clock (even steps)."""
    averages = column.groupby(cells)
    if averages.nunique().max() == 1 < averages.size().min():
        return bool((column != 0).any())  # a reference channel is zero throughout
    if not timed or column.dtype.kind not in "fiu":
        return False
    return all(segments.rises_evenly(np.sort(values.to_numpy(float))) for _, values in averages)


def _clock(
    frame: pd.DataFrame, roles: dict[str, list[int]], headings: list[str]
) -> tuple[Array | None, str | None]:
    """Return the times, from their column or from the headings, and their unit if it is stated."""
    across = "channel" in roles and "amplitude" not in roles
    numbers = [name for name in headings if NUMBER.fullmatch(name)]
    if not across and len(numbers) > 0.9 * len(headings) and not "".join(numbers).isdecimal():
        raise ValueError(
            f"The headings {listing(numbers, 3)} look like times, but no column names the "
            "channels. Head that column 'channel'."
        )
    if "time" not in roles:
        return _times_in_headings(headings) if across else (None, None)
    if across:
        raise ValueError(
            f"No column among {listing(frame.columns)} is called 'amplitude'. Say which holds it "
            "with columns={'amplitude': ...}."
        )
    column = frame.iloc[:, roles["time"][:1]]
    if column.dtypes.iloc[0].kind == "m":
        return numbers_in(column / pd.Timedelta(seconds=1), complete=True)[:, 0], "s"
    return numbers_in(column, complete=True)[:, 0], heading(column.columns[0]).unit


def _times_in_headings(names: list[str]) -> tuple[Array | None, str | None]:
    parts = [re.fullmatch(rf"({NUMBER.pattern})\s*(ms|s)?", name.lower()) for name in names]
    found = [part for part in parts if part]
    if len(found) < len(names) / 2:
        return None, None
    if len(found) < len(names):
        raise ValueError(f"The heading {names[parts.index(None)]!r} is not a time. Remove it.")
    return np.array([float(part[1].replace(",", ".")) for part in found]), found[0][4]


def _pivot(
    values: Array, where: Array, sites: list[str], clock: Array | None, rows: Array
) -> tuple[Array, Array | None, list[str]]:
    """Return channel × time, the times and the channels, from one amplitude a row."""
    present, row = np.unique(where, return_inverse=True)
    stamps = pd.Series(row).groupby(row).cumcount() if clock is None else clock[rows]
    times, column = np.unique(stamps, return_inverse=True)
    align.check_size(len(present) * len(times))
    filled = np.bincount(row * len(times) + column, minlength=len(present) * len(times))
    for i in np.flatnonzero(filled != 1)[:1]:
        point = f"channel {sites[present[i // len(times)]]!r} at time {times[i % len(times)]:g}"
        if filled[i]:
            raise _repeated(point)
        raise ValueError(f"The row for {point} is missing: a misspelt label, or a truncated table?")
    data = np.empty((len(present), len(times)))
    data[row, column] = values
    return data, None if clock is None else times, [sites[i] for i in present]


def _repeated(point: str) -> ValueError:
    return ValueError(
        f"There are duplicate rows for {point}. Average single trials first, or name the columns "
        "that tell the rows apart: columns={'participant': ..., 'condition': [..., ...]}."
    )


def _only(values: Any, name: str) -> Any:
    if len(values) > 1:
        raise ValueError(f"The rows disagree about the {name}: {listing(values, 5)}.")
    return values[0]


def _count(counts: Array) -> float | None:
    given = np.unique(counts[~np.isnan(counts)])
    return _only(given, "number of trials") if given.size else None
