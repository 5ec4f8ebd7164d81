import numpy as np
import pandas as pd
import pytest

import erpcourse as erp

CONDITIONS = ["a/x", "a/y", "b/x", "b/y", "c/x", "c/y"]


@pytest.fixture(scope="package")
def study(tmp_path_factory):
    """A 3 × 2 design in groups of 7 and 10 with two covariates: its [data] table, and its ERPs."""
    folder, rng = tmp_path_factory.mktemp("study"), np.random.default_rng(0)
    times, people = np.arange(-5, 25) / 50, [f"{i:02}" for i in range(1, 18)]
    peaks = np.array([0.2, 0.2, 0.24, 0.2, 0.2, 0.2])[:, None, None]
    sizes = np.array([9, 5, 5, 5, 6, 5])[:, None, None] * np.array([1, 0.8, -0.8])[:, None]
    data = sizes * np.exp(-(((times - peaks) / 0.06) ** 2)) + rng.normal(size=(17, 6, 3, 30))
    erp.ERPs(
        data,
        times=times,
        channels=["Cz", "CPz", "Pz"],
        conditions=CONDITIONS,
        participants=people,
        n_trials=rng.integers(38, 43, (17, 6)),
    ).to_frame().to_csv(folder / "study.csv", index=False)
    facts = {"participant": people, "kind": ["young"] * 7 + ["old"] * 10}
    facts |= {"score": rng.normal(size=17), "age": rng.normal(40, 9, 17)}
    pd.DataFrame(facts).to_csv(folder / "people.csv", index=False)
    table = {"factors": ["cue", "side"], "covariates": folder / "people.csv"}
    erps = erp.read(folder / "study.csv", groups=facts["kind"], **table)
    return table | {"files": folder / "study.csv", "groups": "kind"}, erps


@pytest.fixture
def plan(study):
    """Make a plan of these tests. Each has a name, a window and channels unless it says None."""

    def make(*tests, **top):
        usual = {"tmin": 0.1, "tmax": 0.3, "channels": ["Cz", "CPz"]}
        tests = [{"name": f"T{i}"} | usual | test for i, test in enumerate(tests, 1)]
        return {"format": 1, "n_permutations": 199, "data": study[0], "test": tests} | top

    return make
