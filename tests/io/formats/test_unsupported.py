import pytest

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.bdf", "continuous"),
        ("a.fdt", "Read its .set"),
        ("a.xls", "as .xlsx"),
        ("a.zip", "Unpack"),
        ("a.eeg", "needs its .vhdr"),
        ("a.xyz", "supported format"),
    ],
)
def test_a_refusal_names_the_kind_of_file(tmp_path, name, message):
    (tmp_path / name).write_bytes(b"\xffBIOSEMI".ljust(9000) + bytes(range(256)))
    with pytest.raises(ValueError, match=message):
        erp.read(tmp_path / name)


@pytest.mark.parametrize("pattern", ["s1.mff", "{participant}.mff"])
def test_an_mff_folder(tmp_path, pattern):
    (tmp_path / "s1.mff").mkdir()
    with pytest.raises(ValueError, match="EGI .mff folder.*from_mne"):
        erp.read(tmp_path / pattern)
