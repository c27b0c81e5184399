"""The part of a portfolio's summary that says which holdings carry its gap to the model."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..._options import Options
from ..._types import Floats
from ...estimates.contributions import Contributions
from ..cells import Number, format_decimal, format_name
from ..model_names import reference_name
from ..names import shortened
from ..outline import Table, rows_left_out
from ..phrases import percent

_HOLDINGS_LISTED = 10


class GapView(NamedTuple):
    """A clear gap between the observed ES and the model's, over two holdings or more."""

    options: Options
    level: float
    labels: Sequence[Hashable]
    weights: Floats
    parts: Contributions


def who_carries(view: GapView) -> str:
    carriers = view.parts.carriers()
    short_names = shortened(view.labels)
    *others, last = [short_names[place] for place in carriers]
    names = f"{', '.join(others)} and {last}" if others else last
    of_gap = view.parts.shares_of_gap[carriers].sum()
    of_model = view.parts.shares_of_model[carriers].sum()
    offset = " (other holdings offset some)" if round(of_gap, 2) > 1 else ""
    shares = (
        f"{of_gap:.0%} of it{offset}, against {of_model:z.0%} of the "
        f"{reference_name(view.options)} ES"
    )
    if view.parts.shares_carried[carriers].sum() > 0.5:
        sentence = f"Most of the gap comes from {names}: {shares}."
    else:
        sentence = f"No few holdings carry most of the gap. The most comes from {names}: {shares}."
    if view.parts.is_uneven(view.options.alpha):
        return sentence
    return f"{sentence} Chance alone could make the two shares differ so much."


def holdings_table(view: GapView) -> Table:
    parts = view.parts
    largest = np.abs([parts.observed, parts.under_model]).max()
    digits = max(2 - math.floor(math.log10(largest)), 0)  # Three figures of the largest.
    rows = [
        [
            format_name(view.labels[place]),
            Number(f"{view.weights[place]:.3g}"),
            format_decimal(parts.observed[place], digits),
            format_decimal(parts.under_model[place], digits),
            format_decimal(parts.gaps[place], digits),
            Number(f"{parts.shares_of_gap[place]:z.0%}"),
        ]
        for place in parts.largest_first()[:_HOLDINGS_LISTED].tolist()
    ]
    return Table(
        f"Each holding's mean weighted loss in the rows of the {percent(view.level)} ES",
        ["holding", "weight", "observed", reference_name(view.options), "gap", "share of gap"],
        rows,
    )


def holdings_left_out(view: GapView) -> str:
    which = "holdings with the largest shares of the gap"
    where = f"contributions({view.level:g})"
    return rows_left_out(_HOLDINGS_LISTED, len(view.labels), which, where)
