"""The appendix: the method, and the tables and plots that the five sections leave out."""

from collections.abc import Mapping, Sequence
from functools import partial

from ...display.cells import Number, format_count, format_decimal, format_pvalue, format_weight
from ...display.names import printable
from ...display.outline import Table
from ...display.phrases import percent
from ..departures import describe_departure
from ..effects import effect_cells, effect_in_brief, interval_cells
from ..plots.matrices import draw_matrices
from ..plots.risk import draw_risk
from ..plots.scatter import draw_scatter
from ..plots.timeline import draw_timeline
from ..plots.volatility import draw_volatility
from ..summaries import conditional, holdings, joint, pairwise, rolling, tail_risk, volatility
from ..summaries.pair import PairView
from . import data_used
from .blocks import (
    Block,
    Bullets,
    Cell,
    Gallery,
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
from .contents import Contents, Failed
from .doubts import Doubts, remarks_in
from .method import method_and_limits
from .on_pairs import RANKING
from .overflow import Overflow

_FITS_LISTED = 25
_FITS_DRAWN = 3
_HOLDINGS_LISTED = 40
_FEW_ROWS = 6


def appendix_of(
    contents: Contents, doubts: Doubts, overflow: Overflow, short_names: Mapping[str, str]
) -> list[Section]:
    sections = [
        Section("method", "Method and limits", method_and_limits(contents)),
        Section("in-full", "Long tables and lists in full", overflow.blocks),
        Section("holdings", "The portfolio", _portfolio(contents, short_names)),
        Section("each-pair", "Each pair", _each_pair(contents)),
        Section("joint", "All columns at once", _joint(contents, doubts.about_joint)),
        Section("regions", "Correlations by region", _matrices(contents, doubts.about_matrices)),
        Section("windows", "Is the departure steady?", _windows(contents, doubts.about_windows)),
        Section("volatility", "Volatility fits", _volatility(contents)),
    ]
    return [section for section in sections if section.blocks]


def _portfolio(contents: Contents, short_names: Mapping[str, str]) -> list[Block]:
    blocks: list[Block] = [_columns(contents, short_names)]
    if isinstance(contents.risk, Failed):
        return blocks
    view = contents.risk.view
    gap = tail_risk.clear_gap(view)
    if gap is not None:
        blocks.append(grid_of(holdings.holdings_table(gap, _HOLDINGS_LISTED)))
    caption = "Above 1, a Gaussian copula understates the loss."
    return [
        *blocks,
        picture_of(partial(draw_risk, view, None), caption),
        *key_of([f"The intervals rest on {tail_risk.describe_bootstrap(view)}."]),
    ]


def _columns(contents: Contents, short_names: Mapping[str, str]) -> Grid:
    labels = contents.columns.labels.tolist()
    weights = [contents.weights.get(label, 0) for label in labels]
    rows = []
    for place in sorted(range(len(labels)), key=lambda place: -abs(weights[place])):
        name = printable(labels[place])
        names = [name, short_names.get(name, "")] if short_names else [name]
        nobs = contents.columns.ranking.counts[place]
        rows.append([*names, format_count(nobs), format_weight(weights[place], 4)])
    name_headers = ["column", "shown as"] if short_names else ["column"]
    table = Table("The columns, from the largest holding", [*name_headers, "rows", "weight"], rows)
    return grid_of(table, _HOLDINGS_LISTED)


def _each_pair(contents: Contents) -> list[Block]:
    if isinstance(contents.pairs, Failed):
        return []
    views = contents.pairs.view
    about_pvalues = "adjusted: the p-value, allowing for the number of pairs."
    key = pairwise.key_paragraphs(views.summary, about_pvalues)
    return [
        basis(data_used.as_tested_in_full(contents)),
        _grid_of_pairs(views.summary),
        *key_of([*key, *remarks_in(contents.pairs.notes)]),
        Gallery([_picture_of_pair(pair) for pair in views.worst]),
    ]


def _picture_of_pair(view: PairView) -> Picture:
    x, y = view.verdict.short_names(30)
    caption = f"{x} and {y}: {effect_in_brief(view.effect)}."
    return picture_of(partial(draw_scatter, view, None), caption)


def _grid_of_pairs(view: pairwise.PairwiseView) -> Grid:
    which = "Every tested pair"
    if len(view.listed) < view.npairs - view.n_untested:
        which = f"{len(view.listed):,} of the {view.npairs:,} pairs"
    return sortable_grid(
        f"{which}: {RANKING}. The {percent(1 - view.options.alpha)} intervals are in brackets",
        ["x", "y", "rows", "corr", "adjusted", "departure", "nu", "lower", "upper", "t p-value"],
        [_cells_of_pair(row, view) for row in view.listed],
    )


def _cells_of_pair(row: pairwise.PairRow, view: pairwise.PairwiseView) -> list[Cell]:
    outcome = "rejected" if row.rejected[0] else "not rejected"
    cells = [Cell(name) for name in view.names_of(row)]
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


def _joint(contents: Contents, doubts: Sequence[str]) -> list[Block]:
    part = contents.joint
    if isinstance(part, Failed):
        return [not_computed(part.reason)]
    outline = joint.outline(part.view)
    frames = f"The p-values count {part.view.n_drawn:,} simulated frames."
    return [
        basis(data_used.some_columns(contents, part.view.ncols, outline.data)),
        Paragraph(outline.answer),
        Bullets(doubts),
        *[grid_of(table) for table in outline.tables],
        *key_of([*outline.key, frames, *remarks_in(part.notes)]),
    ]


def _matrices(contents: Contents, doubts: Sequence[str]) -> list[Block]:
    part = contents.matrices
    if isinstance(part, Failed):
        return [not_computed(part.reason)]
    outline = conditional.outline(part.view)
    caption = (
        f"Correlations when {part.view.benchmark} is low, middling and high; below, their excess "
        "over the Gaussian values."
    )
    return [
        basis(data_used.some_columns(contents, len(part.view.labels), outline.data)),
        Paragraph(outline.answer),
        Bullets(doubts),
        picture_of(partial(draw_matrices, part.view), caption),
        grid_of(outline.tables[0], _FEW_ROWS),
        *key_of([*outline.key, *remarks_in(part.notes)]),
    ]


def _windows(contents: Contents, doubts: Sequence[str]) -> list[Block]:
    part = contents.rolling
    if isinstance(part, Failed):
        return [not_computed(part.reason)]
    outline = rolling.outline(part.view.summary)
    caption = (
        "The pair that is rejected most often. Windows overlap, and each has less power than the "
        "whole sample."
    )
    return [
        basis(data_used.some_columns(contents, len(part.view.summary.labels), outline.data)),
        Paragraph(outline.answer),
        Bullets(doubts),
        picture_of(partial(draw_timeline, part.view.timeline, None), caption),
        grid_of(outline.tables[0], _FEW_ROWS),
        *key_of([*outline.key, *remarks_in(part.notes)]),
    ]


def _volatility(contents: Contents) -> list[Block]:
    part = contents.volatility
    if part is None:
        return []
    if isinstance(part, Failed):
        return [not_computed(part.reason)]
    outline = volatility.outline(part.view)
    poorest = part.view.poorest_first()[:_FITS_DRAWN]
    caption = "Returns inside twice their fitted volatility, from the poorest fit."
    return [
        basis(data_used.as_given(contents)),
        Paragraph(outline.answer),
        picture_of(partial(draw_volatility, part.view, poorest, None), caption),
        *[grid_of(table, _FITS_LISTED) for table in outline.tables],
        *key_of([*outline.key, *remarks_in(part.notes)]),
    ]
