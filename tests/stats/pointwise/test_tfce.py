import itertools

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, sparse

import erpcourse as erp
from erpcourse.stats.permutation.graph import Graph
from erpcourse.stats.pointwise.models import f_model, t_model
from erpcourse.stats.pointwise.tfce import enhance, tfce_test

SIGNS = {"two-sided": [1, -1], "greater": [1], "less": [-1]}


def chain(n):
    return np.eye(n, k=1, dtype=bool) | np.eye(n, k=-1, dtype=bool)


def labelled(data, conditions="A"):
    channels = [f"E{i}" for i in range(data.shape[2])]
    times = np.arange(data.shape[-1]) / 100
    return erp.ERPs(data, times=times, channels=channels, conditions=conditions)


def integral(values, alternative="two-sided", extent=0.5, height=2):
    """Label the grid afresh between each two of its values."""
    scores = np.zeros(values.shape)
    for sign in SIGNS[alternative]:
        for low, high in itertools.pairwise(np.unique([0, *np.maximum(sign * values, 0).flat])):
            labels = ndimage.label(sign * values > low)[0]
            sizes = np.bincount(labels.ravel())[labels] ** float(extent) * (labels > 0)
            scores += sign * sizes * (high ** (height + 1) - low ** (height + 1)) / (height + 1)
    return scores


@given(
    st.tuples(st.integers(1, 4), st.integers(1, 3), st.integers(1, 8)),
    st.sampled_from(list(SIGNS)),
    st.floats(0, 3),
    st.floats(0, 3),
    st.sampled_from([0, 12]),
)
def test_scores_are_the_integral_in_space_frequency_and_time(shape, side, extent, height, decimals):
    rng = np.random.default_rng(shape)
    model, graph = (
        t_model(rng.normal(size=(5, *shape)), None, side),
        Graph.of(chain(shape[0]), shape),
    )
    values = model.statistic.round(decimals)
    ours = enhance(model, values, graph, extent, height)
    np.testing.assert_allclose(ours, integral(values, side, extent, height))


def test_f_is_integrated_over_its_root(rng):
    effect = erp.anova(labelled(rng.normal(size=(8, 3, 2, 9)), ["a", "b", "c"]))
    result = erp.tfce(effect, neighbors=chain(2), n_permutations=50, rng=0)
    np.testing.assert_allclose(result.score, integral(np.sqrt(effect.statistic)))
    assert "thresholds of √F" in result.report()


def test_mne_approaches_our_scores_as_its_step_shrinks(rng):
    x = ndimage.gaussian_filter1d(rng.normal(size=(12, 5, 20)), 2)
    neighbors = np.triu(rng.random((5, 5)) < 0.5, 1)
    neighbors |= neighbors.T
    ours = erp.tfce(erp.t_test(labelled(x[:, None])), neighbors=neighbors, n_permutations=20).score
    options = {"adjacency": sparse.coo_matrix(neighbors), "n_permutations": 1, "verbose": "error"}
    for step in (0.1, 0.005):
        test = mne.stats.spatio_temporal_cluster_1samp_test
        theirs = test(x.swapaxes(1, 2), {"start": 0, "step": step}, **options)[0].T
        assert 0 < np.abs(ours - theirs).max() < step * np.abs(ours).max()


@pytest.mark.parametrize("alternative", list(SIGNS))
@pytest.mark.parametrize("effect", [1, 1e6])
@pytest.mark.filterwarnings("ignore:The tested values do not vary")
def test_p_values_equal_brute_force(rng, alternative, effect):
    x = rng.normal(size=(6, 2, 5))
    x[:, 0, 1:3] += effect * SIGNS[alternative][0]
    x[:, 1, 4] = 0
    flips = itertools.product([1, -1], repeat=6)
    scores = np.abs([integral(t_model((x.T * signs).T).statistic, alternative) for signs in flips])
    expected = np.mean(scores.max(axis=(1, 2))[:, None, None] >= scores[0], axis=0)
    tested = erp.t_test(labelled(x[:, None]), alternative=alternative)
    result = erp.tfce(tested, neighbors=chain(2), n_jobs=2)
    np.testing.assert_array_equal(result.pvalue, expected)
    np.testing.assert_array_equal(
        result.significant, np.abs(result.score) > result.threshold * 1.000001
    )


def test_a_rearrangement_without_error_variance_has_the_largest_score(rng):
    x = rng.normal(size=(6, 4))
    x[:, 1:3] = np.array([1, 1, 1, 1, 1, -1])[:, None]
    model = t_model(x)
    null = tfce_test(model, model.rearrangements(64)).null
    assert np.isfinite(null).all() and np.sum(null > 1e30) == 2


@pytest.mark.parametrize("design", ["paired", "groups", "unpooled", "F"])
def test_holds_alpha(rng, assert_rate, design):
    hits, graph, groups = 0, Graph.of(chain(2), (2, 20)), [0, 1] * 8
    for _ in range(500):
        x = ndimage.gaussian_filter1d(rng.normal(size=(16, 3, 2, 20)), 2)
        model = t_model(
            x[:, 0], None if design == "paired" else groups, equal_var=design != "unpooled"
        )
        model = f_model(x, [3], [0]) if design == "F" else model
        hits += tfce_test(model, model.rearrangements(39, rng), graph).pvalue.min() <= 0.05
    assert_rate(hits, 500)


def test_holds_alpha_on_real_noise(faces, rng, assert_rate):
    x = (faces.data[:, 0] - faces.data[:, 1])[:, :6, ::8]
    hits, graph = 0, Graph.of(chain(6), x.shape[1:])
    for _ in range(400):
        model = t_model(rng.permutation(x)[:20], [0, 1] * 10)
        hits += tfce_test(model, model.rearrangements(19, rng), graph).pvalue.min() <= 0.05
    assert_rate(hits, 400)


def test_the_report_claims_no_onset(rng):
    x = rng.normal(size=(14, 1, 1, 30))
    x[..., 10:20] -= 1.5
    result = erp.tfce(erp.t_test(labelled(x)), n_permutations=200, rng=7)
    methods, findings = result.report().split("The effect was significant")
    assert "E = 0.5 and H = 2" in methods and "seed 7" in methods
    assert "does not establish when or where" in findings and " ms" not in findings
    assert result.score.min() < -result.threshold and not result.clusters
    np.testing.assert_array_equal(result.to_frame()["score"], result.score.ravel())
    assert result.plot().axes


@pytest.mark.parametrize(("delay", "progress"), [(0, True), (0, False), (1e6, True)])
def test_only_long_runs_show_progress(rng, capsys, monkeypatch, delay, progress):
    monkeypatch.setattr("erpcourse._threads._PATIENCE", delay)
    effect = erp.t_test(labelled(rng.normal(size=(8, 1, 1, 9))))
    erp.tfce(effect, progress=progress)
    assert ("TFCE" in capsys.readouterr().err) == (progress and not delay)


@pytest.mark.parametrize("name", ["extent", "height"])
@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "2", None, True])
def test_bad_powers_are_refused(rng, name, value):
    with pytest.raises(ValueError, match=f"{name} must be a power from 0 to 10"):
        erp.tfce(erp.t_test(labelled(rng.normal(size=(8, 1, 1, 9)))), **{name: value})
