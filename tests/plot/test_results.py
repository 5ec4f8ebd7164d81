import numpy as np
import pytest

import erpcourse as erp
from erpcourse import teach

pytestmark = pytest.mark.filterwarnings("error")
CAP = ["FP1", "Fp2", "F3", "F4", "T3", "Cz", "T8", "P3", "P4", "Oz"]
TIMES = np.arange(40) / 100


def study(channels=CAP, size=5.0, conditions=("A", "B"), **options):
    """An effect at the last channel, from 200 to 290 ms."""
    freqs = [3] if "freqs" in options else []
    shape = (12, len(conditions), len(channels), *freqs, len(TIMES))
    data = np.random.default_rng(0).normal(size=shape)
    data[:, 0, -1, ..., 20:30] += size
    return erp.ERPs(data, times=TIMES, channels=channels, conditions=conditions, **options)


def corrected(erps, **options):
    return erp.bonferroni(erp.t_test(erps, *erps.conditions, **options))


def titles(fig):
    fig.canvas.draw()
    return [title for ax in fig.axes if (title := ax.get_title("left") or ax.get_title())]


def test_the_panels_show_the_result():
    erps = study()
    result = corrected(erps)
    fig = result.plot()
    raster, waves = fig.axes[:2]
    peak = TIMES[result.statistic[-1].argmax()]
    assert titles(fig) == ["A − B (Bonferroni, outlined)", "Oz", f"{peak * 1000:.0f} ms"]
    rows = [CAP.index(name.get_text()) for name in raster.get_yticklabels()]
    assert np.array_equal(raster.collections[0].get_array(), result.statistic[rows])
    assert np.allclose(waves.lines[1].get_ydata(), erps.condition("A")[:, -1].mean(axis=0))
    (shade,) = waves.patches
    assert (shade.get_x(), shade.get_width()) == pytest.approx((195, 100))


def test_one_panel_at_a_chosen_place():
    result = corrected(study())
    assert titles(result.plot(kind="waves", channel="cz")) == ["Cz"]
    assert titles(result.plot(kind="scalp", times=[0.1, 0.252])) == ["100 ms", "250 ms"]
    assert len(titles(result.plot(kind="raster"))) == 1
    for options, message in [
        ({"kind": "topo"}, "raster"),
        ({"times": 250}, "times must lie"),
        ({"channel": "Pz"}, "Unknown channel"),
        ({"kind": "null"}, "permutation test"),
    ]:
        with pytest.raises(ValueError, match=message):
            result.plot(**options)


@pytest.mark.parametrize("channels", [["Oz"], list("abcde"), ["Fz", "Cz", "Pz", "Oz"]])
def test_without_a_surface_there_are_no_scalp_maps(channels):
    result = corrected(study(channels))
    assert titles(result.plot())[1:] == channels[-1:]
    with pytest.raises(ValueError, match="four or more"):
        result.plot(kind="scalp")


def test_unplaced_channels_and_dollar_signs():
    erps = study([*CAP, "T7", "$x_$"], conditions=("$a^$", "_b"))
    assert len(titles(corrected(erps).plot())) == 3
    assert len(titles(erps.plot())) == 4


def test_nothing_significant_uncorrected_and_one_sided():
    result = corrected(study(size=0))
    assert "nothing significant" in titles(result.plot())[0]
    assert "uncorrected" in titles(result.effect.plot())[0]
    assert titles(corrected(study(), alternative="less").plot())[1] != "Oz"


def test_f_maps_start_at_zero():
    fig = erp.fdr(erp.anova(study(conditions=("A", "B", "C")), "condition")).plot()
    assert titles(fig)[1] == "Oz" and fig.axes[0].collections[0].get_clim()[0] == 0


def test_null_distributions_mark_the_observed_value():
    effect = erp.t_test(study(), "A", "B")
    clusters, peak = erp.cluster_mass(effect, rng=0), erp.max_statistic(effect, rng=0)
    for result, value in [(clusters, clusters.clusters[0].mass), (peak, effect.statistic.max())]:
        assert result.plot(kind="null").axes[0].lines[-1].get_xdata()[0] == pytest.approx(value)


def test_time_frequency():
    erps = study(freqs=[4, 8, 16])
    fig = corrected(erps).plot()
    assert "at Oz" in titles(fig)[0] and titles(fig)[1].endswith("Hz")
    assert fig.axes[0].get_ylabel() == "Frequency (Hz)"
    assert titles(erps.replace(data=erps.data * 1j).plot()) == ["Oz: A", "Oz: B"]


def test_a_single_sample():
    erps = study().pick(tmin=0.25, tmax=0.25)
    assert titles(corrected(erps).plot())[1:] == ["Oz", "250 ms"]


def test_erps_by_condition_and_group():
    erps = study(groups=["young"] * 5 + ["old"] * 7)
    assert "Oz" in titles(erps.plot())
    fig = erps.plot(["oz", "Cz", "F3"])
    assert titles(fig) == ["Oz", "Cz", "F3"]
    lines = {line.get_label(): line.get_ydata() for line in fig.axes[0].lines}
    assert np.allclose(lines["A, old"], erps.data[5:, 0, -1].mean(axis=0))


def test_neighbors():
    (ax,) = teach.plot_neighbors(CAP, highlight="f3").axes
    links = erp.find_neighbors(CAP)
    assert [len(c.get_segments()) for c in ax.collections] == [links.sum() / 2, links[2].sum()]
    places = {text.get_text(): text.get_position() for text in ax.texts}
    assert places["T3"][0] < 0 < places["T8"][0] and places["Oz"][1] < 0 < places["FP1"][1]
    assert "with none" in ax.get_title()
    own = teach.plot_neighbors(["E11", "E75"], positions="GSN-HydroCel-128").axes[0]
    assert own.texts[0].get_position()[1] > 0 > own.texts[1].get_position()[1]
    with pytest.raises(ValueError, match="10 × 10"):
        teach.plot_neighbors(CAP, np.eye(3))
