"""Numbers and paragraphs as a paper would print them."""

import html
from collections.abc import Sequence

import numpy as np


class Report(str):
    """A paragraph of plain text, which a notebook shows wrapped and unquoted."""

    def _repr_html_(self) -> str:
        text = html.escape(self).replace("\n", "<br>").replace("$", "<span>$</span>")
        return f'<blockquote class="tex2jax_ignore mathjax_ignore">{text}</blockquote>'


def p_text(p: float) -> str:
    """Write a p value, with more digits where three would round it onto a usual threshold."""
    if p < 0.001:
        return "p < .001"
    digits = 3
    while digits < 6 and round(p, digits) in (0.05, 0.01) and abs(round(p, digits) - p) > 1e-9:
        digits += 1
    return "p = " + f"{p:.{digits}f}".removeprefix("0")


def ms(seconds: float) -> str:
    """Write a time in milliseconds."""
    if np.isnan(seconds):  # a table of measurements has no time axis
        return "the measured window"
    return f"{round(seconds * 1000, 1) + 0.0:g} ms".replace("-", "−")


def span(first: float, last: float) -> str:
    """Write a time window in milliseconds."""
    return (
        ms(first)
        if first == last or np.isnan(first)
        else f"{ms(first).removesuffix(' ms')} to {ms(last)}"
    )


def counted(number: int, noun: str) -> str:
    """Write a count with its noun."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def decimal(p: float) -> str:
    """Write a probability without its leading zero."""
    return f"{p:.3g}" if p < 1e-4 else f"{p:.3g}".removeprefix("0")


def statistic_text(kind: str, df: float | tuple[float, float], value: float) -> str:
    """Write a statistic with its degrees of freedom, as in t(19) = 2.10."""
    degrees = ", ".join(f"{round(float(d), 2):g}" for d in np.atleast_1d(df))
    return f"{kind}({degrees}) = {value:.2f}".replace("-", "−")


def contrast_label(conditions: Sequence[str], groups: Sequence[str]) -> str:
    """Name a t test's contrast, as in "A − B" or "young − old in (A − B)"."""
    within = " − ".join(conditions)
    if not groups:
        return within
    return f"{' − '.join(groups)} in {f'({within})' if conditions[1:] else within}"
