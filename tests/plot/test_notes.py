import dataclasses

import numpy as np
import pytest

import erpcourse as erp
from erpcourse.plot.notes import wrap
from erpcourse.stats.cautions import Caution

pytestmark = pytest.mark.filterwarnings("ignore:.*(p value|too few)", "error:constrained_layout")
LONG = "_a $x^$ <b>condition</b> whose name runs on and on, for far longer than any panel is wide"
DOUBT = Caution(f"The groups differ in {LONG}", "Give equal_var=False.")
FEW = {"n_permutations": 99, "rng": 0}


@pytest.fixture(scope="module")
def erps():
    data = np.random.default_rng(0).normal(size=(12, 2, 5, 20))
    data[:, 0, :2, 5:15] += 4
    names = {"channels": ["Fz", "Cz", "C3", "C4", "Pz"], "conditions": [f"{LONG} 1", f"{LONG} 2"]}
    return erp.ERPs(data, times=np.arange(20) / 100, n_trials=20, **names)


MAKERS = {
    "result": lambda e: erp.cluster_mass(erp.t_test(e, *e.conditions), **FEW),
    "roi": lambda e: erp.select_roi(e),
    "roi test": lambda e: erp.roi_test(e, erp.select_roi(e), *e.conditions),
    "anova": lambda e: erp.mean_amplitude_anova(e, channels="Fz"),
    "tanova": lambda e: erp.tanova(e, *e.conditions, **FEW),
}


@pytest.mark.parametrize("kind", MAKERS)
def test_a_caution_is_printed_whole_and_clear_of_the_panels(erps, kind):
    fig = dataclasses.replace(MAKERS[kind](erps), warnings=(DOUBT.sentence(),)).plot()
    fig.draw_without_rendering()
    assert DOUBT.sentence() in " ".join(fig.get_suptitle().replace(r"\$", "$").split())
    caution = next(text for text in fig.texts if text.get_text() == fig.get_suptitle())
    for text in fig.texts:
        box = text.get_window_extent()
        assert fig.bbox.contains(*box.p0) and fig.bbox.contains(*box.p1)
    assert caution.get_window_extent().y0 >= max(ax.get_tightbbox().y1 for ax in fig.axes)
    words = " ".join([fig.get_supxlabel(), *(ax.get_title("left") for ax in fig.axes)])
    words = " ".join(words.split())
    assert words.count("significant") == words.count("nominally significant")
    assert kind == "roi" or "nominal" in words


def test_long_names_leave_a_latency_its_panels(erps):
    waves = np.exp(-(((erps.times - 0.1) / 0.03) ** 2)) * 40 + erps.data
    test = erp.latency_test(
        erps.replace(data=waves), *erps.conditions, tmin=0, tmax=0.19, channels="Cz"
    )
    fig = test.plot()
    fig.draw_without_rendering()
    assert all(min(ax.bbox.size) > 1.5 * fig.dpi for ax in fig.axes)
    assert not fig.axes[0].get_legend().get_window_extent().overlaps(fig.axes[0].bbox)


def test_times_do_not_run_together_in_a_narrow_panel(erps):
    effect = erp.t_test(erps.replace(times=np.linspace(-0.2, 0.599, 20)), *erps.conditions)
    fig = effect.plot(kind="waves")
    fig.draw_without_rendering()
    boxes = [label.get_window_extent() for label in fig.axes[0].get_xticklabels()]
    assert min(b.x0 - a.x1 for a, b in zip(boxes, boxes[1:])) > 0.1 * fig.dpi


def test_a_difference_is_labelled_by_its_two_sides(erps):
    erps = erps.replace(conditions=["face/up", "car/up"], groups=["a", "b"] * 6)
    roi = erp.select_roi(erps, method="fixed", tmin=0, tmax=0.1, channels="Cz")
    (label,) = erp.roi_test(erps, roi, *erps.conditions).plot().axes[3].get_xticklabels()
    assert label.get_text() == "face/up −\ncar/up"
    legend = erp.roi_test(erps, roi, "car/up", groups=("a", "b")).plot().axes[2].get_legend()
    assert legend.get_texts()[0].get_text() == "(car/up, a) − (car/up, b)"


def test_every_kind_of_figure_carries_the_tests_own_caution(erps):
    effect = dataclasses.replace(erp.t_test(erps, *erps.conditions), cautions=(DOUBT,))
    assert "equal_var=False" in effect.plot(kind="scalp").get_suptitle()
    assert "equal_var=False" in erp.max_statistic(effect, **FEW).plot(kind="null").get_suptitle()


def test_no_caution_without_a_warning(erps):
    fig = MAKERS["result"](erps).plot(kind="raster")
    assert not fig.get_suptitle() and "nominal" not in fig.get_supxlabel()


def test_long_labels_keep_their_ends_and_p_values_stay_whole():
    assert wrap(f"{LONG} 1", 1, 8, 2).endswith("wide 1")
    assert wrap(f"{LONG} 1", 1, 8, 2).count("\n") == 1
    assert "p = .03" in wrap("Participants: p = .03", 1, 8)
