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
from ..latest_quarter import LatestQuarter
from ..result import Report
from ..review import CopulaReview
from . import on_copula, on_data, on_forecasts, on_models, on_pairs, on_risk, on_stability
from .appendix import appendix_of
from .blocks import Picture, Section
from .caveats import Caveats, alarm, all_caveats, sort_caveats
from .figures import Figure, figures_of
from .method import words_used
from .overflow import Overflow
from .question import Question, caution_about
from .review import Review

_TITLE = "Does Gaussian dependence hold?"
_TITLE_OF_REVIEW = "Does the model hold?"
_SCOPE = (
    "This report tests one fixed copula, fitted to all the rows, and no model of yours. A model "
    "that is updated daily can be right and still fail here: testing one needs "
    "report(forecasts=...)."
)
_SCOPE_AFTER_REVIEW = (
    "These are about fixed copulas that we fitted to all the rows. They describe the data. Except "
    "where they name your model, they are no verdict on it."
)


class Page(NamedTuple):
    """All that ``page.html`` shows, and that a `Report` keeps."""

    title: str
    #: The data, their source and the date of the run.
    heading_lines: Sequence[MethodLine]
    alarm: str
    #: None if no model is under review.
    review: Review | None
    #: What the review's reader must know of the data, before the five questions.
    alerts: Sequence[MethodLine]
    #: What the five questions are about.
    scope: str
    questions: Sequence[Question]
    #: The first two sections are about a Gaussian copula of ours, and give their room to a review.
    n_in_appendix: int
    #: The first page's.
    chart: Picture | None
    words: Sequence[MethodLine]
    appendix: Sequence[Section]
    caveats: Sequence[str]
    #: By question. The page gives them only in words.
    figures: Mapping[str, Sequence[Figure]]
    #: What the tables show in place of each long name.
    short_names: Mapping[str, str]


def report_of(contents: Contents) -> Report:
    page = _page_of(contents)
    first = page.questions[0]
    on_model = () if page.review is None else page.review.questions
    rows = []
    for question, figures in page.figures.items():
        rows += [(question, name, float(value), low, high) for name, value, low, high in figures]
    return Report(
        title=page.title,
        finding=tuple(
            map(printable, [*filter(None, first.answer.sentences), on_risk.risk_finding(contents)])
        ),
        notes=tuple(page.caveats),
        seed=contents.options.seed,
        _html=_as_html(page),
        _answers=tuple((question.text, question.answer_in_full) for question in page.questions),
        _review=tuple((question.text, question.answer_in_full) for question in on_model),
        _figures=tuple(rows),
    )


def _page_of(contents: Contents) -> Page:
    names = [printable(label) for label in contents.columns.labels.tolist()]
    short_names = short_forms(names, NAME_WIDTH)
    caveats = sort_caveats(contents)
    overflow = Overflow(is_tight=contents.review is not None or contents.sectors is not None)
    review = _review_of(contents, caveats, overflow)
    questions = [
        subject.question(contents, caveats, overflow)
        for subject in (on_pairs, on_risk, on_models, on_stability, on_data)
    ]
    data = f"{counted(contents.ncols, 'column')} of {contents.kind_of_returns}"
    title = _TITLE if review is None else _TITLE_OF_REVIEW
    return Page(
        title=title if contents.title is None else printable(contents.title),
        heading_lines=[
            MethodLine("Data", f"{data}; {describe_rows(contents.columns)}"),
            MethodLine("Source", "not stated" if contents.source is None else contents.source),
            MethodLine("Run on", contents.date.isoformat()),
        ],
        alarm=alarm(contents),
        review=review,
        alerts=_alerts(contents, caveats),
        scope=_SCOPE if review is None else _SCOPE_AFTER_REVIEW,
        questions=questions,
        n_in_appendix=0 if review is None else 2,
        chart=on_models.chart(contents) if review is None else review.chart,
        words=words_used(contents),
        appendix=appendix_of(contents, caveats, overflow, short_names),
        caveats=[printable(text) for text in all_caveats(caveats)],
        figures=figures_of(contents, caveats),
        short_names=short_names,
    )


def _review_of(contents: Contents, caveats: Caveats, overflow: Overflow) -> Review | None:
    if contents.review is None:
        return None
    if isinstance(contents.review, CopulaReview):
        return on_copula.review(contents.review, contents, caveats, overflow)
    return on_forecasts.review(contents.review, contents, caveats, overflow)


def _alerts(contents: Contents, caveats: Caveats) -> list[MethodLine]:
    alerts = []
    quarter = contents.latest_quarter
    if isinstance(quarter, LatestQuarter) and quarter.differs:
        alerts.append(MethodLine("Of late", on_stability.on_latest_quarter(contents)))
    if caveats.about_data:
        alerts.append(MethodLine("The data", caution_about(caveats.about_data, "Section 5")))
    return alerts


def _as_html(page: Page) -> str:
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
