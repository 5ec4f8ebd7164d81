"""Simulate one of a plan's tests before there are data, from its [power] table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from .._checks import find, listing
from ..io.patterns import find_files
from ..io.trials import single_trials
from ..simulate.bank import NoiseBank, bank_from_epochs, noise_bank
from .page import Page
from .plan_file import Mistakes, PlanFile, Table, given, label_of
from .planning import plan_study
from .planning_design import METHODS, THRESHOLD_P
from .planning_results import Plan

SIMULATED = dict(zip(("fixed", "agat", "max_statistic", "cluster_mass", "fdr"), METHODS))


class Simulation:
    """A checked [power] table. The test gives the method, the design and where to look."""

    def __init__(self, plan: PlanFile) -> None:
        if plan.power is None:
            raise ValueError(
                f"{plan.name} has no [power] table. Add one, with effect, latency and center."
            )
        self.plan, self.power, self.files = plan, plan.power, list[str]()
        mistakes, names = Mistakes(), [test["name"] for test in plan.tests]
        with mistakes.at("[power], test"):
            if len(names) > 1 and "test" not in self.power:
                raise ValueError(f"Name the test to simulate, one of {listing(names)}.")
            self.test = plan.tests[find(self.power.get("test", names[0]), names, "test")]
            self.paired = len(self.test.get("groups", [])) < 2
            mistakes += [f"[power]: {text}" for text in self._obstacles()]
        mistakes.refuse(plan.name)

    def _obstacles(self) -> Iterator[str]:
        """Yield each way in which the simulation would differ from the planned test."""
        test, power = self.test, self.power
        name, sides = f"test {test['name']!r}", len(test.get("compare", [[]]))
        if test["method"] not in SIMULATED:
            yield f"{name} has method {test['method']!r}. Only {listing(SIMULATED)} are simulated."
        if "effect" in test or "predictor" in test or sides != 1 + self.paired:
            yield f"{name} must compare two conditions, or two groups on one condition."
        usual = {"alternative": "two-sided", "equal_var": False, "threshold_p": THRESHOLD_P}
        for key, value in usual.items():
            if test.get(key, value) != value:
                yield f"{name} sets {key}, but only its default is simulated."
        if "tmin" not in test or "tmax" not in test:
            yield f"{name} needs tmin and tmax."
        elif not test["tmin"] <= power["latency"] <= test["tmax"]:
            yield f"latency must lie from tmin to tmax of {name}."
        if "channels" in test and power["center"].lower() not in map(str.lower, test["channels"]):
            yield f"center must be a channel of {name}: {listing(test['channels'])}."
        if "channels" not in test and "channels" not in self.plan.data and "pilot" not in power:
            yield f"List the channels that will be searched, in {name} or in [data]."
        if test["method"] == "agat" and not self._sign():
            yield f"{name} needs polarity, 'positive' or 'negative'."
        if self._sign() * power.get("component", 0) < 0:
            yield f"component must be {test['polarity']}, as the polarity of {name} is."
        if "pilot" in power and "trial_sd" in power:
            yield "pilot and trial_sd both give the noise. Keep one."

    def _sign(self) -> int:
        return {"positive": 1, "negative": -1}.get(self.test.get("polarity", ""), 0)

    def _contrast(self) -> str:
        sides = [label_of(side) for side in self.test.get("compare", [])]
        groups = " − ".join(self.test.get("groups", []))
        return " in ".join(filter(None, [" − ".join(sides), groups][:: 1 if self.paired else -1]))

    def _noise(self, positions: object) -> NoiseBank:
        channels = self.test.get("channels", self.plan.data.get("channels"))
        if "pilot" not in self.power:
            rate = 128 * int(np.ceil(4 / 128 / max(self.power.get("duration", 1), 0.001)))
            first, last = min(self.test["tmin"], -0.2), max(self.test["tmax"], 1)
            times = np.arange(np.floor(first * rate), np.ceil(last * rate) + 1) / rate
            sd = {"sd": self.power["trial_sd"]} if "trial_sd" in self.power else {}
            return noise_bank(channels, times, positions=positions, **sd)
        pattern = self.plan.locate(self.power["pilot"])
        self.files = list(map(str, find_files(pattern, None)))
        people = list(single_trials(pattern, channels=channels))
        return bank_from_epochs(
            [np.concatenate(list(one.trials.values())) for one in people],
            labels=[np.repeat(list(p.trials), [len(x) for x in p.trials.values()]) for p in people],
            times=people[0].times,
            channels=people[0].channels,
        )

    def run(self) -> Plan:
        """Simulate the study."""
        plan, test = self.plan, self.test
        ours = ("test", "trial_sd", "pilot", "target")
        options: Table = {"component": 5 * self._sign()} if self._sign() else {}
        options |= {key: value for key, value in self.power.items() if key not in ours}
        if test["method"] == "fixed":
            options |= {"fixed_roi": "window"}
        if test["method"] == "agat":
            options |= {"width": 0} | given(test, "width")
        positions = plan.position_source()
        try:
            simulated = plan_study(
                paired=self.paired,
                window=(test["tmin"], test["tmax"]),
                noise=self._noise(positions),
                positions=positions,
                alpha=plan.alpha,
                rng=plan.seed,
                progress=False,
                **options,
            )
        except ValueError as error:
            raise ValueError(f"{plan.name}, [power]: {error}") from None
        return replace(
            simulated,
            _method=SIMULATED[test["method"]],
            _target=self.power.get("target", 0.8),
            _permutations=test.get("n_permutations", plan.n_permutations),
            _window=(test["tmin"], test["tmax"]),
            _trial_sd=self.power.get("trial_sd"),
            _contrast=self._contrast(),
        )

    def report_files(self, simulated: Plan, inputs: pd.DataFrame) -> dict[str, bytes]:
        """Return the report and all that goes beside it, by file name."""
        page, table = Page(self.plan, "Power analysis"), simulated.to_frame()
        page.add("h2", f"Preregistration: {self.test['name']}")
        page.cautions([*self.plan.notices, *simulated.warnings])
        page.add("blockquote", simulated.report())
        page.add("h2", "Power and false positives")
        page.add("p", "The planned test, with 95% Monte Carlo intervals.", "lead")
        own = table[table["method"] == simulated._method].set_index(["n_participants", "measure"])
        text = own.apply(
            lambda row: f"{row.estimate:.1%} ({row.low:.1%} to {row.high:.1%})", axis=1
        )
        head = ["Participants" + " in each group" * (not self.paired), "Power", "False positives"]
        page.table(head, text.unstack()[["power", "false positive rate"]].itertuples())
        page.figure(
            "power",
            simulated.plot(power=simulated._target),
            "Power and false positives against sample size.",
        )
        text = "The other four methods are for comparison, within the same window and channels."
        page.add("p", text, "note")
        page.csv("power", table)
        return page.finish(inputs)
