"""Series that stand side by side, each with its own column of dates."""

import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..inputs.dates import DateSource, days_between, usual_step
from ..inputs.dtypes import is_real_dtype, looks_numeric
from ..inputs.file_layout import is_unnamed
from .price_columns import row_counters_note
from .record import PriceLog
from .row_dates import date_the_same_rows, dated_rows

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")
_WORDS_FOR_DATES = {"date", "dates", "datetime", "time", "timestamp", "day", "datum", "fecha"}
#: pandas tells repeated labels apart as Close, Close.1 and so on.
_REPEAT_MARK = re.compile(r"\.\d+$")


class Block(NamedTuple):
    """Some dates, and the positions of the columns that stand beside them."""

    source: DateSource
    places: list[int]


def blocks_in(frame: pd.DataFrame, sources: list[DateSource]) -> list[Block]:
    """Cut the frame at each column of dates that has numbers beside it."""
    if len(sources) < 2:
        return []
    in_index = [source for source in sources if source.column is None][:1]
    by_place = {source.column: source for source in sources if source.column is not None}
    places = [place for place in range(frame.shape[1]) if place not in by_place]
    cuts = sorted(place for place in by_place if _seldom_repeat(by_place[place].dates))
    numbers = {place for place in places if _holds_numbers(frame, place)}
    if not numbers or not cuts:
        return []

    leaders = in_index + [by_place[place] for place in cuts]
    block_of_place = np.searchsorted(cuts, places)
    dates_follow_prices = not in_index and cuts[0] > 0 and cuts[-1] > max(numbers)
    if not in_index and not dates_follow_prices:
        block_of_place -= 1
    block_of_place = block_of_place.clip(0, len(leaders) - 1)

    blocks = [Block(source, []) for source in leaders]
    for place, number in zip(places, block_of_place.tolist(), strict=True):
        blocks[number].places.append(place)
    return [block for block in blocks if numbers.intersection(block.places)]


def _seldom_repeat(dates: pd.DatetimeIndex) -> bool:
    """A contract's expiry or the day of the last dividend stands in many rows."""
    return 2 * dates.nunique() > len(dates.dropna())


def _holds_numbers(frame: pd.DataFrame, place: int) -> bool:
    cells = frame.iloc[:, place].dropna()
    if is_real_dtype(cells.dtype):
        return len(cells) > 0
    return any(looks_numeric(cell) for cell in cells.iloc[:: max(len(cells) // 9, 1)])


def dates_differ(blocks: list[Block]) -> bool:
    return not all(
        date_the_same_rows(block.source.dates, blocks[0].source.dates) for block in blocks[1:]
    )


def are_separate_series(frame: pd.DataFrame, blocks: list[Block]) -> bool:
    """Whether the further dates are plainly those of other series, and no days of settlement."""
    stems_of_dates = {_stem_of_dates(frame, block) for block in blocks}
    stems_of_prices = {_stem(frame.columns[block.places[0]]) for block in blocks}
    if len(stems_of_dates) == 1 or len(stems_of_prices) == 1:
        return True
    first, *others = [block.source.dates for block in blocks]
    return not any(_always_trail_or_lead(dates, first) for dates in others)


def _parts(label: Hashable) -> list[Hashable]:
    return list(label) if isinstance(label, tuple) else [label]


def _words(label: Hashable) -> set[str]:
    named_parts = [str(part) for part in _parts(label) if part and not is_unnamed(part)]
    return {word.casefold() for word in _WORD.findall(" ".join(named_parts))}


def _stem_of_dates(frame: pd.DataFrame, block: Block) -> frozenset[str]:
    """What the label says beyond "date" and the series' name: nothing, for AAPL_date."""
    name_of_series = _words(frame.columns[block.places[0]])
    return frozenset(_words(block.source.cells.name) - name_of_series - _WORDS_FOR_DATES)


def _stem(label: Hashable) -> str:
    last_part = _parts(label)[-1]
    return "" if is_unnamed(last_part) else _REPEAT_MARK.sub("", str(last_part))


def _always_trail_or_lead(dates: pd.DatetimeIndex, others: pd.DatetimeIndex) -> bool:
    if not np.array_equal(dates.isna(), others.isna()):
        return False
    lags = days_between(dates.dropna(), others.dropna())
    return bool((lags > 0).all() or (lags < 0).all())


def joined_on_dates(frame: pd.DataFrame, blocks: list[Block], log: PriceLog) -> pd.DataFrame:
    """One table, indexed by every date that any of the blocks has."""
    tables = []
    for block, dates in zip(blocks, _in_one_zone(blocks), strict=True):
        table = _columns_of(frame, block, log)
        has_date = dated_rows(table, block.source, log)
        dates = dates[has_date].as_unit("us")
        # A repeated date keeps its rows, to be compared as in any other table.
        repeat = pd.Series(dates).groupby(dates).cumcount()
        tables.append(table[has_date].set_axis(pd.MultiIndex.from_arrays([dates, repeat])))
    log.harmless.append(f"Joined {len(blocks)} sets of prices, each on its own dates.")

    joined = pd.concat(tables, axis=1, sort=True).droplevel(1)
    name = _parts(blocks[0].source.cells.name)[-1]
    return joined.set_axis(joined.index.rename(name if _words(name) <= _WORDS_FOR_DATES else None))


def _in_one_zone(blocks: list[Block]) -> list[pd.DatetimeIndex]:
    all_dates = [block.source.dates for block in blocks]
    if len({str(dates.tz) for dates in all_dates}) == 1:
        return all_dates
    if all(usual_step(dates) >= 1 for dates in all_dates):
        return [dates.tz_localize(None) for dates in all_dates]
    for block in blocks:
        if block.source.dates.tz is None:
            raise ValueError(
                f"The times in {block.source.cells.name!r} have no zone, as those of the other "
                "series do. Give them theirs with tz_localize()."
            )
    return [dates.tz_convert("UTC") for dates in all_dates]


def _columns_of(frame: pd.DataFrame, block: Block, log: PriceLog) -> pd.DataFrame:
    """Without a saved index, and without the empty columns that keep the blocks apart."""
    kept = []
    for place in block.places:
        label = frame.columns[place]
        if place == 0 and block.source.column and (is_unnamed(label) or label == "index"):
            log.losses.append(row_counters_note([label]))
        elif not is_unnamed(_parts(label)[-1]) or frame.iloc[:, place].notna().any():
            kept.append(place)
    table = frame.iloc[:, kept]
    labels = [_named_after(block.source.cells.name, label) for label in table.columns]
    if labels == table.columns.tolist() or len(set(labels)) < len(labels):
        return table
    return table.set_axis(pd.Index(labels).set_names(frame.columns.names), axis=1)


def _named_after(heading: Hashable, label: Hashable) -> Hashable:
    """A series' name often stands over its dates, with an empty cell over its prices."""
    if len(_parts(heading)) != len(_parts(label)):
        return label
    parts = []
    for above_dates, part in zip(_parts(heading), _parts(label), strict=True):
        names_a_series = bool(_words(above_dates) - _WORDS_FOR_DATES)
        parts.append(above_dates if is_unnamed(part) and names_a_series else part)
    return tuple(parts) if isinstance(label, tuple) else parts[0]
