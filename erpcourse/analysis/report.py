"""The report of an analysis."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._checks import listing
from .._format import counted, decimal, ms, span, statistic_text
from ..stats.cautions import doubted
from . import figures
from .finding import Finding
from .page import Page, interval, number, p_value

if TYPE_CHECKING:
    from .run import Analysis

MOST_CLUSTERS = 10


def report_files(analysis: Analysis) -> dict[str, bytes]:
    """Return the report and all that goes beside it, by file name."""
    page, tests = Page(analysis._plan, "ERP analysis"), list(analysis.tests.values())
    _summary(page, analysis)
    _data(page, analysis)
    for place, test in enumerate(tests, 1):
        _test(page, test, place)
    page.csv("results", analysis.to_frame())
    page.csv("measurements", analysis.measurements)
    page.csv("quality", analysis.quality)
    for kind in ("descriptives", "clusters", "follow_ups"):
        parts = {test.name: getattr(test, kind) for test in tests if len(getattr(test, kind))}
        if parts:
            page.csv(kind, pd.concat(parts, names=["test"]).reset_index(level=0))
    return page.finish(analysis._inputs)


def _summary(page: Page, analysis: Analysis) -> None:
    plan, tests = page.plan, analysis.tests.values()
    page.add("h2", "Summary")
    head = ["Test", "Method", "Statistic", "p", "Holm's p", f"At α = {decimal(plan.alpha)}"]
    rows = [
        [t.name, t.method, t._outcome(), p_value(t.pvalue), p_value(t.pvalue_holm), t._verdict()]
        for t in tests
    ]
    columns = [0, 1, 2, 3, 4, 5] if len(rows) > 1 else [0, 1, 2, 3, 5]
    page.table([head[i] for i in columns], ([row[i] for i in columns] for row in rows))
    page.add("p", analysis._family())
    notes = []
    if len(rows) > 1 and not plan.holm:
        notes.append(
            "Holm's p allows for the number of tests. To let it decide, put holm = true at the top "
            "of the plan, before you see the data."
        )
    if any(not test.df for test in tests):
        notes.append("For a test of many points, p is the smallest corrected p.")
    for note in [" ".join(notes)] * bool(notes):
        page.add("p", note, "note")
    if names := [test.name for test in tests if doubted(test.warnings)]:
        page.cautions([f"there are doubts about {', '.join(names)}. See below."])


def _data(page: Page, analysis: Analysis) -> None:
    erps, plan, table = analysis.erps, page.plan, analysis.quality
    left_out = plan.data.get("exclude")
    page.add("h2", "What was read")
    sources = [plan.data.get(key) for key in ("files", "covariates")]
    named = " and ".join(source for source in sources if isinstance(source, str))
    facts = [
        ("Files", f"{len(analysis._inputs)}, from {named}"),
        ("Participants", len(erps.participants)),
        ("Excluded by the plan", f"participant {listing(left_out)}" if left_out else "nobody"),
        *[("Groups", analysis._groups())] * bool(erps.groups),
        ("Conditions", ", ".join(erps.conditions)),
        ("Trials", "\n".join(analysis._trials()) or "The files hold no trial counts."),
        *[("Covariates", ", ".join(erps.covariates))] * bool(erps.covariates),
        ("Channels", f"{len(erps.channels)}: {', '.join(erps.channels)}"),
        ("Times", f"{span(*erps.times[[0, -1]])}, at {erps.sfreq:.5g} Hz"),
    ]
    page.table([], facts)
    page.add("h3", "Notices")
    for notice in analysis.notices or ["None."]:
        page.add("p", notice)
    page.add("h3", "Data quality, with the conditions pooled")
    page.add("p", " ".join(analysis._quality_notes), "lead")
    drawn = figures.quality(erps, table, plan.negative_up)
    page.figure("quality", drawn, "The pooled grand average, and each participant's noise.")
    names = {"fewest_trials": "Fewest in a condition"}
    head = [names.get(key, re.sub("^Sme:", "SME:", key[0].upper() + key[1:])) for key in table]
    rows = [list(row) for row in table.itertuples(index=False)]
    across = min(max(8 // len(head), 1), -(-len(rows) // 10))  # a narrow table goes side by side
    down = -(-len(rows) // across)
    page.table(head * across, (sum(rows[i::down], []) for i in range(down)), "people")


def _test(page: Page, test: Finding, place: int) -> None:
    ci, scale = f"{100 * (1 - page.plan.alpha):g}% CI", 1000 if test.unit == "s" else 1
    unit = "ms" if test.unit == "s" else test.unit
    page.add("h2", f"Test {place}: {test.name}")
    page.cautions(test.warnings)
    page.add("h3", "Methods and results")
    page.add("blockquote", test.report())
    for note in test.notes:
        page.add("p", note, "note")
    stem = "-".join([f"{place:02}", *re.findall(r"[a-z0-9]+", test.name.lower())])[:50]
    for ending, draw in test._figures.items():
        page.figure(stem + ending, draw(), f"{test.name}: {test.label}.")
    if len(test.clusters):
        _clusters(page, test)

    page.add("h3", "Descriptives and effect size")
    picked = (
        " The test picked these points, so the numbers below describe this sample and exaggerate "
        "the effect, and their intervals are too hopeful. Do not test them again."
    )
    if not test.significant:
        picked += " The test was not significant: noise alone gives numbers like these."
    page.add("p", f"{test.measured}, in {unit}.{picked * test.picked}", "lead")
    labels = [key for key in ("group", "condition") if key in test.descriptives]
    rows = [
        [*(row[key] for key in labels), row["n"], scale * row["mean"], scale * row["sd"]]
        + [interval(scale * row["low"], scale * row["high"])]
        for row in test.descriptives.to_dict("records")
    ]
    page.table([*map(str.title, labels), "n", "Mean", "SD", f"{ci} of the mean"], rows)
    rows = [
        [size.name + f" ({unit if scale > 1 else size.unit})" * bool(size.unit), scale * size.value]
        + [interval(scale * size.low, scale * size.high)]
        for size in (test.estimate, test.effect_size)
        if size.name
    ]
    page.table(
        [
            test.label[0].upper() + test.label[1:] if test.label.startswith("the ") else test.label,
            "Estimate",
            ci,
        ],
        rows,
    )
    if test.effect_size.name and (
        test.erps.groups or not test.estimate.name and test.method != "tct"
    ):
        text = "Whichever test was run, this effect size's interval assumes equal variances."
        page.add("p", text, "note")
    if len(test.follow_ups):
        _follow_ups(page, test, ci)


def _clusters(page: Page, test: Finding) -> None:
    table = test.clusters
    shown = table.head(min(max(table["significant"].sum(), 1), MOST_CLUSTERS))
    page.add("h3", "Clusters")
    text = (
        f"{len(shown)} of {counted(len(table), 'cluster')}, largest first; all are in clusters.csv."
        " Extents, channels and means describe this sample. They were not tested: they change with "
        "the threshold and the noise, and do not show when or where the effect begins or ends."
    )
    mixed = " Each mean is over the points that go the same way as the cluster's strongest."
    page.add("p", text + mixed * ("estimate" not in table), "lead")
    rows = []
    for row in shown.to_dict("records"):
        means = {key[6:]: value for key, value in row.items() if key.startswith("mean: ")}
        means |= {test.estimate.name: row["estimate"]} if "estimate" in row else {}
        extent = span(round(row["tmin"], 3), round(row["tmax"], 3)).replace(" ", "\xa0")
        extent += f"\nstrongest at {row['peak_channel']}, {ms(round(row['peak_time'], 3))}"
        cells = "\n".join(f"{name}:\xa0{number(value)}" for name, value in means.items())
        rows.append(
            [row["cluster"], row["mass"], p_value(row["pvalue"]), extent, row["channels"], cells]
        )
    page.table(["", "Mass", "p", "Approximate extent", "Channels", f"Mean ({test.unit})"], rows)


def _follow_ups(page: Page, test: Finding, ci: str) -> None:
    page.add("h3", "Follow-up contrasts" + " (descriptive)" * test.picked)
    text = (
        f"Two-sided t tests of the mean amplitudes above. Holm's p allows for "
        f"{counted(len(test.follow_ups), 'contrast')}; the intervals do not."
    )
    if test.picked:
        text += (
            " They reuse the region that the test picked, so they describe the pattern and are no "
            "further evidence: even the corrected p values are too small."
        )
    page.add("p", text, "lead")
    rows = [
        [row.contrast, row.estimate, interval(row.low, row.high)]
        + ["–" if np.isnan(row.df) else statistic_text("t", row.df, row.statistic)]
        + [p_value(row.pvalue_holm)]
        for row in test.follow_ups.itertuples()
    ]
    page.table(["Contrast", f"Difference ({test.unit})", ci, "Statistic", "Holm's p"], rows)
