"""Slides for each chapter, made from the figures of the executed lessons."""

import base64
import json
import mimetypes
import re
from collections.abc import Iterator
from html import escape, unescape
from pathlib import Path

from .lessons import course_root

_STYLE = """
* { box-sizing: border-box; }
body { margin: 0; color: #222; background: white; font-family: system-ui, sans-serif; }
a { color: #0072b2; }
main { max-width: 40rem; margin: 2rem auto; padding: 0 1rem; line-height: 1.6; }
html:has(section) { scroll-snap-type: y mandatory; }
section { height: 100vh; padding: 4vmin 6vmin 2vmin; display: flex; flex-direction: column;
  gap: 2vmin; scroll-snap-align: start; font-size: max(14px, 3.2vmin); overflow: hidden; }
section > div { flex: 1; min-height: 0; display: flex; flex-direction: column;
  justify-content: center; }
section h1, section h2 { margin: 0; color: #005a8d; font-size: 1.5em; }
section h1 { font-size: 2.4em; }
section p, section li { margin: 0.4em 0; line-height: 1.35; }
section img { width: 100%; height: 100%; object-fit: contain; }
table { border-collapse: collapse; font-size: 0.85em; text-align: left; }
th, td { padding: 0.3em 0.6em; border-bottom: 1px solid #ccc; }
.question { font-size: 1.35em; }
section .erp-sliders { flex: 1; min-height: 0; display: flex; flex-flow: column; padding: 0;
  border: 0; }
section .erp-sliders > :is(label, fieldset), section .erp-sliders :is(button, span) {
  font-size: max(14px, 2.6vmin) !important; }
section .erp-sliders > button { align-self: start; }
section .erp-sliders > small, section .erp-figure > .erp-tiles, .alone > :not(.erp-figure) {
  display: none !important; }
section .erp-figure { flex: 1; min-height: 0; }
section .erp-figure > img { display: block !important; width: 100% !important;
  height: 100% !important; max-width: none !important; }
.question:has(~ .erp-sliders) { margin: 0; font-size: 1em; }
ul:has(+ .erp-sliders) { display: flex; flex-wrap: wrap; gap: 0 2.5em; margin: 0 0 0.3em;
  font-weight: 600; }
footer { display: flex; justify-content: space-between; gap: 1em; font-size: 0.6em; color: #555; }
@page { size: 297mm 167mm; margin: 0; }
@media print {
  section { height: 166mm; font-size: 15pt; break-inside: avoid; }
  section + section { break-before: page; }
}
"""
_SCRIPT = """
const slides = document.querySelectorAll("section");
addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.target.matches("input") && /Left|Right/.test(event.key)) return;
  const now = Math.round(scrollY / slides[0].offsetHeight);
  const to = {
    ArrowRight: now + 1, ArrowDown: now + 1, PageDown: now + 1,
    ArrowLeft: now - 1, ArrowUp: now - 1, PageUp: now - 1,
    " ": now + (event.shiftKey ? -1 : 1), Home: 0, End: slides.length - 1,
  }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  document.activeElement.blur();
  slides[to]?.scrollIntoView();
});
// A deck that was saved by itself has only the first picture of each slider.
for (const box of document.querySelectorAll(".erp-sliders")) {
  const first = box.querySelector("img").src;
  box.addEventListener("error", () => {
    box.classList.add("alone");
    box.querySelector("img").src = first;
  }, true);
}
"""
_SLIDERS = '<div class="erp-sliders">'
_FIGURE_STYLE = Path(__file__).parents[1] / "teach" / "figures.css"
_KEYS = "Move with the arrow keys or the space bar. Print for a PDF, one slide a page."


def _inline(markdown: str) -> str:
    """Return a line of Markdown as HTML, with its links as plain words."""
    text = escape(re.sub(r"\[([^\]]+)\]\([^)]*\)", r"\1", markdown).replace("$", ""))
    for mark, tag in ((r"\*\*", "strong"), (r"\*", "em"), ("`", "code")):
        text = re.sub(f"{mark}(.+?){mark}", rf"<{tag}>\1</{tag}>", text)
    return text


def _list(items: list[str]) -> str:
    return "<ul>" + "".join(f"<li>{item}</li>" for item in items) + "</ul>"


def _block(markdown: str) -> str:
    """Return a paragraph, a list or a table as HTML."""
    if markdown.startswith("- "):
        return _list([_inline(item) for item in markdown[2:].split("\n- ")])
    if not markdown.startswith("|"):
        return f"<p>{_inline(markdown)}</p>"
    head, _, *body = (line.strip("| ").split("|") for line in markdown.splitlines())
    rows = [("th", head), *(("td", row) for row in body)]
    cells = ("".join(f"<{tag}>{_inline(text)}</{tag}>" for text in row) for tag, row in rows)
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


def _embedded(source: str, folder: Path) -> str:
    if source.startswith("data:"):
        return source
    file = folder / Path(source).name
    kind = mimetypes.guess_type(file)[0] or "image/webp"
    return f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"


def _pictures(page: str, folder: Path) -> Iterator[str]:
    """Yield each figure in an output, with its picture embedded. Other frames stay in the site."""
    if page.startswith(_SLIDERS):
        yield re.sub(r'(?<= src=")[^"]+', lambda m: _embedded(m[0], folder), page, count=1)
        return
    for tag in re.findall(r'<div class="erp-figure[^"]*">(<img [^>]*>)', page):
        given = {name: unescape(text) for name, text in re.findall(r'(\w+)="([^"]*)"', tag)}
        source = _embedded(given["src"], folder)
        yield f'<img src="{escape(source)}" alt="{escape(given["alt"])}">'


def _lesson(path: Path) -> Iterator[tuple[str, str]]:
    """Yield the heading and body of each slide: the opening, predictions, figures and advice."""
    from ..teach.exercises import look_up

    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    opening = "".join(cells[0]["source"])
    heading = opening.splitlines()[0].lstrip("# ")
    asked = opening.split("\n\n")[1:2]
    aims = [_inline(aim) for aim in re.findall(r"^- (.+)", opening, re.M)]
    question = "".join(f"<p>{_inline(text)}</p>" for text in asked)
    yield heading, f"{question}<p>You will learn to</p>{_list(aims)}"

    for cell in cells[1:]:
        text = "".join(cell["source"])
        if {"exercise", "solution"} & set(cell["metadata"].get("tags", [])):
            continue
        if cell["cell_type"] == "markdown":
            heading = [heading, *re.findall(r"^## (.+)", text, re.M)][-1]
            if advice := re.search(r"^## (When to use.*)\n+((?s:.*?))(?=^[>#]|\Z)", text, re.M):
                parts = advice[2].strip().split("\n\n")[:2]
                yield advice[1], "".join(map(_block, parts))
            continue
        for number in re.findall(r'teach\.predict\("([\d.]+)"\)', text):
            guess = look_up("prediction", number)[1]
            options = _list([_inline(option) for option in guess.options or []])
            yield "Predict", f'<p class="question">{_inline(guess.question)}</p>{options}'
        for output in cell.get("outputs", []):
            page = "".join(output.get("data", {}).get("text/html", ""))
            for picture in _pictures(page, path.with_name("_frames")):
                yield heading, picture


def _page(title: str, body: str) -> str:
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{escape(title)}</title>'
        f"<style>{_FIGURE_STYLE.read_text(encoding='utf-8')}{_STYLE}</style>{body}</html>"
    )


def _deck(title: str, lessons: list[Path]) -> str:
    parts, names = [], []
    for path in lessons:
        slides: list[tuple[str, str]] = []
        for head, body in _lesson(path):
            if body.startswith(_SLIDERS) and slides[-1][0] == "Predict":
                head, body = f"Predict: {head}", slides.pop()[1] + body  # it asks about this
            slides.append((head, body))
        names.append(_inline(slides[0][0]))
        link = f'<a href="../notebooks/{escape(path.stem)}.html">Lesson {names[-1]}</a>'
        parts += [(f"<h2>{_inline(head)}</h2><div>{body}</div>", link) for head, body in slides]
    cover = f"<div><h1>{escape(title)}</h1>{''.join(f'<p>{name}</p>' for name in names)}</div>"
    parts.insert(0, (cover, _KEYS))
    sections = "".join(
        f"<section>{body}<footer><span>{foot}</span><span>{n}/{len(parts)}</span></footer></section>"
        for n, (body, foot) in enumerate(parts, 1)
    )
    return _page(title, f"{sections}<script>{_SCRIPT}</script>")


def write_slides(executed: list[Path], site: Path) -> None:
    """Write a deck for each part of the book that has lessons, and an index, in ``site/slides``."""
    import yaml  # type: ignore[import-untyped]

    contents = yaml.safe_load((course_root() / "_toc.yml").read_text(encoding="utf-8"))
    found, folder, links = {path.stem: path for path in executed}, site / "slides", []
    folder.mkdir(parents=True, exist_ok=True)
    for part in contents["parts"]:
        stems = [Path(chapter["file"]).name for chapter in part["chapters"]]
        if lessons := [found[stem] for stem in stems if stem in found]:
            title = part["caption"]
            name = re.sub(r"\W+", "-", title.split(":")[0].lower()) + ".html"
            (folder / name).write_text(_deck(title, lessons), encoding="utf-8")
            numbers = ", ".join(str(int(path.name[:2])) for path in lessons)
            links.append(f'<a href="{name}">{escape(title)}</a> (lessons {numbers})')
    index = (
        f"<main><h1>Slides</h1><p>{_KEYS} The sliders work as in the lessons. Each deck is one "
        "file, which you can save and show offline, but its sliders then stay where they "
        f'start.</p>{_list(links)}<p><a href="../index.html">Back to the book</a></p>'
        "</main>"
    )
    (folder / "index.html").write_text(_page("Slides", index), encoding="utf-8")
