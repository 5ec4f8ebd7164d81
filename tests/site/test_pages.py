import html

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from erpcourse.site.lessons import tags
from erpcourse.site.pages import page, split_exercise


def test_an_exercise_splits_at_its_last_statement():
    source = '# teach.check("x")\nf = ...\n\n\nteach.check(\n    "01.2",\n    f,\n)  # here'
    assert split_exercise({"source": source}) == ("01.2", '# teach.check("x")\nf = ...', "f")
    with pytest.raises(ValueError, match="must end with teach.check"):
        split_exercise({"source": f"{source}\nprint(f)"})


def test_a_stub_stays_text_and_the_button_follows_the_title(tmp_path):
    stub = 'f = "</textarea>&amp;"'
    cell = new_code_cell(f'{stub}\nteach.check("01.2", f)', metadata={"tags": ["exercise"]})
    path = tmp_path / "01_a.ipynb"
    nbformat.write(new_notebook(cells=[new_markdown_cell("# Title\n\nWords"), cell]), path)
    title, exercise = page(path)["cells"]
    assert f">{html.escape(stub)}</textarea>" in exercise["outputs"][0]["data"]["text/html"]
    heading, button, *_, words = title["source"].split("\n\n")
    assert (heading, words.strip()) == ("# Title", "Words") and "?path=01_a.ipynb" in button


def test_a_prediction_offers_no_code_to_show(tmp_path):
    sources = ['teach.predict("01.1")', 'x = 1\nteach.predict("01.1")']
    cells = [new_code_cell(source, metadata={"tags": ["hide-input"]}) for source in sources]
    path = tmp_path / "01_a.ipynb"
    nbformat.write(new_notebook(cells=[new_markdown_cell("# Title"), *cells]), path)
    _, bare, mixed = page(path)["cells"]
    assert (tags(bare), tags(mixed)) == (["remove-input"], ["hide-input"])
