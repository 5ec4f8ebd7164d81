import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, sparse, stats
from statsmodels.stats import multitest

import erpcourse as erp
from erpcourse.stats.pointwise.corrections import adjust_bonferroni, adjust_fdr

CHANNELS = ["Fz", "FCz", "Cz", "CPz", "Pz"]
CHAIN = abs(np.subtract.outer(range(5), range(5))) == 1


def make(rng, n=12, effect=0.0, **labels):
    data = ndimage.gaussian_filter(rng.normal(size=(n, 2, 5, 20)), (0, 0, 1, 1.5)) * 4
    data[:, 0, 1:4, 5:11] += effect
    times = np.arange(20) / 100
    return erp.ERPs(data, times=times, channels=CHANNELS, conditions=["A", "B"], **labels)


def every_correction(effect, neighbors=CHAIN):
    options = {"n_permutations": 199, "rng": 1}
    return [
        erp.bonferroni(effect),
        *(erp.fdr(effect, method=method) for method in ("bh", "by", "bky")),
        erp.max_statistic(effect, **options),
        erp.cluster_mass(effect, neighbors=neighbors, **options),
    ]


@given(st.lists(st.floats(0, 1).map(lambda p: p**4), min_size=1, max_size=30))
def test_adjusted_p_equals_scipy_and_statsmodels(p):
    np.testing.assert_allclose(adjust_bonferroni(p), multitest.multipletests(p, method="b")[1])
    for method in ("bh", "by"):
        ours = adjust_fdr(p, method)
        np.testing.assert_allclose(ours, stats.false_discovery_control(p, method=method))
        np.testing.assert_allclose(ours, multitest.multipletests(p, method=f"fdr_{method}")[1])


@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_two_stage_fdr_equals_statsmodels_in_batches(rng, alpha):
    p = rng.random((60, 25)) ** rng.uniform(1, 8, size=(60, 1))
    p[0] /= 1000
    for ours, family in zip(adjust_fdr(p, "bky", alpha), p):
        reject, adjusted, *_ = multitest.fdrcorrection_twostage(family, alpha, method="bky")
        np.testing.assert_array_equal(ours <= alpha, reject)
        np.testing.assert_allclose(ours, np.minimum(adjusted, 1))


def assert_masses_equal_mne(result, samples):
    samples = [sample.transpose(0, 2, 1) for sample in samples]
    options = {"threshold": result.threshold, "n_permutations": 2, "tail": 0, "verbose": "error"}
    options["adjacency"] = sparse.coo_matrix(result.neighbors)
    if len(samples) == 1:
        t, found, *_ = mne.stats.spatio_temporal_cluster_1samp_test(*samples, **options)
    else:
        options["stat_fun"] = mne.stats.ttest_ind_no_p
        t, found, *_ = mne.stats.spatio_temporal_cluster_test(samples, **options)
    np.testing.assert_allclose(result.statistic, t.T, atol=1e-10)
    assert len(found) > 1
    ours = sorted(cluster.mass for cluster in result.clusters)
    np.testing.assert_allclose(ours, sorted(t[cluster].sum() for cluster in found))


def test_cluster_masses_equal_mne(rng):
    erps = make(rng, effect=1, groups=list("xxxxxyyyyyyy"))
    a, b = erps.condition("A"), erps.condition("B")
    paired, between = erp.t_test(erps, "A", "B"), erp.t_test(erps, "A", groups=("x", "y"))
    assert_masses_equal_mne(erp.cluster_mass(paired, threshold_p=0.2), [a - b])
    assert_masses_equal_mne(erp.cluster_mass(between, threshold_p=0.2), [a[:5], a[5:]])


def test_faces_against_cars_equals_mne(faces):
    result = erp.cluster_mass(erp.t_test(faces, "Faces", "Cars"), n_permutations=199, rng=0)
    assert_masses_equal_mne(result, [faces.condition("Faces") - faces.condition("Cars")])
    assert result.clusters[0].pvalue == 1 / 200


def test_oddball_with_its_own_neighbors_equals_mne(data_dir):
    with np.load(data_dir / "oddball.npz") as file:
        fields = dict(file)
    neighbors = fields.pop("neighbors")
    erps = erp.ERPs(**fields, factors=["task", "stimulus"])
    effect = erp.t_test(erps, "xo/target", "xo/standard")
    with pytest.raises(ValueError, match="MiPf"):
        erp.cluster_mass(effect)
    result = erp.cluster_mass(effect, neighbors=neighbors)
    assert_masses_equal_mne(result, [erps.data[:, 1] - erps.data[:, 0]])
    assert (result.enumerated, result.n_permutations) == (True, 256)
    assert erp.cluster_mass(erp.anova(erps, "stimulus"), neighbors=neighbors).significant.any()


def test_negating_the_data_swaps_the_tails(rng):
    erps = make(rng, effect=3)
    negated = erps.replace(data=-erps.data)
    for one, other in [("greater", "less"), ("less", "greater"), ("two-sided", "two-sided")]:
        first = every_correction(erp.t_test(erps, "A", "B", alternative=one))
        second = every_correction(erp.t_test(negated, "A", "B", alternative=other))
        for a, b in zip(first, second):
            np.testing.assert_allclose(a.pvalue, b.pvalue)
            assert [c.mass for c in a.clusters] == pytest.approx([-c.mass for c in b.clusters])
            assert a.significant.any() == (one != "less")


@pytest.mark.parametrize(
    ("alternative", "groups"), [("two-sided", None), ("less", None), ("two-sided", ("x", "y"))]
)
def test_familywise_error_on_correlated_noise_is_alpha(rng, assert_rate, alternative, groups):
    hits, n, options = np.zeros(3), 800, {"n_permutations": 39, "rng": rng}
    for _ in range(n):
        erps = make(rng, groups=list("xxxxyyyyyyyy"))
        effect = erp.t_test(erps, "A", "B", groups=groups, alternative=alternative)
        hits += [
            erp.max_statistic(effect, **options).significant.any(),
            erp.cluster_mass(effect, neighbors=CHAIN, **options).significant.any(),
            erp.bonferroni(effect).significant.any(),
        ]
    assert_rate(hits[0], n)
    assert_rate(hits[1], n)
    assert_rate(hits[2], n, at_most=True)


@pytest.mark.parametrize("value", [0, 3.7])
@pytest.mark.parametrize(
    "test",
    [
        lambda erps: erp.t_test(erps, "A"),
        lambda erps: erp.t_test(erps, "A", "B", alternative="less"),
        lambda erps: erp.t_test(erps, "A", groups=("x", "y")),
        lambda erps: erp.anova(erps, "condition", greenhouse_geisser=True),
    ],
)
def test_a_flat_channel_is_named_and_changes_nothing_else(rng, test, value):
    erps, keep = make(rng, effect=2, groups=list("xy" * 6)), [0, 1, 3, 4]
    data = erps.data.copy()
    data[:, :, 2] = value
    with pytest.warns(UserWarning, match="flat channels: 'Cz'") as caught:
        results = every_correction(test(erps.replace(data=data)))
    assert len(caught) == 1
    without = test(erps.pick(channels=[CHANNELS[i] for i in keep]))
    for ours, expected in zip(results, every_correction(without, CHAIN[np.ix_(keep, keep)])):
        assert not ours.significant[2].any()
        np.testing.assert_allclose(ours.pvalue[keep], expected.pvalue)


def test_data_that_are_all_flat_give_no_result(rng):
    with pytest.warns(UserWarning, match="flat"):
        effect = erp.t_test(make(rng).replace(data=np.zeros((12, 2, 5, 20))), "A")
    for result in every_correction(effect):
        assert np.all(result.pvalue == 1) and "100 points without variance" in result.report()


def test_channel_order_does_not_matter(rng):
    erps, order = make(rng, effect=1), [3, 0, 4, 2, 1]
    mixed = erps.pick(channels=[CHANNELS[i] for i in order])
    first, second = (erp.cluster_mass(erp.t_test(e, "A", "B")) for e in (erps, mixed))
    np.testing.assert_array_equal(first.pvalue[order], second.pvalue)


def test_one_point_of_any_name_equals_scipys_permutation_test(rng):
    erps = make(rng, 9, 1).pick(channels="Cz", tmin=0.07, tmax=0.07).replace(channels=["ROI"])
    effect = erp.t_test(erps, "A", "B")
    theirs = stats.permutation_test(
        erps.data[..., 0, 0].T, lambda a, b: np.mean(a - b), permutation_type="samples"
    )
    assert erp.max_statistic(effect).pvalue.item() == pytest.approx(theirs.pvalue)
    assert erp.cluster_mass(effect, threshold_p=0.9).pvalue.item() == pytest.approx(theirs.pvalue)


@pytest.mark.parametrize("n_permutations", [99, 100, 5000])
def test_the_critical_statistic_separates_the_significant_points(rng, n_permutations):
    effect = erp.t_test(make(rng, 10, 2), "A", "B")
    for alpha in np.linspace(0.02, 0.9, 23):
        result = erp.max_statistic(effect, alpha=alpha, n_permutations=n_permutations, rng=0)
        beyond = abs(effect.statistic) > result.threshold + 1e-9
        np.testing.assert_array_equal(result.significant, beyond)


@pytest.mark.parametrize("correct", [erp.max_statistic, erp.cluster_mass])
def test_warns_only_when_no_p_can_reach_alpha(rng, correct, recwarn):
    five, six = make(rng, 5, 50), make(rng, 6, 50, groups=list("xxxyyy"))
    assert correct(erp.t_test(five, "A", alternative="greater")).pvalue.min() == 1 / 32
    assert correct(erp.t_test(six, "A")).pvalue.min() == 2 / 64
    assert not recwarn
    for effect in [
        erp.t_test(five, "A"),
        erp.anova(five),
        erp.t_test(six, "A", groups=("x", "y")),
    ]:
        with pytest.warns(UserWarning, match="More observations"):
            assert not correct(effect).significant.any()
    with pytest.warns(UserWarning, match="Raise n_permutations"):
        correct(erp.t_test(six, "A"), n_permutations=10)


def test_the_seed_decides_the_result(rng):
    effect = erp.t_test(make(rng, 20), "A")
    seeds = [(3, 1), (np.random.default_rng(3), 2), (4, 1)]
    a, b, c = (erp.cluster_mass(effect, rng=seed, n_jobs=jobs).null for seed, jobs in seeds)
    assert np.array_equal(a, b) and not np.array_equal(a, c)


def test_bad_options_are_explained(rng):
    effect = erp.t_test(make(rng), "A", alternative="greater")
    for correct, options in [
        (erp.bonferroni, {"alpha": 5}),
        (erp.fdr, {"method": "holm"}),
        (erp.max_statistic, {"n_permutations": 0}),
        (erp.max_statistic, {"n_jobs": 0}),
        (erp.cluster_mass, {"threshold_p": 2.1}),
        (erp.cluster_mass, {"threshold_p": 0.5}),
        (erp.cluster_mass, {"neighbors": np.eye(4)}),
    ]:
        with pytest.raises(ValueError, match=next(iter(options))):
            correct(effect, **options)
        with pytest.raises(TypeError, match="result of t_test, anova or regression"):
            correct(effect.erps)
