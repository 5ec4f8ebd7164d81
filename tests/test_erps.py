import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import erpcourse as erp
from erpcourse._format import Report, p_text

DATA = np.arange(3 * 2 * 2 * 5, dtype=float).reshape(3, 2, 2, 5)
LABELS = {"times": np.arange(5) / 10, "channels": ["Cz", "Pz"], "conditions": ["a", "b"]}


def make(data=DATA, **changes):
    return erp.ERPs(data, **{**LABELS, **changes})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": DATA[0]}, "participant × condition × channel × time"),
        ({"data": DATA * 1j}, "complex"),
        ({"data": [[1, 2], [3]]}, "rectangular"),
        ({"channels": ["Cz"]}, "channel axis has length 2, and you gave 1"),
        ({"channels": ["Cz", "CZ"]}, "Duplicate channel names: 'Cz', 'CZ'"),
        ({"conditions": ["a", "a"]}, "Duplicate condition"),
        ({"participants": [1, 2, 2]}, "Duplicate participant names: '2'"),
        ({"times": [0, 0.1, 0.3, 0.2, 0.4]}, "0.2 follows 0.3"),
        ({"times": [0, 0.1, 0.2, 0.4, 0.5]}, "0.2 is followed by 0.4"),
        ({"groups": ["x", "y"]}, "each of the 3 participants"),
        ({"groups": ["x", np.nan, "y"]}, "position 2 is missing"),
        ({"n_trials": [[9, 9], [9, 0], [9, 9]]}, "participant '2', condition 'b'"),
        ({"n_trials": [1, 2, 3]}, "one per condition"),
        ({"factors": ["f", "g"]}, "Condition 'a' needs one part for each"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        make(**changes)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_missing_value_is_located(value):
    data = DATA.copy()
    data[1, 0, 1, 3] = value
    with pytest.raises(ValueError, match="participant '2', condition 'a', channel 'Pz', time 0.3"):
        make(data)


def test_a_missing_sample_in_a_long_epoch_is_not_evened_out():
    times = np.delete(np.arange(1001) / 1000, 500)
    with pytest.raises(ValueError, match="0.499 is followed by 0.501"):
        make(np.ones((1, 2, 2, 1000)), times=times)


def test_rounded_times_are_evened_out():
    exact = np.arange(257) / 256
    assert np.allclose(make(np.ones((1, 2, 2, 257)), times=exact.round(3)).times, exact)


def test_wrong_units_warn_at_the_callers_line():
    with pytest.warns(UserWarning, match="volts") as caught:
        make(DATA * 1e-6)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="milliseconds"):
        make(times=np.arange(5) * 100)
    with pytest.warns(UserWarning, match="milliseconds"):
        make().pick(tmin=0, tmax=300)


def test_pick_keeps_labels_with_their_data():
    erps = make(groups=["x", "y", "x"], n_trials=[[1, 2], [3, 4], [5, 6]])
    part = erps.pick(conditions="b", channels=["pz", "CZ"], tmin=0.1, tmax=0.3, groups="x")
    assert np.array_equal(part.data, DATA[::2, 1:, ::-1, 1:4])
    assert (part.channels, part.participants) == (("Pz", "Cz"), ("1", "3"))
    assert part.n_trials.tolist() == [[2], [6]]


def test_unknown_names_and_empty_windows():
    with pytest.raises(ValueError, match="Unknown channel 'Oz'.*'Cz', 'Pz'"):
        make().pick(channels="Oz")
    with pytest.raises(ValueError, match="No sample.*0 to 0.4 s.*seconds"):
        make().pick(tmin=100, tmax=200)


@given(st.integers(0, 49), st.integers(0, 49), st.sampled_from([128, 250, 256, 1000]))
def test_windows_include_both_ends(a, b, sfreq):
    erps = make(np.ones((1, 2, 2, 50)), times=-0.2 + np.arange(50) / sfreq)
    first, last = sorted((a, b))
    part = erps.pick(tmin=(first - 0.2 * sfreq) / sfreq, tmax=(last - 0.2 * sfreq) / sfreq)
    assert len(part.times) == last - first + 1


def test_data_are_a_read_only_copy():
    data = DATA.copy()
    erps = make(data)
    data[:] = 0
    assert np.array_equal(erps.data, DATA)
    with pytest.raises(ValueError, match="read-only"):
        erps.data[0] = 0


def test_to_mne_keeps_volts_counts_and_times_between_samples():
    erps = make(times=0.013 + np.arange(5) / 100, n_trials=[7, 9])
    evoked = erps.to_mne()["2"][1]
    assert np.allclose(evoked.data * 1e6, DATA[1, 1])
    assert np.allclose(evoked.times, erps.times)
    assert (evoked.nave, evoked.comment) == (9, "b")


def test_to_frame_is_long_and_holds_no_formula():
    frame = make(conditions=["=1+1", "b"], n_trials=[7, 9]).to_frame()
    row = frame.query("participant == '3' and condition == 'b' and channel == 'Cz'").iloc[2]
    assert (row.time, row.amplitude, row.n_trials) == (0.2, DATA[2, 1, 0, 2], 9)
    assert set(frame.condition) == {"'=1+1", "b"}


@pytest.mark.parametrize(
    ("p", "text"),
    [(0.0004, "p < .001"), (0.05, "p = .050"), (0.0502, "p = .0502"), (1.0, "p = 1.000")],
)
def test_p_values_are_not_rounded_across_a_threshold(p, text):
    assert p_text(p) == text


def test_a_report_shows_labels_as_text():
    assert "<b>" not in Report("<b>x</b>")._repr_html_()


def test_names_in_no_order_are_refused():
    with pytest.raises(TypeError, match="no order"):
        erp.ERPs(np.ones((1, 1, 2, 1)), times=[0], channels={"Cz", "Pz"}, conditions="A")


@pytest.mark.parametrize(("typed", "meant"), [("P07", "PO7"), (7, "07"), ("Pzz", "Pz")])
def test_the_guess_at_a_mistyped_name(typed, meant):
    erps = erp.ERPs(
        np.ones((1, 1, 5, 1)), times=[0], channels=["P7", "PO7", "37", "07", "Pz"], conditions="A"
    )
    with pytest.raises(ValueError, match=f"Did you mean '{meant}'"):
        erps.pick(channels=[typed])
