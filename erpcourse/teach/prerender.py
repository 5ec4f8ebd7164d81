"""Sliders for the website, where the frames are drawn in advance and a script swaps them."""

from __future__ import annotations

import gc
import hashlib
import html
import itertools
import json
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from .frames import Camera

if TYPE_CHECKING:
    from .widgets import Slider

SAMPLES = 6


def combinations(controls: Iterable[Slider], seeded: bool, most: int) -> list[tuple[int, ...]]:
    """Choose the frames to draw, as positions on each control and then the sample, start first.

    If there are more than `most` in all, each control keeps every stop, but only while the other
    sliders are at their start or an end, or failing that, at their start. Buttons always combine.
    """
    stops, ends, starts, first = [], [], [], []
    for control in controls:
        every, start = range(len(control.frames)), control.frames.index(control.start)
        stops.append(set(every))
        ends.append(set(every) if control.words else {0, start, every[-1]})
        starts.append(set(every) if control.words else {start})
        first.append(start)
    if seeded:
        stops, first = [*stops, set(range(SAMPLES))], [*first, 0]
        ends, starts = [*ends, {0}], [*starts, {0}]
    for anchors in (stops, ends, starts):
        lines = ([*anchors[:i], stops[i], *anchors[i + 1 :]] for i in range(len(stops)))
        chosen = {at for line in lines for at in itertools.product(*line)}
        if len(chosen) <= most:
            break
    return [tuple(first), *sorted(chosen - {tuple(first)})]


def _control(slider: Slider, name: str) -> str:
    label, start = html.escape(slider.label), slider.frames.index(slider.start)
    texts = [html.escape(slider.text(value)) for value in slider.frames]
    if not slider.words:
        return (
            f'<label><span>{label}</span><input data-control type="range" min="0" '
            f'max="{len(texts) - 1}" value="{start}" autocomplete="off">'
            f'<span aria-hidden="true">{texts[start]}</span></label>'
        )
    buttons = "".join(
        f'<label><input type="radio" name="{name}" value="{i}" autocomplete="off"'
        f"{' checked' * (i == start)}><span>{text}</span></label>"
        for i, text in enumerate(texts)
    )
    return f"<fieldset data-control><legend>{label}</legend>{buttons}</fieldset>"


def page(
    draw: Callable[..., Figure], alt: str, controls: dict[str, Slider], seeded: bool, most: int
) -> str:
    """Draw the frames, and return the HTML that shows them."""
    values = {name: slider.frames for name, slider in controls.items()}
    stops = [[slider.text(value) for value in slider.frames] for slider in controls.values()]
    costs = [100 if slider.words else 1 / len(slider.frames) for slider in controls.values()]
    if seeded:
        values["seed"] = list(range(SAMPLES))
        stops.append([f"Sample {i + 1} of {SAMPLES}" for i in range(SAMPLES)])
        costs.append(0.001)
    camera, first = Camera(), ""
    layouts: dict[str, int] = {}
    frames = []
    gc.freeze()  # or clearing away the frames would search all of memory, again and again
    try:
        for at in combinations(controls.values(), seeded, most):
            frame = camera(draw(**{name: values[name][i] for name, i in zip(values, at)}))
            source, layout = frame.publish(), layouts.setdefault(frame.html("", alt), len(layouts))
            frames.append([at, source if first else None, layout])
            first = first or frame.html(source, alt)
    finally:
        gc.unfreeze()
    data = json.dumps({"stops": stops, "costs": costs, "frames": frames, "layouts": list(layouts)})
    group = hashlib.sha256((data + first).encode()).hexdigest()[:8]
    parts = [_control(slider, f"{name}-{group}") for name, slider in controls.items()]
    if seeded:
        parts.append('<button data-control type="button">New sample</button><small></small>')
    parts.append(first)
    if len(frames) < math.prod(map(len, stops)):
        parts.append(
            "<small>Here, moving one control may move another. In Jupyter it will not.</small>"
        )
    script = Path(__file__).with_name("sliders.js").read_text(encoding="utf-8")
    data = data.replace("<", r"\u003c")
    return (
        f'<div class="erp-sliders">{"".join(parts)}<script type="application/json">{data}</script>'
        f"<script>{script}</script></div>"
    )
