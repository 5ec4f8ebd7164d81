"""Run whole papers into a folder, keeping finished work through any interruption.

Each study has three files. ``NAME.jsonl`` is the checkpoint: the settings, then a line per
finished batch. ``NAME.csv`` is the result. ``NAME.json`` holds the settings again, with the
tallies of a few batches, from which a test can tell whether the code still gives this result.
"""

import contextlib
import hashlib
import json
from collections.abc import Iterator, Sequence
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from tqdm import tqdm

from .._batches import Batch, Tally, execute, summarize
from .._checks import check_count
from .catalog import lookup

FORMAT = 1


def _settings(batches: Sequence[Batch], scale: str) -> dict[str, Any]:
    plan = repr([(batch.key, batch.size, batch.options) for batch in batches])
    versions = []
    for name in ("erpcourse", "numpy", "scipy", "mne", "numba"):
        with contextlib.suppress(PackageNotFoundError):  # Numba is optional
            versions.append(f"{name}-{version(name)}")
    return {
        "format": FORMAT,
        "seed": batches[0].seed,
        "scale": scale,
        "versions": " ".join(versions),
        "grid": hashlib.sha256(plan.encode()).hexdigest()[:12],
        "code": _code_digest(),
    }


def _code_digest() -> str:
    """Fingerprint the source that results depend on, for edits that keep the version number."""
    root = Path(__file__).parents[1]
    files = [p for p in root.glob("*.py") if p.name not in ("cli.py", "__main__.py")]
    files += [p for part in ("simulate", "stats", "studies") for p in (root / part).rglob("*.py")]
    source = "".join(path.read_text(encoding="utf-8") for path in sorted(files))
    return hashlib.sha256(source.encode()).hexdigest()[:12]


def _write(path: Path, text: str) -> None:
    """Write a whole file or nothing."""
    partial = path.with_name(path.name + ".part")
    partial.write_text(text, encoding="utf-8", newline="\n")
    partial.replace(path)


class _Checkpoint:
    """The finished batches of one study."""

    def __init__(self, folder: Path, batches: list[Batch], scale: str, restart: bool) -> None:
        self.batches, self.settings, self.restart = batches, _settings(batches, scale), restart
        self.log, self.table, self.record = (
            folder / f"{batches[0].study}.{ending}" for ending in ("jsonl", "csv", "json")
        )
        self.done: dict[str, list[Tally]] = {}
        if restart:
            return
        if self.log.exists():
            first, *lines = self.log.read_text(encoding="utf-8").split("\n")
            self._require_same(first, self.log)
            for line in lines:
                with contextlib.suppress(ValueError):  # a kill can cut the last line short
                    self.done.update(json.loads(line))
        elif self.record.exists():
            self._require_same(self.record.read_text(encoding="utf-8"), self.record)
        elif self.table.exists():
            self._require_same("", self.table)

    def _require_same(self, text: str, path: Path) -> None:
        try:
            old = json.loads(text)["settings"]
            changed = [f"{k} {old[k]}, now {v}" for k, v in self.settings.items() if old[k] != v]
        except (ValueError, KeyError, TypeError):
            changed = ["they cannot be read"]
        if changed:
            raise FileExistsError(
                f"{path} was made with other settings ({'; '.join(changed)}). "
                "Choose another --out folder, or add --restart to replace those results."
            )

    def open(self) -> None:
        """Start the log afresh, or write it again without any broken line."""
        if self.restart:
            self.table.unlink(missing_ok=True)
            self.record.unlink(missing_ok=True)
        lines = [{"settings": self.settings}, *({key: value} for key, value in self.done.items())]
        _write(self.log, "".join(json.dumps(line) + "\n" for line in lines))
        self._finish()

    def add(self, key: str, tallies: list[Tally]) -> None:
        """Keep one finished batch."""
        with self.log.open("a", encoding="utf-8", newline="\n") as log:
            log.write(json.dumps({key: tallies}) + "\n")
        self.done[key] = tallies
        self._finish()

    def _finish(self) -> None:
        if len(self.done) < len(self.batches):
            return
        table = summarize(self.batches, self.done)
        for column in ("estimate", "low", "high", "se"):
            table[column] = [float(f"{value:.6g}") for value in table[column]]
        table = table.assign(**{key: self.settings[key] for key in ("seed", "scale", "versions")})
        starts = [batch.key for batch in self.batches if batch.index == 0]
        sample = {
            key: signature(self.done[key])
            for key in (starts[0], starts[len(starts) // 2], starts[-1])
        }
        _write(self.record, json.dumps({"settings": self.settings, "sample": sample}) + "\n")
        _write(self.table, table.to_csv(index=False, lineterminator="\n"))


def signature(tallies: list[Tally]) -> list[float]:
    """Reduce a batch to the means of up to 200 of its outcomes."""
    return [float(f"{tally['mean']:.8g}") for tally in tallies[:: len(tallies) // 200 + 1]]


@contextlib.contextmanager
def _backend(scheduler: str | None) -> Iterator[None]:
    if scheduler is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError('--scheduler needs Dask. Run: pip install "distributed"') from None
    with Client(scheduler, timeout=30) as client, joblib.parallel_config(backend="dask"):
        client.wait_for_workers(1)
        if set(client.run(_code_digest).values()) != {_code_digest()}:
            raise ValueError("The workers run other erpcourse code. Install this version on them.")
        yield


def replicate(
    names: Sequence[str],
    out: Path,
    *,
    scale: str = "quick",
    seed: int = 0,
    n_jobs: int = 1,
    scheduler: str | None = None,
    restart: bool = False,
) -> list[Path]:
    """Run the papers or single studies in `names`, and return the paths of their tables."""
    check_count(seed, "--seed", 0)  # now, because a restart removes results before any batch runs
    if n_jobs == 0:
        raise ValueError("--jobs must be a number of processes, or -1 for every core.")
    studies = {study.name: study for name in names for study in lookup(name)}
    checkpoints = {
        name: _Checkpoint(out, study.batches(scale, seed), scale, restart)
        for name, study in studies.items()
    }
    out.mkdir(parents=True, exist_ok=True)
    owner = {batch.key: point for point in checkpoints.values() for batch in point.batches}
    todo = [b for point in checkpoints.values() for b in point.batches if b.key not in point.done]
    # Cheap and costly batches in a random order make the estimate of the time left a fair one.
    todo = [todo[i] for i in np.random.default_rng(0).permutation(len(todo))]
    with _backend(scheduler):
        for point in checkpoints.values():
            point.open()
        finished = execute(todo, -1 if scheduler else n_jobs)
        kept = len(owner) - len(todo)
        for key, tallies in tqdm(
            finished, total=len(owner), initial=kept, unit="batch", smoothing=0
        ):
            owner[key].add(key, tallies)
    return [point.table for point in checkpoints.values()]
