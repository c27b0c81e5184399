"""A portfolio's holdings, from the options ``weights`` and ``columns``."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._errors import UntestableError, listing
from ..._notes import Notes, of_kind
from ..._types import Floats
from ...inputs.columns import Columns
from ...inputs.labels import Labels, label_list, locate, wanted_labels
from ...inputs.reading import read_columns, require_shape
from ...inputs.selection import Loadings, checked_weights
from ..volatility.garch import LEAST_DEVIATION, MOST_DEVIATION

#: A poor fit may leave the odd column of residuals with another deviation than 1.
_MOST_COLUMNS = 0.8


class Holdings(NamedTuple):
    """The columns whose weight is not zero."""

    labels: list[Hashable]
    weights: Floats


def choose_holdings(
    frame: pd.DataFrame, weights: Loadings | None, columns: Labels | None = None
) -> Holdings:
    wanted = wanted_labels(frame, columns)
    if isinstance(weights, Mapping | pd.Series):
        if wanted is not None:
            raise ValueError("Give either columns or weights by label; got both.")
        labels = label_list(frame, list(weights.keys()))
        locate(frame.columns, labels, "The weight's column")
        vector = checked_weights([weight for _, weight in weights.items()], len(labels))
    else:
        candidates = read_columns(frame, wanted)
        require_shape(candidates, min_columns=1, min_rows=1)
        labels = candidates.labels.tolist()
        if weights is None:
            vector = np.full(len(labels), 1 / len(labels))
        else:
            vector = checked_weights(weights, len(labels))
    held = np.flatnonzero(vector)
    return Holdings([labels[place] for place in held], vector[held])


def refuse_weights_outside(
    chosen: list[Hashable], weights: Loadings | None, frame: pd.DataFrame
) -> None:
    """Refuse a weight for one of the frame's columns that the option ``columns`` leaves out."""
    if not isinstance(weights, Mapping | pd.Series):
        return
    left_out = set(frame.columns.tolist()) - set(chosen)
    outside = [label for label, _ in weights.items() if label in left_out]
    if outside:
        raise KeyError(
            f"weights holds {listing(outside)}, which columns leaves out. Add to columns what the "
            "portfolio holds, or take it out of weights."
        )


def refuse_losses_as_returns(columns: Columns, weights: Floats, notes: Notes) -> None:
    """Prices are all positive too, but have had a warning of their own."""
    are_prices = bool(of_kind(notes, "levels"))
    are_amounts = columns.values.min() >= 0 and columns.values.max() > 0
    if are_amounts and (weights > 0).all() and not are_prices:
        raise UntestableError(
            "The portfolio never loses, as no value is negative. If the columns are claims or "
            f"losses, negate the weights, as in weights=[-1] * {len(weights)}. If they are gross "
            "returns, subtract 1."
        )


def note_weights_on_residuals(columns: Columns, notes: Notes) -> None:
    """The mark of residuals survives arithmetic, so their deviation shows if they were rescaled."""
    if not columns.are_residuals:
        return
    deviations = columns.to_frame().std().dropna()
    if deviations.between(LEAST_DEVIATION, MOST_DEVIATION).mean() > _MOST_COLUMNS:
        notes.add(
            "These are filtered residuals, whose columns have a deviation near 1. So the losses "
            "are not those of your portfolio, and a hedge may not hedge. Give tail_risk() and "
            "report() the returns themselves. Give compare() residuals * returns.std(), which has "
            "the same ranks."
        )
