"""TANOVA: do two conditions or groups differ in their scalp fields?"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..._checks import Array, Seed, choose
from ...erps import ERPs
from ..cautions import Caution, announce
from ..permutation.rearrangements import Rearrangements, generator, group_shuffles, sign_flips
from ..pointwise.models import t_model
from ..pointwise.variances import unequal_noise
from .gfp import NULLS, centred
from .results import TopographicResult
from .tct import observations, run_test, tct

if TYPE_CHECKING:
    import mne


def tanova(
    erps: ERPs | mne.BaseEpochs,
    a: str | None = None,
    b: str | None = None,
    *,
    groups: tuple[str, str] | None = None,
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
        Compare these groups in the one condition `a`. Groups of unequal size must be about
        equally noisy, as for Student's t test; there is a warning when they clearly are not.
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
    null, rng = choose(null, NULLS, "null"), generator(rng)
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
    names, cautions = (first.conditions[0], second.conditions[0]), []
    if first.groups and second.groups and groups is not None:
        names = (first.groups[0], second.groups[0])
        label = f"{' − '.join(names)} ({first.conditions[0]})"
    if groups is None and isinstance(erps, ERPs):
        data, weights, draws = x - y, None, sign_flips(len(x), n_permutations, rng)
        scheme, how = "sign_flip", f"swapping the conditions within each of {len(x)} participants"
    else:
        data, labels = np.concatenate([x, y]), np.repeat([0, 1], [len(x), len(y)])
        contrast = len(data) / np.array([len(x), -len(y)])  # turns the mean into a difference
        dealt = group_shuffles(labels, n_permutations, rng)
        weights, draws = contrast[labels], Rearrangements(contrast[dealt.values], dealt.enumerated)
        scheme, how = "relabel", f"reassigning the {len(x)} and {len(y)} observations to sides"
        how += ", which assumes that both are equally variable" * (len(x) != len(y))
        cautions = _unequal_noise(first, second, labels, names)
    procedure = (
        f"A topographic randomization test (TANOVA) compared the global field power of the "
        f"difference {label} with that obtained by {how}."
    )
    about = {"method": "TANOVA", "label": label, "procedure": procedure, "null": scheme}
    result = run_test(first, data, draws, weights, correction, alpha, **about)
    result = replace(result, warnings=(*result.warnings, *(c.sentence() for c in cautions)))
    announce(cautions)
    if not restrict:
        return result

    options = {"correction": correction, "alpha": alpha, "n_permutations": n_permutations}
    consistency = tuple(
        tct(erps, condition, group=group, null=null, rng=rng, **options)  # type: ignore[arg-type]
        for condition, group in sides
    )
    both = consistency[0].significant & consistency[1].significant
    masks = {name: mask & both for name, mask in result.masks.items()}
    pvalue = np.where(both, result.pvalue, np.nan)
    return replace(result, pvalue=pvalue, masks=masks, consistency=consistency)


def _unequal_noise(
    first: ERPs, second: ERPs, labels: Array, names: tuple[str, ...]
) -> list[Caution]:
    maps = centred(np.concatenate([first.data, second.data]), 2)
    maps = np.stack([maps.real, maps.imag], axis=1) if np.iscomplexobj(maps) else maps
    counts = None
    if first.n_trials is not None and second.n_trials is not None:
        counts = np.vstack([first.n_trials, second.n_trials])
    remedy = "Compare equally many: use erps.pick(participants=), or epochs.equalize_event_counts."
    found = unequal_noise(t_model(maps, labels), names, counts, studentized=False)
    return [caution._replace(remedy=remedy) for caution in found]
