"""The built site, opened from disk with no kernel and no network."""

import functools
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import pytest
from driving import SITE, lessons

pytestmark = pytest.mark.browser
PAGES = sorted(
    path.relative_to(SITE).as_posix()
    for folder in ("book", "notebooks")
    for path in (SITE / folder).rglob("*.html")
)
# Walks each control through its stops, and returns the label, the kind and the pictures seen.
WALK = """box => [...box.querySelectorAll("[data-control]")].map((control) => {
    const picture = () => box.querySelector("img").src;
    if (control.matches("button")) {
        return ["New sample", "button", [1, 2, 3, 4, 5, 6].map(() => (control.click(), picture()))];
    }
    if (control.matches("fieldset")) {
        const start = control.querySelector(":checked");
        const seen = [...control.elements].map((input) => (input.click(), picture()));
        start.click();
        return [control.firstChild.textContent, "words", seen];
    }
    const move = (stop) => {
        control.value = stop;
        control.dispatchEvent(new Event("input", {bubbles: true}));
        return picture();
    };
    const start = control.value;
    const seen = Array.from({length: Number(control.max) + 1}, (_, stop) => move(stop));
    move(start);
    return [control.labels[0].firstChild.textContent, "range", seen];
})"""


def path_of(url):
    return Path(url2pathname(urlparse(url).path))


@functools.cache
def anchors(path):
    return set(re.findall(r' id="([^"]+)"', path.read_text(encoding="utf-8")))


def check_links(page):
    for link in set(page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")):
        if link.startswith("file:"):
            assert path_of(link).is_file(), link
            fragment = unquote(urlparse(link).fragment)
            assert not fragment or fragment in anchors(path_of(link)), link


def check_math(page):
    if count := page.locator(".math:visible").count():
        page.locator(".math:visible").first.scroll_into_view_if_needed()
        page.wait_for_function(
            f"document.querySelectorAll('.math mjx-container').length >= {count}"
        )
    assert page.locator("mjx-merror").count() == 0


def check_sliders(page):
    """Every control must change the picture at most of its steps, and every frame must exist."""
    boxes = page.locator(".erp-sliders").all()
    for box in boxes:
        for label, kind, seen in box.evaluate(WALK):
            assert label.strip() and all(path_of(picture).is_file() for picture in seen)
            assert len(set(seen)) > (len(seen) / 2 if kind == "range" else len(seen) - 1), label
    return len(boxes)


@pytest.mark.parametrize("name", PAGES)
def test_page(page, name):
    loaded = set()
    page.on("request", lambda r: r.url.startswith("file:") and loaded.add(path_of(r.url)))
    page.goto((SITE / name).as_uri(), wait_until="networkidle")
    sizes = {path.name: path.stat().st_size for path in loaded}
    assert sum(sizes.values()) < 1_500_000, sorted(sizes.items(), key=lambda item: -item[1])[:5]
    check_math(page)
    check_links(page)
    assert check_sliders(page) > 0 or not name.startswith("notebooks/")
    assert page.locator(".erp-launch a").count() == name.startswith("notebooks/")
    images = page.locator("article img:not(.erp-tiles img)")
    assert all(len(alt.split()) > 4 for alt in images.evaluate_all("all => all.map(i => i.alt)"))
    assert all(path_of(src).is_file() for src in images.evaluate_all("all => all.map(i => i.src)"))
    assert page.locator(".output.stderr, .output.traceback").count() == 0
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_slider_moves_by_keyboard(site, page):
    page.goto((site / "notebooks" / f"{lessons()[0].stem}.html").as_uri())
    box = page.locator(".erp-sliders:has([type=range])").first
    slider, image = box.locator("[type=range]").first, box.locator("img").first
    slider.press("Home")
    before = image.get_attribute("src")
    slider.press("End")
    assert image.get_attribute("src") != before
    assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0


def test_a_slide_keeps_its_slider_and_a_saved_deck_its_picture(site, page, tmp_path, problems):
    deck = site / "slides" / "foundations.html"
    page.goto(deck.as_uri())
    box = page.locator(".erp-sliders:has([type=range])").first
    slider, image = box.locator("[type=range]").first, box.locator("img").first
    start = image.get_attribute("src")
    box.scroll_into_view_if_needed()
    slider.press("ArrowRight")
    assert image.get_attribute("src") != start
    assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    slider.press("PageDown")
    assert image.bounding_box()["y"] < 0 and problems == []

    page.goto(Path(shutil.copy(deck, tmp_path)).as_uri(), wait_until="load")
    slider.press("ArrowRight")
    slider.wait_for(state="hidden")
    assert image.get_attribute("src") == start
    page.close()
    problems[:] = [problem for problem in problems if "_frames" not in problem]


def test_search_finds_a_lesson(url, page):
    page.goto(url + PAGES[0])
    page.locator(".search-button__button:visible").first.click()
    page.locator("#pst-search-dialog input[type=search]").fill("cluster")
    page.keyboard.press("Enter")
    page.locator("#search-results a[href*='notebooks/']").first.wait_for()


def test_the_menu_opens_on_a_phone(site, page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((site / "book" / "welcome.html").as_uri())
    page.locator(".primary-toggle:visible").click()
    target = f"{lessons()[1].stem}.html"
    page.locator(f"dialog a[href$='{target}']").click(timeout=10_000)
    page.wait_for_url(f"**/{target}")
