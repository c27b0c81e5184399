"""The second question: what does the Gaussian copula cost this portfolio?"""

from ...._errors import counted
from ....display.cells import format_loss
from ....display.phrases import percent
from ...tail_risk.gap import holdings_table, who_carries
from ...tail_risk.measures import too_few_rows
from ...tail_risk.result import TailRiskResults, clear_gap, headline_level, risk_in_words
from ..contents import Contents
from ..outcomes import Failed
from . import costs, data_used
from .blocks import Block, Paragraph, basis, grid_of, key_of, not_computed
from .caveats import Caveats
from .overflow import Overflow
from .question import Question, caution_about, caveats_about

QUESTION = "What does that cost this portfolio?"
_HOLDINGS_SHOWN = 5
_ROWS_OF_LEVELS = 12


def question(contents: Contents, caveats: Caveats, overflow: Overflow) -> Question:
    answer = costs.answer_on(contents.cost, "the Gaussian copula's", contents)
    if isinstance(contents.risk, Failed):
        return Question("risk", QUESTION, answer, [not_computed(contents.risk.reason)])
    result = contents.risk
    rows = f"the {counted(result.nobs, 'row')} in which every holding has a value"
    blocks = [
        basis(f"{data_used.as_given(contents)}; {rows}"),
        *_blocks(result, overflow),
        *key_of([_on_levels_left_out(result, contents), _on_log_returns(contents)]),
        *caveats_about("the risk", caveats.about_risk, overflow),
    ]
    return Question("risk", QUESTION, answer, blocks, caution_about(caveats.about_risk))


def _on_levels_left_out(result: TailRiskResults, contents: Contents) -> str:
    left_out = [level for level in contents.levels if level not in result._levels]
    if not left_out:
        return ""
    return f"{too_few_rows(result.nobs, min(left_out))} It and any higher level are left out."


def _on_log_returns(contents: Contents) -> str:
    if contents.record is None or contents.record["kind"] != "log":
        return ""
    return (
        "Log returns overstate a large fall and understate a large rise. For exact losses in "
        'currency, start from returns(kind="simple").'
    )


def risk_finding(contents: Contents) -> str:
    """The last of a report's ``finding``."""
    if isinstance(contents.risk, Failed):
        return f"The portfolio's risk could not be compared. {contents.risk.reason}"
    # One ratio and one percentage of the same gap would read as two findings.
    sentences = [
        risk_in_words(contents.risk, in_percent=False),
        costs.which_portfolio(contents),
    ]
    filtered = costs.shortfall_of(contents.cost.filtered)
    if filtered is not None:
        sentences.append(
            f"Once the returns are filtered, the shortfall's ratio is {filtered.ratio:.2f}."
        )
    return " ".join(sentences)


def _blocks(result: TailRiskResults, overflow: Overflow) -> list[Block]:
    level = headline_level(result)
    gap = clear_gap(result)
    sentences = []
    if level is not None:
        shortfall = level.shortfall
        sentences.append(
            f"In its worst {percent(round(1 - shortfall.level, 10))} of rows the portfolio lost "
            f"{format_loss(shortfall.observed)} on average. With the same returns in each "
            "column, the same correlations and a Gaussian copula, it would have lost "
            f"{format_loss(shortfall.under_model)}."
        )
        if gap is not None:
            sentences.append(who_carries(gap))
        elif not shortfall.is_clear:
            sentences.append("Chance could explain that gap, so no holding is blamed for it.")

    outline = result._outline()
    blocks: list[Block] = [
        Paragraph(" ".join(sentences)),
        overflow.table(outline.tables[0], _ROWS_OF_LEVELS),
    ]
    if gap is not None:
        blocks.append(grid_of(holdings_table(gap, _HOLDINGS_SHOWN)))
    return [*blocks, *key_of(outline.key)]
