"""Computed sentences, tables and figures for the lessons."""

from __future__ import annotations

import html
import inspect
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from .._format import Report
from ..plot.pictures import formats
from .frames import Camera


def say(text: str) -> None:
    """Show Markdown, so that a sentence can hold numbers that were just computed."""
    display(Markdown(inspect.cleandoc(text)))


def quote(text: str) -> None:
    """Show a paragraph exactly as it is, for text that holds a user's own labels."""
    display(Report(text))


def _number(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if not isinstance(value, float | np.floating):
        return str(value)
    return (f"{value:,.0f}" if abs(float(value)) >= 999.5 else f"{value:.3g}").replace("-", "−")


def _html(frame: pd.DataFrame) -> str:
    def cells(tag: str, values: Iterable[Any]) -> str:
        texts = (html.escape(_number(value)).replace("$", "<span>$</span>") for value in values)
        return "".join(f'<{tag} style="text-align:left">{text}</{tag}>' for text in texts)

    body = "".join(f"<tr>{cells('td', row)}</tr>" for row in frame.itertuples(index=False))
    return (
        '<div class="erp-table mathjax_ignore tex2jax_ignore" style="overflow-x:auto"><table>'
        f"<thead><tr>{cells('th', frame.columns)}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def table(frame: pd.DataFrame, *, percent: Iterable[Any] = ()) -> None:
    """Show a table with rounded numbers, and the columns named in `percent` as percentages."""
    frame = pd.DataFrame(frame, copy=True)
    for column in [percent] if isinstance(percent, str) else percent:
        frame[column] = ["" if pd.isna(value) else f"{value:.1%}" for value in frame[column]]
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(
            names=[name or "" for name in frame.index.names], allow_duplicates=True
        )
    display({"text/html": _html(frame), "text/plain": frame.to_string(index=False)}, raw=True)


def show(fig: Figure, *, alt: str) -> None:
    """Show a figure in a notebook, with `alt` describing it for readers who cannot see it."""
    frame = Camera()(fig)
    display(formats(frame.image, frame.html(frame.publish(), alt), alt), raw=True)
