import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, stats

import erpcourse as erp
from erpcourse.stats.permutation.rearrangements import Rearrangements
from erpcourse.stats.pointwise.depth import depth_test
from erpcourse.stats.pointwise.models import f_model, t_model


def paired(x):
    channels, times = [f"E{i}" for i in range(x.shape[1])], np.arange(x.shape[-1]) / 100
    return erp.t_test(erp.ERPs(x[:, None], times=times, channels=channels, conditions="A"))


def heads(evidence, cut):
    """Yield the row and samples of each cluster whose first sample is known."""
    for row, values in enumerate(evidence):
        for (part,) in ndimage.find_objects(ndimage.label(values > cut)[0]):
            if part.start > 0:
                yield row, part


def from_the_head(observed, maps, cut, enumerated):
    null, pvalue = np.zeros((len(maps), observed.shape[1])), np.ones(observed.shape)
    for largest, evidence in zip(null, maps):
        for row, part in heads(evidence, cut):
            length = part.stop - part.start
            largest[:length] = np.maximum(largest[:length], evidence[row, part])
    for row, part in heads(observed, cut):
        cluster = np.pad(observed[row, part], (0, null.shape[1] - part.stop + part.start))
        family = null if enumerated else np.vstack([null, cluster])
        ranks, own = stats.rankdata(-family, "max", axis=0), np.sum(family >= cluster, axis=0)
        ranks[:, -1] = own[-1] = np.ceil(stats.rankdata(family[:, -1])[0])  # all zeros
        steps = np.array([np.mean(ranks[:, own >= rank].min(axis=1) <= rank) for rank in own])
        pvalue[row, part] = [steps[own <= rank].max() for rank in own[: part.stop - part.start]]
    return pvalue


@given(
    st.tuples(st.integers(1, 3), st.integers(1, 2), st.integers(3, 14)),
    st.sampled_from(["two-sided", "greater", "less"]),
    st.sampled_from([40, 64]),
    st.sampled_from([0, 1, -3]),
)
def test_equals_the_definition(shape, alternative, count, effect):
    rng = np.random.default_rng(shape)
    x = ndimage.gaussian_filter1d(rng.normal(size=(6, *shape)), 1)
    x[:, 0, 0, 1:-2] += effect
    model = t_model(x, alternative=alternative)
    draws, cut = model.rearrangements(count, rng), model.critical(0.2)
    maps = np.array([t_model((x.T * signs).T).statistic for signs in [np.ones(6), *draws.values]])
    maps = model.orient(maps).reshape(len(maps), -1, shape[-1])
    head = from_the_head(maps[0], maps[1:], cut, draws.enumerated)
    tail = from_the_head(maps[0, :, ::-1], maps[1:, :, ::-1], cut, draws.enumerated)[:, ::-1]
    ours = depth_test(model, draws, 0.2).pvalue
    np.testing.assert_allclose(ours, np.maximum(head, tail).reshape(shape))


def test_equals_permuco(data_dir):
    theirs = pd.read_csv(data_dir / "permuco" / "visibility.csv")
    with np.load(data_dir / "attention.npz") as recording:
        model = f_model(recording["data"], [2, 2, 2], [2])  # visibility varies fastest
    np.testing.assert_allclose(model.statistic[0], theirs["F"], rtol=1e-4)
    draws = Rearrangements(np.loadtxt(data_dir / "permuco" / "signs.txt"), False)
    np.testing.assert_allclose(depth_test(model, draws).pvalue[0], theirs["p_depth"].fillna(1))


@pytest.mark.parametrize("design", ["paired", "unpooled", "F"])
def test_holds_alpha(rng, assert_rate, design):
    hits = 0
    for _ in range(400):
        x = ndimage.gaussian_filter1d(rng.normal(size=(16, 3, 2, 30)), 1)
        model = t_model(x[:, 0], None if design == "paired" else [0, 1] * 8, equal_var=False)
        model = f_model(x, [3], [0]) if design == "F" else model
        hits += depth_test(model, model.rearrangements(199, rng)).pvalue.min() <= 0.05
    assert_rate(hits, 400, at_most=True)
    assert hits > 4


def test_holds_alpha_beside_an_effect_in_real_noise(faces, rng, assert_rate):
    x, hits, found = (faces.data[:, 0] - faces.data[:, 1])[:, :2, ::4], 0, 0
    effect = np.isin(np.arange(x.shape[-1]), range(14, 20))
    for _ in range(300):
        sample = rng.permutation(x)[:24]
        sample[::2, 0, effect] += 2 * x[:, 0, effect].std(axis=0)
        model = t_model(sample, [0, 1] * 12)
        significant = depth_test(model, model.rearrangements(399, rng)).pvalue <= 0.05
        hits += significant[0, ~effect].any() or significant[1].any()
        found += significant[0, effect].any()
    assert_rate(hits, 300, at_most=True)
    assert found > 150


def test_reports_an_effect_and_ignores_the_number_of_threads(rng):
    x = rng.normal(size=(16, 3, 400))
    x[:, 1, 20:30] -= 2.5
    one, two = (erp.cluster_depth(paired(x), n_permutations=2000, rng=3, n_jobs=n) for n in (1, 2))
    np.testing.assert_array_equal(one.pvalue, two.pvalue)
    assert one.significant[1, 20:30].all() and not one.warnings and one.n_permutations == 2000
    for words in "t(15) = ±2.13", "within each channel", "seed 3", "may begin before":
        assert words in one.report()
    assert len(one.to_frame()) == 1200 and one.plot().axes


@pytest.mark.parametrize("where", [np.s_[:8], np.s_[-8:], np.s_[:]])
def test_an_effect_at_an_edge_is_not_tested_and_says_so(rng, where):
    x = rng.normal(size=(16, 1, 30))
    x[..., where] += 3
    with pytest.warns(UserWarning, match="1 strong cluster at an edge") as caught:
        result = erp.cluster_depth(paired(x), n_permutations=2000, rng=0)
    assert np.all(result.pvalue[:, where] == 1)
    assert result.warnings == (str(caught[0].message),) and "could not test" in result.report()
    assert "nominally" not in f"{result} {result.report()}"


def test_warns_when_depths_outnumber_the_permutations(rng):
    x = ndimage.gaussian_filter1d(rng.normal(size=(16, 4, 300)), 15)
    with pytest.warns(UserWarning, match="A brief effect cannot reach.*Raise n_permutations"):
        erp.cluster_depth(paired(x), n_permutations=50, rng=0)


def test_bad_input_is_refused(rng):
    with pytest.raises(ValueError, match="at least 3 time points"):
        erp.cluster_depth(paired(rng.normal(size=(8, 2, 2))))
    with pytest.raises(ValueError, match="threshold_p"):
        erp.cluster_depth(paired(rng.normal(size=(8, 2, 9))), threshold_p=5)
