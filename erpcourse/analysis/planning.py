"""Plan a study: simulate it many times, and count how often each analysis finds its effect."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._batches import Outcomes, as_seed, binomial_interval, split, tabulate
from .._checks import Array, Seed, check_alpha, check_count, choose, find, warn
from .._checks import window as samples_in
from .._format import Report, ms, span
from .._plottable import Plottable
from ..montage import find_neighbors
from ..simulate.bank import NoiseBank, noise_bank
from ..simulate.effects import effect_map
from ..stats.permutation.clusters import Graph
from ..stats.permutation.engine import permutation_pvalues
from ..stats.pointwise.corrections import adjust_fdr
from ..stats.pointwise.models import t_model
from ..stats.roi import arrays as roi_arrays

METHODS = ("Fixed ROI", "AGAT", "Max statistic", "Cluster mass", "FDR (BH)")
THRESHOLD_P = 0.05


@dataclass(frozen=True, eq=False)
class _Design:
    """The checked arguments of `plan_study`, and the experiment that they describe."""

    sizes: list[int]
    counts: list[int]
    paired: bool
    effect: float
    participant_sd: float
    component: float
    latency: float
    latency_sd: float
    duration: float
    center: str
    radius: float
    bank: NoiseBank
    topography: Array
    neighbors: Array
    alpha: float
    n_permutations: int

    @property
    def polarity(self) -> str:
        return "positive" if (self.component or self.effect) > 0 else "negative"

    @property
    def fixed(self) -> slice:
        """The samples at which the expected effect has at least half of its height."""
        half = self.duration / 4
        return samples_in(self.bank.times, self.latency - half, self.latency + half)

    def __call__(self, rng: np.random.Generator, n: int) -> Outcomes:
        """Simulate the largest sample; smaller ones are its first participants."""
        most, ends = self.sizes[-1], {"start": -self.duration / 2, "stop": self.duration / 2}
        lags = np.linspace(*ends.values(), 401)  # type: ignore[call-overload]
        bump = effect_map(["Cz"], lags, size=1, center="Cz", **ends)[0]
        lag = self.bank.times - rng.normal(self.latency, self.latency_sd, (n, 1))
        shape = self.topography * np.interp(lag, lags, bump, left=0, right=0)[:, None]
        if self.paired:
            data = self.bank.averages(most, self.counts, n_experiments=n, rng=rng).swapaxes(1, 2)
        else:
            counts = np.repeat(self.counts, most)[:, None]
            data = self.bank.averages(2 * most, counts, n_experiments=n, rng=rng)
            data = data.reshape(n, 2, most, *shape.shape[1:])
        spread = self.participant_sd / np.sqrt(2 if self.paired else 1)
        data += rng.normal(self.component, spread, (n, 2, most, 1, 1)) * shape[:, None, None]
        graph = Graph.of(self.neighbors, shape.shape[1:])
        for measure, true in [("false positive rate", None), ("power", shape > 0)]:
            if true is not None:
                data[:, 0] += self.effect * shape[:, None]
            for size in self.sizes:
                part = data[:, :, :size]
                hits = [*self._regions(part, true), *self._maps(part, true, graph, rng)]
                for method, found in zip(METHODS, hits):
                    yield {"measure": measure, "method": method, "n_participants": size}, found

    def _found(self, p: Array, t: Array, true: Array | None) -> Array:
        significant = p <= self.alpha
        return significant if true is None else significant & true & (t * self.effect > 0)

    def _regions(self, data: Array, true: Array | None) -> list[Array]:
        """Test the fixed region and AGAT's, in experiment × 2 × participant × channel × time."""
        n, times, each = len(data), self.bank.times, np.arange(len(data))
        weights = roi_arrays.weights("agat", self.counts)
        wave = roi_arrays.combine(data.mean(axis=2).reshape(n, 2, -1), weights)
        channel, time = np.divmod(roi_arrays.find_peak(wave, self.polarity), len(times))
        half = int(self.duration / 4 / (times[1] - times[0]) + 1e-3)
        center = self.bank.channels.index(self.center)

        def means(values: Array) -> list[Array]:
            chosen = roi_arrays.window_mean(values[each, :, :, channel], time[:, None], half)
            return [values[..., center, self.fixed].mean(axis=-1), chosen]

        overlaps = (
            [None] * 2 if true is None else [m.ravel() > 0 for m in means(true[:, None, None])]
        )
        kind = "paired" if self.paired else "welch"
        tests = [roi_arrays.compare(m[:, 0], m[:, 1], kind) for m in means(data)]
        return [self._found(x.pvalue, x.statistic, inside) for x, inside in zip(tests, overlaps)]

    def _maps(self, data: Array, true: Array | None, graph: Graph, rng: Seed) -> Array:
        """Run the three mass univariate tests: method × experiment."""
        hits, groups = [], np.repeat([0, 1], data.shape[2])
        for i, (a, b) in enumerate(data):
            model = t_model(a - b) if self.paired else t_model(np.concatenate([a, b]), groups)
            draws, live = model.rearrangements(self.n_permutations, rng), ~model.flat
            p = np.ones((3, *live.shape))
            p[:2] = permutation_pvalues(model, draws, [THRESHOLD_P], graph)
            p[2, live] = adjust_fdr(model.pvalue[live])
            found = self._found(p, model.statistic, None if true is None else true[i])
            hits.append(found.any(axis=(1, 2)))
        return np.transpose(hits)


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Plottable):
    """The power and false positive rate of five analyses of a planned study."""

    _table: pd.DataFrame
    _design: _Design
    _plotter = "results.plot_plan"

    @property
    def alpha(self) -> float:
        """The significance level."""
        return self._design.alpha

    @property
    def paired(self) -> bool:
        """Whether everyone takes part in both conditions; if not, sample sizes are per group."""
        return self._design.paired

    def to_frame(self) -> pd.DataFrame:
        """Return each measure, method and sample size, with its estimate and 95% interval."""
        return self._table.copy()

    def summary(self, *, power: float = 0.8) -> pd.DataFrame:
        """Return, best first, each method's smallest sample with this `power`, or else the largest.

        ``inflated`` marks a false positive rate whose 99.9% interval lies above α.
        """
        target = check_alpha(power, "power")
        rates = self._table.set_index(["method", "n_participants"])
        found, null = (rates[rates["measure"] == m] for m in ("power", "false positive rate"))
        floor = binomial_interval((null["estimate"] * null["n"]).round(), null["n"], 0.999)[0]
        rows = found[["estimate", "low", "high"]].rename(columns={"estimate": "power"})
        rows = rows.assign(reached=rows["power"] >= target, false_positive_rate=null["estimate"])
        rows = rows.assign(inflated=floor > self.alpha).reset_index()
        rows = rows[rows["reached"] | (rows["n_participants"] == self._design.sizes[-1])]
        order = ["inflated", "reached", "n_participants", "power"]
        best = rows.drop_duplicates("method").sort_values(order, ascending=[True, False] * 2)
        return best.reset_index(drop=True)

    def report(self, method: str | None = None, *, power: float = 0.8) -> Report:
        """Write a preregistration paragraph for one `method`; by default the first of `summary`."""
        d, rows = self._design, self.summary(power=power).set_index("method")
        name = rows.index[0] if method is None else choose(method, METHODS, "method")
        row, times = rows.loc[name], d.bank.times
        people = f"{row.n_participants} participants" + ("" if d.paired else " in each group")
        trials = " and ".join(map(str, dict.fromkeys(d.counts)))
        sites = d.center if len(d.bank.channels) == 1 else f"{len(d.bank.channels)} channels"
        region = f"from {span(times[0], times[-1])} at {sites}"
        single = "a two-sided paired t test" if d.paired else "a two-sided Welch t test"
        every = (
            f"run a two-sided {'paired' if d.paired else 'independent-samples'} t test at every "
            f"sample {region}, and correct with"
        )
        analyses = [
            f"compare mean amplitudes from {span(*times[d.fixed][[0, -1]])} at {d.center} with "
            + single,
            f"find the most {d.polarity} point {region} in the aggregate grand average from trials "
            f"(AGAT; Brooks et al., 2017), and compare mean amplitudes in the {ms(d.duration / 2)} "
            f"around it, at that channel, with {single}",
            f"{every} a max statistic test (5,000 permutations)",
            f"{every} a cluster mass test (5,000 permutations; cluster-forming threshold p = "
            f"{THRESHOLD_P:g}; neighbours are adjacent channels at most 7.5 cm apart)",
            f"{every} the Benjamini-Hochberg false discovery rate procedure",
        ]
        permuted = f" of {d.n_permutations} permutations each" if name in METHODS[2:4] else ""
        source = "resampled pilot" if hasattr(d.bank, "trials") else "synthetic"
        text = (
            f"We will analyse {people}, with {trials} artefact-free trials per condition. We will "
            f"{analyses[METHODS.index(name)]}, at α = {d.alpha:g}. We estimated power from "
            f"{self._table['n'].iloc[0]:,} simulated experiments{permuted}, with {source} noise "
            f"(single-trial SD {d.bank.sd:.1f} µV). We assumed a peak difference of {d.effect:g} "
            f"µV (SD between participants {d.participant_sd:g} µV) on a component of "
            f"{d.component:g} µV, centred on {d.center} (spatial SD {100 * d.radius:g} cm), "
            f"lasting {ms(d.duration)} and peaking at {ms(d.latency)} (SD between experiments "
            f"{ms(d.latency_sd)}). Power was {row.power:.0%} (95% Monte Carlo interval "
            f"{row.low:.0%} to {row.high:.0%}), and with no effect {row.false_positive_rate:.1%} "
            "of experiments gave a false positive. "
        )
        if row.reached:
            text += f"This was the smallest sample simulated that reached {power:.0%} power."
        else:
            text += f"CAUTION: no sample that was simulated reached {power:.0%} power."
        if row.inflated:
            text += " CAUTION: this analysis gives too many false positives in this design."
        return Report(text)

    def __repr__(self) -> str:
        table = self.summary().to_string(index=False, float_format="{:.1%}".format)
        return f"Plan: the smallest sample with 80% power, or else the largest tried\n{table}"


def plan_study(
    *,
    n_participants: int | Sequence[int] = (10, 15, 20, 30, 40),
    n_trials: int | Sequence[int] = 40,
    paired: bool = True,
    effect: float = 2.0,
    participant_sd: float = 1.0,
    component: float | None = None,
    latency: float = 0.4,
    latency_sd: float = 0.03,
    duration: float = 0.2,
    center: str = "CPz",
    radius: float = 0.07,
    window: tuple[float, float] | None = None,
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
        With ``.plot()``, ``.summary()``, ``.to_frame()`` and ``.report()``.
    """
    sizes = sorted({check_count(n, "n_participants", 2) for n in np.ravel(n_participants).tolist()})
    counts = [check_count(n, "n_trials") for n in np.ravel(n_trials).tolist()]
    if not sizes or len(counts) not in (1, 2):
        raise ValueError("Give at least one n_participants, and one or two numbers for n_trials.")
    for name, value, low, high, unit in [
        ("effect", effect, -1e3, 1e3, "µV"),
        ("component", 0 if component is None else component, -1e3, 1e3, "µV"),
        ("participant_sd", participant_sd, 0, 1e3, "µV"),
        ("latency", latency, -5, 10, "seconds"),
        ("latency_sd", latency_sd, 0, 1, "seconds"),
        ("duration", duration, 0.001, 10, "seconds"),
    ]:
        if not isinstance(value, numbers.Real) or not low <= float(value) <= high:
            raise ValueError(f"{name} must be from {low:g} to {high:g} {unit}, not {value!r}.")
    if not effect:
        raise ValueError("effect must not be 0. Every plan simulates the null hypothesis as well.")
    if check_alpha(alpha) * (check_count(n_permutations, "n_permutations") + 1) < 1:
        raise ValueError(
            f"No p can reach alpha = {alpha:g}. Raise n_permutations to {10 / alpha:.0f}."
        )
    if noise is not None and not isinstance(noise, NoiseBank):
        raise TypeError("noise must come from erp.simulate.noise_bank or bank_from_epochs.")
    reach = duration / 2 + 3 * latency_sd
    if np.shape(bounds := (latency - reach, latency + reach) if window is None else window) != (2,):
        raise ValueError(f"window must be (tmin, tmax) in seconds, not {window!r}.")
    if noise is None:  # at 128 Hz, or faster if a brief effect needs it
        rate = 128 * int(np.ceil(4 / 128 / duration))
        noise = noise_bank(times=np.arange(rate * np.clip(bounds[1], 1, 20) + 1) / rate)
    bank = noise.pick(tmin=bounds[0], tmax=bounds[1])
    times = bank.times
    if not times[0] <= latency <= times[-1]:
        raise ValueError(
            f"The peak at {ms(latency)} is outside the searched {span(times[0], times[-1])}. "
            "Change latency, window, or the times of the noise."
        )
    if len(times) < 2 or duration < 2 * (times[1] - times[0]):
        raise ValueError("The effect or the window spans under two samples. Make it longer.")
    if paired and 0.5 ** (sizes[0] - 1) > alpha:
        warn(f"With {sizes[0]} participants no permutation test can reach alpha = {alpha:g}.")
    center = bank.channels[find(center, bank.channels, "center channel")]
    place = {"center": center, "radius": radius, "positions": positions}
    design = _Design(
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
        bank=bank,
        topography=effect_map(bank.channels, [0], size=1, start=-1, stop=1, **place),
        neighbors=find_neighbors(bank.channels, positions=positions),
        alpha=alpha,
        n_permutations=int(n_permutations),
    )
    batch = int(np.clip(2e6 // (sizes[-1] * len(bank.channels) * len(times)), 1, 50))
    total = check_count(n_experiments, "n_experiments")
    batches = split("", design, [{}], {}, total, batch, as_seed(rng))
    return Plan(tabulate(batches, n_jobs, progress), design)
