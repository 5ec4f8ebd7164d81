import numpy as np
import pytest

import erpcourse as erp
from erpcourse.simulate.effects import CENTROPARIETAL
from erpcourse.studies.papers import fields

BANK = erp.simulate.noise_bank(CENTROPARIETAL, np.arange(20) / 128)
GRAPH = fields._graph(BANK.channels, slice(0, 20))


@pytest.mark.parametrize("size", [2, 3, 5])
def test_the_study_decides_as_the_public_functions_do(size):
    signal = erp.simulate.component_effect("P1", BANK.channels, BANK.times, size=size)
    erps = BANK.erps(24, 20, signal=signal, rng=size)
    effect, options = erp.anova(erps), {"n_permutations": 199, "rng": 0}
    near = erp.find_neighbors(BANK.channels, distance=0.075)
    results = [
        erp.max_statistic(effect, **options),
        *(erp.cluster_mass(effect, threshold_p=p, neighbors=near, **options) for p in (0.05, 0.01)),
        *(erp.fdr(effect, method=method) for method in ("bh", "by", "bky")),
    ]
    found = fields._significant_times(erps.data, GRAPH, 199, np.random.default_rng(0))
    assert found.tolist() == [result.significant.any(axis=0).tolist() for result in results]


def test_mean_amplitude_decides_as_the_public_function_does():
    design = {"conditions": [f"{a}/{b}" for a in "abc" for b in "xyz"], "factors": ["f", "g"]}
    shape = np.eye(3).reshape(9, 1, 1) * np.ones((5, 20))
    studies = [BANK.erps(8, 10, signal=k / 2 * shape, rng=k, **design) for k in range(12)]
    expected = [erp.mean_amplitude_anova(erps, "f:g").pvalue <= 0.05 for erps in studies]
    assert fields._mean_amplitude(np.array([e.data for e in studies]), (3, 3)).tolist() == expected
    assert 0 < sum(expected) < 12


def test_measures_of_a_worked_example():
    real = np.array([0, 1, 1, 1, 1, 0], bool)
    marked = np.array([[0] * 6, [0, 0, 1, 0, 0, 0], [1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 0, 1]], bool)
    scores = fields._measures(marked, real, np.arange(6) / 100)
    assert scores["power"].tolist() == [False, True, True, False]
    assert scores["elementwise power"].tolist() == [0.25, 0.75, 0]
    assert scores["familywise FDR"].tolist() == [False, True, True]
    assert scores["elementwise FDR"].tolist() == [0, 0.25, 1]
    assert scores["onset error (ms)"] == pytest.approx([10, -10, 40])


def test_with_no_effect_the_power_study_rejects_at_alpha(assert_rate):
    table = erp.studies.run(
        "fields.power", effect="P300", regions="narrow", size=1e-9, n_experiments=400
    )
    for row in table[table.measure == "power"].itertuples():
        assert_rate(round(row.estimate * row.n), row.n, at_most=row.method.startswith("FDR"))


def test_type_one_labels_follow_their_results(monkeypatch, rng):
    def fingerprint(model, draws, thresholds, graph):
        return len(model.groups) == 8, graph.n_times < 50, True

    monkeypatch.setattr(fields, "any_significant", fingerprint)
    for labels, hits in fields.type_one(rng, 2, trials=10, n_permutations=9, participants=[8, 12]):
        expected = {
            "Fmax": labels["participants"] == 8,
            "Cluster mass": labels["window"] == "early",
        }
        if labels["method"] in expected:
            assert hits.tolist() == [expected[labels["method"]]] * 2


@pytest.mark.parametrize("effect", fields.TARGETS)
def test_effect_sizes_are_the_calibrated_ones(effect):
    table = erp.studies.stored("fields.calibration")
    assert fields.calibrated_size(table, effect) == fields.SIZES[effect]


def test_the_other_forms_keep_the_peak_and_the_limits():
    bank = erp.simulate.noise_bank()
    for name, form in [("P1", "pointed"), ("N400", "brief and wide")]:
        usual = erp.simulate.component_effect(name, bank.channels, bank.times, size=1)
        other = fields._reshaped(usual, form)
        peak = np.abs(usual).argmax()
        assert other.flat[peak] == pytest.approx(usual.flat[peak], rel=0.01)
        np.testing.assert_array_equal(np.sign(other), np.sign(usual))
        if name == "P1":
            wave = other[1, bank.channels.index("CPz")]
            np.testing.assert_allclose(16 * wave[wave > 0], [1, 4, 9, 16, 9, 4, 1])


def test_the_side_effects_that_the_notes_of_the_retests_admit():
    rates = "region == 'whole' and measure == 'familywise FDR'"
    forms = erp.studies.stored("fields.forms").query(f"{rates} and effect == 'N400'")
    weak = erp.studies.stored("fields.weak_p300").query(rates)
    assert forms.set_index("method").high["Cluster mass"] < 0.17
    assert weak.set_index("method").low["Fmax"] > 0.2
