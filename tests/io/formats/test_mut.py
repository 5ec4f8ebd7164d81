import numpy as np
import pytest
from pymatreader import read_mat
from scipy.io import savemat

import erpcourse as erp
from erpcourse import montage

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_real_files(data_dir):
    found = erp.read(data_dir / "vendor" / "Tones.GRP")
    for group in ("Female", "Male"):
        path = data_dir / "vendor" / f"Tones_{group.lower()}.GND"
        gnd = read_mat(path)["GND"]
        for part in (found.pick(groups=group), erp.read(path)):
            assert list(part.participants) == gnd["indiv_subnames"]
            np.testing.assert_array_equal(part.data[:, 0], gnd["indiv_erps"].transpose(2, 0, 1))
            np.testing.assert_allclose(part.data[:, 0].mean(axis=0), gnd["grands"], atol=1e-4)
            np.testing.assert_array_equal(part.n_trials[:, 0], gnd["indiv_bin_ct"])
            np.testing.assert_allclose(part.times * 1000, gnd["time_pts"])
    assert montage.default_neighbors(found)[0].any(axis=1).all()


def test_bins_participants_and_a_group_file(study, assert_same, tmp_path):
    data = np.concatenate([study.data, -np.diff(study.data, axis=1)], axis=1)
    data[1, 0] = np.nan
    gnd = {
        "indiv_erps": data.transpose(2, 3, 1, 0),
        "indiv_bin_ct": np.column_stack([study.n_trials * [[1], [0], [1]], [-1] * 3]),
        "indiv_subnames": np.array(study.participants, object),
        "bin_info": np.array([("rare",), ("usual",), ("effect",)], [("bindesc", "O")]),
        "chanlocs": np.array([(name,) for name in study.channels], [("labels", "O")]),
        "time_pts": study.times * 1000,
    }
    savemat(tmp_path / "a.GND", {"GND": gnd}, appendmat=False)
    with pytest.raises(ValueError, match="no trials for participant 's2'"):
        erp.read(tmp_path / "a.GND")
    with pytest.warns(UserWarning, match="effective"):
        found = erp.read(tmp_path / "a.GND", exclude="s2")
    assert_same(found.pick(conditions=study.conditions), study.pick(exclude="s2"))
    assert found.n_trials[0, 2] == round(1 / (1 / study.n_trials[0]).sum())
    names = {"group_desc": ["x", "y"], "GND_fnames": ["/far/a.GND", r"C:\far\b.GND"]}
    savemat(tmp_path / "a.GRP", {"GRP": {k: np.array(v, object) for k, v in names.items()}}, False)
    with pytest.raises(ValueError, match="needs b.GND"):
        erp.read(tmp_path / "a.GRP")
