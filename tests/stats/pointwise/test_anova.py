import itertools

import numpy as np
import pandas as pd
import pytest
from mne.stats import f_mway_rm
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats.anova import AnovaRM

import erpcourse as erp
from erpcourse.stats.permutation.engine import permutation_pvalues
from erpcourse.stats.pointwise.models import f_model


def make(rng, n, levels, groups=None, shape=(1, 2)):
    """Factors A, B, ... with conditions in C order and unequal variances."""
    cells = ["/".join(map(str, cell)) for cell in itertools.product(*map(range, levels))]
    return erp.ERPs(
        rng.normal(size=(n, len(cells), *shape)) * rng.uniform(1, 3, size=(len(cells), 1, 1)),
        times=np.arange(shape[1]) / 100,
        channels=["Cz", "Pz", "Oz"][: shape[0]],
        conditions=cells,
        factors=list("ABCD"[: len(levels)]),
        groups=groups,
    )


def long_table(erps, values):
    rows = itertools.product(erps.participants, erps.conditions)
    table = pd.DataFrame([[p, *c.split("/")] for p, c in rows], columns=["id", *erps.factors])
    return table.assign(y=values.ravel())


def assert_equals_statsmodels(erps, sample):
    table = long_table(erps, erps.data[:, :, 0, sample]).rename(columns={"C": "C_"})
    theirs = AnovaRM(table, "y", "id", within=list(table.columns[1:-1])).fit().anova_table
    for name, (f, df_effect, df_error, p) in theirs.iterrows():
        ours = erp.anova(erps, name.replace("_", ""))
        assert ours.df == (df_effect, df_error)
        assert (ours.statistic[0, sample], ours.pvalue[0, sample]) == pytest.approx((f, p))


@pytest.mark.parametrize("levels", [(4,), (2, 2), (3, 3), (3, 2, 4), (2, 3, 2, 2)])
def test_within_designs_equal_statsmodels_in_any_order_of_conditions(rng, levels):
    erps = make(rng, 6, levels)
    assert_equals_statsmodels(erps.pick(conditions=rng.permutation(erps.conditions)), 1)


def assert_equals_type_three(erps, sample):
    """Compare with the univariate tests that follow from statsmodels' multivariate model."""
    groups, factors = list(dict.fromkeys(erps.groups)), erps.levels
    codes = np.vstack([np.eye(len(groups) - 1), -np.ones(len(groups) - 1)])
    design = np.column_stack(
        [np.ones(len(erps.groups)), codes[list(map(groups.index, erps.groups))]]
    )
    cells = ["/".join(cell) for cell in itertools.product(*factors.values())]
    model = MANOVA(erps.pick(conditions=cells).data[:, :, 0, sample], design)
    for between, *chosen in list(itertools.product([0, 1], repeat=len(factors) + 1))[1:]:
        contrasts = np.ones((1, 1))
        for levels, inside in zip(factors.values(), chosen):
            k = len(levels)
            contrasts = np.kron(contrasts, np.diff(np.eye(k)) if inside else np.ones((k, 1)))
        rows = np.eye(len(groups))[1:] if between else np.eye(len(groups))[:1]
        test = model.mv_test([("x", rows, np.linalg.qr(contrasts).Q)]).results["x"]
        q, error = contrasts.shape[1], test["E"]
        df = (len(rows) * q, (len(design) - len(groups)) * q)
        f = np.trace(test["H"]) / np.trace(error) * df[1] / df[0]
        roots = np.linalg.eigvalsh(error)
        epsilon = roots.sum() ** 2 / (q * np.sum(roots**2))
        name = ":".join(["group"] * between + list(itertools.compress(factors, chosen)))
        ours = erp.anova(erps, name, greenhouse_geisser=True)
        assert ours.df == df
        assert ours.statistic[0, sample] == pytest.approx(f)
        assert ours.pvalue[0, sample] == pytest.approx(stats.f.sf(f, *np.multiply(df, epsilon)))


@pytest.mark.parametrize("sizes", [(6, 6), (4, 9), (3, 7, 5)])
def test_mixed_designs_equal_statsmodels(rng, sizes):
    groups = rng.permutation(np.repeat(list("xyz")[: len(sizes)], sizes))
    assert_equals_type_three(make(rng, sum(sizes), (3, 2, 3), groups), 0)


def test_between_design_equals_scipy(rng):
    erps = make(rng, 12, (1,), list("xxxyyyyzzzzz")).replace(factors=None)
    ours, theirs = erp.anova(erps), stats.f_oneway(*np.split(erps.data[:, 0], [3, 7]))
    np.testing.assert_allclose([ours.statistic, ours.pvalue], theirs)
    assert "between-groups ANOVA" in ours.report()


def test_greenhouse_geisser_equals_mne(rng):
    erps = make(rng, 40, (4,), shape=(1, 6))
    # MNE leaves the mean in the covariance, which matters little when the mean is small.
    data = erps.data - 0.98 * erps.data.mean(axis=0)
    ours = erp.anova(erps.replace(data=data), greenhouse_geisser=True)
    f, p = f_mway_rm(data[:, :, 0], [4], "A", correction=True)
    np.testing.assert_allclose(ours.statistic[0], f)
    np.testing.assert_allclose(1 - ours.pvalue[0], 1 - p, rtol=1e-2)
    assert np.all((ours.epsilon > 1 / 3) & (ours.epsilon < 1))


def test_f_is_t_squared_for_two_levels(rng):
    mixed = make(rng, 9, (2,), list("xxxxyyyyy"), (3, 4)).replace(factors=None)
    single = mixed.replace(groups=None)
    for f, t in [
        (erp.anova(single, "condition"), erp.t_test(single, "0", "1")),
        (erp.anova(mixed, "group:condition"), erp.t_test(mixed, "0", "1", groups=("x", "y"))),
    ]:
        np.testing.assert_allclose(f.statistic, t.statistic**2)
        np.testing.assert_allclose(f.pvalue, t.pvalue)
        np.testing.assert_allclose(erp.max_statistic(f).pvalue, erp.max_statistic(t).pvalue)
        assert erp.cluster_mass(f).threshold == pytest.approx(erp.cluster_mass(t).threshold ** 2)


@pytest.mark.parametrize(
    ("levels", "within", "sizes", "between", "exact"),
    [
        ((3, 2), (0,), None, False, True),
        ((3, 2), (0, 1), None, False, True),
        ((3, 3), (0, 1), None, False, False),
        ((3, 2), (), (5, 11), True, True),
        ((3, 3), (0, 1), (5, 11), True, True),
        ((2, 2), (0,), (5, 11), False, False),
        ((3, 2), (0,), (5, 11), False, False),
    ],
)
def test_error_rates_hold_when_every_other_effect_is_large(
    rng, assert_rate, levels, within, sizes, between, exact
):
    groups = np.repeat([0, 1], sizes) if sizes else None
    means = 30 * rng.normal(size=(2 if sizes else 1, *levels))
    tested = means
    for axis, inside in enumerate([between, *(i in within for i in range(len(levels)))]):
        tested = (
            tested - tested.mean(axis, keepdims=True)
            if inside
            else tested.mean(axis, keepdims=True)
        )
    means = (means - tested).reshape(len(means), -1, 1)[groups if sizes else [0]]
    hits, n = np.zeros(3), 800
    for _ in range(n):
        noise = rng.normal(size=(16, means.shape[1], 8)).cumsum(axis=2) + rng.normal(
            size=(16, 1, 1)
        )
        model = f_model(means + noise, levels, within, groups, between)
        p = permutation_pvalues(model, model.rearrangements(39, rng), [0.2]).min(axis=1)
        hits += np.append(p, model.pvalue[0]) <= 0.05
    assert model.exact == exact
    for count in hits:
        assert_rate(count, n)


def test_waves_are_the_cell_means_of_the_effect(rng):
    erps = make(rng, 7, (2, 3), list("xxxyyyy"))
    waves = erp.anova(erps, "group:B").waves
    assert len(waves) == 6
    np.testing.assert_allclose(waves["2/y"], erps.data[3:, [2, 5]].mean(axis=(0, 1)))


def test_mean_amplitude_equals_statsmodels(rng):
    erps = make(rng, 8, (2, 3), shape=(3, 10))
    ours = erp.mean_amplitude_anova(erps, "A:B", tmin=0.02, tmax=0.05, channels=["Oz", "Cz"])
    table = long_table(erps, erps.data[:, :, [0, 2], 2:6].mean(axis=(2, 3)))
    f, *df, p = AnovaRM(table, "y", "id", within=["A", "B"]).fit().anova_table.loc["A:B"]
    assert (ours.statistic, *ours.df, ours.pvalue) == pytest.approx((f, *df, p))
    assert f"F(2, 14) = {f:.2f}" in ours.report() and "20 to 50 ms" in ours.report()
    assert ours.to_frame().loc[0, "pvalue"] == ours.pvalue
    with pytest.raises(ValueError, match="no error variance"):
        erp.mean_amplitude_anova(erps.replace(data=np.ones_like(erps.data)), "A")


def test_bad_designs_are_named(rng):
    erps = make(rng, 5, (2, 3))
    for data, effect, message in [
        (erps, "A:colour", "Unknown factor 'colour'"),
        (erps, "A*B", "colons"),
        (erps, "A:a", "twice"),
        (erps, None, "Name the effect"),
        (erps, "group:A", "two or more groups"),
        (erps.replace(factors=None), "A", "factors="),
        (erps.pick(conditions=erps.conditions[:-1]), "A", "missing '1/2'"),
        (erps.pick(conditions=erps.conditions[:3]), "A", "only one level"),
        (erps.replace(groups=list("vwxyz")), "A", "at least 6 participants"),
    ]:
        with pytest.raises(ValueError, match=message):
            erp.anova(data, effect)
    with pytest.raises(TypeError, match="alternative"):
        erp.anova(erps, "A", alternative="greater")


def test_attention_study_with_and_without_its_groups(data_dir):
    with np.load(data_dir / "attention.npz") as file:
        mixed = erp.ERPs(**file, factors=["visibility", "emotion", "direction"])
    within = mixed.replace(groups=None)
    assert_equals_statsmodels(within, 350)
    assert_equals_type_three(mixed, 350)
    for erps, exact in [(within, True), (mixed, False)]:
        result = erp.cluster_mass(erp.anova(erps, "visibility"), n_permutations=999, rng=0)
        assert result.clusters[0].pvalue < 0.01
        assert result.exact == exact and ("approximate" in result.report()) != exact
    assert erp.max_statistic(erp.anova(mixed, "group:emotion"), n_permutations=6435).enumerated
