"""Draw the figures of a lesson, and the many frames of a slider, as cheaply as possible."""

from __future__ import annotations

import hashlib
import html
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from ..plot import pictures
from . import fitting


def _folder() -> str | None:
    return os.environ.get("ERPCOURSE_FRAMES") if pictures.for_website() else None


@dataclass(frozen=True)
class Frame:
    """A drawn figure, and the parts of it that a phone shows one under another."""

    image: Image.Image
    tiles: list[Bbox | str]

    def publish(self) -> str:
        """Return the picture's address: a file in ``ERPCOURSE_FRAMES``, or else a data URL."""
        if not (folder := _folder()):
            return pictures.data_url(self.image)
        content = pictures.webp(self.image)
        path = Path(folder, f"{hashlib.sha256(content).hexdigest()[:16]}.webp")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return f"../_frames/{path.name}"

    def html(self, source: str, alt: str) -> str:
        """Return the picture, and on the website the same file again in a window for each tile."""
        whole = pictures.picture(source, self.image.size, alt)
        if not (self.tiles and _folder()):
            return f'<div class="erp-figure">{whole}</div>'
        width, height = (length * pictures.SHOWN / pictures.DPI for length in self.image.size)
        windows = "".join(
            f'<p class="mathjax_ignore tex2jax_ignore">{html.escape(tile)}</p>'
            if isinstance(tile, str)
            else f'<span style="width:{tile.width * width:.0f}px;'
            f'aspect-ratio:{tile.width * width / (tile.height * height):.4f}">'
            f'<img class="dark-light" loading="lazy" src="{source}" alt="" '
            f'style="width:{1 / tile.width:.2%};left:{-tile.x0 / tile.width:.2%};'
            f'top:{(tile.y1 - 1) / tile.height:.2%}"></span>'
            for tile in self.tiles
        )
        return (
            f'<div class="erp-figure erp-cut">{whole}<div class="erp-tiles" style="display:none" '
            f'role="img" aria-label="{html.escape(alt)}">{windows}</div></div>'
        )


def _margins(fig: Figure) -> tuple[Any, ...]:
    """Summarise whatever decides how much room a figure's panels need around them."""
    needs: list[Any] = [*fig.get_size_inches(), len(fig.legends)]
    for ax in fig.axes:
        texts = [ax.get_title("left"), ax.get_title(), ax.get_xlabel(), ax.get_ylabel()]
        needs += [ax.get_position(original=True).bounds, *(len(t.splitlines()) for t in texts)]
        for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
            ticks, (low, high) = list(axis.get_majorticklocs()), sorted(axis.get_view_interval())
            labels = zip(ticks, axis.get_major_formatter().format_ticks(ticks))
            needs.append(
                max((len(str(text)) for at, text in labels if low <= at <= high), default=0)
            )
    return tuple(needs)


class Camera:
    """Draws figures. Those that need the same margins share a layout, the dearest part of one."""

    def __init__(self) -> None:
        self._layouts: dict[Any, tuple[list[Any], list[Bbox | str]]] = {}

    def __call__(self, fig: Figure) -> Frame:
        with pictures.on_canvas(fig) as canvas, fitting.fitted(fig):
            engine, key = fig.get_layout_engine(), _margins(fig)
            if key in self._layouts and not (fig.subfigs or fig.texts):
                for ax, (position, anchor, aspect) in zip(fig.axes, self._layouts[key][0]):
                    ax.set_position(position)
                    ax.set_anchor(anchor)
                    ax.set_box_aspect(aspect)
            else:
                if engine:
                    engine.execute(fig)
                places = [
                    (ax.get_position(original=True), ax.get_anchor(), ax.get_box_aspect())
                    for ax in fig.axes
                ]
                self._layouts[key] = places, fitting.tiles(fig) if _folder() else []
            fig.set_layout_engine("none")
            try:
                return Frame(pictures.pixels(canvas), self._layouts[key][1])
            finally:
                fig.set_layout_engine(engine)
