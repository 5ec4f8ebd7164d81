"""Selections that depend on their test are remarked, and independent ones are left in peace."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import erpcourse as erp
from erpcourse.stats.cautions import OURS
from erpcourse.stats.roi import dependence

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GROUPS = {"groups": ("x", "y")}


def make(data, **more):
    labels = {"channels": [f"E{i}" for i in range(data.shape[2])], "n_trials": 40}
    labels["conditions"] = list("ABCD"[: data.shape[1]])
    return erp.ERPs(data, times=np.arange(data.shape[-1]) / 100, **labels | more)


def run(erps, method="agat"):
    options = GROUPS if erps.groups else {}
    roi = erp.select_roi(erps, method=method, polarity="positive", **options)
    return erp.roi_test(erps, roi, *erps.conditions[:2], **options)


def two_groups(data, ratio):
    gain = np.repeat([ratio, 1], len(data) // 2)[:, None, None, None]
    return make(data * gain, groups=np.repeat(["x", "y"], len(data) // 2))


@pytest.mark.parametrize("paired", [True, False])
def test_people_who_vary_more_on_one_side_are_remarked(paired, rng):
    def study():
        if paired:
            return make(rng.normal(size=(16, 2, 1, 60)) * [[[1.6]], [[1]]])
        return two_groups(rng.normal(size=(32, 1, 1, 60)), 1.6)

    tests = [run(study()) for _ in range(200)]
    assert np.mean([test.significant for test in tests]) > 0.1
    assert np.mean([bool(test.warnings) for test in tests]) > 0.9
    with pytest.warns(UserWarning, match="vary more in one.*method='fixed'"):
        test = run(study())
    assert test.warnings[0] in repr(test) and test.warnings[0] in test.report()
    remedy = run(study(), "precision")
    assert not remedy.warnings and OURS in remedy.report()


@pytest.mark.parametrize(("ratio", "least", "most"), [(1, 0, 0.05), (2, 0.9, 1)])
def test_groups_of_real_people(ratio, least, most, faces, rng):
    people = faces.data[:, :1, :, 64::8] - faces.data[:, :1, :, 64::8].mean(axis=0)
    warned = [run(two_groups(rng.permutation(people)[:32], ratio)).warnings for _ in range(150)]
    assert least <= np.mean([bool(found) for found in warned]) <= most


def test_noisy_people_who_fall_in_one_group_by_chance_are_no_cause(rng, assert_rate):
    warned = 0
    for _ in range(300):
        sd = np.exp(rng.normal(0, 0.3, (20, 1)))
        erps = two_groups(rng.normal(size=(20, 1, 1, 30)) * sd[..., None, None], 1)
        warned += bool(run(erps.replace(trial_sd=sd)).warnings)
    assert_rate(warned, 300, 0.02, at_most=True)


def test_the_estimate_is_the_correlation_that_theory_gives(rng):
    covariance = np.array([[3.0, 0.8], [0.8, 1.0]])
    data = rng.multivariate_normal([0, 0], covariance, (200, 1, 100)).transpose(0, 3, 1, 2)
    roi, everyone = erp.select_roi(make(data)), [np.ones(200, bool)]
    seen = dependence.variation(roi, everyone)
    found = dependence.observed(roi.weights, np.tile([1, -1], (200, 1)), seen, everyone)
    wanted = erp.selection_covariance(np.eye(2), [1, 1], [1, -1], covariance).correlation
    assert found.clear and abs(found.r - wanted) < 2 * found.margin < 0.05


def test_a_correlation_is_harmless_where_noise_cannot_move_the_peak(rng):
    data = rng.normal(size=(30, 2, 1, 60)) * [[[1.6]], [[1]]]
    assert run(make(data)).warnings
    assert not run(make(data + 9 * (np.arange(60) == 20))).warnings
    assert not run(make(data[..., :1])).warnings


def test_the_real_n170_draws_no_warning(faces):
    search = {"polarity": "negative", "tmin": 0.11, "tmax": 0.2, "channels": ["PO7", "PO8"]}
    roi = erp.select_roi(faces, method="agaga", conditions=["Faces", "Cars"], **search)
    assert not erp.roi_test(faces, roi, "Faces", "Cars").warnings


@given(st.floats(0.2, 3), st.floats(0.01, 100), st.permutations(range(4)))
def test_a_stored_difference_is_found_in_any_place_and_a_mean_is_not(weight, unit, order):
    a, b, c = np.random.default_rng(0).normal(size=(3, 6, 2, 40)) * unit
    for extra, found in [(weight * (a - b), True), ((a + weight * b) / (1 + weight), False)]:
        data = np.stack([a, b, c, extra.astype(np.float32)], axis=1)[:, order]
        assert bool(erp.select_roi(make(data)).warnings) == found


def test_a_stored_difference_is_remarked_everywhere(rng):
    a, b = rng.normal(size=(2, 12, 2, 40))
    erps = make(np.stack([a, b, np.round(a - b, 3)], axis=1))
    with pytest.warns(UserWarning, match="a difference of the others.*conditions="):
        roi = erp.select_roi(erps)
    for result in (roi, erp.roi_test(erps, roi, "A", "B"), erp.check_assumptions(erps)):
        assert result.warnings == roi.warnings
        assert result.report().count(roi.warnings[0]) == 1 and "pools" in repr(result)
    assert erp.check_assumptions(erps).recommended is None
    roi = erp.select_roi(erps, conditions=["A", "B"])
    assert roi.warnings == erp.roi_test(erps, roi, "A", "B").warnings == ()


def test_an_entry_that_the_reader_marked_needs_no_arithmetic(rng):
    erps = make(rng.normal(size=(12, 3, 2, 40)))
    erps._about["computed"] = ["C"]
    assert "'C', which was computed" in erp.select_roi(erps).warnings[0]
    assert not erp.select_roi(erps, conditions="C").warnings


def test_the_difference_stored_in_real_files(data_dir):
    import mne

    files = sorted((data_dir / "p3_mne").glob("*_ave.fif"))
    data = [[e.get_data("eeg") * 1e6 for e in mne.read_evokeds(f, verbose=False)] for f in files]
    assert "a difference of the others" in erp.select_roi(make(np.array(data))).warnings[0]


def test_power_with_unequal_trials_is_remarked_even_in_a_fixed_window():
    for trials, remarked in [([40, 160], True), (40, False)]:
        power = erp.time_frequency(erp.simulate.experiment(n_trials=trials, rng=0), [20])
        roi = erp.select_roi(power, method="fixed", tmin=0.2, tmax=0.4)
        assert ("noise power" in erp.roi_test(power, roi, "A", "B").report()) == remarked
