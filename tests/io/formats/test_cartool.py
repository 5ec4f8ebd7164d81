import pytest

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_a_square_table_has_a_row_for_each_sample(tmp_path):
    (tmp_path / "s.ep").write_text("1 2 3\n4 5 6\n7 8 9\n")
    (tmp_path / "s.eph").write_text("3 3 250\n1 2 3\n4 5 6\n7 8 9\n")
    for name, options in (("s.ep", {"sfreq": 250}), ("s.eph", {})):
        found = erp.read(tmp_path / name, tmin=0, channels="e2", **options)
        assert found.data.ravel().tolist() == [2, 5, 8] and found.sfreq == 250
    for options, message in [
        ({}, "tmin="),
        ({"tmin": 0, "sfreq": 500}, "contradicts"),
        ({"tmin": 0, "channels": ["Fz", "Cz"]}, "3 channels and no names"),
    ]:
        with pytest.raises(ValueError, match=message):
            erp.read(tmp_path / "s.eph", **options)
