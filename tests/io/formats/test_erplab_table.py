import numpy as np
import pandas as pd
import pytest

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

LONG = "        worklat\tmlabel\t value\tchindex\tchlabel\tbini\tERPset\n" + "".join(
    f"[300.0  500.0]\tP3\t {p}.{b}{c}\t {c}\t {name}\t {b}\t0{p}\n"
    for p in (1, 2)
    for b in (1, 2)
    for c, name in ((1, "Fz"), (2, "Cz"))
)
ROWS = "\tERPset\n  1.11\t1.12\t1.21\t1.22\t01\n  2.11\t2.12\t2.21\t2.22\t02\n"


@pytest.mark.parametrize(
    ("content", "conditions"),
    [
        (LONG, ("bin1", "bin2")),
        ("bin1_Fz\tbin1_Cz\tbin2_Fz\tbin2_Cz" + ROWS, ("bin1", "bin2")),
        ("bin1_a_b__Fz\tbin1_a_b__Cz\tbin2_c_Fz\tbin2_c_Cz" + ROWS, ("a_b", "c")),
    ],
    ids=["long", "wide", "labelled"],
)
def test_measurements_have_no_time(tmp_path, content, conditions):
    (tmp_path / "m.txt").write_text(content)
    with pytest.warns(UserWarning, match="no time axis"):
        found = erp.read(tmp_path / "m.txt")
    assert (found.participants, found.conditions) == (("01", "02"), conditions)
    assert found.channels == ("Fz", "Cz") and np.isnan(found.times).all()
    assert found.data.ravel().tolist() == [1.11, 1.12, 1.21, 1.22, 2.11, 2.12, 2.21, 2.22]
    assert " ms" not in repr(found) and "time" not in found.to_frame()


def test_an_anova_of_measurements_names_no_time(data_dir):
    path = data_dir / "as_saved" / "measures.txt"
    with pytest.warns(UserWarning, match="no time axis"):
        found = erp.read(path)
    assert found.data.ravel().tolist() == pd.read_table(path)["value"].tolist()
    assert " ms" not in erp.mean_amplitude_anova(found).report()
