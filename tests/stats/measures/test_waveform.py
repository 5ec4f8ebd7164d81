import warnings

import numpy as np
import pytest
from scipy import stats

import erpcourse as erp

TIMES = np.arange(100) / 250
BELL = np.exp(-0.5 * ((TIMES - 0.2) / 0.03) ** 2)
pytestmark = pytest.mark.filterwarnings("error")


def study(sizes=None, **labels):
    sizes = np.ones((12, 2, 2)) if sizes is None else sizes
    names = {"channels": ["Cz", "Pz"], "conditions": ["A", "B"]}
    return erp.ERPs(sizes[..., None] * BELL, times=TIMES, **names, **labels)


def test_rows_carry_their_labels_and_the_mean_of_the_channels(rng):
    erps = study(rng.uniform(1, 5, (12, 2, 2)), groups=["x"] * 5 + ["y"] * 7)
    table = erp.measure(erps, "mean", tmin=0.1, tmax=0.3, channels=["cz", "Pz"])
    assert list(table) == ["participant", "group", "condition", "value"]
    expected = erps.data[5, 1, :, 25:76].mean()
    assert table.iloc[11].tolist() == ["6", "y", "B", pytest.approx(expected)]


def test_undefined_values_are_nan_and_named():
    sizes = np.ones((12, 2, 2))
    sizes[[2, 6], 1] = -1
    with pytest.warns(UserWarning, match="participants '3', '7' in 'B'. It needs some area"):
        table = erp.measure(study(sizes), "area_latency", channels="Pz")
    assert table.index[table["value"].isna()].tolist() == [5, 13]
    assert len(table.attrs["warnings"]) == 1


@pytest.mark.parametrize("name", ["peak", "peak_latency", "area_latency", "onset_latency"])
def test_unequal_trial_counts_are_remarked_for_conditions_and_groups(name):
    by_group = {"groups": ["x"] * 6 + ["y"] * 6, "n_trials": [[30, 30]] * 6 + [[60, 60]] * 6}
    for labels, says in [({"n_trials": [40, 50]}, "'A' has 40"), (by_group, "'x A' has 30")]:
        with pytest.warns(UserWarning, match=f"trial counts differ .{says}.*equalize=True"):
            erp.measure(study(**labels), name, channels="Pz")
    assert not erp.measure(study(n_trials=[39, 40]), name, channels="Pz").attrs["warnings"]


def test_fewer_trials_inflate_the_peak_and_not_the_mean(rng):
    data = BELL + 10 * rng.standard_normal((200, 2, 1, 100)) / np.sqrt([[[20]], [[80]]])
    erps = erp.ERPs(data, times=TIMES, channels="Pz", conditions=["A", "B"], n_trials=[20, 80])
    with pytest.warns(UserWarning, match="makes a peak larger"):
        peaks = erp.measure(erps, "peak")["value"].to_numpy()
    means = erp.measure(erps, "mean")["value"].to_numpy()
    assert stats.ttest_rel(peaks[::2], peaks[1::2]).statistic > 10
    assert stats.ttest_rel(means[::2], means[1::2]).pvalue > 0.001


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"measure": "latency"}, "measure must be one of"),
        ({"polarity": "up"}, "polarity must be one of"),
        ({"fraction": 50}, "fraction must lie between 0 and 1"),
        ({"neighborhood": 0}, "neighborhood must be a whole number"),
        ({"channels": None}, "Name the channels"),
        ({"tmin": 100, "tmax": 300}, "Times are in seconds"),
        ({"tmin": 0.2, "tmax": 0.204}, "three samples or more"),
    ],
)
def test_bad_arguments_are_explained(options, says):
    with pytest.raises(ValueError, match=says):
        erp.measure(study(), **{"measure": "peak", "channels": "Pz"} | options)


def test_real_peaks_lie_within_half_a_sample_of_mnes(faces):
    with warnings.catch_warnings(action="ignore"):
        evoked = faces.pick(conditions="Faces", channels="PO8")
        ours = erp.measure(evoked, "peak_latency", tmin=0.11, tmax=0.2, polarity="negative")
    compared = 0
    for time, (wave,) in zip(ours["value"], evoked.to_mne().values()):
        if wave.copy().crop(0.115, 0.195).data.min() < 0:
            _, theirs = wave.get_peak(tmin=0.11, tmax=0.2, mode="neg")
            if 0.115 < theirs < 0.195:
                compared += 1
                assert abs(time - theirs) <= 0.5 / 256
    assert compared > 20


def test_a_window_past_the_data_is_remarked():
    with pytest.warns(UserWarning, match="runs past the data"):
        erp.measure(study(), "mean", tmin=0.3, tmax=0.6, channels="Pz")
    erp.measure(study(), "mean", tmin=0.3, tmax=0.4, channels="Pz")  # a sample short is usual
