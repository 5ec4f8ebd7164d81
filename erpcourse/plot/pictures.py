"""Turn a figure into a picture that a notebook or a web page can show."""

from __future__ import annotations

import base64
import html
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

DPI = 192
SHOWN = 112  # CSS pixels to an inch of figure, so that a dense screen has nearly two for each


def for_website() -> bool:
    """Tell whether the output is for the book's pages, which have no kernel behind them."""
    return os.environ.get("ERPCOURSE_STATIC") == "1"


@contextmanager
def on_canvas(fig: Figure) -> Iterator[FigureCanvasAgg]:
    """Close a figure, and lend it a canvas of the pictures' resolution."""
    if not isinstance(fig, Figure):
        raise TypeError(f"Expected a Matplotlib figure, not {type(fig).__name__}. Return `fig`.")
    plt.close(fig)
    canvas, dpi = fig.canvas, fig.dpi
    try:
        lent = FigureCanvasAgg(fig)
        fig.set_dpi(DPI)
        yield lent
    finally:
        fig.set_dpi(dpi)
        fig.set_canvas(canvas)


def pixels(canvas: FigureCanvasAgg) -> Image.Image:
    """Draw a canvas's figure."""
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def webp(image: Image.Image) -> bytes:
    """Compress a picture."""
    file = io.BytesIO()
    image.save(file, "webp", quality=72, method=0)
    return file.getvalue()


def data_url(image: Image.Image) -> str:
    """Return a picture as text that can stand in for its address."""
    return "data:image/webp;base64," + base64.b64encode(webp(image)).decode()


def encode(fig: Figure) -> str:
    """Close a figure and return it as a data URL."""
    with on_canvas(fig) as canvas:
        return data_url(pixels(canvas))


def picture(source: str, size: tuple[int, int], alt: str) -> str:
    """Return the HTML of an image of `size` pixels that fits its page."""
    width, height = (round(length * SHOWN / DPI) for length in size)
    return (
        f'<img class="dark-light" loading="lazy" src="{source}" alt="{html.escape(alt)}" '
        f'width="{width}" height="{height}" '
        'style="max-width:100%;height:auto;background:white;border-radius:4px">'
    )


def formats(image: Image.Image, page: str, alt: str) -> dict[str, str]:
    """Return what a notebook stores: the HTML in `page`, and a PNG for export to PDF."""
    forms = {"text/html": page, "text/plain": f"<Figure: {alt}>"}
    if not for_website():
        file = io.BytesIO()
        image.save(file, "png", compress_level=3, dpi=(DPI, DPI))
        forms["image/png"] = base64.b64encode(file.getvalue()).decode()
    return forms


def bundle(fig: Figure, alt: str) -> dict[str, str]:
    """Close a figure, and return it in the forms that a notebook can show."""
    with on_canvas(fig) as canvas:
        image = pixels(canvas)
    return formats(image, picture(data_url(image), image.size, alt), alt)
