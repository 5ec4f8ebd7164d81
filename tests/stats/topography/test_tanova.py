import itertools

import mne
import numpy as np
import pytest
from scipy import stats

import erpcourse as erp
from erpcourse.simulate.topographies import CAP, correlate
from erpcourse.stats.cautions import OURS


def as_erps(data, **more):
    times, conditions = np.arange(data.shape[-1]) / 100, ["A", "B"][: data.shape[1]]
    return erp.ERPs(data, times=times, channels=CAP[:10], conditions=conditions, **more)


def scipy_test(x, y, kind):
    both, n = np.concatenate([x, y]), len(x)

    def statistic(first, second):
        return (both[first].mean(axis=0) - both[second].mean(axis=0)).std()

    rows = np.arange(n), np.arange(n, len(both))
    return stats.permutation_test(rows, statistic, permutation_type=kind, alternative="greater")


@pytest.mark.parametrize("n_first", [None, 3, 4])
def test_equals_scipy_exactly(n_first, rng):
    data = rng.normal(size=(8, 2, 10, 3))
    if n_first is None:
        x, y, kind = data[:, 0], data[:, 1], "samples"
        result = erp.tanova(as_erps(data), "A", "B", restrict=False)
    else:
        x, y, kind = data[:n_first, 1], data[n_first:, 1], "independent"
        erps = as_erps(data, groups=["x"] * n_first + ["y"] * (8 - n_first))
        result = erp.tanova(erps, "B", groups=("x", "y"), restrict=False)
    expected = [scipy_test(x[..., t], y[..., t], kind) for t in range(3)]
    np.testing.assert_allclose(result.gfp, [test.statistic for test in expected])
    np.testing.assert_allclose(result.pvalue, [test.pvalue for test in expected])
    difference = x.mean(axis=0) - y.mean(axis=0)
    np.testing.assert_allclose(result.maps, difference - difference.mean(axis=0))


@pytest.mark.parametrize("sides", [{"b": "B"}, {"groups": ("x", "y")}])
def test_holds_alpha_with_a_shared_signal_and_correlated_noise(sides, rng, assert_rate):
    data = correlate(rng.normal(size=(16, 2, 10, 2000)), 0.1) + rng.normal(size=(10, 1))
    erps = as_erps(data, groups=["x"] * 6 + ["y"] * 10)
    result = erp.tanova(erps, "A", **sides, restrict=False, n_permutations=399, rng=0)
    assert_rate(result.masks["none"].sum(), 2000)


def test_restriction_only_removes_points(rng):
    data = rng.normal(size=(14, 2, 10, 30))
    data[:, 0, :3, :20] += 4
    data[:, 1, 5:, 10:20] += 4
    options = {"null": "sign_flip", "n_permutations": 999, "alpha": 0.01, "rng": 0}
    result = erp.tanova(as_erps(data), "A", "B", **options)
    free = erp.tanova(as_erps(data), "A", "B", restrict=False, **options)
    assert free.significant[:20].all()
    assert result.periods == [pytest.approx((0.1, 0.19))]
    assert np.isnan(result.pvalue[:10]).all()
    np.testing.assert_array_equal(result.pvalue[10:20], free.pvalue[10:20])
    assert all((mask <= free.masks[name]).all() for name, mask in result.masks.items())
    assert [side.label for side in result.consistency] == ["A", "B"]
    assert result.to_frame()["consistent"].sum() == 10 and "10 of 30 points" in result.report()


def test_trials_of_epochs_are_independent_groups(rng):
    data = rng.normal(size=(11, 10, 5))
    events = np.c_[np.arange(11) * 9, np.zeros(11, int), [1] * 5 + [2] * 6]
    info, names = mne.create_info(list(CAP[:10]), 100, "eeg"), {"go/left": 1, "go/right": 2}
    epochs = mne.EpochsArray(data * 1e-6, info, events, event_id=names, verbose=False)
    result = erp.tanova(epochs, "go/left", "go/right", restrict=False)
    assert result.pvalue[2] == scipy_test(data[:5, :, 2], data[5:, :, 2], "independent").pvalue
    assert len(erp.tanova(epochs, "left", "right", n_permutations=99, rng=0).consistency) == 2
    unpooled = erp.tanova(epochs, "left", "right", restrict=False, equal_var=False)
    same = as_erps(data[:, None], groups=list("xxxxxyyyyyy"))
    np.testing.assert_allclose(unpooled.pvalue, wild(same).pvalue)
    with pytest.raises(ValueError, match="share trials"):
        erp.tanova(epochs, "go", "left")


@pytest.mark.parametrize(
    "conditions, groups, message",
    [
        (["A"], None, "Name either"),
        (["A", "B"], ("x", "y"), "Name either"),
        (["A"], "xy", "Name either"),
        (["A", "a"], None, "same data"),
        (["A"], ("x", "X"), "same data"),
        (["A"], ("x", "z"), "single observation"),
    ],
)
def test_refusals(conditions, groups, message, rng):
    erps = as_erps(rng.normal(size=(7, 2, 10, 3)), groups=list("xxxyyyz"))
    with pytest.raises(ValueError, match=message):
        erp.tanova(erps, *conditions, groups=groups)


def test_faces_and_cars_differ_at_the_n170(faces):
    result = erp.tanova(faces, "Faces", "Cars", null="sign_flip", n_permutations=999, rng=0)
    assert result.significant[np.abs(result.times - 0.13).argmin()]
    assert result.epoch_pvalue == 0.001


def wild(erps, **options):
    return erp.tanova(erps, "A", groups=("x", "y"), equal_var=False, restrict=False, **options)


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_the_wild_bootstrap_equals_its_definition(imaginary, rng):
    data = rng.normal(size=(11, 10, 3)) + imaginary * rng.normal(size=(11, 10, 3))
    data[:5] *= 2
    erps = as_erps(data[:, None, :, None], groups=list("xxxxxyyyyyy"), freqs=[9])

    def errors(maps):
        return [side.var(axis=0, ddof=1).sum(axis=0) / len(side) for side in (maps[:5], maps[5:])]

    def statistic(maps):
        return (maps[:5].mean(axis=0) - maps[5:].mean(axis=0)).var(axis=0) / sum(errors(maps))

    data -= data.mean(axis=1, keepdims=True)
    first, second = errors(data)
    common = (data[:5].mean(axis=0) * second + data[5:].mean(axis=0) * first) / (first + second)
    signs = np.array(list(itertools.product([1, -1], repeat=11)))[..., None, None]
    null = np.array([statistic(maps) for maps in signs * (data - common)])
    result = wild(erps)
    np.testing.assert_allclose(result.pvalue[0], np.mean(null >= statistic(data) - 1e-9, axis=0))
    np.testing.assert_allclose(result.gfp[0], (data[:5].mean(0) - data[5:].mean(0)).std(axis=0))


@pytest.mark.parametrize(("sizes", "ratio"), [((8, 24), 2), ((8, 24), 0.5), ((20, 70), 2)])
def test_only_the_wild_bootstrap_survives_unequal_noise(sizes, ratio, rng, assert_rate):
    data = correlate(rng.normal(size=(sum(sizes), 1, 10, 1500)), 0.1)
    data[: sizes[0]] *= ratio
    erps = as_erps(data + rng.normal(size=(10, 1)), groups=np.repeat(["x", "y"], sizes))
    result = wild(erps, n_permutations=399, rng=0)
    assert_rate(result.masks["none"].sum(), 1500)
    assert result.warnings == () and OURS in result.report() and "seed 0" in result.report()
    if ratio > 1:
        with pytest.warns(UserWarning, match=r"tanova\(..., equal_var=False\)"):
            pooled = erp.tanova(erps, "A", groups=("x", "y"), restrict=False, n_permutations=99)
        assert pooled.masks["none"].mean() > 0.15 and "controlled" not in pooled.report()


def test_the_wild_bootstrap_on_real_people(faces, rng, assert_rate):
    people = faces.data[:, :1, :10, 64::32] - faces.data[:, :1, :10, 64::32].mean(axis=0)
    hits = 0
    for _ in range(300):
        gain = np.repeat([2, 1], [8, 24]) * rng.choice([-1, 1], 32)
        data = rng.permutation(people)[:32] * gain[:, None, None, None]
        erps = as_erps(data, groups=np.repeat(["x", "y"], [8, 24]))
        hits += wild(erps, n_permutations=99, rng=rng).epoch_pvalue <= 0.05
    assert_rate(hits, 300, at_most=True)


def test_the_wild_bootstrap_finds_an_effect_ignores_flat_maps_and_doubts_tiny_groups(rng):
    data = rng.normal(size=(20, 1, 10, 3))
    data[:8, :, :4, 0] += 3
    data[..., 2] = 0
    result = wild(as_erps(data, groups=np.repeat(["x", "y"], [8, 12])), rng=0)
    assert result.significant.tolist() == [True, False, False] and result.pvalue[2] == 1
    with pytest.warns(UserWarning, match="fewer than 5"):
        wild(as_erps(data, groups=np.repeat(["x", "y"], [3, 17])), rng=0)


def test_equal_var_changes_nothing_for_paired_conditions(rng):
    erps, options = as_erps(rng.normal(size=(14, 2, 10, 9))), {"restrict": False, "rng": 1}
    a, b = (erp.tanova(erps, "A", "B", equal_var=flag, **options) for flag in (True, False))
    assert a.report() == b.report() and (a.pvalue == b.pvalue).all()


def test_a_restriction_by_channel_shuffles_is_remarked_once(rng):
    erps = as_erps(rng.normal(size=(14, 2, 10, 9)))
    with pytest.warns(UserWarning, match="restriction.*sign_flip") as caught:
        result = erp.tanova(erps, "A", "B", n_permutations=99, rng=0)
    assert [str(warning.message) for warning in caught] == list(result.warnings)
    assert len(caught) == 1 and "significant" not in repr(result)
    flipped = erp.tanova(erps, "A", "B", null="sign_flip", n_permutations=99, rng=0)
    assert not flipped.warnings and OURS in flipped.report() and "Koenig" not in flipped.report()


def test_power_with_unequal_trials_is_remarked(rng):
    power = as_erps(rng.chisquare(2, (14, 2, 10, 1, 9)), freqs=[9], n_trials=[40, 160])
    with pytest.warns(UserWarning, match="noise power"):
        assert erp.tanova(power, "A", "B", restrict=False, n_permutations=99).warnings
    assert not erp.tanova(power.replace(n_trials=40), "A", "B", restrict=False).warnings
