"""Long tables, which have a row for each date and series."""

import re

import numpy as np
import pandas as pd

from .dates import date_candidates
from .dtypes import is_real_dtype


def pivot_advice(frame: pd.DataFrame) -> str:
    """How to give each series of a long table its own column; empty if no column names them."""
    plain_index = frame.index.nlevels == 1 and frame.index.name is None
    flat = frame if plain_index else frame.reset_index(allow_duplicates=True)
    try:
        place = next((found.column for found in date_candidates(flat)), None)
    except ValueError:
        place = next((p for p, dtype in enumerate(flat.dtypes) if not is_real_dtype(dtype)), None)
    keys = flat.index if place is None else flat.iloc[:, place]
    others = [p for p in range(flat.shape[1]) if p != place][:20]
    sizes = {p: flat.iloc[:, p].nunique() for p in others}
    for name in sorted(sizes, key=sizes.__getitem__):
        cells = pd.DataFrame({"date": np.asarray(keys), "name": flat.iloc[:, name].to_numpy()})
        numbers = [
            flat.columns[p] for p in others if p != name and is_real_dtype(flat.dtypes.iloc[p])
        ]
        if numbers and 1 < sizes[name] <= len(flat) / 3 and not cells.duplicated().any():
            priced = (
                n for n in numbers[::-1] if re.search("close|price|ret", str(n), re.IGNORECASE)
            )
            index = "" if place is None else f"index={flat.columns[place]!r}, "
            return (
                f"Give each series its own column with frame{'.reset_index()' * (not plain_index)}"
                f".pivot({index}columns={flat.columns[name]!r}, "
                f"values={next(priced, numbers[0])!r})."
            )
    return ""
