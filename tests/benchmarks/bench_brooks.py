"""One experiment of Brooks's Simulation 1, drawn directly and built trial by trial."""

import time

import numpy as np
from scipy import stats

from erpcourse import simulate
from erpcourse.studies.papers import brooks

TIMES = simulate.TIMES


def analyse(data):
    """Test the AGAT's and the difference wave's peak in condition × participant × time."""
    grand = data.mean(axis=1)
    for wave in (grand.mean(axis=0), grand[0] - grand[1]):
        peak = wave.argmin()
        windows = [slice(max(peak - w // 2, 0), peak + w // 2 + 1) for w in brooks.WIDTHS]
        means = np.stack([data[..., window].mean(axis=-1) for window in windows], axis=-1)
        stats.ttest_ind(*means, equal_var=False)


def trial_loop(rng):
    amplitudes, signal, data = simulate.spectrum(), simulate.n170(), np.zeros((2, 16, len(TIMES)))
    for condition, participant, _ in np.ndindex(2, 16, 50):
        chosen, phases = rng.choice(125, 50, replace=False), rng.uniform(0, 2 * np.pi, (50, 1))
        sinusoids = np.sin(2 * np.pi * (chosen[:, None] + 1) * TIMES + phases)
        data[condition, participant] += (signal + amplitudes[chosen] @ sinusoids) / 50
    analyse(data)


def trial_product(rng):
    analyse(simulate.n170() + simulate.noise_trials((2, 16, 50), rng=rng).mean(axis=2))


def direct(rng):
    list(
        brooks.null(rng, 250, signals="N170", methods=["agat", "difference"], widths=brooks.WIDTHS)
    )


def seconds(function, repeats):
    rng, taken = np.random.default_rng(0), []
    for _ in range(repeats):
        start = time.perf_counter()
        function(rng)
        taken.append(time.perf_counter() - start)
    return float(np.median(taken))


def run() -> list[dict]:
    shared = {
        "name": "One experiment of Brooks's Simulation 1",
        "ours": seconds(direct, 15) / 250,
        "note": "N170, one channel, 1,600 trials, two selections, five widths; batches of 250",
    }
    loop = {"peer": seconds(trial_loop, 5), "peer_name": "literal trial loop"}
    product = {"peer": seconds(trial_product, 15), "peer_name": "all trials in one matrix product"}
    return [shared | loop | {"target": "at least 1,500×"}, shared | product | {"target": "none"}]
