import mne
import numpy as np
import pytest

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

AVR = "Npts= 3 TSB=-4.0 DI= 4 SB= 2.0 SC= 500 Nchan= 2 SegmentName= {}\nFz Cz\n2 4 6\n8 10 12\n"


@pytest.mark.parametrize("name", ["s.avr", "s.txt"])
def test_segments_scale_and_times(tmp_path, name):
    (tmp_path / name).write_text(AVR.format("rare tone") + AVR.format("usual"))
    found = erp.read(tmp_path / name, sfreq=250)
    assert found.conditions == ("rare tone", "usual") and found.times.tolist() == [-0.004, 0, 0.004]
    assert found.data[0, 1].tolist() == [[1, 2, 3], [4, 5, 6]]
    (tmp_path / name).write_text(AVR.format("a").removesuffix("8 10 12\n"))
    with pytest.raises(ValueError, match="promises 2 channels.*truncated"):
        erp.read(tmp_path / name)


def test_the_old_form_takes_names_and_types_from_the_elp(tmp_path):
    (tmp_path / "s.avr").write_text("Npts= 2 TSB= 0 DI= 4 SB= 1 SC= 500\n1 2\n3 4\n")
    (tmp_path / "s.elp").write_text("EEG Cz 0 0\nPOL Belt\n")
    with pytest.warns(UserWarning, match="Left out.*'Belt'"):
        assert erp.read(tmp_path / "s.avr").channels == ("Cz",)


@pytest.mark.parametrize("name", ["simulation.avr", "simulation.mul"])
def test_real_files(data_dir, name):
    found = erp.read(data_dir / "vendor" / name)
    evoked = mne.read_evoked_besa(data_dir / "vendor" / name, verbose="error")
    assert list(found.channels) == evoked.ch_names
    np.testing.assert_allclose(found.data[0, 0], evoked.data * 1e6)
    np.testing.assert_allclose(found.times, evoked.times)
    cap = mne.channels.read_custom_montage(data_dir / "vendor" / "simulation.elp", head_size=0.09)
    sites = cap.get_positions()["ch_pos"]
    np.testing.assert_allclose(found.positions, [sites[n] for n in found.channels], atol=1e-9)
