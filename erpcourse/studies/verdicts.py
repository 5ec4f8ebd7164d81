"""The rule that judges a published result by ours. The book's replication page states it."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

Z = 2.576  # 99%: among hundreds of rows, a 95% rule would fail a dozen by chance alone
FAR = 0.1  # a rate further off than 10 points does not show the same pattern
VERDICTS = ("reproduced", "same pattern", "differs", "inconclusive", "not testable", "calibrated")
Row = dict[str, Any]


class NoResultError(ValueError):
    """A table has no row for a claim."""


@dataclass(frozen=True)
class Estimate:
    """A result of ours. `sd` is how much it varies from one experiment to the next."""

    value: float
    low: float
    high: float
    se: float = 0.0
    sd: float = 0.0

    def __sub__(self, other: "Estimate") -> "Estimate":
        gap, se = self.value - other.value, np.hypot(self.se, other.se)
        return Estimate(gap, gap - 1.96 * se, gap + 1.96 * se, se, np.hypot(self.sd, other.sd))


Look = Callable[[str, Row, str], Estimate]  # study, where, summary


def estimate(table: pd.DataFrame, where: Row, summary: str, axes: Sequence[str] = ()) -> Estimate:
    """Combine the rows that match `where`. Rows that differ in `axes` come from separate data."""
    kept = table["estimate"].notna()
    for column, wanted in where.items():
        kept &= table[column].isin(np.atleast_1d(wanted).tolist())
    rows = table[kept]
    if rows.empty:
        raise NoResultError(
            f"No result matches {where}. Were these results made at a smaller scale?"
        )
    if summary != "mean":
        rows = rows.loc[[rows["estimate"].agg({"max": "idxmax", "min": "idxmin"}[summary])]]
    value, low, high, se, n = rows[["estimate", "low", "high", "se", "n"]].mean()
    # Errors add in full within a cell, whose rows may share data, and as squares between cells.
    shrink = 1.0
    if axes and se > 0:
        cells = rows.groupby(list(axes), dropna=False)["se"].sum()
        shrink = np.linalg.norm(cells) / cells.sum()
    se = shrink * se or (high - low) / 4  # a rate of 0 or 1 has no se
    low, high = (value + shrink * (end - value) for end in (low, high))
    return Estimate(value, low, high, se, se * np.sqrt(n))


def _side(claim: Row) -> str:
    return "above" if "above" in claim else "below"


def judge(claim: Row, look: Look) -> Row:
    """Return a claim with our result and its verdict, short of "same pattern" for a number."""

    def result(change: Row | float) -> Estimate:
        if not isinstance(change, dict):
            return Estimate(change, change, change)
        where = {**claim.get("where", {}), **change}
        return look(where.pop("study", claim["study"]), where, claim.get("summary", "mean"))

    ours = result({}) - result(claim["minus"]) if "minus" in claim else result({})
    if "published" in claim:
        judged = _number(claim, ours)
    else:
        side = _side(claim)
        ours -= result(claim[side])
        lead = ours.value if side == "above" else -ours.value
        allowance = Z * ours.se
        judged = {"published": np.nan, "kind": side, "allowance": allowance}
        judged |= {"agrees": lead > allowance, "vague": abs(lead) <= allowance}
    if claim.get("calibrated"):
        judged["verdict"] = "calibrated"
    elif claim.get("guess"):
        judged["verdict"] = "not testable"
    elif judged["vague"]:
        judged["verdict"] = "inconclusive"
    else:
        judged["verdict"] = "reproduced" if judged["agrees"] else "differs"
    errors = {"low": ours.low, "high": ours.high, "our_se": ours.se, "our_sd": ours.sd}
    return {**claim, "ours": ours.value, **errors, **judged}


def _number(claim: Row, ours: Estimate) -> Row:
    """Compare one published value. `slack` is how far chance and rounding could have moved it."""
    value, rounding = claim["published"], claim.get("rounding", 0)
    se = claim.get("se", ours.se)
    if claim.get("spread"):  # the paper's whole study is one of our experiments
        se = ours.sd
    elif "n" in claim:
        rate = (value * claim["n"] + 1) / (claim["n"] + 2)  # keeps 0% and 100% uncertain
        se = np.sqrt(rate * (1 - rate) / claim["n"])
    allowance = Z * np.hypot(se, ours.se) + rounding
    agrees = abs(ours.value - value) <= allowance
    judged = {"kind": "number", "slack": Z * se + rounding, "allowance": allowance}
    return {**judged, "agrees": agrees, "vague": agrees and allowance >= abs(value)}


def same_pattern(row: Row, rows: list[Row]) -> bool:
    """Tell whether a number that disagrees still tells the paper's story."""
    if row["kind"] != "number" or abs(row["ours"] - row["published"]) > FAR:
        return False
    evidence = []
    if "reference" in row:
        theirs, ours = row["published"] - row["reference"], row["ours"] - row["reference"]
        evidence.append(theirs * ours > 0 and abs(ours) > Z * row["our_se"])
    if "series" in row:
        series = [r for r in rows if r.get("series") == row["series"] and r["kind"] == "number"]
        evidence += [
            a["ours"] > b["ours"]
            for a, b in itertools.permutations(series, 2)
            if (a is row or b is row)
            and a["published"] - b["published"] > np.hypot(a["slack"], b["slack"])
        ]
    return bool(evidence) and all(evidence)


def retest(claim: Row, ours: float, cause: Row, look: Look) -> Row:
    """Judge a claim again in the experiment that tests its suspected cause."""
    again = {**claim, "study": cause["study"], "spread": cause.get("spread", False)}
    again["where"] = {**claim.get("where", {}), **cause.get("where", {})}
    if "gap" in cause:  # the ordering is itself the mistake, and the cause says what the gap is
        again |= {"minus": claim[_side(claim)], "published": cause["gap"], "se": 0.0}
    row = judge(again, look)
    value, low, high, goal = row["ours"], row["low"], row["high"], again.get("published", 0.0)
    if row["agrees"]:
        outcome = "agrees"
    elif row["kind"] != "number" and row["vague"]:
        outcome = "borderline"
    elif (ours - goal) * (value - goal) < 0:
        outcome = "overshoots"
    else:
        outcome = "closer" if abs(value - goal) < abs(ours - goal) else "no closer"
    if again["spread"] and row["kind"] == "number":  # where one such study's rate would fall
        reach = 1.96 * np.hypot(row["our_se"], row["our_sd"])
        low, high = np.clip([value - reach, value + reach], -1 if "minus" in again else 0, 1)
    return {"retest": value, "retest_low": low, "retest_high": high, "outcome": outcome}
