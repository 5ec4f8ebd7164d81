"""Check whether a study meets the assumptions of data-driven ROI selection."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import special, stats

from ..._checks import Array, choose, safe_frame, warn
from ..._format import Report, ms
from ...erps import ERPs, Names
from ..cautions import OURS
from .arrays import POLARITIES
from .dependence import (
    MAX_CORRELATION,
    Dependence,
    expected,
    observed,
    pooled_difference,
    variation,
)
from .orthogonality import NEGATIVE_WEIGHT
from .selection import compared_cells, peak_region, region

if TYPE_CHECKING:
    import pandas as pd

MAX_NOISE_RATIO = 1.5  # Brooks et al. (2017), Table 4
MAX_TRIAL_RATIO = (1 + MAX_CORRELATION) / (1 - MAX_CORRELATION)
MAX_MARGIN = 2 * MAX_CORRELATION  # a wider 95% interval can hide twice the harmful correlation
FEWEST = 10  # participants in a cell; with fewer, the width of that interval is itself a guess
METHODS = {"agat": "AGAT", "agaga": "AGAGA", "precision": "precision weights"}


@dataclass(frozen=True)
class Check:
    """One assumption. `status` is "ok", "caution", "inconclusive" or "not checked"."""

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
    warnings : tuple of str
        Says so if no method is safe, or if the sample is too small to vouch for the first.
    """

    checks: tuple[Check, ...]
    safe: tuple[str, ...]
    reason: str
    warnings: tuple[str, ...] = ()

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
        return Report(" ".join([*self._verdict(), *(f"{c.check}: {c.detail}." for c in flagged)]))

    def _verdict(self) -> list[str]:
        return [self.reason, *(text for text in self.warnings if text not in self.reason)]

    def __repr__(self) -> str:
        rows = [f"  {c.status:<14}{c.check}: {c.detail}" for c in self.checks]
        wrapped = [textwrap.fill(row, 76, subsequent_indent=" " * 16) for row in rows]
        return "\n".join([*(textwrap.fill(text, 76) for text in self._verdict()), *wrapped])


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
    or a correlation beyond sampling error between its waveform and a tested difference. These
    checks never look at the size of the effect. Latency and shape do: they warn of lost power,
    and are no licence to move the search region. A small study can hide a problem, and the
    result says when the sample is too small to tell.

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
        With ``.recommended``, ``.safe``, ``.unchecked``, ``.warnings`` and ``.report()``.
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
    sign = choose(polarity, POLARITIES, "polarity")
    search, masks = region(erps, channels, None, None, tmin, tmax), list(blocks.values())
    rois = {
        method: peak_region(erps, method, sign, search, columns, blocks)
        for method in METHODS
        if method != "agat" or erps.n_trials is not None
    }
    seen = {method: variation(roi, masks) for method, roi in rois.items()}
    if not seen["agaga"].products.any():
        raise ValueError("Participants do not differ in the search region. Is the channel flat?")
    means = cells / sizes[:, None, None]
    contrasts = np.array([a - b for a, b in itertools.combinations(means, 2)])
    *place, peak = (axis[0] for axis in rois["agaga"].index)
    waves = np.tensordot(means, erps.data[:, :, *place, search[-1]])
    trials, noise, between = _design_checks(erps, cells, contrasts, seen["agaga"].products[0])
    checks = [trials, noise, between, *_agreement(waves, peak - search[-1][0], erps.sfreq)]

    pooled = pooled_difference(erps, columns)
    problems = {} if "agat" in rois else {"agat": "there are no trial counts"}
    independence = {}
    for method, roi in rois.items():
        found = [observed(roi.weights, c, seen[method], masks, len(contrasts)) for c in contrasts]
        independence[method] = _independence(METHODS[method], found, sizes.min())
        implied = [expected(erps, roi.weights, c, masks) for c in contrasts]
        r = max((abs(x.r) for x in implied if x.clear), default=0)
        if pooled:
            problems[method] = "one of the conditions was computed from others"
        elif method != "precision" and noise.status == "caution":
            problems[method] = "one condition's trials are too much noisier than another's"
        elif method == "agaga" and trials.status == "caution":
            problems[method] = "the trial counts are unequal"
        elif method != "precision" and r:
            problems[method] = f"the noise and group sizes imply a correlation of {r:.2f}"
        elif independence[method].status == "caution":
            problems[method] = "the grand averages vary in a way that the weights do not balance"
    safe = tuple(method for method in METHODS if method not in problems)

    doubts = [caution.sentence() for caution in pooled]
    if not safe:
        verdict = "No data-driven selection is safe: use a fixed window, or correct for the search."
        doubts = doubts or [verdict]
    elif independence[safe[0]].status == "inconclusive":
        verdict = f"Nothing rules out {METHODS[safe[0]]}."
        doubts.append(
            f"The sample is too small to tell whether selecting with {METHODS[safe[0]]} is "
            "independent of the test. A fixed window, or a correction for the search, needs no "
            "such check."
        )
    else:
        verdict = f"Select with {METHODS[safe[0]]}: we found no sign that it would bias the test."
    if safe == ("precision",):
        verdict += f" {OURS}" + f" {NEGATIVE_WEIGHT}" * bool((rois["precision"].weights < 0).any())
    for why in dict.fromkeys(problems.values()):
        names = " or ".join(METHODS[method] for method in problems if problems[method] == why)
        verdict += f" Not {names}, because {why}."
    for doubt in doubts:
        warn(doubt)
    return Assumptions((*checks, *independence.values()), safe, verdict, tuple(doubts))


def _independence(name: str, found: list[Dependence], n: int) -> Check:
    """Judge a method by the worst of the differences that could be tested."""
    worst = max(found, key=lambda x: (x.clear, abs(x.r)))
    r, status = abs(worst.r), "caution" if worst.clear else "ok"
    detail = f"its waveform correlates with a tested difference at |r| = {r:.2f}"
    if not worst.clear and (n < FEWEST or worst.margin > MAX_MARGIN):
        status = "inconclusive"
        why = "too few participants" if n < FEWEST else "too uncertain"
        detail += f", and could reach {min(r + worst.margin, 1):.2f}: {why} to tell"
    elif not worst.clear and r > MAX_CORRELATION:
        detail += ", which is within sampling error, or too weak to bias this search"
    return Check(f"Independence of {name}", r, status, detail)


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
        yield _skipped("Between-participant variation", "both trial counts and single trials")
        return
    seen = np.einsum("kpc,pcd,kpd->kp", contrasts, products, contrasts)
    terms = seen - (contrasts**2 * sd**2 / counts).sum(axis=-1)  # contrast × participant
    excess = terms.sum(axis=1) / (contrasts**2).sum(axis=(1, 2))
    value = np.sqrt(max(excess.max(), 0)) / levels.mean()
    worst = terms[excess.argmax(), contrasts[excess.argmax()].any(axis=1)]
    clear = worst.mean() > special.stdtrit(len(worst) - 1, 0.975) * stats.sem(worst)
    ok = ratio <= MAX_TRIAL_RATIO or value < 0.1 or not clear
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
