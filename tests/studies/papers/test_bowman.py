import numpy as np
import pytest
from scipy import ndimage, signal, stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

import erpcourse as erp
from erpcourse.simulate import grid, noise
from erpcourse.stats.roi.orthogonality import precision_weights
from erpcourse.studies import run, stored
from erpcourse.studies.papers import bowman, bowman_power


@pytest.mark.parametrize("smoothing", ["none", "circular"])
def test_fufa_is_unbiased_at_every_split_while_awia_grows(smoothing):
    table = stored("bowman.biases").query("smoothing == @smoothing and measure == 'overall bias'")
    fufa, awia = (table[table.method == name].sort_values("small") for name in ("FuFA", "AwIA"))
    assert list(fufa.small) == [10, 20, 30, 40, 50]
    assert (fufa.estimate.abs() < 2.576 * fufa.se).all()
    assert awia.estimate.is_monotonic_decreasing
    assert awia.low.iloc[0] > 0


def test_the_two_biases_add_up_and_cancel_only_for_fufa():
    table = run("bowman.illustration", n_experiments=200).set_index(["measure", "method"])
    parts = table.estimate["averaging bias"] + table.estimate["window selection bias"]
    np.testing.assert_allclose(parts, table.estimate["overall bias"])
    z = (table.estimate / table.se)["overall bias"]
    assert abs(z["FuFA"]) < 3.3 < z["AwIA"]


@pytest.mark.parametrize(("smoothing", "mode"), [("circular", "wrap"), ("open", "constant")])
def test_replication_weights_equal_smoothing_then_averaging(rng, smoothing, mode):
    trials, kernel = rng.normal(size=100), signal.windows.gaussian(6, std=1)
    blocks = ndimage.convolve1d(trials, kernel / kernel.sum(), mode=mode).reshape(10, 10)
    expected = [blocks[:, :3].mean(), blocks[:, 3:].mean()]
    np.testing.assert_allclose(bowman.replication_weights(30, smoothing) @ trials, expected)


def test_the_signal_size_is_the_calibrated_one():
    table = stored("bowman.calibration")
    assert np.interp(25 / 40, table.estimate, table["size"]) == pytest.approx(
        grid.SIGNAL_SIZE, abs=0.5
    )


def test_the_four_power_results_stand_beside_the_published_ones():
    table = erp.studies.replication_table("bowman")
    table = table[table.claim.str.startswith("Power of")]
    assert list(table.published * 40) == [25, 14, 32, 12]
    assert list(table.verdict == "calibrated") == [True, False, False, False]


def test_the_wavelet_matrix_equals_the_public_transform():
    padded = erp.simulate.grid_experiment(decim=4, padding=bowman_power.PADDING, rng=0)
    padded = padded.pick(channels="Cz", participants=["1", "2"])
    power = erp.time_frequency(padded, bowman_power.FREQS, decim=10).pick(tmin=-0.1, tmax=2.06)
    expected = power.data - power.pick(tmax=-0.001).data.mean(axis=-1, keepdims=True)
    np.testing.assert_allclose(bowman_power.baselined_power(padded).data, expected, atol=1e-6)


@pytest.mark.parametrize("design", ["paired", "independent"])
def test_the_map_equals_a_literal_analysis_of_the_same_noise(design):
    n, paired = 150, design == "paired"
    outcomes = bowman.precision(
        np.random.default_rng(0), n, design=design, ratios=[4], noises=[2], betweens=[0.2]
    )
    ours = next(values for labels, values in outcomes if labels["method"] == "Precision")
    sources = noise.noise_averages((n, 16, 3), 1, times=noise.TIMES[::2], rng=0)
    spread = np.sqrt([[4 / 20 + 0.04], [1 / 80 + 0.04]])
    literal = []
    for data in sources[:, :, :2] * spread + 0.2 * paired * sources[:, :, 2:]:
        weights = precision_weights(*([data] if paired else [data[:, :1], data[:, 1:]]))
        a, b = data[..., (weights @ data.mean(axis=0)).argmin()].T
        test = stats.ttest_rel(a, b) if paired else stats.ttest_ind(a, b, equal_var=False)
        literal.append(test.pvalue < 0.05)
    assert any(literal)
    assert list(ours) == literal


@pytest.mark.parametrize("test", ["paired", "welch"])
def test_precision_weights_hold_five_percent_where_agat_fails(test, assert_rate):
    table = stored("bowman.precision").query("measure == 'false positives' and test == @test")
    table = table.set_index(["ratio", "noise", "between", "method"]).sort_index()
    for cell in [(1, 2, 0), (1, 8, 0), (1, 32, 0), (4, 1, 0.4)]:
        row = table.loc[(*cell, "Precision")]
        assert row.n == 10_000
        assert_rate(round(row.estimate * row.n), row.n)
        assert table.loc[(*cell, "AGAT")].low > 0.1


def test_selecting_by_t_inflates_false_positives(assert_rate):
    table = run("bowman.standardized", n_participants=4, n_experiments=1500)
    amplitude, t = table.itertuples()
    assert_rate(round(amplitude.estimate * 1500), 1500)
    assert t.low > 0.1


def test_every_alternative_is_valid_and_has_its_own_strength(assert_rate):
    table = run("bowman.alternatives", latency_sd=30, n_experiments=1000)
    rates = table.set_index(["effect", "method"]).estimate
    for rate in rates["none"]:
        assert_rate(round(rate * 1000), 1000)
    assert rates["larger"].idxmax() == "Per participant"


def test_statistics_across_runs_equal_statsmodels_and_scipy():
    table = erp.studies.stored("bowman.power")
    probits = table.query("measure == 'probit'")
    ours = bowman_power.across_runs(table)
    squares = anova_lm(ols("estimate ~ domain * method", probits).fit())["sum_sq"]
    effects = squares[["method", "domain:method"]].to_numpy()
    fits = [
        stats.pearsonr(*(side.estimate for _, side in rows.groupby("method")))
        for _, rows in probits.groupby("domain")
    ]
    expected = [*(fit.statistic for fit in fits), *(effects / (effects + squares["Residual"]))]
    np.testing.assert_allclose(ours.estimate, expected)
    np.testing.assert_allclose(ours.se[:2], (1 - ours.estimate[:2] ** 2) / np.sqrt(80), rtol=0.25)
