"""Tables of the papers' results beside ours."""

import html
from collections.abc import Iterable
from typing import Any

import pandas as pd
from IPython.display import display

from .._checks import find
from ..studies import replication_table
from ..studies.findings import by_kind, tally
from .text import _html, _number


def _published(row: Any) -> str:
    return _number(row.published) or {"above": "gap > 0", "below": "gap < 0"}[row.kind]


def _interval(value: float, low: float, high: float) -> str:
    return f"{_number(value)} ({_number(low)} to\xa0{_number(high)})"


def _folded(page: str, summary: str) -> str:
    return f"<details><summary>{summary}</summary>{page}</details>"


def claims(
    paper: str,
    *,
    study: str | Iterable[str] | None = None,
    containing: str = "",
    notes: bool = True,
) -> None:
    """Show a paper's published results beside our stored ones.

    Parameters
    ----------
    paper : str
        Such as ``"brooks"``.
    study : str or list of str, optional
        Only these simulations, such as ``"simulation2"``.
    containing : str
        Only claims whose text or source matches this regular expression.
    notes : bool
        Show the notes that explain mismatches.
    """
    rows = replication_table(paper)
    if study is not None:
        known = list(rows["study"].unique())
        wanted = [study] if isinstance(study, str) else study
        rows = rows[rows["study"].isin([known[find(name, known, "study")] for name in wanted])]
    rows = rows[(rows["claim"] + " " + rows["source"].fillna("")).str.contains(containing)]
    if rows.empty:
        raise ValueError(f"No claim of {paper!r} matches {containing!r}.")
    remarks = [note for note in rows["note"].unique() if note and notes]
    shown = pd.DataFrame(
        {
            "Result": row.claim,
            "Published": _published(row),
            "Ours, stored (95% interval)": _interval(row.ours, row.low, row.high),
            "Verdict": row.verdict
            + (f"\xa0[{remarks.index(row.note) + 1}]" if row.note in remarks else ""),
        }
        for row in rows.itertuples()
    )
    lines = [f"[{number}] {note}" for number, note in enumerate(remarks, 1)]
    page = _html(shown)
    page += "".join(f'<p class="erp-note"><small>{html.escape(x)}</small></p>' for x in lines)
    if len(rows) > 12:
        counts = (f"{kind.title()} ({tally(x['verdict'])})." for kind, x in by_kind(rows).items())
        page = _folded(page, " ".join(["The published results beside ours.", *counts]))
    text = "\n".join([shown.to_string(index=False), *lines])
    display({"text/html": page, "text/plain": text}, raw=True)


def causes(paper: str) -> None:
    """Show the suspected causes of a paper's mismatches, each with the retest that tries it."""
    missed = replication_table(paper).query("cause != '' and verdict != 'reproduced'")
    page, text = "", []
    for title, rows in missed.groupby("cause", sort=False):
        shown = pd.DataFrame(
            {
                "Result": row.claim,
                "Published": _published(row),
                "Ours, stored": row.ours,
                "Retest (95% interval)": _interval(row.retest, row.retest_low, row.retest_high),
                "Outcome": row.outcome,
            }
            for row in rows.itertuples()
        )
        note = min(rows["note"], key=len)  # a row may add a remark of its own
        page += f'<p class="erp-cause"><strong>{html.escape(str(title))}.</strong> '
        page += f"{html.escape(note)}</p>"
        text.append(f"{title}. {note}")
        counts = ", ".join(f"{name}: {n}" for name, n in rows["outcome"].value_counts().items())
        page += _folded(_html(shown), f"Retests ({counts})")
        text.append(shown.to_string(index=False))
    display({"text/html": page, "text/plain": "\n".join(text)}, raw=True)
