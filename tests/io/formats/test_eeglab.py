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
