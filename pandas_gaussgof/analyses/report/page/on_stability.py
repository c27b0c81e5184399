"""The fourth question: was the correlation stable?"""

from ...._notes import of_kind
from ....display import plot_style
from ....display.cells import format_decimal, format_pvalue
from ...stability.causes import Conclusion
from ...stability.result import (
    StabilityResults,
    cause_of_rejections,
    periods_table,
    rejections_sentence,
    what_changed,
)
from ...stability.within_periods import is_widespread
from ..contents import Contents
from ..latest_quarter import LatestQuarter
from ..outcomes import Failed
from . import data_used
from .blocks import Paragraph, basis, key_of, picture_of
from .caveats import Caveats, remarks_in
from .overflow import Overflow
from .question import Answer, Question, caution_about, caveats_about, unanswered

QUESTION = "Was the correlation stable?"
_PERIODS_SHOWN = 6
_INCHES = (8.5, 2.9)


def question(contents: Contents, caveats: Caveats, overflow: Overflow) -> Question:
    if isinstance(contents.stability, Failed):
        failed = unanswered(
            "stability", QUESTION, "Its stability could not be tested.", contents.stability
        )
        if isinstance(contents.latest_quarter, Failed):
            return failed
        sentences = [*failed.answer.sentences, on_latest_quarter(contents)]
        return failed._replace(answer=failed.answer._replace(sentences=sentences))
    result = contents.stability
    conclusion = _conclusion(result)
    change = what_changed(result, roughly=True)
    quarter = on_latest_quarter(contents)
    sentences = [change, quarter, conclusion]
    if isinstance(contents.latest_quarter, Failed):
        sentences.remove(quarter)
    answer = Answer(_verdict(result, contents), sentences)

    caption = "A change of correlation can pass for heavy tails, but calls for another remedy."
    key = (
        "The table cuts at the likeliest rows. corr: the pairs' mean correlation. volatility: the "
        "typical column's, over that of all the rows. nu: that of the median pair. rejected: in "
        "those rows alone. The count in the text joins the evidence of all the periods. The test "
        "misses changes that offset each other, and most brief ones."
    )
    blocks = [
        basis(f"{data_used.as_tested_in_full(contents)}; {result._data}"),
        Paragraph(f"{change} {rejections_sentence(result)} {conclusion}"),
        Paragraph(" ".join([quarter, *_on_hedges(result, contents)])),
        picture_of(lambda: result.plot(ax=plot_style.axes_or_new(None, *_INCHES)), caption),
        overflow.table(periods_table(result), _PERIODS_SHOWN, keep_last=True),
        *key_of([key, " ".join(remarks_in(contents.stability.notes))]),
        *caveats_about("the periods", caveats.about_stability, overflow),
    ]
    return Question("stability", QUESTION, answer, blocks, caution_about(caveats.about_stability))


def _verdict(result: StabilityResults, contents: Contents) -> str:
    if result.breaks:
        return "No."
    quarter = contents.latest_quarter
    if isinstance(quarter, LatestQuarter) and quarter.differs:
        return "No break is found yet, but the latest rows differ."
    return "Yes, as far as the test can see."


def on_latest_quarter(contents: Contents) -> str:
    quarter = contents.latest_quarter
    if isinstance(quarter, Failed):
        return f"The latest quarter is not tested. {quarter.reason}"
    how = "does not clearly differ from before"
    if quarter.differs:
        how = f"differs from before, most in its {quarter.part}"
    columns = ""
    if quarter.ncols < contents.ncols:
        columns = f" of {quarter.ncols:,} of the columns"
    pvalue = format_pvalue(quarter.pvalue)
    return (
        f"In {quarter.description}, the dependence {how} (p-value {pvalue}): the mean "
        f"correlation{columns} is {format_decimal(quarter.corr, 2)}, against "
        f"{format_decimal(quarter.earlier_corr, 2)} in all the earlier rows."
    )


def _on_hedges(result: StabilityResults, contents: Contents) -> list[str]:
    """The mean turns only a clear hedge round, so it may differ from the first answer."""
    for note in of_kind(result.notes, "hedges reversed"):
        return [f"These means turn round {data_used.named(list(note.details or {}), contents)}."]
    if contents.hedges and result._ncols > 2:
        return ["These means turn no column round, as none moves clearly against the rest."]
    return []


def _conclusion(result: StabilityResults) -> str:
    """In fewer words than the summary's, and without its advice on other methods.

    It speaks of the departure, as that may show in many small p-values and in no rejected pair.
    """
    cause = cause_of_rejections(result)
    if result.conclusion == "tails" and not result.breaks:
        return f"So no change explains the pairs' departure: {cause}."
    if result.conclusion == "correlation" and not is_widespread(result._over_all_rows):
        return "Apart from that, few pairs or none depart from a Gaussian copula."
    sentences: dict[Conclusion, str] = {
        "gaussian": "Few pairs, if any, show a departure to explain.",
        "correlation": "That explains the pairs' departure, which goes away within the periods.",
        "mostly correlation": "That explains most of the pairs' departure, though some of it stays "
        "within the periods.",
        "tails": f"The pairs are not Gaussian within the periods either, so {cause}.",
        "too short": "The periods are too short to say whether that explains the pairs' departure.",
        "wandering": "The pairs' own correlations keep moving, which mimics heavy tails, so it is "
        "not known why they fail the first test.",
        "unfiltered": "Volatility clusters in these rows, which alone makes tails look heavy, so "
        "the cause of the pairs' departure is in doubt.",
    }
    return sentences[result.conclusion]
