import numpy as np
import pytest
from scipy import stats

from erpcourse.stats.permutation.rearrangements import (
    cell_shuffles,
    group_shuffles,
    reaches,
    sign_flips,
)

SCHEMES = [
    (lambda *args: sign_flips(5, *args), 32),
    (lambda *args: group_shuffles([1, 0, 0, 1, 0], *args), 10),
    (lambda *args: group_shuffles([2, 0, 1, 1, 0], *args), 30),
    (lambda *args: cell_shuffles(2, 3, *args), 36),
]


@pytest.mark.parametrize(("scheme", "count"), SCHEMES)
def test_enumerates_exactly_when_there_are_no_more_than_asked_for(scheme, count):
    for asked in (count, count + 1):
        draws = scheme(asked)
        assert draws.enumerated
        assert len(np.unique(draws.values, axis=0)) == len(draws) == count
    assert not scheme(count - 1, 0).enumerated
    assert len(scheme(count - 1, 0)) == count - 1


@pytest.mark.parametrize(("scheme", "count"), SCHEMES)
def test_random_draws_are_uniform_over_the_enumeration(scheme, count, rng):
    drawn = np.concatenate([scheme(count - 1, rng).values for _ in range(100)])
    seen, counts = np.unique(drawn, axis=0, return_counts=True)
    np.testing.assert_array_equal(seen, np.unique(scheme(count).values, axis=0))
    assert stats.chisquare(counts).pvalue > 0.001


def test_p_counts_ties_and_is_never_zero():
    null, observed = np.array([0.3, -1, 2, np.inf]), [0.1 + 0.2, -1 + 1e-15, 5, np.inf]
    np.testing.assert_allclose(sign_flips(2, 4).pvalue(observed, null), np.array([3, 4, 1, 1]) / 4)
    np.testing.assert_allclose(sign_flips(9, 4).pvalue(observed, null), np.array([4, 5, 2, 2]) / 5)
    assert sign_flips(9, 4).pvalue(9, np.zeros(4)) == 1 / 5
    assert sign_flips(2, 4).pvalue(9, np.zeros(4)) == 1 / 4
    assert reaches(0.3, 0.1 + 0.2) and not reaches(0.3, 0.300001)


@pytest.mark.parametrize(
    "scheme",
    [
        lambda count: sign_flips(40, count),
        lambda count: group_shuffles([0, 1] * 20, count),
        lambda count: cell_shuffles(20, 3, count),
    ],
)
@pytest.mark.parametrize("count", [10**7 + 1, 10**9, 1e30])
def test_too_many_permutations_are_refused(scheme, count):
    with pytest.raises(ValueError, match="n_permutations can be at most 10,000,000, not"):
        scheme(count)


def test_the_limit_concerns_the_rearrangements_that_would_be_held():
    assert len(sign_flips(5, 10**9)) == 32
    with pytest.raises(ValueError, match="at most 390,625 for data of this size"):
        cell_shuffles(40, 128, 10**6)


def test_a_seed_gives_the_released_signs():
    released = 1.0 - 2 * np.random.default_rng(3).integers(2, size=(99, 11))
    np.testing.assert_array_equal(sign_flips(11, 99, 3).values, released)
