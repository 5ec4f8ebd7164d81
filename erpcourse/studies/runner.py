"""The Monte Carlo runner: repeat an experiment in every cell of a grid."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from .._batches import Batch, Cell, Experiment, as_seed, plain, split, tabulate
from .._checks import Seed, check_count, choose
from .._threads import THREADED

if not THREADED:  # in a browser, each progress bar would warn that its monitor cannot start
    tqdm.monitor_interval = 0


def grid(**axes: Any) -> list[dict[str, Any]]:
    """Return every combination of the values given, as in ``grid(ratio=[1, 2], base=[10, 50])``."""
    combinations = itertools.product(*map(each, axes.values()))
    return [plain(dict(zip(axes, values))) for values in combinations]


def each(values: Any) -> list[Any]:
    """List the values of an axis. A lone number or word is one value."""
    lone = isinstance(values, str) or not np.iterable(values)
    return [values] if lone else list(values)


@dataclass(frozen=True)
class Study:
    """An experiment, the cells it runs in, and its size at each scale.

    A scale holds ``n_experiments``, and may hold ``cells`` to replace the grid.
    Its other entries go to the experiment as keywords. `derive` computes further rows from the
    finished table, for published results that summarise several cells.
    """

    name: str
    experiment: Experiment
    cells: Sequence[Cell]
    batch_size: int = 500
    scales: Mapping[str, Cell] = field(default_factory=dict)
    derive: Callable[[pd.DataFrame], pd.DataFrame] | None = None

    def batches(self, scale: str, seed: int, **changes: Any) -> list[Batch]:
        """Split the work. `changes` replace the scale's entries or axes of the grid."""
        options = {**self.scales[choose(scale, self.scales, "scale")], **changes}
        total = check_count(options.pop("n_experiments"), "n_experiments")
        cells = list(options.pop("cells", self.cells))
        for axis in [name for name in changes if any(name in cell for cell in cells)]:
            values = each(options.pop(axis))
            cells = [plain({**cell, axis: value}) for cell in cells for value in values]
        if not cells:
            raise ValueError("There are no cells to run. Give at least one value for each setting.")
        size = check_count(self.batch_size, "batch_size")
        return split(self.name, self.experiment, cells, options, total, size, seed)


def monte_carlo(
    experiment: Experiment,
    cells: Sequence[Cell] = ({},),
    *,
    n_experiments: int = 1000,
    rng: Seed = 0,
    n_jobs: int = 1,
    batch_size: int = 500,
    progress: bool = True,
) -> pd.DataFrame:
    """Repeat a simulated experiment in every cell of a grid.

    Parameters
    ----------
    experiment : callable
        ``experiment(rng, n, **cell)`` simulates `n` experiments. For each outcome it yields a
        dict of labels and an array with one value per experiment. NaN values are left out.
    cells : sequence of dict
        The settings to run, often from `grid`. Their values are numbers or words.
    n_experiments : int
        Experiments per cell.
    rng : int or numpy.random.Generator
        The seed. With the same `batch_size`, results are the same for any `n_jobs`.
    n_jobs : int
        Worker processes; -1 uses every core.
    batch_size : int
        Experiments held in memory at once, per worker.
    progress : bool
        Show a progress bar.

    Returns
    -------
    pandas.DataFrame
        The cell, the labels, ``estimate``, its 95% interval ``low`` to ``high`` (exact binomial
        for boolean outcomes, Student's t for others), ``se`` and ``n``.
    """
    cells = list(cells)
    if not all(isinstance(cell, Mapping) for cell in cells):
        raise TypeError("cells must be a list of dicts, such as grid(n_trials=[10, 50]).")
    scales = {"quick": {"n_experiments": n_experiments}}
    study = Study("", experiment, [plain(cell) for cell in cells], batch_size, scales)
    return tabulate(study.batches("quick", as_seed(rng)), n_jobs, progress)
