"""The topographic consistency test of Koenig and Melie-García (2010)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import Array, Seed, check_alpha, choose, listing, warn
from ...erps import ERPs
from ..cautions import OURS, Caution, Miss, settle_seed
from ..permutation.rearrangements import Rearrangements
from ..wavelets import from_epochs
from .gfp import NULLS, draw, gfp_test, randomized_gfp
from .results import CORRECTIONS, TopographicResult

if TYPE_CHECKING:
    import mne

FEW_CHANNELS = 10
SHUFFLE = Caution(
    "The channel shuffle assumes independent, equally noisy channels, whereas scalp EEG is "
    "spatially correlated",
    "Use null='sign_flip', unless you are comparing with earlier work.",
)
_UNSIGNED = Caution(
    "No value is negative, and unsigned data such as power share a map even without a signal",
    "Test signed amplitudes, or time_frequency(..., output='complex').",
)


def tct(
    erps: ERPs | mne.BaseEpochs,
    condition: str | None = None,
    *,
    group: str | None = None,
    null: str = "shuffle",
    correction: str = "fdr",
    alpha: float = 0.05,
    n_permutations: int = 5000,
    rng: Seed = None,
) -> TopographicResult:
    """Test at every point whether the observations share a scalp map.

    The statistic is the global field power (GFP) of the mean map, so the reference does not matter.

    Parameters
    ----------
    erps : ERPs or mne.Epochs
        Participants' averages, or one participant's single trials. For time-frequency data pass
        either through ``time_frequency(..., output="complex")``. Power cannot be tested.
    condition : str, optional
        Needed when ERPs hold several. With Epochs the default is every trial.
    group : str, optional
        Test only this group of participants.
    null : {"shuffle", "sign_flip"}
        "shuffle", the paper's method, reorders each observation's channels. It assumes that noise
        is independent and equally large across channels, and gives too many false positives when
        noise is spatially correlated, as it is on the scalp, so it always carries a caution.
        "sign_flip", erpcourse's own extension, inverts whole observations, and stays valid under
        any spatial correlation. **Prefer it for recorded data.** It needs six observations to
        reach p ≤ .05.
    correction : {"fdr", "duration", "count", "epoch", "none"}
        Which control decides ``significant``; ``masks`` holds them all. "fdr" is
        Benjamini-Hochberg. "duration" keeps periods that outlast chance. "count" and "epoch" keep
        the uncorrected points if one overall test passes (of their number, or of the GFP of the
        whole epoch), so they show that there is a signal, but not where.
    alpha : float
        The level of the single tests and of the controls.
    n_permutations : int
        Randomizations. If there are no more than this, all are used.
    rng : int or numpy.random.Generator, optional
        The source of randomness. By default a seed is drawn; the report states it.

    Returns
    -------
    TopographicResult
        With ``gfp``, uncorrected ``pvalue`` and ``significant`` over [frequency ×] time.

    Notes
    -----
    A constant offset in a channel is consistent too, so baseline-correct or high-pass filter first.

    The whole-epoch test uses the same randomizations as the others, one for each observation. The
    paper's wording also shuffles values across time, which fails when noise is smooth in time.
    """
    null, (rng, seed) = choose(null, NULLS, "null"), settle_seed(rng)
    options = {"correction": correction, "alpha": alpha, "seed": seed}
    return announced(consistency_test(erps, condition, group, null, n_permutations, rng, **options))


def announced(result: TopographicResult) -> TopographicResult:
    """Give each of a result's doubts as a Python warning."""
    if (k := len(result.channels)) < FEW_CHANNELS:
        warn(Miss(f"Only {k} channels: too few to cover the scalp, so a real field may be missed."))
    for doubt in result.warnings:
        warn(doubt)
    return result


def consistency_test(
    erps: Any,
    condition: str | None,
    group: str | None,
    null: str,
    n_permutations: int,
    rng: Seed,
    **options: Any,
) -> TopographicResult:
    """Run `tct`, and leave it to the caller to warn."""
    part = observations(erps, condition, group)
    data, label = part.data[:, 0], part.conditions[0]
    label += f" ({part.groups[0]})" if part.groups and group is not None else ""
    if part.freqs is not None and not np.iscomplexobj(data):
        raise ValueError(
            "The consistency test needs signed data that average to zero without a signal, and "
            "power does not. Use time_frequency(..., output='complex')."
        )
    cautions = [SHUFFLE] * (null == "shuffle")
    if part.freqs is None and data.min() >= 0 and data.max() > 0:
        cautions.append(_UNSIGNED)
    compared = f"compared the global field power of the mean map of {label} with that obtained by"
    each = f"of each of {len(data)} {'observations' if isinstance(erps, ERPs) else 'trials'}."
    procedure = {
        "shuffle": f"The topographic consistency test (Koenig & Melie-García, 2010) {compared} "
        f"shuffling the channels {each}",
        "sign_flip": f"A sign-flip test of topographic consistency {compared} flipping the sign "
        f"{each} {OURS} It assumes independent observations with symmetric noise.",
    }[null]
    draws = draw(null, data.shape, n_permutations, rng)
    about: dict[str, Any] = {"method": "TCT", "label": label, "procedure": procedure, "null": null}
    return run_test(part, data, draws, cautions, **options, **about)


def observations(source: Any, condition: str | None, group: str | None = None) -> ERPs:
    """Return the maps of one condition and group, if they can be tested."""
    if not isinstance(source, ERPs):
        source, condition = from_epochs(source, condition), None
    part = source.pick(conditions=condition, groups=group)
    if len(part.conditions) > 1:
        raise ValueError(f"Name one condition to test: {listing(part.conditions)}.")
    if len(part.participants) < 2:
        raise ValueError(
            "A single observation cannot be tested: at least 2 participants or trials are needed. "
            "For one participant, pass the single trials as MNE Epochs."
        )
    if len(part.channels) < 3:
        raise ValueError(
            f"A scalp map needs at least 3 channels, not {len(part.channels)}. Pass all the EEG "
            "channels, or use t_test for single ones."
        )
    return part


def run_test(
    part: ERPs,
    data: Array,
    draws: Rearrangements,
    cautions: Iterable[Caution],
    *,
    correction: str,
    alpha: float,
    weights: Array | None = None,
    randomize: Callable[[Array, Rearrangements], Array] = randomized_gfp,
    **about: Any,
) -> TopographicResult:
    """Test `data`, and label the result with the axes of `part`."""
    correction, alpha = choose(correction, CORRECTIONS, "correction"), check_alpha(alpha)
    too_few = draws.shortfall(_n_ties(draws), alpha)
    order = np.argsort(part.channels)  # so that a seed means the same for any order of channels
    test = gfp_test(data[:, order], draws, alpha=alpha, weights=weights, randomize=randomize)
    axes = ("times", "sfreq", "freqs", "channels", "unit")
    return TopographicResult(
        **vars(replace(test, maps=test.maps[np.argsort(order)])),
        **{name: getattr(part, name) for name in axes},
        **about,
        cap=part._cap,
        correction=correction,
        alpha=alpha,
        n_permutations=len(draws),
        enumerated=draws.enumerated,
        warnings=(*too_few, *(caution.sentence() for caution in cautions)),
    )


def _n_ties(draws: Rearrangements) -> int:
    """GFP is unchanged when all observations get the same order, or all change sign."""
    first = draws.values[0]
    return math.factorial(first.shape[1]) if first.ndim == 2 else 1 + int(np.ptp(abs(first)) == 0)
