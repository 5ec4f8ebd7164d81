"""Run this file as a script for the table of coverage in the book's limits."""

import numpy as np
import pytest
from scipy import ndimage, stats

import erpcourse as erp
from erpcourse.stats.measures.arrays import (
    LATENCIES,
    Ruler,
    cut_off,
    jackknife,
    leave_one_out,
    stability,
)

TIMES = np.arange(0.18, 0.521, 0.004)
WINDOW = {"tmin": 0.2, "tmax": 0.5}
N170 = {"tmin": 0.11, "tmax": 0.2, "polarity": "negative"}
SHIFT = 0.02
CASES = {
    "clear": {},
    "groups of 8 and 24, the first twice as variable": {"sizes": (8, 24), "scales": (2, 1)},
    "broad": {"width": 0.04, "noise": 1},
    "noisy": {"width": 0.04, "noise": 3},
    "weak": {"width": 0.04, "noise": 2, "height": 1},
    "flat, cut by the window": {"width": 0.1, "noise": 1},
    "peak at the window's edge": {"width": 0.04, "noise": 1, "centre": 0.48},
}
pytestmark = pytest.mark.filterwarnings("error")


def simulate(
    rng, batch, sizes=(20,), scales=(1, 1), width=0.025, noise=0.5, height=5, centre=0.33, shift=0
):
    """Two sets of bells in smooth noise, the first later by `shift`; paired if one size."""
    own = [rng.normal(0, 0.015 * scale, (batch, n, 1)) for n, scale in zip(sizes, scales)]
    sets = []
    for jitter, scale, delay in zip([own[0], own[-1]], scales, (shift, 0)):
        white = rng.standard_normal((*jitter.shape[:2], len(TIMES)))
        smooth = ndimage.gaussian_filter1d(white, 3, mode="wrap")
        bell = np.exp(-0.5 * ((TIMES - centre - delay - jitter) / width) ** 2)
        sets.append(height * bell + noise * scale * smooth / smooth.std())
    return sets


def outcomes(ruler, a, b, paired, shift, check=True):
    """For each experiment with a result: whether the interval missed, and whether it warned."""
    x, y = ruler(leave_one_out(a)), ruler(leave_one_out(b))
    test = jackknife(x - y) if paired else jackknife(x, y)
    low, high = test.interval()
    tested, missed = np.isfinite(low), (low > shift) | (high < shift)
    if not check:
        return missed[tested]
    warned = stability(ruler, [[a, b]] if paired else [[a], [b]], test).unstable
    warned = warned | cut_off(ruler, a.mean(axis=1)) | cut_off(ruler, b.mean(axis=1))
    return missed[tested], warned[tested]


def paired_erps(a, b, **labels):
    data = np.stack([a, b], axis=1)[:, :, None]
    return erp.ERPs(data, times=TIMES, channels="Pz", conditions=["A", "B"], **labels)


@pytest.fixture
def erps(rng):
    (a,), (b,) = simulate(rng, 1, noise=0.2, shift=SHIFT)
    return paired_erps(a, b, groups=["x"] * 8 + ["y"] * 12)


def by_hand(erps, name):
    """Leave-one-out latencies, participant × condition, from a loop."""
    ruler, waves = Ruler(name, TIMES, **WINDOW), erps.data[:, :, 0]
    return np.array([ruler(np.delete(waves, i, 0).mean(axis=0)) for i in range(len(waves))])


@pytest.mark.parametrize("name", LATENCIES)
def test_paired_t_is_scipys_divided_by_n_minus_one(erps, name):
    result, values = erp.latency_test(erps, "A", "B", measure=name, **WINDOW), by_hand(erps, name)
    t = stats.ttest_rel(*values.T).statistic / 19
    assert (result.statistic, result.df) == (pytest.approx(t), 19)
    assert result.pvalue == pytest.approx(2 * stats.t.sf(abs(t), 19))
    assert result.difference == pytest.approx(SHIFT, abs=0.003)
    assert result.to_frame()["value"].to_numpy() == pytest.approx(values.T.ravel())
    assert "t(19) = " in result.report() and "A − B" in repr(result)


@pytest.mark.parametrize(("other", "weights"), [(None, [1, 0]), ("B", [1, -1])])
def test_groups_give_welchs_t_on_retrieved_latencies(erps, other, weights):
    retrieved = []
    for group in "yx":
        values = by_hand(erps.pick(groups=group), "area_latency") @ weights
        retrieved.append(values.sum() - (len(values) - 1) * values)
    result = erp.latency_test(erps, "A", other, groups=("y", "x"), **WINDOW)
    expected = stats.ttest_ind(*retrieved, equal_var=False)
    assert (result.pvalue, result.df) == pytest.approx((expected.pvalue, expected.df))
    assert result.interval == pytest.approx(tuple(expected.confidence_interval()))
    less = erp.latency_test(erps, "A", other, groups=("y", "x"), alternative="less", **WINDOW)
    assert less.pvalue == pytest.approx(stats.t.cdf(expected.statistic, expected.df))


@pytest.mark.parametrize("shift", [0, SHIFT])
@pytest.mark.parametrize("case", list(CASES)[:2])
def test_intervals_cover_the_shift_of_a_clear_component(rng, assert_rate, case, shift):
    a, b = simulate(rng, 1000, shift=shift, **CASES[case])
    for name in LATENCIES if case == "clear" else ["area_latency"]:
        missed = outcomes(Ruler(name, TIMES, **WINDOW), a, b, case == "clear", shift, check=False)
        assert_rate(missed.sum(), len(missed), at_most=name != "area_latency")


def test_clear_components_seldom_warn(rng, assert_rate):
    a, b = simulate(rng, 200)
    for name in LATENCIES:
        _, warned = outcomes(Ruler(name, TIMES, **WINDOW), a, b, True, 0)
        assert_rate(warned.sum(), 200, 0.03, at_most=True)


def test_noisy_peaks_fail_and_the_failures_are_warned(rng, assert_rate):
    a, b = simulate(rng, 400, **CASES["noisy"])
    missed, warned = outcomes(Ruler("peak_latency", TIMES, **WINDOW), a, b, True, 0)
    assert missed.mean() > 0.1
    assert_rate((missed & ~warned).sum(), 400, at_most=True)
    i = np.flatnonzero(missed & warned)[0]
    with pytest.warns(UserWarning, match='unstable.*too small. Use measure="area_latency"'):
        result = erp.latency_test(
            paired_erps(a[i], b[i]), "A", "B", measure="peak_latency", **WINDOW
        )
    assert result.warnings[0] in result.report() and result.warnings[0] in repr(result)


def real_nulls(faces, rng, batch):
    """People drawn from `faces`: paired with their conditions swapped at random, and in groups."""
    region = faces.pick(conditions=["Faces", "Cars"], channels=["PO7", "PO8"], tmin=0.09, tmax=0.22)
    waves = region.data.mean(axis=2)
    people, swap = rng.integers(40, size=(batch, 32)), rng.integers(2, size=(batch, 32))
    first, second = waves[people, swap], waves[people, 1 - swap]
    mean = waves.mean(axis=(0, 1))
    designs = {"paired": (first, second), "groups": (2 * first[:, :8] - mean, first[:, 8:])}
    return Ruler("peak_latency", region.times, **N170), designs


def test_false_positives_on_real_recordings(faces, rng, assert_rate):
    ruler, designs = real_nulls(faces, rng, 1000)
    for design, (a, b) in designs.items():
        missed, warned = outcomes(ruler, a, b, design == "paired", 0)
        wrong = missed if design == "paired" else missed & ~warned
        assert_rate(wrong.sum(), len(wrong), at_most=True)


def test_faces_peak_before_cars(faces):
    sites = ["PO7", "PO8"]
    result = erp.latency_test(
        faces, "Faces", "Cars", measure="peak_latency", channels=sites, **N170
    )
    assert result.interval[0] < -0.012 < result.interval[1] < -0.005
    assert result.pvalue < 0.001
    assert result.to_frame()["value"].nunique() == 80


def test_unequal_trials_warn_only_where_noise_moves_the_grand_average(rng, erps):
    (a,), (b,) = simulate(rng, 1, scales=(6, 1), height=2, centre=0.27)
    with pytest.warns(UserWarning) as caught:
        erp.latency_test(paired_erps(a, b, n_trials=[5, 180]), "A", "B", **WINDOW)
    assert any("'A' has 5 and 'B' has 180" in str(w.message) for w in caught)
    assert not erp.latency_test(erps.replace(n_trials=[40, 50]), "A", "B", **WINDOW).warnings


@pytest.mark.parametrize("tmax", [0.345, 0.37])
def test_a_window_that_cuts_the_component_understates_the_shift_and_says_so(erps, tmax):
    with pytest.warns(UserWarning, match="cuts off the positive component in 'A'"):
        assert erp.latency_test(erps, "A", "B", tmin=0.2, tmax=tmax).interval[1] < SHIFT


@pytest.mark.parametrize(
    ("change", "says"),
    [(lambda a: 2 * a, "same whoever is left out"), (lambda a: a - 9, "undefined.*of 'B'")],
)
def test_no_p_value_is_made_up(erps, change, says):
    a = erps.data[:, 0, 0]
    with pytest.warns(UserWarning, match=says):
        result = erp.latency_test(paired_erps(a, change(a)), "A", "B", **WINDOW)
    assert np.isnan([result.pvalue, *result.interval]).all()
    assert "not tested" in result.report() and "nan" not in repr(result)
    assert "not tested" in result.plot().axes[0].get_title("left")


def test_the_figure_marks_the_latencies_and_every_left_out_value(erps):
    result = erp.latency_test(erps, "A", "B", groups=("x", "y"), **WINDOW)
    left, right = result.plot().axes
    marks, dots = ([x for x in ax.lines if x.get_marker() == "o"] for ax in (left, right))
    latencies = [1000 * value for value in result.latencies.values()]
    assert [mark.get_xdata()[0] for mark in marks] == pytest.approx(latencies)
    assert [len(line.get_ydata()) for line in dots] == [8, 8, 12, 12]


def test_bad_designs_are_explained(erps):
    with pytest.raises(ValueError, match="needs a comparison"):
        erp.latency_test(erps, "A")
    with pytest.raises(ValueError, match="measure must be one of"):
        erp.latency_test(erps, "A", "B", measure="peak")
    with pytest.raises(ValueError, match="at least 3 participants, not 2"):
        erp.latency_test(erps.pick(participants=["1", "2"]), "A", "B")


if __name__ == "__main__":
    print("| Component | " + " | ".join(LATENCIES), "| (covered, missed with no warning, untested)")
    for case, options in CASES.items():
        a, b = simulate(np.random.default_rng(0), 2000, shift=SHIFT, **options)
        row = [case]
        for name in LATENCIES:
            ruler, paired = Ruler(name, TIMES, **WINDOW), "sizes" not in options
            parts = zip(np.split(a, 100), np.split(b, 100))
            missed, warned = np.hstack([outcomes(ruler, *part, paired, SHIFT) for part in parts])
            rates = 1 - missed.mean(), (missed & ~warned).mean(), 1 - len(missed) / 2000
            row.append("{:.1%} ({:.1%}, {:.0%})".format(*rates))
        print("| " + " | ".join(row) + " |")
