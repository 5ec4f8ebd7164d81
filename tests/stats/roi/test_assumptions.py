import numpy as np
import pytest

import erpcourse as erp
from erpcourse.simulate import experiment

SEARCH = {"polarity": "negative", "tmin": 0.1, "tmax": 0.3}
TIMES = erp.simulate.TIMES[::4]


def study(rng=0, **options):
    return experiment(times=TIMES, rng=rng, **options)


def rows(result):
    return result.to_frame().set_index("check")


def varied(erps, sd, rng):
    """Add variation between participants to each condition, as a fraction of the trial SD."""
    own = erp.simulate.noise_averages(erps.data.shape[:3], 1, times=TIMES, rng=rng)
    return erps.replace(data=erps.data + sd * own)


def test_a_balanced_study_passes():
    result = erp.check_assumptions(study(), "A", "B", **SEARCH)
    assert (result.recommended, result.safe) == ("agat", ("agat", "agaga", "precision"))
    assert set(rows(result)["status"]) == {"ok"}
    assert result.unchecked == ()
    assert result.report().startswith("Select with AGAT")
    assert "Noise ratio" in repr(result)


def test_false_alarms_are_rare(assert_rate):
    results = [erp.check_assumptions(study(seed), **SEARCH) for seed in range(200)]
    assert_rate(sum(result.recommended != "agat" for result in results), 200, at_most=True)


@pytest.mark.filterwarnings("ignore:The sample is too small")
@pytest.mark.parametrize("n", [5, 20])
def test_a_valid_agat_with_unequal_trials_is_seldom_refused(n, assert_rate):
    studies = (study(seed, n_participants=n, n_trials=[40, 160]) for seed in range(150))
    refused = sum(erp.check_assumptions(erps, **SEARCH).recommended != "agat" for erps in studies)
    assert_rate(refused, 150, 0.03, at_most=True)


def test_a_small_sample_is_said_to_be_too_small():
    with pytest.warns(UserWarning, match="too small to tell"):
        result = erp.check_assumptions(study(n_participants=5, n_trials=[40, 160]), **SEARCH)
    assert result.recommended == "agat" and result.warnings[0] in result.report()
    assert "too small to tell" in repr(result) and "no sign" not in result.report()
    assert rows(result).loc["Independence of AGAT", "status"] == "inconclusive"
    assert erp.check_assumptions(study(n_participants=40), **SEARCH).warnings == ()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_checking_and_then_selecting_holds_alpha_where_agat_does_not(rng, assert_rate):
    hits = {"agat": 0, "checked": 0}
    for data in rng.normal(size=(300, 16, 2, 1, 60)) * [[[1.6]], [[1]]]:
        erps = erp.ERPs(data, times=TIMES[:60], channels="Cz", conditions=["A", "B"], n_trials=40)
        checked = erp.check_assumptions(erps).recommended
        for name, method in [("agat", "agat"), ("checked", checked)] * bool(checked):
            roi = erp.select_roi(erps, method=method)
            hits[name] += erp.roi_test(erps, roi, "A", "B").significant
    assert hits["agat"] > 30
    assert_rate(hits["checked"], 300)


def test_unequal_trials_rule_out_agaga_only():
    result = erp.check_assumptions(study(n_trials=[20, 80], n_participants=40))
    assert result.safe == ("agat", "precision")
    assert rows(result).loc["Trial ratio", "value"] == 4
    assert rows(result).loc["Independence of AGAGA", "value"] == pytest.approx(0.6, abs=0.06)


@pytest.mark.parametrize(("ratio", "status"), [(1.4, "ok"), (1.5, "ok"), (1.6, "caution")])
def test_the_noise_rule(ratio, status):
    erps = study(noise=[1, ratio])
    result = erp.check_assumptions(erps, **SEARCH)
    assert rows(result).loc["Noise ratio", "value"] == pytest.approx(ratio)
    assert rows(result).loc["Noise ratio", "status"] == status
    roi = erp.select_roi(erps, method=result.recommended, **SEARCH)
    assert erp.roi_test(erps, roi, "A", "B").warnings == ()


def test_variation_between_participants_matters_only_with_unequal_trials(rng):
    result = erp.check_assumptions(varied(study(1, n_trials=[20, 80]), 0.4, rng))
    assert result.safe == ("precision",)
    assert rows(result).loc["Between-participant variation", "value"] == pytest.approx(0.4, rel=0.2)
    assert "own extension" in result.reason
    assert erp.check_assumptions(varied(study(1), 0.4, rng)).recommended == "agat"


def test_says_what_it_could_not_check_and_still_sees_unequal_noise():
    result = erp.check_assumptions(study(noise=[3, 1]).replace(n_trials=None, trial_sd=None))
    assert result.unchecked == ("Trial ratio", "Noise ratio", "Between-participant variation")
    assert result.safe == ("precision",)
    assert "could not be checked without trial counts" in result.report()


def test_nothing_is_safe_when_the_noisier_condition_changes_over_time():
    erps = study(signal=None, n_participants=30)
    gain = np.where([TIMES < 0.35, TIMES >= 0.35], 3, 1)[:, None]
    result = erp.check_assumptions(erps.replace(data=erps.data * gain))
    assert result.recommended is None
    assert "fixed window" in result.reason


def test_latency_and_shape():
    late = rows(erp.check_assumptions(study(latency=[0.18, 0.22], n_trials=900), **SEARCH))
    assert late.loc["Latency", "value"] == pytest.approx(0.04, abs=0.005)
    assert late.loc["Latency", "status"] == "caution"
    flipped = rows(erp.check_assumptions(study(amplitude=[8, -4]), **SEARCH))
    assert flipped.loc["Shape", "status"] == "caution"
    larger = rows(erp.check_assumptions(study(amplitude=[12, 6]), **SEARCH))
    assert set(larger["status"]) == {"ok"}
    assert {"Latency", "Shape"} <= set(erp.check_assumptions(study(), tmin=0.2, tmax=0.2).unchecked)


def test_unequal_groups():
    erps = study(conditions="A", n_participants=60).replace(groups=["few"] * 12 + ["many"] * 48)
    result = erp.check_assumptions(erps, "A", groups=("few", "many"))
    assert result.safe == ("agat", "precision")
    assert "agaga" not in erp.check_assumptions(erps.replace(n_trials=None)).safe


def test_three_conditions_and_time_frequency():
    erps = study(conditions=["A", "B", "C"], noise=[1, 1, 2], channels=3)
    assert erp.check_assumptions(erps).recommended == "precision"
    assert erp.check_assumptions(erps, "a", "b").recommended == "agat"
    assert "agat" not in erp.check_assumptions(erp.time_frequency(erps, [20, 30])).safe


@pytest.mark.filterwarnings("error")
def test_a_negative_weight_is_reported_without_a_warning(rng):
    erps = study(1)
    own = erp.simulate.noise_averages((16, 1, 1), 4, times=TIMES, rng=rng)
    result = erp.check_assumptions(erps.replace(data=erps.data + own * [[[2]], [[1]]]))
    assert "weight is negative" in result.reason


def test_bad_input_is_explained():
    with pytest.raises(ValueError, match="two or more conditions"):
        erp.check_assumptions(study(), "A")
    with pytest.raises(ValueError, match="at least four"):
        erp.check_assumptions(study(n_participants=3))
    with pytest.raises(ValueError, match="Unknown condition"):
        erp.check_assumptions(study(), "A", "Z")
    with pytest.raises(ValueError, match="flat"):
        erp.check_assumptions(study(signal=None, noise=0))


@pytest.mark.parametrize(("spread", "least", "most"), [(0, 0, 3), (30, 15, 20)])
def test_chance_is_not_called_variation_between_participants(spread, least, most, rng):
    claimed = 0
    for _ in range(20):
        erps = erp.simulate.experiment(n_participants=40, n_trials=[20, 80], noise=[2, 1], rng=rng)
        erps = erps.replace(data=erps.data + rng.normal(0, spread, (40, 2, 1, 1)))
        claimed += "beyond what trial noise" in erp.check_assumptions(erps).checks[2].detail
    assert least <= claimed <= most
