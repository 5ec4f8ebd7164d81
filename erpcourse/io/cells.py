"""A table's cells, as numbers or as labels."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .._checks import Array
from .units import MISSING, NUMBER


def _at(table: pd.DataFrame, row: int, column: int) -> str:
    return f"{table.index.name or 'row'} {table.index[row]}, column {table.columns[column]!r}"


def numbers_in(table: pd.DataFrame, complete: bool = False) -> Array:
    """Return columns as floats. Missing values become NaN, unless they must be `complete`."""
    if all(dtype.kind in "fiu" for dtype in table.dtypes):
        values = table.to_numpy(float, na_value=np.nan)
    else:
        values = np.empty(table.shape)
        for column in range(table.shape[1]):
            codes, distinct = pd.factorize(table.iloc[:, column], use_na_sentinel=False)
            texts = [str(value).strip() for value in distinct]
            for i, text in enumerate(texts):
                if not NUMBER.fullmatch(text) and not MISSING.fullmatch(text):
                    at = _at(table, int(np.argmax(codes == i)), column)
                    raise ValueError(f"{text!r} at {at} is not a number. Correct or remove it.")
            parsed = [float(t.replace(",", ".")) if NUMBER.fullmatch(t) else np.nan for t in texts]
            values[:, column] = np.array(parsed)[codes]
    if complete and not np.isfinite(values).all():
        raise ValueError(
            f"A value is missing at {_at(table, *np.argwhere(~np.isfinite(values))[0])}."
        )
    return values


def labels_in(table: pd.DataFrame) -> tuple[Array, list[str]]:
    """Return a code for each row, and the labels. Letter case and stray spaces do not count."""
    codes, distinct = pd.factorize(table.iloc[:, -1], use_na_sentinel=False)
    seen: dict[str, tuple[int, str]] = {}
    merged = []
    for i, value in enumerate(distinct):
        text = f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split())
        if pd.isna(value) or not text:
            at = _at(table, int(np.argmax(codes == i)), -1)
            raise ValueError(f"The label at {at} is missing. Fill it in on every row.")
        text = re.sub(r"^'(?=[=+\-@])", "", text)  # undo to_frame's guard against formulas
        merged.append(seen.setdefault(text.casefold(), (len(seen), text))[0])
    codes, names = np.array(merged, np.int32)[codes], [text for _, text in seen.values()]
    if table.shape[1] == 1:
        return codes, names
    outer, prefixes = labels_in(table.iloc[:, :-1])
    codes, pairs = pd.factorize(outer.astype(np.int64) * len(names) + codes)
    return codes, [f"{prefixes[i // len(names)]}/{names[i % len(names)]}" for i in pairs]
