"""The appendix: the method, and the tables and plots that the five sections leave out."""

from collections.abc import Mapping, Sequence
from functools import partial

from ....display.cells import Number, format_count, format_decimal, format_pvalue, format_weight
from ....display.names import printable
from ....display.outline import Table
from ....display.phrases import percent
from ...pairwise.departures_in_words import describe_departure
from ...pairwise.effects_in_words import effect_cells, effect_in_brief, interval_cells
from ...pairwise.result import PairwiseResults, key_paragraphs
from ...pairwise.tables import PairRow
from ...tail_risk.gap import holdings_table
from ...tail_risk.result import clear_gap, describe_bootstrap
from ..contents import Contents, RankedPairs
from ..outcomes import Failed
from . import data_used
from .blocks import (
    Block,
    Bullets,
    Cell,
    Grid,
    Paragraph,
    Picture,
    Section,
    basis,
    grid_of,
    key_of,
    not_computed,
    number_cell,
    picture_of,
    sortable_grid,
)
from .caveats import Caveats, remarks_in
from .method import method_and_limits
from .on_pairs import RANKING
from .overflow import Overflow

_FITS_LISTED = 25
_FITS_DRAWN = 3
_HOLDINGS_LISTED = 40
_FEW_ROWS = 6


def appendix_of(
    contents: Contents, caveats: Caveats, overflow: Overflow, short_names: Mapping[str, str]
) -> list[Section]:
    sections = [
        Section("method", "Method and limits", method_and_limits(contents)),
        Section("in-full", "Long tables and lists in full", overflow.blocks),
        Section("holdings", "The portfolio", _portfolio(contents, short_names)),
        Section("each-pair", "Each pair", _each_pair(contents)),
        Section("joint", "All columns at once", _joint(contents, caveats.about_joint)),
        Section("regions", "Correlations by region", _matrices(contents, caveats.about_matrices)),
        Section("windows", "Is the departure steady?", _windows(contents, caveats.about_windows)),
        Section("volatility", "Volatility fits", _volatility(contents)),
    ]
    return [section for section in sections if section.blocks]


def _portfolio(contents: Contents, short_names: Mapping[str, str]) -> list[Block]:
    blocks = _columns(contents, short_names)
    if isinstance(contents.risk, Failed):
        return blocks
    risk = contents.risk
    gap = clear_gap(risk)
    if gap is not None:
        blocks.append(grid_of(holdings_table(gap, _HOLDINGS_LISTED)))
    caption = "Above 1, a Gaussian copula understates the loss."
    return [
        *blocks,
        picture_of(risk.plot, caption),
        *key_of([f"The intervals rest on {describe_bootstrap(risk)}."]),
    ]


def _columns(contents: Contents, short_names: Mapping[str, str]) -> list[Block]:
    """With equal weights, only the columns of which there is more to say."""
    labels = contents.columns.labels.tolist()
    weights = [contents.weights.get(label, 0) for label in labels]
    counts = contents.columns.ranking.counts
    are_equal = len(set(weights)) == 1
    rows = []
    for place in sorted(range(len(labels)), key=lambda place: -abs(weights[place])):
        name = printable(labels[place])
        if are_equal and name not in short_names and counts[place] == counts.max():
            continue
        names = [name, short_names.get(name, "")] if short_names else [name]
        weight = [] if are_equal else [format_weight(weights[place], 4)]
        rows.append([*names, format_count(counts[place]), *weight])

    header = ["column", "shown as", "rows"] if short_names else ["column", "rows"]
    if not are_equal:
        table = Table("The columns, from the largest holding", [*header, "weight"], rows)
        return [grid_of(table, _HOLDINGS_LISTED)]
    blocks: list[Block] = [
        Paragraph(f"Every column has the weight {format_weight(weights[0], 4)}.")
    ]
    if rows:
        caption = f"The columns with under {counts.max():,} rows, or a shortened name"
        blocks.append(grid_of(Table(caption, header, rows), _HOLDINGS_LISTED))
    return blocks


def _each_pair(contents: Contents) -> list[Block]:
    if isinstance(contents.pairs, Failed):
        return []
    pairs = contents.pairs
    about_pvalues = "adjusted: the p-value, allowing for the number of pairs."
    key = key_paragraphs(pairs.result, pairs.listed, about_pvalues)
    return [
        basis(data_used.as_tested_in_full(contents)),
        _grid_of_pairs(pairs),
        *key_of([*key, *remarks_in(contents.pairs.notes)]),
        _picture_of_pair(pairs.listed[0], pairs.result),
    ]


def _picture_of_pair(row: PairRow, result: PairwiseResults) -> Picture:
    labels = result._findings.labels.tolist()
    pair = result[labels[row.first], labels[row.second]]
    x, y = pair._short_names(30)
    caption = f"The first pair, {x} and {y}: {effect_in_brief(pair._effect)}."
    return picture_of(pair.plot, caption)


def _grid_of_pairs(pairs: RankedPairs) -> Grid:
    result = pairs.result
    which = "Every tested pair"
    if len(pairs.listed) < result._findings.is_tested.sum():
        which = f"{len(pairs.listed):,} of the {len(result):,} pairs"
    return sortable_grid(
        f"{which}: {RANKING}. The {percent(1 - result.alpha)} intervals are in brackets",
        ["x", "y", "rows", "corr", "adjusted", "departure", "nu", "lower", "upper", "t p-value"],
        [_cells_of_pair(row) for row in pairs.listed],
    )


def _cells_of_pair(row: PairRow) -> list[Cell]:
    outcome = "rejected" if row.rejected[0] else "not rejected"
    cells = [Cell(name) for name in row.names]
    cells += [
        number_cell(format_count(row.nobs), row.nobs),
        number_cell(format_decimal(row.corr, 2), row.corr),
        number_cell(format_pvalue(row.adjusted[0]), row.adjusted[0]),
        Cell(describe_departure(row.departure) or outcome),
    ]
    effect = row.effect
    values = [effect.nu, effect.lower_ratio, effect.upper_ratio]
    for value, text, interval in zip(
        values, effect_cells(effect), interval_cells(effect), strict=True
    ):
        cells.append(number_cell(Number(f"{text}\n({interval})" if text else ""), value))
    cells.append(number_cell(format_pvalue(effect.t_pvalue), effect.t_pvalue))
    return cells


def _joint(contents: Contents, caveats: Sequence[str]) -> list[Block]:
    result = contents.joint
    if isinstance(result, Failed):
        return [not_computed(result.reason)]
    outline = result._outline()
    frames = f"The p-values count {result._n_drawn:,} simulated frames."
    return [
        basis(data_used.some_columns(contents, result._ncols, outline.data)),
        Paragraph(outline.answer),
        Bullets(caveats),
        *[grid_of(table) for table in outline.tables],
        *key_of([*outline.key, frames, *remarks_in(result.notes)]),
    ]


def _matrices(contents: Contents, caveats: Sequence[str]) -> list[Block]:
    result = contents.matrices
    if isinstance(result, Failed):
        return [not_computed(result.reason)]
    outline = result._outline()
    caption = (
        f"Correlations when {result._benchmark} is low, middling and high; below, their excess "
        "over the Gaussian values."
    )
    return [
        basis(data_used.some_columns(contents, len(result._labels), outline.data)),
        Paragraph(outline.answer),
        Bullets(caveats),
        picture_of(result.plot, caption),
        grid_of(outline.tables[0], _FEW_ROWS),
        *key_of([*outline.key, *remarks_in(result.notes)]),
    ]


def _windows(contents: Contents, caveats: Sequence[str]) -> list[Block]:
    result = contents.rolling
    if isinstance(result, Failed):
        return [not_computed(result.reason)]
    outline = result._outline()
    caption = (
        "The pair that is rejected most often. Windows overlap, and each has less power than the "
        "whole sample."
    )
    return [
        basis(data_used.some_columns(contents, len(result._findings.labels), outline.data)),
        Paragraph(outline.answer),
        Bullets(caveats),
        picture_of(result.plot, caption),
        grid_of(outline.tables[0], _FEW_ROWS),
        *key_of([*outline.key, *remarks_in(result.notes)]),
    ]


def _volatility(contents: Contents) -> list[Block]:
    result = contents.volatility
    if result is None:
        return []
    if isinstance(result, Failed):
        return [not_computed(result.reason)]
    outline = result._outline()
    poorest = result._labels[result._poorest_first()[:_FITS_DRAWN]].tolist()
    caption = "Returns inside twice their fitted volatility, from the poorest fit."
    return [
        basis(data_used.as_given(contents)),
        Paragraph(outline.answer),
        picture_of(partial(result.plot, poorest), caption),
        *[grid_of(table, _FITS_LISTED) for table in outline.tables],
        *key_of([*outline.key, *remarks_in(result.notes)]),
    ]
