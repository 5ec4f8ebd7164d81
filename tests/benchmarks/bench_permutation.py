"""Permutation t tests against MNE: 24 × 64 × 200 correlated noise, 2,000 permutations."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc

import mne
import numpy as np
from scipy import ndimage, sparse, stats

import erpcourse as erp

N_PERMUTATIONS = 2000
MONTAGE = mne.channels.make_standard_montage("biosemi64")
NEIGHBORS = erp.find_neighbors(MONTAGE.ch_names)
TFCE_SHARE = 20  # MNE's TFCE is timed on this fraction of the permutations
FIRST_CALL = """
import time, numpy as np, erpcourse as erp
data = np.random.default_rng(0).normal(size=(8, 1, 1, 9))
effect = erp.t_test(erp.ERPs(data, times=np.arange(9) / 100, channels="Cz", conditions="A"))
test, start = erp.cluster_mass, time.process_time()
test(effect)
print(time.process_time() - start)
"""


WITHOUT_NUMBA = """
import sys, time, numpy as np
sys.modules["numba"] = None
import erpcourse as erp
from scipy import ndimage
names = "Fp1 Fp2 F7 F3 Fz F4 F8 FC3 FCz FC4 C5 C3 Cz C4 C6 CPz "
names += "P7 P3 Pz P4 P8 PO7 PO3 PO4 PO8 O1 Oz O2"
data = ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=(40, 1, 28, 128)), 3)
erps = erp.ERPs(data, times=np.arange(128) / 250, channels=names.split(), conditions="A")
for name in sys.argv[1:]:
    test, tested = getattr(erp, name), erps if name == "tct" else erp.t_test(erps)
    test(tested, n_permutations=20, rng=0)
    start = time.process_time()
    test(tested, n_permutations=1000, rng=0)
    print(time.process_time() - start)
"""


def make(n_times=200, effect=0.0, n=24, montage=MONTAGE):
    """Noise of SD 1, correlated over about 4 cm of scalp and 3 samples."""
    positions = np.array(list(montage.get_positions()["ch_pos"].values()))
    distances = np.linalg.norm(positions[:, None] - positions, axis=2)
    noise = np.random.default_rng(0).normal(size=(n, 1, len(positions), n_times))
    noise = ndimage.gaussian_filter1d(np.exp(-((distances / 0.04) ** 2)) @ noise, 3)
    data = noise / noise.std()
    data[:, :, positions[:, 1] < 0, 60:140] += effect
    times, groups = np.arange(n_times) / 250, ["a", "b"] * (n // 2)
    return erp.ERPs(data, times=times, channels=montage.ch_names, conditions="A", groups=groups)


def best(function, repeats, clock=time.process_time):
    times = []
    for _ in range(repeats):
        start = clock()
        function()
        times.append(clock() - start)
    return min(times)


def ours(erps, method, groups=None, n_jobs=1, n_permutations=N_PERMUTATIONS, links=NEIGHBORS):
    options = {"neighbors": links} if method in (erp.cluster_mass, erp.tfce) else {}
    options |= {"progress": False} if method is erp.tfce else {}
    options |= {"n_permutations": n_permutations, "rng": 0, "n_jobs": n_jobs}
    return lambda: method(erp.t_test(erps, groups=groups), **options)


def peer(erps, method, groups=None):
    x = np.ascontiguousarray(erps.data[:, 0].transpose(0, 2, 1))
    options = {"n_permutations": N_PERMUTATIONS, "tail": 0, "verbose": "error"}
    if method is erp.max_statistic:
        return lambda: mne.stats.permutation_t_test(x.reshape(24, -1), **options)
    options["adjacency"] = sparse.coo_matrix(NEIGHBORS)
    options["threshold"] = stats.t.isf(0.025, 22 if groups else 23)
    if method is erp.tfce:
        options["threshold"] = {"start": 0, "step": 0.2}
        options["n_permutations"] //= TFCE_SHARE
    if groups is None:
        return lambda: mne.stats.spatio_temporal_cluster_1samp_test(x, **options)
    options["stat_fun"] = mne.stats.ttest_ind_no_p
    return lambda: mne.stats.spatio_temporal_cluster_test([x[::2], x[1::2]], **options)


def peak_megabytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def first_calls():
    """Time the first call of a new process, with an empty cache and then with a full one."""
    with tempfile.TemporaryDirectory() as cache:
        command, env = [sys.executable, "-c", FIRST_CALL], {**os.environ, "NUMBA_CACHE_DIR": cache}
        return [float(subprocess.check_output(command, env=env)) for _ in range(2)]


def large():
    """Yield each method's CPU time on one thread, and wall time on two, for a large study."""
    montage = mne.channels.make_standard_montage("biosemi128")
    erps = make(1000, n=40, montage=montage)
    links = erp.find_neighbors(montage.ch_names, positions=montage)
    for method in erp.max_statistic, erp.cluster_mass, erp.cluster_depth, erp.tfce:
        one, two = (ours(erps, method, None, n_jobs, 5000, links) for n_jobs in (1, 2))
        yield method.__name__, best(one, 1), best(two, 1, time.perf_counter)


def run():
    noise, long, rows = make(), make(2000), []
    for name, case, target in [
        ("cluster_mass", (noise, erp.cluster_mass), "35× MNE"),
        ("max_statistic", (noise, erp.max_statistic), "20× MNE"),
        ("cluster_mass, strong effect", (make(effect=2), erp.cluster_mass), ""),
        ("cluster_mass, between groups", (noise, erp.cluster_mass, ("a", "b")), ""),
    ]:
        row = {"name": name, "ours": best(ours(*case), 7), "peer": best(peer(*case), 2)}
        rows.append({**row, "peer_name": "MNE", "target": target})

    row = {"name": "tfce", "ours": best(ours(noise, erp.tfce), 3), "target": "40× MNE"}
    row |= {"peer": TFCE_SHARE * best(peer(noise, erp.tfce), 1), "peer_name": "MNE, step 0.2"}
    rows.append({**row, "note": f"MNE timed on {N_PERMUTATIONS // TFCE_SHARE} permutations"})

    def alone(name, seconds, note, target=""):
        row = {"name": name, "ours": seconds, "peer": None, "peer_name": "", "target": target}
        rows.append({**row, "note": note})

    for method, row in zip([erp.cluster_mass, erp.max_statistic], rows[:2]):
        one, two = (best(ours(noise, method, n_jobs=n), 7, time.perf_counter) for n in (1, 2))
        alone(f"{row['name']}, two threads", two, f"wall time; {one / two:.1f}× one thread")
        tenfold = best(ours(long, method), 3)
        note = f"{tenfold / row['ours']:.1f}× the time"
        alone(f"{row['name']}, ten times the points", tenfold, note, "about 10×")

    alone("cluster_depth", best(ours(noise, erp.cluster_depth), 3), "")
    few, many = (ours(noise, erp.cluster_mass, n_permutations=n) for n in (2000, 20_000))
    note = f"peak memory {peak_megabytes(many):.0f} MB; {peak_megabytes(few):.0f} MB with 2,000"
    alone("cluster_mass, 20,000 permutations", best(many, 1), note, "memory stays flat")
    compiling, loading = first_calls()
    alone("Compilation", compiling, f"once; later runs load the cache in {loading:.2f} s")
    names = ["cluster_mass", "max_statistic", "tct", "cluster_depth", "tfce"]
    printed = subprocess.check_output([sys.executable, "-W", "ignore", "-c", WITHOUT_NUMBA, *names])
    for name, seconds in zip(names, map(float, printed.split())):
        target = "under 2 s" if name in names[:3] else ""
        alone(f"{name} without Numba", seconds, "40 × 28 × 128, 1,000 permutations", target)
    for name, one, two in large():
        note = f"5,000 permutations; {two:.3g} s of wall time on two threads"
        alone(f"{name}, 40 × 128 × 1,000", one, note)
    return rows
