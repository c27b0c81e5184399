"""The pairs' results by sector."""

import math
from collections.abc import Hashable
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._batches import group_by
from ..._options import Options
from ..._types import Floats, Ints
from ...core.attenuation import mean_ranked_correlation
from ...core.panel import Panel
from ...measure import measure
from .findings import Findings, ModelFindings, given_corr_of
from .mean_of_pairs import PairCorrelations
from .sectors import Sectors

#: The last block, of all the pairs of different sectors.
ACROSS = ("across", "")


class Block(NamedTuple):
    """A row of `PairwiseResults.blocks`."""

    pairs: int = 0
    rejected: int = 0
    corr: float = math.nan
    corr_low: float = math.nan
    corr_high: float = math.nan
    model_corr: float = math.nan
    corr_pvalue: float = math.nan
    nu: float = math.nan


def table_of_blocks(
    sectors: Sectors,
    findings: Findings,
    of_model: ModelFindings | None,
    values: Floats,
    nu: Floats,
    options: Options,
) -> pd.DataFrame:
    """``values`` are the columns (k, n), and ``nu`` is each pair's."""
    corr = _correlations_of_ranks(findings, values, options)
    correlations = PairCorrelations(values, findings.first, findings.second, corr, findings.nobs)
    is_rejected = findings.rejected(0, options.alpha)
    model_corr = given_corr_of(findings, of_model, options)
    # A model's simulated rows have the data's scores, and so have lost to ranking already.
    ranked = mean_ranked_correlation(model_corr.clip(-1, 1), findings.nobs.clip(1))
    expected = np.where(findings.is_simulated, model_corr, ranked)
    models_rows = math.inf if of_model is None else of_model.nrows

    def block_of(pairs: Ints) -> Block:
        if not pairs.size:
            return Block()
        mean = correlations.mean_of(pairs)
        low, high = mean.bounds(options.alpha).tolist()
        known_nu = nu[pairs][~np.isnan(nu[pairs])]
        return Block(
            pairs=len(pairs),
            rejected=int(is_rejected[pairs].sum()),
            corr=mean.corr,
            corr_low=low,
            corr_high=high,
            model_corr=float(model_corr[pairs].mean()),
            corr_pvalue=mean.pvalue(
                float(expected[pairs].mean()), float(findings.nobs[pairs].mean()) / models_rows
            ),
            nu=float(np.median(known_nu)) if known_nu.size else math.nan,
        )

    tested = np.flatnonzero(np.isfinite(findings.pvalues[0]))
    by_block = pairs_by_block(sectors, findings.first, findings.second, tested)
    index = pd.MultiIndex.from_tuples(list(by_block), names=["first", "second"])
    return pd.DataFrame([block_of(pairs) for pairs in by_block.values()], index)


def _correlations_of_ranks(findings: Findings, values: Floats, options: Options) -> Floats:
    if options.margins == "ranks":
        return findings.corr
    on_ranks = Options(tests=("coskew",), n_jobs=options.n_jobs, progress=options.progress)
    return measure(Panel.of(values, findings.first, findings.second), on_ranks).corr


def pairs_by_block(
    sectors: Sectors, first: Ints, second: Ints, tested: Ints
) -> dict[tuple[Hashable, Hashable], Ints]:
    """The tested pairs within each sector, between each two, and across all."""
    names = sectors.names
    keys = [*zip(names, names, strict=True), *combinations(names, 2)]
    by_block = dict.fromkeys(keys, np.empty(0, dtype=np.intp))

    both = sectors.of_column[[first[tested], second[tested]]]
    earlier, later = np.sort(both, axis=0)
    for places in group_by(earlier * len(names) + later):
        by_block[names[earlier[places[0]]], names[later[places[0]]]] = tested[places]
    by_block[ACROSS] = tested[earlier != later]
    return by_block
