import mne
import numpy as np
import pytest
from scipy import stats

import erpcourse as erp
from erpcourse.simulate.topographies import CAP, correlate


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
