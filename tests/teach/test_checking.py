import re
import subprocess
import sys

import IPython.display
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from erpcourse import teach
from erpcourse.teach import answers, exercises
from erpcourse.teach.checking import Code, Number, catalog, exercise
from erpcourse.teach.predicting import Prediction


def peak_time(wave, times, tmin, tmax):
    allowed = (times >= tmin) & (times <= tmax)
    return times[allowed][wave[allowed].argmin()]


RIGHT = {
    "4.2": [
        {"A", "D"},
        "a, d",
        "DA",
        "(a) and (d)",
        ["d", "a"],
        ("a.", "d."),
        np.array(["a", "d"]),
    ],
    "1.1": [90, 90.0, "90", " 90 trials", np.int64(90), [90]],
    "02.1": [0.46, 0.4596, "0,46", ".460", "46%", "45.96 %"],
    "07.2": ["1/4"],
    "07.3": ["−0.45"],
    "01.3": [lambda sd, a, b: round(sd * (1 / a + 1 / b) ** 0.5, 2)],
    "06.1": [lambda reach, sd: round(2 * stats.norm.cdf(reach / sd) - 1, 2)],
    "06.3": [{"A": "AGAT", "b": "Fixed ", "c": "neither"}],
    "16.1": [
        "./eeg/{group}/s{participant}_{condition}.csv",
        r"eeg\{group}\s{participant}_{condition}.csv",
    ],
}
WRONG = {
    "4.2": ["a", "abd", "z", 3, set(), "all of them"],
    "1.1": [89.6, 91, "ninety", [90, 90], "1/0", float("nan"), 10**400],
    "02.1": [0.5, 0.45, "0.46%"],
    "03.3": [9, 10],
    "01.3": [lambda sd, a, b: round(sd * (1 / a + 1 / b) ** 0.5), lambda *_: "nonsense"],
    "06.3": ["agat", {"a": "agat"}],
}


@pytest.mark.parametrize("number", RIGHT)
def test_a_right_answer_passes_in_any_reasonable_form(number):
    for answer in RIGHT[number]:
        assert teach.check(number, answer).message == "Correct.", answer


@pytest.mark.parametrize("number", WRONG)
def test_a_wrong_answer_does_not(number):
    for answer in WRONG[number]:
        assert not teach.check(number, answer).passed, answer


@pytest.mark.parametrize(
    ("number", "answer", "unit"),
    [
        ("02.1", 46, "as a proportion"),
        ("06.1", lambda reach, sd: round(200 * stats.norm.cdf(reach / sd) - 100), "a proportion"),
        ("04.1", lambda *case: 1000 * peak_time(*case), "in seconds"),
    ],
)
def test_only_the_unit_is_off(number, answer, unit):
    said = teach.check(number, answer)
    assert said.passed and said.message.startswith("Right, but") and unit in said.message


def test_particular_slips_get_their_own_hints():
    def without_ends(wave, times, tmin, tmax):
        return peak_time(wave, times, tmin + 1e-9, tmax - 1e-9)

    assert "both ends" in teach.check("04.1", without_ends).message
    assert "ddof" in teach.check("09.1", lambda x: x.mean(0).std(0, ddof=1)).message
    assert "Subtract it from 1" in teach.check("02.1", 54).message
    assert "ZeroDivisionError" in teach.check("04.1", lambda *_: 1 / 0).message
    assert "return" in teach.check("04.1", lambda *_: None).message
    assert "function itself" in teach.check("04.1", 0.2).message


def test_every_released_number_can_still_be_checked():
    assert {f"{lesson:02}.{n}" for lesson in range(1, 18) for n in (1, 2, 3)} <= set(catalog())


@pytest.mark.parametrize("number", ["4.99", "99.1", "four", None])
def test_an_unknown_number_is_an_error(number):
    with pytest.raises(ValueError, match="Unknown exercise"):
        teach.check(number, 1)


@given(st.floats(0.011, 9999), st.integers(2, 6), st.sampled_from([-1, 1]))
def test_rounding_passes_and_a_tenth_too_much_does_not(size, digits, sign):
    value = sign * size
    rounded = round(value, max(0, digits - 1 - int(np.floor(np.log10(size)))))
    for task in (Number(answer=value, hint=""), Code(answer=lambda: value, hint="")):
        assert task.judge([rounded]).passed and task.judge([str(rounded)]).passed
        assert not task.judge([1.1 * value]).passed


@pytest.mark.parametrize(("text", "value"), [("1,000", 1000), ("0,125", 0.125), ("170 ms", 0.17)])
def test_numbers_typed_as_text(text, value):
    assert answers.number(text, "s") == pytest.approx(value)


def test_a_page_can_judge_from_the_export():
    choice, number = exercise("04.2").export(), exercise("02.1").export()
    assert [rule["answer"] for rule in choice["rules"] if rule["passed"]] == ["ad"]
    for x in (0.46, 46, 0.54, 0.6, 0.3):
        said = (rule["message"] for rule in number["rules"] if rule["low"] <= x <= rule["high"])
        assert next(said, number["otherwise"]) == teach.check("02.1", x).message
    assert exercise("04.1").export() == {"kind": "code"}


def test_checking_loads_only_numpy():
    code = """
import sys
from erpcourse import teach
assert teach.check("04.2", "ad").passed
assert sum(".lesson" in name for name in sys.modules) == 1
from erpcourse.teach.checking import catalog
catalog()
print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "pandas", "IPython", "scipy", "mne"} & set(loaded)


@pytest.mark.parametrize(("options", "kind"), [(["Up", "Down"], "radio"), ([], "text")])
def test_a_prediction_takes_an_answer_and_folds_ours(monkeypatch, options, kind):
    asked = Prediction(question="p < .05?", options=options, answer="Up", explanation="A *secret*.")
    shown = []
    monkeypatch.setattr(exercises, "_defined", lambda *_: {"04.1": asked})
    monkeypatch.setattr(IPython.display, "display", lambda output, **_: shown.append(output))
    teach.predict("4.1")
    page = shown[0]["text/html"]
    assert f'type="{kind}"' in page and "p &lt; .05" in page and "<em>secret</em>" in page
    assert "secret" not in re.sub("<details.*</details>", "", page) + shown[0]["text/plain"]


@pytest.mark.filterwarnings("error")
def test_odd_arrays_are_judged_quietly():
    assert answers.same({"p": np.array([0.25])}, {"p": 0.25}, 1e-6)
    assert not answers.same({"count": True}, {"count": 1}, 1e-6)
    assert not answers.same(np.array([1 + 1j, 2]), np.array([1.0, 2]), 1e-6)
