import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import erpcourse as erp
from erpcourse.analysis.planning import METHODS
from erpcourse.stats.permutation.clusters import Graph

NOISE = erp.simulate.noise_bank(["Cz", "CPz", "Pz"], np.arange(52) / 64, participant_spread=0)


def plan(**options):
    small = {"n_participants": 12, "n_experiments": 40, "n_permutations": 39, "noise": NOISE}
    return erp.plan_study(**{**small, "progress": False, **options})


def rates(result, measure="power"):
    table = result.to_frame()
    return table[table["measure"] == measure].set_index("method")["estimate"]


@pytest.mark.parametrize("paired", [True, False])
def test_error_rates_are_alpha_and_fixed_power_is_the_noncentral_t(paired, assert_rate):
    n, counts = 800, (40, 40) if paired else (30, 30)
    result = plan(n_experiments=n, latency_sd=0, paired=paired, n_trials=counts)
    for method, rate in rates(result, "false positive rate").items():
        assert_rate(round(rate * n), n, at_most=method == "FDR (BH)")

    roi = NOISE.pick(channels="CPz", tmin=0.35, tmax=0.45)
    height = np.mean(np.cos(np.pi * (roi.times - 0.4) / 0.2) ** 2)
    variance = roi.averages(20_000, counts[0], rng=0).mean(axis=-1).var()
    sd = np.sqrt(2 * variance + height**2 * (1 if paired else 2))
    df = 11 if paired else 22
    expected = stats.nct.sf(stats.t.isf(0.025, df), df, 2 * height / sd * np.sqrt(12))
    assert_rate(round(rates(result)["Fixed ROI"] * n), n, expected)


@pytest.mark.parametrize("sign", [1, -1])
def test_it_finds_what_the_public_functions_find(sign, rng):
    design = plan(effect=2 * sign, n_trials=(20, 60), n_experiments=1)._design
    bank = design.bank
    bump = erp.simulate.effect_map(bank.channels, bank.times, size=sign, start=0.3, stop=0.5)
    data = bank.averages(8, (20, 60), n_experiments=30, signal=[8 * bump, 5 * bump], rng=rng)
    many = type(design)(**{**vars(design), "n_permutations": 256})
    graph = Graph.of(design.neighbors, bump.shape)
    both = data.swapaxes(1, 2)
    ours = np.vstack([many._regions(both, None), many._maps(both, None, graph, rng)])
    for values, hits in zip(data, ours.T):
        axes = {"times": bank.times, "channels": bank.channels, "conditions": ["A", "B"]}
        erps = erp.ERPs(values, n_trials=(20, 60), **axes)
        fixed = erp.select_roi(erps, method="fixed", tmin=0.35, tmax=0.45, channels="CPz")
        agat = erp.select_roi(erps, polarity=design.polarity, width=0.1)
        theirs = [erp.roi_test(erps, roi, "A", "B").pvalue <= 0.05 for roi in (fixed, agat)]
        effect = erp.t_test(erps, "A", "B")
        theirs += [
            f(effect).significant.any() for f in (erp.max_statistic, erp.cluster_mass, erp.fdr)
        ]
        assert hits.tolist() == theirs
    assert ours.any(axis=1).all() and not ours.all(axis=1).any()


def test_a_finding_must_overlap_the_effect():
    # The fixed window nearly always misses; its chance findings are not power.
    result = plan(effect=30, duration=0.04, latency_sd=0.12, alpha=0.5, n_experiments=100)
    assert rates(result)["Fixed ROI"] < 0.3 < rates(result, "false positive rate")["Fixed ROI"]
    assert rates(result)["AGAT"] > 0.9


def test_summary_report_and_plot():
    result = plan(n_participants=[40, 8], effect=-3)
    assert set(result.summary()["method"]) == set(METHODS)
    assert (rates(result).groupby("method").diff().dropna() > 0).all()
    for method in METHODS:
        row = result.summary().set_index("method").loc[method]
        text = result.report(method.lower())
        assert f"analyse {row.n_participants} participants" in text
        assert f"Power was {row.power:.0%}" in text
    assert "most negative" in result.report("AGAT")
    assert "CAUTION: no sample" in plan(effect=0.1).report()
    assert "Cluster mass" in repr(result)
    assert [ax.get_ylabel() for ax in result.plot().axes] == ["Power", "False positive rate"]
    assert plan(paired=False).plot().axes[0].get_xlabel() == "Participants in each group: 12"


def test_an_invalid_analysis_is_flagged_and_not_recommended():
    # Groups with very different noise are not exchangeable, which breaks the max statistic.
    result = plan(paired=False, n_participants=6, n_trials=(5, 400), effect=8, n_experiments=200)
    summary = result.summary()
    assert summary.set_index("method").loc["Max statistic", "inflated"]
    assert not summary["inflated"].iloc[0] and "too many" not in result.report()
    assert "too many false positives" in result.report("Max statistic")


def test_pilot_noise_with_its_own_positions(rng):
    names, times = ["E55", "E62", "E31"], np.arange(52) / 64
    trials = [rng.normal(0, 10, (50, 3, 52)) for _ in range(4)]

    def powered(gain):
        pilot = erp.simulate.bank_from_epochs(
            [gain * x for x in trials], times=times, channels=names
        )
        return plan(noise=pilot, center="e55", positions="GSN-HydroCel-128")

    quiet, loud = powered(0.3), powered(10)
    assert rates(quiet).min() > 0.9 and rates(loud).max() < 0.3
    assert "pilot noise" in quiet.report()


def test_the_seed_decides_the_result():
    first = plan(n_experiments=60).to_frame()
    with joblib.parallel_config(backend="threading"):
        pd.testing.assert_frame_equal(first, plan(n_experiments=60, n_jobs=2).to_frame())
    assert not first.equals(plan(n_experiments=60, rng=1).to_frame())


def test_default_noise_follows_a_late_or_brief_effect():
    late = plan(noise=None, latency=1.4, duration=0.012, latency_sd=0, effect=40, n_experiments=3)
    assert rates(late)["Max statistic"] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"latency": 400}, "latency.*seconds"),
        ({"duration": 200}, "duration.*seconds"),
        ({"latency_sd": -0.1}, "latency_sd"),
        ({"effect": 0}, "effect must not be 0"),
        ({"effect": np.nan}, "effect"),
        ({"n_participants": [1, 10]}, "n_participants"),
        ({"n_trials": [10, 20, 30]}, "one or two"),
        ({"center": "Oz"}, "'Oz'.*'CPz'"),
        ({"radius": 7}, "metres"),
        ({"window": (0.5, 0.7)}, "outside the searched"),
        ({"window": 0.5}, "tmin, tmax"),
        ({"duration": 0.01}, "two samples"),
        ({"alpha": 0.001}, "Raise n_permutations"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        plan(**options)


def test_too_few_participants_to_permute():
    with pytest.warns(UserWarning, match="5 participants"):
        plan(n_participants=5, n_experiments=2)
