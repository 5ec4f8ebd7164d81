"""equal_var=False against the pooled test: 24 × 64 × 200 smooth noise, 2,000 permutations."""

import time

import mne
import numpy as np
from scipy import ndimage

import erpcourse as erp


def cpu_seconds(test, correct, equal_var):
    start = time.process_time()
    correct(test(equal_var=equal_var), n_permutations=2000, rng=0)
    return time.process_time() - start


def run():
    noise = np.random.default_rng(0).normal(size=(24, 4, 64, 200))
    levels = erp.ERPs(
        ndimage.gaussian_filter1d(noise, 3),
        times=np.arange(200) / 200,
        channels=mne.channels.make_standard_montage("biosemi64").ch_names,
        conditions=list("ABCD"),
    )
    groups = levels.replace(groups=["x"] * 10 + ["y"] * 14)
    tests = {
        "two groups": lambda **option: erp.t_test(groups, "A", groups=("x", "y"), **option),
        "four levels": lambda **option: erp.anova(levels, **option),
        "group × four levels": lambda **option: erp.anova(groups, "group:condition", **option),
    }
    return [
        {
            "name": f"{correct.__name__}, {name}, equal_var=False",
            "ours": min(cpu_seconds(test, correct, False) for _ in range(4)),
            "peer": min(cpu_seconds(test, correct, True) for _ in range(4)),
            "peer_name": "pooled",
            "target": "0.5× or more",
        }
        for name, test in tests.items()
        for correct in (erp.cluster_mass, erp.max_statistic)
    ]
