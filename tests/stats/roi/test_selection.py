import warnings

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import erpcourse as erp
from erpcourse.stats.roi import arrays as roi_arrays

pytestmark = pytest.mark.filterwarnings("error:This p value is invalid")
TIMES = np.arange(50) / 100


def make(data, **options):
    labels = {"channels": ["Fz", "Cz", "Pz"][: data.shape[2]], "conditions": "ABC"[: data.shape[1]]}
    labels = {name: list(values) for name, values in labels.items()}
    return erp.ERPs(data, **{"times": TIMES, "n_trials": 40, **labels, **options})


@pytest.fixture
def erps(rng):
    data = rng.normal(size=(12, 3, 3, 50))
    data[:, :, 1, 20] -= 9
    data[:, :, 2, 40] += 12
    return make(data, groups=["young"] * 4 + ["old"] * 8)


def test_agat_is_the_mean_of_all_trials(rng):
    counts = rng.integers(1, 9, (4, 2))
    trials = [[rng.normal(size=(n, 3, 50)) for n in row] for row in counts]
    data = np.array([[cell.mean(axis=0) for cell in row] for row in trials])
    erps = make(data, n_trials=counts)
    flat = np.concatenate([cell for row in trials for cell in row]).mean(axis=0)
    grand = data.mean(axis=0)
    wanted = {"agat": flat, "FuFA": flat, "agaga": grand.mean(0), "AwIA": grand.mean(0)}
    for method, wave in {**wanted, "difference": grand[0] - grand[1]}.items():
        np.testing.assert_allclose(erp.aggregate(erps, method=method), wave, atol=1e-12)


def test_groups_have_grand_averages_of_their_own(erps):
    young, old = erps.data[:4, 1].mean(0), erps.data[4:, 1].mean(0)
    wanted = {"agaga": (young + old) / 2, "agat": (young + 2 * old) / 3, "difference": old - young}
    for method, wave in wanted.items():
        found = erp.aggregate(erps, method=method, conditions="B", groups=("old", "young"))
        np.testing.assert_allclose(found, wave, atol=1e-12)


@pytest.mark.parametrize(
    ("options", "channel", "time"),
    [
        ({"polarity": "negative"}, "Cz", 0.2),
        ({"polarity": "positive"}, "Pz", 0.4),
        ({}, "Pz", 0.4),
        ({"tmin": 0.1, "tmax": 0.2}, "Cz", 0.2),
        ({"channels": ["cz", "FZ"]}, "Cz", 0.2),
    ],
)
def test_the_peak_obeys_polarity_and_bounds(erps, options, channel, time):
    roi = erp.select_roi(erps, **options)
    assert (roi.channel, roi.time) == (channel, time)


def test_the_window_passes_the_search_bounds_and_stops_at_the_epoch(erps):
    roi = erp.select_roi(erps, tmin=0.2, tmax=0.2, width=0.04)
    assert (roi.tmin, roi.tmax) == (0.18, 0.22)
    assert "cut short" not in roi.report()
    roi = erp.select_roi(erps, width=0.3)
    assert (roi.tmin, roi.time, roi.tmax) == (0.25, 0.4, 0.49)
    assert "cut short" in roi.report()
    assert "edge of the search" in erp.select_roi(erps, tmax=0.2).report()


@given(centre=st.integers(0, 19), half=st.integers(0, 25))
def test_window_mean_equals_a_slice(centre, half):
    data = np.random.default_rng(0).normal(size=(2, 3, 20))
    found = roi_arrays.window_mean(data, [centre, 0], half)[0]
    np.testing.assert_allclose(
        found, data[0, :, max(centre - half, 0) : centre + half + 1].mean(-1)
    )


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_paired_and_welch_tests_equal_scipy(erps, alternative):
    roi = erp.select_roi(erps, polarity="negative", width=0.04)
    a, b = erps.data[:, :2, 1, 18:23].mean(-1).T
    welch = {"equal_var": False, "alternative": alternative}
    groups = {"groups": ("young", "old")}
    for names, options, wanted in [
        ("AB", {}, stats.ttest_rel(a, b, alternative=alternative)),
        ("A", groups, stats.ttest_ind(a[:4], a[4:], **welch)),
        ("AB", groups, stats.ttest_ind((a - b)[:4], (a - b)[4:], **welch)),
    ]:
        test = erp.roi_test(erps, roi, *names, alternative=alternative, alpha=0.1, **options)
        found = (test.statistic, test.pvalue, test.df, *test.interval)
        assert found == pytest.approx((*wanted, wanted.df, *wanted.confidence_interval(0.9)))


def test_effect_sizes(erps):
    roi = erp.select_roi(erps)
    paired = erp.roi_test(erps, roi, "A", "B")
    assert paired.effect_size == pytest.approx(paired.statistic / np.sqrt(12))
    a = erps.data[:, 0, 2, 40]
    between = erp.roi_test(erps, roi, "A", groups=("young", "old"))
    assert between.effect_size == pytest.approx(stats.ttest_ind(a[:4], a[4:])[0] * np.sqrt(3 / 8))


def test_a_fixed_window_averages_its_channels_and_needs_no_counts(erps):
    erps = erps.replace(n_trials=None)
    roi = erp.select_roi(erps, method="fixed", tmin=0.1, tmax=0.3, channels=["Pz", "Fz"])
    wanted = stats.ttest_1samp(erps.data[:, 0, ::2, 10:31].mean((1, 2)), 0)
    assert erp.roi_test(erps, roi, "A").pvalue == pytest.approx(wanted.pvalue)


def test_time_frequency(rng):
    data = rng.normal(size=(8, 2, 3, 4, 50))
    data[:, :, 1, 2, 30] += 9
    data[:, :, 0, 0, 10] += 20
    erps = make(data, freqs=[4, 8, 12, 16])
    roi = erp.select_roi(erps, fmin=8, width=0.02)
    assert (roi.channel, roi.freq, roi.time) == ("Cz", 12, 0.3)
    test = erp.roi_test(erps, roi, "A", "B")
    assert test.pvalue == pytest.approx(stats.ttest_rel(*data[:, :, 1, 2, 29:32].mean(-1).T).pvalue)
    assert "12 Hz" in test.report() and "µV" not in test.report()
    assert test.plot().axes[0].get_ylabel() == "Frequency (Hz)"


GROUPS = {"groups": ("young", "old")}


@pytest.mark.parametrize(
    ("changes", "selection", "names", "options", "reason"),
    [
        ({}, {"method": "difference", "conditions": ["A", "B"]}, "AB", {}, "difference wave"),
        ({}, {}, "A", {}, "against zero"),
        ({}, {"conditions": ["A", "C"]}, "AB", {}, "without 'B'"),
        ({}, {"groups": ["old"]}, "A", GROUPS, "one of the groups"),
        ({}, {"method": "agaga", "conditions": "A"}, "A", GROUPS, "group sizes"),
        ({}, {"method": "precision"}, "A", GROUPS, "precision weights"),
        ({"n_trials": [20, 80, 80]}, {"method": "agaga"}, "AB", {}, "trial counts"),
        ({"trial_sd": [10, 20, 10]}, {"conditions": ["A", "B"]}, "AB", {}, "r = -0.60"),
    ],
)
def test_a_circular_test_says_so_everywhere(erps, changes, selection, names, options, reason):
    erps = erps.replace(**changes)
    roi = erp.select_roi(erps, **selection)
    with pytest.warns(UserWarning, match=f"invalid.*{reason}"):
        test = erp.roi_test(erps, roi, *names, **options)
    assert all(reason in text for text in (repr(test), test.report(), test.to_frame().warning[0]))


def test_safe_selections_do_not_warn(erps, rng):
    counts = rng.integers(10, 30, (12, 3)) * [1, 4, 2]
    noise = rng.normal(size=erps.data.shape) / np.sqrt(counts)[..., None, None]
    erps = erps.replace(data=noise, n_trials=counts)
    roi = erp.select_roi(erps)
    assert not erp.roi_test(erps, roi, "B", "A").warnings
    assert not erp.roi_test(erps, roi, "A", **GROUPS).warnings
    assert not erp.roi_test(erps.pick(groups="old"), roi, "A", "C").warnings
    assert not erp.roi_test(erps, erp.select_roi(erps, method="precision"), "A", "B").warnings
    roi = erp.select_roi(erps, method="precision", conditions="A", **GROUPS)
    assert not erp.roi_test(erps, roi, "A", **GROUPS).warnings
    pilot = erp.select_roi(erps.pick(groups="young"), method="difference", conditions=["A", "B"])
    assert not erp.roi_test(erps.pick(groups="old"), pilot, "A", "B").warnings


@pytest.mark.parametrize(("method", "noise"), [("agat", 1), ("precision", 4)])
def test_false_positives_with_unequal_trials(method, noise, rng, assert_rate):
    warnings.simplefilter("ignore")  # pytest restores the filters
    counts, hits = np.array([10, 80]), 0
    for data in (
        rng.normal(size=(600, 10, 2, 1, 50)) * ([noise, 1] / np.sqrt(counts))[:, None, None]
    ):
        erps = make(data, n_trials=counts)
        hits += erp.roi_test(erps, erp.select_roi(erps, method=method), "A", "B").significant
    assert_rate(hits, 600)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "'agat'"),
        ({"polarity": "up"}, "'negative'"),
        ({"width": 20}, "in seconds"),
        ({"width": -0.01}, "width must"),
        ({"channels": "Oz"}, "Valid names"),
        ({"conditions": ["A", "a"]}, "only once"),
        ({"method": "difference"}, "two grand averages"),
        ({"method": "fixed"}, "tmin and tmax"),
        ({"fmin": 8}, "have none"),
    ],
)
def test_bad_selections(erps, options, message):
    with pytest.raises(ValueError, match=message):
        erp.select_roi(erps, **options)


def test_bad_data(erps):
    with pytest.raises(ValueError, match=r"replace\(n_trials"):
        erp.select_roi(erps.replace(n_trials=None))
    roi = erp.select_roi(erps, width=0.1)
    for data, message in [
        (erps.pick(tmax=0.41), "uncropped"),
        (erps.pick(participants="1"), "two participants"),
        (erps.replace(data=np.ones_like(erps.data)), "do not vary"),
    ]:
        with pytest.raises(ValueError, match=message):
            erp.roi_test(data, roi, "A", "B")


def test_labels_stay_text_in_tables_and_plots(erps):
    erps = erps.replace(conditions=["=A", "$x^$", "C"])
    test = erp.roi_test(erps, erp.select_roi(erps), "=A", "$x^$")
    assert test.to_frame().contrast[0].startswith("'=A")
    figure = test.plot()
    figure.canvas.draw()
    assert len(figure.axes[1].get_xticklabels()) == 2


def test_the_peak_in_real_recordings_equals_mnes(faces):
    faces = faces.pick(conditions=["Faces", "Cars"])
    evokeds = [evoked for pair in faces.to_mne().values() for evoked in pair]
    wanted = mne.combine_evoked(evokeds, "equal").get_peak(tmin=0.12, tmax=0.22, mode="neg")
    roi = erp.select_roi(faces, method="agaga", polarity="negative", tmin=0.12, tmax=0.22)
    assert (roi.channel, roi.time) == (wanted[0], pytest.approx(wanted[1]))
