import mne
import numpy as np
import pytest
from scipy import ndimage, stats

import erpcourse as erp
from erpcourse.stats.measures.arrays import MEASURES, Ruler, measurement_error

TIMES = np.arange(100) / 250
WINDOW = {"tmin": 0.1, "tmax": 0.3, "channels": "Pz"}
BELL = 8 * np.exp(-0.5 * ((TIMES - 0.2) / 0.025) ** 2)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def trials(rng, *shape):
    return BELL + ndimage.gaussian_filter1d(rng.normal(0, 8, (*shape, 100)), 4, mode="wrap")


def as_epochs(data, n_first=12):
    codes = 1 + (np.arange(len(data)) >= n_first)
    events = np.c_[200 * np.arange(len(data)), 0 * codes, codes]
    info = mne.create_info(["Cz", "Pz"], 250, "eeg")
    return mne.EpochsArray(data * 1e-6, info, events, event_id={"A": 1, "B": 2}, verbose=False)


@pytest.fixture
def epochs(rng):
    return [as_epochs(trials(rng, 40, 2)) for _ in range(2)]


def test_the_mean_follows_erplab_and_converts_to_mnes(epochs):
    table = erp.sme(epochs, "mean", **WINDOW)
    assert list(table) == ["participant", "condition", "value"]
    assert table["condition"].tolist() == ["A", "B"] * 2
    means = 1e6 * epochs[1].get_data()[:, 1, 25:76].mean(axis=1)
    assert table["value"][2:].tolist() == pytest.approx([*map(stats.sem, np.split(means, [12]))])
    theirs = pytest.importorskip("mne.stats.erp").compute_sme(epochs[1]["A"], 0.1, 0.304)[1]
    assert table["value"][2] == pytest.approx(1e6 * theirs * np.sqrt(12 / 11))
    pooled = erp.sme(epochs, pool=True, **WINDOW)
    assert pooled.iloc[1].tolist()[1:] == ["pooled", pytest.approx(stats.sem(means))]


def test_the_bootstrap_matches_scipys(rng):
    waves, ruler = trials(rng, 30), Ruler("area_latency", TIMES, tmin=0.1, tmax=0.3)
    theirs = stats.bootstrap(
        (np.arange(30),),
        lambda rows, axis: ruler(waves[rows.astype(int)].mean(axis=-2)),
        n_resamples=3000,
        method="percentile",
        batch=200,
        random_state=1,
    )
    ours, _ = measurement_error(waves, ruler, 3000, rng)
    assert ours == pytest.approx(theirs.standard_error, rel=0.06)


@pytest.mark.parametrize("name", MEASURES)
def test_sme_is_the_spread_over_repeated_recordings(rng, name):
    recordings, ruler = trials(rng, 600, 30), Ruler(name, TIMES, tmin=0.1, tmax=0.3)
    errors, _ = measurement_error(recordings[:60], ruler, 300, rng)
    truth = ruler(recordings.mean(axis=1)).std()
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(truth, rel=0.15)


def test_files_give_the_same_as_objects_and_the_stated_seed_repeats_it(epochs, tmp_path):
    for i, one in enumerate(epochs, 1):
        one.save(tmp_path / f"s{i}-epo.fif", fmt="double", verbose=False)
    first = erp.sme(epochs, "peak", rng=7, **WINDOW)
    again = erp.sme(str(tmp_path / "s{participant}-epo.fif"), "peak", rng=7, **WINDOW)
    assert first.attrs["seed"] == "seed 7"
    assert again["value"].tolist() == pytest.approx(first["value"].tolist())
    assert (erp.sme(epochs, "peak", rng=8, **WINDOW)["value"] != first["value"]).all()


def test_what_cannot_be_estimated_is_named(rng):
    with pytest.warns(UserWarning, match="two trials or more.*in 'A'"):
        table = erp.sme([as_epochs(trials(rng, 9, 2), n_first=1)], **WINDOW)
    assert table["value"].isna().tolist() == [True, False]
    data = trials(rng, 24, 2)
    data[:12] -= 50
    data[12:] -= data[12:, :, 25:76].mean(axis=0).max(axis=-1, keepdims=True) - 0.05
    with pytest.warns(UserWarning) as caught:
        table = erp.sme([as_epochs(data)], "area_latency", rng=0, **WINDOW)
    undefined, partly = (str(w.message) for w in caught)
    assert "SME is NaN" in undefined and "in 'A'" in undefined
    assert "may be too small" in partly and "in 'B'" in partly
    assert table["value"].isna().tolist() == [True, False]


def test_a_whole_cap_is_not_averaged_unasked(epochs):
    with pytest.raises(ValueError, match="Name the channels"):
        erp.sme(epochs)
