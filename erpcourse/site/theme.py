"""The Sphinx extension named in ``_config.yml``: it fits Jupyter Book's theme to this book."""

import os
import re
from pathlib import Path
from typing import Any


def _add_figure_styles(app: Any) -> None:
    app.config.html_static_path.append(str(Path(__file__).parents[1] / "teach" / "figures.css"))
    app.add_css_file("figures.css")


def _drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Remove scripts that Jupyter Book 1 adds twice, which is an error in the browser."""
    scripts = context.get("script_files", [])
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}".lower()]


def _finish_pages(app: Any, error: Exception | None) -> None:
    """Keep large scripts out of each page's first load, and point its pictures at their folder."""
    for path in Path(app.outdir).rglob("*.html"):
        text = path.read_text(encoding="utf-8")
        # The style sheet has the same icons as a small font, and only one page searches.
        unused = "fontawesome" if path.name == "search.html" else "fontawesome|searchindex"
        text = re.sub(rf'<script [^>]*["/]({unused})\.js[^>]*></script>', "", text)
        text = re.sub(r'<script [^>]*(src="[^"]*/tex-chtml\.js)', r"<script data-\1", text)
        up = "../" * len(path.parent.relative_to(app.outdir).parts)
        path.write_text(text.replace('"../_frames/', f'"{up}_frames/'), encoding="utf-8")


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    os.environ["ERPCOURSE_STATIC"] = "1"  # for notebooks that Jupyter Book runs itself
    app.connect("builder-inited", _add_figure_styles)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _finish_pages)
    return {"parallel_read_safe": True}
