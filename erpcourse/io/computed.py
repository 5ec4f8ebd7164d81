"""Recognise the entries of a file that were computed from its other entries."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._checks import Array
from .align import Average


def mark_computed(entries: Sequence[Average]) -> None:
    """Mark the weighted sums among one participant's averages, and give them effective counts.

    A sum of independent averages with weights w is as noisy as 1 / Σ(w² / n) trials. Entries that
    the format has marked already keep the count it gave them, unless their sources are here.
    """
    place = {id(entry): i for i, entry in enumerate(entries)}
    for members, relation in _relations(entries):
        counts = np.array([one.n_trials or np.nan for one in members])
        options = []
        for k, one in enumerate(members):
            weights, others = -np.delete(relation, k) / relation[k], np.delete(counts, k)
            effective = 1 / (weights**2 / others).sum()
            fits = abs(counts[k] - effective) < 1
            evidence = (
                one.computed and k == len(members) - 1,
                fits,  # as MNE counts
                counts[k] == others.sum(),  # as ERPLAB does
                k == len(members) - 1 and np.allclose(abs(weights), 1) and weights.min() < 0,
            )
            options.append((evidence, k, effective, fits and weights.min() > 0))
        evidence, k, effective, pooled = max(options)
        if any(evidence) and not pooled:  # pooled trials are an ordinary average
            members[k].computed = True
            members[k].sources = frozenset(
                place[id(one)] for one in members if one is not members[k]
            )
            if not evidence[1]:
                members[k].n_trials = max(round(effective), 1) if effective > 0 else None
                members[k].recounted = True


def _relations(entries: Sequence[Average]) -> Iterator[tuple[list[Average], Array]]:
    """Yield sets of three or more entries, and the weights under which they add up to zero."""
    if len(entries) < 3 or len({entry.data.shape for entry in entries}) > 1:
        return
    size = entries[0].data.size
    spots = np.linspace(0, size - 1, min(size, 997)).astype(int)
    basis: list[tuple[Average, Array]] = []
    for entry in sorted(entries, key=lambda one: one.computed):
        values = np.nan_to_num(entry.data.flat[spots].astype(float), posinf=0, neginf=0)
        if not values.any() or len(spots) < 4 * len(basis):
            continue
        if basis:
            sources = np.column_stack([column for _, column in basis])
            weights = np.linalg.lstsq(sources, values)[0]
            if np.linalg.norm(values - sources @ weights) < 1e-4 * np.linalg.norm(values):
                if len(inside := np.flatnonzero(np.abs(weights) > 1e-3)) > 1:
                    yield [*(basis[i][0] for i in inside), entry], np.append(weights[inside], -1)
                continue
        basis.append((entry, values))
