"""The parts of a report: escaped text, tables, figures and the record of the run."""

from __future__ import annotations

import base64
import datetime
import html
import io
import platform
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .. import __version__
from .._checks import safe_frame
from .._format import p_text
from .plan_file import PlanFile

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 52em;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { margin-bottom: 0; line-height: 1.2 }
h2 { margin-top: 1.8em; border-bottom: 1px solid #999 }
h3 { margin: 1.3em 0 .3em; font-size: 1.05em }
h2, h3, .lead { break-after: avoid }
p { margin: .5em 0 }
.table { overflow-x: auto }
table { border-collapse: collapse; margin: .5em 0; font-size: .9em; border-bottom: 1px solid #999;
  font-variant-numeric: tabular-nums }
th, td { padding: .15em 1.1em .15em 0; text-align: left; vertical-align: top;
  white-space: pre-line }
th { border-bottom: 1px solid #999; vertical-align: bottom }
tr, img, .caution, .short { break-inside: avoid }
img { display: block; width: 100%; margin: 1em 0; object-fit: contain }
.note, .lead { color: #555; font-size: .9em }
.caution { border-left: 4px solid #a31515; padding: .2em .8em; color: #a31515 }
blockquote { margin: .5em 0; padding: .2em .8em; border-left: 4px solid #bbb }
pre { white-space: pre-wrap; font-size: .8em; border: 1px solid #ccc; padding: .8em }
.files table { font: .68em/1.25 monospace }
.files td { overflow-wrap: anywhere; padding-block: 0 }
.people table { font-size: .8em; line-height: 1.2 }
@page { margin: 16mm; @bottom-right { content: counter(page); font: 8pt sans-serif } }
@media print { body { font-size: 10pt; margin: 0; max-width: none } .table { overflow: visible }
  img { max-height: 175mm } }
"""
# A spreadsheet that takes UTF-8 for a Windows code page garbles these.
_PLAIN = str.maketrans({"−": "-", "×": "x", "µ": "u", "η": "eta", "²": "^2"})


def number(value: Any) -> str:
    """Write a table's cell: a float to three digits, and anything else as it is."""
    if not isinstance(value, float):
        return str(value)
    if np.isnan(value):
        return "–"
    text = f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}" if value else "0"
    return text.replace("-", "−").replace("inf", "∞")


def interval(low: float, high: float) -> str:
    """Write a confidence interval."""
    return "–" if np.isnan(low) else f"[{number(low)}, {number(high)}]".replace(" ", "\xa0")


def p_value(p: float) -> str:
    """Write a p value under a heading that names it."""
    return (
        "–" if np.isnan(p) else p_text(p).removeprefix("p ").removeprefix("= ").replace(" ", "\xa0")
    )


class Page:
    """One HTML file that needs no other, and the files that go beside it."""

    def __init__(self, plan: PlanFile, kind: str) -> None:
        self.plan, self.title = plan, plan.title or kind
        self.parts: list[str] = []
        self.files: dict[str, bytes] = {}
        self.add("h1", self.title)
        now = datetime.datetime.now(datetime.UTC)
        source = plan.path.name if plan.path else "the plan below"
        self.add("p", f"{kind} from {source}, {now:%Y-%m-%d %H:%M} UTC", "note")

    def add(self, tag: str, text: str, style: str = "") -> None:
        """Add an element that holds only text."""
        start = f'{tag} class="{style}"' if style else tag
        self.parts.append(f"<{start}>{html.escape(text, quote=False)}</{tag}>")

    def cautions(self, texts: Iterable[str]) -> None:
        """Add reasons for doubt, where they cannot be missed."""
        for text in texts:
            self.add("p", f"Caution: {text}", "caution")

    def table(self, head: Sequence[str], rows: Iterable[Sequence[Any]], style: str = "") -> None:
        """Add a table; without `head`, a list of facts."""

        def line(tag: str, cells: Sequence[Any]) -> str:
            texts = (html.escape(number(cell), quote=False) for cell in cells)
            return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

        body = [line("td", row) for row in rows]
        top = f"<thead>{line('th', head)}</thead>" if head else ""
        style += " short" * (len(body) <= 12)
        self.parts.append(f'<div class="table {style}"><table>{top}{"".join(body)}</table></div>')

    def figure(self, name: str, fig: Figure, alt: str) -> None:
        """Show a figure, and keep it as PNG and PDF."""
        try:
            for kind in ("png", "pdf"):
                fig.savefig(file := io.BytesIO(), format=kind, dpi=200)
                self.files[f"figures/{name}.{kind}"] = file.getvalue()
                fig.set_layout_engine("none")  # it is settled, and slow to work out again
        finally:
            plt.close(fig)
        source = base64.b64encode(self.files[f"figures/{name}.png"]).decode()
        alt = html.escape(" ".join(f"{alt} {fig.get_supxlabel()}".split()))
        self.parts.append(f'<img alt="{alt}" src="data:image/png;base64,{source}">')

    def csv(self, name: str, table: pd.DataFrame) -> None:
        """Keep a table, unless it is empty."""
        if len(table):
            ours = [key for key in ("unit", "effect_size_name") if key in table]
            table = table.assign(**{key: table[key].str.translate(_PLAIN) for key in ours})
            if "contrast" in table:
                table["contrast"] = table["contrast"].str.replace(" − ", " - ")
                table["contrast"] = table["contrast"].str.replace(" × ", " x ")
            text = safe_frame(table).to_csv(index=False, lineterminator="\n")
            self.files[f"{name}.csv"] = text.encode()

    def finish(self, inputs: pd.DataFrame) -> dict[str, bytes]:
        """End with what is needed to repeat the run, and return every file."""
        plan = self.plan
        self.add("h2", "The record")
        used = ("numpy", "scipy", "pandas", "matplotlib", "mne", "numba")
        loaded = [f"{n} {sys.modules[n].__version__}" for n in used if sys.modules.get(n)]
        versions = [f"erpcourse {__version__}", f"Python {platform.python_version()}", *loaded]
        facts = [("Seed", plan.seed), ("Versions", ", ".join(versions))]
        self.table([], [*facts, ("SHA-256 of the plan", plan.sha256)])
        self.add("h3", "The plan")
        self.add("pre", plan.text)
        if len(inputs):
            self.add("h3", "The files that were read")
            self.table(["File", "SHA-256"], zip(inputs["file"], inputs["sha256"]), "files")
        self.csv("inputs", inputs)
        page = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f'<link rel="icon" href="data:,"><title>{html.escape(self.title)}</title>\n'
            f"<style>{_STYLE}</style></head><body>\n" + "\n".join(self.parts) + "\n</body></html>\n"
        )
        return {"report.html": page.encode(), "plan_as_run.toml": plan.text.encode(), **self.files}
