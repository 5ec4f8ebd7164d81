import itertools
import re

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import erpcourse as erp
from erpcourse.simulate.topographies import CAP, correlate
from erpcourse.stats.cautions import OURS
from erpcourse.stats.topography import gfp

NULLS = ["shuffle", "sign_flip"]
tiny = pytest.mark.filterwarnings("ignore:Only . channels")


def as_erps(data, **more):
    times, channels = np.arange(data.shape[-1]) / 100, sorted(CAP[: data.shape[1]])
    return erp.ERPs(data[:, None], times=times, channels=channels, conditions="A", **more)


def literal_gfp(data, values):
    if values.ndim == 2:
        return np.array([np.tensordot(row, data, 1).std(axis=0) / len(data) for row in values])
    return np.array([np.mean([x[o] for x, o in zip(data, row)], 0).std(axis=0) for row in values])


def assert_literal(result, observed, family, alpha):
    """Every control, by comparing each rearrangement with every other one."""

    def pvalues(power):
        return (family >= power - 1e-10).mean(axis=0)

    def longest(mask):
        rows = np.atleast_2d(mask)
        return max(sum(run) for row in rows for _, run in itertools.groupby(row))

    p, chance = pvalues(observed), [pvalues(power) <= alpha for power in family]
    lengths = np.array([longest(mask) for mask in chance])
    lasting = [
        [bool(hit and np.mean(lengths >= len(run)) <= alpha) for _ in run]
        for row in np.atleast_2d(p <= alpha)
        for hit, run in ((hit, list(run)) for hit, run in itertools.groupby(row))
    ]
    energy = (family**2).reshape(len(family), -1).sum(axis=1)
    np.testing.assert_allclose(result.gfp, observed)
    np.testing.assert_allclose(result.pvalue, p)
    assert result.epoch_pvalue == pytest.approx(np.mean(energy >= (observed**2).sum() - 1e-10))
    assert result.count_pvalue == np.mean([mask.sum() >= (p <= alpha).sum() for mask in chance])
    assert result.masks["duration"].ravel().tolist() == sum(lasting, [])
    assert np.mean(lengths > result.chance_run) <= alpha < np.mean(lengths >= result.chance_run)
    bh = stats.false_discovery_control(p.ravel()) <= alpha
    np.testing.assert_array_equal(result.masks["fdr"].ravel(), bh)


@tiny
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("null", NULLS)
def test_equals_brute_force_with_ties(null, seed):
    n = 3 if null == "shuffle" else 7
    data = np.random.default_rng(seed).integers(-2, 3, (n, 3, 12)).astype(float)
    data[:, 0, 3:8] += 4
    choices = list(itertools.permutations(range(3))) if null == "shuffle" else [1, -1]
    family = literal_gfp(data, np.array(list(itertools.product(choices, repeat=n))))
    result = erp.tct(as_erps(data), null=null, alpha=0.2)
    assert result.enumerated and result.n_permutations == len(family)
    assert_literal(result, data.mean(axis=0).std(axis=0), family, 0.2)


@pytest.mark.parametrize("null", NULLS)
def test_random_draws_of_complex_data_equal_brute_force_across_blocks(null, rng, monkeypatch):
    monkeypatch.setattr(gfp, "_BLOCK", 1)
    data = rng.normal(size=(9, 10, 2, 70)) + 1j * rng.normal(size=(9, 10, 2, 70))
    data[:, :4, 1, 25:40] += 2j
    result = erp.tct(as_erps(data, freqs=[5, 6]), null=null, n_permutations=99, rng=3)
    observed = data.mean(axis=0).std(axis=0)
    family = [observed, *literal_gfp(data, gfp.draw(null, data.shape, 99, 3).values)]
    assert_literal(result, observed, np.array(family), 0.05)
    assert result.masks["duration"][1, 25:40].all()


@given(st.integers(2, 14), st.integers(3, 9), st.sampled_from([1, 5, 300]), st.sampled_from(NULLS))
def test_kernels_equal_the_definition(n, k, n_points, null):
    data = np.random.default_rng(n).normal(3, size=(n, k, n_points))
    draws = gfp.draw(null, data.shape, 20, 0)
    expected = literal_gfp(data, draws.values).T
    np.testing.assert_allclose(gfp.randomized_gfp(data, draws), expected, atol=1e-10)


@pytest.mark.parametrize("null", NULLS)
def test_reference_and_units_do_not_matter(null, rng):
    data = rng.normal(size=(12, 16, 30))
    plain = erp.tct(as_erps(data), null=null, n_permutations=299, rng=1)
    for changed in (data - data[:, [4]], data + rng.normal(0, 1e3, (12, 1, 30)), 50 * data):
        result = erp.tct(as_erps(changed), null=null, n_permutations=299, rng=1)
        np.testing.assert_array_equal(result.pvalue, plain.pvalue)
        assert (result.epoch_pvalue, result.count_pvalue) == (
            plain.epoch_pvalue,
            plain.count_pvalue,
        )


@pytest.mark.parametrize("null", NULLS)
def test_channel_order_does_not_matter_even_to_random_draws(null, rng):
    erps = as_erps(rng.normal(size=(12, 16, 30)))
    other = erps.pick(channels=rng.permutation(erps.channels))
    a, b = (erp.tct(x, null=null, n_permutations=299, rng=1) for x in (erps, other))
    np.testing.assert_allclose(a.gfp, b.gfp)
    np.testing.assert_array_equal(a.pvalue, b.pvalue)
    np.testing.assert_allclose(b.maps, a.maps[[a.channels.index(name) for name in b.channels]])


@pytest.mark.parametrize("null, length", [("shuffle", 0), ("sign_flip", 0.08)])
def test_each_control_holds_alpha_on_smooth_noise(null, length, rng, assert_rate):
    n = 800
    noise = correlate(signal.lfilter([1], [1, -0.9], rng.normal(size=(n, 12, 10, 25))), length)
    tests = [gfp.gfp_test(x, gfp.draw(null, x.shape, 99, rng)) for x in noise]
    assert_rate(sum(test.pvalue[-1] <= 0.05 for test in tests), n)
    assert_rate(sum(test.epoch_pvalue <= 0.05 for test in tests), n)
    for name in ("epoch", "count", "duration", "fdr"):
        assert_rate(sum(test.masks[name].any() for test in tests), n, at_most=True)
    assert np.mean([test.masks["none"].any() for test in tests]) > 0.2


@pytest.mark.parametrize("null", NULLS)
def test_fdr_spends_alpha_on_independent_points(null, rng, assert_rate):
    noise = rng.normal(size=(1000, 12, 10, 5))  # few points, so that one alone can pass
    hits = [gfp.gfp_test(x, gfp.draw(null, x.shape, 99, rng)).masks["fdr"].any() for x in noise]
    assert_rate(sum(hits), len(noise))


def test_spatial_correlation_breaks_only_the_shuffle(assert_rate):
    maps = erp.simulate.scalp_maps(12, correlation_length=0.08, n_experiments=1000, rng=0)
    shuffle, flip = (erp.tct(maps, null=null, n_permutations=399, rng=0) for null in NULLS)
    assert shuffle.masks["none"].mean() > 0.15
    assert_rate(flip.masks["none"].sum(), 1000)


@pytest.mark.parametrize("null", NULLS)
def test_flat_maps_are_never_significant(null):
    data = np.broadcast_to(np.linspace(-0.7, 0.3, 8)[:, None, None], (8, 11, 4))
    result = erp.tct(as_erps(data), null=null, n_permutations=99, rng=0)
    assert (result.pvalue == 1).all() and result.epoch_pvalue == result.count_pvalue == 1
    assert result.periods == [] and result.fdr_threshold == 0


def test_epochs_in_time_and_in_frequency(rng):
    data = rng.normal(size=(24, 12, 200))
    phases = rng.uniform(0, 2 * np.pi, (24, 1, 1)) * (np.arange(24) % 2)[:, None, None]
    data[:, :5] += np.sin(2 * np.pi * 10 * np.arange(200) / 100 + phases)
    events = np.c_[np.arange(24) * 300, np.zeros(24, int), 1 + np.arange(24) % 2]
    info, names = mne.create_info(list(CAP[:12]), 100, "eeg"), {"evoked": 1, "induced": 2}
    epochs = mne.EpochsArray(data * 1e-6, info, events, event_id=names, verbose=False)
    options = {"null": "sign_flip", "n_permutations": 199, "rng": 0}
    result, same = erp.tct(epochs, "evoked", **options), erp.tct(as_erps(data[::2]), **options)
    np.testing.assert_allclose(result.gfp, same.gfp)
    np.testing.assert_array_equal(result.pvalue, same.pvalue)
    assert "12 trials" in result.report() and "24 trials" in erp.tct(epochs, **options).report()
    evoked, induced = (
        erp.tct(erp.time_frequency(epochs[name], [10, 30], output="complex"), **options)
        for name in names
    )
    assert evoked.significant[0].all() and not induced.significant.any()
    assert list(evoked.to_frame().columns[:4]) == ["frequency", "time", "gfp", "pvalue"]


def test_result_describes_itself(rng):
    data = rng.normal(size=(16, 12, 40))
    data[:8, :4, 10:30] += 4
    erps = as_erps(data, groups=["young"] * 8 + ["old"] * 8)
    result = erp.tct(erps, group="young", correction="duration", n_permutations=499, rng=0)
    assert result.periods == [pytest.approx((0.1, 0.29), abs=0.011)]
    assert result.duration_threshold == result.chance_run / 100
    assert result.fdr_threshold == result.pvalue[result.masks["fdr"]].max()
    assert result.to_frame()["significant"].tolist() == result.masks["duration"].tolist()
    for words in ("A (young)", "8 observations", "499 randomizations", "sign_flip", "duration"):
        assert words in result.report()
    assert "p = .002" in repr(result)
    assert not erp.tct(erps, group="old", n_permutations=499, rng=0).significant.any()


def test_the_shuffle_is_remarked_everywhere_and_the_sign_flip_is_ours(rng):
    erps = as_erps(rng.normal(size=(16, 12, 20)))
    with pytest.warns(UserWarning, match="spatially correlated.*sign_flip"):
        result = erp.tct(erps, n_permutations=99, rng=0)
    for text in (repr(result), result.report()):
        assert result.warnings[0] in text
        assert not re.search("significant|controlled|exact", text, re.IGNORECASE)
    flipped = erp.tct(erps, null="sign_flip", n_permutations=99, rng=0)
    assert not flipped.warnings and OURS in flipped.report() and "Koenig" not in flipped.report()


def test_the_seed_in_a_report_repeats_the_result(rng):
    erps, options = as_erps(rng.normal(size=(16, 12, 20))), {"null": "sign_flip"}
    first = erp.tct(erps, **options)
    seed = int(re.search(r"seed (\d+)", first.report())[1])
    np.testing.assert_array_equal(erp.tct(erps, rng=seed, **options).pvalue, first.pvalue)


def test_refusals_and_warnings(rng):
    data = rng.normal(size=(8, 12, 100))
    erps = as_erps(data)
    two = erps.replace(data=np.stack([data, data], axis=1), conditions=["A", "B"])
    for bad, options, message in [
        (erp.time_frequency(erps, [20]), {}, "output='complex'"),
        (as_erps(data[:1]), {}, "single observation"),
        (as_erps(data[:, :2]), {}, "at least 3 channels"),
        (two, {}, "Name one condition"),
        (erps, {"null": "bootstrap"}, "null must be"),
        (erps, {"correction": "holm"}, "correction must be"),
        (erps, {"alpha": 5}, "alpha"),
        (erps, {"n_permutations": 0}, "n_permutations"),
    ]:
        with pytest.raises(ValueError, match=message):
            erp.tct(bad, **options)
    with pytest.raises(TypeError, match="ERPs or MNE Epochs"):
        erp.tct(data)
    for doubtful, options, message in [
        (data**2, {}, "unsigned"),
        (data[:, :4], {}, "Only 4 channels"),
        (data[:5], {}, "0.0625.*More observations"),
        (data, {"n_permutations": 9}, "Raise n_permutations"),
    ]:
        with pytest.warns(UserWarning, match=message):
            erp.tct(as_erps(doubtful), null="sign_flip", rng=0, **options)


@pytest.mark.parametrize("null", NULLS)
def test_p1_and_n170_are_consistent(null, faces):
    result = erp.tct(faces, "Faces", null=null, n_permutations=999, rng=0)
    assert result.significant[(result.times >= 0.09) & (result.times <= 0.2)].all()
    assert result.epoch_pvalue == 0.001
