import mne
import numpy as np
import pytest
from scipy.io import savemat

import erpcourse as erp


@pytest.fixture
def study(rng):
    return erp.ERPs(
        rng.normal(0, 3, (3, 2, 4, 20)),
        times=np.arange(-5, 15) / 250,
        channels=["Fz", "Cz", "T7", "P7"],
        conditions=["rare", "usual"],
        participants=["s1", "s2", "s10"],
        n_trials=rng.integers(10, 90, (3, 2)),
    )


@pytest.fixture
def assert_same():
    def check(found, expected, counts=True):
        for name in ["participants", "conditions", "channels", "groups", "factors"]:
            assert getattr(found, name) == getattr(expected, name)
        np.testing.assert_allclose(found.times, expected.times, atol=1e-12)
        np.testing.assert_allclose(found.data, expected.data, atol=1e-5)
        np.testing.assert_array_equal(found.n_trials, expected.n_trials if counts else None)

    return check


@pytest.fixture
def epochs(rng):
    info = mne.create_info(["Fz", "Cz", "Pz"], 250, "eeg")
    codes = np.array([1, 2, 3, 1, 2, 1, 3, 3, 3, 1])
    events = np.column_stack([np.arange(10) * 20 + 5, 0 * codes, codes])
    names = {"face/up": 1, "face/down": 2, "car/up": 3}
    return mne.EpochsArray(
        rng.normal(0, 1e-5, (10, 3, 20)), info, events, -0.02, names, verbose=False
    )


def _write_fif(study, folder):
    for person, evokeds in study.to_mne().items():
        mne.write_evokeds(folder / f"{person}-ave.fif", evokeds, verbose=False)
    return folder / "{participant}-ave.fif"


def _write_erplab(study, folder, **changes):
    chanlocs = np.array(
        [(name, "EEG") for name in study.channels], [("labels", "O"), ("type", "O")]
    )
    for person, data, counts in zip(study.participants, study.data, study.n_trials):
        erpset = {
            "bindata": data.transpose(1, 2, 0),
            "times": study.times * 1000,
            "bindescr": np.array([f"{name} " for name in study.conditions], object),
            "chanlocs": chanlocs,
            "ntrials": {"accepted": counts},
            "datatype": "ERP",
        }
        savemat(folder / f"{person}.erp", {"ERP": erpset | changes}, appendmat=False)
    return folder / "{participant}.erp"


@pytest.fixture
def write_erplab():
    return _write_erplab


@pytest.fixture
def write_fif():
    return _write_fif


@pytest.fixture(params=[_write_fif, _write_erplab])
def write(request):
    return request.param
