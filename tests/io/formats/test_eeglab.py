import mne
import numpy as np
import pytest
from scipy.io import loadmat, savemat

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_eeglab_epochs_take_the_name_of_their_time_locking_event(epochs, tmp_path):
    epochs[:3].export(tmp_path / "s1.set", verbose="error")
    content = {k: v for k, v in loadmat(tmp_path / "s1.set").items() if not k.startswith("__")}
    trials = [(["cue", "go"], [-12, 0]), (["go", "press"], [0, 40]), (["stop", "press"], [0, 8])]
    content["epoch"] = np.array(
        [(np.array(kinds, object), np.array(ms, object)) for kinds, ms in trials],
        [("eventtype", "O"), ("eventlatency", "O")],
    )
    events = [(k, 20 * i + 6 + t / 4) for i, trial in enumerate(trials) for k, t in zip(*trial)]
    content["event"] = np.array(events, [("type", "O"), ("latency", "O")])
    savemat(tmp_path / "s1.set", content, appendmat=False)
    found = erp.read(tmp_path / "s1.set")
    assert found.conditions == ("go", "stop")
    np.testing.assert_allclose(found.data[0, 0], epochs[:2].average().data * 1e6, atol=1e-4)


TRIALS = np.random.default_rng(0).normal(0, 9, (2, 20, 3)).astype("f4")


def dataset(path, names=("a", "a", "a"), **changes):
    eeg = {"nbchan": 2, "pnts": 20, "trials": 3, "srate": 250, "xmin": -0.02, "data": TRIALS}
    eeg["chanlocs"] = np.array([("Fz",), ("Cz",)], [("labels", "O")])
    eeg["event"] = np.array(list(zip(names, [6, 26, 46])), [("type", "O"), ("latency", "O")])
    savemat(path, {"EEG": eeg | changes}, appendmat=False)
    return path


@pytest.mark.parametrize("field", ["rejmanual", "rejthresh", "icarejkurt", "rejglobal", "rejjpE"])
def test_any_rejection_field_marks_an_epoch(tmp_path, field):
    marks = [[0, 0, 0], [0, 1, 0]] if field.endswith("E") else [0, 1, 0]
    reject = {field: marks, "rejmanualcol": [1, 1, 0.8], "gcompreject": [1, 0, 1], "rejfreq": []}
    with pytest.warns(UserWarning, match="artefacts.*1 of 3"):
        found = erp.read(dataset(tmp_path / "s.set", reject=reject))
    np.testing.assert_allclose(found.data[0, 0], TRIALS[..., ::2].mean(axis=2), atol=1e-5)


def test_erplab_flags_artefacts_but_not_with_user_flags(tmp_path):
    fields = [(name, "O") for name in ("eventtype", "eventlatency", "eventflag")]
    epoch = np.array([("B1(11)", 0, flag) for flag in (0, 256, 3)], fields)
    with pytest.warns(UserWarning, match="artefacts.*1 of 3"):
        found = erp.read(dataset(tmp_path / "s.set", epoch=epoch), conditions="B1")
    np.testing.assert_allclose(found.data[0, 0], TRIALS[..., :2].mean(axis=2), atol=1e-5)


def test_long_codes_stay_distinct(tmp_path):
    path = dataset(tmp_path / "s.set", [10000001.0, 10000002.0, 10000001.0])
    assert erp.read(path).conditions == ("10000001", "10000002")


def test_the_fdt_file_is_looked_for_beside_the_dataset(tmp_path):
    path = dataset(tmp_path / "s.set", data=r"D:\study\old.fdt")
    with pytest.raises(ValueError, match="needs old.fdt"):
        erp.read(path)
    for name in ("s.fdt", "OLD.fdt"):
        TRIALS.ravel(order="F").tofile(tmp_path / name)
        found = erp.read(path)
        np.testing.assert_allclose(found.data[0, 0], TRIALS.mean(axis=2), atol=1e-5)
        assert found._about["files"] == [str(path), str(tmp_path / name)]
        (tmp_path / name).unlink()
    (tmp_path / "s.fdt").write_bytes(bytes(100))
    with pytest.raises(ValueError, match="s.fdt has 100 bytes.*truncated"):
        erp.read(path)


def test_the_tutorial_recording_and_a_second_of_it(data_dir, tmp_path):
    path = data_dir / "eeglab" / "eeglab_data.set"
    with pytest.raises(ValueError, match="continuous recording"):
        erp.read(path)
    eeg = loadmat(path)["EEG"]
    raw = mne.io.read_raw_eeglab(path, verbose="error")
    eeg["data"][0, 0], eeg["xmin"][0, 0] = raw.get_data(stop=128, units="uV"), np.array(-0.25)
    eeg["pnts"][0, 0] = np.array(128)
    savemat(tmp_path / "s.set", {"EEG": eeg}, appendmat=False)
    with pytest.warns(UserWarning, match="EOG1"):
        found = erp.read(tmp_path / "s.set")
    np.testing.assert_allclose(found.data[0, 0], raw.get_data(list(found.channels), stop=128) * 1e6)
    theirs = np.array([raw.info["chs"][raw.ch_names.index(n)]["loc"][:3] for n in found.channels])
    assert np.corrcoef(found.positions.ravel(), theirs.ravel())[0, 1] > 0.9999
