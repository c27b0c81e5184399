"""The notes on a fitted copula, on a user's own model, and on their comparison."""

from collections.abc import Hashable, Mapping, Sequence

from ..._errors import counted, first_few, listing
from ..._notes import Note, Remark
from ...display.model_names import family_name
from ...estimates import facts as estimates
from ...models import facts
from ...null.facts import TildeTestsShown
from .base import note_about, put_in_words

#: What the columns of a comparison hold.
_CHECKS = {"es_ratio": "check of the shortfall", "joint_pvalue": "test of all columns at once"}


@put_in_words.register
def _correlations_filled_in(fact: facts.CorrelationsFilledIn) -> Note:
    return Note(
        f"The data give no correlation for {counted(fact.npairs, 'pair')}, for want of shared rows "
        "that vary. The copula gives each such pair the one that a common factor implies."
    )


@put_in_words.register
def _correlation_moved(fact: facts.CorrelationMoved) -> Note:
    return Note(
        "The pairs' correlations come from different rows, and form no valid matrix. They were "
        "moved to one, those with the fewest rows the most. The largest move is "
        f"{abs(fact.after - fact.before):.2f}, from {fact.before:.2f} to {fact.after:.2f}, for "
        f'{fact.x!r} and {fact.y!r} ({counted(fact.nobs, "row")}). With missing="listwise" no '
        "repair is needed."
    )


@put_in_words.register
def _shape_out_of_reach(fact: facts.ShapeOutOfReach) -> Note:
    if abs(fact.kurtosis_z) >= abs(fact.coskew_z):
        missed = f"{'heavier' if fact.kurtosis_z > 0 else 'lighter'} joint tails"
        deviations = abs(fact.kurtosis_z)
    else:
        missed = f"more shared {'rallies' if fact.coskew_z > 0 else 'crashes'}"
        deviations = abs(fact.coskew_z)
    return Note(
        f"The fit has reached the end of its family: the data have {missed} than the nearest "
        f"{family_name(fact.family)} copula, by {deviations:.0f} standard errors. Do not rely on "
        "its parameters. Test another family as a model of your own."
    )


@put_in_words.register
def _ties_hide_tails(fact: facts.TiesHideTails) -> Note:
    return Note(
        "The columns have so few distinct values that their ranks say little of the joint tails. "
        "Do not rely on the fitted nu or skew. Use finer data, leave the coarsest columns out, or "
        'choose the tails yourself with fit("t", nu=...).'
    )


@put_in_words.register
def _pairs_too_close(fact: facts.PairsTooClose) -> Note:
    pairs = first_few([f"({pair})" for pair in fact.pairs])
    return Note(
        f"Too close for their ranks to tell one copula from another: {pairs}. A fit takes only "
        "their correlation. They are left out of each test, unless a given model has that "
        "correlation plainly wrong."
    )


@put_in_words.register
def _all_pairs_too_close(fact: facts.AllPairsTooClose) -> Note:
    return Note(
        "The columns move so nearly as one that their ranks say nothing of the joint tails, so nu "
        "and skew were not estimated, and are left at their Gaussian values. Fit one column and "
        'the others\' differences from it, or choose the tails yourself with fit("t", nu=...).'
    )


@put_in_words.register
def _taken_in_order(fact: facts.TakenInOrder) -> Note:
    text = f"The model's columns have no labels, and are taken to be {listing(fact.labels)}."
    if not fact.is_ambiguous:
        return Remark(text)
    return Note(
        f"{text} That is the frame's order, and not the one in this call. Give a DataFrame to have "
        "them matched by label."
    )


@put_in_words.register
def _coarse_scenarios(fact: facts.CoarseScenarios) -> Note:
    return note_about(
        fact.labels,
        "Many scenarios share a value in {}. Their ties are broken at random, which weakens their "
        "dependence unless the data have the same ties. If they were rounded, keep more digits.",
    )


@put_in_words.register
def _repeated_scenarios(fact: facts.RepeatedScenarios) -> Note:
    return Note(
        f"Only {fact.n_distinct:,} of the {fact.nscenarios:,} scenarios differ. If they were "
        "resampled from so few, the test rejects too often: pass scenarios.drop_duplicates()."
    )


@put_in_words.register
def _few_scenarios(fact: facts.FewScenarios) -> Note:
    worth = fact.nscenarios * fact.nobs / (fact.nscenarios + fact.nobs)
    return Note(
        f"With only {fact.nscenarios:,} scenarios, the {fact.nobs:,} rows of data have the power "
        f"of about {worth:,.0f} rows, and a wrong model passes more easily. Simulate "
        f"{10 * fact.nobs:,} or more."
    )


@put_in_words.register
def _partly_in_sample(fact: facts.PartlyInSample) -> Note:
    return Note(
        f"The copula was fitted to {fact.in_common:,} of these {fact.nobs:,} rows, but is taken as "
        "given, so it passes too easily. Test it on other rows, or on just those of its fit."
    )


@put_in_words.register
def _not_repeatable(fact: facts.NotRepeatable) -> Note:
    return Note(
        "The model gave other rows for the same generator, so no seed will repeat this result. "
        "Have it draw only from the rng that it is given."
    )


@put_in_words.register
def _closest_on_two_scales(fact: estimates.ClosestOnTwoScales) -> Note:
    return Note(
        "The models' statistics are not on one scale, so the closest may not be the best. For a "
        "given model the mean has one more term, which can lower it by a third, and few scenarios "
        "lower it far more. Compare the ratios of the checks too."
    )


@put_in_words.register
def _check_left_out(fact: estimates.CheckLeftOut) -> Note:
    return Note(f"There is no {fact.column}. {fact.reason}")


def check_left_out_of_report(fact: estimates.CheckLeftOut) -> Note:
    """The report's reader does not see the names of a comparison's columns."""
    return Note(f"The comparison has no {_CHECKS[fact.column]}. {fact.reason}")


@put_in_words.register
def _check_on_complete_rows(fact: estimates.CheckOnCompleteRows) -> Note:
    rows = f"{fact.nobs:,} of {fact.nrows:,} rows that have no gap"
    return Remark(f"The {_CHECKS[fact.column]} uses the {rows}.")


def notes_of_models(by_model: Mapping[Hashable, Sequence[str]], shared: Sequence[str]) -> list[str]:
    """What only some models' results say, under those models' names."""
    names: dict[str, list[Hashable]] = {}
    for name, notes in by_model.items():
        for note in notes:
            is_about_other_tests = isinstance(getattr(note, "fact", None), TildeTestsShown)
            if note not in shared and not is_about_other_tests:
                names.setdefault(note, []).append(name)
    return [type(note)(f"For {listing(models)}: {note}") for note, models in names.items()]
