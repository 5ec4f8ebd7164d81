import warnings

import numpy as np
import pytest

import erpcourse as erp
from erpcourse.simulate.topographies import CAP

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
XY = ("x", "y")


def noise(rng, sizes, group_sd=1, level_sd=(1,), shape=(1, 40), counts=False, spread=0.0):
    sd = np.outer(np.repeat(np.broadcast_to(group_sd, len(sizes)), sizes), level_sd)
    scale = sd * np.exp(spread * rng.normal(size=(len(sd), 1)))
    return erp.ERPs(
        scale[..., None, None] * rng.normal(size=(*sd.shape, *shape)),
        times=np.arange(shape[1]) / 100,
        channels=CAP[: shape[0]],
        conditions=list("ABCD"[: len(level_sd)]),
        groups=np.repeat(list("xyz"[: len(sizes)]), sizes),
        n_trials=np.round(144 / sd**2) if counts else None,
    )


def count_warned(rng, effect, n, *design, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(n):
            erp.anova(noise(rng, *design, **options), effect)
    return len(caught)


@pytest.mark.parametrize("n_times", [1, 40])
@pytest.mark.parametrize(
    ("effect", "sizes", "n_levels"),
    [("group", (8, 24), 1), ("group", (5, 5, 5), 1), ("condition", (16,), 4)],
)
def test_quiet_when_only_participants_differ(rng, assert_rate, effect, sizes, n_levels, n_times):
    hits = count_warned(rng, effect, 200, sizes, 1, [1] * n_levels, (1, n_times), spread=0.4)
    assert_rate(hits, 200, 0.01, at_most=True)


@pytest.mark.parametrize(
    ("effect", "sizes", "group_sd", "level_sd"),
    [
        ("group", (8, 24), (2, 1), [1]),
        ("group", (10, 10), (3, 1), [1]),
        ("group", (10, 10, 10), (3, 1, 1), [1]),
        ("condition", (16,), 1, [3, 1, 1, 1]),
    ],
)
def test_unequal_noise_is_noticed(rng, effect, sizes, group_sd, level_sd):
    assert count_warned(rng, effect, 40, sizes, group_sd, level_sd, spread=0.2) >= 38


def test_trial_counts_settle_what_one_point_cannot(rng):
    design = (8, 24), (2, 1), [1], (1, 1)
    assert count_warned(rng, "group", 100, *design) < 50
    assert count_warned(rng, "group", 100, *design, counts=True) > 80


def test_harmless_inequality_and_large_effects_are_quiet(rng):
    assert not erp.t_test(noise(rng, (8, 24), (1, 2)), groups=XY).warnings  # conservative
    assert not erp.t_test(noise(rng, (16,), 1, [3, 1], counts=True), "A", "B").warnings
    erps = noise(rng, (8, 24), 1, [1, 1, 1])
    shift = 50 * np.outer(erps.members("x"), [0, 1, 5])[..., None, None]
    assert not erp.anova(erps.replace(data=erps.data + shift), "group:condition").warnings


def test_groups_are_named_once_and_in_every_report(rng):
    erps = noise(rng, (8, 24), (2, 1), shape=(10, 40), counts=True)
    cause = r"x \(n = 8\) is (1.9|2.0) times that of y \(n = 24\), in line with their trial counts"
    with pytest.warns(UserWarning, match=f"{cause}.*equal_var=False"):
        effect = erp.t_test(erps, groups=XY)
    with pytest.warns(UserWarning, match=f"{cause}.*equal_var=False"):
        maps = erp.tanova(erps, groups=XY, restrict=False, n_permutations=99, rng=0)
    with pytest.warns(UserWarning, match="groups are not equally variable"):
        means = erp.mean_amplitude_anova(erps)
    corrected = [erp.fdr(effect), erp.cluster_mass(effect, n_permutations=99, rng=0)]
    for result in [effect, maps, means, *corrected]:
        for text in (result.report(), repr(result), " ".join(result.warnings)):
            assert "may be too small" in text and "equal_var=False" in text
            assert "controlled" not in text and "exact" not in text


@pytest.mark.parametrize("sizes", [(8, 24), (10, 10)])
def test_the_remedies_for_groups_hold_alpha(rng, assert_rate, sizes):
    erps = noise(rng, sizes, (2, 1), shape=(10, 2000))
    welch = erp.t_test(erps.pick(channels=CAP[0]), groups=XY, equal_var=False)
    assert_rate(np.sum(welch.pvalue <= 0.05), 2000)
    equal = erps.pick(participants=erps.participants[: 2 * sizes[0]], tmax=4.99)
    maps = erp.tanova(equal, groups=XY, restrict=False, n_permutations=199, rng=0)
    assert_rate(maps.masks["none"].sum(), 500, at_most=True)


def test_greenhouse_geisser_silences_only_the_uncorrected_tests(rng):
    erps = noise(rng, (16,), 1, [3, 1, 1, 1])
    effect = erp.anova(erps, greenhouse_geisser=True)
    assert not effect.warnings
    with pytest.warns(UserWarning, match="very small p values.*max_statistic"):
        assert "too small" in erp.bonferroni(effect).report()
    with pytest.warns(UserWarning, match=r"levels are not equally variable \(ε = 0.5"):
        result = erp.max_statistic(effect, n_permutations=99, rng=0)
    assert "too small" in result.report() and "Greenhouse" not in result.report()


@pytest.mark.parametrize(
    ("effect", "group_sd", "level_sd"),
    [("condition", (2, 1), [1, 1]), ("group:condition", 1, [3, 1, 1])],
)
def test_permutation_is_a_remedy_in_mixed_designs(rng, assert_rate, effect, group_sd, level_sd):
    hits = 0
    for _ in range(200):
        with pytest.warns(UserWarning, match="parametric p values.*Permutation tests are not"):
            test = erp.anova(noise(rng, (8, 24), group_sd, level_sd), effect)
        result = erp.max_statistic(test, n_permutations=99, rng=rng)
        hits += result.significant.any()
    assert not result.warnings
    assert_rate(hits, 200)


def test_skew_is_noticed_against_zero_and_cancels_in_a_difference(rng):
    erps = noise(rng, (16,), 1, [1, 1], shape=(4, 40))
    assert not erp.t_test(erps, "A").warnings
    skewed = erps.replace(data=rng.exponential(size=erps.data.shape) - 1)
    with pytest.warns(UserWarning, match="skewed.*two conditions"):
        assert erp.max_statistic(erp.t_test(skewed, "A"), n_permutations=99, rng=0).warnings
    assert not erp.t_test(skewed, "A", "B").warnings
    assert not erp.t_test(skewed, "A", alternative="greater").warnings  # the conservative tail
