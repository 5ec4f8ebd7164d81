import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import erpcourse as erp
from erpcourse.stats.pointwise.slopes import Slope

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def erps(rng):
    facts = {"age": rng.normal(30, 8, 18), "score": rng.normal(size=18), "site": list("pqr") * 6}
    names = {"channels": ["Cz", "Pz"], "conditions": ["A", "B"], "groups": ["x"] * 7 + ["y"] * 11}
    data = rng.normal(size=(18, 2, 2, 6))
    return erp.ERPs(data, times=np.arange(6) / 100, covariates=facts, **names)


@pytest.mark.parametrize("equal_var", [True, False])
def test_equals_statsmodels(erps, equal_var):
    options = {"predictor": "score", "adjust": ["age", "group", "site"], "equal_var": equal_var}
    effect = erp.regression(erps, "A", "B", **options)
    table = pd.DataFrame(erps.covariates).assign(group=erps.groups)
    design = sm.add_constant(pd.get_dummies(table, drop_first=True, dtype=float))
    for point in np.ndindex(2, 6):
        y = erps.data[:, 0, *point] - erps.data[:, 1, *point]
        fit = sm.OLS(y, design).fit(cov_type="nonrobust" if equal_var else "HC2")
        assert effect.estimate[point] == pytest.approx(fit.params["score"])
        assert effect.statistic[point] == pytest.approx(fit.tvalues["score"])
        assert stats.linregress(*effect.scatter(point)).slope == pytest.approx(fit.params["score"])
        assert not equal_var or effect.pvalue[point] == pytest.approx(fit.pvalues["score"])


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_alone_it_is_a_correlation_or_a_t_test(erps, alternative):
    ours = erp.regression(erps, "A", predictor="age", alternative=alternative)
    theirs = stats.pearsonr(erps.covariates["age"], erps.data[:, 0, 1, 2], alternative=alternative)
    assert ours.pvalue[1, 2] == pytest.approx(theirs.pvalue)
    for pooled in (True, False):
        slope = erp.regression(erps, "A", predictor="group", equal_var=pooled)
        t = erp.t_test(erps, "A", groups=("x", "y"), equal_var=pooled)
        np.testing.assert_allclose([slope.statistic, slope.estimate], [t.statistic, t.estimate])
    assert "on group (x − y)" in slope.label


@given(n=st.integers(7, 15), k=st.integers(0, 3), equal_var=st.booleans())
def test_rearranging_equals_refitting(n, k, equal_var):
    rng = np.random.default_rng(n)
    y, x, z = rng.normal(size=(n, 4)), rng.normal(size=n), rng.normal(size=(n, k))
    model = Slope(y, x, z, equal_var=equal_var)
    others = np.column_stack([np.ones(n), z])
    hat = others @ np.linalg.pinv(others)
    residuals, block = y - hat @ y, model.rearrangements(5, 0).values
    for row, ours in zip(block, model.rearranged(block)):
        if equal_var:
            new = residuals[np.argsort(row)]
        else:
            new = residuals * (row / np.sqrt(1 - np.diag(hat)))[:, None]
        theirs = Slope(hat @ y + new, x, z, equal_var=equal_var).statistic
        np.testing.assert_allclose(ours, theirs, rtol=1e-6)


def test_equals_permuco(data_dir):
    saved = np.load(data_dir / "attention.npz")
    brief = np.char.startswith(saved["conditions"], "16ms")
    data = np.stack([saved["data"][:, part].mean(axis=1) for part in (brief, ~brief)], axis=1)
    table = data_dir / "permuco" / "covariates.csv"
    names = {"conditions": ["16", "166"], "participants": pd.read_csv(table)["id"]}
    erps = erp.ERPs(data, times=saved["times"], channels=["O1"], covariates=table, **names)
    effect = erp.regression(erps, "16", "166", predictor="trait_anxiety", adjust="age")
    theirs = pd.read_csv(data_dir / "permuco" / "trait_anxiety.csv")["F"]
    np.testing.assert_allclose(effect.statistic[0] ** 2, theirs, rtol=1e-4, atol=1e-6)
    (cluster,) = erp.cluster_mass(effect, n_permutations=99, rng=0).clusters
    assert (np.flatnonzero(cluster.mask) + 1).tolist() == list(range(697, 708))
    assert np.sum(effect.statistic[cluster.mask] ** 2) == pytest.approx(55.14288, rel=1e-5)


@pytest.mark.parametrize("equal_var", [True, False])
def test_holds_alpha_on_real_people_beside_a_large_confounder(faces, rng, assert_rate, equal_var):
    part, hits = faces.pick(conditions="Faces", channels="PO8", tmin=0, tmax=0.3), 0
    warned = 0
    for _ in range(400):
        age = rng.normal(size=40)
        facts = {"age": age, "score": age + rng.normal(size=40)}
        erps = part.replace(data=part.data + 50 * age[:, None, None, None], covariates=facts)
        with warnings.catch_warnings(action="ignore"):
            effect = erp.regression(erps, predictor="score", adjust=["age"], equal_var=equal_var)
        warned += bool(effect.warnings)
        hits += erp.max_statistic(effect, n_permutations=99, rng=rng).significant.any()
    assert_rate(hits, 400)
    assert_rate(warned, 400, 0.03, at_most=True)


def test_unequal_scatter_is_remarked(rng):
    sd = np.repeat([2, 1], [8, 24])[:, None, None, None]
    names = {"channels": ["Cz"], "conditions": ["A"], "groups": ["x"] * 8 + ["y"] * 24}
    erps = erp.ERPs(sd * rng.normal(size=(32, 1, 1, 40)), times=np.arange(40) / 100, **names)
    with pytest.warns(UserWarning, match="not equally variable.*equal_var=False"):
        erp.regression(erps, predictor="group")
    effect = erp.regression(erps, predictor="group", equal_var=False)
    assert not erp.max_statistic(effect, n_permutations=99, rng=0).warnings


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, None, *range(16)], {}, "'bad' is missing for participant '2'"),
        (["a", "n/a", *"ab" * 8], {}, "'bad' is missing for participant '2'"),
        ([3] * 18, {}, "'bad' is constant"),
        ([5] * 7 + [9] * 11, {"adjust": ["age", "group"]}, "'bad', 'group' are collinear"),
        (list("abc") * 6, {}, "3 labels"),
        (["12 y", *range(17)], {"predictor": "age", "adjust": "bad"}, "mixes numbers with '12 y'"),
        (range(18), {"adjust": "bad"}, "named twice"),
        (range(18), {"adjust": "agee"}, "Did you mean 'age'"),
        ([1] + [0] * 17, {"equal_var": False}, "participant '1' alone"),
    ],
)
def test_unusable_covariates_are_named(erps, values, options, message):
    erps = erps.replace(covariates={**erps.covariates, "bad": list(values)})
    with pytest.raises(ValueError, match=message):
        erp.regression(erps, "A", **{"predictor": "bad", **options})


def test_a_slope_that_two_people_decide_is_doubted(erps):
    erps = erps.replace(covariates={"dose": [*np.linspace(0, 1, 16), 20, 25]})
    with pytest.warns(UserWarning, match="extreme values of dose"):
        effect = erp.regression(erps, "A", predictor="dose", equal_var=False)
    assert "was meant to hold" in erp.max_statistic(effect, n_permutations=99, rng=0).report()


def test_a_group_column_must_agree_with_the_groups(erps):
    coded = erps.replace(covariates={"group": [1] * 7 + [2] * 11})
    assert "(x − y)" in erp.regression(coded, "A", predictor="group").label
    with pytest.raises(ValueError, match="otherwise than groups="):
        erp.regression(erps.replace(covariates={"group": [1, 2] * 9}), "A", predictor="group")


def test_numbers_with_commas_are_not_taken_for_categories(erps):
    erps = erps.replace(covariates=erps.covariates | {"dose": ["0,5", "1,5", "2,5"] * 6})
    with pytest.raises(ValueError, match="'0,5'.*decimal point"):
        erp.regression(erps, "A", predictor="age", adjust="dose")
