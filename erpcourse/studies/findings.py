"""Sum the rows of the replication table up into each paper's main claims."""

import pandas as pd

from .claims import _published, replication_table
from .verdicts import VERDICTS


def outcome(verdicts: pd.Series) -> str:
    """Say whether a claim held, given the verdicts of the rows that bear on it."""
    support = verdicts.isin(["reproduced", "same pattern"]).sum()
    against = (verdicts == "differs").sum()
    if support and against:
        return "partly held" if support > against else "mostly did not hold"
    if support or against:
        return "held" if support else "did not hold"
    return "not testable" if (verdicts == "not testable").any() else "inconclusive"


def tally(verdicts: pd.Series) -> str:
    """Count verdicts in words, as in "reproduced: 3, differs: 1"."""
    counts = verdicts.value_counts()
    return ", ".join(f"{name}: {counts[name]}" for name in VERDICTS if name in counts)


def main_claims(paper: str) -> pd.DataFrame:
    """Return a paper's main claims in words, with their ``outcome`` and the ``rows`` behind it."""
    table, found = replication_table(paper), []
    for finding in _published(table["paper"][0])["finding"]:
        verdicts = table["verdict"][table["claim"].str.count(finding["rows"]) > 0]
        if verdicts.empty:
            raise ValueError(f"No row of {paper!r} matches {finding['rows']!r}.")
        found.append((finding["text"], outcome(verdicts), tally(verdicts)))
    return pd.DataFrame(found, columns=["claim", "outcome", "rows"])


def by_kind(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Split a replication table into its numbers and its orderings, leaving out an empty part."""
    number = table["kind"] == "number"
    parts = {"numbers": table[number], "orderings": table[~number]}
    return {kind: rows for kind, rows in parts.items() if len(rows)}


def headline() -> str:
    """Return the README's summary of the replications, as Markdown."""
    table = replication_table()
    lines = ["| Paper | Main claim | In our simulations |", "|---|---|---|"]
    for paper in table["paper"].unique():
        for i, row in enumerate(main_claims(paper).itertuples()):
            lines.append(f"| {'' if i else paper.title()} | {row.claim} | {row.outcome} |")
    lines.append("")
    for kind, rows in by_kind(table).items():
        lines.append(f"- {len(rows)} published {kind} ({tally(rows['verdict'])}).")
    return "\n".join([*lines, "- We compared the papers' text and tables, not their figures."])
