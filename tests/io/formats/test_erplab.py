import numpy as np
import pytest
from scipy.io import loadmat

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_erplab_special_cases(study, assert_same, tmp_path, write_erplab):
    single = study.pick(conditions="rare", channels="Cz")
    assert_same(erp.read(write_erplab(single, tmp_path)), single)
    pattern = write_erplab(study, tmp_path, ntrials={"accepted": [30, 0]})
    with pytest.warns(UserWarning, match="no trial counts.*'usual'"):
        assert erp.read(pattern).n_trials is None
    with pytest.raises(ValueError, match="TFFT"):
        erp.read(write_erplab(study, tmp_path, datatype="TFFT"))


@pytest.mark.parametrize(("name", "kept"), [("S1_ERPs", 14), ("S2_ERPs", 14), ("1_MMN_avg", 28)])
def test_every_erplab_file(data_dir, name, kept):
    path = data_dir / "erplab" / f"{name}.erp"
    with pytest.warns(UserWarning, match="VEOG"):
        erps = erp.read(path)
    erpset = loadmat(path, simplify_cells=True)["ERP"]
    rows = [i for i, site in enumerate(erpset["chanlocs"]) if "EOG" not in site["labels"]]
    assert len(erps.channels) == kept
    assert erps.conditions == tuple(label.strip() for label in erpset["bindescr"])
    np.testing.assert_array_equal(erps.data[0], erpset["bindata"][rows].transpose(2, 0, 1))
    np.testing.assert_array_equal(erps.n_trials[0], erpset["ntrials"]["accepted"])
    np.testing.assert_allclose(erps.times * 1000, erpset["times"])
