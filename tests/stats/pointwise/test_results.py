import pickle
import re

import numpy as np
import pytest

import erpcourse as erp

NEIGHBORS = np.ones((2, 2), bool)


@pytest.fixture
def erps(rng):
    data = rng.normal(size=(10, 2, 2, 12))
    data[:, 0, 1, 3:7] -= 6
    return erp.ERPs(data, times=np.arange(12) / 100, channels=["=Cz", "Pz"], conditions=["A", "B"])


@pytest.fixture
def effect(erps):
    return erp.t_test(erps, "A", "B")


def test_tables_hold_the_maps(effect):
    result = erp.cluster_mass(effect, threshold_p=0.001, neighbors=NEIGHBORS)
    row = result.cluster_table().iloc[0]
    assert (row.tmin, row.tmax, row.channels, row.n_points) == (0.03, 0.06, "Pz", 4)
    assert row.mass == pytest.approx(effect.statistic[1, 3:7].sum()) and row.mass < 0
    assert row.peak_statistic == effect.statistic.min() and row.significant
    frame = result.to_frame()
    assert list(frame.channel.unique()) == ["'=Cz", "Pz"]
    np.testing.assert_array_equal(frame.cluster == 1, result.clusters[0].mask.ravel())
    np.testing.assert_array_equal(frame.significant, result.significant.ravel())
    np.testing.assert_array_equal(effect.to_frame().statistic, effect.statistic.ravel())
    with pytest.raises(ValueError, match="no clusters"):
        erp.bonferroni(effect).cluster_table()


def test_a_cluster_report_claims_no_time_or_place(effect):
    methods, findings = erp.cluster_mass(effect, neighbors=NEIGHBORS).report().split("The effect")
    assert "all 1,024 sign flips" in methods and "t(9) = ±2.26" in methods
    assert "p = .002" in findings and "does not establish when or where" in findings
    assert " ms" not in findings and "Pz" not in findings


def test_a_pointwise_report_gives_the_peak(effect):
    result = erp.max_statistic(effect, n_permutations=500, rng=0)
    assert (result.exact, result.enumerated, result.n_permutations) == (True, False, 500)
    assert "500 random" in repr(result) and "4 of 24 points" in repr(result)
    assert "30 to 60 ms" in result.report()
    assert f"t(9) = −{-effect.statistic.min():.2f}" in result.report()


def test_no_clusters_is_an_ordinary_result(erps):
    effect = erp.t_test(erps, "B")
    result = erp.cluster_mass(effect, threshold_p=1e-9, neighbors=NEIGHBORS)
    assert result.clusters == () and not result.significant.any() and np.all(result.pvalue == 1)
    assert result.cluster_table().empty and "mass" in result.cluster_table()
    assert not result.to_frame().cluster.any()
    assert "no clusters" in result.report() and "0 of 0 clusters" in repr(result)


def test_time_frequency_clusters_join_adjacent_frequencies_only(erps, rng):
    data = rng.normal(size=(10, 2, 2, 4, 12))
    data[:, 0, 1, [0, 1, 3], 3:7] += 6
    effect = erp.anova(erps.replace(data=data, freqs=[4, 8, 12, 16]))
    result = erp.cluster_mass(effect, threshold_p=1e-4, neighbors=NEIGHBORS)
    table = result.cluster_table()
    assert table[["fmin", "fmax", "n_points"]].values.tolist() == [[4, 8, 8], [16, 16, 4]]
    assert result.significant.shape == (2, 4, 12)
    assert list(result.to_frame())[:3] == ["channel", "frequency", "time"]
    assert " Hz: F(1, 9)" in erp.fdr(effect).report()


def test_results_survive_pickling(effect):
    result = erp.cluster_mass(effect, neighbors=NEIGHBORS)
    assert pickle.loads(pickle.dumps(result)).report() == result.report()


def test_a_report_gives_the_degrees_of_freedom_behind_its_p(erps, rng):
    levels = erps.replace(data=rng.normal(size=(10, 3, 2, 12)), conditions=["A", "B", "C"])
    effect = erp.anova(levels, greenhouse_geisser=True)
    epsilon = effect.epsilon.flat[effect.pvalue.argmin()]
    assert f"F({round(2 * epsilon, 2):g}, {round(18 * epsilon, 2):g})" in erp.fdr(effect).report()


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("two", "sign flips of each participant's differences"),
        ("three", "values among the levels of three (seed 0),"),
        ("three:two", "differences among the levels of three (seed 0),"),
    ],
)
def test_a_report_says_what_was_rearranged(erps, rng, name, phrase):
    cells = [f"{i}/{j}" for j in "cab" for i in "yx"]
    data = rng.normal(size=(10, 6, 2, 12))
    effect = erp.anova(erps.replace(data=data, conditions=cells, factors=["two", "three"]), name)
    assert phrase in erp.max_statistic(effect, n_permutations=99, rng=0).report()


def test_a_report_says_when_nothing_could_be_significant(erps):
    with pytest.warns(UserWarning, match="No p value can reach"):
        result = erp.max_statistic(erp.t_test(erps.pick(participants=range(1, 6)), "A", "B"))
    assert "the smallest possible p is 0.0625" in result.report()


def test_a_difference_wave_is_reported_in_its_own_order(erps):
    roi = erp.select_roi(erps, method="difference", conditions=["B", "A"], polarity="positive")
    assert "difference wave of B − A," in roi.report()


def test_a_bad_seed_is_named(effect):
    with pytest.raises(ValueError, match="rng must be"):
        erp.max_statistic(effect, n_permutations=99, rng="one")


def test_a_report_states_a_seed_that_repeats_it(erps):
    effect = erp.t_test(erps, *erps.conditions[:2])
    first = erp.max_statistic(effect, n_permutations=50)
    seed = int(re.search(r"seed (\d+)", first.report())[1])
    np.testing.assert_array_equal(
        first.null, erp.max_statistic(effect, n_permutations=50, rng=seed).null
    )
    stream = np.random.default_rng(7)
    assert "seed 7" in erp.max_statistic(effect, n_permutations=50, rng=stream).report()
    assert "no seed" in erp.max_statistic(effect, n_permutations=50, rng=stream).report()


@pytest.mark.parametrize("calibration", ["formula", "baseline", "sign_flip"])
def test_successive_windows_say_what_they_are(erps, recwarn, calibration):
    effect = erp.t_test(erps, *erps.conditions[:2])
    options = {"baseline": effect} if calibration == "baseline" else {}
    result = erp.successive_windows(effect, calibration=calibration, rng=0, **options)
    if calibration == "sign_flip":
        assert not result.warnings and "not peer reviewed" in result.report()
        return
    for text in (str(recwarn[-1].message), *result.warnings, repr(result), result.report()):
        assert 'calibration="sign_flip"' in text and "controlled" not in text
    assert "nominally significant" in repr(result)
