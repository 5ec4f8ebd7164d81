import numpy as np
import pytest

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_excluded_are_never_checked(study, assert_same, write_fif, tmp_path):
    expected = study.pick(exclude="S2")
    assert expected.participants == ("s1", "s10") and "s1, s10" in repr(expected)
    pattern = write_fif(study, tmp_path)
    (tmp_path / "s2-ave.fif").write_text("damaged")
    frame = study.to_frame().astype({"amplitude": object})
    frame.loc[frame.participant == "s2", ["amplitude", "condition"]] = "broken"
    frame.to_csv(tmp_path / "all.csv")
    for found in (
        erp.read(pattern, exclude=["s2"]),
        erp.read(tmp_path / "all.csv", exclude="S2"),
        erp.from_frame(frame, exclude="s2"),
        erp.from_mne(study.to_mne() | {"s2": None}, exclude="s2"),
    ):
        assert_same(found, expected)
        assert found._about["notices"] == expected._about["notices"] != []
    assert_same(erp.from_frame(frame, participants=["s1", "s10"]), expected)


@pytest.mark.parametrize(("name", "out"), [("{participant}-ave.fif", "s2"), ("*.fif", "s2-ave")])
def test_groups_and_covariates_after_an_exclusion(study, write_fif, tmp_path, name, out):
    write_fif(study, tmp_path)
    for groups in (["a", "b", "c"], ["a", "c"]):
        found = erp.read(tmp_path / name, exclude=out, groups=groups, covariates={"age": [20, 30]})
        assert found.groups == ("a", "c") and found.covariates["age"].tolist() == [20, 30]
        assert found._about["files"] == [str(tmp_path / f"{p}-ave.fif") for p in ("s1", "s10")]


def test_a_mistaken_exclusion_is_an_error(study):
    for leave_out in (
        study.pick,
        lambda exclude: erp.from_frame(study.to_frame(), exclude=exclude),
        lambda exclude: erp.from_mne(study.to_mne(), exclude=exclude),
    ):
        with pytest.raises(ValueError, match="Unknown participant 's3'"):
            leave_out(exclude="s3")
        with pytest.raises(ValueError, match="least one participant"):
            leave_out(exclude=study.participants)
        assert leave_out(exclude=[]).participants == study.participants


@pytest.mark.parametrize("name", ["sub-{participant}-ave.fif", "*.fif"])
def test_a_grand_average_is_left_out_unless_asked_for(study, write_fif, tmp_path, name):
    write_fif(study.replace(participants=["sub-1", "sub-2", "sub-average"]), tmp_path)
    with pytest.warns(UserWarning, match="average.*not a participant"):
        np.testing.assert_allclose(erp.read(tmp_path / name).data, study.data[:2], atol=1e-5)
    asked = "average" if "{" in name else "sub-average-ave"
    assert erp.read(tmp_path / name, participants=asked).participants == (asked,)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_mean_of_the_rest_is_noticed_even_when_rounded(study, weighted):
    weights = study.n_trials[..., None, None] ** weighted
    mean = (study.data * weights).sum(axis=0) / weights.sum(axis=0)
    counts = np.vstack([study.n_trials, [3, 3]])
    more = study.replace(
        data=[*study.data, mean.round(2)], participants=list("abcd"), n_trials=counts
    )
    with pytest.warns(UserWarning, match="'d' is the mean of the others"):
        erp.from_frame(more.to_frame())


def test_one_copied_average_is_noticed(study):
    data = study.data.copy()
    data[2, 0] = data[0, 1]
    with pytest.warns(UserWarning, match="'s1' and 's10' hold the same data"):
        erp.from_frame(study.replace(data=data).to_frame())
