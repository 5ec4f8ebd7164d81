import base64
import json
import re

import pytest

from erpcourse.plot.pictures import picture
from erpcourse.site.slides import _block, _deck, write_slides
from erpcourse.teach.exercises.lesson01 import PREDICTIONS


def cell(kind, source, page="", tags=()):
    outputs = [{"output_type": "display_data", "data": {"text/html": [page]}}]
    return {"cell_type": kind, "source": source, "metadata": {"tags": tags}, "outputs": outputs}


@pytest.fixture
def slides(tmp_path):
    (tmp_path / "_frames").mkdir()
    (tmp_path / "_frames" / "a.webp").write_bytes(b"picture")
    image = picture("../_frames/a.webp", (800, 400), 'A "dip" <here>')
    figure = f'<div class="erp-figure erp-cut">{image}<div class="erp-tiles">{image}</div></div>'
    cells = [
        cell("markdown", "# 1. A <b> title\n\nSo. **How many?**\n\n- count trials;"),
        cell("markdown", "## Averaging\n\nWords."),
        cell("code", 'teach.predict("01.1")'),
        cell("code", "draw()", figure),
        cell("code", "attempt()", figure, ["exercise"]),
        cell("markdown", "## When to use it\n\n**Average** [often](x.ipynb).\n\n> Methods."),
    ]
    lessons = [tmp_path / "01_noise_and_averaging.ipynb", tmp_path / "06_power.ipynb"]
    for lesson in lessons:
        lesson.write_text(json.dumps({"cells": cells}), encoding="utf-8")
    write_slides(lessons, tmp_path / "html")
    return {p.name: p.read_text(encoding="utf-8") for p in (tmp_path / "html/slides").iterdir()}


def test_the_index_links_a_deck_for_each_chapter_with_lessons(slides):
    assert set(slides) == {"index.html", "foundations.html", "brooks.html"}
    assert re.findall(r'href="(\w+\.html)"', slides["index.html"]) == [
        "foundations.html",
        "brooks.html",
    ]


def test_a_deck_follows_its_lesson_and_keeps_the_answers_back(slides):
    deck = slides["foundations.html"]
    headings = ["1. A &lt;b&gt; title", "Predict", "Averaging", "When to use it"]
    assert re.findall("<h2>(.*?)</h2>", deck) == headings
    assert "How many?" in deck and "<p><strong>Average</strong> often.</p>" in deck
    assert PREDICTIONS["01.1"].question in deck and PREDICTIONS["01.1"].explanation not in deck


def test_a_deck_holds_each_figure_once_and_needs_no_other_file(slides):
    deck = slides["foundations.html"]
    embedded = "data:image/webp;base64," + base64.b64encode(b"picture").decode()
    assert re.findall(r'src="(.*?)"', deck) == [embedded]
    assert 'alt="A &quot;dip&quot; &lt;here&gt;"' in deck


def test_a_prediction_shares_a_slide_with_its_slider(tmp_path):
    (tmp_path / "_frames").mkdir()
    (tmp_path / "_frames" / "a.webp").write_bytes(b"picture")
    image = picture("../_frames/a.webp", (800, 400), "A dip")
    slider = f'<div class="erp-sliders"><input>{image}["../_frames/b.webp"]</div>'
    cells = [cell("markdown", "# Title"), cell("code", 'teach.predict("01.1")')]
    lesson = tmp_path / "01_a.ipynb"
    lesson.write_text(json.dumps({"cells": [*cells, *[cell("code", "", slider)] * 2]}))
    *_, shared, alone = _deck("Deck", [lesson]).split("<section>")
    assert PREDICTIONS["01.1"].question in shared and "Predict" not in alone
    assert "<input>" in shared and "b.webp" in shared and "a.webp" not in shared


def test_advice_may_be_a_list_or_a_table():
    assert _block("- a\n- *b*") == "<ul><li>a</li><li><em>b</em></li></ul>"
    assert _block("| a |\n|:--|\n| <b |") == (
        "<table><tr><th>a</th></tr><tr><td>&lt;b</td></tr></table>"
    )
