import numpy as np
import pytest

import erpcourse as erp
from erpcourse.stats.topography.gfp import draw
from erpcourse.studies.papers.koenig import level_pvalues


def test_the_shortcut_over_levels_equals_the_public_test(rng):
    maps = erp.simulate.scalp_maps(10, n_experiments=6, rng=rng)
    maps = maps.pick(channels=sorted(maps.channels))
    noise, signal, sizes = maps.data[:, 0], rng.normal(size=(62, 1)), np.array([0, 0.07, 0.2, 1])
    shortcut = level_pvalues(noise, signal, sizes, draw("shuffle", noise.shape, 499, 5))
    for size, p in zip(sizes, shortcut.T):
        mixed = maps.replace(data=maps.data + size * signal)
        np.testing.assert_array_equal(p, erp.tct(mixed, n_permutations=499, rng=5).pvalue)


def test_thresholds_fall_with_observations_and_channels():
    table = erp.studies.stored("koenig.grid").query("measure == 'threshold' and reading == 'GFP'")
    thresholds = table.pivot(index="n_observations", columns="n_channels", values="estimate")
    assert thresholds.shape == (3, 3)
    assert (np.diff(thresholds, axis=0) < 0).all() and (np.diff(thresholds, axis=1) < 0).all()
    np.testing.assert_allclose(thresholds.loc[10] / thresholds.loc[100], np.sqrt(10), rtol=0.15)


@pytest.mark.parametrize("method, length", [("Channel shuffle", 0), ("Sign flip", 0.06)])
def test_stored_controls_hold_alpha(method, length, assert_rate):
    table = erp.studies.stored("koenig.controls").set_index("control")
    rows = table[(table["method"] == method) & (table["length"] == length)]
    for row in rows.loc[["Whole epoch", "Count", "Duration", "FDR"]].itertuples():
        assert_rate(round(row.estimate * row.n), row.n, at_most=True)
