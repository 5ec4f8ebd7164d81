"""equal_var=False: against outside answers, against a plain loop, and on real nulls."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.oneway import anova_oneway

import erpcourse as erp
from erpcourse.stats.pointwise.models import f_model, t_model
from erpcourse.stats.pointwise.residuals import studentize, studentize_plain

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def study(data, sizes=None):
    groups = None if sizes is None else np.repeat(list("xyz"[: len(sizes)]), sizes)
    names = {"channels": ["Cz"], "conditions": list("ABCD"[: data.shape[1]]), "groups": groups}
    return erp.ERPs(data[:, :, None], times=np.arange(data.shape[-1]) / 100, **names)


@pytest.mark.parametrize("sizes", [(5, 12), (4, 9, 13)])
def test_groups_equal_brown_and_forsythe(rng, sizes):
    data = (
        rng.normal(size=(sum(sizes), 1, 3))
        * np.repeat([3, 1, 2][: len(sizes)], sizes)[:, None, None]
    )
    ours = erp.anova(study(data, sizes), "group", equal_var=False)
    for time, row in ours.to_frame().iterrows():
        theirs = anova_oneway(np.split(data[:, 0, time], np.cumsum(sizes)[:-1]), use_var="bf")
        mine = row[["statistic", "pvalue", "df_effect", "df_error"]].astype(float)
        np.testing.assert_allclose(mine, [theirs.statistic, theirs.pvalue, *theirs.df])


def test_a_two_by_two_interaction_is_welchs_test_of_the_differences(rng):
    data = rng.normal(size=(17, 2, 4)) * np.repeat([3, 1], [5, 12])[:, None, None]
    means = erp.mean_amplitude_anova(study(data, (5, 12)), "group:condition", equal_var=False)
    differences = (data[:, 0] - data[:, 1]).mean(axis=-1)
    welch = stats.ttest_ind(differences[:5], differences[5:], equal_var=False)
    expected = [welch.statistic**2, welch.pvalue, 1, welch.df]
    np.testing.assert_allclose([means.statistic, means.pvalue, *means.df], expected)
    assert f"F(1, {round(welch.df, 2):g})" in means.report()


def test_levels_alone_get_greenhouse_geisser_and_whole_sign_flips(rng):
    data = rng.normal(size=(7, 4, 5)) * np.array([3, 1, 1, 1])[:, None]
    effect = erp.anova(study(data), equal_var=False)
    np.testing.assert_allclose(
        effect.pvalue, erp.anova(study(data), greenhouse_geisser=True).pvalue
    )
    result = erp.max_statistic(effect)
    flips = 1 - 2 * ((np.arange(128)[:, None] >> np.arange(7)) & 1)
    plain = [f_model(data * signs[:, None, None], [4], [0]).statistic.max() for signs in flips]
    assert result.enumerated and result.exact
    np.testing.assert_allclose(result.null, plain)


@given(
    sizes=st.lists(st.integers(3, 8), min_size=2, max_size=4),
    n_levels=st.integers(2, 4),
    effect=st.sampled_from([([], True), ([0], True), ([0], False), None]),
)
def test_the_bootstrap_equals_refitting_flipped_residuals(sizes, n_levels, effect):
    rng, sizes = np.random.default_rng(0), sizes if effect else sizes[:2]
    groups = np.repeat(np.arange(len(sizes)), sizes)
    data = rng.normal(size=(len(groups), n_levels, 5)) * (1 + groups)[:, None, None] + 3

    def fit(values):
        if effect is None:
            return t_model(values[:, 0], groups, equal_var=False)
        return f_model(values, [n_levels], effect[0], groups, effect[1], equal_var=False)

    means = np.array([data[groups == group].mean(axis=0) for group in groups])
    n = np.take(sizes, groups)[:, None, None]
    residuals, model = (data - means) * np.sqrt(n / (n - 1)), fit(data)
    signs = model.rearrangements(6, 0).values
    plain = [fit(residuals * row[:, None, None]).statistic for row in signs]
    np.testing.assert_allclose(model.rearranged(signs), plain, rtol=2e-3, atol=1e-5)


@given(rows=st.integers(1, 6), signed=st.booleans(), dtype=st.sampled_from(["f4", "f8"]))
def test_the_kernel_equals_its_twin(rows, signed, dtype):
    rng = np.random.default_rng(rows)
    sums, weights = rng.normal(0, 0.5, (3, rows, 50)).astype(dtype), rng.random(rows).astype(dtype)
    arguments = sums, weights, 1 if signed else (rows + 1) // 2, signed
    np.testing.assert_array_equal(studentize(*arguments), studentize_plain(*arguments))


def test_every_correction_takes_it_and_a_flat_point_changes_nothing(rng):
    data = rng.normal(size=(20, 3, 12))
    data[:6, 0, 4:8] += 6
    data[..., -1] = 2
    erps = study(data, (6, 14))
    corrections = [erp.max_statistic, erp.cluster_mass, erp.tfce, erp.cluster_depth]
    for test in (
        lambda erps: erp.t_test(erps, "A", groups=("x", "y"), equal_var=False),
        lambda erps: erp.anova(erps, "group:condition", equal_var=False),
    ):
        effect, trimmed = test(erps), test(erps.pick(tmax=0.1))
        for correct in corrections:
            result = correct(effect, n_permutations=499, rng=0)
            assert result.significant[0, 4:8].all() and result.pvalue[0, -1] == 1
            assert "wild bootstrap" in result.report() and not result.exact
        pairs = erp.successive_windows(effect, calibration="sign_flip", n_permutations=499, rng=0)
        assert pairs.significant[0, 4:8].all() and erp.fdr(effect).significant[0, 4:8].all()
        both = [erp.max_statistic(e, n_permutations=499, rng=0).null for e in (effect, trimmed)]
        np.testing.assert_allclose(*both, rtol=1e-4)


def test_one_person_is_not_a_group(rng):
    with pytest.raises(ValueError, match="two participants in each group"):
        erp.anova(study(rng.normal(size=(6, 1, 2)), (1, 5)), "group", equal_var=False)


@pytest.mark.parametrize("design", ["levels", "groups"])
def test_on_real_nulls_it_holds_where_pooling_fails(faces, rng, assert_rate, design):
    part = faces.pick(channels=["PO7", "PO8", "Cz"], tmin=0, tmax=0.4).data[..., ::4]
    residuals = (part - part.mean(axis=0)).reshape(40, 4, -1)
    hits = {True: 0, False: 0}
    for _ in range(400):
        people = rng.permutation(40)[: 16 if design == "levels" else 32]
        data = residuals[people] * rng.choice([-1, 1], (len(people), 1, 1))
        if design == "groups":
            data = data[:, :1] * np.repeat([2, 1], [8, 24])[:, None, None]
        erps = study(data, None if design == "levels" else (8, 24))
        for pooled in hits:
            result = erp.max_statistic(
                erp.anova(erps, equal_var=pooled), n_permutations=99, rng=rng
            )
            hits[pooled] += result.significant.any()
    assert_rate(hits[False], 400)
    assert hits[True] > 1.5 * hits[False]


@pytest.mark.parametrize(
    ("sizes", "permuted", "parametric"),
    [((3, 3), True, True), ((5, 20), True, True), ((7, 20), False, True), ((5, 6), False, False)],
)
def test_a_handful_of_people_cannot_tell_their_variance(rng, sizes, permuted, parametric):
    erps = study(rng.normal(size=(sum(sizes), 1, 30)), sizes)
    for effect in [
        erp.t_test(erps, groups=("x", "y"), equal_var=False),
        erp.anova(erps, "group", equal_var=False),
    ]:
        for result, expected in [
            (erp.max_statistic(effect), permuted),
            (erp.fdr(effect), parametric),
        ]:
            assert result.report().count(f"group x rests on only {sizes[0]}") == expected
