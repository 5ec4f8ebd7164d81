import itertools

import numpy as np
import pandas as pd
import pytest

from erpcourse import teach
from erpcourse.plot import style
from erpcourse.teach import text

TABLE = pd.DataFrame({"k": [2, 1], "method": "AGAT", "estimate": [0.2, 0.1], "low": 0, "high": 1})


def test_rates_draws_sorted_estimates_in_the_methods_colour_with_the_5_percent_line():
    _, ax = teach.figure()
    teach.rates(ax, TABLE, x="k", by="method")
    series, alpha = ax.lines
    assert series.get_xydata().tolist() == [[1, 0.1], [2, 0.2]]
    assert series.get_color() == teach.color("FuFA")
    assert alpha.get_ydata()[0] == 0.05


def test_rates_refuses_to_mix_cells():
    with pytest.raises(ValueError, match="one row for each"):
        teach.rates(teach.figure()[1], pd.concat([TABLE, TABLE]), x="k", by="method")


def test_no_two_methods_share_a_colour():
    assert all(a[0] != b[0] for a, b in itertools.combinations(style._METHODS.values(), 2))


def test_labels_stay_text(monkeypatch):
    fig, ax = teach.figure()
    teach.waves(ax, [0, 1], {r"$\oops$": np.zeros(2), "_b": np.ones(2)})
    fig.draw_without_rendering()  # would raise on bad mathematics
    assert len(ax.get_legend().get_texts()) == 2
    shown = []
    monkeypatch.setattr(text, "display", lambda output, **_: shown.append(output["text/html"]))
    teach.table(pd.DataFrame({"<i>": ["<b>"], "rate": [0.051]}), percent=["rate"])
    assert "&lt;b&gt;" in shown[0] and "<i>" not in shown[0] and "5.1%" in shown[0]


def test_table_takes_a_series_one_percent_column_and_awkward_cells(monkeypatch):
    shown = []
    monkeypatch.setattr(text, "display", lambda output, **_: shown.append(output["text/html"]))
    teach.table(pd.Series({("a", "b"): 0.25}, name="rate"), percent="rate")
    teach.table(pd.DataFrame({"x": [999.7], "y": [["Cz", "Pz"]], "z": np.float32([1 / 3])}))
    assert ">25.0%<" in shown[0]
    assert ">1,000<" in shown[1] and "Pz" in shown[1] and ">0.333<" in shown[1]


def test_data_that_do_not_fit_a_panel_are_explained():
    _, ax = teach.figure()
    with pytest.raises(ValueError, match=r"no 'ratio'\. It has 'k'"):
        teach.rates(ax, TABLE, x="ratio")
    with pytest.raises(ValueError, match="y × x"):
        teach.heatmap(ax, np.ones((2, 1)), x=[0, 1], y=[0], xlabel="", ylabel="", label=None)
    with pytest.raises(ValueError, match="each of 2 channels"):
        teach.scalp(ax, np.ones((2, 5)), ["Cz", "Pz"])


def test_a_numpy_integer_names_a_series():
    assert teach.color(np.int64(1)) == teach.color(1)


def test_the_legend_shows_the_published_markers_themselves():
    _, ax = teach.figure()
    table = TABLE.assign(method="STW")
    teach.rates(ax, table, x="k", by="method", published=table)
    shown = ax.get_legend().legend_handles[1]
    assert (shown.get_marker(), shown.get_markeredgecolor()) == ("D", teach.color("STW"))


@pytest.mark.parametrize(
    ("values", "ticks"), [([50, 159, 505, 900], [50, 100, 200, 500, 1000]), ([1, 8, 256],) * 2]
)
def test_logarithmic_ticks_are_round(values, ticks):
    _, ax = teach.figure()
    teach.rates(ax, TABLE.iloc[[0] * len(values)].assign(k=values), x="k", log=True)
    assert ax.get_xticks().tolist() == ticks


def test_many_curves_get_bars_and_not_bands():
    _, ax = teach.figure()
    table = pd.concat(TABLE.assign(method=name) for name in "abc")
    teach.rates(ax, table, x="k", by="method")
    assert [len(bars.get_segments()) for bars in ax.collections] == [2, 2, 2]


def test_outline_and_marks_follow_their_channels_when_rows_are_sorted():
    _, ax = teach.figure()
    values = np.array([[1.0, 0], [0, 0], [0, 0]])
    names = {"x": [0, 10], "y": ["Oz", "Fz", "Cz"], "xlabel": "", "ylabel": "", "label": None}
    teach.heatmap(ax, values, outline=values > 0, marks=values > 0, by_region=True, **names)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Fz", "Cz", "Oz"]
    assert ax.lines[0].get_xydata().tolist() == [[0, 2]]
    corners = np.concatenate(ax.collections[1].get_segments())
    assert (*corners.min(axis=0), *corners.max(axis=0)) == (-5, 1.5, 5, 2.5)


def test_a_dense_outline_fades_the_rest_and_does_not_fill_itself_in():
    _, ax = teach.figure()
    inside = np.arange(2000)[None] % 2 == 0
    names = {"x": np.arange(2000), "y": [0], "xlabel": "", "ylabel": "", "label": None}
    teach.heatmap(ax, inside, outline=inside, **names)
    assert sum(a[0] == b[0] for a, b in ax.collections[1].get_segments()) == 2
    assert np.array_equal(ax.images[0].get_array()[..., 3] == 0, inside)
