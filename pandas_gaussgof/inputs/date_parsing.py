"""Reading cells as dates, in any usual spelling."""

import datetime
import re
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .dtypes import is_real_dtype

_NAMED_AS_DATES = re.compile(
    r"^(?i:data|day|tag|time|stichtag|as.?of|caldt)$|[a-z](Date|Time)$"
    r"|(?i:(?<![a-z])(dates?|datetime|datum|fecha|timestamp|month|period|year)(?![a-z]))"
)


_WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+"


_CLOCK = r"(?:t|,? +|_)(\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)?) ?(z|utc|gmt|[-+]\d\d:?\d\d)?$"


_DATE_LIKE = re.compile(
    r"\d+\W\d+|\d{6}|\d{4} ?[mq]\d|\d\D{0,4}(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W{0,2}\d",
    re.IGNORECASE,
)


#: Spellings of a date once its separators are spaces. Those in one group can be confused, and the
#: one with the day first comes first.
_FORMATS: tuple[tuple[str, ...], ...] = (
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


_SAMPLE = 9


class AmbiguousDatesError(ValueError):
    """Day and month could be either way round. ``readings`` has the dates that each way gives."""

    def __init__(self, message: str, readings: tuple[pd.DatetimeIndex, ...] = ()) -> None:
        super().__init__(message)
        self.readings = readings


def named_as_dates(label: Hashable) -> bool:
    return bool(_NAMED_AS_DATES.search(str(label)))


def looks_like_date(cell: object) -> bool:
    return isinstance(cell, datetime.date) or bool(_DATE_LIKE.search(str(cell)))


def _count(dates: pd.DatetimeIndex) -> int:
    return len(dates.dropna())


def _parsed(texts: "pd.Index[str]", form: str) -> pd.DatetimeIndex:
    if " " not in form:
        # Read as a number, 01.02.2020 has lost its first digit.
        texts = (
            texts if form.startswith("%Y") else texts.str.replace(r"^(\d{7})$", r"0\1", regex=True)
        )
        texts = texts.where(texts.str.len() == len(form) + 2, "")
    dates = pd.DatetimeIndex(pd.to_datetime(texts, format=form, errors="coerce"))
    if "%y" in form:  # Prices lie in the past.
        dates = dates.where(
            dates.year <= datetime.date.today().year + 5, dates - pd.DateOffset(years=100)
        )
    return pd.DatetimeIndex(dates.where((dates.year >= 1700) & (dates.year <= 2200)))


def _spaced(days: "pd.Index[str]") -> "pd.Index[str]":
    """The dates with single spaces between their parts, and months' names cut to three letters."""
    if days.str.contains("[a-z]").any():
        for quarter, month in zip("1234", ("1", "4", "7", "10"), strict=True):
            days = days.str.replace(rf"^(\d{{4}})\W?q{quarter}$", rf"\1 {month}", regex=True)
        for old, new in (
            (_WEEKDAY, ""),
            (r"^(\d{4})m(\d\d?)$", r"\1 \2"),
            (r"(\d)(?:st|nd|rd|th)\b", r"\1"),
            (r"([a-z]{3})[a-z]*", r" \1 "),
        ):
            days = days.str.replace(old, new, regex=True)
    return days.str.replace(r"[^0-9a-z]+", " ", regex=True).str.strip()


def _days(
    texts: "pd.Index[str]", dayfirst: bool | None, label: Hashable
) -> pd.DatetimeIndex | None:
    """The one reading that makes dates of the most texts."""
    spaced = _spaced(texts)
    sample = spaced[:: max(len(spaced) // _SAMPLE, 1)]
    for group in _FORMATS:
        forms = [form for form in group if 2 * _count(_parsed(sample, form)) > len(sample)]
        if not forms:
            continue
        readings = {form: _parsed(spaced, form) for form in group}
        most = max(_count(dates) for dates in readings.values())
        best = {form: dates for form, dates in readings.items() if _count(dates) == most}
        if len(best) > 1 and any(form.startswith("%y") for form in best):
            # Read the wrong way round, years become days and the rows scatter over decades.
            spans = {form: dates.max() - dates.min() for form, dates in best.items()}
            best = {form: best[form] for form in best if spans[form] <= 2 * min(spans.values())}
        if (
            dayfirst is not None
            and group[0].startswith(("%d %m", "%d%m"))
            and "%y %m %d" not in best
        ):
            wanted = group[0] if dayfirst else group[1]
            if wanted not in best:
                wrong = texts[
                    np.logical_and(readings[wanted].isna(), next(iter(best.values())).notna())
                ][0]
                raise ValueError(
                    f"dayfirst={dayfirst} does not fit the date {wrong!r}. Leave it out."
                )
            return best[wanted]
        first, *others = best.values()
        if all(first.equals(other) for other in others):
            return first
        if dayfirst is not None and group[int(not dayfirst)] in best:
            return best[group[int(not dayfirst)]]
        example = texts[(first != others[-1]) & first.notna()][0]
        raise AmbiguousDatesError(
            f"The dates in {label!r}, such as {example!r}, could have the day or the month first. "
            "Say which with dayfirst=True or dayfirst=False.",
            (first, *others),
        )
    return None


def _from_text(
    cells: "pd.Index[Any]", dayfirst: bool | None, label: Hashable
) -> pd.DatetimeIndex | None:
    texts = pd.Index(cells.astype(object).fillna("").astype(str))
    with suppress(ValueError):  # The commonest spelling, and the quickest.
        return pd.DatetimeIndex(pd.to_datetime(texts, format="%Y-%m-%d"))
    texts = texts.str.strip().str.lower()
    if not texts.str.contains(":", regex=False).any():
        return _days(texts, dayfirst, label)
    days = _days(texts.str.replace(_CLOCK, "", regex=True), dayfirst, label)
    if days is None:
        return None
    clock, zone = (part for _, part in texts.str.extract(_CLOCK).items())
    noon = pd.to_datetime("2000-01-01 " + clock.fillna("0:00"), format="mixed", errors="coerce")
    local = days + pd.TimedeltaIndex(noon - pd.Timestamp("2000-01-01"))
    # Daily rows keep their calendar dates. Within a day, clocks that go back would repeat an hour.
    if zone.isna().all() or days.nunique() == local.nunique():
        return local
    offset = zone.str.extract(r"([-+])(\d\d):?(\d\d)").fillna({0: "+", 1: "0", 2: "0"})
    minutes = (offset[0] + "1").astype(int) * (60 * offset[1].astype(int) + offset[2].astype(int))
    return pd.DatetimeIndex(local - pd.to_timedelta(minutes.to_numpy(), "min"), tz="UTC")


def _from_numbers(
    cells: "pd.Index[Any]", dayfirst: bool | None, label: Hashable
) -> pd.DatetimeIndex | None:
    values = cells.to_numpy(dtype=float, na_value=np.nan)
    present = values[np.isfinite(values)]
    if not present.size or present.min() < 1700:
        return None
    low, high, whole, steps = (
        present.min(),
        present.max(),
        (present % 1 == 0).all(),
        np.diff(present),
    )
    if whole and low >= 170001 and high < 1e14:
        dates = _days(pd.Index(np.nan_to_num(values).astype(np.int64).astype(str)), dayfirst, label)
        if dates is not None and _count(dates) == present.size:
            return dates
    # No price moves one way in every row, and a count of the rows never skips a weekend.
    one_way = present.size >= 20 and ((steps > 0).all() or (steps < 0).all())
    named = named_as_dates(label)
    if not ((whole and one_way and np.ptp(steps) > 0) or (named and (whole or one_way))):
        return None
    # Repeated years label the rows only together with a month or a quarter.
    if high <= 2200 and named and whole and len(np.unique(present)) > 0.6 * present.size:
        years = pd.Index(np.nan_to_num(values).astype(int).astype(str))
        return pd.DatetimeIndex(pd.to_datetime(years, format="%Y", errors="coerce"))
    if low > 10_000 and high < 60_000:  # A spreadsheet's count of days.
        return pd.DatetimeIndex(pd.to_datetime(values, unit="D", origin="1899-12-30")).round("s")
    for scale in 1, 1e3, 1e6, 1e9:  # Seconds since 1970, or their fractions.
        if named and low > 1e8 * scale and high < 5e9 * scale:
            return pd.DatetimeIndex(pd.to_datetime(values / scale, unit="s")).round("ms")
    return None


def parse_dates(cells: "pd.Index[Any]", dayfirst: bool | None = None) -> pd.DatetimeIndex | None:
    """The cells as dates, with NaT where one is not; None unless most of them are dates."""
    if isinstance(cells, pd.DatetimeIndex):
        return cells
    if isinstance(cells, pd.PeriodIndex):
        return cells.to_timestamp()
    if isinstance(cells, pd.MultiIndex | pd.RangeIndex) or cells.empty:
        return None
    label = "the index" if cells.name is None else cells.name
    if is_real_dtype(cells.dtype):
        return _from_numbers(cells, dayfirst, label)
    if cells.dtype.kind == "M":
        return pd.DatetimeIndex(pd.to_datetime(cells.astype(object)))
    sample = cells[:: max(len(cells) // _SAMPLE, 1)].dropna().tolist()
    if cells.dtype.kind not in "OUS" or 2 * sum(map(looks_like_date, sample)) <= len(sample):
        return None
    # A number with a fraction, such as 2020.12, is a price.
    if all(
        isinstance(cell, float) or re.fullmatch(r"[-+]?\d+[.,]\d+", str(cell)) for cell in sample
    ):
        return None
    return _from_text(cells, dayfirst, label)
