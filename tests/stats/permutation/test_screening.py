import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from erpcourse.stats.permutation.screening import Screen, passing, passing_plain, peaks, peaks_plain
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
    screen = Screen(unit, np.zeros(n_points, bool), alternative)
    np.testing.assert_allclose(screen.largest(weights), wanted, atol=1e-14)

    # With a cut among the shares, the rough ones fall on both sides of it.
    evidence = model.orient(weights @ unit).ravel()
    cut = max(np.median(evidence), 0) + 1e-12
    points, values = screen.beyond(weights, cut)
    np.testing.assert_array_equal(points, np.flatnonzero(evidence > cut))
    np.testing.assert_allclose(values, (weights @ unit).ravel()[points], atol=1e-14)


@given(
    st.integers(2, 60), st.integers(1, 700), st.integers(1, 70), st.floats(0, 0.6), st.booleans()
)
def test_the_kernels_equal_their_twins(n, size, n_rows, cut, two_sided):
    rng = np.random.default_rng(size)
    unit = rng.normal(size=(n, size))
    unit = np.pad(unit / np.linalg.norm(unit, axis=0), ((0, 0), (0, -size % 256)))
    weights = rng.choice([-1, 1], (n_rows, n)) / np.sqrt(n)
    both = [function(unit, weights, two_sided) for function in (peaks, peaks_plain)]
    np.testing.assert_allclose(*both, atol=1e-14)
    arguments = unit, weights, -cut - 1e-9 if two_sided else -np.inf, cut + 1e-9, size
    for ours, plain in zip(passing(*arguments), passing_plain(*arguments)):
        np.testing.assert_allclose(ours, plain, rtol=0, atol=1e-14)
