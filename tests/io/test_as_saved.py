"""Small files in the layouts of real ones, with their right values in cases.json."""

import json
import os
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import erpcourse as erp

LIST = Path(os.environ.get("ERPCOURSE_DATA", ""), "as_saved", "cases.json")
CASES = json.loads(LIST.read_text(encoding="utf-8")) if LIST.exists() else []


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["files"].split("/")[0])
def test_case(case):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            erps = erp.read(LIST.parent / case["files"], **case["options"])
            said = [str(warning.message) for warning in caught]
        except ValueError as error:
            if "says" not in case:
                raise
            said = [str(error)]
    if "says" in case:
        # Without the file's name, which may hold the very word that is looked for.
        assert any(re.search(case["says"], text.replace(case["files"], "")) for text in said)
        return
    expected = case["expect"]
    assert list(erps.data.shape) == expected["shape"]
    assert erps.times[[0, -1]] == pytest.approx([expected["first_s"], expected["last_s"]])
    assert erps.data.ravel()[:3] == pytest.approx(expected["first_uV"], abs=1e-4)
    assert erps.data.ravel()[-1] == pytest.approx(expected["last_uV"], abs=1e-4)
    np.testing.assert_array_equal(erps.n_trials, expected["n_trials"])
    assert erps._about["notices"] == said
