"""Sliders from one definition: live in Jupyter, and pre-rendered for the website."""

from __future__ import annotations

import html
import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from ..plot.pictures import for_website
from . import prerender
from .frames import Camera

Draw = Callable[..., Figure]


class Slider:
    """One control of `sliders`.

    Parameters
    ----------
    label : str
        What the reader sees, with its unit.
    values : iterable
        The stops in Jupyter: numbers, or words, which are shown as buttons.
    start : optional
        The first value shown; by default the first stop.
    frames : iterable, optional
        Fewer stops for the website, where the frames are drawn in advance.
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

    @property
    def words(self) -> bool:
        """Whether this is a choice among words and not a quantity."""
        return all(isinstance(value, str | bool) for value in self.values)

    @staticmethod
    def text(value: Any) -> str:
        """Return a stop as the reader sees it."""
        if isinstance(value, bool):
            return "Yes" if value else "No"
        return f"{value:.4g}" if isinstance(value, float) else str(value)


def _stops(values: Iterable[Any]) -> list[Any]:
    plain = [value.item() if isinstance(value, np.generic) else value for value in values]
    return [round(value, 10) if isinstance(value, float) else value for value in plain]


def sliders(draw: Draw, *, alt: str, max_frames: int = 80, **controls: Slider) -> None:
    """Show a figure that redraws when its sliders move.

    With the environment variable ``ERPCOURSE_STATIC=1``, as in the book's build, the frames are
    drawn at once and the sliders need no kernel. They are written to the folder named by
    ``ERPCOURSE_FRAMES``, if there is one, which the page expects at ``../_frames``.

    Parameters
    ----------
    draw : callable
        Takes one keyword per slider and returns a figure. If it has a parameter ``seed``,
        a "New sample" button changes it, starting from 0.
    alt : str
        What the figure shows, for readers who cannot see it.
    max_frames : int
        On the website, the most combinations to draw them all. Beyond it, each control keeps all
        its stops, but moving it may send another to its start or an end.
    **controls : Slider
        The sliders, named after `draw`'s parameters.
    """
    for name, control in controls.items():
        if not isinstance(control, Slider):
            raise TypeError(f'Write {name}=teach.Slider("A label", values), not {control!r}.')
    seeded = "seed" in inspect.signature(draw).parameters and "seed" not in controls
    if for_website():
        page = prerender.page(draw, alt, controls, seeded, max_frames)
        display({"text/html": page, "text/plain": f"<Sliders: {alt}>"}, raw=True)
    else:
        display(_live(draw, alt, controls, seeded))


def _live(draw: Draw, alt: str, controls: dict[str, Slider], seeded: bool) -> Any:
    import ipywidgets

    def knob_for(slider: Slider) -> Any:
        options = [(slider.text(value), value) for value in slider.values]
        both = {"options": options, "value": slider.start, "description": slider.label}
        if slider.words:
            style = {"description_width": "initial", "button_width": "auto"}
            return ipywidgets.ToggleButtons(**both, style=style)
        return ipywidgets.SelectionSlider(
            **both,
            continuous_update=False,
            style={"description_width": "16em"},
            layout={"width": "98%", "max_width": "700px"},
        )

    knobs, camera = {name: knob_for(slider) for name, slider in controls.items()}, Camera()
    sample = {"seed": 0} if seeded else {}

    def render() -> str:
        frame = camera(draw(**{name: knob.value for name, knob in knobs.items()}, **sample))
        return frame.html(frame.publish(), alt)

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
