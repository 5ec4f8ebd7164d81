import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from erpcourse.studies import claims, errata, findings, replication_table, verdicts
from erpcourse.studies.catalog import PAPERS, STORED
from erpcourse.teach import evidence


def results(*estimates):
    table = pd.DataFrame({"x": [1, 2, 3], "estimate": estimates, "se": 0.004, "n": 100})
    return table.assign(low=table.estimate - 0.008, high=table.estimate + 0.008)


TABLES = {"s": results(0.05, 0.30, 0.60), "again": results(0.50, 0.502, 0.10)}
SECOND = {"where": {"x": 2}}


@pytest.fixture
def judged(monkeypatch):
    def judge(claim, **cause):
        causes = {"c": {"title": "Why", "note": "Because.", "study": "again", **cause}}
        paper = {"claim": [{"text": "A result", "study": "s", **claim}], "cause": causes}
        paper["guess"] = "A guess."
        monkeypatch.setattr(claims, "_published", lambda _: paper)
        monkeypatch.setattr(claims._Results, "_load", lambda _, name: (TABLES[name], []))
        return replication_table("brooks", folder="unused")

    return judge


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ({**SECOND, "published": 0.31, "n": 10_000}, ["reproduced"]),
        ({**SECOND, "published": 0.35, "n": 10_000}, ["differs"]),
        ({**SECOND, "published": 0.35, "n": 40}, ["reproduced"]),
        ({**SECOND, "published": 0.35, "n": 10_000, "rounding": 0.05}, ["reproduced"]),
        ({**SECOND, "published": 0.39, "spread": True}, ["reproduced"]),
        ({**SECOND, "published": 0.42, "spread": True}, ["differs"]),
        ({**SECOND, "published": 0.35, "reference": 0.05}, ["same pattern"]),
        ({**SECOND, "published": 0.01, "reference": 0.05}, ["differs"]),
        ({**SECOND, "published": 0.05, "reference": 0.05}, ["differs"]),
        ({**SECOND, "published": 0.30, "calibrated": True}, ["calibrated"]),
        ({**SECOND, "above": {"x": 1}}, ["reproduced"]),
        ({**SECOND, "above": {"x": 3}}, ["differs"]),
        ({**SECOND, "above": {"study": "again"}}, ["differs"]),
        ({**SECOND, "below": 0.302}, ["inconclusive"]),
        ({**SECOND, "below": 0.298}, ["inconclusive"]),
        ({**SECOND, "published": 0.39, "reference": 0.05}, ["same pattern"]),
        ({**SECOND, "published": 0.41, "reference": 0.05}, ["differs"]),
        ({**SECOND, "published": 0.45, "reference": 0.05, "n": 40}, ["reproduced"]),
        ({**SECOND, "published": 0.30, "se": 0.11}, ["reproduced"]),
        ({**SECOND, "published": 0.30, "se": 0.12}, ["inconclusive"]),
        ({**SECOND, "published": 0.01, "se": 0.05}, ["differs"]),
        ({**SECOND, "published": 0.30, "guess": True}, ["not testable"]),
        ({**SECOND, "published": 0.90, "guess": True}, ["not testable"]),
        ({**SECOND, "above": {"x": 1}, "guess": True}, ["not testable"]),
        ({**SECOND, "minus": {"x": 1}, "published": 0.25}, ["reproduced"]),
        ({**SECOND, "minus": {"x": 1}, "published": 0.0}, ["differs"]),
        ({**SECOND, "minus": {"x": 1}, "below": 0.28}, ["reproduced"]),
        ({**SECOND, "study": "again", "minus": {"x": 1}, "published": 0.0}, ["inconclusive"]),
        ({"summary": "max", "published": 0.6}, ["reproduced"]),
        ({"each": {"x": [1, 2]}, "published": [0.05, 0.38]}, ["reproduced", "same pattern"]),
        ({"each": {"x": [1, 2]}, "published": [0.05, 0.5]}, ["reproduced", "differs"]),
        ({"each": {"x": [2, 3]}, "published": [0.9, 0.4]}, ["differs", "differs"]),
    ],
)
def test_the_rule(claim, expected, judged):
    assert judged(claim).verdict.tolist() == expected


@pytest.mark.parametrize(
    ("claim", "cause", "outcome"),
    [
        ({"published": 0.5}, {}, "agrees"),
        ({"published": 0.4}, {}, "overshoots"),
        ({"published": 0.58}, {}, "closer"),
        ({"published": 0.58}, {"spread": True}, "agrees"),
        ({"published": 0.58}, {"where": {"x": 3}}, "no closer"),
        ({"above": {"x": 3}}, {}, "agrees"),
        ({"above": 0.505}, {}, "borderline"),
        ({"above": 0.499}, {}, "borderline"),
        ({"above": 0.6}, {}, "closer"),
        ({"below": {"x": 1}}, {"gap": 0}, "agrees"),
        ({"above": {"x": 3}}, {"gap": 0.9}, "closer"),
    ],
)
def test_a_retest_has_an_outcome_and_leaves_the_verdict_alone(claim, cause, outcome, judged):
    row = judged({**SECOND, "cause": "c", **claim}, **cause).iloc[0]
    assert (row.verdict, row.outcome, row.cause, row.note) == (
        "differs",
        outcome,
        "Why",
        "Because.",
    )
    assert row.retest_low < row.retest < row.retest_high


def test_a_mean_over_separate_cells_has_the_error_that_it_claims(rng, assert_rate):
    misses = 0
    for _ in range(300):  # four cells, each with two rows from the very same data
        value = np.repeat(rng.normal(0, 0.1, 4), 2)
        table = pd.DataFrame({"cell": np.repeat(range(4), 2), "estimate": value, "se": 0.1, "n": 9})
        table = table.assign(low=value - 0.196, high=value + 0.196)
        ours = verdicts.estimate(table, {}, "mean", ["cell"])
        misses += not ours.low <= 0 <= ours.high
    assert ours.se == pytest.approx(0.05)
    assert_rate(misses, 300)


@pytest.mark.parametrize("paper", PAPERS)
def test_every_published_result_is_judged_and_every_mismatch_explained(paper):
    table = replication_table(paper)
    assert " ".join(list(table)[:8]) == "paper claim published ours low high verdict note"
    assert ((table.low <= table.ours) & (table.ours <= table.high)).all()
    assert table.claim.is_unique
    assert table.query("verdict != 'reproduced' and note == ''").claim.tolist() == []
    assert all(text.endswith(".") for text in errata(paper))


@pytest.mark.parametrize("paper", PAPERS)
def test_every_cause_has_a_retest_and_survives_it(paper):
    table = replication_table(paper)
    assert table.query("cause != '' and outcome == ''").claim.tolist() == []
    assert table.query("verdict == 'differs' and outcome == 'no closer'").claim.tolist() == []


@pytest.mark.parametrize("paper", PAPERS)
def test_no_claim_has_a_key_that_the_rule_would_ignore(paper):
    shared = {"text", "source", "note", "study", "where", "summary", "minus", "cause", "optional"}
    shared |= {"guess"}
    number = {"published", "each", "n", "se", "spread", "rounding"}
    number |= {"reference", "series", "calibrated"}
    published = claims._published(paper)
    for claim in published["claim"]:
        assert set(claim) - shared <= (number if "published" in claim else {"above", "below"})
    assert set(published["cause"]) == {c["cause"] for c in published["claim"] if "cause" in c}
    for cause in published["cause"].values():
        assert set(cause) <= {"title", "note", "study", "where", "spread", "gap"}


@pytest.mark.parametrize(
    ("paper", "second"),
    [
        ("bowman", {None: "burst"}),
        ("fields", {"N400": "forms", "P1": "forms", "P300": "weak_p300"}),
    ],
)
def test_a_guessed_signal_supports_only_orderings_that_a_second_signal_confirms(paper, second):
    results = claims._Results(paper, None)
    for claim in claims._claims(paper):
        if claim["study"] == "power" and not (claim.get("guess") or claim.get("calibrated")):
            assert isinstance(claim.get("above", claim.get("below")), dict), claim["text"]
            again = {**claim, "study": second[claim["where"].get("effect")]}
            first = verdicts.judge(claim, results.look)["verdict"]
            assert verdicts.judge(again, results.look_again)["verdict"] == first, claim["text"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["reproduced", "same pattern", "inconclusive"], "held"),
        (["reproduced", "reproduced", "differs"], "partly held"),
        (["reproduced", "differs"], "mostly did not hold"),
        (["differs", "not testable"], "did not hold"),
        (["calibrated", "inconclusive", "not testable"], "not testable"),
        (["inconclusive"], "inconclusive"),
    ],
)
def test_a_main_claim_follows_from_its_rows(rows, expected):
    assert findings.outcome(pd.Series(rows)) == expected


def test_the_readme_gives_todays_verdicts():
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    assert findings.headline() in readme, f"README.md should hold:\n{findings.headline()}"


def test_changing_the_table_does_not_change_the_next_one():
    table = replication_table("koenig")
    table.loc[:, "verdict"] = "changed"
    assert "changed" not in set(replication_table("koenig").verdict)


def test_a_folder_from_the_first_release_still_gives_its_table(tmp_path):
    """Commit b9196b5 stored today's tables, less these studies and one measure."""
    later = "brooks.baseline brooks.table1_causes bowman.burst koenig.channels coroiu.replay"
    later += " coroiu.peaks fields.forms fields.weak_p300"
    folder = shutil.copytree(STORED, tmp_path / "old")
    for name in later.split():
        (folder / f"{name}.csv").unlink()
    power = pd.read_csv(folder / "fields.power.csv").query("measure != 'half or more false'")
    power.to_csv(folder / "fields.power.csv", index=False)
    with pytest.warns(UserWarning, match="left out") as caught:
        old = replication_table(folder=folder).set_index("claim")
    assert [str(w.message).split(": ")[-1] for w in caught] == [
        "coroiu.peaks coroiu.replay",
        "fields.power",
    ]
    now = replication_table().set_index("claim")
    assert len(now) - len(old) == 9
    pd.testing.assert_series_equal(old.verdict, now.verdict[old.index])
    assert old.query("paper == 'fields'").retest.isna().all()
    (folder / "koenig.grid.csv").unlink()
    with pytest.raises(FileNotFoundError, match=r"erpcourse replicate koenig\.grid"):
        replication_table("koenig", folder=folder)


def test_causes_shows_each_cause_once_with_its_rows(monkeypatch):
    shown = []
    monkeypatch.setattr("erpcourse.teach.evidence.display", lambda x, raw: shown.append(x))
    evidence.causes("fields")
    page = shown[0]["text/html"]
    rows = replication_table("fields").query("cause != '' and verdict != 'reproduced'")
    assert page.count("<strong>") == page.count("<table>") == rows.cause.nunique() == 3
    assert page.count("<tr>") == len(rows) + 3
