"""The notes on volatility fits, and the few words that stand beside each poor one."""

from collections.abc import Callable, Hashable, Mapping, Sequence

from ..._errors import as_typed
from ..._notes import Fact, Note
from ...models import facts
from ...models.garch import REPORT_FILTER, Garch
from ...models.garch_checks import Flaw
from .base import note_about, put_in_words

#: Gives the argument that changes one of a model's options to a value.
_Spelling = Callable[[Garch, str, object], str]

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


def _as_keyword(garch: Garch, option: str, value: object) -> str:
    return f"{option}={as_typed(value)}"


def _as_report_takes_it(garch: Garch, option: str, value: object) -> str:
    return filter_argument(garch._asdict() | {option: value})


def filter_argument(options: Mapping[str, object]) -> str:
    """The argument of `report` that gives a filter with these options."""
    entries = [
        f'"{option}": {as_typed(value)}'
        for option, value in options.items()
        if value != getattr(REPORT_FILTER, option)
    ]
    if not entries:
        return "devolatilize=True"
    return f"devolatilize={{{', '.join(entries)}}}"


def _advice_for_a_poor_fit(garch: Garch, spell: _Spelling) -> str:
    untried = []
    if garch.o == 0:
        untried.append(spell(garch, "o", 1))
    if garch.dist == "normal":
        untried.append(spell(garch, "dist", "t"))
    if garch.p < 2:
        untried.append(spell(garch, "p", 2))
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
def _badly_scaled(fact: facts.BadlyScaled, spell: _Spelling = _as_keyword) -> Note:
    return note_about(
        _to_two_decimals(fact.deviations),
        "The residuals' deviation is far from 1 in {}. Look for a spike or stale prices. "
        + _advice_for_a_poor_fit(fact.garch, spell),
    )


@put_in_words.register
def _still_clustered(fact: facts.StillClustered, spell: _Spelling = _as_keyword) -> Note:
    return note_about(
        _to_two_decimals(fact.clustering),
        "Volatility still clusters in {}, which makes the tests reject too often; the figures are "
        "the autocorrelations of the absolute residuals. "
        + _advice_for_a_poor_fit(fact.garch, spell),
    )


@put_in_words.register
def _still_autocorrelated(fact: facts.StillAutocorrelated, spell: _Spelling = _as_keyword) -> Note:
    more_lags = spell(fact.garch, "lags", fact.garch.lags + 1)
    return note_about(
        _to_two_decimals(fact.autocorrelations),
        f"The residuals are still autocorrelated in {{}}. Try {more_lags} or more.",
    )


@put_in_words.register
def _coarsely_rounded(
    fact: facts.CoarselyRounded, advice: str = "Test those columns unfiltered, as report() does."
) -> Note:
    return note_about(
        {label: f"{count:,} distinct values" for label, count in fact.distinct_values.items()},
        "The returns are coarsely rounded in {}. Filtering hides those ties from the tests, which "
        f"then reject too often. {advice}",
    )


def put_in_words_for_report(fact: Fact) -> Note:
    """A note of the filter, with advice that `report` can take."""
    if isinstance(fact, facts.BadlyScaled):
        return _badly_scaled(fact, _as_report_takes_it)
    if isinstance(fact, facts.StillClustered):
        return _still_clustered(fact, _as_report_takes_it)
    if isinstance(fact, facts.StillAutocorrelated):
        return _still_autocorrelated(fact, _as_report_takes_it)
    if isinstance(fact, facts.CoarselyRounded):
        return _coarsely_rounded(fact, "So those columns are tested unfiltered.")
    return put_in_words(fact)
