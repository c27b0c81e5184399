"""The part of a portfolio's summary that says which holdings carry its gap to the model."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..._options import Options
from ..._types import Floats
from ...display.cells import Number, format_decimal, format_loss, format_name, format_weight
from ...display.model_names import reference_name
from ...display.names import shortened
from ...display.outline import Table, rows_left_out
from ...display.phrases import percent
from .contributions import Contributions

_HOLDINGS_LISTED = 10
_MOST_DIGITS = 8


class Gap(NamedTuple):
    """A clear gap between the observed ES and the model's, over two holdings or more."""

    options: Options
    level: float
    labels: Sequence[Hashable]
    weights: Floats
    parts: Contributions


def who_carries(gap: Gap) -> str:
    carriers = gap.parts.carriers()
    short_names = shortened(gap.labels)
    *others, last = [short_names[place] for place in carriers]
    names = f"{', '.join(others)} and {last}" if others else last
    of_gap = gap.parts.shares_of_gap[carriers].sum()
    of_model = gap.parts.shares_of_model[carriers].sum()
    share = f"{of_gap:.0%} of it"
    if round(of_gap, 2) > 1:
        share = "more than all of it, as others offset some"
    share_of_model = "more than all" if round(of_model, 2) > 1 else f"{of_model:z.0%}"
    of_the_model = f"against {share_of_model} of the {reference_name(gap.options)} ES"
    if of_model < 0:
        of_the_model = "though such a hedge lowers the ES itself"
    who = f"{names} ({share}, {of_the_model})"
    if not gap.parts.is_uneven(gap.options.alpha):
        return (
            f"The largest part of the gap comes from {who}, but no holding has more of it than its "
            "share of the risk and chance explain."
        )
    if of_gap > 0.5:
        return f"Most of the gap comes from {who}."
    return f"The gap is spread over many holdings, and its largest part comes from {who}."


def holdings_table(gap: Gap, most_rows: int = _HOLDINGS_LISTED) -> Table:
    parts = gap.parts
    largest = np.abs([parts.observed, parts.under_model]).max()
    digits = max(2 - math.floor(math.log10(largest)), 0)  # Three figures of the largest.

    def format_part(loss: float) -> Number:
        if 0 < digits <= _MOST_DIGITS or (digits == 0 and abs(loss) < 1000):
            return format_decimal(loss, digits)
        return format_loss(loss)

    rows = [
        [
            format_name(gap.labels[place]),
            format_weight(gap.weights[place]),
            format_part(parts.observed[place]),
            format_part(parts.under_model[place]),
            format_part(parts.gaps[place]),
            Number(f"{parts.shares_of_gap[place]:z.0%}"),
        ]
        for place in parts.largest_first()[:most_rows].tolist()
    ]
    caption = f"Each holding's mean weighted loss in the rows of the {percent(gap.level)} ES"
    if len(rows) < len(gap.labels):
        caption += f", for the {len(rows)} with the most of the gap"
    header = ["holding", "weight", "observed", reference_name(gap.options), "gap", "share of gap"]
    if round(parts.shares_of_gap.max(), 2) > 1:  # Gaps that offset each other have no shares.
        return Table(caption, header[:-1], [row[:-1] for row in rows])
    return Table(caption, header, rows)


def holdings_left_out(gap: Gap) -> str:
    which = "holdings with the largest shares of the gap"
    where = f"contributions({gap.level:g})"
    return rows_left_out(_HOLDINGS_LISTED, len(gap.labels), which, where)
