"""The TCT on 20 observations × 62 channels × 1,000 points, with all four controls."""

import time

import numpy as np

import erpcourse as erp

N_PERMUTATIONS, LOOP_RUNS = 5000, 500


def seconds(function, repeats=2):
    taken = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        taken.append(time.perf_counter() - start)
    return min(taken)


def numpy_loop(data, n_permutations):
    """Shuffle, average and take the GFP: the point-by-point null alone, with no controls."""
    rng, shuffled = np.random.default_rng(0), np.empty_like(data)
    null = np.empty((n_permutations, data.shape[2]))
    for run in range(n_permutations):
        for i, observation in enumerate(data):
            shuffled[i] = observation[rng.permutation(len(observation))]
        null[run] = shuffled.mean(axis=0).std(axis=0)
    return null


def run() -> list[dict]:
    trials = erp.simulate.movement(rng=0).pick(tmax=1.996)

    def ours(null, n_permutations=N_PERMUTATIONS):
        return seconds(lambda: erp.tct(trials, null=null, n_permutations=n_permutations, rng=0))

    ours("shuffle", 99)  # compiles
    loop = seconds(lambda: numpy_loop(trials.data[:, 0], LOOP_RUNS)) * N_PERMUTATIONS / LOOP_RUNS
    flips = ours("sign_flip")
    groups = erp.simulate.movement(32, rng=0).replace(groups=["few"] * 8 + ["many"] * 24)

    def tanova(equal_var):
        options = {"groups": ("few", "many"), "restrict": False, "rng": 0}
        return seconds(lambda: erp.tanova(groups, equal_var=equal_var, **options))

    return [
        {
            "name": "TANOVA, equal_var=False, 8 against 24 × 62 × 1,001, 5,000 draws",
            "ours": tanova(False),
            "peer": tanova(True),
            "peer_name": "the pooled test",
            "target": "at most twice as long",
        },
        {
            "name": "TCT, 20 × 62 × 1,000, 5,000 channel shuffles",
            "ours": ours("shuffle"),
            "peer": loop,
            "peer_name": "plain NumPy loop",
            "target": "under 5 s, and 5 times faster",
            "note": f"The loop is timed on {LOOP_RUNS} shuffles and scaled up.",
        },
        {
            "name": "TCT, 20 × 62 × 1,000, 5,000 sign flips",
            "ours": flips,
            "peer": None,
            "peer_name": "",
            "target": "under 0.5 s",
        },
        {
            "name": "TCT with count and duration tests, 50,000 sign flips",
            "ours": (tenfold := ours("sign_flip", 10 * N_PERMUTATIONS)),
            "note": f"{tenfold / flips:.1f}× the time of 5,000",
            "target": "about 10 times as long as 5,000, not 100",
        },
    ]
