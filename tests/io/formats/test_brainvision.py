import mne
import numpy as np
import pytest

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

VALUES = np.random.default_rng(0).integers(-900, 900, (2, 60))
MARKERS = [f"Time 0,,{6 + 20 * i},1,0" for i in range(3)]
MARKERS += [f"Stimulus,S  {code},{6 + 20 * i},1,0" for i, code in enumerate([1, 2, 1])]


def export(folder, kind="ASCII", order="VECTORIZED", common="", markers=MARKERS, length=20):
    values = VALUES if order == "VECTORIZED" else VALUES.T
    if kind == "ASCII":
        rows = [" ".join(f"{v},0" for v in row) for row in values]
        names = ["Fz", "My Cz"]
        in_rows = order == "VECTORIZED"
        rows = [f"{n} {r}" for n, r in zip(names, rows)] if in_rows else [" ".join(names), *rows]
        (folder / "s.dat").write_text("\n".join(rows))
        info = f"[ASCII Infos]\nDecimalSymbol=,\nSkipLines={1 - in_rows}\nSkipColumns={+in_rows}"
    else:
        values.astype({"INT_16": "<i2", "IEEE_FLOAT_32": "<f4"}[kind]).tofile(folder / "s.dat")
        info = f"[Binary Infos]\nBinaryFormat={kind}"
    (folder / "s.vhdr").write_text(
        f"Brain Vision Data Exchange Header File Version 2.0\n[Common Infos]\n"
        f"DataFile=C:\\Export\\s.dat\nMarkerFile=$b.vmrk\nDataOrientation={order}\n"
        f"DataFormat={'ASCII' if kind == 'ASCII' else 'BINARY'}\nNumberOfChannels=2\n"
        f"SamplingInterval=4000\nSegmentDataPoints={length}\n{common}\n{info}\n"
        "[Channel Infos]\nCh1=Fz,,0.1,µV\nCh2=My Cz,,0.0001,mV\n",
        encoding="cp1252",
    )
    lines = [f"Mk{i}={marker}" for i, marker in enumerate(markers, 1)]
    (folder / "s.vmrk").write_text("\n".join(["[Marker Infos]", *lines]))
    return folder / "s.vhdr"


def read(path, **options):
    return erp.read(path, channels=["Fz", "My Cz"], **options)


@pytest.mark.parametrize("order", ["VECTORIZED", "MULTIPLEXED"])
@pytest.mark.parametrize("kind", ["ASCII", "INT_16", "IEEE_FLOAT_32"])
def test_segments_and_averages(tmp_path, kind, order):
    found = read(export(tmp_path, kind, order))
    segments = VALUES.reshape(2, 3, 20) / 10
    assert found.conditions == ("S 1", "S 2") and found.times[0] == -0.02
    np.testing.assert_allclose(found.data[0], [segments[:, ::2].mean(axis=1), segments[:, 1]])
    export(tmp_path, kind, order, "Averaged=YES\nAveragedSegments=37", MARKERS[:1], 60)
    found = read(tmp_path / "s.dat")
    np.testing.assert_allclose(found.data[0, 0], VALUES / 10)
    assert found.n_trials.tolist() == [[37]] and len(found._about["files"]) == 3


def test_a_bad_interval_marks_its_segment(tmp_path):
    path = export(tmp_path, markers=[*MARKERS, "Bad Interval,Gradient,55,6,1"])
    with pytest.warns(UserWarning, match="artefacts.*1 of 2"):
        found = read(path, conditions="S  1")
    np.testing.assert_allclose(found.data[0, 0], VALUES[:, :20] / 10)


@pytest.mark.parametrize(
    ("saved", "options", "message"),
    [
        ({"length": 0, "markers": []}, {}, "continuous"),
        ({"markers": []}, {}, "tmin="),
        ({}, {"tmin": 0}, "contradicts"),
        ({}, {"unit": "V"}, "contradicts"),
        ({"common": "DataPoints=80"}, {}, "truncated"),
        ({"length": 25}, {}, "whole segments"),
        ({"common": "DataType=FREQUENCYDOMAIN"}, {}, "FREQUENCYDOMAIN"),
    ],
)
def test_refusals(tmp_path, saved, options, message):
    with pytest.raises(ValueError, match=message):
        read(export(tmp_path, **saved), **options)


@pytest.mark.parametrize("kind", ["ascii", "bin"])
def test_real_exports(data_dir, kind):
    with pytest.warns(UserWarning, match="HEOG"):
        found = erp.read(data_dir / "vendor" / f"bv_segexport_{kind}.vhdr")
    raw = mne.io.read_raw_brainvision(
        data_dir / "vendor" / "bv_segexport_bin.vhdr", verbose="error"
    )
    segments = raw.get_data(list(found.channels)).reshape(32, 4, 3, 256) * 1e6
    assert found.conditions == ("s10", "s11", "s12") and found.sfreq == 512
    np.testing.assert_allclose(found.data[0], segments.mean(axis=1).transpose(1, 0, 2), atol=5e-3)
    theirs = np.array([channel["loc"][:3] for channel in raw.info["chs"][:12]])
    assert np.corrcoef(found.positions[:12, 0], theirs[:, 0])[0, 1] > 0.999
    assert np.corrcoef(found.positions[:12, 1], theirs[:, 1])[0, 1] > 0.999


def test_power_is_not_read_as_voltage(tmp_path):
    path = export(tmp_path)
    path.write_bytes(path.read_bytes().replace(b",mV", b",\xb5V").replace(b"\xb5V", b"\xb5V\xb2"))
    with pytest.raises(ValueError, match="'µV²', which is not a voltage"):
        read(path, encoding="cp1252")
