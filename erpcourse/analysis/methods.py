"""Run one test of a plan, by the same calls that a user would make."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .. import montage
from .._checks import Array
from .._format import ms, p_text, span, statistic_text
from ..erps import ERPs
from ..stats.measures.jackknife import latency_test
from ..stats.measures.waveform import measure
from ..stats.pointwise.anova import anova, mean_amplitude_anova
from ..stats.pointwise.corrections import adjust_fdr, cluster_mass, fdr, max_statistic
from ..stats.pointwise.depth import cluster_depth
from ..stats.pointwise.effect import Effect
from ..stats.pointwise.regression import regression
from ..stats.pointwise.results import Result
from ..stats.pointwise.t_test import region_means, t_test
from ..stats.pointwise.tfce import tfce
from ..stats.roi.assumptions import check_assumptions
from ..stats.roi.inference import roi_test
from ..stats.roi.selection import select_roi
from ..stats.topography.tct import tct
from . import estimates, figures, regions
from .data import listening
from .estimates import Estimate
from .finding import Finding
from .plan_file import PlanFile, Table, given
from .plan_keys import MAPS

_CORRECTIONS: dict[str, Callable[..., Result]] = {
    one.__name__: one for one in (cluster_mass, max_statistic, tfce, cluster_depth, fdr)
}


class Test:
    """One test. Making it does all that is quick, and so finds its mistakes; `run` permutes."""

    def __init__(self, spec: Table, erps: ERPs, plan: PlanFile) -> None:
        self.spec, self.erps, self.plan, self.level = spec, erps, plan, 1 - plan.alpha
        self.where, self.method = given(spec, "tmin", "tmax", "channels"), spec["method"]
        self.groups = spec["groups"] if erps.groups and "groups" in spec else None
        self.draws = {"n_permutations": spec.get("n_permutations", plan.n_permutations)}
        self.draws["rng"] = plan.seed
        self.heard: list[str] = []
        self.quick: Finding | None = None
        with listening(self.heard):
            self.region = erps.pick(**self.where)
            if self.method in MAPS:
                self.effect = self._effect(self.region)
                if self.method in ("cluster_mass", "tfce") and len(self.region.channels) > 1:
                    montage.default_neighbors(self.region)
            elif self.method == "tct":
                with listening([]):
                    tct(self.region, n_permutations=1, rng=0)
            elif self.method == "latency":
                self.quick = self._latency()
            elif "effect" in spec:
                self.quick = self._anova()
            else:
                self.quick = self._regression() if "predictor" in spec else self._roi()

    def run(self) -> Finding:
        """Return the finding, with every caution that its functions gave."""
        with listening(self.heard):
            found = self.quick or (self._tct() if self.method == "tct" else self._map())
        known = list(found.result.warnings)
        # A correction keeps those of its effect's cautions that concern its kind of p value.
        judged = [c.sentence() for c in self.effect.cautions] if self.method in MAPS else []
        others = [text for text in self.heard if not any(k in text for k in known + judged)]
        found.warnings = tuple(dict.fromkeys([*known, *others]))
        found.name, found.method = self.spec["name"], self.method
        effect = self.spec.get("effect")
        found.descriptives = estimates.descriptives(self.erps, found.values, effect, self.level)
        return found

    def _effect(self, erps: ERPs, equal_var: bool | None = None) -> Effect:
        spec, options = self.spec, given(self.spec, "alternative", "predictor", "adjust")
        options["equal_var"] = equal_var or spec.get("equal_var", False)
        if "effect" in spec:
            return anova(erps, spec["effect"], **options)
        if "predictor" in spec:
            return regression(erps, *erps.conditions, **options)
        return t_test(erps, *erps.conditions, groups=self.groups, **options)

    def _point(self, values: Array) -> ERPs:
        return self.erps.replace(data=values[..., None, None], times=[0], channels=["mean"])

    def _sizes(self, values: Array) -> Table:
        """Return the effect in the data's unit, and standardised."""
        with listening([]):  # of the test's cautions these would be echoes
            if "effect" in self.spec:
                pair = (
                    Estimate(),
                    estimates.eta_squared(self._effect(self._point(values), True), self.level),
                )
            elif "predictor" in self.spec:
                pair = estimates.slope(self._effect(self._point(values)), self.level)
            else:
                pair = estimates.difference(self.erps, values, self.groups or (), self.level)
        return dict(zip(("estimate", "effect_size"), pair))

    def _finding(self, result: Any, **fields: Any) -> Finding:
        region, unit = self.region, self.erps.unit
        plot = partial(result.plot, negative_up=self.plan.negative_up)
        usual = {"channels": region.channels, "tmin": region.times[0], "tmax": region.times[-1]}
        usual |= {"result": result, "erps": self.erps, "unit": unit, "_figures": {"": plot}}
        usual |= {"measured": "Mean amplitude in the tested region", "_text": result.report()}
        return Finding(**usual | fields)

    def _roi(self) -> Finding:
        erps, spec, notes = self.erps, self.spec, []
        search = self.where | given(spec, "polarity")
        if self.method == "agat" and erps.n_trials is None:
            raise ValueError(
                "method 'agat' needs trial counts, and these files have none. If every condition "
                "has about as many trials, 'agaga' is equivalent."
            )
        how = search | given(spec, "width")
        roi = select_roi(erps, method=self.method, groups=self.groups, **how)
        options: Table = given(spec, "alternative") | {
            "groups": self.groups,
            "alpha": self.plan.alpha,
        }
        test = roi_test(erps, roi, *erps.conditions, **options)
        if self.method != "fixed":
            notes = [self._assumptions(search)]
        place: Table = {"channels": roi.channels, "tmin": roi.tmin, "tmax": roi.tmax}
        values = erps.pick(**place).data.mean(axis=(2, 3))
        sizes = self._sizes(values)
        sizes["estimate"] = sizes["estimate"]._replace(low=test.interval[0], high=test.interval[1])
        outcome = {
            "kind": "t",
            "statistic": test.statistic,
            "df": (test.df,),
            "pvalue": test.pvalue,
        }
        return self._finding(
            test, label=test.label, values=values, notes=notes, **place, **sizes, **outcome
        )

    def _assumptions(self, search: Table) -> str:
        try:
            with listening([]):
                checks = check_assumptions(self.erps, groups=self.groups, **search)
        except ValueError as error:
            return f"The assumptions of the selection were not checked. {error}"
        if self.method not in checks.safe:
            self.heard.append(
                f"The check of assumptions did not find method {self.method!r} safe for these "
                f"data, so the p value may be too small. {checks.reason}"
            )
        return f"Assumptions of the selection: {checks.report()}"

    def _waves(self) -> Callable[[], Any]:
        """Return what draws the waveforms behind a mean amplitude or a latency."""
        erps, names = self.erps.pick(channels=self.region.channels), ", ".join(self.region.channels)
        with listening([]):
            mean = erps.replace(data=erps.data.mean(axis=2, keepdims=True), channels=[names])
            effect = self._effect(mean)
        return partial(figures.window, effect, self.region.times, self.plan.negative_up)

    def _anova(self) -> Finding:
        equal_var = self.spec.get("equal_var", False)
        test = mean_amplitude_anova(
            self.erps, self.spec["effect"], equal_var=equal_var, **self.where
        )
        df = tuple(value * (test.epsilon or 1) for value in test.df)
        outcome = {"kind": "F", "statistic": test.statistic, "df": df, "pvalue": test.pvalue}
        sizes = self._sizes(test.amplitudes)
        found = self._finding(test, label=test.label, values=test.amplitudes, **sizes, **outcome)
        found._figures["-waves"] = self._waves()
        return found

    def _regression(self) -> Finding:
        region = self.region
        values = region_means(region.data.reshape(*region.data.shape[:2], -1))
        effect, sizes = self._effect(self._point(values)), self._sizes(values)
        t, df, p = effect.statistic.item(), float(effect.df), effect.pvalue.item()
        slope, r = sizes["estimate"], sizes["effect_size"]
        numbers = (
            f"{slope.value:.3g} {{}}, {100 * self.level:g}% CI [{slope.low:.3g}, {slope.high:.3g}]"
        )
        text = (
            f"We averaged over {', '.join(region.channels)} and {span(*region.times[[0, -1]])}, "
            f"and tested {effect.label} with {effect.test}. The slope was "
            f"{numbers.replace('-', '−').format(slope.unit)}, {statistic_text('t', df, t)}, "
            f"{p_text(p)}, {r.name.lower()} = {format(r.value, '.2f').replace('-', '−')}."
        )
        scatter = partial(figures.scatter, effect, self.plan.negative_up)
        drawn = {"": scatter, "-waves": self._waves()}
        outcome = {"kind": "t", "statistic": t, "df": (df,), "pvalue": p, "label": effect.label}
        return self._finding(effect, values=values, _text=text, _figures=drawn, **sizes, **outcome)

    def _latency(self) -> Finding:
        how = self.where | given(self.spec, "polarity", "fraction")
        name = self.spec.get("measure", "area_latency")
        options: Table = given(self.spec, "alternative") | {"groups": self.groups, "measure": name}
        erps, options = self.erps, options | how | {"confidence_level": self.level}
        test = latency_test(erps, *erps.conditions, **options)
        with listening([]):  # the test does not use these
            own = measure(erps, name, **how)
        found = self._finding(
            test,
            label=test.label,
            kind="t",
            statistic=test.statistic,
            df=(test.df,),
            pvalue=test.pvalue,
            values=own["value"].to_numpy().reshape(erps.data.shape[:2]),
            measured=f"Each person's own {test.ruler.name} (the test uses grand averages instead)",
            unit="s",
            estimate=Estimate("Difference", test.difference, *test.interval, "s"),
            notes=[f"Of people's own values: {text}" for text in own.attrs["warnings"]],
        )
        found._figures["-waves"] = self._waves()
        return found

    def _tct(self) -> Finding:
        null, maps = self.spec.get("null", "sign_flip"), self.region.data
        test = tct(self.region, null=null, alpha=self.plan.alpha, **self.draws)
        adjusted = adjust_fdr(test.pvalue)
        best = np.lexsort([-test.gfp, adjusted])[0]
        strongest = (
            f"The strongest evidence was at {ms(test.times[best])}: GFP = {test.gfp[best]:.2f} "
            f"{test.unit}, corrected {p_text(adjusted[best])}."
        )
        return self._finding(
            test,
            label=f"the consistency of {test.label}",
            kind="GFP",
            statistic=float(test.gfp[best]),
            pvalue=float(adjusted[best]),
            values=maps.std(axis=2).mean(axis=2),
            measured="Each person's own global field power, averaged over the window",
            effect_size=estimates.consistency(maps[:, 0], self.level),
            _text=f"{test.report()} {strongest}",
            _figures={"": test.plot},
        )

    def _map(self) -> Finding:
        effect, options = self.effect, given(self.spec, "threshold_p")
        options |= {} if self.method == "fdr" else self.draws
        result = _CORRECTIONS[self.method](effect, alpha=self.plan.alpha, **options)
        assert result.pvalue is not None
        kind, statistic, mask, place = regions.strongest(result)
        points, place = regions.one_way(effect, mask), place + regions.narrowed(effect, mask)
        values = self.region.data[:, :, points].mean(axis=2)
        found = self._finding(
            result,
            label=effect.label,
            kind=kind,
            statistic=statistic,
            pvalue=float(result.pvalue.min()),
            values=values,
            measured=f"Mean amplitude in {place}",
            picked=True,
            **self._sizes(values),
        )
        if result.clusters:
            found.clusters = regions.cluster_table(result)
            found._text += regions.description(result, found.clusters, found.estimate)
        return found
