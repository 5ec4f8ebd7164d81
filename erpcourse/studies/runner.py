"""The Monte Carlo runner: repeat an experiment in batches, and summarise what it yields."""

from __future__ import annotations

import hashlib
import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import joblib
import numpy as np
import pandas as pd
from scipy import special
from tqdm import tqdm

from .._checks import Array, Seed, check_count, choose, listing
from .._threads import thread_pools

Cell = Mapping[str, Any]
Outcomes = Iterable[tuple[Mapping[str, Any], Array]]
Experiment = Callable[..., Outcomes]
Tally = dict[str, Any]  # labels, rate (bool), n, mean, and ss (squares about the mean)

SUMMARY = ("estimate", "low", "high", "se", "n")
_USAGE = 'An experiment must yield labels and an array, as in: yield {"method": "AGAT"}, p <= 0.05'


def grid(**axes: Any) -> list[dict[str, Any]]:
    """Return every combination of the values given, as in ``grid(ratio=[1, 2], base=[10, 50])``."""
    combinations = itertools.product(*map(each, axes.values()))
    return [_plain(dict(zip(axes, values))) for values in combinations]


def each(values: Any) -> list[Any]:
    """List the values of an axis. A lone number or word is one value."""
    lone = isinstance(values, str) or not np.iterable(values)
    return [values] if lone else list(values)


def _check_cell(cell: Cell) -> None:
    if taken := [name for name in cell if name in SUMMARY]:
        raise ValueError(f"Rename {listing(taken)}: the result has its own {listing(SUMMARY)}.")
    try:
        json.dumps(cell)
    except TypeError:  # a function or an array has no text that could seed it repeatably
        raise TypeError(
            f"Settings and labels must be numbers or words, not {cell}. "
            "Give other things a name, and look them up inside the experiment."
        ) from None


def _plain(values: Cell) -> dict[str, Any]:
    return {k: v.item() if isinstance(v, np.generic) else v for k, v in values.items()}


@dataclass(frozen=True)
class Batch:
    """Some experiments of one cell. Its random numbers depend on nothing but its own fields."""

    study: str
    experiment: Experiment
    cell: Cell
    options: Cell
    index: int
    size: int
    seed: int

    @property
    def key(self) -> str:
        """A name that is the same on every machine."""
        return json.dumps([self.study, self.cell, self.index], sort_keys=True)

    def run(self) -> list[Tally]:
        """Run the experiments and keep only what a summary needs."""
        stream = int.from_bytes(hashlib.sha256(self.key.encode()).digest()[:16])
        rng = np.random.default_rng([self.seed, stream])
        with thread_pools().limit(limits=1):  # more BLAS threads could change the last digits
            outcomes = self.experiment(rng, self.size, **self.cell, **self.options)
            if not isinstance(outcomes, Iterable):
                raise TypeError(_USAGE)
            tallies = [_tally(outcome) for outcome in outcomes]
        if len({json.dumps(tally["labels"]) for tally in tallies}) < len(tallies):
            raise ValueError(
                "The experiment yields the same labels twice, which would count each experiment "
                "twice. Put whatever differs between those outcomes in their labels."
            )
        return tallies


def _tally(outcome: Any) -> Tally:
    match outcome:
        case (Mapping() as given, result):
            labels, values = _plain(given), np.asarray(result)
        case _:
            raise TypeError(_USAGE)
    _check_cell(labels)
    if values.ndim != 1 or values.dtype.kind not in "biuf":
        raise ValueError(
            f"Outcome {labels} must hold one number or truth value per experiment, "
            f"not {values.dtype} of shape {values.shape}."
        )
    kept = values[~np.isnan(values)].astype(float)
    mean = float(kept.mean()) if kept.size else 0.0
    ss = float(((kept - mean) ** 2).sum())
    rate = values.dtype == bool
    return {"labels": labels, "rate": rate, "n": kept.size, "mean": mean, "ss": ss}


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
            cells = [_plain({**cell, axis: value}) for cell in cells for value in values]
        if not cells:
            raise ValueError("There are no cells to run. Give at least one value for each setting.")
        for cell in cells:
            _check_cell(cell)
        distinct = {json.dumps(cell, sort_keys=True): cell for cell in cells}
        size = check_count(self.batch_size, "batch_size")
        return [
            Batch(self.name, self.experiment, cell, options, i, min(size, total - start), seed)
            for cell in distinct.values()
            for i, start in enumerate(range(0, total, size))
        ]


def _keyed(batch: Batch) -> tuple[str, list[Tally]]:
    return batch.key, batch.run()


def execute(batches: Sequence[Batch], n_jobs: int) -> Iterator[tuple[str, list[Tally]]]:
    """Yield each batch's key and tallies as it finishes, on joblib's current backend."""
    if not batches:
        return iter(())
    parallel = joblib.Parallel(n_jobs=n_jobs, return_as="generator_unordered", batch_size=1)
    return parallel(joblib.delayed(_keyed)(batch) for batch in batches)


def binomial_interval(hits: Any, n: Any, confidence: float = 0.95) -> tuple[Array, Array]:
    """Return the exact (Clopper-Pearson) interval of a rate."""
    tail = (1 - confidence) / 2
    low = np.where(hits == 0, 0.0, special.betaincinv(hits, n - hits + 1, tail))
    high = np.where(hits == n, 1.0, special.betaincinv(hits + 1, n - hits, 1 - tail))
    return low, high


def summarize(batches: Sequence[Batch], tallies: Mapping[str, list[Tally]]) -> pd.DataFrame:
    """Pool the batches, in their own order, into one row per cell and outcome."""
    pooled: dict[str, tuple[dict[str, Any], list[Tally]]] = {}
    for batch in batches:
        for tally in tallies[batch.key]:
            labels = {**batch.cell, **tally["labels"]}
            pooled.setdefault(json.dumps(labels), (labels, []))[1].append(tally)
    names = pd.DataFrame([labels for labels, _ in pooled.values()])
    return names.join(pd.DataFrame([_pool(parts) for _, parts in pooled.values()]))


def _pool(parts: list[Tally]) -> dict[str, float]:
    n = sum(part["n"] for part in parts)
    mean = low = high = se = np.nan
    if n:
        mean = sum(part["n"] * part["mean"] for part in parts) / n
    if n and all(part["rate"] for part in parts):
        hits = round(mean * n)
        mean, (low, high) = hits / n, map(float, binomial_interval(hits, n))
        se = np.sqrt(mean * (1 - mean) / n)
    elif n > 1:
        ss = sum(part["ss"] + part["n"] * (part["mean"] - mean) ** 2 for part in parts)
        se = np.sqrt(ss / (n - 1) / n)
        low, high = mean + np.array([-se, se]) * special.stdtrit(n - 1, 0.975)
    return dict(zip(SUMMARY, (mean, low, high, se, n)))


def as_seed(rng: Seed) -> int:
    """Turn any source of randomness into the integer that batches are seeded from."""
    if isinstance(rng, int | np.integer):
        return check_count(rng, "rng", 0)
    return int(np.random.default_rng(rng).integers(2**63))


def tabulate(batches: Sequence[Batch], n_jobs: int, progress: bool) -> pd.DataFrame:
    """Run the batches and summarise them."""
    done = tqdm(execute(batches, n_jobs), total=len(batches), unit="batch", disable=not progress)
    return summarize(batches, dict(iter(done)))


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
    study = Study("", experiment, [_plain(cell) for cell in cells], batch_size, scales)
    return tabulate(study.batches("quick", as_seed(rng)), n_jobs, progress)
