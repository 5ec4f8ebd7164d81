"""A stand-in must read like the recordings that it stands in for."""

import numpy as np
import pooch
import pytest
from scipy import stats

from erpcourse import teach
from erpcourse.teach import practice


@pytest.fixture
def offline(monkeypatch, tmp_path):
    def read(name):
        said = []
        monkeypatch.setattr(practice, "say", said.append)
        monkeypatch.delenv("ERPCOURSE_DATA", raising=False)
        monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path)
        study = teach.recordings(name)
        assert study.simulated and "Simulated stand-in" in said[0] and "\n" not in said[0]
        return study.read()

    return read


def test_the_n170_is_earlier_and_larger_for_faces_and_people_differ(offline):
    n170 = offline("faces").pick(channels="PO8", tmin=0.11, tmax=0.2)
    waves = n170.data[:, :, 0]
    latency, depth = n170.times[waves.argmin(axis=-1)], waves.min(axis=-1)
    for measure in (latency, depth):
        assert stats.ttest_rel(measure[:, 0], measure[:, 1], alternative="less").pvalue < 0.05
    assert np.corrcoef(latency[:, 0], latency[:, 1])[0, 1] > 0.5


def test_faces_match_the_real_design(faces, offline):
    ours = offline("faces")
    assert (ours.channels, ours.participants) == (faces.channels, faces.participants)
    assert set(ours.conditions) == set(faces.conditions) and np.allclose(ours.times, faces.times)


@pytest.mark.parametrize("real", [True, False])
def test_the_continuous_recording_has_events_positions_and_blinks(request, offline, real):
    if real:
        request.getfixturevalue("data_dir")
    raw = teach.recordings("eeglab").read() if real else offline("eeglab")
    assert raw.annotations.count() == {"square": 80, "rt": 74}
    assert (raw.info["sfreq"], raw.get_data().shape) == (128, (32, 30504))
    right, front, _ = raw.get_montage().get_positions()["ch_pos"]["F3"]
    assert right < -0.03 and front > 0.03
    assert raw.get_data("FPz").max() > 250e-6 > raw.get_data("Oz").max()
