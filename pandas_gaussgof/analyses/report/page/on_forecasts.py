"""The review of a model whose covariances are updated, from its backtest."""

import math
from dataclasses import replace

from ....display import plot_style
from ....display.cells import format_pvalue
from ....display.phrases import percent
from ....null.adjustment import rejects
from ...backtest.plot import draw_factors, draw_history
from ...backtest.result import CAUSES, BacktestResults, causes, pairs_in_words
from ..contents import Contents
from ..outcomes import Failed
from . import costs, data_used, on_sectors
from .blocks import Block, Paragraph, Picture, basis, grid_of, key_of, not_computed, picture_of
from .caveats import Caveats, remarks_in
from .overflow import Overflow
from .question import Answer, caution_about, caveats_about
from .review import COSTS, PASSES, WHY, Review, asked, unanswered_review

_OTHER_OPTIONS = "For other options, run backtest() and pass its result as forecasts=."
_NO_SHORTFALL = "The shortfall cannot be measured, as too few rows are losses beyond its level."
_REMEDIES = {
    "volatility": "the scale of its volatilities",
    "correlation": "its correlations among these holdings",
    "margins": "the normal law that it gives each column",
    "copula": "its Gaussian copula, or at shocks to volatility that the columns share",
}
_HISTORY_INCHES = (7.4, 2.4)
_FACTORS_INCHES = (7.4, 1.7)


def review(
    result: BacktestResults | Failed, contents: Contents, caveats: Caveats, overflow: Overflow
) -> Review:
    if isinstance(result, Failed):
        failure = Failed(f"{result.reason} {_OTHER_OPTIONS}")
        return unanswered_review("your forecasts", failure, [not_computed(failure.reason)])
    doubts = caveats_about("the backtest", caveats.about_review, overflow)
    if result._why_no_verdict:
        failure = Failed(
            f"Its forecasts {result._why_no_verdict}: the section says how to mend that."
        )
        return unanswered_review(result._model, failure, [*doubts, *key_of([_OTHER_OPTIONS])])

    questions = [
        asked(
            PASSES,
            _passes(result, contents.tolerance),
            caution_about(caveats.about_review, "The next page"),
        ),
        asked(COSTS, _cost(result, contents)),
        asked(WHY, _why(result, contents)),
    ]
    blocks = [*_blocks(result, contents), *on_sectors.table_of_sectors(contents, overflow), *doubts]
    return Review(result._model, questions, _chart_of_factors(result), blocks)


def _passes(result: BacktestResults, tolerance: float) -> Answer:
    """The two tests of the exceptions share alpha."""
    coverage, independence = result.pvalues
    level = result.alpha / 2
    verdict = "Yes."
    if rejects(coverage, level):
        has_too_many = result.exceptions > result._expected_exceptions
        verdict = f"No: its VaR is exceeded too {'often' if has_too_many else 'seldom'}."
    elif result.zone == "red":
        verdict = "No: of late, its VaR is exceeded too often."
    elif result.verdict(tolerance) == "material":
        verdict = "No: the losses beyond its VaR are too large."
    elif rejects(independence, level):
        verdict = "No: its exceptions cluster."
    elif math.isnan(result._factors[-1].ratio):
        verdict = "Yes, but by its exceptions alone."
    latest = result._latest_is_exception
    return Answer(
        verdict,
        [
            f"Its {percent(result._level)} VaR has {result._headline()}.",
            f"The p-values are {format_pvalue(coverage)} for their number and "
            f"{format_pvalue(independence)} for their clustering. The two share the level of "
            f"{percent(result.alpha)}, so one fails if under {level:g}.",
            f"The last {result._counted(len(latest))} have {latest.sum():,}, which is Basel's "
            f"{result.zone} zone.",
        ],
    )


def _cost(result: BacktestResults, contents: Contents) -> Answer:
    total = result._factors[-1]
    if math.isnan(total.ratio):
        return Answer("Not known.", [_NO_SHORTFALL])
    ratio = costs.with_interval(
        total.ratio, total.ratio_low, total.ratio_high, "the model's", result.alpha
    )
    return Answer(
        costs.in_bold(
            result.verdict(contents.tolerance), total.ratio_low, total.ratio_high, contents
        ),
        [
            f"The portfolio's {percent(result._es_level)} expected shortfall is {ratio}.",
            costs.on_tolerance(contents),
            f"It rests on the rows that could be tested: {result._data}.",
        ],
    )


def _why(result: BacktestResults, contents: Contents) -> Answer:
    if math.isnan(result._factors[-1].ratio):
        return Answer("Not known.", [_NO_SHORTFALL, on_sectors.largest_miss(contents)])
    clear = causes(result)
    parts = [f"{factor.ratio:.2f} from {CAUSES[factor.factor]}" for factor in result._factors[:-1]]
    sentences = [
        f"The shortfall's ratio is the product of {', '.join(parts[:-1])} and {parts[-1]}."
    ]
    verdict = "No cause stands out from chance."
    if clear:
        first, *others = [CAUSES[factor.factor] for factor in clear]
        verdict = f"Mostly {first}{''.join(f', and also {cause}' for cause in others)}."
        sentences.append(f"So look first at {_REMEDIES[clear[0].factor]}.")
    return Answer(verdict, [*sentences, on_sectors.largest_miss(contents)])


def _chart_of_factors(result: BacktestResults) -> Picture:
    def plot() -> object:
        ax = plot_style.axes_or_new(None, *_FACTORS_INCHES)
        draw_factors(result._factors, ax)
        names = [factor.factor.replace("margins", "single tails") for factor in result._factors]
        ax.set_yticks(range(len(names)), names)
        ax.set_xlabel("observed shortfall over the model's: above 1, the model understates it")
        return ax

    interval = percent(1 - result.alpha)
    return picture_of(plot, f"The model's miss and its four factors, with {interval} intervals.")


def _blocks(result: BacktestResults, contents: Contents) -> list[Block]:
    def plot() -> object:
        ax = plot_style.axes_or_new(None, *_HISTORY_INCHES)
        draw_history(result.history, result._level, ax)
        return ax

    factors, *pairs = result._outline().tables
    caption = (
        f"The {percent(result._es_level)} expected shortfall over the model's; * is a clear cause"
    )
    key = (
        "forecast, realised: the pair's mean correlation. slope: how far the true correlation "
        "moves for each move of the forecast, which should be 1. tails: the test of a Gaussian "
        "copula, with the moving correlation taken out."
    )
    return [
        basis(f"{data_used.as_given(contents)}; {result._data}"),
        picture_of(plot, "The portfolio's returns against the model's VaR."),
        grid_of(replace(factors, caption=caption)),
        Paragraph(pairs_in_words(result)),
        *[grid_of(table) for table in pairs],
        *key_of([key if pairs else "", " ".join(remarks_in(result.notes))]),
    ]
