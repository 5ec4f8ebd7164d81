from pathlib import Path

import mne
import numpy as np
import pytest

import erpcourse as erp
from erpcourse import montage

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_every_p3_file(data_dir):
    pattern = data_dir / "p3_mne" / "sub-{participant}_ses-P3_task-P3_ave.fif"
    with pytest.raises(ValueError, match="conditions={'target': 0"):
        erp.read(pattern)
    erps = erp.read(pattern, conditions={"target": 0, "standard": 1})
    np.testing.assert_array_equal(erps.n_trials, [[40, 160]] * 5)
    for path, values in zip(sorted(pattern.parent.iterdir()), erps.data):
        evokeds = mne.read_evokeds(path, verbose=False)[:2]
        np.testing.assert_allclose(values, [evoked.get_data(units="uV") for evoked in evokeds])


def test_errors_about_the_p3_files_are_short(data_dir):
    for conditions in (None, "target"):
        with pytest.raises(ValueError, match="ondition") as error:
            erp.read(data_dir / "p3_mne" / "*.fif", conditions=conditions)
        assert len(str(error.value).replace(str(data_dir), "")) < 700


@pytest.mark.parametrize("cap", ["egi", "biosemi"])
def test_the_files_own_positions_give_neighbours_and_a_map(data_dir, cap):
    folder = data_dir / "as_saved" / cap
    erps = erp.read(folder / "{participant}-ave.fif")
    info = mne.io.read_info(folder / "s0-ave.fif", verbose=False)
    np.testing.assert_allclose(erps.positions, [channel["loc"][:3] for channel in info["chs"]])
    links = montage.default_neighbors(erps)[0]
    theirs = mne.channels.find_ch_adjacency(info, "eeg")[0].toarray()
    assert links.sum(axis=1).min() > 1 and (links & (theirs > 0)).sum() > 0.85 * theirs.sum() - 129
    assert len(montage.map_layout(erps)[0]) == len(erps.channels)


@pytest.mark.parametrize("averaged", [False, True])
def test_files_and_objects_agree_about_a_projector(epochs, tmp_path, averaged):
    expected = epochs["car"].average().data * 1e6
    recording = epochs["car"].set_eeg_reference(projection=True, verbose=False)
    recording = recording.average() if averaged else recording
    recording.save(tmp_path / "s.fif", verbose="error")
    for read, source in ((erp.read, tmp_path / "s.fif"), (erp.from_mne, recording)):
        with pytest.warns(UserWarning, match="projector"):
            found = read(source)
        np.testing.assert_allclose(found.data[0, 0], expected - expected.mean(axis=0), atol=1e-5)
    assert not recording.proj


@pytest.mark.parametrize("naming", ["neuromag", "bids"])
def test_a_split_file_is_one_participant(rng, tmp_path, naming):
    info = mne.create_info(["Fz", "Cz"], 1000, "eeg")
    epochs = mne.EpochsArray(rng.normal(0, 1e-5, (200, 2, 1000)), info, verbose=False)
    epochs.save(tmp_path / "s1_epo.fif", split_size="2MB", split_naming=naming, verbose=False)
    with pytest.warns(UserWarning, match="parts of other files"):
        found = erp.read(tmp_path / "{participant}.fif")
    assert found.n_trials.tolist() == [[200]] and len(found._about["files"]) > 1
    Path(found._about["files"][-1]).unlink()
    with pytest.raises(ValueError, match="missing from its folder"):
        erp.read(found._about["files"][0])


def test_a_continuous_recording(tmp_path):
    raw = mne.io.RawArray(np.zeros((1, 500)), mne.create_info(1, 100, "eeg"), verbose=False)
    raw.save(tmp_path / "s_raw.fif", verbose=False)
    with pytest.raises(ValueError, match="continuous recording"):
        erp.read(tmp_path / "s_raw.fif")
