import numpy as np
import pandas as pd
import pytest

import erpcourse as erp

TSV = "participant_id\tage\tsex\nsub-10\t30.5\tF\nsub-02\tn/a\tM\nsub-01\t21\tF\nsub-99\t9\tM\n"


@pytest.fixture
def erps():
    names = {"channels": ["Cz"], "conditions": ["A"], "participants": ["01", "02", "10"]}
    return erp.ERPs(np.ones((3, 1, 1, 1)), times=[0], **names)


@pytest.mark.parametrize(
    "content",
    [
        TSV.encode(),
        TSV.replace("\n", "\r\n").encode("utf-16"),
        TSV.replace("\t", ",").encode("utf-8-sig"),
        TSV.replace("\t", ";").replace(".", ",").replace("sub-0", "").encode("cp1252"),
    ],
)
def test_a_table_is_matched_by_label_and_follows_pick(erps, tmp_path, content):
    (tmp_path / "participants.tsv").write_bytes(content)
    erps = erps.replace(covariates=tmp_path / "participants.tsv")
    np.testing.assert_array_equal(erps.covariates["age"], [21, np.nan, 30.5])
    assert erps.pick(participants=["02", "01"]).covariates["sex"].tolist() == ["M", "F"]


def test_dictionaries_and_frames(erps):
    frame = pd.DataFrame({"participant": [10, 1, 2], "age": [3, 1, 2]})
    for given in [
        {"age": [1, 2, 3]},
        {"age": pd.Series([1, 2, 3])},
        {"age": {"10": 3, "02": 2, "01": 1}},
        frame,
        frame.set_index("participant"),
    ]:
        assert erps.replace(covariates=given).covariates["age"].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"age": [1, 2]}, "one value for each of the 3"),
        ({"age": {"01": 1, "02": 2}}, "no entry for participant '10'"),
        (pd.DataFrame({"age": [1, 2, 3]}), "whose each row is"),
        (pd.DataFrame({"id": [1, 1, 2, 10], "age": range(4)}), "'01' twice"),
    ],
)
def test_nothing_is_matched_by_guesswork(erps, given, message):
    with pytest.raises(ValueError, match=message):
        erps.replace(covariates=given)


@pytest.mark.parametrize(
    "groups",
    [
        {"10": "c", "sub-01": "a", 2: "b"},
        pd.Series({"10": "c", "01": "a", "02": "b"}),
        pd.Series({10: "c", 1: "a", 2: "b"}),
        pd.Series(["a", "b", "c"]),
        pd.Series(["a", "b", "c"], index=["Ann", "Bo", "Cy"]),
    ],
)
def test_groups_are_matched_by_label_where_they_have_one(erps, groups):
    assert erps.replace(groups=groups).groups == ("a", "b", "c")
    with pytest.raises(ValueError, match="groups= has no entry for participant '10'"):
        erps.replace(groups=pd.Series({"01": "a", "02": "b", "03": "c"}))
