"""Set each published result beside ours, and retest those that do not match."""

import contextlib
import functools
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import choose, warn
from . import verdicts
from .catalog import PAPERS, lookup, stored
from .verdicts import NoResultError, Row

COLUMNS = ["paper", "claim", "published", "ours", "low", "high", "verdict", "note"]
EXTRA = ["study", "source", "kind", "cause", "retest", "retest_low", "retest_high", "outcome"]
EXTRA += ["allowance", "agrees"]
TOO_WIDE = "The allowance is as large as the published number, so agreement says little."
TOO_CLOSE = "Our gap is within Monte Carlo error of zero."


def _published(paper: str) -> dict[str, Any]:
    path = Path(__file__).parent / "papers" / f"{paper}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


def errata(paper: str) -> list[str]:
    """Return the errors that we found in a paper's text."""
    return _published(choose(paper, PAPERS, "paper")).get("errata", [])


def published_means(paper: str) -> pd.DataFrame:
    """Return the means of an author's own result files, for drawing beside ours.

    Parameters
    ----------
    paper : {"coroiu"}
        Her results are in github.com/AlexCoroiu/window_correction (commit ba660cd).

    Returns
    -------
    pandas.DataFrame
        ``by``, ``level``, ``condition``, ``method`` and ``measure``, as in
        ``stored("coroiu.grid")``; the mean, ``published``; and its standard error over her 24
        recordings, ``se``.
    """
    path = Path(__file__).parent / "papers" / f"{choose(paper, ['coroiu'], 'paper')}.csv"
    return pd.read_csv(path, encoding="utf-8", dtype={"level": str})


def _claims(paper: str) -> Iterator[Row]:
    """Yield a paper's claims, with each table of them spread into single numbers."""
    for claim in _published(paper)["claim"]:
        if "each" not in claim:
            yield claim
            continue
        for published, *values in zip(claim["published"], *claim["each"].values(), strict=True):
            cell = dict(zip(claim["each"], values))
            yield {
                "series": claim["text"],
                **claim,
                "text": claim["text"].format(**cell),
                "where": {**claim.get("where", {}), **cell},
                "published": published,
            }


class _Results:
    """A paper's stored tables, each read once."""

    def __init__(self, paper: str, folder: str | Path | None) -> None:
        self.paper, self.folder = paper, folder
        self._tables: dict[str, tuple[pd.DataFrame, list[str]]] = {}

    def _load(self, name: str) -> tuple[pd.DataFrame, list[str]]:
        if name not in self._tables:
            (study,) = lookup(f"{self.paper}.{name}")
            table = stored(study.name, folder=self.folder)
            if study.derive:
                table = pd.concat([table, study.derive(table)], ignore_index=True)
            self._tables[name] = table, list(study.cells[0])
        return self._tables[name]

    def look(self, study: str, where: Row, summary: str) -> verdicts.Estimate:
        table, axes = self._load(study)
        return verdicts.estimate(table, where, summary, axes)

    def look_again(self, study: str, where: Row, summary: str) -> verdicts.Estimate:
        """Look in a retest, which need not vary everything that the paper's simulation did."""
        columns = self._load(study)[0].columns
        return self.look(study, {k: v for k, v in where.items() if k in columns}, summary)


def _judge(paper: str, folder: str | Path | None) -> pd.DataFrame:
    results, published = _Results(paper, folder), _published(paper)
    rows, missing = [], set()
    for claim in _claims(paper):
        try:
            row = {"note": "", "cause": "", "outcome": "", **verdicts.judge(claim, results.look)}
        except (FileNotFoundError, NoResultError):
            if not claim.get("optional"):
                raise
            missing.add(f"{paper}.{claim['study']}")
            continue
        if "cause" in claim:
            cause = published["cause"][claim["cause"]]
            row |= {"cause": cause["title"], "note": f"{cause['note']} {row['note']}".strip()}
            with contextlib.suppress(FileNotFoundError, NoResultError):
                row |= verdicts.retest(claim, row["ours"], cause, results.look_again)
        rows.append({**row, "paper": paper, "claim": claim["text"]})
    for row in rows:
        if row["verdict"] == "differs" and verdicts.same_pattern(row, rows):
            row["verdict"] = "same pattern"
        if row["verdict"] == "inconclusive" and not row["note"]:
            row["note"] = TOO_WIDE if row["kind"] == "number" else TOO_CLOSE
        if row["verdict"] == "not testable" and not row["note"]:
            row["note"] = published["guess"]
    if missing:
        names = " ".join(sorted(missing))
        warn(
            f"{folder} lacks the results for a few claims, which are left out. To have them, "
            f"run `erpcourse replicate` again into a new folder. They come from: {names}"
        )
    return pd.DataFrame(rows).reindex(columns=COLUMNS + EXTRA)


_judge_packaged = functools.cache(functools.partial(_judge, folder=None))


def replication_table(
    paper: str | None = None, *, folder: str | Path | None = None
) -> pd.DataFrame:
    """Compare each number or ordering in the papers' text and tables with our simulations.

    Parameters
    ----------
    paper : {"brooks", "bowman", "koenig", "coroiu", "fields"}, optional
        One paper; all five by default.
    folder : path, optional
        An output folder of ``erpcourse replicate``; by default the results in the package.

    Returns
    -------
    pandas.DataFrame
        ``paper``, ``claim``, ``published``, ``ours``, our 95% interval ``low`` to ``high``,
        ``verdict`` ("reproduced", "same pattern", "differs", "inconclusive", "not testable" or
        "calibrated") and ``note``; then ``study``, ``source`` and ``kind``. Where ``kind`` is
        "above" or "below" the claim is an ordering: ``published`` is NaN and ``ours`` is a
        difference. Where a mismatch has a suspected ``cause``, ``retest`` (``retest_low`` to
        ``retest_high``) is our result once that cause is put in, and ``outcome`` says how it
        compares; they are empty if `folder` lacks that experiment. ``allowance`` is the room for
        chance and rounding, and ``agrees`` says whether a number lies within it, or an ordering
        clears it, whatever the verdict. The book's replication page states the rules.
    """
    papers = PAPERS if paper is None else [choose(paper, PAPERS, "paper")]
    tables = [_judge(name, folder) if folder else _judge_packaged(name) for name in papers]
    return pd.concat(tables, ignore_index=True)
