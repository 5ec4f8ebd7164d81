import numpy as np
import pytest

import erpcourse as erp
from erpcourse.simulate.noise import basis
from erpcourse.stats.roi import arrays as roi_arrays
from erpcourse.studies.papers import brooks


def rates(study, **changes):
    table = erp.studies.run(f"brooks.{study}", **changes)
    return table[table.measure == "false positives"]


def holds(table, assert_rate):
    assert len(table)
    for row in table.itertuples():
        assert_rate(round(row.estimate * row.n), row.n)


@pytest.mark.filterwarnings("ignore:This p value is invalid")
@pytest.mark.parametrize("method", brooks.METHODS)
@pytest.mark.parametrize("name", brooks.SIGNALS)
def test_the_fast_path_equals_the_public_functions(method, name, rng):
    data = brooks.Experiments(rng, 4, n_trials=(10, 40), noise=(2, 1), n_channels=3)
    signal = np.outer([1.2, 1], brooks.template(name))
    peaks = brooks.peaks(data.aggregate(method, signal), brooks.POLARITY[name])
    pvalues = brooks.pvalues(data.values(peaks, signal, (0, 10, 500)))
    for i, peak in enumerate(peaks):
        terms = data.grand[i][:, None] + data.departures[i][:, :, None]
        erps = erp.ERPs(
            (terms @ basis() + signal[:, None, None]).reshape(32, 1, 3, -1),
            times=data.times,
            channels=["0", "1", "2"],
            conditions=["all"],
            groups=np.repeat(["A", "B"], 16),
            n_trials=np.repeat([[10], [40]], 16, axis=0),
        )
        for width, p in zip((0, 0.01, 0.5), pvalues[:, i]):
            roi = erp.select_roi(erps, method=method, polarity=brooks.POLARITY[name], width=width)
            assert (int(roi.channel), roi.time) == (peak // 900, data.times[peak % 900])
            assert erp.roi_test(erps, roi, "all", groups=("A", "B")).pvalue == pytest.approx(p)


def test_drawing_grand_averages_first_changes_no_rate(rng):
    n, hits = 1500, []
    for _ in range(10):
        data = erp.simulate.noise_averages(
            (n // 10, 2, 16, 2), [[[10]], [[40]]], times=brooks.epoch(250), rng=rng
        )
        data = data.reshape(n // 10, 2, 16, -1)
        values = roi_arrays.window_mean(data, data.mean(axis=(1, 2)).argmin(axis=-1)[:, None])
        hits.append(brooks.pvalues(values.swapaxes(0, 1)) <= 0.05)
    options = {"signals": "Noise only", "methods": "agaga", "channels": 2, "sfreq": 250}
    fast = rates("simulation2", n_experiments=n, ratio=4, base=10, **options).estimate.item()
    assert abs(np.mean(hits) - fast) < 3.3 * np.sqrt(2 * fast * (1 - fast) / n)


def test_simulation1(assert_rate):
    table = rates("simulation1", n_experiments=1000, channels=[1, 8], widths=[0, 100])
    holds(table[table.method == "AGAT"], assert_rate)
    assert table[table.method == "Difference wave"].low.min() > 0.1


def test_simulation2(assert_rate):
    table = rates("simulation2", n_experiments=1000, ratio=[1, 4, 64], base=5)
    holds(table[table.method == "AGAT"], assert_rate)
    assert table[table.method == "Difference wave"].low.min() > 0.5
    for _, rows in table[table.method == "AGAGA"].groupby("signal"):
        assert rows.estimate.is_monotonic_increasing and rows.low.iloc[-1] > 0.05


def test_simulation3():
    assert rates("simulation3", n_experiments=500, ratio=8, widths=[0]).low.min() > 0.1


def test_simulation4():
    table = erp.studies.run(
        "brooks.simulation4", n_experiments=500, latency_sd=[0, 15, 60], effects=[0.8, 1.6]
    )
    assert table.query("measure == 'advantage' and latency_sd >= 15").low.min() > 0
    # With no latency variation the fixed window is an ordinary t test of d = 2 / 2.27.
    fixed = table.query("method == 'Fixed window' and latency_sd == 0 and d == 0.8")
    np.testing.assert_allclose(fixed.estimate, 0.675, atol=0.07)


def test_stored_results_tell_the_papers_story(assert_rate):
    for study in ("simulation1", "simulation2", "table1"):
        table = erp.studies.stored(f"brooks.{study}")
        agat = table.query("method == 'AGAT' and measure == 'false positives'")
        assert (np.abs(agat.estimate - 0.05) < 4 * np.sqrt(0.05 * 0.95 / agat.n)).all()
    table = erp.studies.stored("brooks.simulation4")
    assert table.query("measure == 'advantage' and latency_sd >= 15 and d > 0.3").low.min() > 0


def test_baseline_correction_gives_the_sd_of_corrected_single_trials(rng):
    trials = erp.simulate.noise_trials(8000, rng=rng)
    trials -= trials[:, :100].mean(axis=1, keepdims=True)
    expected = trials[:, [577, 300]].std(axis=0) / np.sqrt(50) * 0.9835  # the bias of an SD of 16
    table = erp.studies.run("brooks.baseline", n_experiments=500).query("measure == 'noise SD'")
    np.testing.assert_allclose(table.estimate, expected, rtol=0.04)


def test_as_written_no_n170_gives_table_1s_rise_beyond_a_ratio_of_32():
    table = erp.studies.stored("brooks.table1_causes").query("measure == 'false positives'")
    wide = table.pivot(
        index=["reading", "amplitude", "channels"], columns="ratio", values="estimate"
    )
    rise = wide[256] - wide[32]
    assert rise["as written"].max() < 0.1 and rise["noisier", 8, 8] > 0.2
