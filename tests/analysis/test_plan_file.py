"""Format 1, plans as people save and type them, and their mistakes."""

import inspect
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import erpcourse as erp
from erpcourse.analysis import methods, plan_keys, plan_text
from erpcourse.analysis.plan_file import read_plan

# Plans are stored by their users. This text must always mean what it means here.
FORMAT_1 = """\
format = 1

[data]                        # arguments of erp.read; paths are relative to this file
files = "faces/{participant}_{condition}ERP.txt"
exclude = ["16"]
factors = ["object", "image"]
conditions = { "face/intact" = "Faces", "car/intact" = "Cars", "face/scrambled" = "ScrambledFaces", "car/scrambled" = "ScrambledCars" }

[[test]]
name = "N170"
compare = ["face/intact", "car/intact"]
method = "fixed"              # or agat, agaga, precision, cluster_mass, max_statistic, tfce, cluster_depth, fdr, latency, tct
tmin = 0.11
tmax = 0.15
channels = ["PO7", "PO8"]

[[test]]
name = "Interaction"
effect = "object:image"
method = "cluster_mass"
tmin = 0
tmax = 0.4
"""  # noqa: E501


def saved(folder, text, encoding="utf-8"):
    (folder / "plan.toml").write_bytes(text.encode(encoding))
    return folder / "plan.toml"


def test_format_1_keeps_its_meaning(tmp_path):
    plan = read_plan(saved(tmp_path, FORMAT_1))
    assert (plan.seed, plan.alpha, plan.n_permutations, plan.holm) == (0, 0.05, 5000, False)
    assert plan.data == tomllib.loads(FORMAT_1)["data"]
    assert plan.locate(plan.data["files"]) == tmp_path / "faces/{participant}_{condition}ERP.txt"
    sides, where = [["face/intact"], ["car/intact"]], {"tmin": 0.11, "tmax": 0.15}
    assert plan.tests == [
        {"name": "N170", "compare": sides, "method": "fixed", "channels": ["PO7", "PO8"], **where},
        {"name": "Interaction", "effect": "object:image", "method": "cluster_mass"}
        | {"tmin": 0, "tmax": 0.4},
    ]


@pytest.mark.filterwarnings("ignore:Left out")
def test_format_1_on_real_recordings(tmp_path, data_dir, faces):
    path = saved(tmp_path, FORMAT_1.replace('"faces/', f'"{(data_dir / "faces").as_posix()}/'))
    analysis = erp.analyze(path, out=tmp_path / "out")
    results = pd.read_csv(tmp_path / "out/results.csv", index_col="name")
    erps = faces.pick(exclude="16", conditions=["Faces", "Cars", "ScrambledFaces", "ScrambledCars"])
    means = erps.pick(channels=["PO7", "PO8"], tmin=0.11, tmax=0.15).data.mean(axis=(2, 3))
    scipy = stats.ttest_rel(means[:, 0], means[:, 1])
    found = results.loc["N170", ["statistic", "pvalue", "low", "high"]].astype(float)
    np.testing.assert_allclose(found, [scipy.statistic, scipy.pvalue, *scipy.confidence_interval()])

    searched = erps.pick(tmin=0, tmax=0.4).data
    t = stats.ttest_1samp(np.einsum("pcst,c->pst", searched, [1, -1, -1, 1]), 0).statistic
    largest = analysis.tests["Interaction"].result.clusters[0].mask
    assert results.loc["Interaction", "statistic"] == pytest.approx(np.sum(t[largest] ** 2))
    assert results.loc["Interaction", "pvalue"] == pytest.approx(1 / 5001)
    table = pd.read_csv(tmp_path / "out/measurements.csv")
    assert table["test"].value_counts().to_dict() == {"N170": 39 * 2, "Interaction": 39 * 4}
    np.testing.assert_allclose(table["value"][:78], means[:, :2].ravel())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_as_notepad_saves_it(tmp_path, encoding):
    text = FORMAT_1.replace("N170", "Größe").replace("\n", "\r\n")
    plan = read_plan(saved(tmp_path, text, encoding))
    assert plan.tests[0]["name"] == "Größe"
    assert bool(plan.notices) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r'"C:\Users\new\{participant}.txt"', "C:/Users/new/{participant}.txt"),
        (r'"data\new\t1.txt"', "data/new/t1.txt"),
        (r'"C:\\study\\a.txt"', "C:/study/a.txt"),
        (r"'data\b.txt'", "data/b.txt"),
        (r'"\\server\share\a.txt"', "//server/share/a.txt"),
        (r'"caf\u00e9/a.txt"', "café/a.txt"),
    ],
)
def test_backslashes_in_paths(tmp_path, typed, meant):
    text = FORMAT_1.replace('"faces/{participant}_{condition}ERP.txt"', typed)
    assert read_plan(saved(tmp_path, text)).data["files"] == meant


def test_times_may_carry_their_unit(tmp_path):
    text = FORMAT_1.replace("0.11", '"110 ms"').replace("0.15", '"0.15s"')
    test = read_plan(saved(tmp_path, text)).tests[0]
    assert (test["tmin"], test["tmax"]) == (0.11, 0.15)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("format = 1", "format = 2\nlater = 1", "format = 2, but the only valid format is 1"),
        ("format = 1", "format = true", "format is true"),
        ("format = 1", "", "format = 1 is missing"),
        ("format = 1", "format = 1\nalpha = 5", "alpha is 5, but must be between 0 and 1"),
        ("format = 1", "format = 1\nholm = True", "lower case"),
        ("format = 1", "format = 1\nn_permutations = 10", "no p can reach alpha"),
        ("[data]", "[dat]", "Unknown key 'dat'. Did you mean 'data'"),
        ("exclude", "exlude", r"\[data\]: Unknown key 'exlude'.*Valid names: 'files', 'cond"),
        ('["16"]', "[01]", "labels in quotes"),
        ("tmin = 0.11", "Tmin = 0.11", "Write tmin, not Tmin"),
        ("tmin = 0.11", "seed = 1", "seed belongs at the top"),
        ("0.15", "150", "'N170': tmax is 150.*write 0.15 or \"150 ms\""),
        ("0.15", "150 ms", "line 14(?s:.*)in quotes"),
        ("0.15", "0,15", "decimal point"),
        ("0.15", "nan", "tmax is nan"),
        ("0.15", "0.1", "later than tmax"),
        ('"fixed"', '"fix"', "method is \"fix\", but must be one of 'fixed', 'agat'"),
        ('"fixed"', "“fixed”", "straight quotes"),
        ('"Faces", ', '"Faces",\n', "closed on the same line"),
        ('"fixed"', "fixed", "Put text in quotes"),
        ('"fixed"', '"fixed"\nwidth = 0.1', "width does not go with method 'fixed'"),
        ('"cluster_mass"', '"agat"', "effect does not go with method 'agat'"),
        ('channels = ["PO7", "PO8"]', "", "channels is missing"),
        ('"Interaction"', '"n170"', "used twice"),
        ('[[test]]\nname = "Inter', 'name = "Inter', "given twice"),
        ('"car/intact"]', '"car/intact", "c"]', "one condition or two"),
    ],
)
def test_a_mistake_names_its_key_and_the_remedy(tmp_path, old, new, says):
    with pytest.raises(ValueError, match=says):
        erp.analyze(saved(tmp_path, FORMAT_1.replace(old, new, 1)))  # there are no data to read


def test_mistakes_about_the_data_come_together_before_any_permutation(plan, monkeypatch):
    monkeypatch.setattr(methods.Test, "run", None)
    wrong = plan(
        {"method": "cluster_mass", "compare": ["a/x", "b/x"]},
        {"method": "fixed", "compare": ["a/x", "d/x"], "channels": ["Fz"], "tmax": 3},
        {"method": "tfce", "effect": "cue:hand"},
        {"method": "fdr", "compare": ["young", "old"]},
        {"method": "fdr", "compare": [["a/x", "a/y"], "a/x"]},
        {"method": "fdr", "compare": "a/x", "predictor": "iq"},
        {"method": "fdr"},
    )
    with pytest.raises(ValueError, match="8 mistakes") as caught:
        erp.analyze(wrong)
    for part in [
        "'T2', channels: Unknown channel 'Fz'.*'Cz', 'CPz', 'Pz'",
        "'T2', tmax: 3 s is outside the data",
        "'T2', compare: Unknown condition 'd/x'",
        "'T3': Unknown factor 'hand'.*'cue', 'side', 'group'",
        "'T4'.*name them in groups",
        "'T5'.*named twice",
        "'T6': Unknown covariate 'iq'",
        "'T7'.*Give compare or effect",
    ]:
        assert re.search(part, str(caught.value))


def test_data_takes_all_that_read_takes():
    assert set(plan_keys.DATA) - {"files"} == set(inspect.signature(erp.read).parameters) - {
        "pattern"
    }


def test_the_reference_has_every_key():
    page = (Path(__file__).parents[2] / "book/plan.md").read_text(encoding="utf-8")
    for key in [*plan_keys.TOP, *plan_keys.DATA, *plan_keys.TEST, *plan_keys.POWER]:
        assert re.search(rf"`\[*{key}\]*`", page), key


LEAVES = st.text(max_size=6) | st.integers(-9, 9) | st.floats(allow_nan=False) | st.booleans()
VALUES = st.recursive(
    LEAVES, lambda x: st.lists(x, max_size=3) | st.dictionaries(st.text(max_size=3), x, max_size=2)
)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(VALUES)
def test_any_value_is_written_as_it_is_and_then_taken_or_refused_by_name(value):
    assert tomllib.loads(f"x = {plan_text.toml(value)}")["x"] == value
    for kind in [*plan_keys.TOP.values(), *plan_keys.DATA.values(), *plan_keys.TEST.values()]:
        try:
            assert kind(value) is not None
        except plan_keys.Wrong as wanted:
            assert str(wanted)
