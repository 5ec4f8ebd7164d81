"""Compare latencies on grand averages, with the jackknife."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._checks import Array, check_alpha, choose, listing, warn
from ...erps import ERPs, Names
from ..cautions import Caution
from ..pointwise.t_test import _two_groups, named_conditions
from .arrays import LATENCIES, Jackknife, Ruler, cut_off, jackknife, leave_one_out, stability
from .results import LatencyTest
from .waveform import EQUALIZE, region_waves, unequal_counts

_MOST_BIAS = 0.3  # in standard errors, which turns 5% into 6%


def latency_test(
    erps: ERPs,
    condition: str | None = None,
    other: str | None = None,
    *,
    groups: Sequence[str] | None = None,
    measure: str = "area_latency",
    tmin: float | None = None,
    tmax: float | None = None,
    channels: Names | None = None,
    polarity: str = "positive",
    fraction: float = 0.5,
    neighborhood: int = 3,
    alternative: str = "two-sided",
    confidence_level: float = 0.95,
) -> LatencyTest:
    """Test whether a component is later in one condition, or one group, than in another.

    The latency is measured on grand averages that each leave out one participant. Paired, t is
    that of these values, divided by n − 1 (Ulrich & Miller, 2001). Groups may differ in size and
    variance. Prefer area latency: on a flat or noisy component, or in a small and variable group,
    the jackknife understates the error of a peak latency or an onset. It warns when it sees that.

    Parameters
    ----------
    erps : ERPs
        The data.
    condition, other : str
        The latency of `other` is subtracted. To time a difference wave, make it a condition first.
    groups : pair of str, optional
        Compare two groups, first minus second: in the latency of `condition`, or with `other`, in
        the difference between the two conditions' latencies.
    measure : {"area_latency", "peak_latency", "onset_latency"}
        See `measure`.
    tmin, tmax, channels, polarity, fraction, neighborhood
        As in `measure`. The window should hold the whole component in everything compared.
    alternative : {"two-sided", "greater", "less"}
        "greater" looks for a later latency in the first condition or group.
    confidence_level : float
        Of the interval, which is always two-sided.

    Returns
    -------
    LatencyTest
        With ``difference`` and ``interval`` in seconds, ``statistic``, ``df`` and ``pvalue``. They
        are NaN, with a warning, if a latency is undefined or the difference never varies.
    """
    names = named_conditions(erps, condition, other)
    compared = () if groups is None else _two_groups(erps, groups)
    if len(names) == 1 and not compared:
        raise ValueError("A latency needs a comparison. Name a second condition, or give groups=.")
    measure = choose(measure, LATENCIES, "measure")
    alternative = choose(alternative, ("two-sided", "greater", "less"), "alternative")
    confidence_level = check_alpha(confidence_level, "confidence_level")
    waves, sites = region_waves(erps, channels)
    shape = {"polarity": polarity, "fraction": fraction, "neighborhood": neighborhood}
    ruler = Ruler(measure, erps.times, tmin=tmin, tmax=tmax, **shape)  # type: ignore[arg-type]

    members = {name: erps.members(name) for name in compared} or {"": np.ones(len(waves), bool)}
    if (fewest := min(mask.sum() for mask in members.values())) < 3:
        where = " in each group" if compared else ""
        raise ValueError(f"The jackknife needs at least 3 participants{where}, not {fewest}.")
    cells = {
        (group, name): (mask, erps.conditions.index(name))
        for group, mask in members.items()
        for name in names
    }
    samples = {key: waves[cell] for key, cell in cells.items()}
    values = {key: ruler(leave_one_out(sample)) for key, sample in samples.items()}
    test = jackknife(*(values[g, names[0]] - sum(values[g, n] for n in names[1:]) for g in members))
    people = {group: np.array(erps.participants)[mask] for group, mask in members.items()}

    messages = _untestable(ruler, values, people, test)
    if not messages:
        counts = {}
        if erps.n_trials is not None:
            counts = {" ".join(key).strip(): erps.n_trials[cell] for key, cell in cells.items()}
        nested = [[samples[group, name] for name in names] for group in members]
        messages = [caution.sentence() for caution in _cautions(ruler, nested, test, counts)]
    grand = {key: sample.mean(axis=0) for key, sample in samples.items()}
    if cut := [" ".join(key).strip() for key, wave in grand.items() if cut_off(ruler, wave)]:
        messages.append(
            f"The window cuts off the {ruler.polarity} component in {listing(cut)}, so the "
            "difference and its interval may understate a true shift. Check the polarity, and use "
            "a window that holds the whole component."
        )
    for message in messages:
        warn(message)
    low, high = test.interval(confidence_level)
    return LatencyTest(
        difference=float(test.difference),
        standard_error=float(test.standard_error),
        statistic=float(test.statistic),
        df=round(float(test.df), 10),
        pvalue=float(test.pvalue(alternative)),
        interval=(float(low), float(high)),
        confidence_level=confidence_level,
        alternative=alternative,
        conditions=tuple(names),
        groups=compared,
        channels=sites,
        unit=erps.unit,
        ruler=ruler,
        participants={group: tuple(labels.tolist()) for group, labels in people.items()},
        waves=grand,
        values=values,
        warnings=tuple(messages),
    )


def _untestable(
    ruler: Ruler, values: dict[tuple[str, str], Array], people: dict[str, Array], test: Jackknife
) -> list[str]:
    """Say why there is no p value, if there is none."""
    places = []
    for key, latencies in values.items():
        if (missing := np.isnan(latencies)).any():
            without = f" without participant {listing(people[key[0]][missing], 8)}"
            places.append(repr(" ".join(key).strip()) + ("" if missing.all() else without))
    if places:
        return [
            f"There is no test: the {ruler.name} is undefined in the grand average of "
            f"{' and of '.join(places)}. It needs {ruler.needs}. Check the window and the polarity."
        ]
    if np.isnan(test.standard_error):
        return [
            "There is no test: the difference is the same whoever is left out, so its error cannot "
            "be estimated. Look for copied waveforms, or simulated ones without noise."
        ]
    return []


def _cautions(
    ruler: Ruler, samples: list[list[Array]], test: Jackknife, counts: dict[str, Array]
) -> list[Caution]:
    check, cautions = stability(ruler, samples, test), []
    if check.unstable:
        sign = f"it varies {check.spread:.1f} times as much as the jackknife allows for"
        if check.often_undefined:
            sign = f"it is undefined in {check.undefined:.0%} of them"
        cause = (
            f"By erpcourse's own unreviewed check, the {ruler.name} is unstable in grand averages "
            f"as noisy as these ({sign})"
        )
        remedy = 'Use measure="area_latency", or low-pass filter the data.'
        if ruler.measure == "area_latency" or check.often_undefined:
            remedy = "Fit the window to a clear component."
            if ruler.measure != "peak_latency":
                remedy += ' If that is sharp but hardly crosses zero, use measure="peak_latency".'
        cautions.append(Caution(cause, remedy))
    if counts and abs(check.bias) > _MOST_BIAS and (differ := unequal_counts(counts)):
        cause = f"Noise shifts the latency even of these grand averages, and {differ}"
        cautions.append(Caution(cause, f"{EQUALIZE}."))
    return cautions
