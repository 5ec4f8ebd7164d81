"""Find the papers' studies and our own by name, run them live, or load their stored results."""

import importlib
from pathlib import Path
from typing import Any

import pandas as pd

from .._batches import as_seed, tabulate
from .._checks import Seed, choose, find
from .runner import Study

PAPERS = ("brooks", "bowman", "koenig", "coroiu", "fields")
# Every family of studies, with the module that lists its STUDIES.
FAMILIES = {**{paper: f"papers.{paper}" for paper in PAPERS}, "validity": "validity"}
STORED = Path(__file__).parent / "stored"
PROVENANCE = ["seed", "scale", "versions"]


def lookup(name: str) -> list[Study]:
    """Return all the studies of ``"brooks"``, or the one study ``"brooks.simulation2"``."""
    family = choose(name.partition(".")[0], FAMILIES, "paper")
    studies = importlib.import_module(f"{__package__}.{FAMILIES[family]}").STUDIES
    if "." not in name:
        return list(studies)
    return [studies[find(name, [study.name for study in studies], "study")]]


def _one(name: str) -> Study:
    studies = lookup(name)
    return studies[find(name, [study.name for study in studies], "study")]


def run(
    study: str,
    *,
    scale: str = "quick",
    rng: Seed = 0,
    n_jobs: int = 1,
    progress: bool = False,
    **changes: Any,
) -> pd.DataFrame:
    """Run one of the papers' simulations, or of our own (``"validity"``), now.

    Parameters
    ----------
    study : str
        Such as ``"brooks.simulation2"``. A paper's name alone lists its studies in an error.
    scale : {"quick", "book", "paper"}
        The size to start from.
    rng, n_jobs, progress
        As in `monte_carlo`.
    **changes
        ``n_experiments``, or other values for an axis of the grid or an option of the experiment.

    Returns
    -------
    pandas.DataFrame
        As from `monte_carlo`.
    """
    return tabulate(_one(study).batches(scale, as_seed(rng), **changes), n_jobs, progress)


def stored(study: str, *, folder: str | Path | None = None) -> pd.DataFrame:
    """Load the results of one study.

    Parameters
    ----------
    study : str
        Such as ``"brooks.simulation2"``.
    folder : path, optional
        An output folder of ``erpcourse replicate``. By default, the book-scale results that
        ship with the package.

    Returns
    -------
    pandas.DataFrame
        As from `monte_carlo`, with the seed, scale and versions in its ``attrs``.
    """
    path = Path(folder or STORED) / f"{_one(study).name}.csv"
    if not path.exists():
        raise FileNotFoundError(
            f"{path} is missing. Make it with: erpcourse replicate {study} --out {path.parent}"
        )
    table = pd.read_csv(path, encoding="utf-8", keep_default_na=False, na_values=[""])
    origin = table[PROVENANCE].iloc[:1].to_dict("records")[0]
    table = table.drop(columns=PROVENANCE)
    table.attrs.update(origin)
    return table
