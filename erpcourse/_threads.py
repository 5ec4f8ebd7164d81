"""Threads: our own, and those that NumPy's linear algebra starts. A browser has neither."""

import numbers
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from functools import cache
from types import SimpleNamespace
from typing import Any

THREADED = sys.platform not in ("emscripten", "wasi")
_PATIENCE = 2  # seconds before a progress bar appears


@cache  # found once: the search runs in a C callback, which would swallow a Ctrl-C
def thread_pools() -> Any:
    """Return an object whose ``limit(...)`` context caps the threads of linear algebra."""
    if not THREADED:
        return SimpleNamespace(limit=lambda **_: nullcontext())
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def count_threads(n_jobs: int | None) -> int:
    """Return the number of threads that `n_jobs` stands for."""
    if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of threads, or -1 for all, not {n_jobs!r}.")
    if n_jobs is None or not THREADED:
        return 1
    if n_jobs > 0:
        return int(n_jobs)
    import joblib

    return max(joblib.cpu_count() + 1 + n_jobs, 1)


def thread_map(function: Callable[[Any], Any], items: Iterable[Any], threads: int) -> Iterator[Any]:
    """Yield `function` of each item, in order."""
    if threads == 1:
        yield from map(function, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(function, items)


def with_progress(results: Iterable[Any], sizes: list[int], label: str) -> Iterator[Any]:
    """Pass on `results`, each worth its size. With a `label`, a long run shows a bar."""
    if not label:
        yield from results
        return
    from tqdm import tqdm

    if not THREADED:
        tqdm.monitor_interval = 0
    with tqdm(
        total=sum(sizes), desc=label, unit="", delay=_PATIENCE, mininterval=1, leave=False
    ) as bar:
        for result, size in zip(results, sizes):
            bar.update(size)
            yield result
