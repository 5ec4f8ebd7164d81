"""The simulations of Fields and Kuperberg (2020): factorial permutation tests, and their power."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from ..._batches import Outcomes
from ..._checks import Array, choose, window
from ...montage import find_neighbors
from ...simulate.bank import NoiseBank, noise_bank
from ...simulate.effects import CENTROPARIETAL, component_effect, effect_map
from ...stats.permutation.clusters import Graph
from ...stats.permutation.engine import any_significant, permutation_pvalues
from ...stats.pointwise.corrections import adjust_fdr
from ...stats.pointwise.models import f_model
from ..runner import Study, grid

ALPHA = 0.05
THRESHOLDS = (0.05, 0.01)
METHODS = ("Fmax", "Cluster mass", "Cluster mass (.01)", "FDR (BH)", "FDR (BY)", "FDR (BKY)")
NULL_WINDOWS = {"early": (0.0, 0.3), "late": (0.3, 1.0)}
WINDOWS = {  # "narrow" has five centroparietal channels, and the others all 32
    "N400": {"narrow": (0.3, 0.5), "wide": (0.2, 0.6), "whole": (0.0, 1.0)},
    "P300": {"narrow": (0.5, 0.75), "wide": (0.4, 0.9), "whole": (0.0, 1.0)},
    "P1": {"narrow": (0.1, 0.15), "wide": (0.0, 0.3), "whole": (0.0, 1.0)},
}
# The paper gives only the P1's size in µV. The others are where the study "fields.calibration"
# meets one published result each: the cluster test's familywise FDR over the whole epoch.
TARGETS = {"N400": 0.17, "P300": 0.30}
SIZES = {"N400": 2.4, "P300": 2.1, "P1": 4.0}
FORMS = ("pointed", "brief and wide")
NOISES: dict[str, dict[str, Any]] = {
    "default": {},
    "local": {"correlation_length": 0.04},
}


@cache
def _bank(noise: str) -> NoiseBank:
    return noise_bank(**NOISES[noise])


def _graph(channels: Sequence[str], samples: slice) -> Graph:
    shape = (len(channels), samples.stop - samples.start)
    return Graph.of(find_neighbors(channels, distance=0.075), shape)


def type_one(
    rng: Generator,
    n: int,
    *,
    trials: int,
    n_permutations: int,
    participants: int | Sequence[int] = (8, 12, 16, 25, 40),
) -> Outcomes:
    """Test the 3 × 3 interaction in pure noise. Smaller samples are part of the largest."""
    bank, sizes = _bank("default"), np.atleast_1d(participants).tolist()
    samples = {name: window(bank.times, *limits) for name, limits in NULL_WINDOWS.items()}
    graphs = {name: _graph(bank.channels, part) for name, part in samples.items()}
    hits = np.zeros((len(samples), len(sizes), 3, n), bool)
    means = np.zeros((len(samples), n, max(sizes), 9, 1, 1))
    for k in range(n):  # one at a time, as each takes 12 MB
        data = bank.averages(max(sizes), [trials] * 9, rng=rng)[0]
        draws = {}
        for i, (name, part) in enumerate(samples.items()):
            region = np.ascontiguousarray(data[..., part])
            means[i, k] = region.mean(axis=(2, 3), keepdims=True)
            for j, size in enumerate(sizes):
                model = f_model(region[:size], (3, 3), (0, 1))
                if size not in draws:
                    draws[size] = model.rearrangements(n_permutations, rng)
                hits[i, j, :, k] = any_significant(model, draws[size], THRESHOLDS, graphs[name])
    for (i, name), (j, size) in itertools.product(enumerate(samples), enumerate(sizes)):
        found = dict(zip(METHODS, hits[i, j]))
        found["Mean amplitude"] = _mean_amplitude(means[i, :, :size], (3, 3))
        for method, values in found.items():
            yield {"window": name, "participants": size, "method": method}, values


def _reshaped(shape: Array, form: str) -> Array:
    """Give an effect of size 1 another time course or spread, with the same peak and limits."""
    heights = np.abs(shape[-1])
    sites, course = heights.max(axis=1, keepdims=True), heights.max(axis=0)
    if form == "pointed":  # quadratic too, but rising ever faster to the peak: 1, 4, 9, 16, 9, 4, 1
        half = (np.count_nonzero(course) + 1) / 2
        course = np.maximum(1 - np.abs(np.arange(len(course)) - course.argmax()) / half, 0) ** 2
    else:  # its Gaussian on the scalp is √3 times as wide
        sites, course = sites ** (1 / 3), course**3
    levels = np.linspace(0, np.sign(shape.sum()), len(shape))
    return levels[:, None, None] * sites * course


def power(
    rng: Generator,
    n: int,
    *,
    effect: str,
    n_permutations: int,
    size: float | None = None,
    regions: str | Sequence[str] = ("narrow", "wide", "whole"),
    noise: str = "default",
    sharpness: float = 1,
    form: str | None = None,
) -> Outcomes:
    """Look for one effect with seven methods, in 24 participants with 20 trials a condition.

    `sharpness` raises the effect's shape to a power, which narrows it around the same peak.
    `form` replaces the shape by one of `FORMS`.
    """
    bank = _bank(noise).pick(channels=CENTROPARIETAL) if regions == "narrow" else _bank(noise)
    shape = component_effect(effect, bank.channels, bank.times, size=1)
    if form is not None:
        shape = _reshaped(shape, choose(form, FORMS, "form"))
    signal = (
        (SIZES[effect] if size is None else size) * shape * np.abs(shape[-1]) ** (sharpness - 1)
    )
    data = bank.averages(24, 20, n_experiments=n, signal=signal, rng=rng)
    narrow = {}
    for region in np.atleast_1d(regions).tolist():
        samples = window(bank.times, *WINDOWS[effect][region])
        names = CENTROPARIETAL if region == "narrow" else bank.channels
        sites = [bank.channels.index(name) for name in names]
        part, graph = data[..., samples].take(sites, axis=-2), _graph(names, samples)
        found = np.array([_significant_times(study, graph, n_permutations, rng) for study in part])
        real, times = signal[..., samples].any(axis=(0, 1)), bank.times[samples]
        scores = {"Mean amplitude": {"power": _mean_amplitude(part, [len(signal)])}}
        scores |= {name: _measures(found[:, i], real, times) for i, name in enumerate(METHODS)}
        for method, measures in scores.items():
            if region == "narrow":
                narrow[method] = measures["power"].astype(float)
            elif method in narrow:
                measures["power lost"] = narrow[method] - measures["power"]
            for measure, values in measures.items():
                yield {"region": region, "method": method, "measure": measure}, values


def _mean_amplitude(data: Array, levels: Sequence[int]) -> Array:
    """Test the highest-order effect of each experiment's mean over channels and times."""
    means = np.moveaxis(data.mean(axis=(-2, -1)), 0, -1)
    return f_model(means, levels, range(len(levels))).pvalue <= ALPHA


def _significant_times(
    data: Array, graph: Graph, n_permutations: int, rng: Generator, fdr: bool = True
) -> Array:
    """Return method × time: whether any channel is significant."""
    model = f_model(data, [data.shape[1]], [0])
    draws = model.rearrangements(n_permutations, rng)
    maps = list(permutation_pvalues(model, draws, THRESHOLDS, graph))
    for method in ("bh", "by", "bky") if fdr else ():
        maps.append(adjust_fdr(model.pvalue.ravel(), method, ALPHA).reshape(maps[0].shape))
    return np.min(maps, axis=1) <= ALPHA


def _measures(significant: Array, real: Array, times: Array) -> dict[str, Array]:
    """Score experiment × time decisions against the time points that hold a real effect.

    All measures but power describe only the experiments that found something. The paper's
    medians and percentiles become the share of those experiments beyond a limit.
    """
    found = significant[significant.any(axis=1)]
    covered = found[:, real].mean(axis=1)
    false = found[:, ~real].sum(axis=1) / found.sum(axis=1)
    hits = {
        "power": significant[:, real].any(axis=1),
        "elementwise power": covered,
        "under 20% found": covered < 0.2,
        "over half found": covered > 0.5,
    }
    errors = {
        "familywise FDR": false > 0,
        "elementwise FDR": false,
        "under 10% false": false < 0.1,
        "over 20% false": false > 0.2,
        "half or more false": false >= 0.5,
        "over half false": false > 0.5,
        "onset error (ms)": 1000 * (times[found.argmax(axis=1)] - times[real][0]),
    }
    return hits if real.all() else hits | errors


def morph(rng: Generator, n: int, *, n_permutations: int) -> Outcomes:
    """Stretch an effect from tall and focal to low and broad, in the same noise."""
    bank = _bank("default")
    noise = bank.averages(24, [20, 20], n_experiments=n, rng=rng)
    graph = _graph(bank.channels, slice(0, len(bank.times)))
    for shape in np.geomspace([5.5, 0.05, 0.02], [1.7, 0.9, 0.2], 6).round(3).tolist():
        size, duration, radius = shape
        limits = {"start": 0.5 - duration / 2, "stop": 0.5 + duration / 2}
        bump = effect_map(bank.channels, bank.times, size=size, radius=radius, **limits)
        signal = np.array([0 * bump, bump])
        found = np.array(
            [_significant_times(x + signal, graph, n_permutations, rng, fdr=False) for x in noise]
        )
        labels = {"size": size, "duration": duration, "radius": radius}
        for i, method in enumerate(METHODS[:3]):
            yield {**labels, "method": method}, found[:, i, bump.any(axis=0)].max(axis=1)


def calibration(
    rng: Generator, n: int, *, effect: str, sizes: Sequence[float], n_permutations: int
) -> Outcomes:
    """Find the cluster test's familywise FDR for several sizes of an effect, in the same noise."""
    bank = _bank("default")
    signal = component_effect(effect, bank.channels, bank.times, size=1)
    graph = _graph(bank.channels, slice(0, len(bank.times)))
    noise = bank.averages(24, [20] * len(signal), n_experiments=n, rng=rng)
    scaled = rng.normal(1, 0.1, (*noise.shape[:3], 1, 1)) * signal
    real: Any = signal.any(axis=(0, 1))
    for size in sizes:
        found = []
        for study, wave in zip(noise, scaled):
            model = f_model(study + size * wave, [len(signal)], [0])
            draws = model.rearrangements(n_permutations, rng)
            found.append((permutation_pvalues(model, draws, [0.05], graph)[1] <= ALPHA).any(axis=0))
        scores = _measures(np.array(found), real, bank.times)
        yield {"size": size}, scores["familywise FDR"]


def calibrated_size(table: pd.DataFrame, effect: str) -> float:
    """Read an effect's size from the calibration study, by a straight line through log rates."""
    rows = table[table["effect"] == effect]
    slope, intercept = np.polyfit(rows["size"], np.log(rows["estimate"]), 1)
    return round(float((np.log(TARGETS[effect]) - intercept) / slope), 1)


def _scales(quick: int, book: int = 2000, **options: Any) -> dict[str, dict[str, Any]]:
    return {
        "quick": {"n_experiments": quick, "n_permutations": 99, **options},
        "book": {"n_experiments": book, "n_permutations": 199, **options},
        "paper": {"n_experiments": 10_000, "n_permutations": 5000, **options},
    }


# Each changes one thing that the paper does not report, to test the cause of a mismatch.
_VARIANTS: list[dict[str, Any]] = [
    {"effect": "N400", "regions": "narrow", "sharpness": 3},
    {"effect": "P300", "regions": "narrow", "sharpness": 3},
    {"effect": "N400", "noise": "local"},
    {"effect": "N400", "regions": "whole", "size": 3.5},
    {"effect": "P300", "regions": "whole", "size": 1.2},
    {"effect": "P1", "regions": "whole", "size": 2.5},
]
_FORMS = [{"effect": "P1", "form": "pointed"}, {"effect": "N400", "form": "brief and wide"}]
_WEAK = [{"effect": "P300", "regions": "whole", "size": 1.2}]
STUDIES = [
    Study("fields.type_one", type_one, grid(trials=[10, 20, 40]), 10, _scales(10)),
    Study("fields.power", power, grid(effect=WINDOWS), 20, _scales(40)),
    # The rest are not in the paper.
    Study(
        "fields.calibration",
        calibration,
        grid(effect=TARGETS),
        20,
        _scales(20, 1000, sizes=(2.0, 2.5, 3.0)),
    ),
    Study("fields.variants", power, _VARIANTS, 20, _scales(20, 500)),
    Study("fields.forms", power, _FORMS, 20, _scales(20)),
    Study("fields.weak_p300", power, _WEAK, 20, _scales(20, 4000)),
    Study("fields.morph", morph, [{}], 20, _scales(20, 500)),
]
