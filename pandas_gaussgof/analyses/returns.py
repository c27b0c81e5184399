"""`returns`: from a table of prices, as it was saved, to returns."""

from __future__ import annotations

from typing import get_args

import numpy as np
import pandas as pd

from .._docstrings import documented
from .._errors import checked_choice, suggesting_options
from ..inputs.labels import Labels
from ..inputs.options import whole_number
from ..inputs.reading import Data, as_frame
from ..prices.calendars import Calendar, check_weeks, on_shared_dates
from ..prices.changes import ReturnKind, changes_of, require_positive
from ..prices.checks import check_prices, check_rows
from ..prices.cleaning import with_stale_blanked, without_closed_days
from ..prices.dated_prices import read_prices
from ..prices.periods import (
    PeriodOption,
    checked_period,
    last_of_each_period,
    period_ends,
    slow_columns,
)
from ..prices.record import ATTRS_KEY, PriceLog, warn_and_record
from ..prices.row_dates import DateOption
from ..prices.sessions import returns_to_keep, session_numbers


@documented
@suggesting_options
def returns(
    data: Data,
    *,
    kind: ReturnKind = "log",
    date: DateOption = None,
    dayfirst: bool | None = None,
    columns: Labels | None = None,
    stale: int | None = 5,
    period: PeriodOption = None,
    calendar: Calendar = "all",
    overnight: bool = True,
) -> pd.DataFrame:
    """Turn prices into returns, repairing what files of prices usually have wrong.

    Rows are sorted by date. Closed days, repeated rows, totals and footnotes go before the prices
    are differenced. A return joins two consecutive rows, so it is NaN on both sides of a gap.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Prices, with dates in the index or in a column. Without dates, rows are taken in the order
        given. It is never modified.
    kind : {"log", "simple", "diff"}
        Log returns, simple returns, or differences for yields and spreads.
    date : label or list of labels, optional
        The column of dates, if it is not plain which that is. Series that stand side by side, each
        with a column of dates, are matched by those dates; a list names them all.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February. It is needed only if no date settles that.
    columns : label or list of labels, optional
        The prices to use; all columns of numbers by default. A field such as ``"Close"`` is
        found in either level of a header, or in labels such as ``AAPL.Close``, and the result is
        then labelled by ticker.
    stale : int or None
        This many zero returns in a row, or more, are taken for a stale price: they and the
        catch-up after them become NaN. None keeps them, as ``kind="diff"`` always does.
    period : str, optional
        A pandas period such as ``"W"``, ``"W-WED"``, ``"M"`` or ``"1h"``. Returns are then taken
        between each column's last prices in each period, and labelled as ``resample`` would. Use
        it for columns that differ in frequency, or markets that close at different hours.
    calendar : {"all", "shared"}
        Keep every date on which any column has a price, or only those on which all do. Beside a
        five-day market, ``"shared"`` gives a seven-day one its return from Friday to Monday too.
    overnight : bool
        For intraday rows, False leaves out each return that spans a break between sessions: a
        night, a weekend or a pause for lunch. The breaks are found from the rows' spacing.

    Returns
    -------
    DataFrame
        Under rising dates, without the first. ``attrs["gaussgof"]`` lists the repairs and doubts.

    Raises
    ------
    ValueError
        If a price is not positive, for log or simple returns; if a date has two prices; or if the
        dates or the layout are ambiguous. The message names the option that mends it.
    $errors

    Warns
    -----
    DataWarning
        Once, if data were dropped or blanked, or look wrong but were kept.

    See Also
    --------
    devolatilize : Make daily returns independent enough to test.
    report : Go on to a whole review.

    Examples
    --------
    >>> days = ["17/01/2020", "16/01/2020", "15/01/2020"]
    >>> prices = pd.DataFrame({"day": days, "tin": [99, 110, 100]})
    >>> gg.returns(prices, kind="simple")["tin"].round(2).tolist()
    [0.1, -0.1]
    """
    kind = checked_choice("kind", kind, get_args(ReturnKind))
    calendar = checked_choice("calendar", calendar, get_args(Calendar))
    span = checked_period(period)
    if stale is not None:
        stale = whole_number("stale", stale, 1)
    if not isinstance(dayfirst, bool | np.bool_ | None):
        raise TypeError(f"dayfirst must be True, False or None; got {dayfirst!r}.")
    if not isinstance(overnight, bool | np.bool_):
        raise TypeError(f"overnight must be True or False; got {overnight!r}.")

    log = PriceLog()
    prices = read_prices(as_frame(data), date, dayfirst, columns, log)
    require_positive(prices, kind)
    prices = without_closed_days(prices, log)
    if calendar == "shared":
        prices = on_shared_dates(prices, log)
    log.warnings.extend(slow_columns(prices, span))
    log.warnings.extend(check_prices(prices, kind))
    sessions = session_numbers(prices)
    if span is None:
        log.warnings.extend(check_weeks(prices))
    else:
        ends = period_ends(prices, span)
        last_rows = np.asarray(ends, dtype=np.intp)
        log.warnings.extend(check_weeks(prices, last_rows, span.days))
        prices = last_of_each_period(prices, ends, span, log)
        sessions = sessions[last_rows]

    changes = changes_of(prices, kind)
    is_kept = returns_to_keep(prices, sessions, overnight, log)
    log.warnings.extend(check_rows(prices, changes, is_kept))
    if stale is not None and kind != "diff":
        changes = with_stale_blanked(changes, prices, stale, log)

    table = pd.DataFrame(changes.T, prices.index[1:], prices.labels).loc[is_kept]
    table.attrs[ATTRS_KEY] = warn_and_record(log, kind)
    return table
