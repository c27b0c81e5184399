"""The table of blocks, and the sentence that names the one that is missed most."""

import math
from collections.abc import Hashable

from ....display.cells import (
    Number,
    format_count,
    format_decimal,
    format_nu,
    format_pvalue,
)
from ....display.names import shortened
from ....display.outline import Table
from ....display.phrases import percent
from ...pairwise import blocks as of_pairs
from ..contents import Contents
from ..outcomes import Failed
from ..sector_misses import SectorMisses
from . import data_used
from .blocks import Block, key_of, not_computed
from .overflow import Overflow

_BLOCKS_SHOWN = 14
#: A smaller one may not show in two decimals.
_LEAST_MISS_NAMED = 0.01
_CAPTIONS = {
    "forecasts": "By sector, from the largest miss of the forecast correlations",
    "given": "By sector, from the largest miss of the model's correlations",
    "fitted": "By sector, from the heaviest joint tails",
}


def _name_of(sectors: tuple[Hashable, Hashable]) -> str:
    if sectors == of_pairs.ACROSS:
        return "across all sectors"
    first, second = shortened(sectors)
    return f"within {first}" if sectors[0] == sectors[1] else f"between {first} and {second}"


def largest_miss(contents: Contents) -> str:
    """Empty if there are no sectors."""
    misses = contents.sectors
    if misses is None or isinstance(misses, Failed) or not misses.blocks:
        return ""
    sectors, block = next(iter(misses.blocks.items()))
    if misses.subject != "fitted":
        if abs(block.corr - block.model_corr) < _LEAST_MISS_NAMED:
            return f"No sector's mean correlation is off by as much as {_LEAST_MISS_NAMED}."
        in_model = format_decimal(block.model_corr, 2)
        return (
            f"By sector, the mean correlation is furthest off {_name_of(sectors)}: the "
            f"model's is {in_model}, and the data's {format_decimal(block.corr, 2)}."
        )
    if not math.isfinite(block.nu):
        return ""
    return (
        f"By sector, the joint tails are heaviest {_name_of(sectors)} (nu {format_nu(block.nu)})."
    )


def table_of_sectors(contents: Contents, overflow: Overflow) -> list[Block]:
    misses = contents.sectors
    if misses is None:
        return []
    if isinstance(misses, Failed):
        return [not_computed(f"The table by sector: {misses.reason}")]
    alpha = contents.options.alpha
    rows = []
    for sectors, block in misses.blocks.items():
        cells = _cells_of(block, misses, alpha)
        rows.append([_name_of(sectors), *cells.values()])
    if not rows:
        return []

    data = data_used.filtered_or_raw(misses.is_filtered)
    header = ["sectors", *_cells_of(of_pairs.Block(), misses, alpha)]
    table = Table(f"{_CAPTIONS[misses.subject]}, on {data}", header, rows)
    key = (
        "corr: the pairs' mean correlation. Some block is first by chance, most often a small one."
    )
    if misses.subject == "forecasts":
        key += " rejected: the pairs whose forecast correlation is wrong on average."
    if misses.subject == "given":
        key += " The p-values are not adjusted for the number of blocks."
    return [overflow.table(table, _BLOCKS_SHOWN), *key_of([key])]


def _cells_of(block: of_pairs.Block, misses: SectorMisses, alpha: float) -> dict[str, str]:
    """By their headings."""
    cells: dict[str, str] = {
        "pairs": format_count(block.pairs),
        "rejected": format_count(block.rejected),
        "corr": format_decimal(block.corr, 2),
    }
    if misses.subject != "forecasts":
        low, high = [format_decimal(bound, 2) for bound in (block.corr_low, block.corr_high)]
        cells[f"{percent(1 - alpha)} interval"] = Number(f"{low} to {high}")
    if misses.subject != "fitted":
        cells["model"] = format_decimal(block.model_corr, 2)
        cells["miss"] = format_decimal(block.corr - block.model_corr, 2)
    if misses.subject == "given":
        cells["p-value"] = format_pvalue(block.corr_pvalue)
    if misses.subject != "forecasts":
        cells["nu"] = format_nu(block.nu)
    return cells
