"""The blocks of pairs by sector, from the one that the model misses most."""

import math
from collections.abc import Hashable
from typing import Literal, NamedTuple

import numpy as np

from ...null.adjustment import rejects
from ..backtest.result import BacktestResults
from ..pairwise.blocks import ACROSS, Block, pairs_by_block
from ..pairwise.result import PairwiseResults
from ..pairwise.sectors import SectorsByColumn, read_sectors

#: Whose miss ranks the blocks. A fitted copula has the data's correlations, and misses only tails.
Subject = Literal["forecasts", "given", "fitted"]


class SectorMisses(NamedTuple):
    subject: Subject
    is_filtered: bool
    #: By the names of their two sectors. The largest miss is first.
    blocks: dict[tuple[Hashable, Hashable], Block]


def misses_of_copula(
    pairs: PairwiseResults, sectors: SectorsByColumn, *, is_filtered: bool
) -> SectorMisses:
    table = pairs.blocks(sectors)
    rows = [Block(*row) for row in table.itertuples(index=False)]
    subject: Subject = "fitted" if pairs._options.model.is_fitted else "given"
    return _ranked(subject, is_filtered, dict(zip(table.index, rows, strict=True)))


def misses_of_forecasts(result: BacktestResults, sectors: SectorsByColumn) -> SectorMisses:
    pairs = result.pairs
    is_rejected = rejects(pairs["corr_pvalue_adjusted"].to_numpy(), result.alpha)
    first, second = np.triu_indices(len(result._labels), 1)
    tested = np.flatnonzero(pairs["realized"].notna())
    by_block = pairs_by_block(read_sectors(sectors, result._labels), first, second, tested)
    blocks = {}
    for name, places in by_block.items():
        blocks[name] = Block(
            pairs=len(places),
            rejected=int(is_rejected[places].sum()),
            corr=float(pairs["realized"].iloc[places].mean()),
            model_corr=float(pairs["forecast"].iloc[places].mean()),
        )
    return _ranked("forecasts", False, blocks)


def _ranked(
    subject: Subject, is_filtered: bool, blocks: dict[tuple[Hashable, Hashable], Block]
) -> SectorMisses:
    def miss(name: tuple[Hashable, Hashable]) -> float:
        block = blocks[name]
        size = 1 / block.nu if subject == "fitted" else abs(block.corr - block.model_corr)
        return -math.inf if math.isnan(size) else size

    names = [name for name, block in blocks.items() if block.pairs]
    if sum(first != second for first, second in names) == 2:  # With two sectors it is a repeat.
        names.remove(ACROSS)
    ranked = sorted(names, key=miss, reverse=True)
    return SectorMisses(subject, is_filtered, {name: blocks[name] for name in ranked})
