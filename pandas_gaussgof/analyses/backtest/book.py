"""The holdings' returns, and the position in each on every row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._notes import Notes, of_kind
from ..._options import Options
from ..._types import Bools, Floats
from ...display.phrases import describe_weights
from ...inputs.columns import Columns
from ...inputs.labels import Labels, locate
from ...inputs.reading import read_columns
from ...inputs.selection import Loadings
from ...inputs.validation import check_data
from ..tail_risk.holdings import choose_holdings, refuse_losses_as_returns
from .dating import Dated, entry_of_each_row, require_rows_in_order
from .forecasts import NONE


class Book(NamedTuple):
    columns: Columns
    #: Shape (k, n), and zero in a row whose positions are not known.
    positions: Floats
    #: The weights in words.
    description: str

    @property
    def is_held(self) -> Bools:
        return np.asarray(self.positions != 0)

    @property
    def gaps(self) -> Bools:
        """A gap in a column that is not held at the time does not count."""
        return self.is_held & np.isnan(self.columns.values)

    @property
    def rows_with_gap(self) -> Bools:
        return np.asarray(self.gaps.any(axis=0))


def read_book(
    frame: pd.DataFrame,
    weights: Loadings | pd.DataFrame | None,
    columns: Labels | None,
    dated: Dated,
    options: Options,
    notes: Notes,
) -> Book:
    require_rows_in_order(frame)
    if isinstance(weights, pd.DataFrame):
        if columns is not None:
            raise ValueError("Give either columns or a frame of positions; got both.")
        return _book_by_date(frame, weights, dated, options, notes)

    holdings = choose_holdings(frame, weights, columns)
    wanted = None if weights is None and columns is None else holdings.labels
    chosen = _checked_returns(frame, wanted, options, notes)
    refuse_losses_as_returns(chosen, holdings.weights, notes)
    positions = np.broadcast_to(holdings.weights[:, None], chosen.values.shape)
    return Book(chosen, positions, describe_weights(holdings.labels, holdings.weights))


def _book_by_date(
    frame: pd.DataFrame, positions: pd.DataFrame, dated: Dated, options: Options, notes: Notes
) -> Book:
    given = read_columns(positions)
    if given.left_out:
        raise TypeError(
            f"The positions must be numbers; column {given.left_out[0]!r} is not. If it holds "
            "their dates, make it the index with set_index()."
        )
    locate(frame.columns, given.labels, "The position's column")
    # A shift or a moving window leaves whole rows empty, and those are not known.
    is_unclear = np.isnan(given.values) & ~np.isnan(given.values).all(axis=0)
    if is_unclear.any():
        raise ValueError(
            f"In the positions: {given.first_cell(is_unclear)}. If nothing was held, use "
            "fillna(0); if the position was kept, ffill()."
        )
    amounts = np.nan_to_num(given.values)
    is_ever_held = np.asarray(amounts.any(axis=1))
    if not is_ever_held.any():
        raise ValueError("The positions must not be all zero or empty, or there is no portfolio.")

    chosen = _checked_returns(frame, given.labels_where(is_ever_held), options, notes)
    entries = entry_of_each_row(given.index, chosen, dated, "positions", notes)
    by_row = np.where(entries == NONE, 0, amounts[is_ever_held][:, entries])
    start = "the next row" if dated == "origin" else "its own row"
    return Book(chosen, by_row, f"by date, each held from {start} on")


def _checked_returns(
    frame: pd.DataFrame, wanted: Labels | None, options: Options, notes: Notes
) -> Columns:
    """With all their rows. Those with a gap are counted later, with the others left out."""
    if options.missing == "listwise":
        options = replace(options, missing="pairwise")
    found = Notes()
    chosen = check_data(frame, options, found, wanted, min_columns=1, assumes="returns")
    notes.extend(note for note in found if note not in of_kind(found, "gaps"))
    return chosen
