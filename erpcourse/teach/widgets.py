"""Sliders from one definition: live in Jupyter, and pre-rendered for the website."""

from __future__ import annotations

import html
import inspect
import itertools
import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from ..plot.style import encode, picture

Draw = Callable[..., Figure]


class Slider:
    """One control of `sliders`.

    Parameters
    ----------
    label : str
        What the reader sees, with its unit.
    values : iterable
        The stops in Jupyter: numbers or words.
    start : optional
        The first value shown; by default the first stop.
    frames : iterable, optional
        Fewer stops for the website, where every combination is drawn in advance.
    """

    def __init__(
        self, label: str, values: Iterable[Any], *, start: Any = None, frames: Any = None
    ) -> None:
        self.label, self.values = label, _stops(values)
        self.frames = self.values if frames is None else _stops(frames)
        if len(self.values) < 2 or len(self.frames) < 2:
            raise ValueError(f"Slider {label!r} needs at least two values and two frames.")
        self.start = self.values[0] if start is None else _stops([start])[0]
        if self.start not in self.values:
            raise ValueError(f"Slider {label!r} starts at {start!r}, not one of {self.values}.")
        if self.start not in self.frames:
            every = [*self.frames, self.start]
            on_track = all(stop in self.values for stop in every)
            self.frames = sorted(every, key=self.values.index if on_track else None)


def _stops(values: Iterable[Any]) -> list[Any]:
    plain = [value.item() if isinstance(value, np.generic) else value for value in values]
    return [round(value, 10) if isinstance(value, float) else value for value in plain]


def _text(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def sliders(draw: Draw, *, alt: str, **controls: Slider) -> None:
    """Show a figure that redraws when its sliders move.

    With the environment variable ``ERPCOURSE_STATIC=1``, as in the book's build, every frame is
    drawn at once and the sliders need no kernel.

    Parameters
    ----------
    draw : callable
        Takes one keyword per slider and returns a figure. If it has a parameter ``seed``,
        a "New sample" button changes it, starting from 0.
    alt : str
        What the figure shows, for readers who cannot see it.
    **controls : Slider
        The sliders, named after `draw`'s parameters.
    """
    for name, control in controls.items():
        if not isinstance(control, Slider):
            raise TypeError(f'Write {name}=teach.Slider("A label", values), not {control!r}.')
    seeded = "seed" in inspect.signature(draw).parameters and "seed" not in controls
    if os.environ.get("ERPCOURSE_STATIC") == "1":
        page = _static(draw, alt, controls, seeded)
        display({"text/html": page, "text/plain": f"<Sliders: {alt}>"}, raw=True)
    else:
        display(_live(draw, alt, controls, seeded))


def _live(draw: Draw, alt: str, controls: dict[str, Slider], seeded: bool) -> Any:
    import ipywidgets

    knobs = {
        name: ipywidgets.SelectionSlider(
            options=[(_text(value), value) for value in slider.values],
            value=slider.start,
            description=slider.label,
            continuous_update=False,
            style={"description_width": "16em"},
            layout={"width": "98%", "max_width": "700px"},
        )
        for name, slider in controls.items()
    }
    sample = {"seed": 0} if seeded else {}

    def render() -> str:
        return picture(encode(draw(**{k: knob.value for k, knob in knobs.items()}, **sample)), alt)

    def redraw(_: Any) -> None:
        try:
            image.value = render()
        except Exception as error:  # ipywidgets would only log it, under a stale picture
            image.value = f'<pre role="alert">{html.escape(repr(error))}</pre>'
            raise

    def resample(event: Any) -> None:
        sample["seed"] += 1
        redraw(event)

    image = ipywidgets.HTML(render())  # called directly, so that an error stops the cell
    for knob in knobs.values():
        knob.observe(redraw, "value")
    buttons = [ipywidgets.Button(description="New sample")] if seeded else []
    for button in buttons:
        button.on_click(resample)
    return ipywidgets.VBox([*knobs.values(), *buttons, image])


def _static(draw: Draw, alt: str, controls: dict[str, Slider], seeded: bool) -> str:
    axes = {name: slider.frames for name, slider in controls.items()}
    axes |= {"seed": [0, 1]} if seeded else {}
    frames = {
        ",".join(map(str, at)): encode(draw(**{k: axes[k][i] for k, i in zip(axes, at)}))
        for at in itertools.product(*(range(len(stops)) for stops in axes.values()))
    }
    starts = [slider.frames.index(slider.start) for slider in controls.values()]
    rows = [
        f'<label><span>{html.escape(slider.label)}</span><input type="range" min="0" '
        f'max="{len(slider.frames) - 1}" value="{start}" autocomplete="off" '
        f'data-stops="{html.escape(json.dumps([_text(value) for value in slider.frames]))}">'
        f'<span aria-hidden="true">{html.escape(_text(slider.start))}</span></label>'
        for slider, start in zip(controls.values(), starts)
    ]
    button = '<button type="button">New sample</button>' if seeded else ""
    first = frames.pop(",".join(map(str, starts + [0] * seeded)))
    script = Path(__file__).with_name("sliders.js").read_text(encoding="utf-8")
    return (
        f'<div class="erp-sliders">{"".join(rows)}{button}{picture(first, alt)}'
        f'<script type="application/json">{json.dumps(frames)}</script>'
        f"<script>{script}</script></div>"
    )
