"""Putting a page together: five answers, a section for each, and an appendix."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import jinja2

from ...._errors import counted
from ....display.cells import Name
from ....display.names import NAME_WIDTH, printable, short_forms
from ....display.outline import MethodLine
from ....inputs.columns import describe_rows
from ..contents import Contents
from . import on_data, on_models, on_pairs, on_risk, on_stability
from .appendix import appendix_of
from .blocks import Picture, Section
from .caveats import alarm, all_caveats, sort_caveats
from .method import words_used
from .overflow import Overflow
from .question import Question

_TITLE = "Does Gaussian dependence hold?"


class Page(NamedTuple):
    """All that ``page.html`` shows."""

    title: str
    #: The data, their source and the date of the run.
    heading_lines: Sequence[MethodLine]
    alarm: str
    questions: Sequence[Question]
    chart: Picture | None
    words: Sequence[MethodLine]
    appendix: Sequence[Section]
    caveats: Sequence[str]
    #: What the tables show in place of each long name.
    short_names: Mapping[str, str]


def page_of(contents: Contents) -> Page:
    names = [printable(label) for label in contents.columns.labels.tolist()]
    short_names = short_forms(names, NAME_WIDTH)
    caveats = sort_caveats(contents)
    overflow = Overflow()
    questions = [
        subject.question(contents, caveats, overflow)
        for subject in (on_pairs, on_risk, on_models, on_stability, on_data)
    ]
    data = f"{counted(contents.ncols, 'column')} of {contents.kind_of_returns}"
    return Page(
        title=_TITLE if contents.title is None else printable(contents.title),
        heading_lines=[
            MethodLine("Data", f"{data}; {describe_rows(contents.columns)}"),
            MethodLine("Source", "not stated" if contents.source is None else contents.source),
            MethodLine("Run on", contents.date.isoformat()),
        ],
        alarm=alarm(contents),
        questions=questions,
        chart=on_models.chart(contents),
        words=words_used(contents),
        appendix=appendix_of(contents, caveats, overflow, short_names),
        caveats=[printable(text) for text in all_caveats(caveats)],
        short_names=short_names,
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
    environment.filters["printable"] = printable
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.get_template("page.html").render(page=page)
