"""t tests at every channel and time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._checks import Array, find, listing, warn
from ..._format import contrast_label, counted
from ...erps import ERPs
from ..cautions import Miss, announce
from ..power_bias import power_cautions
from .effect import Effect
from .models import Model, t_model
from .variances import noise_cautions


def t_test(
    erps: ERPs,
    condition: str | None = None,
    other: str | None = None,
    *,
    groups: Sequence[str] | None = None,
    alternative: str = "two-sided",
    equal_var: bool = True,
) -> Effect:
    """Run a t test at every channel and time.

    One condition is tested against zero, and two against each other (paired). With `groups`, that
    condition or difference is compared between two groups. **For groups, give**
    ``equal_var=False``. The default, Student's t, assumes equal variances, as do the permutation
    tests built on it; it warns when the data clearly show otherwise.

    Parameters
    ----------
    erps : ERPs
        The data. Narrow the search first with `ERPs.pick`.
    condition : str
        The condition to test. It may be left out when there is only one.
    other : str, optional
        A condition to subtract from it.
    groups : pair of str, optional
        The groups to compare, first minus second. Without it, all participants form one sample.
    alternative : {"two-sided", "greater", "less"}
        "greater" looks for a positive mean or difference, and "less" for a negative one.
    equal_var : bool
        With `groups`, False gives Welch's t, and makes every permutation correction a wild
        bootstrap. Without `groups` it changes nothing, since no variances are pooled.

    Returns
    -------
    Effect
        t, uncorrected p and degrees of freedom, ready for any correction.
    """
    names = named_conditions(erps, condition, other)
    label = " − ".join(names)

    cells, signs = [erps.conditions.index(name) for name in names], [1, -1][: len(names)]
    compared = () if groups is None else _two_groups(erps, groups)
    members = [erps.members(name) for name in compared] or [np.ones(len(erps.data), bool)]
    people = np.flatnonzero(np.any(members, axis=0))
    first, *second = (erps.data[people, cell] for cell in cells)
    numbers = members[1][people].astype(int) if compared else None
    model = t_model(first, numbers, alternative, 0, second[0] if second else None, equal_var)
    if compared:
        tested = first - sum(second)
        samples = {f"{name}: {label}": tested[numbers == g] for g, name in enumerate(compared)}
        variance = "pooled variance" if equal_var else "Welch's unequal variances"
        design, sample = (
            "independent-samples",
            f"{variance}, n = {' and '.join(map(str, model.sizes))}",
        )
        label = contrast_label(names, compared)
    else:
        samples = dict(zip(names, [first, *second]))
        design, sample = "paired" if second else "one-sample", f"n = {len(people)}"
        label += "" if second else " against zero"

    warn_if_flat(model, erps.channels)
    weights = np.zeros(erps.data.shape[:2])
    weights[np.ix_(people, np.array(cells))] = np.outer(model.effect_rows(), signs)
    counts = None if erps.n_trials is None else erps.n_trials[people][:, cells]
    cautions, tail_cautions = noise_cautions(model, compared, counts, equal_var)
    cautions = power_cautions(erps, weights) or cautions
    announce(cautions)
    tail = {"greater": ", for a positive effect", "less": ", for a negative effect"}
    sides = "two-sided" if model.alternative == "two-sided" else "one-sided"
    wave, *subtracted = (values.mean(axis=0) for values in samples.values())
    return Effect(
        model=model,
        erps=erps,
        label=label,
        test=f"a {sides} {design} t test ({sample}{tail.get(model.alternative, '')})",
        samples=samples,
        sample_groups=dict(zip(samples, compared or ("", ""))),
        conditions=tuple(names),
        groups=compared,
        estimate=wave - sum(subtracted),
        cautions=cautions,
        tail_cautions=tail_cautions,
    )


def named_conditions(erps: ERPs, condition: str | None, other: str | None) -> list[str]:
    """Return the one or two conditions of a test, as the data spell them."""
    check_erps(erps)
    if condition is None and (other is not None or len(erps.conditions) > 1):
        raise ValueError(f"Name the condition to test, one of {listing(erps.conditions)}.")
    given = [erps.conditions[0] if condition is None else condition, other]
    names = [erps.conditions[find(c, erps.conditions, "condition")] for c in given if c is not None]
    if len(set(names)) < len(names):
        raise ValueError(f"Cannot compare {names[0]!r} with itself. Name two different conditions.")
    return names


def _two_groups(erps: ERPs, groups: Sequence[str]) -> tuple[str, ...]:
    """Return the two groups that `groups` names, as the data spell them."""
    if erps.groups is None:
        raise ValueError("These ERPs have no groups. Give groups=, one label per participant.")
    known = tuple(dict.fromkeys(erps.groups))
    given = [groups] if np.ndim(groups) == 0 else groups
    names = tuple(known[find(name, known, "group")] for name in given)
    if len(names) != 2 or names[0] == names[1]:
        raise ValueError(
            f"groups must name two different groups out of {listing(known)}, not {groups!r}. "
            "For one group use erps.pick(groups=...), and for three or more use anova."
        )
    return names


def check_erps(erps: ERPs) -> None:
    """Refuse data that cannot be tested by amplitude."""
    if not isinstance(erps, ERPs):
        raise TypeError(
            f"Expected ERPs, not {type(erps).__name__}. Make them with erp.ERPs, erp.read, "
            "erp.from_mne or erp.from_frame."
        )
    if np.iscomplexobj(erps.data):
        raise ValueError('This analysis needs real values. Use time_frequency(output="power").')


def region_means(points: Array) -> Array:
    """Average participant × condition × point over its points, unless they cancel."""
    means = points.mean(axis=-1)
    if np.abs(means).max() < 1e-5 * np.abs(points).max():
        raise ValueError(
            "Every mean in this region is zero but for rounding, so there is nothing to test. That "
            "happens over all channels of an average reference, and over the baseline period. "
            "Choose fewer channels, or another window."
        )
    return means


def warn_if_flat(model: Model, channels: Sequence[str]) -> None:
    """Name the channels on which some or all points cannot be tested."""
    flat = model.flat.reshape(len(channels), -1)
    whole, partly = flat.all(axis=1), flat.any(axis=1) & ~flat.all(axis=1)
    names = np.array(channels)
    places = [f"flat channels: {listing(names[whole])}"] if whole.any() else []
    if partly.any():
        places.append(f"{counted(flat[partly].sum(), 'flat point')} on {listing(names[partly], 8)}")
    if places:
        cause = f"The tested values do not vary between participants ({'; '.join(places)})."
        outcome = "These points are left out of every correction and are never significant."
        warn(Miss(f"{cause} {outcome}"))
