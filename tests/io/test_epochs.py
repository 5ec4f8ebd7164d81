import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import erpcourse as erp
from erpcourse.io.epochs import event_name
from erpcourse.io.trials import single_trials

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


NAMES = ["A", "cue/a", "face", "face/inverted", "car/inverted", "cue/A/late"]


def numbered(codes, names, offset=0):
    """Epochs in which every amplitude is the trial's number, in µV."""
    data = (np.arange(len(codes))[:, None, None] + offset + np.zeros((1, 2))) * 1e-6
    events = np.column_stack([np.arange(len(codes)) * 9, np.zeros(len(codes), int), codes])
    ids = {name: code for code, name in enumerate(names)}
    return mne.EpochsArray(data, mne.create_info(["Cz"], 100, "eeg"), events, 0, ids, verbose=False)


@pytest.mark.parametrize("name", [*NAMES, "a", "inverted", "cue", "late/cue"])
def test_names_pick_what_they_pick_in_mne(name):
    epochs = numbered(np.arange(18) % 6, NAMES)
    (found,) = single_trials(epochs, conditions=name)
    np.testing.assert_allclose(found.trials[name], epochs[name].get_data(units="uV"))


def test_a_tag_in_another_case_picks_nothing():
    with pytest.raises(ValueError, match="Unknown condition 'A'"):
        erp.from_mne(numbered([0, 1], ["cue/a", "cue/b"]), conditions="A")


def test_erplab_labels_belong_to_each_of_their_bins():
    epochs = numbered(range(4), ["B1(11)", "B1,3(11)", "B11(1)", "B3(a/b)"])
    for name, trials in {"B1": [0, 1], "B3": [1, 3], "B1(11)": [0]}.items():
        (found,) = single_trials(epochs, conditions=name)
        assert found.trials[name][:, 0, 0] == pytest.approx(trials)


@given(st.integers(0, 2**53))
def test_event_codes_keep_every_digit(code):
    assert event_name(float(code)) == event_name(f"{code}.0") == str(code)


def test_equalize_spreads_equally_many_trials_over_everyone(tmp_path):
    people = {"x": numbered([0] * 12 + [1] * 6, "ab"), "y": numbered([0] * 3 + [1] * 9, "ab", 100)}
    for name, epochs in people.items():
        epochs.save(tmp_path / f"{name}-epo.fif", verbose=False)
    kept = [[[2, 6, 10], [13, 15, 17]], [[100, 101, 102], [104, 107, 110]]]
    for read in (
        lambda: erp.from_mne(people, equalize=True),
        lambda: erp.from_mne(iter(people.values()), equalize=True),
        lambda: erp.read(tmp_path / "{participant}-epo.fif", equalize=True),
    ):
        with pytest.warns(UserWarning, match=r"kept 3 in every average.*12 of 30"):
            found = read()
        assert (found.n_trials == 3).all()
        np.testing.assert_allclose(found.data[..., 0, 0], np.mean(kept, axis=2), rtol=1e-6)
        np.testing.assert_allclose(found.trial_sd, np.std(kept, axis=2, ddof=1), rtol=1e-5)
    with pytest.warns(UserWarning, match="kept 6"):
        erp.from_mne(people, equalize=True, exclude="y")


def test_averages_have_no_single_trials(study, write_fif, tmp_path):
    pattern = write_fif(study, tmp_path)
    with pytest.raises(ValueError, match="'s1'.*already averages"):
        erp.read(pattern, equalize=True)
    with pytest.raises(ValueError, match="Single trials are needed"):
        next(single_trials(pattern))


def test_single_trials_open_one_participant_at_a_time(epochs, tmp_path):
    for name in ("face", "car"):
        epochs[name].save(tmp_path / f"s1_{name}-epo.fif", verbose=False)
        (tmp_path / f"s2_{name}-epo.fif").write_text("damaged")
    people = single_trials(tmp_path / "{participant}_{condition}-epo.fif", channels=["pz", "Fz"])
    first = next(people)
    assert (first.participant, first.channels) == ("s1", ("Pz", "Fz"))
    expected = epochs["car"].get_data(["Pz", "Fz"], units="uV")
    np.testing.assert_allclose(first.trials["car"], expected, rtol=1e-6)
    with pytest.raises(ValueError, match="'s2'"):
        next(people)
