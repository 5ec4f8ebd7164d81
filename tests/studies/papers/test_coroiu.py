"""To write published/coroiu.csv again, run this file as a script with ERPCOURSE_DATA set."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import erpcourse as erp
from erpcourse.simulate import head
from erpcourse.studies import claims, published_means, verdicts
from erpcourse.studies.papers import coroiu

NAMES = {
    "method": {"mt_w": "STW", "mt_b": "Bonferroni", "cp": "Cluster mass"},
    "condition": {
        "vs_left": "visual left",
        "vs_right": "visual right",
        "lat_baseline": "lateralization baseline",
        "lat_vs": "lateralization",
    },
    "band_pass": {"True": "on", "False": "off"},
    "window": {"0.004": "4 ms", "0.012": "12 ms", "0.02": "20 ms"},
    "interval": {"True": "50-300 ms", "False": "0-500 ms"},
    "location": {"True": "visual", "False": "all"},
}


def her_datasets(folder):
    """Read her outcome for each dataset, with our labels."""
    files = [folder / "coroiu" / name for name in ("results.csv", "results_lat.csv")]
    table = pd.concat([pd.read_csv(file, dtype=str) for file in files], ignore_index=True)
    names = {"window_size": "window", "time_interval": "interval", "total": "size"}
    table = table.rename(columns=names).replace(NAMES)
    table["amplitude"] = table["amplitude"].str.strip("()").str.replace(", ", "/")
    counts = table[["TP", "FP", "TN", "FN"]].astype(int)
    labels = table[[*coroiu.PARAMETERS, "size", "condition", "method", "crit_p_val"]]
    return labels.join(counts).assign(FDR=counts["FP"] / (counts["FP"] + counts["TP"]))


def her_means(folder):
    long = coroiu.measures(her_datasets(folder))
    # She counts clusters, not points, so only these measures of her cluster test match ours.
    long = long[(long["method"] != "Cluster mass") | long["measure"].str.match("global|FDR|hit")]
    parameters = [*coroiu.PARAMETERS, "size"]
    each = [coroiu.marginals(rows, parameters) for _, rows in long.groupby(coroiu.PARAMETERS[:3])]
    means = coroiu.marginals(long, parameters).to_frame("published")
    return means.assign(se=pd.concat(each, axis=1).sem(axis=1)).reset_index()


def test_the_shipped_means_are_those_of_her_results(data_dir):
    expected, shipped = her_means(data_dir), published_means("coroiu")
    assert shipped[coroiu.LABELS].to_numpy().tolist() == expected[coroiu.LABELS].to_numpy().tolist()
    np.testing.assert_allclose(shipped[["published", "se"]], expected[["published", "se"]], 1e-3)


def test_our_datasets_have_her_sizes_expected_points_and_critical_p(data_dir, rng):
    def shapes(table):
        table = table[table["method"] == "STW"].assign(expected=table["TP"] + table["FN"])
        columns = [*coroiu.PARAMETERS[3:], "condition", "size", "expected"]
        return set(table[columns].itertuples(index=False))

    hers = her_datasets(data_dir)
    assert shapes(coroiu.datasets(rng, coroiu.NULLS + coroiu.EFFECTS, 1)) == shapes(hers)
    erps = erp.simulate.visual_experiment(density=64, rng=0).pick(tmin=0)
    coarse = erps.replace(data=erps.data[..., ::3], times=erps.times[::3])
    critical = hers.query("method == 'STW' and size == '2688'")["crit_p_val"].astype(float)
    ours = erp.successive_windows(erp.t_test(coarse, "baseline")).critical_p
    assert critical.to_numpy() == pytest.approx(ours)


def test_the_grid_scores_what_the_public_functions_return():
    options = {"amplitudes": (80, 20), "noise": "low", "latency_sd": 0.01}
    table = coroiu.datasets(np.random.default_rng(3), ["visual left"], 19, **options)
    ours = table.query("size == '3906'").set_index("method")  # 31 channels, 0-500 ms, 4 ms
    random = np.random.default_rng(3)
    erps, other = (erp.simulate.visual_experiment(rng=random, density=31, **options) for _ in "ab")
    effect = erp.t_test(erps.pick(tmin=0), "visual left")
    rest = erp.t_test(other.pick(tmin=0), "baseline")
    expected = np.outer([c[0] in "PO" for c in erps.channels], np.isin(range(126), range(25, 63)))
    for result in (
        erp.successive_windows(effect),
        erp.successive_windows(effect, calibration="baseline", baseline=rest),
        erp.bonferroni(effect),
    ):
        counts = [np.sum(result.significant & where) for where in (expected, ~expected)]
        assert ours.loc[result.method, ["TP", "FP"]].tolist() == counts
        assert counts[0] > 0


def test_measures_agree_with_their_definitions(rng):
    truth, mask = rng.random((2, 200)) < 0.3
    tn, fp, fn, tp = np.bincount(2 * truth + mask)
    rows = [("difference", tp, fp, tn, fn, 0.5), ("difference", 0, 0, 150, 50, np.nan)]
    table = pd.DataFrame(rows, columns=["condition", "TP", "FP", "TN", "FN", "FDR"])
    value = coroiu.measures(table).groupby("measure")["value"].agg(list)
    assert value["Matthews"] == pytest.approx([np.corrcoef(truth, mask)[0, 1], 0])
    assert value["F1"] == pytest.approx([stats.hmean([truth[mask].mean(), mask[truth].mean()]), 0])
    assert value["local type I"] == pytest.approx([mask[~truth].mean(), 0])
    assert value["local type II"] == pytest.approx([1 - mask[truth].mean(), 1])
    assert value["global type II"] == [0, 1] and value["FDR"] == [0.5]
    assert "global type I" not in value


def test_intervals_count_recordings_and_not_datasets():
    small = {"amplitude": "60/20", "noise": "low", "conditions": ["lateralization baseline"]}
    table = erp.studies.run("coroiu.grid", n_experiments=2, n_permutations=1, **small)
    n = table.query("method == 'STW' and measure == 'global type I'").set_index("level")["n"]
    assert (n["all"].tolist(), n["4 ms"], n["on"]) == ([4, 4], 4, 2)


def test_stored_familywise_errors():
    table = erp.studies.stored("coroiu.baseline").query("measure == 'global type I'")
    rate = table.query("by == 'overall' and condition == 'baseline'").set_index("method")
    assert rate.loc["STW", "estimate"] == pytest.approx(0.515, abs=0.1)
    for method in ("Bonferroni", "Cluster mass", "Max statistic", "STW (sign flips)"):
        assert rate.loc[method, "estimate"] < 0.05 + 3 * rate.loc[method, "se"]
    windows = table.query("by == 'window' and condition == 'baseline' and method == 'STW'")
    assert windows.sort_values("estimate")["level"].tolist() == ["20 ms", "12 ms", "4 ms"]


def test_a_replay_reuses_its_trials_and_has_her_latencies(monkeypatch, rng):
    drawn, record = [], head.record

    def spy(trials, *args, **options):
        drawn.append(trials)
        return record(trials, *args, **options)

    monkeypatch.setattr(head, "record", spy)
    list(coroiu.replay(rng, 2, variant="close sources", n_permutations=1, step=23))
    assert len(drawn) == 8 and len({trials.tobytes() for trials in drawn}) == 2
    own = 1000 * drawn[0][0].mean(axis=(1, 2, 3))
    np.testing.assert_allclose(own, coroiu.HER_LATENCIES, atol=4 * 25 / np.sqrt(40))


def test_the_gaps_that_we_quote_from_her_files_are_in_them():
    means = published_means("coroiu").rename(columns={"published": "estimate"})
    means = means.assign(low=0.0, high=0.0, n=24)
    quoted = [c for c in claims._claims("coroiu") if "no clear change" in c["text"]]
    assert len(quoted) == 20
    for claim in quoted:
        row = verdicts.judge(claim, lambda _, *args: verdicts.estimate(means, *args))
        assert row["ours"] == pytest.approx(claim["published"], rel=0.06, abs=2e-4)  # both rounded


if __name__ == "__main__":
    path = Path(coroiu.__file__).parent / "published" / "coroiu.csv"
    means = her_means(Path(os.environ["ERPCOURSE_DATA"]))
    means.to_csv(path, index=False, float_format="%.4g", lineterminator="\n")
