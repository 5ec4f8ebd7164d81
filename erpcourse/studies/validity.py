"""Our own study: the false positive rate of every test, in every design and kind of noise.

Each experiment runs the tests on one null study, and notes whether each found anything and
whether it warned.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from .._batches import Outcomes
from .._checks import Array
from ..erps import ERPs
from ..montage import find_neighbors
from ..stats.measures.jackknife import latency_test
from ..stats.permutation.engine import any_significant
from ..stats.permutation.graph import Graph
from ..stats.permutation.rearrangements import Rearrangements
from ..stats.pointwise.anova import anova, mean_amplitude_anova
from ..stats.pointwise.corrections import bonferroni, fdr
from ..stats.pointwise.depth import depth_test
from ..stats.pointwise.effect import Effect
from ..stats.pointwise.regression import regression
from ..stats.pointwise.successive import pair_null, pair_pvalues, successive_windows
from ..stats.pointwise.t_test import t_test
from ..stats.pointwise.tfce import tfce_test
from ..stats.roi.assumptions import check_assumptions
from ..stats.roi.inference import roi_test
from ..stats.roi.selection import select_roi
from ..stats.topography.tanova import tanova
from ..stats.topography.tct import tct
from .nulls import CHANNELS, DESIGNS, TIMES, Source, null_study, simulated
from .runner import Study

ALPHA = 0.05
N_PERMUTATIONS = 99  # with which p ≤ .05 has a chance of just 5%
DEPTH_PERMUTATIONS = 299  # its step-down needs more
WINDOW: dict[str, Any] = {"tmin": TIMES[7], "tmax": TIMES[12], "channels": CHANNELS[:1]}
Findings = Iterator[tuple[str, bool, bool]]  # a test's name, whether it found anything, and warned


@cache
def _graph(shape: tuple[int, ...]) -> Graph:
    return Graph.of(find_neighbors(CHANNELS), shape)


def _passes(pvalues: Callable[[Rearrangements], Array], draws: Rearrangements) -> bool:
    """Say whether any p is at most α, stopping if the first draws already rule that out."""
    first = Rearrangements(draws.values[:19], False)
    hits = round(pvalues(first).min() * (len(first) + 1)) - 1
    return bool(draws.pvalue_of(hits) <= ALPHA and pvalues(draws).min() <= ALPHA)


def corrections(effect: Effect, seed: int) -> Findings:
    """Apply every correction. Those that permute skip their wrappers, which take most time."""
    for name, correct in [("Bonferroni", bonferroni), ("FDR", fdr), ("STW", successive_windows)]:
        result = correct(effect)  # type: ignore[operator]
        yield name, bool(result.significant.any()), bool(result.warnings)
    model, warned = effect.model, any(caution.permutation for caution in effect.cautions)
    draws, graph = model.rearrangements(N_PERMUTATIONS, seed), _graph(effect.flat.shape)
    found: dict[str, Any] = {
        **dict(
            zip(["Max statistic", "Cluster mass"], any_significant(model, draws, [0.05], graph))
        ),
        "TFCE": _passes(lambda d: tfce_test(model, d, graph).pvalue, draws),
        "STW (sign flips)": _passes(lambda d: pair_pvalues(model, d, pair_null(model, d)), draws),
    }
    depths = depth_test(model, model.rearrangements(DEPTH_PERMUTATIONS, seed))
    found["Cluster depth"] = depths.pvalue.min() <= ALPHA
    yield from ((name, bool(passed), warned) for name, passed in found.items())


def _single(name: str, result: Any) -> tuple[str, bool, bool]:
    """Read a result with one p value; for a topographic test, that of the whole epoch."""
    return name, getattr(result, "epoch_pvalue", result.pvalue) <= ALPHA, bool(result.warnings)


def _regions(erps: ERPs, groups: Any) -> Findings:
    """Test a fixed window and, in a comparison, each way of choosing one from the data."""
    results = {}
    methods = (
        ["fixed", "agat", "agaga", "precision"] if groups or erps.conditions[1:] else ["fixed"]
    )
    for method, name in zip(methods, ["Fixed window", "AGAT", "AGAGA", "Precision"]):
        roi = select_roi(
            erps, method=method, groups=groups, **(WINDOW if method == "fixed" else {})
        )
        results[method] = roi_test(erps, roi, *erps.conditions, groups=groups)
        yield _single(name, results[method])
    if len(methods) > 1:
        advice = check_assumptions(erps, groups=groups).recommended
        yield _single("Check, then select", results[advice or "fixed"])


def _latency(erps: ERPs, groups: Any) -> Any:
    """Give everyone the same clear component, and test its area latency."""
    component = 10 * np.exp(-0.5 * ((TIMES - TIMES.mean()) / 0.03) ** 2)
    search = WINDOW | {"tmin": TIMES[0], "tmax": TIMES[-1]}
    erps = erps.replace(data=erps.data + component)
    return latency_test(erps, *erps.conditions, groups=groups, **search)


def findings(design: str, erps: ERPs, equal_var: bool, seed: int) -> Findings:
    """Run each test that takes this design."""
    factors, groups = DESIGNS[design].effect, ("x", "y") if design == "two groups" else None
    if design == "regression":
        effect = regression(erps, predictor="score", adjust="age", equal_var=equal_var)
    elif factors:
        effect = anova(erps, factors, equal_var=equal_var)
        means = mean_amplitude_anova(erps, factors, equal_var=equal_var, **WINDOW)
        yield _single("Fixed window", means)
    else:
        effect = t_test(erps, *erps.conditions, groups=groups, equal_var=equal_var)
    yield from corrections(effect, seed)

    draws: dict[str, Any] = {"n_permutations": N_PERMUTATIONS, "rng": seed}
    if design == "against zero":
        yield _single("TCT (shuffle)", tct(erps, **draws))
        yield _single("TCT (sign flips)", tct(erps, null="sign_flip", **draws))
    if design in ("paired", "two groups"):
        draws |= {"groups": groups, "restrict": False, "equal_var": equal_var}
        yield _single("TANOVA", tanova(erps, *erps.conditions, **draws))
    if design in ("against zero", "paired") or (groups and not equal_var):  # these never pool
        yield from _regions(erps, groups)
        if design != "against zero":
            yield _single("Latency", _latency(erps, groups))


def experiment(
    rng: np.random.Generator, n: int, *, design: str, noise: str, source: Source = simulated
) -> Outcomes:
    """Run every test of one design on `n` null studies, with noise from `source`."""
    outcomes: dict[tuple[str, bool], list[list[bool]]] = {}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for _ in range(n):
            erps, seed = null_study(design, noise, source, rng), int(rng.integers(2**31))
            for equal_var in (True, False) if DESIGNS[design].pools else (True,):
                for name, *outcome in findings(design, erps, equal_var, seed):
                    outcomes.setdefault((name, equal_var), []).append(outcome)
    for (name, equal_var), rows in outcomes.items():
        for measure, values in zip(("false positives", "warned"), np.transpose(rows)):
            yield {"test": name, "equal_var": equal_var, "measure": measure}, values


CELLS = [{"design": name, "noise": noise} for name in DESIGNS for noise in DESIGNS[name].noises]
SCALES = {"quick": 10, "book": 4000, "paper": 10_000}
STUDIES = [
    Study(
        "validity.nulls",
        experiment,
        CELLS,
        25,
        {k: {"n_experiments": n} for k, n in SCALES.items()},
    )
]
