"""The stored validity study keeps its promises, and its main cells hold on real recordings."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import erpcourse as erp
from erpcourse.studies import nulls, validity
from erpcourse.teach.validity import (
    MOST,
    OTHERS,
    RECOMMENDED,
    cells,
    harmless,
    plot_validity,
    unseen,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def table():
    return cells()


def test_every_cell_is_large_and_drawn(table):
    assert table["n"].min() >= 2000
    assert set(table["test"]) == {*RECOMMENDED, *OTHERS}
    assert sum(len(ax.texts) for ax in plot_validity(table).axes) == len(table)


def test_recommended_tests_hold_on_symmetric_noise(table):
    advised = table[table["recommended"] & ~table["noise"].str.contains("skew")]
    assert len(advised) > 200
    assert advised[advised["rate"] > MOST].to_dict("records") == []


def test_equal_noise_is_seldom_warned_of(table):
    assert len(harmless(table)) > 100 and harmless(table)["warned"].max() < 0.03


def test_what_goes_unwarned_is_a_limit_that_the_page_names(table):
    named = (
        "(design == 'against zero' and noise == 'skew') or equal_var and (design == 'regression' "
        "or noise == 'skew, unequal groups' "
        "or noise == 'one outlier' and design.str.contains('group|mixed'))"
    )
    assert unseen(table).query(f"not ({named})").to_dict("records") == []


@pytest.mark.parametrize("equal_var", [True, False])
def test_the_study_decides_as_the_public_functions_do(rng, equal_var):
    public = {
        "Max statistic": erp.max_statistic,
        "Cluster mass": erp.cluster_mass,
        "TFCE": erp.tfce,
        "STW (sign flips)": partial(erp.successive_windows, calibration="sign_flip"),
    }
    outcomes = set()
    for seed in range(20):
        erps = nulls.null_study("two groups", "equal noise", nulls.simulated, rng)
        bump = 0.3 * seed * np.hanning(20) * erps.members("x")[:, None, None, None]
        effect = erp.t_test(
            erps.replace(data=erps.data + bump), groups=("x", "y"), equal_var=equal_var
        )
        ours = {name: rest for name, *rest in validity.corrections(effect, seed)}
        for name, correct in public.items():
            result = correct(effect, n_permutations=validity.N_PERMUTATIONS, rng=seed)
            assert ours[name] == [result.significant.any(), bool(result.warnings)]
            outcomes.add((name, bool(result.significant.any())))
    assert len(outcomes) == 2 * len(public)


@pytest.mark.parametrize(
    ("design", "noise", "fails"),
    [
        ("paired", "equal noise", ["STW"]),
        ("against zero", "equal noise", ["STW", "TCT (shuffle)"]),
        ("two groups", "unequal groups", ["Max statistic", "Cluster mass"]),
        ("four levels", "equal noise", []),  # as recorded, the four are not equally variable
        ("mixed: interaction", "unequal groups", ["Max statistic"]),
    ],
)
def test_main_cells_on_real_people(faces, rng, assert_rate, design, noise, fails):
    sites = ["Cz", "Fz", "F3", "F4", "C3", "C4", "P3", "Pz", "P4", "Oz"]
    part = faces.pick(channels=sites, tmin=0.1).data[..., :60:3]
    residuals = part - part.mean(axis=0)

    def source(rng, n, k):
        people = residuals[rng.permutation(40)[:n]] * rng.choice([-1, 1], (n, 1, 1, 1))
        return people[:, np.arange(k) % 4]

    n, last = 120, not nulls.DESIGNS[design].pools
    counts = {
        tuple(labels.values()): values.sum()
        for labels, values in validity.experiment(rng, n, design=design, noise=noise, source=source)
    }
    for (test, equal_var, measure), hits in counts.items():
        if test in RECOMMENDED and equal_var == last and measure == "false positives":
            assert_rate(hits, n, at_most=True)
    for test in fails:
        assert counts[test, True, "false positives"] > stats.binom.ppf(0.995, n, 0.05)
        assert counts[test, True, "warned"] >= 0.85 * n
