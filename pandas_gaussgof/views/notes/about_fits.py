"""The notes on volatility fits, and the few words that stand beside each poor one."""

from collections.abc import Hashable, Mapping, Sequence

from ..._notes import Note
from ...models import facts
from ...models.garch import Garch
from ...models.garch_checks import Flaw
from .base import note_about, put_in_words

_FLAWS = {
    Flaw.NOT_FITTED: "not fitted",
    Flaw.BADLY_SCALED: "deviation far from 1",
    Flaw.CLUSTERED: "still clustered",
    Flaw.AUTOCORRELATED: "still autocorrelated",
    Flaw.COARSE: "coarsely rounded",
}


def describe_flaws(flaws: Sequence[Flaw], failure: str = "") -> str:
    """For example "still clustered; coarsely rounded", or "not fitted: it is constant"."""
    text = "; ".join(_FLAWS[flaw] for flaw in flaws)
    return f"{text}: {failure}" if failure else text


def _to_two_decimals(figures: Mapping[Hashable, float]) -> dict[Hashable, str]:
    return {label: f"{figure:.2f}" for label, figure in figures.items()}


def _advice_for_a_poor_fit(garch: Garch) -> str:
    untried = []
    if garch.o == 0:
        untried.append("o=1")
    if garch.dist == "normal":
        untried.append('dist="t"')
    if garch.p < 2:
        untried.append("p=2")
    last_resort = (
        "with a peg or a change of regime, filter a shorter period or leave the column out."
    )
    if not untried:
        return f"As {last_resort}"
    return f"Try {' or '.join(untried[:2])}. If that does not help, as {last_resort}"


@put_in_words.register
def _not_fitted(fact: facts.NotFitted) -> Note:
    reasons = "; ".join(f"{label!r}: {reason}" for label, reason in fact.reasons.items())
    return Note(f"These columns were not fitted, and are now NaN. {reasons}.")


@put_in_words.register
def _badly_scaled(fact: facts.BadlyScaled) -> Note:
    return note_about(
        _to_two_decimals(fact.deviations),
        "The residuals' deviation is far from 1 in {}. Look for a spike or stale prices. "
        + _advice_for_a_poor_fit(fact.garch),
    )


@put_in_words.register
def _still_clustered(fact: facts.StillClustered) -> Note:
    return note_about(
        _to_two_decimals(fact.clustering),
        "Volatility still clusters in {}, which makes the tests reject too often; the figures are "
        f"the autocorrelations of the residuals' sizes. {_advice_for_a_poor_fit(fact.garch)}",
    )


@put_in_words.register
def _still_autocorrelated(fact: facts.StillAutocorrelated) -> Note:
    return note_about(
        _to_two_decimals(fact.autocorrelations),
        f"The residuals are still autocorrelated in {{}}. Try lags={fact.garch.lags + 1} or more.",
    )


@put_in_words.register
def _coarsely_rounded(fact: facts.CoarselyRounded) -> Note:
    return note_about(
        {label: f"{count:,} distinct values" for label, count in fact.distinct_values.items()},
        "The returns are coarsely rounded in {}. Filtering hides those ties from the tests, which "
        "then reject too often. Test those columns unfiltered, as report() does.",
    )
