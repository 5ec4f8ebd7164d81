import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import erpcourse as erp
from erpcourse.io import align, files

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def write_text(study, folder, name="{participant}_{condition}.csv"):
    for person, averages in zip(study.participants, study.data):
        for condition, values in zip(study.conditions, averages):
            path = folder / name.format(participant=person, condition=condition)
            path.parent.mkdir(parents=True, exist_ok=True)
            pd.DataFrame(values.T, pd.Index(study.times, name="time"), study.channels).to_csv(path)
    return folder / name


@pytest.mark.parametrize(
    "name",
    [
        "{participant}_{condition}.csv",
        "{condition}/{participant}.csv",
        "my [data]/sub-{participant}/sub-{participant}_{condition}.txt",
    ],
)
def test_patterns(study, assert_same, tmp_path, name):
    assert_same(erp.read(write_text(study, tmp_path, name)), study, counts=False)


def test_groups_case_and_clutter_in_names(study, tmp_path):
    write_text(study.pick(participants="s1"), tmp_path / "old")
    write_text(study.pick(participants="s2"), tmp_path / "young")
    (tmp_path / "young/s2_rare.csv").rename(tmp_path / "young/S2_RARE.CSV")
    (tmp_path / "old/._s1_rare.csv").write_bytes(b"\0")
    found = erp.read(tmp_path / "{group}/{participant}_{condition}.csv")
    assert found.groups == ("old", "young")
    np.testing.assert_allclose(found.data, study.data[:2])


def test_underscores_in_labels(study, assert_same, tmp_path):
    people = study.replace(participants=["sub_1", "sub_2", "sub_3"])
    assert_same(erp.read(write_text(people, tmp_path / "a")), people, counts=False)
    cells = study.replace(conditions=["tone_rare", "tone_usual"])
    pattern = write_text(cells, tmp_path / "b")
    assert_same(erp.read(pattern, conditions=cells.conditions), cells, counts=False)
    with pytest.warns(UserWarning, match="more than one way"):
        assert_same(erp.read(pattern), cells, counts=False)


@pytest.mark.parametrize("name", ["{participant}_{condition}.csv", "{participant}{condition}.csv"])
def test_the_conditions_asked_for_show_where_names_split(study, assert_same, tmp_path, name):
    study = study.replace(participants=["S_1", "S_2", "S_10"], conditions=["go", "no_go"])
    pattern = write_text(study, tmp_path, name)
    assert_same(erp.read(pattern, conditions=study.conditions), study, counts=False)
    with pytest.warns(UserWarning, match="as two participants"):
        erp.read(pattern, conditions="go")


def test_accents_as_macos_stores_them(study, assert_same, tmp_path):
    pattern = write_text(study.replace(conditions=["ha\u0308ufig", "selten"]), tmp_path)
    expected = study.replace(conditions=["h\xe4ufig", "selten"])
    assert_same(erp.read(pattern, conditions=expected.conditions), expected, counts=False)


def test_file_names_label_participants_by_default(study, tmp_path):
    write_text(study.pick(conditions="rare"), tmp_path, "p3.{participant}.csv")
    assert erp.read(tmp_path / "*.csv").participants == ("p3.s1", "p3.s2", "p3.s10")


def test_positions_cannot_mix_up_the_conditions_of_tables(study, tmp_path):
    for person, order in [("s1", ["rare", "usual"]), ("s2", ["usual", "rare"])]:
        frame = study.pick(participants=person, conditions=order).to_frame()
        frame.to_csv(tmp_path / f"{person}.csv")
    with pytest.raises(ValueError, match="different orders"):
        erp.read(tmp_path / "{participant}.csv", conditions={"a": 0, "b": 1})


def test_mistaken_paths(study, tmp_path):
    for group in ["old", "young"]:
        write_text(study, tmp_path / group)
    with pytest.raises(ValueError, match="also used in group 'old'"):
        erp.read(tmp_path / "{group}/{participant}_{condition}.csv")
    with pytest.raises(TypeError, match="one path, or a pattern"):
        erp.read(list(tmp_path.rglob("*.csv")))


def test_missing_files(study, assert_same, tmp_path):
    pattern = write_text(study, tmp_path)
    (tmp_path / "s2_usual.csv").unlink()
    with pytest.raises(FileNotFoundError, match=r"'s2', condition 'usual'.*s2_usual\.csv"):
        erp.read(pattern)
    for part in [{"participants": ["s10", "s1"]}, {"conditions": "rare"}]:
        assert_same(erp.read(pattern, **part), study.pick(**part), counts=False)
    with pytest.raises(FileNotFoundError, match="holds 's10_rare.csv'"):
        erp.read(tmp_path / "{participant}.txt")
    with pytest.raises(ValueError, match="Unknown field {subject}"):
        erp.read(tmp_path / "{subject}_{condition}.csv")


def test_an_empty_participant_folder_is_announced(study, tmp_path):
    pattern = write_text(study, tmp_path, "{participant}/{condition}.csv")
    (tmp_path / "s3").mkdir()
    with pytest.warns(UserWarning, match="s3"):
        erp.read(pattern)


def test_channels_that_are_not_on_the_scalp(study, tmp_path):
    pattern = write_text(study.replace(channels=["Fz", "vEOG", "Cz", "score"]), tmp_path)
    with pytest.warns(UserWarning, match="Left out.*'vEOG'"):  # noqa: SIM117
        with pytest.warns(UserWarning, match="Kept 'score'"):
            assert erp.read(pattern).channels == ("Fz", "Cz", "score")


def test_averages_with_trial_counts(study, assert_same, tmp_path, write):
    pattern = write(study, tmp_path)
    assert_same(erp.read(pattern), study)
    expected = study.pick(conditions="usual").replace(conditions="standard")
    assert_same(erp.read(pattern, conditions={"standard": 1}), expected)
    with pytest.raises(ValueError, match=r"participant 's1'\): Unknown condition 'odd'"):
        erp.read(pattern, conditions="odd")
    with pytest.raises(ValueError, match="Remove unit="):
        erp.read(pattern, unit="V")


def test_truncated_binary_files(study, tmp_path, write):
    pattern = write(study.pick(participants="s2"), tmp_path)
    (path,) = tmp_path.iterdir()
    content = path.read_bytes()
    for size in range(0, len(content) - 60, 97):
        path.write_bytes(content[:size])
        with pytest.raises(ValueError, match=r"participant 's2'.*truncated"):
            erp.read(pattern)


@pytest.mark.parametrize("name", ["s1-epo.fif", "s1.fif", "s1.set"])
def test_epochs_files(epochs, assert_same, tmp_path, name):
    if name.endswith(".set"):
        epochs.export(tmp_path / name, verbose="error")
    else:
        epochs.save(tmp_path / name, verbose="error")
    expected = erp.from_mne({"s1": epochs}, conditions=["face", "car"])
    pattern = tmp_path / name.replace("s1", "{participant}")
    found = erp.read(pattern, conditions=["face", "car"])
    assert_same(found, expected)
    np.testing.assert_allclose(found.trial_sd, expected.trial_sd, rtol=1e-5)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-500])
    with pytest.raises(ValueError, match="'s1'.*truncated"):
        erp.read(pattern)


@pytest.mark.parametrize("name", ["s.erp", "s.set", "s-ave.fif", "s.txt"])
def test_content_is_never_executed(tmp_path, name):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").mkdir, ()

    (tmp_path / name).write_bytes(pickle.dumps(Trap()))
    with pytest.raises(ValueError, match=name):
        erp.read(tmp_path / name)
    assert not (tmp_path / "ran").exists()


def test_size_limits_are_met_before_the_rest_is_read(study, tmp_path, monkeypatch):
    pattern = write_text(study, tmp_path)
    (tmp_path / "s1_usual.csv").write_text("never opened", encoding="utf-8")
    monkeypatch.setattr(align, "MAX_VALUES", study.data.size - 1)
    with pytest.raises(ValueError, match="480 amplitudes, over the size limit"):
        erp.read(pattern)
    monkeypatch.setattr(files, "MAX_BYTES", 100)
    with pytest.raises(ValueError, match="size limit .* for one file"):
        erp.read(pattern)


def test_every_faces_file(data_dir, faces):
    assert faces.data.shape == (40, 4, 28, 256)
    np.testing.assert_array_equal(faces.times, np.arange(-51, 205) / 256)
    for person, averages in zip(faces.participants, faces.data):
        for name, values in zip(faces.conditions, averages):
            table = np.loadtxt(data_dir / "faces" / f"{person}_{name}ERP.txt", skiprows=1)
            np.testing.assert_allclose(values, table[:, :-1].T, atol=1e-12)


def test_text_fif_and_set_files_need_no_compiled_extras(study, epochs, write_fif, tmp_path):
    epochs.export(tmp_path / "s.set", verbose="error")
    patterns = [write_text(study, tmp_path), write_fif(study, tmp_path), tmp_path / "s.set"]
    code = """
import sys
sys.modules.update(dict.fromkeys(["h5py", "openpyxl", "pymatreader", "numba"]))
import erpcourse
print(*(len(erpcourse.read(pattern).conditions) for pattern in sys.argv[1:]))
"""
    assert subprocess.check_output([sys.executable, "-c", code, *patterns]).split() == [
        b"2",
        b"2",
        b"3",
    ]


def test_a_folder_is_called_a_folder(tmp_path):
    (tmp_path / "01.erp").touch()
    with pytest.raises(FileNotFoundError, match="is a folder, which holds '01.erp'"):
        erp.read(tmp_path)
