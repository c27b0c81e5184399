"""Reading cells as dates, in any usual spelling."""

import datetime
import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._types import Floats
from .dtypes import is_real_dtype
from .stamps import from_stamps, named_as_stamps, plausible_stamps

Cells: TypeAlias = "pd.Index[Any]"
Texts: TypeAlias = "pd.Index[str]"

#: No date is read as lying outside these years.
FIRST_YEAR = 1700
LAST_YEAR = 2200

_NAMED_AS_DATES = re.compile(
    r"^(?i:data|day|tag|time|stichtag|as.?of|caldt)$|[a-z](Date|Time)$"
    r"|(?i:(?<![a-z])(dates?|datetime|datum|fecha|timestamp|month|period|year)(?![a-z]))"
)
#: "3 Month" and "Front month" name a rate or a contract.
_TENOR = re.compile(
    r"(\d|\b(one|two|three|five|six|ten|twelve|thirty|front|near|next))[\W_]*(month|year)",
    re.IGNORECASE,
)
_WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+"
#: The time of day that ends a text, and its zone.
_CLOCK = r"(?:t|,? +|_)(\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)?) ?(z|utc|gmt|[-+]\d\d:?\d\d)?$"
_DATE_LIKE = re.compile(
    r"\d+\W\d+|\d{6}|\d{4} ?[mq]\d|\d\D{0,4}(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W{0,2}\d",
    re.IGNORECASE,
)
#: Spellings of a date once its separators are spaces. Those in one group can be confused, and the
#: one with the day first comes first.
_FORMAT_GROUPS: tuple[tuple[str, ...], ...] = (
    ("%Y %m %d",),
    ("%d %m %Y", "%m %d %Y"),
    ("%d %m %y", "%m %d %y", "%y %m %d"),
    ("%d %b %Y", "%b %d %Y", "%Y %b %d"),
    ("%d %b %y", "%b %d %y", "%y %b %d"),
    ("%Y %m", "%m %Y", "%b %Y", "%Y %b"),
    ("%b %y",),
    ("%Y%m%d",),
    ("%d%m%Y", "%m%d%Y"),
    ("%Y%m",),
    ("%Y%m%d%H",),
    ("%Y%m%d%H%M",),
    ("%Y%m%d%H%M%S",),
)
_STAMP = re.compile(r"\d{9,19}(\.\d+)?")
_CELLS_SAMPLED = 9


class AmbiguousDatesError(ValueError):
    """Day and month could be either way round. ``readings`` has the dates that each way gives."""

    def __init__(self, message: str, readings: tuple[pd.DatetimeIndex, ...] = ()) -> None:
        super().__init__(message)
        self.readings = readings


def named_as_dates(label: Hashable) -> bool:
    return bool(_NAMED_AS_DATES.search(str(label))) and not _TENOR.search(str(label))


def looks_like_date(cell: object) -> bool:
    return isinstance(cell, datetime.date) or bool(_DATE_LIKE.search(str(cell)))


def parse_dates(cells: Cells, dayfirst: bool | None = None) -> pd.DatetimeIndex | None:
    """The cells as dates, with NaT where one is not; None unless most of them are dates."""
    if isinstance(cells, pd.DatetimeIndex):
        return cells
    if isinstance(cells, pd.PeriodIndex):
        return cells.to_timestamp()
    if isinstance(cells, pd.MultiIndex) or cells.empty:
        return None
    dates = _from_calendar(cells, dayfirst)
    if dates is None and (named_as_dates(cells.name) or named_as_stamps(cells.name)):
        return from_stamps(_as_large_numbers(cells))
    return dates


def unnamed_stamps(cells: Cells) -> pd.DatetimeIndex | None:
    """The cells as times, if their values alone mark them as epoch stamps."""
    return plausible_stamps(_as_large_numbers(cells))


def _as_large_numbers(cells: Cells) -> Floats:
    """Many feeds send their stamps as text. Other text gives no numbers."""
    if is_real_dtype(cells.dtype):
        return cells.to_numpy(dtype=float, na_value=np.nan)
    sample = _evenly_sampled(cells).dropna().tolist()
    if 2 * sum(bool(_STAMP.fullmatch(str(cell))) for cell in sample) <= len(sample):
        return np.empty(0)
    return np.asarray(pd.to_numeric(cells.to_numpy(dtype=object), errors="coerce"), dtype=float)


def _from_calendar(cells: Cells, dayfirst: bool | None) -> pd.DatetimeIndex | None:
    if isinstance(cells, pd.RangeIndex):
        return None
    label = "the index" if cells.name is None else cells.name
    if is_real_dtype(cells.dtype):
        return _from_numbers(cells.to_numpy(dtype=float, na_value=np.nan), dayfirst, label)
    if cells.dtype.kind == "M":
        return pd.DatetimeIndex(pd.to_datetime(cells.astype(object)))
    if cells.dtype.kind not in "OUS":
        return None

    sample = _evenly_sampled(cells).dropna().tolist()
    mostly_dates = 2 * sum(looks_like_date(cell) for cell in sample) > len(sample)
    if not mostly_dates or all(_is_a_fraction(cell) for cell in sample):
        return None
    return _from_text(cells, dayfirst, label)


def _evenly_sampled(cells: Cells) -> Cells:
    """A few of the cells. A series may end before its table does, so blanks at the end are none."""
    if len(cells) and (pd.isna(cells[-1]) or not str(cells[-1]).strip()):
        filled = np.flatnonzero(cells.astype(object).fillna("").astype(str).str.strip() != "")
        cells = cells[: filled.max(initial=0) + 1]
    return cells[:: max(len(cells) // _CELLS_SAMPLED, 1)]


def _is_a_fraction(cell: object) -> bool:
    """A number such as 2020.12 is a price."""
    return isinstance(cell, float) or bool(re.fullmatch(r"[-+]?\d+[.,]\d+", str(cell)))


def _count_dates(dates: pd.DatetimeIndex) -> int:
    return len(dates.dropna())


def _from_numbers(
    values: Floats, dayfirst: bool | None, label: Hashable
) -> pd.DatetimeIndex | None:
    """Digits such as 20201231, years, or a spreadsheet's count of days."""
    present = values[np.isfinite(values)]
    if not present.size or present.min() < FIRST_YEAR:
        return None
    low = present.min()
    high = present.max()
    are_whole = (present % 1 == 0).all()
    if are_whole and low > 100 * FIRST_YEAR and high < 1e14:
        dates = _read_days(_as_digits(values), dayfirst, label)
        if dates is not None and _count_dates(dates) == present.size:
            return dates

    # No price moves one way in every row, and a count of the rows never skips a weekend.
    steps = np.diff(present)
    move_one_way = present.size >= 20 and ((steps > 0).all() or (steps < 0).all())
    is_named = named_as_dates(label)
    if is_named:
        could_be_dates = are_whole or move_one_way
    else:
        could_be_dates = are_whole and move_one_way and np.ptp(steps) > 0
    if not could_be_dates:
        return None

    # Repeated years label the rows only together with a month or a quarter.
    seldom_repeated = len(np.unique(present)) > 0.6 * present.size
    if is_named and are_whole and high <= LAST_YEAR and seldom_repeated:
        return pd.DatetimeIndex(pd.to_datetime(_as_digits(values), format="%Y", errors="coerce"))
    if low > 10_000 and high < 60_000:
        return pd.DatetimeIndex(pd.to_datetime(values, unit="D", origin="1899-12-30")).round("s")
    return None


def _as_digits(values: Floats) -> Texts:
    digits: Texts = pd.Index(np.nan_to_num(values).astype(np.int64).astype(str))
    return digits.where(np.isfinite(values), "")


def _from_text(cells: Cells, dayfirst: bool | None, label: Hashable) -> pd.DatetimeIndex | None:
    texts = pd.Index(cells.astype(object).fillna("").astype(str))
    with suppress(ValueError):  # The commonest spelling, and the quickest.
        return pd.DatetimeIndex(pd.to_datetime(texts, format="%Y-%m-%d"))
    texts = texts.str.strip().str.lower()
    if not texts.str.contains(":", regex=False).any():
        return _read_days(texts, dayfirst, label)
    days = _read_days(texts.str.replace(_CLOCK, "", regex=True), dayfirst, label)
    return None if days is None else _with_times_of_day(days, texts)


def since_midnight(clocks: "Texts | pd.Series[str]") -> pd.TimedeltaIndex:
    """For times of day such as 15:30 or 3:30 pm; NaT for other text."""
    on_one_day = pd.to_datetime("2000-01-01 " + clocks, format="mixed", errors="coerce")
    return pd.TimedeltaIndex(on_one_day - pd.Timestamp("2000-01-01"))


def _with_times_of_day(days: pd.DatetimeIndex, texts: Texts) -> pd.DatetimeIndex:
    endings = texts.str.extract(_CLOCK)
    clocks = endings[0].fillna("0:00")
    zones = endings[1]
    local = days + since_midnight(clocks)
    # Daily rows keep their calendar dates. Within a day, clocks that go back would repeat an hour.
    if zones.isna().all() or days.nunique() == local.nunique():
        return local

    offsets = zones.str.extract(r"(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)")
    sign = np.where(offsets["sign"].fillna("+") == "-", -1, 1)
    hours = offsets["hours"].fillna("0").astype(int).to_numpy()
    minutes = offsets["minutes"].fillna("0").astype(int).to_numpy()
    return pd.DatetimeIndex(local - pd.to_timedelta(sign * (60 * hours + minutes), "min"), tz="UTC")


def _read_days(texts: Texts, dayfirst: bool | None, label: Hashable) -> pd.DatetimeIndex | None:
    """The one reading that makes dates of the most texts."""
    spaced = _with_single_spaces(texts)
    sample = _evenly_sampled(spaced)
    for formats in _FORMAT_GROUPS:
        if any(2 * _count_dates(_read_as(sample, form)) > len(sample) for form in formats):
            readings = {form: _read_as(spaced, form) for form in formats}
            return _choose_reading(readings, texts, dayfirst, label)
    return None


def _with_single_spaces(days: Texts) -> Texts:
    """The dates with single spaces between their parts, and months' names cut to three letters."""
    if days.str.contains("[a-z]").any():
        for quarter, month in [(1, 1), (2, 4), (3, 7), (4, 10)]:
            days = days.str.replace(rf"^(\d{{4}})\W?q{quarter}$", rf"\1 {month}", regex=True)
        days = days.str.replace(_WEEKDAY, "", regex=True)
        days = days.str.replace(r"^(\d{4})m(\d\d?)$", r"\1 \2", regex=True)  # 2020m12
        days = days.str.replace(r"(\d)(?:st|nd|rd|th)\b", r"\1", regex=True)
        days = days.str.replace(r"([a-z]{3})[a-z]*", r" \1 ", regex=True)
    return days.str.replace(r"[^0-9a-z]+", " ", regex=True).str.strip()


def _read_as(texts: Texts, form: str) -> pd.DatetimeIndex:
    if " " not in form:
        if not form.startswith("%Y"):
            # Read as a number, 01.02.2020 has lost its first digit.
            texts = texts.str.replace(r"^(\d{7})$", r"0\1", regex=True)
        # Each field has two digits, and the year two more.
        texts = texts.where(texts.str.len() == len(form) + 2, "")
    dates = pd.DatetimeIndex(pd.to_datetime(texts, format=form, errors="coerce"))
    if "%y" in form:  # Prices lie in the past.
        is_past = dates.year <= datetime.date.today().year + 5
        dates = dates.where(is_past, dates - pd.DateOffset(years=100))
    return pd.DatetimeIndex(dates.where((dates.year >= FIRST_YEAR) & (dates.year <= LAST_YEAR)))


def _best_readings(readings: Mapping[str, pd.DatetimeIndex]) -> dict[str, pd.DatetimeIndex]:
    most = max(_count_dates(dates) for dates in readings.values())
    best = {form: dates for form, dates in readings.items() if _count_dates(dates) == most}
    if len(best) > 1 and any(form.startswith("%y") for form in best):
        # Read the wrong way round, years become days and the rows scatter over decades.
        spans = {form: dates.max() - dates.min() for form, dates in best.items()}
        return {form: best[form] for form in best if spans[form] <= 2 * min(spans.values())}
    return best


def _choose_reading(
    readings: Mapping[str, pd.DatetimeIndex], texts: Texts, dayfirst: bool | None, label: Hashable
) -> pd.DatetimeIndex:
    """``readings`` holds the dates by each format of one group."""
    formats = list(readings)
    best = _best_readings(readings)
    first, *others = best.values()

    if dayfirst is not None and len(formats) > 1:
        wanted = formats[0] if dayfirst else formats[1]
        is_a_choice = formats[0].startswith(("%d %m", "%d%m")) and "%y %m %d" not in best
        if wanted in best:
            return best[wanted]
        if is_a_choice:
            misfit = texts[np.logical_and(readings[wanted].isna(), first.notna())][0]
            raise ValueError(f"dayfirst={dayfirst} does not fit the date {misfit!r}. Leave it out.")

    if all(first.equals(other) for other in others):
        return first
    example = texts[(first != others[-1]) & first.notna()][0]
    raise AmbiguousDatesError(
        f"The dates in {label!r}, such as {example!r}, could have the day or the month first. "
        "Say which with dayfirst=True or dayfirst=False.",
        (first, *others),
    )
