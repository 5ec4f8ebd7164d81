"""Check whether a study meets the assumptions of data-driven ROI selection."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special, stats

from ..._checks import Array, safe_frame
from ..._format import Report, ms
from ...erps import ERPs, Names
from .arrays import find_peak
from .orthogonality import NEGATIVE_WEIGHT, precision_weights
from .selection import (
    MAX_CORRELATION,
    compared_cells,
    expected_correlation,
    select_roi,
    wave_weights,
)

if TYPE_CHECKING:
    import pandas as pd

MAX_NOISE_RATIO = 1.5  # Brooks et al. (2017), Table 4
MAX_TRIAL_RATIO = (1 + MAX_CORRELATION) / (1 - MAX_CORRELATION)
METHODS = {"agat": "AGAT", "agaga": "AGAGA", "precision": "precision weights"}


@dataclass(frozen=True)
class Check:
    """One assumption. `status` is "ok", "caution" or "not checked"."""

    check: str
    value: float
    status: str
    detail: str


@dataclass(frozen=True, repr=False)
class Assumptions:
    """What `check_assumptions` found.

    Attributes
    ----------
    checks : tuple
        One per assumption, with ``.check``, ``.value``, ``.status`` and ``.detail``.
    safe : tuple of str
        The methods of `select_roi` against which nothing was found, best first.
    reason : str
        Why the others are ruled out.
    """

    checks: tuple[Check, ...]
    safe: tuple[str, ...]
    reason: str

    @property
    def recommended(self) -> str | None:
        """The `method` to give `select_roi`, or None when no data-driven selection is safe."""
        return self.safe[0] if self.safe else None

    @property
    def unchecked(self) -> tuple[str, ...]:
        """The checks that these data do not allow."""
        return tuple(c.check for c in self.checks if c.status == "not checked")

    def to_frame(self) -> pd.DataFrame:
        """Return one row per check."""
        import pandas as pd

        return safe_frame(pd.DataFrame([asdict(check) for check in self.checks]))

    def report(self) -> Report:
        """Return the verdict, the cautions and what could not be checked, as a paragraph."""
        flagged = [c for c in self.checks if c.status != "ok"]
        return Report(" ".join([self.reason, *(f"{c.check}: {c.detail}." for c in flagged)]))

    def __repr__(self) -> str:
        rows = [f"  {c.status:<12}{c.check}: {c.detail}" for c in self.checks]
        wrapped = [textwrap.fill(row, 76, subsequent_indent=" " * 14) for row in rows]
        return "\n".join([textwrap.fill(self.reason, 76), *wrapped])


def check_assumptions(
    erps: ERPs,
    *conditions: str,
    groups: Sequence[str] | None = None,
    polarity: str = "absolute",
    tmin: float | None = None,
    tmax: float | None = None,
    channels: Names | None = None,
) -> Assumptions:
    """Say which ways of choosing an ROI are safe for a comparison, and why.

    A method is ruled out by unequal trials (AGAGA), a noise ratio above 1.5 (AGAT and AGAGA),
    or a correlation across participants between its waveform and a tested difference. These
    checks never look at the size of the effect. Latency and shape do: they warn of lost power,
    and are no licence to move the search region. A small study can pass by hiding a problem.

    Parameters
    ----------
    erps : ERPs
        The study. The checks of trials and noise need its ``n_trials`` and ``trial_sd``.
    *conditions : str
        The conditions that will be compared; all by default.
    groups : sequence of str, optional
        The groups that will be compared.
    polarity, tmin, tmax, channels
        The search, as you will give it to `select_roi`.

    Returns
    -------
    Assumptions
        With ``.recommended``, ``.safe``, ``.unchecked``, ``.report()`` and ``.to_frame()``.
    """
    columns, blocks = compared_cells(erps, conditions or None, groups)
    cells = np.array([np.outer(m, np.arange(len(erps.conditions)) == c)
                      for m in blocks.values() for c in columns])  # fmt: skip
    sizes = cells.sum(axis=(1, 2))
    if len(cells) < 2 or sizes.min() < 4:
        raise ValueError(
            "The checks need two or more conditions or groups to compare, "
            "with at least four participants in each."
        )
    roi = select_roi(erps, method="agaga", polarity=polarity, tmin=tmin, tmax=tmax,
                     channels=channels, conditions=conditions or None, groups=groups)  # fmt: skip
    region: tuple[Any, ...] = np.ix_(*roi.search)
    data = erps.data[:, :, *region]
    data = data.reshape(*data.shape[:2], -1, data.shape[-1])
    means = cells / sizes[:, None, None]
    contrasts = np.array([a - b for a, b in itertools.combinations(means, 2)])
    waves = np.tensordot(means, data)
    place, time = np.unravel_index(find_peak(waves.mean(axis=0).ravel(), polarity), data.shape[2:])

    # Products of each participant's residuals: overall, in each half, and at the peak's channel.
    residuals, masks = np.zeros_like(data), list(blocks.values())
    for mask in masks:
        residuals[mask] = (data[mask] - data[mask].mean(axis=0)) / np.sqrt(1 - 1 / mask.sum())
    parts = [residuals, *np.array_split(residuals, 2, axis=-1), residuals[:, :, [place]]]
    flat = [part.reshape(*part.shape[:2], -1) for part in parts if part.size]
    products = np.array([x @ x.swapaxes(1, 2) / x.shape[-1] for x in flat])
    if not products.any():
        raise ValueError("Participants do not differ in the search region. Is the channel flat?")

    trials, noise, between = _design_checks(erps, cells, contrasts, products[0])
    checks = [trials, noise, between, *_agreement(waves[:, place], int(time), erps.sfreq)]
    unequal = trials.status == "caution" or sizes.max() > MAX_TRIAL_RATIO * sizes.min()
    points = data.reshape(*data.shape[:2], -1)
    shares = precision_weights(*(points[mask][:, columns] for mask in masks))
    problems = {}
    for method, name in METHODS.items():
        if method == "agat" and erps.n_trials is None:
            problems[method] = "there are no trial counts"
            continue
        if method == "precision":
            weights = np.tensordot(shares, means, axes=1)
        else:
            weights = wave_weights(erps, method, columns, blocks, data)
        r, clear = _correlation(weights, contrasts, products, masks)
        failed = clear or (unequal and r > MAX_CORRELATION)
        detail = f"its waveform correlates with a tested difference at |r| = {r:.2f}"
        if not failed and r > MAX_CORRELATION:
            detail += ", which is within sampling error"
        checks.append(_check(f"Independence of {name}", r, not failed, detail))
        expected = max(abs(expected_correlation(erps, weights, c)) for c in contrasts)
        if method != "precision" and noise.status == "caution":
            problems[method] = "one condition's trials are too much noisier than another's"
        elif method == "agaga" and trials.status == "caution":
            problems[method] = "the trial counts are unequal"
        elif method != "precision" and expected > MAX_CORRELATION:
            problems[method] = f"the noise and group sizes imply a correlation of {expected:.2f}"
        elif failed:
            problems[method] = "the grand averages vary in a way that the weights do not balance"
    safe = tuple(method for method in METHODS if method not in problems)
    verdict = "No data-driven selection is safe: use a fixed window, or correct for the search."
    if safe:
        verdict = f"Select with {METHODS[safe[0]]}: no dependence on the test was found."
    if safe == ("precision",):
        verdict += " This is erpcourse's own extension, validated by simulation only."
        verdict += f" {NEGATIVE_WEIGHT}" if (shares < 0).any() else ""
    for why in dict.fromkeys(problems.values()):
        names = " or ".join(METHODS[method] for method in problems if problems[method] == why)
        verdict += f" Not {names}, because {why}."
    return Assumptions(tuple(checks), safe, verdict)


def _check(name: str, value: float, ok: bool, detail: str) -> Check:
    return Check(name, float(value), "ok" if ok else "caution", detail)


def _skipped(name: str, needs: str) -> Check:
    return Check(name, np.nan, "not checked", f"could not be checked without {needs}")


def _design_checks(erps: ERPs, cells: Array, contrasts: Array, products: Array) -> Iterator[Check]:
    """Yield the trial ratio, the noise ratio, and the variation beyond trial noise."""
    counts, sd, ratio = erps.n_trials, erps.trial_sd, 1.0
    if counts is None:
        yield _skipped("Trial ratio", "trial counts (n_trials)")
    else:
        totals = np.tensordot(cells, counts)
        ratio = totals.max() / totals.min()
        detail = f"{totals.max():,} against {totals.min():,} trials in all, a ratio of {ratio:.2f}"
        yield _check("Trial ratio", ratio, ratio <= MAX_TRIAL_RATIO, detail)
    if sd is None or not (levels := np.sqrt([np.mean(sd[c] ** 2) for c in cells])).all():
        yield _skipped("Noise ratio", "single trials (trial_sd)")
        sd = None
    else:
        value = levels.max() / levels.min()
        detail = f"single-trial SD {levels.max():.3g} against {levels.min():.3g} µV, a ratio of "
        detail += f"{value:.2f} (limit {MAX_NOISE_RATIO})"
        yield _check("Noise ratio", value, round(value, 9) <= MAX_NOISE_RATIO, detail)
    if counts is None or sd is None:
        yield _skipped("Between-participant variation", "trial counts and single trials")
        return
    seen = np.einsum("kpc,pcd,kpd->kp", contrasts, products, contrasts)
    terms = seen - (contrasts**2 * sd**2 / counts).sum(axis=-1)  # contrast × participant
    excess = terms.sum(axis=1) / (contrasts**2).sum(axis=(1, 2))
    value = np.sqrt(max(excess.max(), 0)) / levels.mean()
    worst = terms[excess.argmax(), contrasts[excess.argmax()].any(axis=1)]
    clear = worst.mean() > special.stdtrit(len(worst) - 1, 0.975) * stats.sem(worst)
    ok = ratio <= MAX_TRIAL_RATIO or value < 0.1
    detail = f"about {value:.2f} of the trial SD, "
    detail += "beyond what trial noise explains" if clear else "which is within sampling error"
    detail += "" if ok else "; with unequal trials, that much can bias AGAT"
    yield _check("Between-participant variation", value, ok, detail)


def _agreement(waves: Array, peak: int, sfreq: float) -> Iterator[Check]:
    """Yield the latency and shape checks for cell × time grand averages at the peak's channel."""
    if waves.shape[1] < 5 or not np.ptp(waves, axis=1).all():
        yield from (_skipped(name, "five samples that vary") for name in ("Latency", "Shape"))
        return
    mean = waves.mean(axis=0)
    upright = waves * (1 if mean[peak] >= np.median(mean) else -1)
    halfway = (upright.max(axis=1) + upright.min(axis=1))[:, None] / 2
    width = round((upright > halfway).sum(axis=1).mean()) / sfreq
    spread = np.ptp(upright.argmax(axis=1)) / sfreq
    inside = 0 < peak < len(mean) - 1
    detail = f"the peaks are {ms(spread)} apart, on a component {ms(width)} wide at half height"
    detail += (
        "" if inside else "; the largest value is at the edge of the search, so may be no peak"
    )
    yield _check("Latency", spread, inside and spread <= width / 2, detail)
    r = np.corrcoef(waves).min()
    yield _check("Shape", r, r >= 0.7, f"the least alike grand averages correlate at r = {r:.2f}")


def _correlation(
    weights: Array, contrasts: Array, products: Array, masks: list[Array]
) -> tuple[float, bool]:
    """Return the largest |r| of selection and test, and whether it is beyond sampling error.

    That is the largest clear one in any part of the region, or else the largest overall.
    """
    terms = np.einsum("pc,rpcd,kpd->rkp", weights, products, contrasts)
    selection = np.einsum("pc,rpcd,pd->r", weights, products, weights)
    scale = selection[:, None] * np.einsum("kpc,rpcd,kpd->rk", contrasts, products, contrasts)
    total = np.abs(terms.sum(axis=-1))
    r = total / np.sqrt(np.where(scale > 0, scale, np.inf))
    error = np.sqrt(sum(terms[..., mask].var(axis=-1, ddof=1) * mask.sum() for mask in masks))
    critical = special.stdtrit(min(mask.sum() for mask in masks) - 1, 1 - 0.025 / r.size)
    clear = (r > MAX_CORRELATION) & (total > critical * error)
    return float(r[clear].max() if clear.any() else r[0].max()), bool(clear.any())
