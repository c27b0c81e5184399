"""What a copula's miss costs the portfolio, on the returns as given and on the filtered ones."""

from ....display.phrases import percent
from ...tail_risk.result import TailRiskResults, headline_level
from ...tail_risk.risk import RiskRatio
from ..contents import Contents, Cost, Failed
from .question import Answer

_WHAT_SEPARATES = (
    "The first figure is for a model with constant volatilities. The second is for one that "
    "follows each column's volatility, and so leaves out the calm and stormy spells."
)


def shortfall_of(risk: TailRiskResults | Failed | None) -> RiskRatio | None:
    level = headline_level(risk) if isinstance(risk, TailRiskResults) else None
    return None if level is None else level.shortfall


def with_interval(ratio: float, low: float, high: float, unit: str, alpha: float) -> str:
    return f"{ratio:.2f} times {unit} ({percent(1 - alpha)} interval {low:.2f} to {high:.2f})"


def on_tolerance(contents: Contents) -> str:
    return f"The tolerance is {1 + contents.tolerance:.2f} times."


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
    if cost.filtered is None:
        return Answer(f"{verdict.capitalize()}.", [f"The {subject}.", on_tolerance(contents)])

    sentences = [f"On the returns as given, the {subject}.", on_filtered(cost)]
    if isinstance(cost.filtered, Failed) or shortfall_of(cost.filtered) is None:
        return Answer(f"{verdict.capitalize()}.", [*sentences, on_tolerance(contents)])
    once_filtered = cost.filtered.verdict(contents.tolerance)
    both = f"{verdict.capitalize()}."
    if once_filtered != verdict:
        both = f"{verdict.capitalize()} on the returns as given; {once_filtered} on the filtered."
    return Answer(both, [*sentences, _WHAT_SEPARATES, on_tolerance(contents)])


def on_filtered(cost: Cost) -> str:
    """Empty if nothing was filtered."""
    if cost.filtered is None:
        return ""
    shortfall = shortfall_of(cost.filtered)
    if shortfall is None:
        return "On the filtered returns it could not be measured."
    return (
        f"On the filtered returns it is {shortfall.ratio:.2f} times ({shortfall.ratio_low:.2f} to "
        f"{shortfall.ratio_high:.2f})."
    )
