import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import signal, stats

import erpcourse as erp
from erpcourse.stats.pointwise.successive import baseline_p, formula_p, in_pairs


def study(data, **options):
    """Label participant × condition × channel [× frequency] × time."""
    channels = [f"E{i}" for i in range(data.shape[2])]
    times, conditions = np.arange(data.shape[-1]) / 250, list("ABC"[: data.shape[1]])
    return erp.ERPs(data, times=times, channels=channels, conditions=conditions, **options)


def effect_of(values, **options):
    return erp.t_test(study(values[:, None]), "A", **options)


def smooth(rng, *shape, correlation=0.9):
    white = rng.normal(size=(*shape[:-1], shape[-1] + 50))
    return signal.lfilter([1], [1, -correlation], white)[..., 50:]


def test_the_critical_p_of_table_a2(rng):
    result = erp.successive_windows(effect_of(rng.normal(size=(5, 64, 42))))
    assert result.critical_p == pytest.approx(0.004365, abs=1e-6)
    assert result.pvalue is None and result.null is None
    fpz = [0.011706, 0.00615, 0.004139, 0.049426, 0.713878]
    poz = [0.142793, 0.003601, 0.001023, 0.000026, 0.03771]
    assert in_pairs(np.array([fpz, poz]), 0.004365).tolist() == [[0] * 5, [0, 1, 1, 1, 0]]


@given(arrays(bool, st.tuples(st.integers(1, 3), st.integers(2, 8))))
def test_a_point_counts_when_it_is_in_a_run(passes):
    for row, marked in zip(passes, in_pairs(np.where(passes, 0.01, 0.5), 0.05)):
        runs = [list(run) for _, run in itertools.groupby(row)]
        assert marked.tolist() == [x and len(run) > 1 for run in runs for x in run]


def test_the_formula_holds_on_white_noise_and_fails_on_smooth_noise(rng, assert_rate):
    def hits(correlation):
        p = stats.ttest_1samp(smooth(rng, 8, 2000, 4, 30, correlation=correlation), 0).pvalue
        return in_pairs(p, formula_p(4 * 29)).any(axis=(1, 2)).sum()

    assert_rate(hits(0), 2000, rate=1 - np.exp(-0.05))
    assert hits(0.9) > 600


@given(arrays(float, (3, 6), elements=st.floats(1e-6, 0.03)))
def test_baseline_calibration_is_appendix_e(p):
    critical = start = 0.0205
    while in_pairs(p, critical).any():
        critical -= 0.001
    on_a_step = np.abs((p - start + 5e-4) % 0.001 - 5e-4).min() < 1e-12
    assert on_a_step or baseline_p(p, start, 0.001) == pytest.approx(max(critical, 0))
    largest = baseline_p(p, start)
    assert not in_pairs(p, largest).any()
    assert largest == start or in_pairs(p, largest * 1.0001).any()


def test_baseline_calibration_clears_the_baseline_but_not_new_noise(rng, assert_rate):
    hits = 0
    for values, other in smooth(rng, 200, 2, 10, 16, 80, correlation=0.8):
        options = {"calibration": "baseline", "baseline": effect_of(other)}
        assert not erp.successive_windows(options["baseline"], **options).significant.any()
        hits += erp.successive_windows(effect_of(values), **options).significant.any()
    assert hits > 50
    assert_rate(hits, 200, rate=0.5, at_most=True)


def brute_force(observed, rearranged):
    null = np.minimum(rearranged[..., 1:], rearranged[..., :-1]).max(axis=(1, 2))
    expected = np.ones(observed.shape)
    for c, t in np.ndindex(len(observed), observed.shape[1] - 1):
        p = np.mean(null >= observed[c, t : t + 2].min() - 1e-9)
        expected[c, t : t + 2] = np.minimum(expected[c, t : t + 2], p)
    return expected


@pytest.mark.parametrize(
    ("alternative", "orient"), [("two-sided", abs), ("greater", np.positive), ("less", np.negative)]
)
def test_sign_flip_p_values_equal_brute_force(rng, alternative, orient):
    values = smooth(rng, 8, 3, 9) + np.linspace(-5, 5, 9)
    signs = np.array(list(itertools.product([1, -1], repeat=8)))
    maps = orient(stats.ttest_1samp(signs[..., None, None] * values, 0, axis=1).statistic)
    effect = effect_of(values, alternative=alternative)
    result = erp.successive_windows(effect, calibration="sign_flip")
    np.testing.assert_allclose(result.pvalue, brute_force(maps[0], maps))
    assert result.enumerated and result.n_permutations == 256 and result.significant.any()
    assert (result.significant == in_pairs(effect.pvalue, result.critical_p * (1 - 1e-7))).all()


def test_groups_are_permuted_as_by_brute_force(rng):
    values = smooth(rng, 9, 2, 6) + 5 * (np.arange(9) < 4)[:, None, None]
    erps = study(values[:, None], groups=list("aaaabbbbb"))
    splits = [np.isin(range(9), first) for first in itertools.combinations(range(9), 4)]
    maps = np.abs([stats.ttest_ind(values[s], values[~s]).statistic for s in splits])
    for effect in (erp.t_test(erps, "A", groups=("a", "b")), erp.anova(erps, "group")):
        result = erp.successive_windows(effect, calibration="sign_flip")
        np.testing.assert_allclose(result.pvalue, brute_force(maps[0], maps))
        assert (result.significant == in_pairs(effect.pvalue, result.critical_p * 0.9999999)).all()


def test_sign_flips_hold_alpha_on_smooth_noise(rng, assert_rate):
    options = {"calibration": "sign_flip", "n_permutations": 39, "rng": rng}
    results = (erp.successive_windows(effect_of(v), **options) for v in smooth(rng, 800, 12, 4, 30))
    assert_rate(sum(result.significant.any() for result in results), 800)


@pytest.mark.parametrize("calibration", ["formula", "sign_flip"])
@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_a_flat_channel_changes_nothing(rng, calibration, alternative):
    values = smooth(rng, 10, 2, 4) - 3
    with pytest.warns(UserWarning, match="E2"):
        padded = effect_of(np.pad(values, [(0, 0), (0, 1), (0, 0)]), alternative=alternative)
    a, b = (
        erp.successive_windows(effect, calibration=calibration)
        for effect in (effect_of(values, alternative=alternative), padded)
    )
    assert a.critical_p == pytest.approx(b.critical_p) and a.significant.any()
    assert (a.significant == b.significant[:2]).all() and not b.significant[2].any()


def test_frequencies_count_as_channels_and_threads_change_nothing(rng):
    data = smooth(rng, 14, 1, 2, 3, 200) + 1
    cube, sheet = erp.t_test(study(data, freqs=[4, 8, 12]), "A"), effect_of(data.reshape(14, 6, -1))
    for options in ({}, {"calibration": "sign_flip", "rng": 0, "n_permutations": 999}):
        a = erp.successive_windows(cube, n_jobs=2, **options)
        b = erp.successive_windows(sheet, **options)
        assert a.critical_p == pytest.approx(b.critical_p)
        assert (a.significant.reshape(6, -1) == b.significant).all()


def test_reports_say_which_variants_control_the_error(rng):
    effect, rest = map(effect_of, smooth(rng, 2, 8, 2, 10))
    for options in ({}, {"calibration": "baseline", "baseline": rest}):
        report = erp.successive_windows(effect, **options).report()
        assert "does not control the familywise error rate" in report
    report = erp.successive_windows(effect, calibration="sign_flip").report()
    assert "does not control" not in report and "all 256 sign flips" in report


def test_too_few_participants_are_warned_of(rng):
    with pytest.warns(UserWarning, match="No p value can reach"):
        result = erp.successive_windows(effect_of(smooth(rng, 4, 1, 5)), calibration="sign_flip")
    assert result.critical_p == 0 and not result.significant.any()


def test_bad_input(rng):
    effect, short = effect_of(smooth(rng, 6, 2, 10)), effect_of(smooth(rng, 6, 2, 1))
    for options, message in [
        ({"calibration": "flip"}, "sign_flip"),
        ({"alpha": 5}, "alpha"),
        ({"baseline": effect}, 'calibration="baseline"'),
        ({"calibration": "baseline"}, "needs baseline="),
        ({"calibration": "baseline", "baseline": short}, "same channels"),
        ({"calibration": "baseline", "baseline": effect, "step": 0}, "step"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            erp.successive_windows(effect, **options)
    with pytest.raises(ValueError, match="two samples"):
        erp.successive_windows(short)
