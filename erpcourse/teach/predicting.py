"""Ask for a prediction, and keep the explanation folded until the reader wants it."""

from __future__ import annotations

import html
import inspect
import re
from collections.abc import Sequence
from dataclasses import dataclass

from . import exercises

_MARKS = {"code": r"`(.+?)`", "strong": r"\*\*(.+?)\*\*", "em": r"\*(\w[^*]*?)\*"}


def _inline(text: str) -> str:
    text = html.escape(text)
    for tag, pattern in _MARKS.items():
        text = re.sub(pattern, rf"<{tag}>\1</{tag}>", text, flags=re.S)
    return text


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """A question with `options` to choose from, or else a box for a guess."""

    question: str
    explanation: str
    options: Sequence[str] = ()
    answer: str = ""

    def __post_init__(self) -> None:
        if self.options and self.answer not in self.options:
            raise ValueError(f"The answer {self.answer!r} is not one of {list(self.options)}.")

    def html(self, number: str) -> str:
        """Return a form that needs no script, so that it works wherever a notebook is shown."""
        row = '<label style="display:block;margin:0;padding:.25em 0;cursor:pointer">{}</label>'
        name = f'name="predict-{number}"'
        inputs = [
            f'<input type="radio" {name} value="{i}"> {_inline(option)}'
            for i, option in enumerate(self.options)
        ] or [f'Your guess: <input type="text" {name} style="max-width:100%">']
        lead = f"**{self.answer.rstrip('.')}.** " if self.answer else ""
        paragraphs = (lead + inspect.cleandoc(self.explanation)).split("\n\n")
        return (
            f'<div class="erp-predict" data-predict="{number}" role="group" aria-label="Predict" '
            'style="border-left:4px solid #0072B2;padding:.3em .9em;max-width:50em">'
            f'<p style="margin:0 0 .4em"><strong>Predict.</strong> {_inline(self.question)}</p>'
            f"{''.join(map(row.format, inputs))}"
            '<details style="margin:.4em 0 0"><summary style="cursor:pointer">'
            "Show the answer (try it below first)</summary>"
            f"{''.join(f'<p>{_inline(text)}</p>' for text in paragraphs)}</details></div>"
        )


def predict(number: str) -> None:
    """Ask a lesson's question, take the reader's answer, and hide ours until it is asked for.

    Parameters
    ----------
    number : str
        The lesson and the prediction's place in it, such as ``"04.1"``.
    """
    from IPython.display import display

    number, asked = exercises.look_up("prediction", number)
    text = "\n- ".join([f"Predict. {asked.question}", *asked.options])
    display({"text/html": asked.html(number), "text/plain": text}, raw=True)
