"""Kernels against their plain twins, and the package without Numba or threads."""

import pickle
import subprocess
import sys

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from erpcourse.stats.permutation.enhancement import integrate, integrate_plain
from erpcourse.stats.permutation.graph import Graph
from erpcourse.stats.permutation.shares import from_shares, from_shares_plain
from erpcourse.stats.permutation.shuffles import shuffled_squares, shuffled_squares_plain

ANALYSES = """
import numpy as np, erpcourse as erp
channels = "Fz F3 F4 Cz C3 C4 Pz P3 P4 Oz".split()
data = np.random.default_rng(0).normal(size=(12, 3, 10, 210))
data[:, 0, 3:7, 50:70] += 1
erps = erp.ERPs(data, times=np.arange(210) / 250, channels=channels, conditions=["a", "b", "c"])
short, options = erps.pick(tmin=0.15, tmax=0.35), {"n_permutations": 70, "rng": 1}
results = [erp.tct(short, "a", **options)]
for correct in erp.cluster_mass, erp.max_statistic, erp.tfce, erp.cluster_depth:
    for effect in erp.t_test(erps, "a", "b"), erp.anova(short):
        results.append(correct(effect, n_jobs=2, **options))
pvalues = [result.pvalue for result in results]
"""
AS_IN_A_BROWSER = """
import pickle, sys, threading
sys.modules["numba"] = sys.modules["threadpoolctl"] = threading.Thread.start = None
import erpcourse._threads
erpcourse._threads.THREADED = False
"""


@given(arrays(float, 9, elements=st.floats(-1, 1)), st.floats(0.5, 100), st.booleans())
def test_converting_shares(shares, ratio, signed):
    ours, plain = shares.copy(), shares.copy()
    from_shares(ours, ratio, signed)
    from_shares_plain(plain, ratio, signed)
    np.testing.assert_allclose(ours, plain, rtol=1e-14)


@given(st.tuples(st.integers(1, 11), st.integers(1, 9), st.integers(1, 400)), st.integers(1, 40))
def test_shuffling_channels(shape, count):
    rng = np.random.default_rng(shape)
    data, orders = rng.normal(size=shape), rng.random((count, *shape[:2])).argsort().astype("u2")
    np.testing.assert_allclose(shuffled_squares(data, orders), shuffled_squares_plain(data, orders))


@given(
    st.tuples(st.integers(1, 4), st.integers(1, 7), st.integers(1, 3), st.integers(1, 15)),
    st.floats(0, 0.6),
    st.sampled_from([0, 1, 12]),  # few decimals make ties and zeros
)
def test_integrating_over_thresholds(shape, density, decimals):
    rng = np.random.default_rng(shape)
    neighbors = rng.random((shape[1], shape[1])) < density
    graph = Graph.of(neighbors | neighbors.T, shape[1:])
    levels = rng.normal(0.5, size=(shape[0], graph.size)).round(decimals)
    arguments = levels, rng.random(graph.size + 1), *graph
    np.testing.assert_allclose(integrate(*arguments), integrate_plain(*arguments))


def test_a_seed_gives_the_same_p_values_without_numba_and_threads(recwarn):
    code = f"{AS_IN_A_BROWSER}{ANALYSES}pickle.dump(pvalues, sys.stdout.buffer)"
    plain, compiled = pickle.loads(subprocess.check_output([sys.executable, "-c", code])), {}
    exec(ANALYSES, compiled)
    for ours, theirs in zip(compiled["pvalues"], plain, strict=True):
        assert np.ptp(ours) > 0
        np.testing.assert_array_equal(ours, theirs)
