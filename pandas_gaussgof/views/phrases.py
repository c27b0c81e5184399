"""Phrases that notes, summaries and the page share."""

from collections.abc import Hashable, Sequence

import numpy as np

from .._errors import counted, first_few
from .._types import Floats
from ..inputs.columns import Columns
from ..inputs.labels import row_text
from ..null.adjustment import Tally
from .cells import format_weight

#: Each frequency, and the longest usual step in days that counts as it.
_FREQUENCIES = {"intraday": 0.7, "daily": 4, "weekly": 10, "monthly": 45, "quarterly": 135}
_ADJUSTMENTS = {"holm": "Holm", "bonferroni": "Bonferroni", "fdr_bh": "Benjamini-Hochberg"}


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def describe_level(adjust: str | None, alpha: float) -> str:
    """For example "Holm, 5%"."""
    name = "unadjusted" if adjust is None else _ADJUSTMENTS.get(adjust, adjust)
    return f"{name}, {percent(alpha)}"


def describe_tally(subject: str, tally: Tally, noun: str) -> str:
    """For example "Gaussian dependence is rejected for 11 of 15 pairs"."""
    return f"{subject} is rejected for {tally.rejected:,} of {counted(tally.tested, noun)}"


def frequency_name(step_in_days: float) -> str:
    for name, longest_step in _FREQUENCIES.items():
        if step_in_days <= longest_step:
            return name
    return "yearly"


def describe_weights(labels: Sequence[Hashable], weights: Floats) -> str:
    """For example "3 columns, each with weight 0.333" or "'a' 0.6, 'b' 0.4"."""
    if len(labels) > 1 and np.ptp(weights) == 0:
        return f"{counted(len(labels), 'column')}, each with weight {format_weight(weights[0])}"
    largest_first = np.argsort(-np.abs(weights), kind="stable").tolist()
    phrases = [f"{labels[place]!r} {format_weight(weights[place])}" for place in largest_first]
    return first_few(phrases)


def describe_rows(columns: Columns) -> str:
    """For example "2,608 rows, 2010-01-05 to 2019-12-31"."""
    used = ~np.asarray(np.isnan(columns.values).all(axis=0))
    rows = counted(int(used.sum()), "row")
    dates = None if columns.dates is None else columns.dates[used].dropna()
    if dates is None or dates.empty:
        return rows
    return f"{rows}, {row_text(dates.min())} to {row_text(dates.max())}"
