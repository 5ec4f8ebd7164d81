"""The table of ERPLAB's Measurement Tool: one value for each ERPset, bin and channel."""

from __future__ import annotations

import os
import re

import pandas as pd

from ..._checks import listing
from ..notices import remark

WIDE = re.compile(r"bin0*(\d+)_(.+)", re.IGNORECASE)


def measurements(table: pd.DataFrame) -> pd.DataFrame:
    """Return a measurement table, long or wide, in the usual long layout. Others are unchanged."""
    named = {str(name).strip().casefold(): name for name in table.columns}
    wide = [match for name in table.columns if (match := WIDE.fullmatch(str(name)))]
    if (
        "erpset" not in named
        or "time" in named
        or not (wide or named.keys() >= {"value", "chlabel"})
    ):
        return table

    def cells(name: str) -> pd.Series:
        return table[named[name]].astype(str).str.strip()

    labels = list(cells("mlabel").unique()) if "mlabel" in named else []
    if len(labels) > 1:
        raise ValueError(f"The table mixes the measures {listing(labels)}. Save each on its own.")
    if wide:
        columns = [(*_parts(match, wide), table[match.string]) for match in wide]
    else:
        bins = cells("binlabel") if "binlabel" in named else "bin" + cells("bini")
        columns = [(bins, cells("chlabel"), table[named["value"]])]
    windows = [f"{w} ms" for w in cells("worklat").unique()[:1]] if "worklat" in named else []
    remark(
        "This is a table of ERPLAB's measurements. It has no time axis, and its values are "
        "labelled µV even if they are latencies or areas",
        ", ".join(labels + windows),
    )
    roles = ("participant", "condition", "channel", "amplitude")
    return pd.concat(pd.DataFrame(dict(zip(roles, (cells("erpset"), *one)))) for one in columns)


def _parts(heading: re.Match[str], all_of_them: list[re.Match[str]]) -> tuple[str, str]:
    """Split "bin1_Rare_tones_Cz" into its bin and channel. A bin's columns share its label."""
    own = [match[2] for match in all_of_them if match[1] == heading[1]]
    label = os.path.commonprefix(own).rpartition("_")[0]
    return label.strip("_") or f"bin{heading[1]}", heading[2].removeprefix(f"{label}_")
