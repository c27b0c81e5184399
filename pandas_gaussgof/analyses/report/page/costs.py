"""What a copula's miss costs the portfolio, on the returns as given and on the filtered ones."""

import math

from ...._errors import first_few
from ....display.cells import format_decimal, format_weight
from ....display.names import shortened
from ....display.phrases import percent
from ...tail_risk.result import TailRiskResults, headline_level
from ...tail_risk.risk import RiskRatio, leaves_out_one
from ...tail_risk.verdict import Verdict
from ..contents import Contents
from ..outcomes import Cost, Failed
from .question import Answer

_HOLDINGS_NAMED = 3
_WHAT_SEPARATES = (
    "Filtering divides each column by its own moving volatility. So the first figure is for a "
    "model with constant volatilities, and the second for one that follows them."
)


def shortfall_of(risk: TailRiskResults | Failed | None) -> RiskRatio | None:
    level = headline_level(risk) if isinstance(risk, TailRiskResults) else None
    return None if level is None else level.shortfall


def with_interval(ratio: float, low: float, high: float, unit: str, alpha: float) -> str:
    return f"{ratio:.2f} times {unit} ({percent(1 - alpha)} interval {low:.2f} to {high:.2f})"


def in_bold(verdict: Verdict, low: float, high: float, contents: Contents) -> str:
    """The verdict, and what the ratio's interval shows whatever the tolerance."""
    is_clear = leaves_out_one(low, high)
    if verdict == "material":
        return "Material: the risk is understated."
    if verdict == "immaterial":
        return "Immaterial: the risk is overstated." if is_clear and high < 1 else "Immaterial."
    if high < 1 + contents.tolerance:
        return "Undecided: the hedge is too tight for this interval to clear the model."
    if is_clear:
        return "Undecided: the risk is understated, but perhaps within the tolerance."
    return "Undecided: the data allow both no cost and a material one."


def on_tolerance(contents: Contents) -> str:
    limit = 1 + contents.tolerance
    text = format_decimal(limit, 2) if math.isclose(limit, round(limit, 2)) else f"{limit:g}"
    return (
        f"The tolerance is {percent(contents.tolerance)}: material means an interval wholly above "
        f"{text}, and immaterial one wholly below {text}."
    )


def which_portfolio(contents: Contents) -> str:
    weights = list(contents.weights.values())
    ncols = contents.ncols
    if len(weights) == ncols > 1 and 0 < min(weights) == max(weights):
        return f"The portfolio has equal weights in all {ncols:,} columns."
    names = shortened(contents.weights)
    largest_first = sorted(range(len(weights)), key=lambda place: -abs(weights[place]))
    held = [f"{format_weight(weights[place])} in {names[place]}" for place in largest_first]
    sentence = f"The portfolio's weights are {first_few(held, _HOLDINGS_NAMED)}."
    if len(weights) < ncols:
        sentence += f" The tests of copulas are of all {ncols:,} columns, held or not."
    return sentence


def answer_on(cost: Cost, whose: str, contents: Contents) -> Answer:
    """``whose`` is the shortfall with which the observed one is compared."""
    if isinstance(cost.as_given, Failed):
        reason = cost.as_given.reason
        return Answer("Not known.", [f"The portfolio's risk could not be compared. {reason}"])
    shortfall = shortfall_of(cost.as_given)
    if shortfall is None:
        return Answer("Not known.", ["No level has enough losses beyond it to compare."])

    ratio = with_interval(
        shortfall.ratio, shortfall.ratio_low, shortfall.ratio_high, whose, contents.options.alpha
    )
    subject = f"portfolio's {percent(shortfall.level)} expected shortfall is {ratio}"
    verdict = cost.as_given.verdict(contents.tolerance)
    headline = in_bold(verdict, shortfall.ratio_low, shortfall.ratio_high, contents)
    sentences = [f"The {subject}."]
    if cost.filtered is not None:
        sentences = [f"On the raw returns, the {subject}.", _on_filtered(cost.filtered)]
    if isinstance(cost.filtered, TailRiskResults) and shortfall_of(cost.filtered) is not None:
        sentences.append(_WHAT_SEPARATES)
        once_filtered = cost.filtered.verdict(contents.tolerance)
        if once_filtered != verdict:
            headline = f"{verdict.capitalize()} on raw returns; {once_filtered} on filtered ones."
    return Answer(headline, [*sentences, on_tolerance(contents), which_portfolio(contents)])


def _on_filtered(risk: TailRiskResults | Failed) -> str:
    shortfall = shortfall_of(risk)
    if shortfall is None:
        return "On the filtered returns it could not be measured."
    return (
        f"On the filtered returns it is {shortfall.ratio:.2f} times ({shortfall.ratio_low:.2f} to "
        f"{shortfall.ratio_high:.2f})."
    )
