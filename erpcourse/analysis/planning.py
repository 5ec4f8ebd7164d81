"""Plan a study: simulate it many times, and count how often each analysis finds its effect."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._batches import as_seed, split, tabulate
from .._checks import Seed, check_alpha, check_count, choose, find, warn
from .._format import ms, span
from ..erps import ERPs
from ..montage import find_neighbors, has_position
from ..simulate.bank import CAP, NoiseBank, noise_bank
from ..simulate.effects import effect_map
from ..simulate.people import people_from_erps, people_from_trials
from .planning_design import Design
from .planning_results import Plan

INDIVIDUAL_SD = 3.0  # µV; about that of the 40 people in the example data "faces"


def plan_study(
    *,
    n_participants: int | Sequence[int] = (10, 15, 20, 30, 40),
    n_trials: int | Sequence[int] = 40,
    paired: bool = True,
    effect: float = 2.0,
    participant_sd: float = 1.0,
    individual_sd: float | None = None,
    pilot: ERPs | None = None,
    component: float | None = None,
    latency: float = 0.4,
    latency_sd: float = 0.03,
    duration: float = 0.2,
    center: str = "CPz",
    radius: float = 0.07,
    window: tuple[float, float] | None = None,
    fixed_roi: str = "peak",
    width: float | None = None,
    noise: NoiseBank | None = None,
    positions: Any = None,
    alpha: float = 0.05,
    n_experiments: int = 300,
    n_permutations: int = 199,
    rng: Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
) -> Plan:
    """Estimate the power and false positive rate of a planned comparison of two conditions.

    Every simulated experiment is analysed five ways, all two-sided: a fixed ROI (the middle half
    of the expected effect, at `center`), an equally long window at AGAT's peak, the max statistic,
    cluster mass and FDR. Power counts only findings that have the effect's sign and overlap it in
    time. The false positive rate counts any finding, in the same data without the effect.
    Groups are compared with Welch's t, as by ``equal_var=False``.

    Parameters
    ----------
    n_participants : int or sequence of int
        The sample sizes to try; per group when `paired` is false.
    n_trials : int or (int, int)
        Trials left after artefact rejection, in both conditions or in each.
    paired : bool
        Whether everyone takes part in both conditions, or each condition has its own group.
    effect : float
        The first condition minus the second at the peak, in µV.
    participant_sd : float
        Standard deviation in µV of people's true effects; for groups, of their true amplitudes.
    individual_sd : float, optional
        Standard deviation in µV of people's own waveforms, at all channels and times. It cancels
        in a paired difference, but decides the power between groups. For groups it is taken from
        `pilot`, or from `noise` if that was recorded from three or more people, or else is 3 µV,
        with a warning. A paired plan has none unless this or `pilot` is given.
    pilot : ERPs, optional
        Averages of people like yours; the first condition is used. Simulated people differ as
        these do, less their trial noise. Without `noise`, the pilot's channels are searched.
    component : float, optional
        Signed µV of the peak that both conditions share and AGAT looks for. It has the shape of
        the effect. By default 5 µV, with the effect's sign.
    latency, latency_sd : float
        When you expect the peak, and how far off you may be, in seconds. Each experiment draws
        one true latency from this normal distribution.
    duration : float
        Seconds from the effect's start to its end; it is above half height for half of that.
    center, radius : str, float
        The channel where it is largest, and the metres at which it has fallen to 61%.
    window : (float, float), optional
        Seconds to search. By default the effect and three `latency_sd` on either side.
    fixed_roi : {"peak", "window"}
        "window" makes the fixed ROI the mean of the whole `window` and of every channel.
    width : float, optional
        Seconds that AGAT's region spans, within `window`. By default half of `duration`.
    noise : NoiseBank, optional
        From `simulate.bank_from_epochs` (a pilot) or `simulate.noise_bank` (the default). All of
        its channels are searched: narrow them with its ``pick``.
    positions : dict, mne.channels.DigMontage or str, optional
        Positions for channels without 10-20 names, as in `find_neighbors`.
    alpha : float
        The significance level.
    n_experiments, n_permutations : int
        Simulated experiments, and permutations in each. Raise both for a final answer.
    rng, n_jobs, progress
        As in `studies.monte_carlo`.

    Returns
    -------
    Plan
        With ``.plot()``, ``.summary()``, ``.to_frame()``, ``.warnings`` and ``.report()``.
    """
    sizes = sorted({check_count(n, "n_participants", 2) for n in np.ravel(n_participants).tolist()})
    counts = [check_count(n, "n_trials") for n in np.ravel(n_trials).tolist()]
    if not sizes or len(counts) not in (1, 2):
        raise ValueError("Give at least one n_participants, and one or two numbers for n_trials.")
    for name, value, low, high, unit in [
        ("effect", effect, -1e3, 1e3, "µV"),
        ("component", 0 if component is None else component, -1e3, 1e3, "µV"),
        ("participant_sd", participant_sd, 0, 1e3, "µV"),
        ("individual_sd", 0 if individual_sd is None else individual_sd, 0, 1e3, "µV"),
        ("radius", radius, 0.001, 1, "metres"),
        ("latency", latency, -5, 10, "seconds"),
        ("latency_sd", latency_sd, 0, 1, "seconds"),
        ("duration", duration, 0.001, 10, "seconds"),
        ("width", 0 if width is None else width, 0, 10, "seconds"),
    ]:
        if not isinstance(value, numbers.Real) or not low <= float(value) <= high:
            raise ValueError(f"{name} must be from {low:g} to {high:g} {unit}, not {value!r}.")
    if paired not in (True, False):
        raise ValueError(f"paired must be True or False, not {paired!r}.")
    if pilot is not None and (not isinstance(pilot, ERPs) or pilot.freqs is not None):
        raise TypeError("pilot must be ERPs of waveforms, as from erp.read or erp.from_mne.")
    if pilot is not None and individual_sd is not None:
        raise ValueError("pilot and individual_sd both say how much people differ. Give only one.")
    if not effect:
        raise ValueError("effect must not be 0. Every plan simulates the null hypothesis as well.")
    if check_alpha(alpha) * (check_count(n_permutations, "n_permutations") + 1) < 1:
        raise ValueError(
            f"No p can reach alpha = {alpha:g}. Raise n_permutations to {10 / alpha:.0f}."
        )
    if noise is not None and not isinstance(noise, NoiseBank):
        raise TypeError("noise must come from erp.simulate.noise_bank or bank_from_epochs.")
    reach = duration / 2 + 3 * latency_sd
    bounds = (latency - reach, latency + reach) if window is None else window
    if np.shape(bounds) != (2,) or not all(
        isinstance(t, numbers.Real) and abs(t) <= 20 for t in bounds
    ):
        raise ValueError(f"window must be (tmin, tmax) in seconds, not {window!r}.")
    if positions is None and pilot is not None and not all(map(has_position, pilot.channels)):
        positions = None if pilot.positions is None else dict(zip(pilot.channels, pilot.positions))
    if noise is None:
        noise = _default_noise(pilot, center, duration, bounds[1], positions)
    bank = noise.pick(tmin=bounds[0], tmax=bounds[1])
    times = bank.times
    if not times[0] <= latency <= times[-1]:
        raise ValueError(
            f"The peak at {ms(latency)} is outside the searched {span(times[0], times[-1])}. "
            "Change latency, window, or the times of the noise."
        )
    if len(times) < 2 or duration < 2 * (times[1] - times[0]):
        raise ValueError("The effect or the window spans under two samples. Make it longer.")
    center = bank.channels[find(center, bank.channels, "center channel")]
    place = {"center": center, "radius": radius, "positions": positions}
    people: NoiseBank | None = None
    if pilot is not None:
        people = people_from_erps(bank, pilot, counts[0])
    elif individual_sd is None and not paired:
        people = people_from_trials(bank)
    guessed = people is None and individual_sd is None and not paired
    if sd := INDIVIDUAL_SD if guessed else individual_sd:
        people = noise_bank(bank.channels, times, sd=sd, participant_spread=0, positions=positions)
    design = Design(
        sizes=sizes,
        counts=[counts[0], counts[-1]],
        paired=bool(paired),
        effect=effect,
        participant_sd=participant_sd,
        component=5 * np.sign(effect) if component is None else component,
        latency=latency,
        latency_sd=latency_sd,
        duration=duration,
        center=center,
        radius=radius,
        whole=choose(fixed_roi, ("peak", "window"), "fixed_roi") == "window",
        width=duration / 2 if width is None else width,
        bank=bank,
        people=people,
        guessed=guessed,
        topography=effect_map(bank.channels, [0], size=1, start=-1, stop=1, **place),
        neighbors=find_neighbors(bank.channels, positions=positions),
        alpha=alpha,
        n_permutations=int(n_permutations),
        seed=as_seed(rng),
    )
    batch = int(np.clip(2e6 // (sizes[-1] * len(bank.channels) * len(times)), 1, 50))
    total = check_count(n_experiments, "n_experiments")
    batches = split("", design, [{}], {}, total, batch, design.seed)
    plan = Plan(tabulate(batches, n_jobs, progress), design)
    for doubt in plan.warnings:
        warn(doubt)
    return plan


def _default_noise(
    pilot: ERPs | None, center: str, duration: float, end: float, positions: Any
) -> NoiseBank:
    """Make noise at the pilot's channels, or else on the default cap with `center` added."""
    channels = CAP.split() if pilot is None else list(pilot.channels)
    if pilot is None and str(center).strip().casefold() not in CAP.casefold().split():
        channels.append(center)
    rate = 128 * int(np.ceil(4 / 128 / duration))  # 128 Hz, or faster if a brief effect needs it
    times = np.arange(rate * max(end, 1) + 1) / rate
    return noise_bank(channels, times, positions=None if pilot is None else positions)
