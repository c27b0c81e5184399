"""The door for `tail_risk`: a portfolio's holdings on their complete rows, and the levels."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real

import numpy as np
import pandas as pd

from .._notes import Notebook
from .._options import Options
from .._types import Floats
from ..inputs.columns import Columns
from ..inputs.door import admit
from ..inputs.labels import Labels, label_list, locate
from ..inputs.reading import read_columns, require_shape
from ..inputs.selection import Loadings, checked_weights
from .risk_measures import FEWEST_BEYOND, rows_beyond

#: With fewer rows than this, a call that can serve none of its levels is refused.
_ROWS_FOR_95_PERCENT = 200


def checked_levels(levels: float | Sequence[float]) -> Floats:
    given = np.atleast_1d(np.array(levels, dtype=object)).tolist()
    if not given or not all(isinstance(level, Real) and 0.5 < float(level) < 1 for level in given):
        raise ValueError(f"levels must be between 0.5 and 1, such as (0.95, 0.99); got {levels!r}.")
    if len(set(given)) < len(given):
        raise ValueError(f"levels must be distinct; got {levels!r}.")
    return np.array(given, dtype=float)


def holdings(
    frame: pd.DataFrame, weights: Loadings | None, columns: Labels | None
) -> tuple[list[Hashable], Floats]:
    """The columns with a weight, and their weights."""
    wanted = None if columns is None else label_list(frame, columns)
    if isinstance(weights, Mapping | pd.Series):
        if wanted is not None:
            raise ValueError("Give either columns or weights by label; got both.")
        labels = label_list(frame, list(weights.keys()))
        locate(frame.columns, labels, "The weight's column")
        vector = checked_weights([weight for _, weight in weights.items()], len(labels))
    else:
        every = read_columns(frame, wanted)
        require_shape(every, 1, 1)
        labels = every.labels.tolist()
        vector = (
            np.full(len(labels), 1 / len(labels))
            if weights is None
            else checked_weights(weights, len(labels))
        )
    return [labels[place] for place in np.flatnonzero(vector)], vector[vector != 0]


def admit_portfolio(
    frame: pd.DataFrame,
    options: Options,
    notebook: Notebook,
    weights: Loadings | None,
    columns: Labels | None,
    levels: Floats,
) -> tuple[Columns, Floats]:
    labels, vector = holdings(frame, weights, columns)
    # Asking for no column by name keeps the note on those that are not numbers.
    everything = weights is None and columns is None
    chosen = admit(
        frame, options, notebook, None if everything else labels, min_columns=1, assumes="returns"
    )
    chosen = chosen.noting(*notebook.notes)
    nobs = len(chosen.index)
    if (short := rows_beyond(nobs, levels) < FEWEST_BEYOND).any():
        problem = (
            f"A level needs {FEWEST_BEYOND} rows beyond it, so {100 * levels[short].min():g}% "
            f"needs {np.ceil(FEWEST_BEYOND / (1 - levels[short].min()) - 1e-6):,.0f} complete "
            f"rows; got {nobs:,}."
        )
        if short.all() and nobs < _ROWS_FOR_95_PERCENT:
            raise ValueError(" ".join([problem, "Use more rows or lower levels.", *chosen.notes]))
        chosen = chosen.noting(f"{problem} It and any higher level are NaN.")
    return chosen, vector
