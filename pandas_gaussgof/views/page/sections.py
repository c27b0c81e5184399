"""A section of the page for each result."""

from collections.abc import Sequence
from functools import partial

from ..._errors import counted
from ..._notes import Remark
from ...inputs.facts import Gaps
from ..cells import Number, format_count, format_decimal, format_pvalue
from ..departures import describe_departure
from ..effects import effect_cells, effect_in_brief, interval_cells
from ..names import printable
from ..phrases import describe_level, percent
from ..plots.heat_map import draw_ratios
from ..plots.matrices import draw_matrices
from ..plots.risk import draw_risk
from ..plots.scatter import draw_scatter
from ..plots.timeline import draw_timeline
from ..plots.volatility import draw_volatility
from ..summaries import conditional, joint, pairwise, rolling, tail_risk, volatility
from ..summaries.pair import PairView
from .blocks import Cell, Grid, Picture, Section, grid_of, number_cell, picture_of, sortable_grid
from .contents import PAIRS_LISTED, Computed, Failed, PairsViews, RollingViews

_FITS_LISTED = 25
_FEW_ROWS = 6


def _remarks(notes: Sequence[str]) -> list[str]:
    """The page's table of columns shows their gaps already."""
    return [note for note in notes if isinstance(note, Remark) and not isinstance(note.fact, Gaps)]


def _failed(heading: str, part: Failed) -> Section:
    return Section(heading, failure=printable(part.reason))


def _some_columns(tested: str, used: int, ncols: int, data: str) -> str:
    """The basis of a section that may take only the largest holdings."""
    if used < ncols:
        tested += (
            f", for {used:,} of the {ncols:,} columns: the largest holdings that can be tested"
        )
    return f"{tested}; {data}"


def volatility_section(part: Computed[volatility.VolatilityView] | Failed, given: str) -> Section:
    heading = "Volatility fits"
    if isinstance(part, Failed):
        return _failed(heading, part)
    outline = volatility.outline(part.view)
    caption = "Returns inside twice their fitted volatility, from the poorest fit."
    return Section(
        heading,
        basis=given,
        answer=outline.answer,
        figures=[picture_of(partial(draw_volatility, part.view, None, None), caption)],
        grids=[grid_of(table, _FITS_LISTED) for table in outline.tables],
        key=[*outline.key, *_remarks(part.notes)],
    )


def pairs_section(part: Computed[PairsViews] | Failed, tested: str) -> Section:
    heading = "Each pair"
    if isinstance(part, Failed):
        return _failed(heading, part)
    view = part.view.summary
    caption = (
        "A dot marks a rejected pair. Joint extremes over the Gaussian number: above 1 is more "
        "often than Gaussian. The verdicts are adjusted for "
        f"{counted(view.npairs - view.n_untested, 'pair')} "
        f"({describe_level(view.options.adjust, view.options.alpha)})."
    )
    key = pairwise.key_paragraphs(view, "adjusted: the p-value, allowing for the number of pairs.")
    return Section(
        heading,
        basis=tested,
        answer=pairwise.answer(view),
        figures=[
            picture_of(partial(draw_ratios, part.view.heat_map, part.view.ratios, None), caption)
        ],
        grids=[_grid_of_pairs(view)],
        gallery=[_picture_of_pair(pair) for pair in part.view.worst],
        key=[*key, *_remarks(part.notes)],
    )


def _picture_of_pair(view: PairView) -> Picture:
    x, y = view.verdict.short_names(30)
    caption = f"{x} and {y}: {effect_in_brief(view.effect)}."
    return picture_of(partial(draw_scatter, view, None), caption)


def _grid_of_pairs(view: pairwise.PairwiseView) -> Grid:
    if len(view.listed) < PAIRS_LISTED:
        which = "Every tested pair"
    else:
        which = f"The worst {len(view.listed):,} of {view.npairs:,} pairs"
    return sortable_grid(
        f"{which}, from the largest departure, with {percent(1 - view.options.alpha)} intervals "
        "in brackets",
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


def joint_section(part: Computed[joint.JointView] | Failed, tested: str, ncols: int) -> Section:
    heading = "All columns at once"
    if isinstance(part, Failed):
        return _failed(heading, part)
    outline = joint.outline(part.view)
    return Section(
        heading,
        basis=_some_columns(tested, part.view.ncols, ncols, outline.data),
        answer=outline.answer,
        grids=[grid_of(table) for table in outline.tables],
        key=[*outline.key, *_remarks(part.notes)],
    )


def matrices_section(
    part: Computed[conditional.ConditionalView] | Failed, tested: str, ncols: int
) -> Section:
    heading = "Correlations by region"
    if isinstance(part, Failed):
        return _failed(heading, part)
    outline = conditional.outline(part.view)
    caption = (
        f"Correlations when {part.view.benchmark} is low, middling and high; below, their excess "
        "over the Gaussian values."
    )
    return Section(
        heading,
        basis=_some_columns(tested, len(part.view.labels), ncols, outline.data),
        answer=outline.answer,
        figures=[picture_of(partial(draw_matrices, part.view), caption)],
        grids=[grid_of(outline.tables[0], _FEW_ROWS)],
        key=[*outline.key, *_remarks(part.notes)],
    )


def risk_section(part: Computed[tail_risk.TailRiskView] | Failed, given: str) -> Section:
    heading = "The portfolio's risk"
    if isinstance(part, Failed):
        return _failed(heading, part)
    outline = tail_risk.outline(part.view)
    caption = "Above 1, a Gaussian copula understates the loss."
    bootstrap = f"The intervals rest on {tail_risk.describe_bootstrap(part.view)}."
    return Section(
        heading,
        basis=f"{given}, not filtered; {outline.data}",
        answer=outline.answer,
        figures=[picture_of(partial(draw_risk, part.view, None), caption)],
        grids=[grid_of(table) for table in outline.tables],
        key=[*filter(None, [outline.left_out]), *outline.key, *_remarks(part.notes), bootstrap],
    )


def rolling_section(part: Computed[RollingViews] | Failed, tested: str, ncols: int) -> Section:
    heading = "Is the departure steady?"
    if isinstance(part, Failed):
        return _failed(heading, part)
    outline = rolling.outline(part.view.summary)
    caption = (
        "The pair that is rejected most often. Windows overlap, and each has less power than the "
        "whole sample."
    )
    return Section(
        heading,
        basis=_some_columns(tested, len(part.view.summary.labels), ncols, outline.data),
        answer=outline.answer,
        figures=[picture_of(partial(draw_timeline, part.view.timeline, None), caption)],
        grids=[grid_of(outline.tables[0], _FEW_ROWS)],
        key=[*outline.key, *_remarks(part.notes)],
    )
