"""TANOVA: do two conditions or groups differ in their scalp fields?"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import Array, Seed, choose
from ...erps import ERPs
from ..cautions import OURS, Caution, settle_seed
from ..permutation.rearrangements import Rearrangements, generator, group_shuffles, sign_flips
from ..pointwise.models import t_model
from ..pointwise.variances import unequal_noise
from ..power_bias import power_cautions
from .gfp import NULLS, centred, studentized_gfp
from .results import TopographicResult
from .tct import SHUFFLE, announced, consistency_test, observations, run_test

if TYPE_CHECKING:
    import mne

_FEWEST = 5  # observations on a side, for the bootstrap
_TOO_FEW = Caution(
    f"The wild bootstrap is unreliable with fewer than {_FEWEST} observations on a side",
    "More observations are needed.",
)
_RESTRICTION = Caution(
    f"The comparison is restricted by consistency tests that shuffle channels. {SHUFFLE.cause}",
    "That concerns the restriction, not the comparison. Use null='sign_flip', or restrict=False.",
)


def tanova(
    erps: ERPs | mne.BaseEpochs,
    a: str | None = None,
    b: str | None = None,
    *,
    groups: tuple[str, str] | None = None,
    equal_var: bool = True,
    restrict: bool = True,
    null: str = "shuffle",
    correction: str = "fdr",
    alpha: float = 0.05,
    n_permutations: int = 5000,
    rng: Seed = None,
) -> TopographicResult:
    """Test the global field power of the difference between two mean maps, at every point.

    Maps are not rescaled, so a difference may be one of strength or of shape. Labels are
    rearranged and channels never are, so the p values hold under spatially correlated noise.

    Parameters
    ----------
    erps : ERPs or mne.Epochs
        Participants' averages, or one participant's single trials, as in `tct`.
    a, b : str
        Two conditions: paired in ERPs, and two independent sets of trials in Epochs.
    groups : (str, str), optional
        Compare these groups in the one condition `a`.
    equal_var : bool
        True reassigns observations to the groups or sets of trials, which must then be equally
        large or equally noisy; there is a warning when they clearly are neither. False, which we
        recommend, needs neither: it is a wild bootstrap, erpcourse's own extension, and is
        approximate. Paired conditions need no such assumption, and give the same result.
    restrict : bool
        Report differences only where `tct` finds both sides consistent. That choice favours
        points with large noise, so the corrections are still computed over all points.
    null : {"shuffle", "sign_flip"}
        For those consistency tests; see `tct`. Prefer "sign_flip" for recorded data.
    correction, alpha, n_permutations, rng
        As in `tct`, for the comparison and for the consistency tests.

    Returns
    -------
    TopographicResult
        With ``gfp`` of the difference, ``pvalue`` (NaN outside the restriction), ``significant``,
        and the two ``consistency`` tests.
    """
    null, (rng, seed) = choose(null, NULLS, "null"), settle_seed(rng)
    rng = generator(rng)
    if groups is None and a is not None and b is not None:
        sides: list[tuple[str | None, str | None]] = [(a, None), (b, None)]
    elif groups is not None and b is None and np.shape(groups) == (2,):
        sides = [(a, group) for group in groups]
    else:
        raise ValueError("Name either two conditions, or one condition and groups=(first, second).")
    first, second = (observations(erps, *side) for side in sides)
    if restrict and first.freqs is not None and not np.iscomplexobj(first.data):
        raise ValueError("Power cannot be tested for consistency. Give restrict=False.")
    x, y = first.data[:, 0], second.data[:, 0]
    if isinstance(erps, ERPs):
        shared = (first.conditions, first.participants) == (second.conditions, second.participants)
    else:
        shared = not {trial.tobytes() for trial in x}.isdisjoint(trial.tobytes() for trial in y)
    if shared:
        raise ValueError("The two sides hold the same data, or share trials. Name distinct ones.")

    label = f"{first.conditions[0]} − {second.conditions[0]}"
    names = (first.conditions[0], second.conditions[0])
    if first.groups and second.groups and groups is not None:
        names = (first.groups[0], second.groups[0])
        label = f"{' − '.join(names)} ({first.conditions[0]})"
    cautions = list(_power_cautions(erps, first, second))
    options: dict[str, Any] = {"correction": correction, "alpha": alpha, "seed": seed}
    labels = np.repeat([0, 1], [len(x), len(y)])
    contrast = len(labels) / np.array([len(x), -len(y)])  # turns the mean into a difference
    scheme: dict[str, Any]
    if groups is None and isinstance(erps, ERPs):
        data, draws, scheme = x - y, sign_flips(len(x), n_permutations, rng), {"null": "sign_flip"}
        how = f"swapping the conditions within each of {len(x)} participants."
    elif equal_var:
        data, dealt = np.concatenate([x, y]), group_shuffles(labels, n_permutations, rng)
        draws = Rearrangements(contrast[dealt.values], dealt.enumerated)
        scheme = {"null": "relabel", "weights": contrast[labels]}
        how = f"reassigning the {len(x)} and {len(y)} observations to sides"
        how += ", which assumes that both are equally variable" * (len(x) != len(y)) + "."
        cautions += _unequal_noise(first, second, labels, names)
    else:
        data, draws = _null_residuals(x, y), sign_flips(len(labels), n_permutations, rng)
        randomize = partial(studentized_gfp, n_first=len(x))
        scheme = {"null": "wild_bootstrap", "weights": contrast[labels], "randomize": randomize}
        how = (
            f"a wild bootstrap, which flipped the signs of the {len(x)} and {len(y)} observations' "
            "residuals from their common mean and divided by Welch's standard error. It is "
            f"approximate, and assumes symmetric noise but not equal variances. {OURS}"
        )
        cautions += [_TOO_FEW] * (min(len(x), len(y)) < _FEWEST)
    procedure = (
        f"A topographic randomization test (TANOVA) compared the global field power of the "
        f"difference {label} with that obtained by {how}"
    )
    cautions += [_RESTRICTION] * (bool(restrict) and null == "shuffle")
    about: dict[str, Any] = {"method": "TANOVA", "label": label, "procedure": procedure}
    result = run_test(first, data, draws, cautions, **options, **scheme, **about)
    if not restrict:
        return announced(result)

    tests = [consistency_test(erps, *side, null, n_permutations, rng, **options) for side in sides]
    both = tests[0].significant & tests[1].significant
    theirs = [doubt for test in tests for doubt in test.warnings if doubt != SHUFFLE.sentence()]
    return announced(
        replace(
            result,
            pvalue=np.where(both, result.pvalue, np.nan),
            masks={name: mask & both for name, mask in result.masks.items()},
            consistency=tuple(tests),
            warnings=tuple(dict.fromkeys([*result.warnings, *theirs])),
        )
    )


def _null_residuals(x: Array, y: Array) -> Array:
    """Subtract the map that both samples share if they do not differ.

    Each mean counts by its precision. The noisier sample's residuals are then nearly its true
    noise, whose signs can be flipped however small that sample is.
    """
    x, y = centred(x, 1), centred(y, 1)
    first, second = (side.var(axis=0, ddof=1).sum(axis=0) / len(side) + 1e-100 for side in (x, y))
    common = x.mean(axis=0) + first / (first + second) * (y.mean(axis=0) - x.mean(axis=0))
    return np.concatenate([x, y]) - common


def _power_cautions(erps: Any, first: ERPs, second: ERPs) -> tuple[Caution, ...]:
    if first.freqs is None:
        return ()
    weights = np.zeros(erps.data.shape[:2])
    for sign, side in [(1, first), (-1, second)]:
        members = np.isin(erps.participants, side.participants)
        weights[members, erps.conditions.index(side.conditions[0])] = sign / members.sum()
    return power_cautions(erps, weights)


def _unequal_noise(
    first: ERPs, second: ERPs, labels: Array, names: tuple[str, ...]
) -> list[Caution]:
    maps = centred(np.concatenate([first.data, second.data]), 2)
    maps = np.stack([maps.real, maps.imag], axis=1) if np.iscomplexobj(maps) else maps
    counts = None
    if first.n_trials is not None and second.n_trials is not None:
        counts = np.vstack([first.n_trials, second.n_trials])
    found = unequal_noise(t_model(maps, labels), names, counts, studentized=False)
    return [caution._replace(remedy="Use tanova(..., equal_var=False).") for caution in found]
