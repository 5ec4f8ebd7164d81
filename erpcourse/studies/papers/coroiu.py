"""Coroiu (2023): successive time windows, Bonferroni and clusters on 864 simulated datasets.

Her grid is 24 recordings (amplitudes × noise × band-pass), each cut into 36 datasets (window ×
interval × density × location). One experiment here is one recording, with new participants and new
noise. Its 36 datasets are averaged first, so every interval is over independent recordings.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ..._batches import Outcomes
from ..._checks import Array, choose
from ...erps import ERPs
from ...montage import find_neighbors
from ...simulate import head
from ...stats.permutation.clusters import Graph, find_clusters
from ...stats.permutation.engine import max_pvalues, null_distribution
from ...stats.pointwise import successive
from ...stats.pointwise.corrections import adjust_bonferroni
from ...stats.pointwise.models import Model, t_model
from ..runner import Study, each, grid

ALPHA = 0.05
AMPLITUDES = ["40/20", "60/30", "60/20", "80/40", "80/30", "80/20"]
RECORDINGS = grid(amplitude=AMPLITUDES, noise=["high", "low"], band_pass=["off", "on"])
INTERVALS = {"0-500 ms": (0, 500), "50-300 ms": (50, 300)}
CUTS = list(itertools.product((4, 12, 20), INTERVALS, (31, 64, 86), ("all", "visual")))
PARAMETERS = ["amplitude", "noise", "band_pass", "window", "interval", "density", "location"]
NULLS = ("baseline", "lateralization baseline")
EFFECTS = ("visual left", "visual right", "difference", "lateralization")
LABELS = ["by", "level", "condition", "method", "measure"]
MS = np.rint(head.TIMES * 1000)
# Each participant's latency offset in ms, from lat_vars.csv in her repository
# AlexCoroiu/performance-EEG-analysis (commit 6b371cf). Her final draw may have been another.
HER_LATENCIES = [-2, -10, -9, 35, 15, -9, -21, 29, 18, -13, 14, 25, 16, -13, 54, -1, 5, -1, 11, -44]
REPLAYS: dict[str, dict[str, Any]] = {
    "rest": {"conditions": NULLS},
    "her latencies": {"conditions": ("visual left", "visual right", "lateralization")},
    "close sources": {"conditions": ["difference"], "separation": 0.012},
}


def _decide(model: Model, rest: Model, rng: np.random.Generator, n: int) -> dict[str, Array]:
    """Return the significant points of each STW variant and of Bonferroni."""
    p, draws = model.pvalue, model.rearrangements(n, rng)
    critical = successive.formula_p(p[:, 1:].size, ALPHA)
    flipped = successive.pair_pvalues(model, draws, successive.pair_null(model, draws))
    return {
        "STW": successive.in_pairs(p, critical),
        "STW (baseline)": successive.in_pairs(p, successive.baseline_p(rest.pvalue, critical)),
        "STW (sign flips)": flipped <= ALPHA,
        "Bonferroni": adjust_bonferroni(p.ravel()).reshape(p.shape) <= ALPHA,
    }


def _score(
    model: Model, rest: Model, truth: Array, graph: Graph, rng: np.random.Generator, n: int
) -> Iterator[dict[str, Any]]:
    """Yield each method's confusion matrix. Like hers, the cluster test's FDR counts clusters."""
    draws, threshold = model.rearrangements(n, rng), model.critical(0.05)
    null = null_distribution(model, draws, [threshold], graph)
    found = find_clusters(model, threshold, graph)
    masks = _decide(model, rest, rng, n)
    masks["Max statistic"] = max_pvalues(model, draws, null.maximum) <= ALPHA
    masks["Cluster mass"] = found.spread(draws.pvalue(abs(found.masses), null.masses[0])) <= ALPHA
    for method, mask in masks.items():
        tn, fp, fn, tp = np.bincount((2 * truth + mask).ravel(), minlength=4)
        claims, right = tp + fp, tp
        if method == "Cluster mass":
            claims, right = (len(np.unique(found.labels[m])) for m in (mask, mask & truth))
        fdr = 1 - right / claims if claims else np.nan
        yield {"method": method, "TP": tp, "FP": fp, "TN": tn, "FN": fn, "FDR": fdr}


@cache
def _cut(names: tuple[str, ...], step: int, interval: str, density: int, location: str) -> Any:
    """Return a dataset's index, the points where she expects an effect, and its neighbours."""
    visual = np.array([name[0] in "POI" for name in names])
    rows = np.flatnonzero(np.isin(names, head.CHANNELS[:density]) & (visual | (location == "all")))
    first, last = INTERVALS[interval]
    columns = np.flatnonzero((MS % step == 0) & (first <= MS) & (last >= MS))
    truth = np.outer(visual[rows], (MS[columns] >= 100) & (MS[columns] <= 250))
    graph = Graph.of(find_neighbors([names[row] for row in rows]), truth.shape)
    return (slice(None), rows[:, None], columns), truth, graph


def datasets(
    rng: np.random.Generator,
    conditions: Sequence[str],
    n_permutations: int,
    simulate: Callable[..., ERPs] = head.visual_experiment,
    **options: Any,
) -> pd.DataFrame:
    """Simulate a recording, and score every method in each of its datasets and `conditions`."""
    # Appendix E calibrates on a second recording, or its baseline error would be 0 by definition.
    erps, other = (simulate(rng=rng, **options) for _ in range(2))
    pairs, other_pairs = head.lateralization(erps), head.lateralization(other)
    rows = []
    for name in conditions:
        tested, rest = (pairs, other_pairs) if name in pairs.conditions else (erps, other)
        if name == "difference":
            values = erps.condition("visual right") - erps.condition("visual left")
        else:
            values = tested.condition(name)
        for step, interval, density, location in CUTS:
            index, truth, graph = _cut(tested.channels, step, interval, density, location)
            models = t_model(values[index]), t_model(rest.data[:, 0][index])
            cell = {"window": f"{step} ms", "interval": interval, "density": str(density)}
            cell |= {"location": location, "size": str(truth.size), "condition": name}
            scores = _score(*models, truth & (name in EFFECTS), graph, rng, n_permutations)
            rows += [cell | score for score in scores]
    return pd.DataFrame(rows)


def measures(table: pd.DataFrame) -> pd.DataFrame:
    """Turn confusion matrices into one row per dataset, condition, method and defined measure."""
    tp, fp, tn, fn = (table[count].astype(float) for count in ("TP", "FP", "TN", "FN"))
    real, found = table["condition"].isin(EFFECTS), (tp + fp > 0).astype(float)
    margins = np.sqrt((tp + fp) * (tp + fn) * (tn + fp) * (tn + fn))
    values = {
        "global type I": found.where(~real),
        "global type II": 1 - found.where(real),
        "local type I": fp / (fp + tn),
        "local type II": fn / (fn + tp),
        "FDR": table["FDR"].where(real),
        "F1": (2 * tp / (2 * tp + fp + fn)).where(real),
        "Matthews": ((tp * tn - fp * fn) / margins).fillna(0).where(real),
        "hit rate": (tp > 0).astype(float).where(real),
        "false positives, if any": fp.where(~real & (fp > 0)),
        "local type I, if any": (fp / (fp + tn)).where(~real & (fp > 0)),
    }
    wide = table.drop(columns=["TP", "TN", "FN"]).assign(**values)
    kept = [name for name in wide if name not in values]
    return wide.melt(kept, var_name="measure").dropna(subset="value")


def marginals(long: pd.DataFrame, parameters: Sequence[str]) -> pd.Series:
    """Average `measures`: overall, by each parameter, and as the chance of k false positives."""
    stw, name = long["method"] == "STW", long["measure"]
    detailed = name.str.match("global") | (stw & name.str.fullmatch("local type I+|FDR"))
    parts = [long.assign(by="overall", level="all")]
    for by in parameters:
        rows = long[detailed & stw if by == "size" else detailed]
        parts.append(rows.assign(by=by, level=rows[by]))
    null = long[stw & (name == "global type I")].assign(by="count", measure="GFWER")
    parts += [null.assign(level=str(k), value=(null["FP"] >= k) * 1.0) for k in range(1, 31)]
    return pd.concat(parts).groupby(LABELS, sort=False)["value"].mean()


def _settings(amplitude: str, noise: str, band_pass: str) -> dict[str, Any]:
    """Turn a cell of `RECORDINGS` into the simulation's arguments."""
    filtered = choose(band_pass, ("off", "on"), "band_pass") == "on"
    amplitudes = tuple(map(float, amplitude.split("/")))
    return {"amplitudes": amplitudes, "noise": noise, "band_pass": filtered}


def recordings(
    rng: np.random.Generator,
    n: int,
    *,
    amplitude: str = "60/20",
    noise: str = "high",
    band_pass: str = "off",
    conditions: Sequence[str] = NULLS + EFFECTS,
    parameters: Sequence[str] = (),
    n_permutations: int = 199,
    **options: Any,
) -> Outcomes:
    """Yield the marginal means of `n` recordings, pooled over cells that are in `parameters`."""
    cell = {"amplitude": amplitude, "noise": noise, "band_pass": band_pass}
    options |= _settings(**cell)
    conditions = [choose(name, NULLS + EFFECTS, "conditions") for name in each(conditions)]
    tables = (datasets(rng, conditions, n_permutations, **options) for _ in range(n))
    means = pd.concat([marginals(measures(t.assign(**cell)), parameters) for t in tables], axis=1)
    pooled = {name: "pooled" for name in cell if name in parameters}
    for labels, values in zip(means.index, means.to_numpy()):
        yield pooled | dict(zip(LABELS, labels)), values


def _her_study(rng: np.random.Generator, variant: str, step: int, n_permutations: int) -> pd.Series:
    """Pool the datasets of every `step`-th recording, all made from the same trials."""
    trials = head.offsets(rng, 20, 20, latencies=np.array(HER_LATENCIES) / 1000)
    options = {"simulate": partial(head.record, trials), **REPLAYS[variant]}
    tables = [
        datasets(rng, n_permutations=n_permutations, **options, **_settings(**cell)).assign(**cell)
        for cell in RECORDINGS[::step]
    ]
    table = pd.concat(tables, ignore_index=True)
    long = measures(table[table["method"].isin(["STW", "Bonferroni", "Cluster mass"])])
    means = marginals(long, [*PARAMETERS, "size"])
    errors = long[(long["method"] == "STW") & long["measure"].str.endswith("if any")]
    groups = errors.assign(level="all").groupby(LABELS[1:], sort=False)["value"]
    spreads = pd.concat({"SD": groups.std(), "min": groups.min(), "max": groups.max()})
    return pd.concat([means.drop("count", errors="ignore"), spreads])


def replay(
    rng: np.random.Generator, n: int, *, variant: str, n_permutations: int, step: int = 1
) -> Outcomes:
    """Run her whole study `n` times as she did: one draw of trials serves all 24 recordings.

    The participants have her latencies. The spread of these experiments is the chance error of
    her own results. Where `by` is SD, min or max, that replaces the mean over datasets.
    """
    variant = choose(variant, REPLAYS, "variant")
    means = pd.concat([_her_study(rng, variant, step, n_permutations) for _ in range(n)], axis=1)
    for labels, values in zip(means.index, means.to_numpy()):
        yield dict(zip(LABELS, labels)), values


def peaks(rng: np.random.Generator, n: int) -> Outcomes:
    """Yield the largest µV in the grand averages of her Figure 5 (60/20, high noise, no filter)."""
    sizes = [np.abs(head.visual_experiment(rng=rng).data.mean(0)).max((1, 2)) for _ in range(n)]
    for name, values in zip(head.CONDITIONS, np.transpose(sizes)):
        yield {"condition": name}, values


def autocorrelation(
    rng: np.random.Generator, n: int, *, correlation: float, n_permutations: int = 99
) -> Outcomes:
    """Yield false positives on 8 × 63 points of noise in which neighbouring samples correlate."""
    noise = rng.standard_normal((63, n, 2, 20, 8))
    for t in range(1, len(noise)):
        noise[t] = correlation * noise[t - 1] + np.sqrt(1 - correlation**2) * noise[t]
    pairs = np.moveaxis(noise, 0, -1)  # each experiment has a test and a baseline recording
    masks = [_decide(t_model(test), t_model(rest), rng, n_permutations) for test, rest in pairs]
    for method in masks[0]:
        yield {"method": method}, np.array([mask[method].any() for mask in masks])


def _scales(quick: int, book: int, n_permutations: int, **options: Any) -> dict[str, Any]:
    sizes = {"quick": (quick, 19), "book": (book, n_permutations), "paper": (book, 1024)}
    return {k: {"n_experiments": n, "n_permutations": p, **options} for k, (n, p) in sizes.items()}


_GRID = _scales(1, 5, 199, parameters=(*PARAMETERS, "size"))
_GRID["quick"]["cells"] = [RECORDINGS[4 * i + i % 4] for i in range(6)]  # every level appears
_PEAKS = {"quick": {"n_experiments": 10}}
_PEAKS |= {scale: {"n_experiments": 200} for scale in ("book", "paper")}
_REPLAY = _scales(1, 12, 99)
_REPLAY["quick"]["step"] = 7
STUDIES = [
    Study("coroiu.grid", recordings, RECORDINGS, batch_size=1, scales=_GRID),
    Study(  # t values without a signal depend on neither the amplitudes nor the noise level
        "coroiu.baseline",
        recordings,
        grid(band_pass=["off", "on"]),
        batch_size=3,
        scales=_scales(1, 150, 99, conditions=NULLS, parameters=PARAMETERS[2:]),
    ),
    Study(
        "coroiu.autocorrelation",
        autocorrelation,
        grid(correlation=[0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95]),
        batch_size=500,
        scales=_scales(50, 2000, 99),
    ),
    Study(  # what her head and her one sample of participants could explain
        "coroiu.causes",
        recordings,
        grid(latency_sd=[0.025, 0.015], separation=[0.036, 0.012]),
        batch_size=2,
        scales=_scales(1, 20, 99, conditions=("visual left", "difference", "lateralization")),
    ),
    Study("coroiu.replay", replay, grid(variant=REPLAYS), batch_size=1, scales=_REPLAY),
    Study("coroiu.peaks", peaks, [{}], batch_size=10, scales=_PEAKS),
]
