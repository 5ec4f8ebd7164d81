"""The engine against brute force: every rearrangement applied to the data, one at a time."""

import itertools
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage, stats

from erpcourse.stats.permutation.clusters import Graph
from erpcourse.stats.permutation.engine import (
    any_significant,
    map_permutations,
    null_distribution,
    permutation_pvalues,
)
from erpcourse.stats.pointwise.models import f_model, t_model

ALTERNATIVES = ["two-sided", "greater", "less"]
CHAIN = np.eye(2, k=1, dtype=bool) | np.eye(2, k=-1, dtype=bool)
rational = np.vectorize(Fraction, otypes=[object])


def ratio(effect, error):
    """Divide rational sums of squares, so that true ties round to the same float."""
    divide = np.vectorize(lambda a, b: float(a / b) if b else np.inf * bool(a) if a else 0.0)
    return divide(effect, error)


def one_sample(x):
    n, mean = len(x), x.sum(0) / len(x)
    return (
        np.sign(mean.astype(float)) * ratio(n * (n - 1) * mean**2, ((x - mean) ** 2).sum(0)) ** 0.5
    )


def between(x, labels):
    parts = [x[np.equal(labels, g)] for g in sorted(set(labels))]
    effect = sum(len(p) * (p.sum(0) / len(p) - x.sum(0) / len(x)) ** 2 for p in parts)
    error = sum(((p - p.sum(0) / len(p)) ** 2).sum(0) for p in parts)
    return ratio(effect * (len(x) - len(parts)), error * (len(parts) - 1))


def two_sample(x, labels):
    a, b = x[np.equal(labels, 0)], x[np.equal(labels, 1)]
    difference = a.sum(0) / len(a) - b.sum(0) / len(b)
    return np.sign(difference.astype(float)) * between(x, labels) ** 0.5


def centred(x, *axes):
    for axis in axes:
        x = x - x.sum(axis, keepdims=True) / x.shape[axis]
    return x


def within(x, axes=(1,)):
    x, n = centred(x, *axes), len(x)
    effect, error = ((x.sum(0, keepdims=True) / n) ** 2), centred(x, 0) ** 2
    return ratio(n * (n - 1) * effect.sum((0, *axes)), error.sum((0, *axes)))


def clusters(values, cut, alternative):
    for sign in {"two-sided": [1, -1], "greater": [1], "less": [-1]}[alternative]:
        labels, count = ndimage.label(sign * values > cut)
        for mask in (labels == i + 1 for i in range(count)):
            yield mask, abs(values[mask].sum())


def assert_brute_force(model, observed, maps):
    """Compare p maps with those from `maps`, the statistic of every rearrangement."""
    observed, maps = np.where(model.flat, 0, observed), np.where(model.flat, 0, maps)
    orient = {"two-sided": np.abs, "greater": np.positive, "less": np.negative}[model.alternative]
    cut = model.critical(0.21)
    maxima = orient(maps)[:, ~model.flat].max(axis=1)
    masses = [max([m for _, m in clusters(v, cut, model.alternative)], default=0) for v in maps]
    expected = np.ones((2, *observed.shape))
    expected[0][~model.flat] = np.mean(maxima[:, None] >= orient(observed)[~model.flat], axis=0)
    for mask, mass in clusters(observed, cut, model.alternative):
        expected[1][mask] = np.mean(np.array(masses) >= mass * (1 - 1e-14))

    draws = model.rearrangements(len(maps))
    assert draws.enumerated and len(draws) == len(maps)
    np.testing.assert_allclose(model.statistic, observed, rtol=1e-5, atol=1e-9)
    ours = permutation_pvalues(model, draws, [0.21], Graph.of(CHAIN, observed.shape))
    np.testing.assert_array_equal(ours, expected)


def flipped(x):
    return [one_sample((x.T * signs).T) for signs in itertools.product([1, -1], repeat=len(x))]


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("effect", [0, 1, 50, 1e5, 1e10])
def test_sign_flips_equal_brute_force(rng, alternative, effect):
    x = rng.normal(size=(6, 2, 5))
    x[:, 0, 1:3] += effect * (-1 if alternative == "less" else 1)
    exact = rational(x)
    assert_brute_force(t_model(x, alternative=alternative), one_sample(exact), flipped(exact))


@given(arrays(int, (5, 2, 2), elements=st.integers(-2, 2)), st.sampled_from(ALTERNATIVES))
def test_ties_and_zero_variances_equal_brute_force(x, alternative):
    x[:2, 0, 0] = 1, 2  # one point at least is not flat
    exact = rational(x.astype(object))
    assert_brute_force(t_model(x, alternative=alternative), one_sample(exact), flipped(exact))


@pytest.mark.parametrize("sizes", [(3, 3), (2, 4), (2, 2, 2), (1, 2, 3)])
@pytest.mark.parametrize(("effect", "offset"), [(0, 0), (2, 1e9), (1e9, 0)])
@pytest.mark.parametrize("whole", [False, True])
def test_group_shuffles_equal_brute_force(rng, sizes, effect, offset, whole):
    labels = rng.permutation(np.repeat(range(len(sizes)), sizes))
    x = rng.normal(size=(6, 2, 3)) * 2
    x = (x.round() if whole else x) + offset
    x[labels == 0, 0, :2] += effect
    exact, orders = rational(x), set(itertools.permutations(labels))
    model = f_model(x[:, None], [1], [], labels, between=True)
    assert_brute_force(model, between(exact, labels), [between(exact, o) for o in orders])
    for alternative in ALTERNATIVES if len(sizes) == 2 else []:
        maps = [two_sample(exact, order) for order in orders]
        assert_brute_force(t_model(x, labels, alternative), two_sample(exact, labels), maps)


@pytest.mark.parametrize(("effect", "offset"), [(0, 0), (2, 1e9), (1e9, 0)])
@pytest.mark.parametrize("whole", [False, True])
def test_level_shuffles_equal_brute_force(rng, effect, offset, whole):
    x = rng.normal(size=(3, 2, 3, 2, 2)) * 2
    x = (x.round() if whole else x) + offset * rng.integers(1, 4, size=(3, 1, 1, 1, 1))
    x[:, 0, :, 0] += effect * np.array([0, 1, 3])[:, None]
    exact = rational(x[:, 0]) - rational(x[:, 1])
    orders = itertools.product(itertools.permutations(range(3)), repeat=3)
    maps = [within(exact[np.arange(3)[:, None], order]) for order in orders]
    model = f_model(x.reshape(3, 6, 2, 2), [2, 3], [0, 1])
    assert model.exact
    assert_brute_force(model, within(exact), maps)


@pytest.mark.parametrize("effect", [0, 1e7])
def test_interaction_residuals_are_shuffled_among_a_participants_cells(rng, effect):
    x = rng.normal(size=(5, 3, 4, 2, 3)) + 100 * rng.normal(size=(5, 3, 1, 1, 1))
    x[:, 0, 0] += effect
    model = f_model(x.reshape(5, 12, 2, 3), [3, 4], [0, 1])
    draws = model.rearrangements(30, rng)
    draws.values[0] = np.arange(12)
    residuals = centred(x, 1, 2).reshape(5, 12, 2, 3)
    shuffled = residuals[np.arange(5)[:, None], draws.values].reshape(30, *x.shape)
    assert not model.exact
    expected = [within(values, (1, 2)) for values in shuffled]
    np.testing.assert_allclose(map_permutations(model, draws, np.copy), expected, rtol=1e-6)


@pytest.mark.parametrize("levels", [[2], [3], [3, 3]])
def test_within_effects_of_mixed_designs_permute_what_the_interaction_leaves(rng, levels):
    labels, cells, factors = np.array([0, 0, 0, 1, 1, 1, 1, 1]), np.prod(levels), range(len(levels))
    x = rng.normal(size=(8, cells, 4)) + 50 * rng.normal(size=(2, cells, 1))[labels]
    model = f_model(x, levels, factors, labels)
    draws = model.rearrangements(20, rng)
    x = centred(x.reshape(8, *levels, 4), *(i + 1 for i in factors)).reshape(x.shape)
    code = np.where(labels, -1.0, 1.0)[:, None, None]
    residuals = x - code * np.mean(code * x, axis=0)
    if cells == 2:
        shuffled = draws.values[..., None, None] * residuals
    else:
        shuffled = residuals[np.arange(8)[:, None], draws.values]
    assert not model.exact
    expected = [f_model(values, levels, factors, labels).statistic for values in shuffled]
    np.testing.assert_allclose(map_permutations(model, draws, np.copy), expected, rtol=1e-7)


def test_group_interactions_move_whole_participants(rng):
    labels = np.repeat([0, 1, 2], [3, 4, 5])
    x = rng.normal(size=(12, 9, 4)) + 1e3 * rng.normal(size=(9, 4))
    model = f_model(x, [3, 3], [0, 1], labels, between=True)
    draws = model.rearrangements(20, rng)
    expected = [f_model(x, [3, 3], [0, 1], row, True).statistic for row in draws.values]
    assert model.exact
    np.testing.assert_allclose(map_permutations(model, draws, np.copy), expected, rtol=1e-8)


def test_one_pass_equals_separate_passes_for_any_number_of_threads(rng):
    model = t_model(rng.normal(size=(12, 2, 3000)))
    draws, graph = model.rearrangements(400, rng), Graph.of(CHAIN, (2, 3000))
    both = null_distribution(model, draws, [2.0, 3.0], graph)
    for n_jobs, (row, cut) in itertools.product([2, -1], enumerate([2.0, 3.0])):
        single = null_distribution(model, draws, [cut], graph, n_jobs)
        np.testing.assert_array_equal(single.masses[0], both.masses[row])
        np.testing.assert_array_equal(single.maximum, both.maximum)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("groups", [None, [0, 0, 0, 1, 1, 1, 1]])
def test_screening_for_the_maximum_loses_nothing(rng, alternative, groups):
    x = rng.normal(size=(7, 1)) + 1e-7 * rng.normal(size=(7, 5000))  # all points nearly tie
    x[:, 0], x[:, 4000] = 0, x[:, 4000] + 1e8
    model = t_model(x, groups, alternative)
    draws = model.rearrangements(128)
    expected = map_permutations(model, draws, lambda maps: model.orient(maps[:, 1:]).max(axis=1))
    ours = null_distribution(model, draws, n_jobs=2).maximum
    np.testing.assert_allclose(ours, expected, rtol=1e-12)


def test_stopping_early_gives_the_same_decisions(rng):
    decisions = []
    for effect in np.linspace(0, 1.5, 40):
        x = rng.normal(size=(8, 9, 2, 10))
        x[:, 0] += effect
        model = f_model(x, [3, 3], [0, 1])
        arguments = model, model.rearrangements(99, rng), [0.05, 0.01], Graph.of(CHAIN, (2, 10))
        decisions.append(permutation_pvalues(*arguments).min(axis=(1, 2)) <= 0.05)
        np.testing.assert_array_equal(any_significant(*arguments), decisions[-1])
    assert 0.2 < np.mean(decisions) < 0.8


def test_batch_axes_hold_independent_tests(rng):
    x = rng.normal(size=(4, 9, 3))
    np.testing.assert_allclose(t_model(x, axis=1).pvalue, stats.ttest_1samp(x, 0, axis=1).pvalue)


def test_memory_does_not_grow_with_permutations_times_points(rng):
    model = t_model(rng.normal(size=(16, 2, 2000)))
    null_distribution(model, model.rearrangements(1, rng), [2.0])  # compile first
    tracemalloc.start()
    null_distribution(model, model.rearrangements(5000, rng), [2.0])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000 * 4000 * 8 / 10


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("shape", [(2, 9), (2, 1100)])  # the larger is screened
@pytest.mark.parametrize("groups", [None, [0, 0, 0, 0, 1, 1, 1, 1, 1]])
def test_a_models_own_maps_give_the_same_answers_as_shares(rng, alternative, shape, groups):
    x = rng.normal(size=(9, *shape))
    x[:, 0, 0], x[:4, 1, 2:6] = 0, x[:4, 1, 2:6] + 2
    model, own = (t_model(x, groups, alternative) for _ in range(2))

    def rearranged(block):
        if groups:
            return np.array([t_model(x, row).statistic.ravel() for row in block])
        return np.array([t_model((x.T * row).T).statistic.ravel() for row in block])

    own.rearranged = rearranged
    draws, graph = model.rearrangements(50, rng), Graph.of(CHAIN, shape)
    for function, arguments in [
        (null_distribution, ([], graph)),
        (null_distribution, ([2.0, 9.0], graph, 2)),
        (map_permutations, (np.copy,)),
        (permutation_pvalues, ([0.05], graph)),
        (any_significant, ([0.05], graph, 0.3)),
    ]:
        for a, b in zip(function(model, draws, *arguments), function(own, draws, *arguments)):
            np.testing.assert_allclose(a, b, atol=1e-10)


def test_whole_vectors_of_scores_can_change_sign(rng):
    x = rng.normal(size=(7, 4, 2, 3))
    model = f_model(x, [4], [0], equal_var=False)
    draws = model.rearrangements(20, rng)
    expected = [within((x.T * signs).T) for signs in draws.values]
    np.testing.assert_allclose(map_permutations(model, draws, np.copy), expected)
