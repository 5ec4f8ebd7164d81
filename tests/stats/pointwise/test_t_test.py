import numpy as np
import pytest
from scipy import stats

import erpcourse as erp


@pytest.fixture
def erps(rng):
    return erp.ERPs(
        rng.normal(size=(12, 2, 3, 5)),
        times=np.arange(5) / 100,
        channels=["Fz", "Cz", "Pz"],
        conditions=["A", "B"],
        groups=["old", "young", "young", "other"] * 3,
    )


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_every_design_equals_scipy(erps, alternative):
    a, b = erps.condition("A"), erps.condition("B")
    young, old = erps.members("young"), erps.members("old")
    cases = [
        (["A"], None, stats.ttest_1samp, (a, 0)),
        (["b", "A"], None, stats.ttest_rel, (b, a)),
        (["B"], ("young", "old"), stats.ttest_ind, (b[young], b[old])),
        (["A", "B"], ("old", "young"), stats.ttest_ind, ((a - b)[old], (a - b)[young])),
    ]
    for names, groups, test, samples in cases:
        ours = erp.t_test(erps, *names, groups=groups, alternative=alternative)
        theirs = test(*samples, alternative=alternative)
        np.testing.assert_allclose(ours.statistic, theirs.statistic)
        np.testing.assert_allclose(ours.pvalue, theirs.pvalue)
        np.testing.assert_allclose(ours.estimate, np.mean(test(*samples).confidence_interval(), 0))
        assert ours.df == theirs.df.flat[0]
        assert ("pooled variance" in ours.report()) == (groups is not None)


def test_a_single_condition_needs_no_name(erps):
    ours = erp.t_test(erps.pick(conditions="B"))
    np.testing.assert_array_equal(ours.statistic, erp.t_test(erps, "B").statistic)


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        ([], {}, "Name the condition"),
        (["C"], {}, "Unknown condition 'C'"),
        (["A", "a"], {}, "with itself"),
        (["A"], {"alternative": 1}, "alternative must be one of"),
        (["A"], {"alternative": None}, "alternative must be one of"),
        (["A"], {"groups": "old"}, "two different groups"),
        (["A"], {"groups": ("old", "old")}, "two different groups"),
        (["A"], {"groups": ("old", "middle")}, "Unknown group 'middle'"),
    ],
)
def test_bad_requests_are_explained(erps, names, options, message):
    with pytest.raises(ValueError, match=message):
        erp.t_test(erps, *names, **options)


def test_unsuitable_data_are_explained(erps):
    with pytest.raises(ValueError, match="at least 2 participants"):
        erp.t_test(erps.pick(participants="1"), "A")
    with pytest.raises(ValueError, match="no groups"):
        erp.t_test(erps.replace(groups=None), "A", groups=("old", "young"))
    with pytest.raises(ValueError, match="real values"):
        erp.t_test(erps.replace(data=erps.data[:, :, :, None] * 1j, freqs=[10]), "A")
    with pytest.raises(TypeError, match="Expected ERPs"):
        erp.t_test(erps.data, "A")


def test_variance_that_is_only_rounding_error_is_flat(erps, rng):
    data = erps.data.copy()
    data[:, 0, 0] = data[:, 1, 0] + 0.1
    data[:, :, 1] = 1e-15 * rng.normal(size=(12, 2, 5))
    data[:, :, 2, 0] = 0
    with pytest.warns(UserWarning, match="flat channels: 'Fz', 'Cz'; 1 flat point on 'Pz'"):
        effect = erp.t_test(erps.replace(data=data), "A", "B")
    assert effect.flat.sum() == 11
    assert np.all(effect.statistic[effect.flat] == 0) and np.all(effect.pvalue[effect.flat] == 1)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_welch_equals_scipy(erps, alternative):
    values, groups = erps.condition("A") - erps.condition("B"), ("old", "young")
    ours = erp.t_test(erps, "A", "B", groups=groups, alternative=alternative, equal_var=False)
    samples = [values[erps.members(name)] for name in groups]
    theirs = stats.ttest_ind(*samples, equal_var=False, alternative=alternative)
    for name in ("statistic", "pvalue", "df"):
        np.testing.assert_allclose(ours.to_frame()[name], getattr(theirs, name).ravel())
    assert f"t({round(theirs.df.flat[theirs.pvalue.argmin()], 2):g})" in erp.fdr(ours).report()
    paired = [erp.t_test(erps, "A", "B", equal_var=pooled).pvalue for pooled in (True, False)]
    np.testing.assert_array_equal(*paired)


def test_means_that_are_only_rounding_error_are_refused(erps):
    centred = erps.replace(data=(erps.data - erps.data.mean(axis=2, keepdims=True)).round(6))
    with pytest.raises(ValueError, match="average reference"):
        erp.mean_amplitude_anova(centred, "condition")
    with pytest.raises(ValueError, match="average reference"):
        erp.roi_test(centred, erp.select_roi(centred, method="fixed", tmin=0, tmax=0.04), "A", "B")
