import gzip
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

import erpcourse as erp
from erpcourse.io import files

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    "name", ["a.mat", "a.set", "a.erp", "a.GND", "a.xlsx", "a-ave.fif.gz", "v73.mat"]
)
def test_the_limit_is_on_the_unpacked_size(tmp_path, monkeypatch, name):
    path, zeros = tmp_path / name, bytes(400_000)
    if name.endswith(".gz"):
        path.write_bytes(gzip.compress(zeros))
    elif name.endswith(".xlsx"):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("sheet.xml", zeros)
    elif name == "v73.mat":
        with pytest.importorskip("h5py").File(path, "w", userblock_size=512) as file:
            file.create_dataset("x", data=np.zeros(50_000), compression="gzip")
        path.write_bytes(b"MATLAB 7.3".ljust(124) + b"\0\x02IM" + path.read_bytes()[128:])
    else:
        savemat(path, {"x": np.zeros(50_000)}, appendmat=False, do_compression=True)
    monkeypatch.setattr(files, "MAX_BYTES", 100_000)
    assert path.stat().st_size < files.MAX_BYTES
    with pytest.raises(ValueError, match="size limit"):
        erp.read(path)
