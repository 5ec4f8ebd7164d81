import numpy as np
import pytest
from scipy.io import savemat

import erpcourse as erp
from erpcourse import montage

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def timelock(study):
    def make(dimord="chan_time", **fields):
        return {
            "label": np.array(study.channels, object),
            "time": study.times,
            "dimord": dimord,
        } | fields

    return make


def test_a_variable_for_each_condition(study, assert_same, timelock, tmp_path):
    for person, data, counts in zip(study.participants, study.data, study.n_trials):
        structs = [timelock(avg=x / 1e6, dof=np.full(x.shape, n)) for x, n in zip(data, counts)]
        savemat(tmp_path / f"{person}.mat", dict(zip(study.conditions, structs), cfg={"a": 1}))
    with pytest.raises(ValueError, match="looks like volts"):
        erp.read(tmp_path / "{participant}.mat")
    assert_same(erp.read(tmp_path / "{participant}.mat", unit="V"), study)


def test_everyone_in_one_file(study, assert_same, timelock, tmp_path):
    expected, path = study.replace(participants=["1", "2", "3"]), tmp_path / "all.mat"
    data = {name: study.condition(name) for name in study.conditions}
    savemat(path, {k: timelock("subj_chan_time", individual=x) for k, x in data.items()})
    assert_same(erp.read(path), expected, counts=False)
    savemat(path, {k: np.array([timelock(avg=one) for one in x]) for k, x in data.items()})
    with pytest.warns(UserWarning, match="cells of an array as participants"):
        assert_same(erp.read(path, exclude=2), expected.pick(exclude=2), counts=False)


def test_trials_and_their_codes(study, timelock, tmp_path):
    trials = study.data.reshape(6, 4, 20)
    struct = timelock("rpt_chan_time", trial=trials, trialinfo=np.array([[11, 0.4], [12, 0.5]] * 3))
    savemat(tmp_path / "s.mat", {"data": struct})
    found = erp.read(tmp_path / "s.mat", conditions={"a": "11", "b": "12"})
    np.testing.assert_allclose(found.data[0], study.data.mean(axis=0))
    with pytest.warns(UserWarning, match="all trials together"):
        assert erp.read(tmp_path / "s.mat").n_trials.tolist() == [[6]]


def test_positions_in_ctf_coordinates(study, timelock, tmp_path):
    right, front, up = montage.positions(study.channels).T * 100
    elec = timelock(chanpos=np.column_stack([front, -right, up]), coordsys="ctf", unit="cm")
    savemat(tmp_path / "s.mat", {"erp": timelock(avg=study.data[0, 0], elec=elec)})
    found = erp.read(tmp_path / "s.mat")
    np.testing.assert_allclose(found.positions, montage.positions(study.channels))


def test_other_content_is_named(study, timelock, tmp_path):
    for content, message in [
        ({"ERP": {"bindata": 1}}, "holds 'ERP'.*ending .erp"),
        ({"x": np.eye(3)}, "holds 'x'"),
        ({"x": timelock(avg=study.data[0, 0].T)}, "4 labels and 20 times"),
        ({"x": timelock(avg=study.data[0, 0], grad=timelock())}, "MEG"),
    ]:
        savemat(tmp_path / "s.mat", content)
        with pytest.raises(ValueError, match=message):
            erp.read(tmp_path / "s.mat")
