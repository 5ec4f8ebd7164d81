"""The results in the package must be what today's code gives.

After a change that alters them: erpcourse replicate STUDY --scale book --restart \
--out erpcourse/studies/stored
"""

import json

import numpy as np
import pytest

from erpcourse._batches import tabulate
from erpcourse.studies import stored
from erpcourse.studies.catalog import FAMILIES, STORED, lookup
from erpcourse.studies.replicate import _settings, signature

STUDIES = {study.name: study for family in FAMILIES for study in lookup(family)}


def test_each_stored_table_belongs_to_a_study():
    assert {path.stem for path in STORED.glob("*.csv")} == set(STUDIES)


@pytest.mark.parametrize("name", STUDIES)
def test_a_sample_of_each_studys_cells_still_gives_the_stored_numbers(name):
    record = json.loads((STORED / f"{name}.json").read_text(encoding="utf-8"))
    batches = STUDIES[name].batches("book", 0)
    assert (stored(name).attrs["scale"], stored(name).attrs["seed"]) == ("book", 0)
    assert record["settings"]["grid"] == _settings(batches, "book")["grid"]
    by_key = {batch.key: batch for batch in batches}
    for key, wanted in record["sample"].items():
        np.testing.assert_allclose(signature(by_key[key].run()), wanted, rtol=1e-4, atol=1e-6)


def test_a_whole_cell_equals_its_rows_in_the_stored_table():
    batches = STUDIES["brooks.simulation2"].batches("book", 0)
    fresh = tabulate([batch for batch in batches if batch.cell == batches[-1].cell], 1, False)
    rows = stored("brooks.simulation2").tail(len(fresh))
    np.testing.assert_allclose(fresh[["estimate", "n"]], rows[["estimate", "n"]], rtol=1e-4)
