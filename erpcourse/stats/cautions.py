"""Reasons to doubt a p value, in the one form that every family of tests reports."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._checks import Seed, warn

OURS = "This is erpcourse's own extension, checked by simulation but not peer reviewed."


class Caution(NamedTuple):
    """Why p values may be too small, what to do, and which kinds of p value it concerns."""

    cause: str
    remedy: str
    parametric: bool = True
    permutation: bool = True

    def sentence(self) -> str:
        """Return the caution as warnings, results, figures and reports state it."""
        kind = "the" if self.permutation else "parametric"
        return f"{self.cause}, so {kind} p values may be too small. {self.remedy}"


class Miss(str):
    """A warning that an effect may have been missed. It casts no doubt on what was found."""


def doubted(warnings: Iterable[str]) -> bool:
    """Say whether any of a result's warnings is a reason to doubt its p values."""
    return any(not isinstance(warning, Miss) for warning in warnings)


def announce(cautions: Iterable[Caution]) -> None:
    """Give each caution as a Python warning."""
    for caution in cautions:
        warn(caution.sentence())


def settle_seed(rng: Seed) -> tuple[Seed, str]:
    """Return the source of randomness to use, and words for a report, such as "seed 7".

    Without a seed, one is drawn, so that any result can be repeated from its report.
    """
    if rng is None:
        rng = int(np.random.default_rng().integers(10**9))
    if isinstance(rng, np.random.Generator | np.random.SeedSequence):
        state = np.random.default_rng(rng).bit_generator
        seed = getattr(state.seed_seq, "entropy", None)
        fresh = isinstance(seed, int) and str(np.random.PCG64(seed).state) == str(state.state)
        return rng, f"seed {seed}" if fresh else "a generator's stream, with no seed of its own"
    return rng, f"seed {rng}"
