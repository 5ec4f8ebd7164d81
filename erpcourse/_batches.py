"""Repeat an experiment in seeded batches, and summarise what it yields."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
import pandas as pd
from scipy import special
from tqdm import tqdm

from ._checks import Array, Seed, check_count, listing
from ._threads import thread_pools

Cell = Mapping[str, Any]
Outcomes = Iterable[tuple[Mapping[str, Any], Array]]
Experiment = Callable[..., Outcomes]
Tally = dict[str, Any]  # labels, rate (bool), n, mean, and ss (squares about the mean)

SUMMARY = ("estimate", "low", "high", "se", "n")
_USAGE = 'An experiment must yield labels and an array, as in: yield {"method": "AGAT"}, p <= 0.05'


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


def plain(values: Cell) -> dict[str, Any]:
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
            labels, values = plain(given), np.asarray(result)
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


def split(
    study: str,
    experiment: Experiment,
    cells: Sequence[Cell],
    options: Cell,
    total: int,
    size: int,
    seed: int,
) -> list[Batch]:
    """Divide `total` experiments in each distinct cell into batches of `size`."""
    for cell in cells:
        _check_cell(cell)
    distinct = {json.dumps(cell, sort_keys=True): cell for cell in cells}
    return [
        Batch(study, experiment, cell, options, i, min(size, total - start), seed)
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
