"""The successive time window (STW) approach: an effect must show in two samples in a row."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._checks import Array, Seed, check_alpha, choose
from ..._format import decimal
from ..cautions import OURS, Caution, announce
from ..permutation.engine import map_permutations
from ..permutation.rearrangements import Rearrangements
from .corrections import check_effect, parametric_warnings, rearrange
from .effect import Effect, extent
from .models import Model
from .report import held
from .results import Result

METHODS = {"formula": "STW", "baseline": "STW (baseline)", "sign_flip": "STW (sign flips)"}
_PROCEDURES = {
    "formula": "The critical p came from the formula of van der Lubbe et al. (2014, 2019) with "
    "α = {alpha}.",
    "baseline": "The critical p of van der Lubbe et al. (2014, 2019) for α = {alpha} was lowered, "
    "if need be, until baseline data showed no effect (Coroiu, 2023, Appendix E).",
    "sign_flip": "The critical value was set by a permutation test of the strongest such pair, "
    "which {held} the familywise error rate over pairs at {alpha}. A significant pair shows an "
    f"effect in at least one of its two samples. {OURS}",
}
_REMEDY = 'Use calibration="sign_flip", or max_statistic.'
_CAUTIONS = {
    "formula": Caution(
        "The formula assumes independent samples, and does not control the familywise error rate "
        "on autocorrelated data such as EEG (Coroiu, 2023)",
        _REMEDY,
    ),
    "baseline": Caution(
        "Calibrating on a baseline does not control the familywise error rate, since new noise "
        "passes that limit up to half of the time",
        _REMEDY,
    ),
}


def _pairs(values: Array) -> Array:
    """The weaker of each two successive values. Larger is stronger, and time is the last axis."""
    return np.minimum(values[..., :-1], values[..., 1:])


def _best_pair(values: Array) -> Array:
    """At each point, the better of the pairs that it forms with the samples on either side."""
    pairs = _pairs(values)
    padded = np.concatenate([pairs[..., :1], pairs, pairs[..., -1:]], axis=-1)
    return np.maximum(padded[..., :-1], padded[..., 1:])


def in_pairs(pvalue: Array, critical_p: float | Array) -> Array:
    """Mark points below `critical_p` beside another such point. Time is the last axis."""
    return _best_pair(pvalue < critical_p)


def formula_p(n_pairs: int, alpha: float = 0.05) -> float:
    """Return the published critical p. A map of t samples and k channels has (t − 1)k pairs."""
    return float(np.sqrt(alpha / max(n_pairs, 1)))


def baseline_p(pvalue: Array, start: float, step: float | None = None) -> float:
    """Lower `start` until no pair passes in this baseline map: by steps, or just far enough."""
    limit = min(start, float(-_pairs(-pvalue).max()))
    return limit if step is None else max(start - step * float(np.ceil((start - limit) / step)), 0)


def pair_null(model: Model, draws: Rearrangements, n_jobs: int = 1) -> Array:
    """Return the evidence of the strongest pair in each rearrangement."""
    flat = np.flatnonzero(model.flat)

    def strongest(maps: Array) -> Array:
        evidence = model.orient(maps).reshape(len(maps), -1)
        evidence[:, flat] = -np.inf
        pairs, n_times = _pairs(evidence), maps.shape[-1]  # one long row is much the fastest
        pairs[:, n_times - 1 :: n_times] = -np.inf  # these would join one channel to the next
        return pairs.max(axis=1)

    return map_permutations(model, draws, strongest, n_jobs)


def pair_pvalues(model: Model, draws: Rearrangements, null: Array) -> Array:
    """Return the corrected p value of each point's better pair."""
    best = _best_pair(np.where(model.flat, -np.inf, model.evidence))
    return np.where(best == -np.inf, 1.0, draws.pvalue(np.nan_to_num(best, neginf=0), null))


def successive_windows(
    effect: Effect,
    *,
    calibration: str = "formula",
    baseline: Effect | None = None,
    step: float | None = None,
    alpha: float = 0.05,
    n_permutations: int = 5000,
    rng: Seed = None,
    n_jobs: int = 1,
) -> Result:
    """Find points where two successive samples of a channel both pass a critical p.

    **The default, published, critical p does not control the familywise error rate on
    autocorrelated data, and EEG is autocorrelated.** Use ``calibration="sign_flip"`` to test a
    hypothesis. Each sample is one window, and the two need not have the same sign.

    Parameters
    ----------
    effect : Effect
        From `t_test`, `anova` or `regression`.
    calibration : {"formula", "baseline", "sign_flip"}
        "formula" is sqrt(α / ((t − 1)k)) for t samples and k channels, which assumes independent
        samples. "baseline" lowers it until `baseline` shows nothing (Coroiu, 2023, Appendix E);
        fresh noise still passes up to half of the time. "sign_flip", this book's own extension,
        holds α over pairs by permutation: of signs, or of group or condition labels where the
        design needs that. It can mark one sample too many at each end of a real effect.
    baseline : Effect, optional
        For "baseline": the same test on separate data without an effect, with the same channels,
        sampling rate and number of samples.
    step : float, optional
        For "baseline": lower p in steps of this size, as Appendix E does with 0.001. By default
        it is lowered no further than needed.
    alpha : float
        The familywise error rate that is aimed for.
    n_permutations, rng, n_jobs
        For "sign_flip", as in `max_statistic`.

    Returns
    -------
    Result
        With `critical_p`. Only "sign_flip" has adjusted p values, `threshold` and `null`.
    """
    alpha, model = check_alpha(alpha), check_effect(effect)
    calibration = choose(calibration, METHODS, "calibration")
    if len(effect.times) < 2:
        raise ValueError("Successive windows need at least two samples. Pick a longer period.")
    if calibration != "baseline" and (baseline is not None or step is not None):
        raise ValueError('baseline= and step= are used only with calibration="baseline".')
    fields: dict[str, Any]
    if calibration == "sign_flip":
        draws, fields = rearrange(effect, n_permutations, rng, alpha)
        null = pair_null(model, draws, n_jobs)
        pvalue = pair_pvalues(model, draws, null)
        threshold = draws.critical(null, alpha)
        significant, critical = pvalue <= alpha, float(model.pvalue_of(threshold))
        fields |= {"pvalue": pvalue, "threshold": threshold, "null": null}
    else:
        critical = formula_p(_pairs(~effect.flat).sum(), alpha)
        if calibration == "baseline":
            step = None if step is None else check_alpha(step, "step")
            critical = baseline_p(_matching(baseline, effect).pvalue, critical, step)
        significant = in_pairs(effect.pvalue, critical)
        announce([_CAUTIONS[calibration]])
        fields = {"warnings": (_CAUTIONS[calibration].sentence(), *parametric_warnings(effect))}
    return Result(
        effect=effect,
        method=METHODS[calibration],
        alpha=alpha,
        significant=significant,
        critical_p=critical,
        procedure="We used the successive time window approach: a point counted only if it and an "
        f"adjacent sample of the same channel both had p < {decimal(critical)}. "
        + _PROCEDURES[calibration].format(alpha=decimal(alpha), held=held(fields["warnings"])),
        **fields,
    )


def _matching(baseline: Effect | None, effect: Effect) -> Effect:
    if not isinstance(baseline, Effect):
        raise TypeError(
            'calibration="baseline" needs baseline=, the result of the same test on data without '
            'an effect, such as erp.t_test(erps, "rest").'
        )
    same = baseline.statistic.shape == effect.statistic.shape
    same = same and np.isclose(baseline.erps.sfreq, effect.erps.sfreq, rtol=1e-3)
    if not same or set(baseline.channels) != set(effect.channels):
        raise ValueError(
            f"The baseline ({extent(baseline)}) must have the same channels, sampling rate and "
            f"number of samples as the effect ({extent(effect)}). Use erps.pick to match them."
        )
    if (baseline.kind, baseline.alternative) != (effect.kind, effect.alternative):
        raise ValueError(
            f"The baseline had {baseline.test}, but the effect {effect.test}. Give both the same."
        )
    return baseline
