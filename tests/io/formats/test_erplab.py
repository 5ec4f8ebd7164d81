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


def with_bins(study, weights, counts):
    data = np.einsum("bc,pc...->pb...", weights, study.data[:1]).astype("f4")
    names = list("abcde")[: len(weights)]
    return study.pick(participants="s1").replace(data=data, conditions=names, n_trials=counts)


def test_computed_bins_get_their_effective_count(study, tmp_path, write_erplab):
    weights = [[1, 0], [0, 1], [1, -1], [0.5, 0.5], [0.2, 0.8]]  # the last is all trials pooled
    pattern = write_erplab(with_bins(study, weights, [40, 160, 200, 200, 200]), tmp_path)
    with pytest.warns(UserWarning) as notices:
        found = erp.read(pattern)
    assert "effective trial counts to entries computed from others: 'c', 'd'" in str(
        notices[0].message
    )
    assert "share noise" in str(notices[1].message)
    assert found.n_trials.tolist() == [[40, 160, 32, 128, 200]]
    assert found._about["computed"] == ["c", "d"]
    assert erp.read(pattern, conditions=["a", "b"]).n_trials.tolist() == [[40, 160]]


@pytest.mark.parametrize(
    "trace",
    [
        {"history": "ERP = pop_binoperator( ERP, {'nb1 = b1 - b2', 'nb2 = b3 - b4'});"},
        {"history": "ERP = pop_binoperator( ERP, {'bin2 = abs(b1) label x'});"},
        {"binerror": np.ones((4, 20, 2)) * [1, 0]},
        {"EVENTLIST": {"nbin": 1}},
        {"bindescr": np.array(["a", "BIN3-BIN4"], object)},
    ],
)
def test_computed_bins_without_their_sources_get_none(study, tmp_path, write_erplab, trace):
    with pytest.warns(UserWarning, match="no trial counts.*computed"):
        assert erp.read(write_erplab(study, tmp_path, **trace)).n_trials is None


def test_a_name_or_a_count_alone_does_not_make_a_bin_computed(study, rng, tmp_path, write_erplab):
    names, data = ["CS plus", "CS minus", "Non-target"], rng.normal(0, 3, (3, 3, 4, 20))
    study = study.replace(data=data, conditions=names, n_trials=[20, 20, 40])
    assert (erp.read(write_erplab(study, tmp_path)).n_trials == [20, 20, 40]).all()
