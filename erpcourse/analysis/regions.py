"""Describe the points that a test of a map picked. None of this is inference."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._checks import Array
from .._format import counted, ms, span
from ..stats.pointwise.effect import Effect
from ..stats.pointwise.report import MOST_LISTED
from ..stats.pointwise.results import Result
from .estimates import Estimate


def strongest(result: Result) -> tuple[str, float, Array, str]:
    """Return the name and value of the statistic with the smallest p, and points to describe."""
    if result.clusters:
        return (
            "mass",
            float(result.clusters[0].mass),
            result.clusters[0].mask,
            "the largest cluster",
        )
    assert result.pvalue is not None
    best = np.lexsort([-result.effect.model.evidence.ravel(), result.pvalue.ravel()])[0]
    kind, value = result.effect.kind, float(result.statistic.flat[best])
    if result.score is not None:
        kind, value = "TFCE score", float(result.score.flat[best])
    if result._clustered:
        kind, value = "mass", np.nan
    if result.significant.any():
        return kind, value, result.significant, "the significant points"
    alone = (np.arange(result.pvalue.size) == best).reshape(result.pvalue.shape)
    return kind, value, alone, "the strongest point"


def one_way(effect: Effect, mask: Array) -> Array:
    """Return the points of `mask` at which the effect goes the same way as at the strongest.

    Points of opposite sign would cancel in a mean, and a cluster of F values can hold both.
    """
    model = effect.model
    pattern = model.statistic.reshape(1, -1)
    if model.kind == "F":
        pattern = np.tensordot(model.effect_rows(), model.scores, 1).reshape(-1, mask.size)
    peak = np.where(mask, model.evidence, -np.inf).argmax()
    return mask & (pattern[:, peak] @ pattern >= 0).reshape(mask.shape)


def narrowed(effect: Effect, mask: Array) -> str:
    """Say where `one_way` lies, to follow the name of `mask`."""
    rows, columns = np.nonzero(one_way(effect, mask))
    sites = [effect.channels[row] for row in np.unique(rows)]
    where = ", ".join(sites) if len(sites) < 5 else counted(len(sites), "channel")
    part = (
        f", where the effect goes the same way as at its strongest: {counted(len(rows), 'point')}"
    )
    times = span(effect.times[columns.min()], effect.times[columns.max()])
    return f"{part if len(rows) < mask.sum() else ''} ({times}; {where})"


def cluster_table(result: Result) -> pd.DataFrame:
    """Return the result's table, with the mean of each cell and of the tested estimate."""
    effect, rows = result.effect, []
    maps = {f"mean: {name}": wave for name, wave in effect.waves.items()}
    maps |= {} if effect.estimate is None else {"estimate": effect.estimate}
    for cluster in result.clusters:
        points = one_way(effect, cluster.mask)
        rows.append({name: values[points].mean() for name, values in maps.items()})
    return pd.concat([result.cluster_table(), pd.DataFrame(rows)], axis=1)


def description(result: Result, table: pd.DataFrame, estimate: Estimate) -> str:
    """Return a sentence on the significant clusters, if there are any."""
    parts = []
    for row, cluster in zip(
        table[table["significant"]].itertuples(), result.clusters[:MOST_LISTED]
    ):
        first, last, peak = (round(time, 3) for time in (row.tmin, row.tmax, row.peak_time))
        text = (
            f"cluster {row.cluster} covered roughly {span(first, last)} and "
            f"{counted(cluster.mask.any(axis=1).sum(), 'channel')} (strongest at "
            f"{row.peak_channel}, {ms(peak)})"
        )
        if "estimate" in table:
            name = "amplitude" if estimate.name == "Mean" else estimate.name.lower()
            size = f"{row.estimate:.3g}".replace("-", "−")
            text += f", with a mean {name} of {size} {estimate.unit}"
        parts.append(text)
    return f" As a description of this sample, {'; '.join(parts)}." if parts else ""
