import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import erpcourse as erp
from erpcourse.plot.bands import Cells


def within(data, names="ABCD"):
    names = list(names)[: data.shape[1]]
    return Cells(dict(zip(names, data.swapaxes(0, 1))), dict.fromkeys(names, ""))


def half(test):
    low, high = test.confidence_interval()
    return (high - low) / 2


def band(ax, number=0):
    """The lower and upper edges of a drawn band."""
    x, y = ax.collections[number].get_paths()[0].vertices.T
    return np.transpose([(y[x == at].min(), y[x == at].max()) for at in np.unique(x)])


def test_within_participant_intervals_equal_the_recipe_on_a_table(faces):
    table = faces.pick(channels="PO8", tmin=0.168, tmax=0.172).to_frame()
    table = table[table["time"] == table["time"].min()]
    own = table.groupby("participant")["amplitude"].transform("mean")
    table["normed"] = table["amplitude"] - own + table["amplitude"].mean()
    expected = table.groupby("condition")["normed"].sem() * stats.t.ppf(0.975, 39) * (4 / 3) ** 0.5
    wide = table.pivot(index="participant", columns="condition", values="amplitude")
    found = within(wide.to_numpy(), wide.columns).half_widths()
    assert found == pytest.approx(expected.to_dict())


@given(st.integers(2, 12), st.integers(2, 4), st.integers(0, 99))
def test_they_pool_to_the_anovas_error_whatever_each_persons_level(n, k, seed):
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(n, k))
    design = np.c_[np.repeat(np.eye(n), k, axis=0), np.tile(np.eye(k), (n, 1))]
    residuals = data.ravel() - design @ np.linalg.lstsq(design, data.ravel())[0]
    error = (residuals**2).sum() / ((n - 1) * (k - 1))
    widths = np.array(list(within(data + rng.normal(0, 50, (n, 1))).half_widths().values()))
    assert np.mean((widths / stats.t.ppf(0.975, n - 1)) ** 2) == pytest.approx(error / n)


def test_a_weighted_means_interval_covers(rng, assert_rate):
    weights = np.repeat([2, 2 / 3], [10, 30])
    cells = Cells({"A": rng.normal(size=(40, 2000))}, {"A": ""}, weights)
    assert_rate(np.sum(np.abs(cells.means()["A"]) > cells.half_widths()["A"]), 2000)


def test_the_drawn_bands_of_a_paired_test(faces):
    fig = erp.t_test(faces, "Faces", "Cars").plot(kind="waves", channel="PO8")
    a, b = (faces.pick(channels="PO8").condition(name)[:, 0] for name in ("Faces", "Cars"))
    paired = stats.ttest_rel(a, b)
    np.testing.assert_allclose(band(fig.axes[1]), paired.confidence_interval())
    np.testing.assert_allclose(band(fig.axes[0])[1], a.mean(axis=0) + half(paired) / 2**0.5)
    assert "Cousineau–Morey" in fig.get_supxlabel()


def test_the_drawn_bands_of_groups(rng):
    data = rng.normal(size=(16, 1, 1, 5)) * np.repeat([3, 1], [5, 11])[:, None, None, None]
    erps = erp.ERPs(
        data, times=np.arange(5) / 100, channels="Cz", conditions="A", groups=["x"] * 5 + ["y"] * 11
    )
    x, y = data[:5, 0, 0], data[5:, 0, 0]
    for fig in erps.plot(), erp.t_test(erps, groups=("x", "y"), equal_var=False).plot(kind="waves"):
        ordinary, welch = stats.ttest_1samp(y, 0), stats.ttest_ind(x, y, equal_var=False)
        np.testing.assert_allclose(band(fig.axes[0], 1), ordinary.confidence_interval())
        np.testing.assert_allclose(band(fig.axes[1]), welch.confidence_interval())
        assert "ordinary" in fig.get_supxlabel() and "Morey" not in fig.get_supxlabel()


def test_the_band_of_a_slope(rng):
    data, age = rng.normal(size=(12, 1, 1, 3)), rng.normal(size=12)
    erps = erp.ERPs(data, times=[0, 0.1, 0.2], channels="Cz", conditions="A")
    fig = erp.regression(erps.replace(covariates={"age": age}), predictor="age").plot(kind="waves")
    fits = [stats.linregress(age, y) for y in data[:, 0, 0].T]
    expected = [stats.t.interval(0.95, 10, fit.slope, fit.stderr) for fit in fits]
    np.testing.assert_allclose(band(fig.axes[1]).T, expected)


@pytest.mark.parametrize(
    ("names", "pairs"),
    [
        (["A", "B"], [("A", "B")]),
        (["A", "B", "C"], []),
        (["a/x", "a/y", "b/x", "b/y"], [("a/x", "b/x"), ("a/y", "b/y")]),
        (["a/x", "b/x", "b/y", "a/y"], [("a/x", "b/x"), ("a/y", "b/y")]),
    ],
)
def test_what_is_subtracted(names, pairs):
    assert within(np.zeros((3, len(names))), names).pairs() == pairs


def test_one_participant_has_no_band():
    cells = within(np.ones((1, 2, 3)))
    assert not cells.half_widths() and not cells.differences()[1] and not cells.note(None, True)
