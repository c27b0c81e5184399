"""Downloads that give several fields of each instrument, such as its open, close and volume."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple, TypeAlias

from .._errors import as_typed

_GAP = r"[\W_]*"
_CLOSE = (
    rf"(adj(usted)?{_GAP})?(close|closing|last)({_GAP}(price|last))?|adjusted|px_last|trdprc_1"
    rf"|settle(ment)?({_GAP}price)?|price|prc|nav"
)
_OTHER_FIELD = (
    rf"(px_|adj{_GAP})?(open|high|low|bid|ask|vol|volume|vwap)({_GAP}(price|prc|1))?"
    rf"|(prev|previous|prior){_GAP}(close|nav)|total{_GAP}volume|market{_GAP}cap|turnover"
    rf"|open{_GAP}interest|change|dividends|stock{_GAP}splits"
)
#: Some vendors number their fields, as "4. close", or dress them, as "<CLOSE>" and "Change %".
_FIELD = rf"(\d\w?\. |<)?({_CLOSE}|{_OTHER_FIELD})[>. %]*"
_SEPARATOR = r"[-._ :/|]+"
_IS_FIELD = re.compile(_FIELD, re.IGNORECASE)
_IS_CLOSE = re.compile(rf"(\d\w?\. |<)?({_CLOSE})\W*", re.IGNORECASE)
_TICKER_FIRST = re.compile(rf"(?P<ticker>.+?){_SEPARATOR}(?P<field>{_FIELD})", re.IGNORECASE)
_FIELD_FIRST = re.compile(rf"(?P<field>{_FIELD}){_SEPARATOR}(?P<ticker>.+)", re.IGNORECASE)
#: LOW, OPEN and NAV are shares too.
_MAY_BE_A_TICKER = re.compile("[A-Z]{1,4}")


class Field(NamedTuple):
    """What a column's label says. The ticker is None in a download of one instrument."""

    label: Hashable
    ticker: Hashable
    name: str


Reading: TypeAlias = Callable[[Hashable], Field | None]


def fields_of(labels: list[Hashable]) -> list[Field]:
    """The labels that name a field, by the one way of reading them that finds the most."""
    readings: list[Reading]
    if labels and all(isinstance(label, tuple) for label in labels):
        readings = [partial(_field_in_level, level) for level in (0, 1, -1)]
    else:
        readings = [partial(_field_in_text, order) for order in (_TICKER_FIRST, _FIELD_FIRST)]
    candidates = [list(filter(None, map(read, labels))) for read in readings]
    return max(candidates, key=len)


def _field_in_level(level: int, label: Hashable) -> Field | None:
    parts = list(label) if isinstance(label, tuple) else []
    if len(parts) < 2:
        return None
    name = str(parts.pop(level))
    ticker = parts[0] if len(parts) == 1 else tuple(parts)
    return Field(label, ticker, name) if _IS_FIELD.fullmatch(name) else None


def _field_in_text(order: re.Pattern[str], label: Hashable) -> Field | None:
    if not isinstance(label, str):
        return None
    if _IS_FIELD.fullmatch(label.strip()):
        return Field(label, None, label)
    parts = order.fullmatch(label)
    return None if parts is None else Field(label, parts["ticker"], parts["field"])


class Closes(NamedTuple):
    """The columns of closing prices among other fields, and the ``columns`` that chooses them."""

    labels: list[Hashable]
    option: Hashable | list[Hashable]

    @property
    def advice(self) -> str:
        """For an error that one of the other fields has caused."""
        return (
            "The columns are several fields of each instrument: keep only the closing prices with "
            f"columns={as_typed(self.option)}."
        )


def closes_among_fields(labels: list[Hashable]) -> Closes | None:
    """None unless some instrument has another field beside its close."""
    fields = fields_of(labels)
    names_by_ticker = defaultdict(list)
    for field in fields:
        names_by_ticker[field.ticker].append(field.name)
    if not any(_are_several_fields(names, ticker) for ticker, names in names_by_ticker.items()):
        return None

    tickers_with = Counter(field.name for field in fields if _IS_CLOSE.fullmatch(field.name))
    best = max(tickers_with, key=lambda name: (tickers_with[name], _preference(name)))
    closes = [field.label for field in fields if field.name == best]
    # A label that is just the field's name would choose that one column.
    name_is_taken = best in labels and len(closes) > 1
    return Closes(closes, closes if name_is_taken else best)


def _are_several_fields(names: list[str], ticker: Hashable) -> bool:
    if ticker is None and all(_MAY_BE_A_TICKER.fullmatch(name) for name in names):
        return False
    return len(names) > 1 and any(_IS_CLOSE.fullmatch(name) for name in names)


def _preference(close: str) -> tuple[bool, bool]:
    """An adjusted close allows for splits and dividends."""
    return "adj" in close.casefold(), "close" in close.casefold()
