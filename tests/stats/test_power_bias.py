import numpy as np
import pytest

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def power(rng, counts, groups=None):
    counts = np.broadcast_to(counts, (20, np.shape(counts)[-1]))
    data = rng.normal(size=(*counts.shape, 1, 100)) * 20 / np.sqrt(counts)[..., None, None]
    labels = {"times": np.arange(100) / 100, "channels": ["Cz"], "groups": groups}
    erps = erp.ERPs(data, conditions=list("ABC"[: counts.shape[1]]), n_trials=counts, **labels)
    return erp.time_frequency(erps, [12, 16, 22, 30], n_cycles=4, decim=2)


def clusters(effect, rng):
    return erp.cluster_mass(effect, n_permutations=99, rng=rng)


def test_equal_counts_hold_alpha_in_silence(rng, assert_rate):
    results = [clusters(erp.t_test(power(rng, [40, 40]), "A", "B"), rng) for _ in range(150)]
    assert_rate(sum(result.significant.any() for result in results), 150)


@pytest.mark.parametrize("counts", [[40, 50], [40, 160]])
def test_unequal_counts_are_remarked_everywhere(rng, counts):
    with pytest.warns(UserWarning, match="noise power.*equalize=True"):
        result = clusters(erp.t_test(power(rng, counts), "A", "B"), rng)
    for text in (result.warnings[0], repr(result), result.report()):
        assert "equalize=True" in text and "exact" not in text and "controlled" not in text


def test_every_kind_of_test_sees_the_counts_that_it_compares(rng):
    by_level, groups = power(rng, [40, 40, 60]), ["x"] * 10 + ["y"] * 10
    counts = np.repeat([[40], [60]], 10, axis=0)
    by_group = power(rng, counts, groups).replace(covariates={"age": counts[:, 0] + rng.random(20)})
    assert not erp.t_test(by_level, "A", "B").warnings
    for test in [
        lambda: erp.anova(by_level, equal_var=False),
        lambda: erp.mean_amplitude_anova(by_level, equal_var=False),
        lambda: erp.t_test(by_group, groups=("x", "y"), equal_var=False),
        lambda: erp.anova(by_group, "group", equal_var=False),
        lambda: erp.regression(by_group, predictor="age", equal_var=False),
    ]:
        with pytest.warns(UserWarning, match="noise power"):
            assert "equalize=True" in test().report()


def test_power_against_zero_is_remarked_with_or_without_a_baseline(rng):
    raw = power(rng, [40])
    change = raw.replace(data=raw.data - raw.data[..., :10].mean(axis=-1, keepdims=True))
    for erps, cause in [(raw, "never negative"), (change.pick(tmin=0.3), "epoch's edge")]:
        with pytest.warns(UserWarning) as caught:
            result = erp.max_statistic(erp.t_test(erps), n_permutations=99, rng=0)
        assert cause in str(caught[0].message) and "equally many trials" in result.warnings[0]
