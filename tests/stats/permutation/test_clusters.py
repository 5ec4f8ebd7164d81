import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from erpcourse.stats.permutation.clusters import (
    Graph,
    beyond,
    check_neighbors,
    find_clusters,
    join,
    join_plain,
    largest_masses,
    outside,
    outside_plain,
)
from erpcourse.stats.pointwise.models import t_model


def components(values, neighbors, cut):
    """Label a channel × frequency × time map from the full point × point adjacency."""
    c, f, t = (np.subtract.outer(i, i) for i in np.indices(values.shape).reshape(3, -1))
    channel = np.indices(values.shape)[0].ravel()
    adjacent = (c == 0) & (abs(f) + abs(t) == 1)
    adjacent |= neighbors[np.ix_(channel, channel)] & (f == 0) & (t == 0)
    sign = (np.sign(values) * (abs(values) > cut)).ravel()
    labels = sparse.csgraph.connected_components(adjacent & (np.outer(sign, sign) > 0))[1]
    return {frozenset(np.flatnonzero(labels == label)) for label in labels[sign != 0]}


@given(
    st.tuples(st.integers(1, 6), st.integers(1, 3), st.integers(1, 12)),
    st.floats(0.05, 2.5),
    st.integers(0, 10_000),
)
def test_clusters_are_the_connected_components_of_each_sign(shape, cut, seed):
    rng = np.random.default_rng(seed)
    neighbors = rng.random((shape[0], shape[0])) < 0.25
    neighbors |= neighbors.T
    model, graph = t_model(rng.normal(size=(5, *shape))), Graph.of(neighbors, shape)
    found = find_clusters(model, cut, graph)
    ours = [np.flatnonzero(found.labels == i) for i in range(len(found.masses))]
    assert set(map(frozenset, ours)) == components(model.statistic, neighbors, cut)
    np.testing.assert_allclose(found.masses, [model.statistic.flat[i].sum() for i in ours])
    assert np.all(np.diff(abs(found.masses)) <= 0)
    largest = largest_masses(*beyond(model.statistic, cut, "two-sided"), 1, graph)
    assert largest[0] == pytest.approx(abs(found.masses).max(initial=0))


@given(st.integers(0, 9000), st.floats(0, 4), st.sampled_from(["f8", "f4", "i2"]))
def test_finding_points_equals_its_twin(size, cut, dtype):
    values = (np.random.default_rng(size).normal(size=size) * 2).astype(dtype)
    arguments = values, values.dtype.type(-cut), values.dtype.type(cut + 1)
    np.testing.assert_array_equal(outside(*arguments), outside_plain(*arguments))


@given(
    st.tuples(st.integers(1, 8), st.integers(1, 7), st.integers(1, 3), st.integers(1, 15)),
    st.floats(0, 2.5),
    st.floats(0, 0.6),
)
def test_joining_points_equals_its_twin(shape, cut, density):
    rng = np.random.default_rng(shape)
    neighbors = rng.random((shape[1], shape[1])) < density
    maps, graph = rng.normal(size=shape), Graph.of(neighbors | neighbors.T, shape[1:])
    points = beyond(maps, cut, "two-sided")
    (first, masses), plain = join(*points, *graph), join_plain(*points, *graph)
    np.testing.assert_array_equal(first, plain[0])
    np.testing.assert_allclose(masses, plain[1])
    alone = [largest_masses(*beyond(one, cut, "two-sided"), 1, graph)[0] for one in maps]
    np.testing.assert_allclose(largest_masses(*points, len(maps), graph), alone)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.ones((3, 3), bool), r"shape \(2, 2\)"),
        ([[0, 0.07], [0.07, 0]], "boolean"),
        ([[0, np.nan], [np.nan, 0]], "boolean"),
        ([["Cz", "Pz"], ["Pz", "Cz"]], "boolean"),
        ([[0, 1], [0, 0]], "symmetric"),
    ],
)
def test_bad_neighbors_are_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        check_neighbors(matrix, 2)


def test_sparse_neighbors_are_accepted():
    np.testing.assert_array_equal(check_neighbors(sparse.csr_array(np.ones((2, 2))), 2), True)
