"""Figures as pictures: whole, cut for a phone, and saved."""

import io

import matplotlib
import numpy as np
import pytest

from erpcourse import teach
from erpcourse.plot import style
from erpcourse.teach import fitting, text
from erpcourse.teach.frames import Camera


@pytest.fixture
def website(monkeypatch, tmp_path):
    monkeypatch.setenv("ERPCOURSE_STATIC", "1")
    monkeypatch.setenv("ERPCOURSE_FRAMES", str(tmp_path))


def panels(columns=2, rows=1, top=1, title="A"):
    fig, axes = style.figure(columns, rows=rows, sharey=True)
    for ax in np.ravel(axes):
        teach.waves(ax, [0, 1], {"A": [0, top]}, title=title)
    return fig


@pytest.mark.parametrize(("columns", "rows", "n"), [(1, 2, 0), (2, 1, 2), (3, 1, 3), (2, 2, 4)])
def test_tiles_cover_the_figure_in_reading_order_and_suit_a_phone(website, columns, rows, n):
    frame = Camera()(panels(columns, rows))
    inches = frame.image.width / 192
    assert len(frame.tiles) == n
    assert max([tile.width * inches for tile in frame.tiles] or [inches]) <= fitting.WIDEST
    assert not n or sum(tile.width * tile.height for tile in frame.tiles) == pytest.approx(1)
    assert frame.tiles == sorted(frame.tiles, key=lambda tile: (-tile.y0, tile.x0))


def test_a_colour_bar_stays_with_its_panel_and_a_title_becomes_text(website):
    fig, axes = style.figure(2)
    fig.colorbar(axes[1].imshow(np.eye(2), aspect="auto"))
    fig.suptitle("<b>Both</b>")
    frame = Camera()(fig)
    assert frame.tiles[0] == "<b>Both</b>" and len(frame.tiles) == 3
    assert "<b>" not in frame.html("x", "y")


def test_a_shared_layout_gives_the_same_picture():
    camera = Camera()
    camera(panels())
    for options in ({"title": "B"}, {"top": 100_000}, {"title": "A long title " * 6}):
        assert camera(panels(**options)).image == Camera()(panels(**options)).image
    assert len(camera._layouts) == 3


@pytest.mark.parametrize("static", ["", "1"])
def test_showing_leaves_a_figure_as_it_was_and_adds_a_png_only_live(monkeypatch, static):
    shown, title = [], "A long title " * 6
    monkeypatch.setenv("ERPCOURSE_STATIC", static)
    monkeypatch.setattr(text, "display", lambda output, **_: shown.append(output))
    teach.show(fig := panels(1, title=title), alt="x")
    assert (fig.get_figwidth(), fig.axes[0].get_title("left")) == (7.6, title)
    assert fig.get_constrained_layout()
    for forms in (shown[0], fig._repr_mimebundle_()):
        assert ("image/png" in forms) == (not static) and "<img" in forms["text/html"]


@pytest.mark.parametrize(("form", "mark"), [("pdf", b"CIDFontType2"), ("svg", b"(ms)</text>")])
def test_saved_text_is_editable(form, mark):
    before = dict(matplotlib.rcParams)
    panels(1).savefig(file := io.BytesIO(), format=form)
    assert mark in file.getvalue()
    assert dict(matplotlib.rcParams) == before
