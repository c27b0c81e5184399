"""A section of the page for each result."""

import numpy as np

from ..._errors import counted
from ..._notes import Remark
from ...results.base import Result
from ...results.conditional import ConditionalMatrices
from ...results.joint import JointResults
from ...results.pairwise import PairwiseResults
from ...results.rolling import RollingResults
from ...results.tail_risk import TailRiskResults
from ...results.volatility import VolatilityResults
from ...views.phrases import describe_level, percent
from .. import effect_wording, outline
from ..outline import Outline, Table
from ..pairwise_outline import by_departure
from .blocks import Grid, Section, figure, grid

_MOST_PAIRS, _MOST_FITS, _WORST_DRAWN, _FEW = 250, 25, 4, 6


def _section(heading: str, result: Result, summary: Outline) -> Section:
    key = [text for text in summary.key if not text.startswith("Shown:")]
    key += [note for note in result.notes if isinstance(note, Remark) and "are gaps" not in note]
    return Section(heading, answer=" ".join(summary.answer), key=key)


def of_volatility(result: VolatilityResults, heading: str) -> Section:
    summary = result._outline()
    return _section(heading, result, summary)._replace(
        figures=[
            figure(
                result.plot, "Returns inside twice their fitted volatility, from the poorest fit."
            )
        ],
        grids=[grid(table, _MOST_FITS) for table in summary.tables],
    )


def _pairs_grid(result: PairwiseResults, shown: np.ndarray) -> Grid:
    found, names = result._findings, list(map(outline.name, result._findings.labels.tolist()))
    departures, rejected = result.departure.iloc[shown], result.reject.iloc[shown, 0]
    rows, keys = [], []
    for pair, effect, departure, hit in zip(
        shown.tolist(), result._listed_effects(shown), departures, rejected, strict=True
    ):
        sizes = zip(
            effect_wording.cells(effect), effect_wording.interval_cells(effect), strict=True
        )
        rows.append(
            [
                names[found.first[pair]],
                names[found.second[pair]],
                outline.count(found.nobs[pair]),
                outline.decimal(found.corr[pair], 2),
                outline.pvalue(found.adjusted[0, pair]),
                (departure or "rejected") if hit else "not rejected",
                *(outline.Number(f"{size}\n({bounds})" if size else "") for size, bounds in sizes),
                outline.pvalue(effect["t_pvalue"]),
            ]
        )
        numbers = (effect[name] for name in ("nu", "lower_ratio", "upper_ratio", "t_pvalue"))
        keys.append(
            [
                None,
                None,
                found.nobs[pair],
                found.corr[pair],
                found.adjusted[0, pair],
                None,
                *numbers,
            ]
        )
    header = [
        "x",
        "y",
        "rows",
        "corr",
        "adjusted",
        "departure",
        "nu",
        "lower",
        "upper",
        "t p-value",
    ]
    which = (
        "Every tested pair"
        if len(shown) < _MOST_PAIRS
        else f"The worst {len(shown):,} of {len(result):,} pairs"
    )
    caption = (
        f"{which}, from the largest departure, with {percent(1 - result.alpha)} intervals "
        "in brackets"
    )
    return grid(Table(caption, header, rows), keys=keys)


def of_pairs(result: PairwiseResults, heading: str) -> Section:
    order, summary = by_departure(result._findings, result.alpha), result._outline()
    worst = [result[result._findings.pair_labels(pair)] for pair in order[:_WORST_DRAWN].tolist()]
    level = describe_level(result._options.adjust, result.alpha)
    section = _section(heading, result, summary)
    return section._replace(
        figures=[
            figure(
                result.plot,
                "A dot marks a rejected pair. Joint extremes over the Gaussian number: above 1 is "
                "more often than Gaussian. The verdicts are adjusted for "
                f"{counted(len(order), 'pair')} ({level}).",
            )
        ],
        grids=[_pairs_grid(result, order[:_MOST_PAIRS])],
        gallery=[
            figure(
                pair.plot,
                "{} and {}: {}.".format(
                    *pair._short_names(30), effect_wording.in_brief(dict(pair.effects()))
                ),
            )
            for pair in worst
        ],
        key=[
            text.removeprefix("stat: the test's statistic. ").replace("its p-value", "the p-value")
            for text in section.key
        ],
    )


def of_joint(result: JointResults, heading: str) -> Section:
    summary = result._outline()
    return _section(heading, result, summary)._replace(
        grids=[grid(table) for table in summary.tables]
    )


def of_matrices(result: ConditionalMatrices, heading: str) -> Section:
    summary = result._outline()
    caption = (
        f"Correlations when {result._benchmark} is low, middling and high; below, their excess "
        "over the Gaussian values."
    )
    return _section(heading, result, summary)._replace(
        figures=[figure(result.plot, caption)], grids=[grid(summary.tables[0], _FEW)]
    )


def of_risk(result: TailRiskResults, heading: str) -> Section:
    summary = result._outline()
    section = _section(heading, result, summary)
    return section._replace(
        figures=[figure(result.plot, "Above 1, a Gaussian copula understates the loss.")],
        grids=[grid(table) for table in summary.tables],
        key=[*section.key, f"The intervals rest on {dict(summary.method)['Intervals']}."],
    )


def of_rolling(result: RollingResults, heading: str) -> Section:
    summary = result._outline()
    return _section(heading, result, summary)._replace(
        figures=[
            figure(
                result.plot,
                "The pair that is rejected most often. Windows overlap, and each has less power "
                "than the whole sample.",
            )
        ],
        grids=[grid(summary.tables[0], _FEW)],
    )
