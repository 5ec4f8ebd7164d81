"""Corrected results in words. Each function takes the effect and what a correction made of it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._checks import Array
from ..._format import counted, ms, p_text, span
from ..cautions import doubted
from .effect import Effect, statistic_at
from .models import Model

MOST_LISTED = 5
Masses = Sequence[tuple[float, float]]  # the mass and the p value of each cluster, largest first


def held(warnings: Sequence[str]) -> str:
    """Return the verb for what a correction does to an error rate, given the doubts about it."""
    return "was meant to hold" if doubted(warnings) else "controlled"


def significant(warnings: Sequence[str]) -> str:
    """Return the word for p ≤ α, given the doubts about p."""
    return "nominally significant" if doubted(warnings) else "significant"


def rearranging(effect: Effect, draws: str, in_doubt: bool, enumerated: bool) -> str:
    """Say what was rearranged, and what that assumes. `draws` says how often."""
    model = effect.model
    what, assumption, approximate = model.wording or _permuting(effect)
    text = (
        f"The null distribution came from {draws.format(what)}, which assumes that under the null "
        f"hypothesis {assumption}."
    )
    if not model.exact:
        return f"{text} The test is approximate, because {approximate}."
    if in_doubt:
        return text
    error = "" if enumerated else ", up to Monte Carlo error"
    return f"{text} Under that assumption the test is exact{error}."


def _permuting(effect: Effect) -> tuple[str, str, str]:
    model: Model = effect.model
    # Two-level factors of the effect were subtracted away, and all other factors averaged.
    n_cells = 1 if model.basis is None else model.basis.shape[1]
    subtracted = len(effect.waves) > n_cells
    values = "residuals" if not model.exact else "differences" if subtracted else "values"
    if model.between:
        what = "reassignments of participants to groups"
        assumption = "the tested values have the same distribution and variance in every group"
    elif model.basis is None:
        what = f"sign flips of each participant's {values}"
        what += ", all levels together" * (model.df_effect > 1)
        assumption = f"these {values} are symmetric around zero"
    else:
        what = f"permutations of each participant's {values} among the levels of "
        what += " × ".join(effect.shuffled)
        assumption = f"these {values} are exchangeable"
    return what, assumption, "the design's other effects had to be removed first"


def cluster_text(cluster: tuple[float, float]) -> str:
    """Write a cluster's mass and p value."""
    return f"mass = {cluster[0]:,.1f}, {p_text(cluster[1])}".replace("-", "−")


def cluster_findings(clusters: Masses, alpha: float, word: str) -> str:
    """Say what a cluster test found. `word` is from `significant`."""
    found = [cluster for cluster in clusters if cluster[1] <= alpha]
    if not clusters:
        return "No point passed the threshold, so there were no clusters and no significant effect."
    if not found:
        return f"No cluster was significant (the largest: {cluster_text(clusters[0])})."
    listed = "; ".join(map(cluster_text, found[:MOST_LISTED]))
    lead = f"the largest {MOST_LISTED}: " if len(found) > MOST_LISTED else ""
    return (
        f"The effect was {word}, with {counted(len(found), f'{word} cluster')} "
        f"({lead}{listed}). A cluster test shows that there is an effect somewhere in the data "
        "searched; it does not establish when or where."
    )


def point_findings(
    effect: Effect, passed: Array, pvalue: Array | None, parametric: bool, word: str
) -> str:
    """Say what a test of single points found."""
    hits, tested = int(passed.sum()), counted(np.sum(~effect.flat), "point")
    if effect.flat.all():
        return "No point could be tested."
    candidates = passed if hits else ~effect.flat
    # Where degrees of freedom vary, the largest statistic need not have the smallest p.
    keys = [effect.model.evidence, *([-effect.pvalue] if parametric else []), candidates]
    peak = np.unravel_index(np.lexsort([key.ravel() for key in keys])[-1], candidates.shape)
    place = f"{effect.channels[peak[0]]}, {ms(effect.times[peak[-1]])}"
    place += "" if effect.freqs is None else f", {effect.freqs[peak[1]]:.3g} Hz"
    value = statistic_at(effect, peak, parametric)
    value += "" if pvalue is None else f", corrected {p_text(float(pvalue[peak]))}"
    strongest = f"The strongest evidence was at {place}: {value}."
    if not hits:
        return f"Of the {tested} tested, none was significant. {strongest}"
    where = np.nonzero(passed)
    return (
        f"The effect was {word} at {hits:,} of {tested}, on "
        f"{counted(len(set(where[0])), 'channel')} and within "
        f"{span(effect.times[where[-1].min()], effect.times[where[-1].max()])}. {strongest}"
    )
