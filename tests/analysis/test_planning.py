import re

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import erpcourse as erp
from erpcourse.analysis.planning_design import METHODS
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
    result = plan(n_experiments=n, latency_sd=0, paired=paired, n_trials=counts, individual_sd=0)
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
    assert "most negative" in result.report("AGAT") and "difference of −" in result.report()
    assert "CAUTION: no sample" in plan(effect=0.1).report()
    assert "Cluster mass" in repr(result)
    assert [ax.get_ylabel() for ax in result.plot().axes] == ["Power", "False positive rate"]
    assert plan(paired=False).plot().axes[0].get_xlabel() == "Participants in each group: 12"


def test_an_invalid_analysis_is_flagged_and_not_recommended():
    # AGAT weights the group with more trials, whose people vary just as much.
    design = {"paired": False, "n_trials": (20, 400), "individual_sd": 6, "component": 0}
    with pytest.warns(UserWarning, match="AGAT gives too many"):
        result = plan(**design, effect=8, window=(0, 0.8), n_experiments=200)
    summary = result.summary()
    assert summary.query("inflated")["method"].tolist() == ["AGAT"]
    assert not summary["inflated"].iloc[0] and "too many" not in result.report()
    assert "too many false positives" in result.report("AGAT")


def test_a_plan_for_groups_says_when_it_rests_on_the_default():
    with pytest.warns(UserWarning, match="default of 3 µV.*pilot=") as caught:
        result = plan(paired=False, effect=3, n_experiments=100)
    assert result.warnings == (str(caught[0].message),)
    assert result.warnings[0] in repr(result) and result.warnings[0] in result.report()
    alike = plan(paired=False, effect=3, n_experiments=100, individual_sd=0)
    assert rates(alike)["Fixed ROI"] > rates(result)["Fixed ROI"] + 0.2
    assert not alike.warnings and not plan().warnings


def test_peoples_own_waveforms_cancel_in_a_paired_difference():
    assert rates(plan(individual_sd=5))["Fixed ROI"] == rates(plan())["Fixed ROI"]


@pytest.mark.parametrize("source", ["trials", "averages"])
def test_a_pilot_gives_the_differences_between_people_without_its_trial_noise(source, rng):
    trials = rng.normal(0, 4, (60, 1, 3, 52)) + rng.normal(0, 12, (60, 9, 3, 52))
    axes = {"times": NOISE.times, "channels": NOISE.channels}
    pilot = {"noise": erp.simulate.bank_from_epochs(list(trials), **axes)}
    if source == "averages":
        means = trials.mean(axis=1, keepdims=True)
        means[:30] += 20
        groups = np.repeat(["x", "y"], 30)
        axes |= {"conditions": "A", "n_trials": 9, "trial_sd": 12, "groups": groups}
        pilot = {"pilot": erp.ERPs(means, **axes)}
    result = plan(paired=False, n_experiments=2, **pilot)
    assert result._design.people.sd == pytest.approx(4, rel=0.06)
    assert "60 pilot participants" in result.report() and not result.warnings


def test_power_between_groups_is_that_of_real_participants(faces, rng):
    pilot = faces.pick(conditions="Faces", channels=["PO8", "P8", "O2"])
    design = {"effect": 3, "center": "PO8", "latency_sd": 0, "participant_sd": 0}
    result = plan(paired=False, pilot=pilot, noise=None, n_experiments=300, **design)
    window = pilot.pick(channels="PO8", tmin=0.35, tmax=0.45)
    height = 3 * np.mean(np.cos(np.pi * (window.times - 0.4) / 0.2) ** 2)
    a, b = rng.choice(window.data.mean(axis=(1, 2, 3)), (2, 12, 5000))
    real = stats.ttest_ind(a + height, b, equal_var=False)
    power = np.mean((real.pvalue <= 0.05) & (real.statistic > 0))
    assert rates(result)["Fixed ROI"] == pytest.approx(power, abs=0.1)


def test_the_report_gives_channels_seed_and_the_interval_of_the_error_rate():
    result = plan(rng=7)
    row = result.to_frame().query("measure != 'power' and method == 'AGAT'").iloc[0]
    for words in ("(Cz, CPz, Pz)", "(seed 7)", f"positive ({row.low:.1%} to {row.high:.1%})"):
        assert words in result.report("AGAT")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize(
    "options",
    [
        {"noise": NOISE.pick(channels="CPz")},
        {"noise": None, "center": "po8", "latency": 0.17, "duration": 0.08, "effect": -2},
        {"n_participants": [2, 3], "n_trials": 1},
        {"latency": 0.05, "latency_sd": 0.3, "component": 0, "participant_sd": 0},
        {"window": [0.39, 0.43], "n_trials": [20, 80], "alpha": 0.1},
    ],
)
def test_changed_settings(options, paired):
    result = plan(n_experiments=3, paired=paired, **options)
    assert result.to_frame()["estimate"].between(0, 1).all()
    assert all(not re.search(r"\bnan", result.report(method)) for method in METHODS)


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
        ({"window": (300, 500)}, "in seconds"),
        ({"paired": "no"}, "True or False"),
        ({"individual_sd": -1}, "individual_sd"),
        ({"pilot": NOISE.erps(5, 9, rng=0), "individual_sd": 2}, "only one"),
        ({"pilot": NOISE.erps(2, 9, rng=0)}, "too few participants"),
        ({"pilot": NOISE.erps(5, 9, rng=0).pick(tmax=0.3)}, "pilot runs from"),
        ({"pilot": NOISE.erps(5, 9, rng=0).pick(channels="Cz")}, "channel of the pilot"),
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
