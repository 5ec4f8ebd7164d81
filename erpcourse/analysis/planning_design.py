"""One planned experiment, simulated and then analysed five ways."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._batches import Outcomes
from .._checks import Array, Seed
from .._checks import window as samples_in
from ..simulate.bank import NoiseBank
from ..simulate.effects import effect_map
from ..stats.permutation.clusters import Graph
from ..stats.permutation.engine import permutation_pvalues
from ..stats.pointwise.corrections import adjust_fdr
from ..stats.pointwise.models import t_model
from ..stats.roi import arrays as roi_arrays

METHODS = ("Fixed ROI", "AGAT", "Max statistic", "Cluster mass", "FDR (BH)")
THRESHOLD_P = 0.05


@dataclass(frozen=True, eq=False)
class Design:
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
    whole: bool  # whether the fixed ROI is all that is searched
    width: float
    bank: NoiseBank
    people: NoiseBank | None  # one "trial" of it is what sets one person's waveform apart
    guessed: bool  # whether `people` is the default
    topography: Array
    neighbors: Array
    alpha: float
    n_permutations: int
    seed: int

    @property
    def polarity(self) -> str:
        return "positive" if (self.component or self.effect) > 0 else "negative"

    @property
    def fixed(self) -> slice:
        """The fixed ROI's samples: all, or those where the expected effect has half its height."""
        half = np.inf if self.whole else self.duration / 4
        return samples_in(self.bank.times, self.latency - half, self.latency + half)

    @property
    def sites(self) -> tuple[str, ...]:
        """The fixed ROI's channels."""
        return tuple(self.bank.channels) if self.whole else (self.center,)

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
        if self.people is not None:
            sides = 1 if self.paired else 2
            own = self.people.averages(sides * most, 1, n_experiments=n, rng=rng)
            data += own.reshape(n, sides, *data.shape[2:])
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
        half = int(self.width / 2 / (times[1] - times[0]) + 1e-3)
        sites = [self.bank.channels.index(name) for name in self.sites]

        def means(values: Array) -> list[Array]:
            chosen = roi_arrays.window_mean(values[each, :, :, channel], time[:, None], half)
            return [values[..., sites, self.fixed].mean(axis=(-2, -1)), chosen]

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
            if self.paired:
                model = t_model(a - b)
            else:
                model = t_model(np.concatenate([a, b]), groups, equal_var=False)
            draws, live = model.rearrangements(self.n_permutations, rng), ~model.flat
            p = np.ones((3, *live.shape))
            p[:2] = permutation_pvalues(model, draws, [THRESHOLD_P], graph)
            p[2, live] = adjust_fdr(model.pvalue[live])
            found = self._found(p, model.statistic, None if true is None else true[i])
            hits.append(found.any(axis=(1, 2)))
        return np.transpose(hits)
