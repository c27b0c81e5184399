"""The figures behind a page's answers, under names that stay the same from run to run."""

import math
from collections.abc import Hashable
from typing import NamedTuple

from ...backtest.result import BacktestResults
from ...compare.result import Comparison
from ...pairwise.blocks import ACROSS
from ...stability.result import StabilityResults
from ..contents import Contents, RankedPairs
from ..latest_quarter import LatestQuarter
from ..outcomes import Cost
from ..review import CopulaReview
from ..sector_misses import SectorMisses
from . import on_data, on_models, on_pairs, on_risk, on_stability
from .caveats import Caveats
from .costs import shortfall_of
from .review import COSTS, PASSES, WHY


class Figure(NamedTuple):
    measure: str
    value: float
    low: float = math.nan
    high: float = math.nan


def figures_of(contents: Contents, caveats: Caveats) -> dict[str, list[Figure]]:
    """By question, in the order of the page. A section that was not computed has none."""
    by_question: dict[str, list[Figure]] = {}
    if isinstance(contents.review, BacktestResults):
        by_question |= _of_forecasts(contents.review)
    elif isinstance(contents.review, CopulaReview):
        by_question |= _of_copula(contents.review)
    by_question |= {
        on_pairs.QUESTION: _of_pairs(contents),
        on_risk.QUESTION: _of_cost(contents.cost),
        on_models.QUESTION: _of_models(contents),
        on_stability.QUESTION: _of_stability(contents),
        on_data.QUESTION: [
            Figure("rows", len(contents.columns.index)),
            Figure("columns", contents.ncols),
            Figure("doubts", len(caveats.on_soundness)),
        ],
    }
    if isinstance(contents.sectors, SectorMisses) and (
        contents.review is None or WHY in by_question
    ):
        question = on_pairs.QUESTION if contents.review is None else WHY
        by_question[question] += _of_sectors(contents.sectors)
    return by_question


def _of_forecasts(result: BacktestResults) -> dict[str, list[Figure]]:
    """Forecasts without a verdict have figures that are not the model's."""
    if result._why_no_verdict:
        return {}
    *factors, total = result._factors
    return {
        PASSES: [
            Figure("rows tested", result.nobs),
            Figure("exceptions", result.exceptions),
            Figure("expected exceptions", result._expected_exceptions),
            Figure("coverage p-value", result.pvalues["coverage"]),
            Figure("independence p-value", result.pvalues["independence"]),
            Figure("exceptions in the last 250 rows", result._latest_is_exception.sum()),
        ],
        COSTS: [
            Figure("ES ratio", total.ratio, total.ratio_low, total.ratio_high),
            Figure("ES level", result._es_level),
        ],
        WHY: [Figure(*factor) for factor in factors],
    }


def _of_copula(review: CopulaReview) -> dict[str, list[Figure]]:
    passes = []
    why = []
    for is_filtered, row, _ in review.trials:
        data = ", filtered" if is_filtered else ""
        passes.append(Figure(f"pooled p-value{data}", row.pvalue))
        passes.append(Figure(f"pairs rejected{data}", row.rejected))
        why.append(Figure(f"joint crashes ratio{data}", row.crash_ratio))
    return {PASSES: passes, COSTS: _of_cost(review.cost), WHY: why}


def _of_cost(cost: Cost) -> list[Figure]:
    figures = []
    for measure, risk in zip(["ES ratio", "ES ratio, filtered"], cost, strict=True):
        shortfall = shortfall_of(risk)
        if shortfall is not None:
            figures.append(
                Figure(measure, shortfall.ratio, shortfall.ratio_low, shortfall.ratio_high)
            )
    as_given = shortfall_of(cost.as_given)
    return figures if as_given is None else [*figures, Figure("ES level", as_given.level)]


def _of_pairs(contents: Contents) -> list[Figure]:
    if not isinstance(contents.pairs, RankedPairs):
        return []
    tally = contents.pairs.result._tally
    return [
        Figure("pairs tested", tally.tested),
        Figure("pairs rejected", tally.rejected),
        Figure("joint crashes ratio", contents.pairs.over_all_pairs.crashes),
        Figure("joint rallies ratio", contents.pairs.over_all_pairs.rallies),
    ]


def _of_models(contents: Contents) -> list[Figure]:
    if not isinstance(contents.models, Comparison):
        return []
    figures = []
    for row in contents.models._model_rows:
        figures.append(Figure(f"{row.model}: pooled p-value", row.pvalue))
        figures.append(Figure(f"{row.model}: ES ratio", row.es_ratio, row.es_low, row.es_high))
        if row.model in ("t", "skew-t"):
            figures.append(Figure(f"{row.model}: nu", row.nu))
    return figures


def _of_stability(contents: Contents) -> list[Figure]:
    figures = []
    result = contents.stability
    if isinstance(result, StabilityResults):
        figures += [
            Figure("p-value of a change", result.pvalue),
            Figure("breaks", len(result.breaks)),
            Figure("correlation, latest period", result._periods[-1]["corr"]),
        ]
    quarter = contents.latest_quarter
    if isinstance(quarter, LatestQuarter):
        figures += [
            Figure("p-value of the latest quarter", quarter.pvalue),
            Figure("correlation, latest quarter", quarter.corr),
            Figure("correlation, before that quarter", quarter.earlier_corr),
        ]
    return figures


def _of_sectors(misses: SectorMisses) -> list[Figure]:
    figures = []
    for sectors, block in misses.blocks.items():
        name = _name_of(sectors)
        figures.append(Figure(f"{name}: correlation", block.corr, block.corr_low, block.corr_high))
        if misses.subject == "fitted":
            figures.append(Figure(f"{name}: nu", block.nu))
        else:
            figures.append(Figure(f"{name}: model's correlation", block.model_corr))
    return figures


def _name_of(sectors: tuple[Hashable, Hashable]) -> str:
    return "across" if sectors == ACROSS else " / ".join(map(str, sectors))
