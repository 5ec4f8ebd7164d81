import weakref

import mne
import numpy as np
import pytest

import erpcourse as erp
from erpcourse.io.mne_objects import trials_as_observations

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_inverse_of_to_mne(study, assert_same):
    assert_same(erp.from_mne(study.to_mne()), study)
    assert erp.from_mne(study.replace(n_trials=None).to_mne()).n_trials is None


def test_alignment_by_name(study, assert_same):
    evokeds = study.to_mne()
    evokeds["s2"].reverse()
    for evoked in evokeds["s2"]:
        evoked.reorder_channels(["P7", "Cz", "T7", "Fz"])
        evoked.rename_channels({"T7": "T3", "P7": "t5", "Fz": "FZ"})
    assert_same(erp.from_mne(evokeds), study)
    assert erp.from_mne(evokeds, channels=["t3", "cz"]).channels == ("T7", "Cz")


def test_labels(study):
    people = [dict(zip(["x/1", "x/2"], evokeds)) for evokeds in study.to_mne().values()]
    groups = {"c": "old", "b": "young", "a": "old"}
    found = erp.from_mne(people, participants=["a", "b", "c"], groups=groups, factors=["f", "g"])
    assert found.groups == ("old", "young", "old")
    assert found.levels == {"f": ("x",), "g": ("1", "2")}
    with pytest.raises(ValueError, match="3 different labels"):
        erp.from_mne(people, participants=["a", "b"])


def test_bad_and_other_channels_leave_with_a_notice(study):
    evokeds = study.to_mne()
    evokeds["s2"][0].info["bads"] = ["Cz"]
    evokeds["s2"][0].data[1] = np.nan
    evokeds["s1"][0].set_channel_types({"Fz": "eog"})
    with pytest.warns(UserWarning) as notices:
        found = erp.from_mne(evokeds)
    assert "'Fz'" in str(notices[0].message)
    assert "'Cz' (participant 's2')" in str(notices[1].message)
    np.testing.assert_allclose(found.data, study.data[:, :, 2:])
    assert erp.from_mne(evokeds, channels="Fz").channels == ("Fz",)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda e: e.drop_channels("Cz"), "'Cz' is missing for participant 's1'"),
        (lambda e: e.resample(125), "sampling rate differs: participant 's1'.*125 Hz"),
        (lambda e: e.crop(0), "epoch differs.*participant 's1'"),
        (lambda e: e.shift_time(0.004), "epoch differs.*participant 's1'"),
        (lambda e: setattr(e, "comment", "usual"), "two averages for participant 's1'"),
    ],
)
def test_the_odd_one_out_is_blamed(study, change, message):
    evokeds = study.to_mne()
    change(evokeds["s1"][0])
    with pytest.raises(ValueError, match=message):
        erp.from_mne(evokeds)


def test_positions_cannot_mix_conditions_up(study):
    evokeds = study.to_mne()
    with pytest.raises(ValueError, match="another entry is called 'rare'"):
        erp.from_mne(evokeds, conditions={"rare": 1})
    with pytest.raises(ValueError, match="same entry twice"):
        erp.from_mne(evokeds, conditions={"a": 0, "b": "rare"})
    evokeds["s2"].reverse()
    with pytest.raises(ValueError, match="different orders"):
        erp.from_mne(evokeds, conditions={"a": 0, "b": 1})


def test_epochs_give_averages_counts_and_noise(epochs):
    before = epochs.get_data()
    with pytest.warns(UserWarning, match="same data"):
        found = erp.from_mne([epochs, epochs], conditions={"face": "face", "car": ["car/up"]})
    np.testing.assert_array_equal(found.n_trials, [[6, 4]] * 2)
    for i, name in enumerate(found.conditions):
        np.testing.assert_allclose(found.data[1, i], epochs[name].average().data * 1e6)
        variance = epochs[name].get_data(units="uV").var(axis=0, ddof=1)
        assert found.trial_sd[1, i] == pytest.approx(np.sqrt(variance.mean()))
    np.testing.assert_array_equal(epochs.get_data(), before)


def test_overlapping_and_empty_conditions(epochs):
    with pytest.warns(UserWarning, match="more than one condition"):
        erp.from_mne(epochs, conditions=["face", "up"])
    with pytest.raises(ValueError, match="'1': No trials are left in condition 'face/down'"):
        erp.from_mne(epochs.drop([1, 4], verbose=False))


def test_a_generator_holds_one_participant_at_a_time(epochs):
    alive = []

    def load():
        assert all(reference() is None for reference in alive)
        fresh = epochs.copy()
        alive.append(weakref.ref(fresh))
        return fresh

    with pytest.warns(UserWarning, match="same data"):
        assert len(erp.from_mne(load() for _ in range(3)).participants) == 3


def test_trials_as_observations(epochs):
    found = trials_as_observations(epochs, "face")
    np.testing.assert_allclose(found.condition("face"), epochs["face"].get_data(units="uV"))


def test_participants_pick_from_a_dict_or_rename_it(study, assert_same):
    for people in [["s10", "s2", "s1"], ["s2"]]:
        found = erp.from_mne(study.to_mne(), participants=people)
        assert_same(found, study.pick(participants=people))
    found = erp.from_mne(study.to_mne(), participants=["a", "b", "c"])
    assert_same(found, study.replace(participants=["a", "b", "c"]))


def test_a_dict_keyed_by_condition_is_refused(study):
    recordings = dict(zip(study.conditions, zip(*study.to_mne().values())))
    with pytest.raises(ValueError, match="by participant"):
        erp.from_mne(recordings, conditions={"a": 0, "b": 1})


def test_positions_cannot_mix_events_up(epochs):
    with pytest.raises(ValueError, match="positions or event codes"):
        erp.from_mne(epochs, conditions={"a": 1, "b": 2})
    found = erp.from_mne(epochs, conditions={"a": 0, "b": 1})
    np.testing.assert_array_equal(found.n_trials, [[4, 2]])
    other = epochs.copy()
    other.event_id = dict(reversed(epochs.event_id.items()))
    with pytest.raises(ValueError, match="different orders"):
        erp.from_mne([epochs, other], conditions={"a": 0, "b": 2})


def test_a_difference_is_marked_as_computed_whatever_it_is_called(study):
    a, b = study.to_mne()["s1"]
    combined, by_hand = mne.combine_evoked([a, b], [1, -1]), a.copy()
    assert erp.from_mne([[combined]])._about["computed"] == ["rare - usual"]
    combined.comment, by_hand.comment, by_hand.data = "effect", "effect", a.data - b.data
    effective = round(1 / (1 / a.nave + 1 / b.nave))
    found = erp.from_mne([[combined, a, b]])
    assert found._about["computed"] == ["effect"]
    assert found.n_trials.tolist() == [[effective, a.nave, b.nave]]
    with pytest.warns(UserWarning, match="effective trial counts.*'effect'"):
        assert erp.from_mne([[a, b, by_hand]]).n_trials[0, 2] == effective
    assert found.replace(conditions=["d", "a", "b"])._about["computed"] == ["d"]


def test_pooled_trials_are_not_computed(epochs):
    found = erp.from_mne([[epochs[name].average() for name in ("face", "face/up", "face/down")]])
    assert not found._about["computed"] and found.n_trials.tolist() == [[6, 4, 2]]


def test_current_source_density_keeps_its_unit(rng):
    cap = mne.channels.make_standard_montage("biosemi32")
    info = mne.create_info(cap.ch_names, 100, "eeg").set_montage(cap)
    volts = mne.EvokedArray(rng.normal(0, 1e-6, (32, 5)), info, comment="a")
    density = mne.preprocessing.compute_current_source_density(volts, verbose="error")
    with pytest.warns(UserWarning, match="current source density"):
        found = erp.from_mne(density).pick(channels="Cz")
    assert found.unit == "µV/m²" and "µV/m²" in repr(found)
    back = found.to_mne()["1"][0]
    assert back.get_channel_types() == ["csd"]
    np.testing.assert_allclose(back.data, density.get_data("Cz"))
    with pytest.raises(ValueError, match="current source density, but.*voltages"):
        erp.from_mne([density, volts])
