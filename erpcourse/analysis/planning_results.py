"""What `plan_study` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from .._batches import binomial_interval
from .._checks import check_alpha, choose
from .._format import Report, decimal, ms, span
from .._plottable import Plottable
from ..simulate.people import People
from .planning_design import METHODS, THRESHOLD_P, Design

_INFLATED = "{} gives too many false positives in this design. Choose another analysis."


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Plottable):
    """The power and false positive rate of five analyses of a planned study."""

    _table: pd.DataFrame
    _design: Design
    _method: str | None = None  # from here on, what a plan file has chosen
    _target: float = 0.8
    _permutations: int = 5000
    _window: tuple[float, float] | None = None  # as written, not at the simulation's samples
    _trial_sd: float | None = None
    _contrast: str = ""
    _plotter = "planning.plot_plan"

    @property
    def alpha(self) -> float:
        """The significance level."""
        return self._design.alpha

    @property
    def paired(self) -> bool:
        """Whether everyone takes part in both conditions; if not, sample sizes are per group."""
        return self._design.paired

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why the plan may mislead; empty if no reason was found."""
        inflated = self.summary().query("inflated")["method"]
        return (*self._doubts(), *(_INFLATED.format(method) for method in inflated))

    def _doubts(self) -> Iterator[str]:
        """Yield the warnings that concern no one method."""
        d = self._design
        if d.people is not None and d.guessed:
            yield (
                "Power between groups depends above all on how much people differ, and this plan "
                f"rests on a default of {d.people.sd:.3g} µV, so its power may be far off. Give "
                "individual_sd= or pilot= (in plan_study, a pilot's epochs go in noise=)."
            )
        if d.paired and 0.5 ** (d.sizes[0] - 1) > d.alpha:
            yield (
                f"With {d.sizes[0]} participants no permutation test can reach alpha = {d.alpha:g}."
            )

    def to_frame(self) -> pd.DataFrame:
        """Return each measure, method and sample size, with its estimate and 95% interval."""
        return self._table.copy()

    def summary(self, *, power: float | None = None) -> pd.DataFrame:
        """Return, best first, each method's smallest sample with this `power`, or else the largest.

        By default that is 80%, or a plan file's target. ``inflated`` marks a false positive rate
        whose 99.9% interval lies above α.
        """
        target = check_alpha(self._target if power is None else power, "power")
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

    def report(self, method: str | None = None, *, power: float | None = None) -> Report:
        """Write a preregistration paragraph for one `method`: a plan file's, or else the best."""
        method = self._method if method is None else method
        power = self._target if power is None else power
        d, rows = self._design, self.summary(power=power).set_index("method")
        name = rows.index[0] if method is None else choose(method, METHODS, "method")
        row, times = rows.loc[name], d.bank.times
        people = f"{row.n_participants} participants" + ("" if d.paired else " in each group")
        trials = " and ".join(map(str, dict.fromkeys(d.counts)))
        sites = ", ".join(d.bank.channels)
        sites = sites if len(d.bank.channels) == 1 else f"{len(d.bank.channels)} channels ({sites})"
        null = self._table.set_index(["measure", "method", "n_participants"]).loc[
            "false positive rate", name, row.n_participants
        ]
        region = f"from {span(*(self._window or times[[0, -1]]))} at {sites}"
        fixed = self._window if self._window and d.whole else times[d.fixed][[0, -1]]
        single = "a two-sided paired t test" if d.paired else "a two-sided Welch t test"
        every = f"run {single} at every sample {region}, and correct with"
        draws = "permutations" if d.paired else "wild bootstrap samples"
        around = f"mean amplitudes in the {ms(d.width)} around it" if d.width else "amplitudes then"
        analyses = [
            f"compare mean amplitudes from {span(*fixed)} at {', '.join(d.sites)} with {single}",
            f"find the most {d.polarity} point {region} in the aggregate grand average from trials "
            f"(AGAT; Brooks et al., 2017), and compare {around}, at that channel, with {single}",
            f"{every} a max statistic test ({self._permutations:,} {draws})",
            f"{every} a cluster mass test ({self._permutations:,} {draws}; cluster-forming "
            f"threshold p = {THRESHOLD_P:g}; neighbours are adjacent channels at most 7.5 cm "
            "apart)",
            f"{every} the Benjamini-Hochberg false discovery rate procedure",
        ]
        permuted = f" of {d.n_permutations} {draws} each" if name in METHODS[2:4] else ""
        effect, component = (f"{x:g}".replace("-", "−") for x in (d.effect, d.component))
        source = "resampled pilot" if hasattr(d.bank, "trials") else "synthetic"
        text = (
            f"We will analyse {people}, with {trials} artefact-free trials per condition."
            f"{f' The planned contrast is {self._contrast}.' * bool(self._contrast)} We will "
            f"{analyses[METHODS.index(name)]}, at α = {decimal(d.alpha)}. We estimated power from "
            f"{self._table['n'].iloc[0]:,} simulated experiments{permuted} (seed {d.seed}), with "
            f"{source} noise (single-trial SD {self._trial_sd or d.bank.sd:.1f} µV). We assumed a "
            f"peak difference of {effect} µV (SD between participants {d.participant_sd:g} µV) "
            f"on a component of {component} µV, centred on {d.center} (spatial SD "
            f"{100 * d.radius:g} cm), lasting {ms(d.duration)} and peaking at {ms(d.latency)} (SD "
            f"between experiments {ms(d.latency_sd)}). "
        )
        if d.people is not None:
            text += (
                f"People's own waveforms differed throughout, with an SD of {d.people.sd:.1f} µV"
            )
            if isinstance(d.people, People):
                text += f", estimated from {len(d.people.waves)} pilot participants"
            text += ". "
        text += (
            f"Power was {row.power:.0%} (95% Monte Carlo interval {row.low:.0%} to "
            f"{row.high:.0%}), and with no effect {row.false_positive_rate:.1%} of experiments "
            f"gave a false positive ({null.low:.1%} to {null.high:.1%})."
        )
        doubts = [*self._doubts(), *[_INFLATED.format(name)] * bool(row.inflated)]
        if row.reached:
            text += f" This was the smallest sample simulated that reached {power:.0%} power."
        else:
            doubts.insert(0, f"no sample that was simulated reached {power:.0%} power.")
        return Report(" CAUTION: ".join([text, *doubts]))

    def __repr__(self) -> str:
        table = self.summary().to_string(index=False, float_format="{:.1%}".format)
        title = (
            f"Plan: the smallest sample with {self._target:.0%} power, or else the largest tried"
        )
        return "\nCAUTION: ".join([f"{title}\n{table}", *self.warnings])
