"""Regression on a fact about each participant, at every channel and time."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..._checks import Array, find, listing
from ...erps import ERPs
from ..cautions import announce
from ..power_bias import power_cautions
from .effect import Effect
from .slopes import Slope
from .t_test import named_conditions, warn_if_flat
from .variances import few_deciders, in_the_tail, uneven_scatter

_NUMERIC = re.compile(r"[-+−]?\d[\d.,\s]*")


def regression(
    erps: ERPs,
    condition: str | None = None,
    other: str | None = None,
    *,
    predictor: str,
    adjust: str | Sequence[str] = (),
    alternative: str = "two-sided",
    equal_var: bool = True,
) -> Effect:
    """Test the slope of a condition, or of a difference, on a covariate at every point.

    Give the covariates first, with ``erps.replace(covariates=...)``. With nothing to adjust for,
    this is the test of a correlation.

    Parameters
    ----------
    erps : ERPs
        The data. Narrow the search first with `ERPs.pick`.
    condition, other : str
        The condition, and optionally one to subtract from it, as in `t_test`.
    predictor : str
        A covariate, or ``"group"``. If it holds two labels, the slope is the first one in the
        data minus the second.
    adjust : str or sequence of str
        Covariates to hold constant, and perhaps ``"group"``. These may hold any labels.
    alternative : {"two-sided", "greater", "less"}
        "greater" looks for a positive slope.
    equal_var : bool
        False lets participants differ in variance: standard errors are HC2, with Satterthwaite's
        degrees of freedom, and permutation corrections flip the signs of residuals. **Give it
        when groups are the predictor.**

    Returns
    -------
    Effect
        The slope as ``estimate``, with its t, ready for any correction.
    """
    names = named_conditions(erps, condition, other)
    (predictor, x, levels), *others = covariates(erps, predictor, adjust)
    values = erps.condition(names[0]) - sum(erps.condition(name) for name in names[1:])
    nuisance = np.hstack([x[:, :0], *(columns for _, columns, _ in others)])
    model = Slope(values, x, nuisance, alternative, equal_var)
    alone = model.leverage * (model.effect_rows()[0] ** 2 > 1e-12)
    if not equal_var and alone.max() > 1 - 1e-9:
        raise ValueError(
            f"The slope rests on participant {erps.participants[alone.argmax()]!r} alone, whose "
            "variance cannot be estimated. Each value of a two-valued predictor needs two people."
        )
    warn_if_flat(model, erps.channels)

    weights = np.zeros(erps.data.shape[:2])
    cells = [erps.conditions.index(name) for name in names]
    weights[:, cells] = np.outer(model.effect_rows(), [1, -1][: len(names)])
    scatter = uneven_scatter(model, predictor)
    cautions = scatter if equal_var else few_deciders(model, predictor)
    cautions = power_cautions(erps, weights) or cautions
    announce(cautions)
    tested, adjusted = " − ".join(names), tuple(name for name, *_ in others)
    label = f"the slope of {tested} on {predictor}" + f" ({' − '.join(levels)})" * bool(levels)
    details = [f"n = {len(values)}", *[f"adjusted for {', '.join(adjusted)}"] * bool(adjusted)]
    details += [] if equal_var else ["HC2 standard errors, Satterthwaite's degrees of freedom"]
    tail = {"greater": "for a positive slope", "less": "for a negative slope"}
    details += [tail[model.alternative]] if model.alternative in tail else []
    sides = "one-sided" if model.alternative in tail else "two-sided"
    return Effect(
        model=model,
        erps=erps,
        label=label,
        test=f"a {sides} t test in a linear regression ({'; '.join(details)})",
        samples={tested: values},
        sample_groups={tested: ""},
        conditions=tuple(names),
        estimate=model.slope,
        cautions=cautions,
        tail_cautions=() if equal_var else tuple(map(in_the_tail, scatter)),
        predictor=predictor,
        adjust=adjusted,
        scatter=lambda point: (
            model.predictor + x.mean(),
            (model.scores.reshape(values.shape) + values.mean(axis=0)).T[point[::-1]],
        ),
    )


def covariates(
    erps: ERPs, predictor: str, adjust: str | Sequence[str]
) -> list[tuple[str, Array, tuple[str, ...]]]:
    """Return the name, columns and labels of each covariate, if a slope can be fitted to them."""
    known = dict(erps.covariates)
    if erps.groups is not None:
        groups = np.array(erps.groups)
        listed = known.setdefault("group", groups)
        if len({*zip(map(str, listed), groups)}) > min(len({*map(str, listed)}), len({*groups})):
            raise ValueError(
                "The covariate 'group' divides the participants otherwise than groups= does. "
                "Correct one of them, or rename the covariate."
            )
        known["group"] = groups
    if not known:
        raise ValueError(
            'These ERPs have no covariates. Add them with erps.replace(covariates={"age": [...]}), '
            'or with covariates="participants.tsv".'
        )
    given = [predictor, *([adjust] if isinstance(adjust, str) else adjust)]
    names = [list(known)[find(name, list(known), "covariate")] for name in given]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"{twice[0]!r} is named twice. Give it as predictor= or in adjust=, once.")
    found = [(name, *_columns(name, known[name], erps.participants)) for name in names]
    if len(labels := found[0][2]) > 2:
        raise ValueError(
            f"The predictor {names[0]!r} holds {len(labels)} labels ({listing(labels, 6)}), and a "
            "slope needs numbers or two labels. Pick two, or use anova."
        )
    design = np.hstack([columns for _, columns, _ in found])
    if len(design) < design.shape[1] + 3:
        raise ValueError(
            f"A regression on {listing(names)} needs at least {design.shape[1] + 3} participants, "
            f"but has {len(design)}. Adjust for less."
        )
    _, sizes, directions = np.linalg.svd((design - design.mean(axis=0)) / design.std(axis=0), False)
    if sizes[-1] < 1e-6 * sizes[0]:
        owners = np.repeat(names, [columns.shape[1] for _, columns, _ in found])
        raise ValueError(
            f"The covariates {listing(dict.fromkeys(owners[np.abs(directions[-1]) > 1e-4]))} are "
            "collinear: each follows from the rest, so their slopes cannot be told apart. Leave "
            "one out."
        )
    return found


def _columns(name: str, values: Array, people: Sequence[str]) -> tuple[Array, tuple[str, ...]]:
    """Return numbers as one column, or else a column of 0 and 1 for each label but the last."""
    words = values.dtype.kind == "U"
    if (missing := values == "" if words else ~np.isfinite(values)).any():
        raise ValueError(
            f"The covariate {name!r} is missing for participant "
            f"{listing(np.array(people)[missing], 8)}. Fill it in, or leave them out with "
            "erps.pick(exclude=...)."
        )
    if len(labels := tuple(dict.fromkeys(values.tolist()))) == 1:
        raise ValueError(
            f"The covariate {name!r} is constant: everyone has {labels[0]!r}. Leave it out."
        )
    if not words:
        return values[:, None], ()
    if name != "group" and len(labels) > 2 and any(map(_NUMERIC.fullmatch, labels)):
        odd = [label for label in labels if not _is_number(label)]
        raise ValueError(
            f"The covariate {name!r} mixes numbers with {listing(odd, 6)}. Write plain numbers "
            "with a decimal point, and leave a missing value empty."
        )
    return np.equal.outer(values, labels[:-1]).astype(float), labels


def _is_number(text: str) -> bool:
    return text.isascii() and text.lstrip("+-").replace(".", "", 1).isdigit()
