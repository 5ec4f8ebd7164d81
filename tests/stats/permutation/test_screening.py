import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from erpcourse.stats.permutation.screening import Screen
from erpcourse.stats.pointwise.models import t_model


@given(
    n=st.integers(3, 70),
    n_points=st.integers(1, 1500),
    n_rows=st.integers(1, 60),
    spread=st.sampled_from([1e-5, 1e-3, 1]),
    offset=st.sampled_from([0, -50]),
    between=st.booleans(),
    alternative=st.sampled_from(["two-sided", "greater", "less"]),
)
def test_equals_the_whole_matrix_product(n, n_points, n_rows, spread, offset, between, alternative):
    rng = np.random.default_rng(n)
    # A small spread makes points so alike that rounding decides which tile looks largest.
    scores = offset + rng.normal(size=(n, 1)) + spread * rng.normal(size=(n, n_points))
    unit = scores / np.linalg.norm(scores, axis=0)
    model = t_model(scores, np.arange(n) % 3 == 0 if between else None, alternative)
    draws = model.rearrangements(n_rows, rng).values
    weights = model.tested[0][draws] if between else np.vstack([np.ones(n), draws]) / np.sqrt(n)
    wanted = model.orient(weights @ unit).max(axis=1)
    np.testing.assert_allclose(Screen(unit, alternative).largest(weights), wanted, atol=1e-14)
