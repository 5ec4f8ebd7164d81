"""A plan's numbers, against the direct calls, SciPy and statsmodels."""

import mne
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.multitest import multipletests

import erpcourse as erp
from erpcourse.analysis import estimates

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WHERE = {"tmin": 0.1, "tmax": 0.3, "channels": ["Cz", "CPz"]}
PAIR, GROUPS = ["a/x", "b/x"], ["old", "young"]


@pytest.fixture
def run(plan):
    return lambda **test: erp.analyze(plan(test)).tests["T1"]


@pytest.fixture
def erps(study):
    return study[1]


@pytest.fixture
def means(erps):
    return erps.pick(**WHERE).data.mean(axis=(2, 3))


def test_t_tests_of_a_fixed_window_equal_scipys(run, means):
    young, old = means[:7], means[7:]
    cases = [
        ({"compare": PAIR}, stats.ttest_rel(means[:, 0], means[:, 2])),
        ({"compare": "c/y", "groups": "old"}, stats.ttest_1samp(old[:, 5], 0)),
        (
            {"compare": [["a/x", "a/y"], "c/x"], "alternative": "greater"},
            stats.ttest_rel(means[:, :2].mean(axis=1), means[:, 4], alternative="greater"),
        ),
        (
            {"compare": PAIR, "groups": GROUPS},
            stats.ttest_ind(old[:, 0] - old[:, 2], young[:, 0] - young[:, 2], equal_var=False),
        ),
    ]
    for keys, scipy in cases:
        found = run(method="fixed", **keys)
        np.testing.assert_allclose(
            [found.statistic, found.pvalue, *found.df, *found.estimate[2:4]],
            [scipy.statistic, scipy.pvalue, scipy.df, *scipy.confidence_interval()],
        )
        assert found.effect_size.value == pytest.approx(found.result.effect_size)
    row = found.descriptives.set_index(["group", "condition"]).loc["old", "b/x"]
    ends = stats.ttest_1samp(old[:, 2], 0).confidence_interval()
    np.testing.assert_allclose(row, [10, old[:, 2].mean(), old[:, 2].std(ddof=1), *ends])


@pytest.mark.parametrize("method", ["agat", "agaga", "precision"])
@pytest.mark.parametrize("groups", [None, GROUPS])
def test_selected_regions_equal_the_direct_calls(run, erps, method, groups):
    how = {"method": method, "polarity": "positive", "width": 0.08, "groups": groups}
    direct = erp.roi_test(
        erps, erp.select_roi(erps, conditions=PAIR, **how, **WHERE), *PAIR, groups=groups
    )
    found = run(compare=PAIR, **how)
    assert found.pvalue == pytest.approx(direct.pvalue)
    assert found.estimate.value == pytest.approx(direct.difference)
    assert (found.tmin, found.channels) == (direct.roi.tmin, direct.roi.channels)


@pytest.mark.parametrize(
    "method", ["cluster_mass", "max_statistic", "tfce", "cluster_depth", "fdr"]
)
def test_maps_equal_the_direct_calls_in_their_valid_forms(plan, erps, method):
    part, draws = erps.pick(**WHERE), {} if method == "fdr" else {"n_permutations": 199, "rng": 7}
    cases = [
        (
            {"compare": PAIR, "groups": GROUPS},
            erp.t_test(part, *PAIR, groups=GROUPS, equal_var=False),
        ),
        ({"effect": "cue:group"}, erp.anova(part, "cue:group", equal_var=False)),
        ({"effect": "cue:side", "equal_var": True}, erp.anova(part, "cue:side")),
        (
            {"compare": "a/x", "predictor": "score", "adjust": ["age", "group"]},
            erp.regression(
                part, "a/x", predictor="score", adjust=["age", "group"], equal_var=False
            ),
        ),
    ]
    analysis = erp.analyze(plan(*({"method": method} | keys for keys, _ in cases), seed=7))
    for found, (_, effect) in zip(analysis.tests.values(), cases, strict=True):
        direct = getattr(erp, method)(effect, **draws)
        np.testing.assert_allclose(found.result.pvalue, direct.pvalue)
        assert found.pvalue == pytest.approx(direct.pvalue.min()) and found.picked


def test_latency_and_tct_equal_the_direct_calls(run, erps):
    how = {"measure": "onset_latency", "fraction": 0.7}
    found, direct = (
        run(method="latency", compare=PAIR, **how),
        erp.latency_test(erps, *PAIR, **how, **WHERE),
    )
    assert (found.pvalue, found.estimate.value) == (direct.pvalue, direct.difference)
    own = erp.measure(erps.pick(conditions=PAIR), **how, **WHERE)
    np.testing.assert_allclose(found.values.ravel(), own["value"])

    found = run(method="tct", compare="a/x", groups="old", channels=None)
    part = erps.pick(tmin=0.1, tmax=0.3)
    direct = erp.tct(part, "a/x", group="old", null="sign_flip", n_permutations=199, rng=0)
    assert found.pvalue == pytest.approx(stats.false_discovery_control(direct.pvalue).min())
    maps = part.data[7:, 0] - part.data[7:, 0].mean(axis=1, keepdims=True)
    pairs = np.corrcoef(maps.reshape(10, -1))[np.triu_indices(10, 1)]
    assert found.effect_size.value == pytest.approx(pairs.mean())


def test_an_anova_equals_statsmodels(run, erps):
    found = run(method="fixed", effect="cue:side", groups="old", equal_var=True)
    table = erp.measure(erps.pick(groups="old"), **WHERE)
    table[["cue", "side"]] = table["condition"].str.split("/", expand=True)
    f, top, bottom, p = (
        AnovaRM(table, "value", "participant", ["cue", "side"]).fit().anova_table.loc["cue:side"]
    )
    np.testing.assert_allclose([found.statistic, *found.df, found.pvalue], [f, top, bottom, p])
    assert found.effect_size.value == pytest.approx(found.result.partial_eta_squared)
    centres = [eta / (1 - eta) * bottom for eta in found.effect_size[2:4]]
    np.testing.assert_allclose(stats.ncf.cdf(f, top, bottom, centres), [0.975, 0.025], 1e-5)

    wide = table["value"].to_numpy().reshape(10, 3, 2)
    pairs = [(a, b, side) for side in (0, 1) for a, b in [(0, 1), (0, 2), (1, 2)]]
    raw = [stats.ttest_rel(wide[:, a, side], wide[:, b, side]).pvalue for a, b, side in pairs]
    assert found.follow_ups["contrast"][[0, 5]].tolist() == ["a − b at x", "b − c at y"]
    np.testing.assert_allclose(
        found.follow_ups["pvalue_holm"], multipletests(raw, method="holm")[1]
    )
    assert not found.follow_ups["descriptive"].any()


def test_follow_ups_weight_groups_as_the_anova_does(run, erps, means):
    found = run(method="fixed", effect="side")
    assert found.follow_ups["statistic"].item() ** 2 == pytest.approx(found.statistic)
    table = estimates.follow_ups(erps, means, "group:side", 0.95).set_index("contrast")
    welch = stats.ttest_ind(*np.split(means[:, 1::2].mean(axis=1), [7]), equal_var=False)
    assert table.loc["young − old at y", "pvalue"] == pytest.approx(welch.pvalue)
    null = run(method="fixed", effect="group")
    assert not null.significant and null.follow_ups.empty


def test_a_slope_equals_statsmodels(run, erps, means):
    found = run(method="fixed", compare=PAIR, predictor="score", adjust="age", equal_var=True)
    design = sm.add_constant(np.column_stack([erps.covariates[name] for name in ("score", "age")]))
    fit = sm.OLS(means[:, 0] - means[:, 2], design).fit()
    np.testing.assert_allclose(
        [found.pvalue, *found.estimate[1:4]], [fit.pvalues[1], fit.params[1], *fit.conf_int()[1]]
    )
    assert found.effect_size.value == pytest.approx(
        fit.tvalues[1] / np.hypot(fit.tvalues[1], 14**0.5)
    )
    alone = run(method="fixed", compare="a/x", predictor="age").effect_size
    scipy = stats.pearsonr(erps.covariates["age"], means[:, 0])
    np.testing.assert_allclose(alone[1:4], [scipy.statistic, *scipy.confidence_interval()])


def test_intervals_of_effect_sizes_cover_the_truth(erps, rng, assert_rate):
    missed = np.zeros(2, int)
    shared = np.array([[1.0, -1], [-1, 1]])  # against noise of the same size, r = 4 / (4 + 2)
    for _ in range(150):
        _, d = estimates.difference(erps, rng.normal(0.8, 1, (17, 1)), (), 0.8)
        r = estimates.consistency(np.tile(shared, 20) + rng.normal(size=(17, 2, 40)), 0.8)
        missed += [not d.low < 0.8 < d.high, not r.low < 2 / 3 < r.high]
    for count in missed:
        assert_rate(count, 150, 0.2)


def test_a_cluster_of_both_signs_is_described_without_cancelling(run, erps):
    found = run(method="cluster_mass", effect="side", channels=None)
    mask, waves = found.result.clusters[0].mask, found.result.effect.waves
    gap = (waves["x"] - waves["y"])[mask]
    assert gap.min() < 0 < gap.max()
    row = found.clusters.iloc[0]
    strongest = gap[found.result.statistic[mask].argmax()]
    assert row["mean: x"] - row["mean: y"] == pytest.approx(gap[gap * strongest > 0].mean())
    assert found.follow_ups["descriptive"].all()
    assert (
        f"description of this sample, cluster 1 covered roughly {1000 * row.tmin:.0f}"
        in found.report()
    )


def test_holm_decides_only_when_asked(plan, means):
    tests = [{"method": "fixed", "compare": ["a/y", other]} for other in ("b/y", "c/y", "c/x")]
    raw = [stats.ttest_rel(means[:, 1], means[:, i]).pvalue for i in (3, 5, 4)]
    adjusted, alpha = multipletests(raw, method="holm")[1], float(2 * min(raw))
    for holm, deciding in [(False, np.array(raw)), (True, adjusted)]:
        analysis = erp.analyze(plan(*tests, holm=holm, alpha=alpha))
        np.testing.assert_allclose(analysis.to_frame()["pvalue_holm"], adjusted)
        assert analysis.to_frame()["significant"].tolist() == list(deciding <= alpha)
        assert "3 tests" in analysis.report() and ("After Holm's" in analysis.report()) == holm
    np.testing.assert_allclose(estimates.holm([np.nan, 0.01]), [np.nan, 0.02])


def test_a_caution_reaches_every_output(plan, tmp_path):
    with pytest.warns(UserWarning, match="T1: A peak chosen"):
        analysis = erp.analyze(plan({"method": "agat", "compare": "a/x"}), out=tmp_path)
    texts = [(tmp_path / name).read_text("utf-8") for name in ("report.html", "results.csv")]
    for text in [*texts, analysis.report(), repr(analysis), analysis.plot().get_suptitle()]:
        assert "A peak chosen" in text
    assert "nominally significant" in texts[0]


def test_epochs_give_an_sme_and_can_be_equalised_or_be_a_pilot(tmp_path, rng):
    info = mne.create_info(["Cz", "CPz", "Pz"], 100, "eeg")
    for person in range(4):
        codes = np.repeat([1, 2], [8, 12 + person])
        events = np.column_stack([np.arange(len(codes)) * 100, 0 * codes, codes])
        volts = rng.normal(0, 7e-6, (len(codes), 3, 50))
        epochs = mne.EpochsArray(volts, info, events, -0.1, {"a": 1, "b": 2}, verbose="error")
        epochs.save(tmp_path / f"s{person}-epo.fif", verbose="error")
    files = tmp_path / "{participant}-epo.fif"
    plan = {
        "format": 1,
        "data": {"files": files, "equalize": True, "exclude": "s1", "positions": "biosemi64"},
        "test": [{"name": "P2", "method": "fixed", "compare": ["a", "b"], **WHERE}],
        "power": {"effect": 2, "latency": 0.2, "center": "Cz", "pilot": files, "n_experiments": 2},
    }
    analysis = erp.analyze(plan)
    direct = erp.sme(files, exclude="s1", pool=True, **WHERE)
    np.testing.assert_allclose(analysis.quality["sme: P2"], direct["value"])
    assert analysis.quality["trials"].tolist() == [16] * 3 and analysis.erps.positions is not None
    assert any("Equalised" in notice for notice in analysis.notices)
    assert "resampled pilot noise (single-trial SD 7." in erp.analyze(plan, power=True).report()


def test_a_real_mixed_design(data_dir, tmp_path):
    stored = dict(np.load(data_dir / "attention.npz"))
    people = pd.read_csv(data_dir / "permuco/covariates.csv")["id"]
    erps = erp.ERPs(stored.pop("data"), participants=people, **stored)
    erps = erps.replace(factors=["visibility", "emotion", "direction"]).pick(tmin=0.1, tmax=0.2)
    erps.to_frame().to_csv(tmp_path / "all.csv", index=False)
    test = {"name": "P1", "method": "fixed", "effect": "visibility:group", "channels": "O1"}
    data = {"files": tmp_path / "all.csv", "factors": erps.factors}
    plan = {"format": 1, "data": data, "test": [test | {"tmin": 0.13, "tmax": 0.17}]}
    means = erps.pick(tmin=0.13, tmax=0.17).data.mean(axis=(2, 3))
    gap = (means[:, ::2] - means[:, 1::2]).mean(axis=1)
    welch = stats.ttest_ind(gap[erps.members("male")], gap[erps.members("female")], equal_var=False)
    assert erp.analyze(plan).tests["P1"].pvalue == pytest.approx(welch.pvalue)


def test_a_real_grp_file(data_dir):
    test = {"name": "N1", "method": "fixed", "groups": ["Male", "Female"], "channels": "MiCe"}
    data = {"files": data_dir / "vendor/Tones.GRP"}
    analysis = erp.analyze(
        {"format": 1, "data": data, "test": [test | {"tmin": 0.08, "tmax": 0.12}]}
    )
    means = analysis.erps.pick(channels="MiCe", tmin=0.08, tmax=0.12).data.mean(axis=(1, 2, 3))
    welch = stats.ttest_ind(means[20:], means[:20], equal_var=False)
    assert analysis.tests["N1"].statistic == pytest.approx(welch.statistic)
    assert len(analysis._inputs) == 3  # with the two files that it names


def test_a_risk_of_missing_an_effect_casts_no_doubt_on_one_found(run):
    found = run(method="tct", compare="a/x", channels=["Cz", "CPz", "Pz"])
    assert "Only 3 channels" in found.warnings[0] and "nominally" not in repr(found)


def test_a_level_pools_its_conditions_under_its_own_name(run):
    found = run(method="fixed", compare=["x", "c/y"])
    listed = run(method="fixed", compare=[["a/x", "b/x", "c/x"], "c/y"])
    assert (found.label, found.statistic) == ("x − c/y", listed.statistic)
    assert found.report().startswith("We pooled a/x, b/x, c/x as x, with equal weights.")
    with pytest.raises(ValueError, match="named twice"):
        run(method="fixed", compare=["a", "x"])


def test_a_level_of_two_factors_is_refused(plan, study):
    names = {"l/l": "a/x", "l/r": "a/y", "r/l": "b/x", "r/r": "b/y"}
    wrong = plan({"method": "fixed", "compare": "l"}, data=study[0] | {"conditions": names})
    with pytest.raises(ValueError, match="'l' is a level of two factors"):
        erp.analyze(wrong)


def test_a_paragraph_names_the_part_of_the_study_that_it_used(run):
    assert "only the group old." in run(method="fixed", compare="a/x", groups="old").report()
    some = ["a/x", "a/y", "b/x", "b/y"]
    assert ", ".join(some) in run(method="fixed", effect="cue", conditions=some).report()
    assert "This test used" not in run(method="fixed", compare=PAIR, groups=GROUPS).report()


def test_an_effect_is_described_by_its_own_levels(run, means):
    table = run(method="fixed", effect="side").descriptives.set_index(["group", "condition"])
    y = means[7:, 1::2].mean(axis=1)
    assert len(table) == 4
    np.testing.assert_allclose(table.loc[("old", "y"), ["mean", "sd"]], [y.mean(), y.std(ddof=1)])
    table = run(method="fixed", effect="group").descriptives
    assert table["mean"].tolist() == pytest.approx([means[:7].mean(), means[7:].mean()])


def test_the_tcts_paragraph_holds_the_numbers_of_its_row(run):
    found = run(method="tct", compare="a/x", channels=["Cz", "CPz", "Pz"])
    numbers = f"GFP = {found.statistic:.2f} µV, corrected p = {f'{found.pvalue:.3f}'[1:]}"
    assert numbers in found.report()


def test_slopes_and_latencies_have_waveforms_and_follow_negative_up(plan):
    tests = [{"method": "fixed", "predictor": "age"}, {"method": "latency"}]
    analysis = erp.analyze(plan(*({"compare": PAIR} | test for test in tests), negative_up=True))
    for found in analysis.tests.values():
        assert found.plot().axes[0].yaxis_inverted()
        assert "Bands" in found._figures["-waves"]().get_supxlabel()
