import mne
import numpy as np
import pytest

import erpcourse as erp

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
