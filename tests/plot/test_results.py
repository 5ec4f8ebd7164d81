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


def test_with_nothing_significant_the_largest_cluster_is_shown():
    erps = study(size=0)
    data = erps.data - erps.data.mean(axis=0)
    data[:, 0, -1, 20:24] += 1.2  # broad and low at Oz, beside a single high point at FP1
    data[:, 0, 0, 5] += 2.5
    effect = erp.t_test(erps.replace(data=data), "A", "B")
    result = erp.cluster_mass(effect, alpha=0.001, n_permutations=999, rng=0)
    assert not result.significant.any() and titles(effect.plot())[1] == "FP1"
    assert result.clusters[0].mask[-1].any() and titles(result.plot())[1] == "Oz"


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


def test_scalp_maps_have_their_own_scale_in_the_datas_unit():
    erps = study()
    erps._about["unit"] = "µV/m²"
    result = corrected(erps)
    (image,) = result.plot(kind="scalp", times=0.25).axes[0].images
    assert image.get_clim()[1] == pytest.approx(np.abs(result.effect.estimate[:, 25]).max())
    assert "(µV/m²)" in image.colorbar.ax.get_ylabel()


def test_negative_up():
    erps = study(n_trials=20)
    roi = erp.select_roi(erps)
    others = [erp.roi_test(erps, roi, "A", "B"), erp.mean_amplitude_anova(erps, channels="Oz")]
    for up in (False, True):
        figures = [drawn.plot(negative_up=up) for drawn in (erps, roi, *others)]
        figures.append(corrected(erps).plot(kind="waves", negative_up=up))
        assert {bool(ax.yaxis_inverted()) for fig in figures for ax in fig.axes} == {up}


def test_bands_are_left_out_where_they_would_merge():
    erps = study(conditions=["A", "B", "C", "D", "E"])
    assert not erps.plot("Oz").axes[0].collections
    assert len(erps.plot("Oz", bands=True).axes[0].collections) == 5
    assert not study().plot("Oz", bands=False).get_supxlabel()


def test_an_roi_test_shows_the_data_that_were_tested():
    roi = erp.select_roi(study(), method="fixed", tmin=0.2, tmax=0.29, channels="Oz")
    erps = study(size=2)
    test = erp.roi_test(erps, roi, "B", "A")
    waves, values, _, tested = test.plot().axes
    row = CAP.index(roi.channel)
    assert np.allclose(waves.lines[1].get_ydata(), erps.condition("B")[:, row].mean(axis=0))
    b, a = test.values.values()
    assert np.allclose(values.lines[0].get_ydata(), b)
    assert np.allclose(tested.lines[0].get_ydata(), b - a)
    assert np.allclose(tested.collections[0].get_segments()[0][:, 1], test.interval)


def test_mean_amplitudes_by_cell():
    erps = study(groups=["young"] * 5 + ["old"] * 7)
    test = erp.mean_amplitude_anova(erps, "condition:group", channels="Oz")
    (ax,) = test.plot().axes
    names = [label.get_text().replace("\n", "") for label in ax.get_xticklabels()]
    assert [line.get_ydata()[0] for line in ax.lines[4:]] == pytest.approx(
        [test.means[name] for name in names]
    )
    assert np.allclose(ax.lines[names.index("B/old")].get_ydata(), test.amplitudes[5:, 1])


def test_a_scatter_is_marked_as_inflated_unless_the_user_chose_its_point():
    age = np.arange(12.0)
    erps = study(covariates={"age": age})
    effect = erp.regression(erps, "A", predictor="age")
    assert any("inflated" in title for title in titles(effect.plot()))
    for options in ({}, {"channel": "Cz"}, {"times": 0.1}):
        assert "inflated" in effect.plot(kind="scatter", **options).get_supxlabel()
    fig = effect.plot(kind="scatter", channel="Cz", times=0.1)
    assert titles(fig) == ["Cz, 100 ms"] and not fig.get_supxlabel()
    points, fit = fig.axes[0].lines
    assert np.allclose(points.get_xydata().T, [age, erps.data[:, 0, 5, 10]])
    assert np.ptp(fit.get_ydata()) / 11 == pytest.approx(abs(effect.estimate[5, 10]))
    with pytest.raises(ValueError, match="regression"):
        corrected(erps).plot(kind="scatter")


def test_tfce_and_its_null():
    result = erp.tfce(erp.t_test(study(), "A", "B"), n_permutations=99, rng=0)
    fig = result.plot(kind="raster")
    assert titles(fig) == ["A − B (TFCE, outlined)"] and "do not show" in fig.get_supxlabel()
    threshold, observed = result.plot(kind="null").axes[0].lines
    assert (threshold.get_xdata()[0], observed.get_xdata()[0]) == (
        result.threshold,
        result.score.max(),
    )


def test_cluster_depth_and_its_null():
    result = erp.cluster_depth(erp.t_test(study(["Oz"]), "A", "B"), n_permutations=499, rng=0)
    assert titles(result.plot()) == ["A − B (Cluster depth, shaded)", "Oz"]
    head, tail = (ax.lines[-1].get_ydata() for ax in result.plot(kind="null").axes)
    assert np.allclose(head, result.statistic[0, 20:30]) and np.allclose(tail, head[::-1])


def test_a_plan_sets_its_methods_side_by_side():
    plan = erp.plan_study(n_participants=[8, 12], n_experiments=4, progress=False, rng=0)
    left, _ = plan.plot().axes
    places = [bars.get_segments()[0][0, 0] for bars in left.collections]
    assert len(set(places)) == plan.to_frame()["method"].nunique()
    assert left.get_xticks().tolist() == [8, 12]
