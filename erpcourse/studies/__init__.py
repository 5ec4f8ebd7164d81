"""The papers' simulations, the runner that repeats them, and their stored results."""

from .._moved import keep_old_paths
from .catalog import run, stored
from .claims import errata, published_means, replication_table
from .runner import grid, monte_carlo

__all__ = ["errata", "grid", "monte_carlo", "published_means", "replication_table", "run", "stored"]

keep_old_paths(__name__)
