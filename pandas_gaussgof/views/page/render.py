"""Putting a page together: its finding, its account of the data, and its sections."""

import platform
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import metadata
from typing import Any, NamedTuple

import jinja2

from ..._errors import counted
from ..._notes import Remark
from ..._version import __version__
from ...null.base import codes_used
from ...results.report import Contents
from ...results.volatility import VolatilityResults
from ...views.methods import sources_line
from ...views.phrases import percent
from .. import outline, wording
from ..names import printable, short_names
from ..outline import Table
from . import sections
from .blocks import Grid, Section, grid

_TITLE = "Does Gaussian dependence hold?"
_KINDS = {"log": "log returns", "simple": "simple returns", "diff": "differences"}
_MOST_HOLDINGS = 40


class Page(NamedTuple):
    title: str
    finding: Sequence[str]
    facts: Sequence[tuple[str, str]]
    holdings: Grid
    repairs: Sequence[str] | None
    doubts: Sequence[str]
    volatility: Section | None
    pairs: Sequence[Section]
    risk: Section
    rolling: Section
    level: str
    #: What the tables show in place of each long name.
    short: Mapping[str, str]
    settings: Sequence[tuple[str, str]]


def _finding(contents: Contents) -> Iterator[str]:
    pairs, joint, risk = contents.pairs, contents.joint, contents.risk
    if isinstance(pairs, str):
        yield f"Gaussian dependence could not be tested. {pairs}"
    else:
        verdict, second, *rest = pairs._outline(1).answer
        yield verdict
        if pairs.reject.iloc[:, 0].any():
            yield second
        else:
            if not isinstance(joint, str) and joint.pvalue <= joint.alpha:
                second = f"But {joint._headline()}."
            yield second
            yield from rest
    yield (
        f"The portfolio's risk could not be compared. {risk}"
        if isinstance(risk, str)
        else risk._answer()
    )


def _doubts(contents: Contents) -> list[str]:
    """Each doubt once, under the name of the first section that raised it."""
    found = dict.fromkeys(
        [*(contents.record["doubts"] if contents.record else ()), *contents.columns.notes], ""
    )
    fits = contents.volatility
    all_filtered = isinstance(fits, VolatilityResults) and not fits._coarse
    for name, result in (
        ("Volatility", contents.volatility),
        ("Pairs", contents.pairs),
        ("All columns", contents.joint),
        ("Correlations by region", contents.matrices),
        ("Portfolio", contents.risk),
        ("Over time", contents.rolling),
    ):
        for note in () if result is None or isinstance(result, str) else result.notes:
            # The filter has already said which columns still cluster, with advice that fits.
            repeats = all_filtered and note.startswith("Volatility clusters")
            if not repeats:
                found.setdefault(note, f"{name}: ")
    if isinstance(contents.volatility, str):
        found[
            f"The filter failed, so the tests use the returns as given. {contents.volatility}"
        ] = ""
    return [
        printable(source + note) for note, source in found.items() if not isinstance(note, Remark)
    ]


def _short_names(contents: Contents) -> dict[str, str]:
    return short_names(map(printable, contents.columns.labels.tolist()), wording.NAME_WIDTH)


def _holdings(contents: Contents) -> Grid:
    weights, labels = contents.weights, contents.columns.labels.tolist()
    short = _short_names(contents)
    counts = dict(zip(labels, contents.columns.ranking.counts.tolist(), strict=True))
    rows = [
        [
            printable(label),
            *[short.get(printable(label), "")] * bool(short),
            outline.count(counts[label]),
            outline.Number(f"{weights.get(label, 0):.4g}"),
        ]
        for label in sorted(labels, key=lambda label: -abs(weights.get(label, 0)))
    ]
    header = ["column", *["shown as"] * bool(short), "rows", "weight"]
    return grid(Table("The columns, from the largest holding", header, rows), _MOST_HOLDINGS)


def _section(
    build: Callable[[Any, str], Section], result: object, heading: str, basis: str
) -> Section:
    return (
        Section(heading, failure=printable(result))
        if isinstance(result, str)
        else build(result, heading)._replace(basis=basis)
    )


def _settings(contents: Contents) -> list[tuple[str, str]]:
    filters, options = contents.volatility is not None, contents.options
    libraries = "numpy", "scipy", "pandas", *["arch"] * filters
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in libraries)
    sources = (
        []
        if isinstance(contents.pairs, str)
        else [sources_line(codes_used(contents.pairs._findings.codes), contents.pairs._options)]
    )
    return [
        *sources,
        (
            "Repeat with",
            f"report(devolatilize={filters}, alpha={options.alpha:g}, rng={options.seed}), on the "
            "same returns and weights",
        ),
        (
            "Versions",
            f"pandas_gaussgof {__version__}, Python {platform.python_version()}, {versions}",
        ),
    ]


def page_of(contents: Contents) -> Page:
    ncols, fits = len(contents.columns.labels), contents.volatility
    returns = _KINDS[contents.record["kind"]] if contents.record else "returns"
    given = f"the {returns} as given"
    tested = given
    if isinstance(fits, VolatilityResults) and len(fits._coarse) < ncols:
        coarse = f", except {counted(len(fits._coarse), 'column')} too coarsely rounded for it"
        tested = f"the {returns} after the volatility filter{coarse * bool(fits._coarse)}"

    def basis(result: Any, count: Callable[[Any], int]) -> str:
        if isinstance(result, str):
            return ""
        some = (
            f", for {count(result):,} of the {ncols:,} columns: the largest holdings that can be "
            "tested"
        )
        return f"{tested}{some * (count(result) < ncols)}; {result._data}"

    return Page(
        title=_TITLE if contents.title is None else printable(contents.title),
        finding=list(map(printable, _finding(contents))),
        facts=[
            ("Data", f"{counted(ncols, 'column')} of {returns}; {contents.columns.describe()}"),
            ("The tests use", tested),
            ("The risk uses", given),
        ],
        holdings=_holdings(contents),
        repairs=None
        if contents.record is None
        else list(map(printable, contents.record["repairs"])),
        doubts=_doubts(contents),
        volatility=None
        if fits is None
        else _section(sections.of_volatility, fits, "Volatility fits", given),
        pairs=[
            _section(sections.of_pairs, contents.pairs, "Each pair", tested),
            _section(
                sections.of_joint,
                contents.joint,
                "All columns at once",
                basis(contents.joint, lambda own: own._ncols),
            ),
            _section(
                sections.of_matrices,
                contents.matrices,
                "Correlations by region",
                basis(contents.matrices, lambda own: len(own._labels)),
            ),
        ],
        risk=_section(
            sections.of_risk,
            contents.risk,
            "The portfolio's risk",
            f"{given}, not filtered; {getattr(contents.risk, '_data', '')}",
        ),
        rolling=_section(
            sections.of_rolling,
            contents.rolling,
            "Is the departure steady?",
            basis(contents.rolling, lambda own: len(own._findings.labels)),
        ),
        short=_short_names(contents),
        level=percent(contents.options.alpha),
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
    environment.tests["name"] = lambda cell: isinstance(cell, outline.Name)
    return environment.get_template("page.html").render(page=page)
