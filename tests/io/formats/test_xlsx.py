import numpy as np
import pandas as pd
import pytest

import erpcourse as erp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("across", [None, "channel", "time"])
def test_the_layouts_of_text(study, assert_same, tmp_path, across):
    frame = study.to_frame()
    if across:
        rest = [name for name in frame if name not in (across, "amplitude")]
        frame = frame.pivot_table("amplitude", rest, across, sort=False).reset_index()
    with pd.ExcelWriter(tmp_path / "all.xlsx") as book:
        pd.DataFrame(["Read me"]).to_excel(book, sheet_name="notes", index=False, header=False)
        frame.to_excel(book, sheet_name="data", index=False, startrow=2, startcol=1)
        book.sheets["data"]["A1"] = "Oddball study"
    assert_same(erp.read(tmp_path / "all.xlsx"), study)


def test_sheets_as_conditions(study, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "s1.xlsx") as book:
        for name, values in zip(study.conditions, study.data[0]):
            table = pd.DataFrame(values, study.channels, study.times * 1000)
            table.to_excel(book, sheet_name=name)
    with pytest.raises(ValueError, match="'rare', 'usual' all hold numbers"):
        erp.read(path)
    np.testing.assert_allclose(erp.read(path, conditions=study.conditions).data, study.data[:1])
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(ValueError, match="truncated"):
        erp.read(path)
