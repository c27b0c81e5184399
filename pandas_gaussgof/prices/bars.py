"""Signs that columns are the fields of one instrument, and not instruments of their own."""

from collections.abc import Iterator

import numpy as np

from .._errors import as_typed, listing
from .._types import Floats
from ..inputs.columns import Columns
from .fields import closes_among_fields

_COLUMNS_INSPECTED = 60
_ROWS_INSPECTED = 100
#: In fewer rows, one of many shares may swing between two others by chance.
_FEWEST_ROWS = 60


def signs_of_bars(prices: Columns) -> Iterator[str]:
    """The labels tell most, but the values tell in any language, and without a header."""
    closes = closes_among_fields(prices.labels.tolist())
    if closes is not None:
        others = prices.labels_where(~prices.labels.isin(closes.labels))
        yield (
            "The columns are several fields of each instrument, and every one is taken for an "
            f"asset, even {listing(others, 3)}. Keep only the closing prices with "
            f"columns={as_typed(closes.option)}."
        )
        return

    leading = prices.values[:_COLUMNS_INSPECTED]
    values = leading[:, ~np.isnan(leading).any(axis=0)][:, -_ROWS_INSPECTED:]
    if values.shape[1] < _FEWEST_ROWS:
        return
    is_above = np.asarray((values[:, None] >= values[None]).all(axis=2))
    is_above &= ~is_above.T
    means = values.mean(axis=1)
    for place in np.flatnonzero(is_above.any(axis=0) & is_above.any(axis=1)):
        high = np.where(is_above[:, place], means, np.inf).argmin()
        low = np.where(is_above[place], means, -np.inf).argmax()
        if _swings_between(values[place], values[low], values[high]):
            yield (
                f"{prices.label(place)!r} swings between {prices.label(low)!r} and "
                f"{prices.label(high)!r}, as an instrument's open or close does between its low "
                "and its high, and each is taken for an asset. Choose the closing prices with "
                "columns=."
            )
            return


def _swings_between(price: Floats, low: Floats, high: Floats) -> bool:
    """A close lies anywhere in its bar. A yield between two others keeps its place for weeks."""
    has_range = high > low
    position = (price - low)[has_range] / (high - low)[has_range]
    return len(position) >= _FEWEST_ROWS and bool(np.abs(np.diff(position)).mean() > 0.2)
