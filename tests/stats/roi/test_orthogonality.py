import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import erpcourse as erp
from erpcourse.stats.roi.orthogonality import cell_covariance, precision_weights

counts = st.integers(1, 60)
variances = st.floats(1e-3, 1e3)
TEST = [1, -1]


def blocks(n1, n2, seed=None):
    design = np.repeat(np.eye(2), [n1, n2], axis=0)
    return design if seed is None else np.random.default_rng(seed).permutation(design)


@given(counts, counts, variances, st.integers(0, 99))
def test_proposition_2_the_flattened_average_is_always_orthogonal(n1, n2, variance, seed):
    flattened = np.array([n1, n2]) / (n1 + n2)
    assert erp.selection_covariance(blocks(n1, n2, seed), flattened, TEST, variance).orthogonal


@given(counts, counts, st.booleans(), variances)
def test_proposition_3_the_average_of_averages_only_when_balanced(n1, n2, balanced, variance):
    n2 = n1 if balanced else n2
    result = erp.selection_covariance(blocks(n1, n2), [0.5, 0.5], TEST, variance)
    assert result.orthogonal == (n1 == n2)
    assert result.covariance == pytest.approx(variance * (1 / n1 - 1 / n2) / 2, abs=1e-9)


@given(counts, counts, st.floats(0, 0.45))
def test_correlations_that_are_alike_for_every_trial_keep_it_orthogonal(n1, n2, r):
    n = n1 + n2 + 1
    noise = linalg.circulant(np.r_[1, r, np.zeros(n - 3), r])
    assert erp.selection_covariance(blocks(n1 + 1, n2, 0), [n1 + 1, n2], TEST, noise).orthogonal


@given(counts, st.floats(1, 2048))
def test_unequal_noise_has_a_closed_form(n, ratio):
    result = erp.selection_covariance(blocks(n, n), [1, 1], TEST, np.repeat([ratio**2, 1], n))
    assert result.correlation == pytest.approx((ratio**2 - 1) / (ratio**2 + 1), abs=1e-9)


def test_agrees_with_statsmodels_for_a_design_with_covariates(rng):
    design, (selection, test) = rng.normal(size=(30, 4)), rng.normal(size=(2, 4))
    fit = sm.OLS(rng.normal(size=30), design).fit()
    result = erp.selection_covariance(design, selection, test, fit.scale)
    assert result.covariance == pytest.approx(selection @ fit.cov_params() @ test)


def test_agrees_with_simulated_correlated_noise(rng):
    design, root = blocks(3, 7), rng.normal(size=(10, 10))
    estimates = np.linalg.lstsq(design, root @ rng.normal(size=(10, 100_000)))[0]
    simulated = np.corrcoef([0.3, 0.7] @ estimates, TEST @ estimates)[0, 1]
    result = erp.selection_covariance(design, [0.3, 0.7], TEST, root @ root.T)
    assert abs(simulated) > 0.1
    assert result.correlation == pytest.approx(simulated, abs=0.01)


def test_a_redundant_intercept_is_allowed_when_the_contrasts_are_estimable():
    design = np.column_stack([np.ones(10), blocks(2, 8)])
    assert erp.selection_covariance(design, [1, 0.2, 0.8], [0, 1, -1]).orthogonal
    with pytest.raises(ValueError, match="cannot estimate the selection"):
        erp.selection_covariance(design, [0, 0.2, 0.8], [0, 1, -1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"design": [1, 0]}, "observation × parameter"),
        ({"design": [["a", "b"]]}, "array of numbers"),
        ({"design": blocks(3, 0)}, "cannot estimate"),
        ({"test": [1, -1, 0]}, "one weight for each"),
        ({"selection": [0, 0]}, "no variance"),
        ({"noise": 0}, "no variance"),
        ({"noise": np.nan}, "NaN"),
        ({"noise": -1}, "negative variance"),
        ({"noise": [1, 2]}, "3 variances"),
        ({"noise": np.tri(3)}, "symmetric"),
        ({"noise": 2 - np.eye(3)}, "negative variance"),
    ],
)
def test_bad_input_is_explained(changes, message):
    arguments = {"design": blocks(1, 2), "selection": [1, 1], "test": TEST, **changes}
    with pytest.raises(ValueError, match=message):
        erp.selection_covariance(**arguments)


def test_independent_weights_are_inverse_variances(rng):
    a, b = 3 * rng.normal(size=(5, 8, 1, 20)), rng.normal(size=(5, 14, 1, 20))
    inverse = np.hstack([x.shape[1] / x.var(axis=1, ddof=1).mean(axis=-1) for x in (a, b)])
    np.testing.assert_allclose(precision_weights(a, b), inverse / inverse.sum(1, keepdims=True))


def test_paired_weights_follow_the_formula_and_may_be_negative(rng):
    data = rng.normal(size=(12, 2, 30)) + rng.normal(size=(12, 1, 30)) * [[9], [5]]
    (var_a, cov), (_, var_b) = np.mean([np.cov(point) for point in data.T], axis=0)
    expected = np.array([var_b - cov, var_a - cov]) / (var_a + var_b - 2 * cov)
    assert expected[0] < 0
    np.testing.assert_allclose(precision_weights(data), expected)


@given(st.integers(0, 999), st.integers(1, 4), st.integers(2, 3), variances)
def test_weights_are_orthogonal_to_every_difference_and_blind_to_means(seed, k, n_groups, unit):
    rng = np.random.default_rng(seed)
    groups = [rng.normal(size=(k, k)) @ rng.normal(size=(6 + g, k, 9)) for g in range(n_groups)]
    weights, covariance = precision_weights(*groups), cell_covariance(*groups)
    assert weights.sum() == pytest.approx(1)
    assert np.ptp(covariance @ weights) < 1e-8 * covariance.trace()
    moved = [unit * (group + 50 * rng.normal(size=(k, 9))) for group in groups]
    np.testing.assert_allclose(precision_weights(*moved), weights, atol=1e-5)


def test_degenerate_data(rng):
    same = np.repeat(rng.normal(size=(6, 1, 9)), 2, axis=1)
    np.testing.assert_allclose(precision_weights(same), 0.5, atol=1e-4)
    np.testing.assert_allclose(precision_weights(0 * same), 0.5)
    with pytest.raises(ValueError, match="at least two"):
        precision_weights(same[:1])
