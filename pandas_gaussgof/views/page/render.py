"""Putting a page together: its finding, its account of the data, and its sections."""

import platform
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any, NamedTuple

import jinja2

from ..._errors import counted
from ..._notes import Note, Remark
from ..._version import __version__
from ...inputs.facts import ClusteredVolatility
from ...inputs.labels import row_text
from ..cells import Name, Number, format_count, format_name, format_ratio, format_significant
from ..methods import sources_line
from ..names import NAME_WIDTH, printable, short_forms
from ..notes.about_fits import filter_argument
from ..outline import MethodLine, Table
from ..phrases import describe_rows, percent
from ..summaries import joint, pairwise, tail_risk
from . import sections
from .blocks import Grid, Section, grid_of
from .contents import Computed, Contents, Failed

_TITLE = "Does Gaussian dependence hold?"
_KINDS_OF_RETURN = {"log": "log returns", "simple": "simple returns", "diff": "differences"}
_HOLDINGS_LISTED = 40


class Page(NamedTuple):
    """All that ``page.html`` shows."""

    title: str
    finding: Sequence[str]
    about_data: Sequence[MethodLine]
    holdings: Grid
    #: None if the returns did not come from `returns`.
    repairs: Sequence[str] | None
    doubts: Sequence[str]
    lone_moves: Grid
    volatility: Section | None
    pairs: Sequence[Section]
    risk: Section
    rolling: Section
    level: str
    #: What the tables show in place of each long name.
    short_names: Mapping[str, str]
    settings: Sequence[MethodLine]


def page_of(contents: Contents) -> Page:
    ncols = len(contents.columns.labels)
    record = contents.record
    returns = "returns" if record is None else _KINDS_OF_RETURN[record["kind"]]
    given = f"the {returns} as given"
    tested = _filtered_returns(contents, returns) or given
    names = [printable(label) for label in contents.columns.labels.tolist()]
    short_names = short_forms(names, NAME_WIDTH)

    volatility = None
    if contents.volatility is not None:
        volatility = sections.volatility_section(contents.volatility, given)
    return Page(
        title=_TITLE if contents.title is None else printable(contents.title),
        finding=[printable(text) for text in [*_test_finding(contents), _risk_finding(contents)]],
        about_data=[
            MethodLine(
                "Data",
                f"{counted(ncols, 'column')} of {returns}; {describe_rows(contents.columns)}",
            ),
            MethodLine("The tests use", tested),
            MethodLine("The risk uses", given),
        ],
        holdings=_holdings(contents, short_names),
        repairs=None if record is None else [printable(text) for text in record["repairs"]],
        doubts=[printable(text) for text in _doubts(contents)],
        lone_moves=_lone_moves(contents),
        volatility=volatility,
        pairs=[
            sections.pairs_section(contents.pairs, tested),
            sections.joint_section(contents.joint, tested, ncols),
            sections.matrices_section(contents.matrices, tested, ncols),
        ],
        risk=sections.risk_section(contents.risk, given),
        rolling=sections.rolling_section(contents.rolling, tested, ncols),
        level=percent(contents.options.alpha),
        short_names=short_names,
        settings=_settings(contents),
    )


def as_html(page: Page) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["name"] = lambda cell: isinstance(cell, Name)
    return environment.get_template("page.html").render(page=page)


def _filtered_returns(contents: Contents, returns: str) -> str | None:
    """What the tests use, if any column was filtered."""
    if not isinstance(contents.volatility, Computed):
        return None
    n_coarse = len(contents.volatility.view.diagnosis.coarse_columns())
    if n_coarse == len(contents.columns.labels):
        return None
    text = f"the {returns} after the volatility filter"
    if n_coarse:
        text += f", except {counted(n_coarse, 'column')} too coarsely rounded for it"
    return text


def _test_finding(contents: Contents) -> list[str]:
    if isinstance(contents.pairs, Failed):
        return [f"Gaussian dependence could not be tested. {contents.pairs.reason}"]
    view = contents.pairs.view.summary
    if view.tally.rejected:
        return [pairwise.verdict_sentence(view), pairwise.size_sentence(view)]

    caution = pairwise.caution_sentence(view)
    if isinstance(contents.joint, Computed) and contents.joint.view.total("omnibus").rejected:
        caution = f"But {joint.headline(contents.joint.view)}."
    sentences = [pairwise.verdict_sentence(view), caution, pairwise.still_allowed_sentence(view)]
    return [sentence for sentence in sentences if sentence]


def _risk_finding(contents: Contents) -> str:
    if isinstance(contents.risk, Failed):
        return f"The portfolio's risk could not be compared. {contents.risk.reason}"
    return tail_risk.answer(contents.risk.view)


def _doubts(contents: Contents) -> list[str]:
    """Each doubt once, under the name of the first section that raised it."""
    from_prices = [] if contents.record is None else contents.record["doubts"]
    prefixes = dict.fromkeys([*from_prices, *contents.notes], "")

    fits = contents.volatility
    all_filtered = isinstance(fits, Computed) and not fits.view.diagnosis.coarse_columns()
    parts: dict[str, Computed[Any] | Failed | None] = {
        "Volatility": fits,
        "Pairs": contents.pairs,
        "All columns": contents.joint,
        "Correlations by region": contents.matrices,
        "Portfolio": contents.risk,
        "Over time": contents.rolling,
    }
    for name, part in parts.items():
        if not isinstance(part, Computed):
            continue
        for note in part.notes:
            # The filter has already said which columns still cluster, with advice that fits.
            is_clustering = isinstance(note, Note) and isinstance(note.fact, ClusteredVolatility)
            if not (all_filtered and is_clustering):
                prefixes.setdefault(note, f"{name}: ")

    doubts = [prefix + note for note, prefix in prefixes.items() if not isinstance(note, Remark)]
    if isinstance(fits, Failed):
        doubts.append(f"The filter failed, so the tests use the returns as given. {fits.reason}")
    return doubts


def _holdings(contents: Contents, short_names: Mapping[str, str]) -> Grid:
    labels = contents.columns.labels.tolist()
    weights = [contents.weights.get(label, 0) for label in labels]
    rows = []
    for place in sorted(range(len(labels)), key=lambda place: -abs(weights[place])):
        name = printable(labels[place])
        names = [name, short_names.get(name, "")] if short_names else [name]
        nobs = contents.columns.ranking.counts[place]
        rows.append([*names, format_count(nobs), Number(f"{weights[place]:.4g}")])
    name_headers = ["column", "shown as"] if short_names else ["column"]
    table = Table("The columns, from the largest holding", [*name_headers, "rows", "weight"], rows)
    return grid_of(table, _HOLDINGS_LISTED)


def _lone_moves(contents: Contents) -> Grid:
    columns = contents.columns
    rows = []
    for move in contents.lone_moves:
        rows.append(
            [
                printable(row_text(columns.dates_or_index[move.row])),
                format_name(columns.label(move.column)),
                format_significant(columns.values[move.column, move.row]),
                format_ratio(move.times_usual),
            ]
        )
    header = [
        "row" if columns.dates is None else "date",
        "column",
        "return",
        "times its median move",
    ]
    table = Table("The largest moves that the other columns do not share", header, rows)
    return grid_of(table, len(rows))


def _settings(contents: Contents) -> list[MethodLine]:
    lines = []
    if isinstance(contents.pairs, Computed):
        view = contents.pairs.view.summary
        lines.append(sources_line(view.sources, view.options))

    options = contents.options
    is_filtered = contents.volatility is not None
    filtering = "devolatilize=False"
    if contents.garch is not None:
        filtering = filter_argument(contents.garch._asdict())
    call = f"report({filtering}, alpha={options.alpha:g}, rng={options.seed})"
    lines.append(MethodLine("Repeat with", f"{call}, on the same returns and weights"))

    libraries = ["numpy", "scipy", "pandas"]
    if is_filtered:
        libraries.append("arch")
    versions = [f"pandas_gaussgof {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {metadata.version(name)}" for name in libraries]
    lines.append(MethodLine("Versions", ", ".join(versions)))
    return lines
