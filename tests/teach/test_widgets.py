import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from erpcourse import teach
from erpcourse.teach import prerender, widgets


def draw(size, seed):
    if size == 13:
        raise ZeroDivisionError("unlucky")
    fig, ax = teach.figure(height=1)
    ax.set_title(f"{size} {seed}")
    return fig


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(widgets, "display", lambda output, **_: outputs.append(output))
    monkeypatch.delenv("ERPCOURSE_STATIC", raising=False)
    return outputs


def test_live_slider_and_button_redraw(shown):
    teach.sliders(draw, alt="A title", size=teach.Slider("Size", [1, 2]))
    knob, button, image = shown[0].children
    first = image.value
    knob.value = 2
    second = image.value
    knob.value = 1
    assert image.value == first != second
    button.click()
    assert image.value not in (first, second)


def test_live_errors_are_raised_and_replace_the_picture(shown):
    with pytest.raises(ZeroDivisionError):
        teach.sliders(draw, alt="x", size=teach.Slider("Size", [13, 1]))
    teach.sliders(draw, alt="x", size=teach.Slider("Size", [1, 13]))
    with pytest.raises(ZeroDivisionError):
        shown[0].children[0].value = 13
    assert "unlucky" in shown[0].children[-1].value


def test_words_are_buttons_in_jupyter(shown):
    teach.sliders(draw, alt="x", size=teach.Slider("Size", ["small", "large"]))
    assert type(shown[0].children[0]).__name__ == "ToggleButtons"


def test_static_frames_are_files_and_labels_stay_text(shown, monkeypatch, tmp_path):
    monkeypatch.setenv("ERPCOURSE_STATIC", "1")
    monkeypatch.setenv("ERPCOURSE_FRAMES", str(tmp_path))
    slider = teach.Slider("<b>Size</b>", ["</script><b>", "large"], start="large")
    teach.sliders(draw, alt='"><b>', size=slider)
    page = shown[0]["text/html"]
    frames = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])["frames"]
    assert frames[0][0] == [1, 0] and len(frames) == 2 * 6
    files = {path.name for path in tmp_path.iterdir()}
    assert set(re.findall(r"\.\./_frames/([\w.]+)", page)) == files and len(files) == 12
    assert "<b>" not in page and "base64" not in page and page.count('type="radio"') == 2


@given(st.lists(st.integers(2, 14), min_size=1, max_size=3), st.booleans(), st.integers(1, 200))
def test_every_stop_and_sample_is_reached_from_the_start(sizes, seeded, most):
    controls = [teach.Slider("x", range(n), start=n // 2) for n in sizes]
    first, *_ = chosen = prerender.combinations(controls, seeded, most)
    sizes = sizes + [6] * seeded
    assert len(set(chosen)) == len(chosen) <= max(most, sum(sizes))
    assert first == (*(slider.start for slider in controls), *[0] * seeded)
    for i, n in enumerate(sizes):
        assert all((*first[:i], stop, *first[i + 1 :]) in chosen for stop in range(n))
    assert math.prod(sizes) > most or len(chosen) == math.prod(sizes)


def test_an_error_in_any_static_frame_is_raised(shown, monkeypatch):
    monkeypatch.setenv("ERPCOURSE_STATIC", "1")
    with pytest.raises(ZeroDivisionError):
        teach.sliders(draw, alt="x", size=teach.Slider("Size", [1, 2, 13]))


def test_frames_keep_the_order_of_a_falling_slider():
    assert teach.Slider("α", [0.1, 0.05, 0.01], start=0.05, frames=[0.1, 0.01]).frames[0] == 0.1


def test_bare_values_are_not_a_slider():
    with pytest.raises(TypeError, match=r"size=teach\.Slider"):
        teach.sliders(draw, alt="x", size=range(5))
