"""The notes on p-values and estimates: what they assume, and where there are none."""

from ..._errors import counted, listing
from ..._notes import Note, Remark
from ...display.cells import format_decimal
from ...display.names import row_text
from ...display.phrases import percent
from ...estimates import facts as estimates
from ...estimates.risk_measures import FEWEST_BEYOND
from ...null import facts as nulls
from ...null.adjustment import describe_level
from .base import note_about, put_in_words


@put_in_words.register
def _asymptotic_on_ranks(fact: nulls.AsymptoticOnRanks) -> Note:
    return Note(
        "Asymptotic p-values are not valid on ranks, at any number of rows: ranking changes the "
        'null distribution. Use method="auto".'
    )


@put_in_words.register
def _portfolio_not_rebuilt(fact: nulls.PortfolioNotRebuilt) -> Note:
    return Note(
        "These p-values are not valid against a portfolio: unless the margins are normal, a sum "
        "has no Gaussian copula with its parts, even if they have one with each other. Use "
        'method="auto" and margins="ranks".'
    )


@put_in_words.register
def _portfolio_rebuilt(fact: nulls.PortfolioRebuilt) -> Note:
    return Note(
        "The p-values ask whether the holdings have a Gaussian copula. The effect sizes describe "
        "each column with the portfolio, and include what heavy-tailed margins alone would cause; "
        "tail_risk() leaves that out."
    )


@put_in_words.register
def _only_pvalues_use_surrogates(fact: nulls.OnlyPValuesUseSurrogates) -> Note:
    return Note(
        "Only the p-values of the tests allow for autocorrelation. The effect sizes' intervals and "
        "t p-values assume independent rows, and so overstate the evidence."
    )


@put_in_words.register
def _hedge_not_rebuilt(fact: nulls.HedgeNotRebuilt) -> Note:
    return Note(
        "The portfolio is too tight a hedge to be rebuilt from ranks, so these p-values cannot be "
        "relied on: they reject a true model up to three times as often as they should. Test its "
        "holdings against each other with pairwise(), and its risk with tail_risk()."
    )


@put_in_words.register
def _surrogates_close_gaps(fact: nulls.SurrogatesCloseGaps) -> Note:
    return Note(
        "Surrogates close up each pair's gaps, and take its shared rows as consecutive. That is "
        "exact for a late start, and approximate for gaps inside a series."
    )


@put_in_words.register
def _too_few_resamples(fact: nulls.TooFewResamples) -> Note:
    return Note(
        f"With {fact.n_resamples:,} resamples, some tests' simulated p-values cannot be small "
        f"enough to reject ({describe_level(fact.adjust, fact.alpha)}). Use "
        f"n_resamples={fact.needed} or more."
    )


@put_in_words.register
def _tilde_tests_shown(fact: nulls.TildeTestsShown) -> Note:
    return Remark(
        "The tilde tests depend on which column comes first, and stronger tail dependence makes "
        "them negative where it makes T, L and R positive."
    )


@put_in_words.register
def _tested_in_other_order(fact: nulls.TestedInOtherOrder) -> Note:
    return Note(f"This pair was tested in the order {fact.labels!r}.")


@put_in_words.register
def _fit_uses_up_pair(fact: nulls.FitUsesUpPair) -> Note:
    if fact.fitted_nu and fact.fitted_skew:
        used_up = "nearly all"
    else:
        used_up = "the heavy tails" if fact.fitted_nu else "the asymmetry"
    return Note(
        f"With two columns, the fit uses up {used_up} that the omnibus test looks at, so not "
        "rejecting says little. Fit more columns together, or fit one period and test the next."
    )


@put_in_words.register
def _constant_in_region(fact: estimates.ConstantInRegion) -> Note:
    return Note(
        f"Correlations are NaN in a region where a column is constant: {listing(fact.labels)}."
    )


@put_in_words.register
def _tied_at_cut(fact: estimates.TiedAtCut) -> Note:
    return Note(f"{fact.rows:,} rows are tied at a cut, and count partly in each of two regions.")


@put_in_words.register
def _portfolio_taken_as_gaussian(fact: estimates.PortfolioTakenAsGaussian) -> Note:
    return Note(
        "The Gaussian values treat the portfolio as one more Gaussian column. With heavy-tailed "
        "margins it is not, so part of the excess is due to the margins. against() allows for that."
    )


@put_in_words.register
def _too_few_rows_beyond(fact: estimates.TooFewRowsBeyond) -> Note:
    return Note(
        f"A level needs {FEWEST_BEYOND} rows beyond it, so {percent(fact.level)} needs "
        f"{fact.rows_needed:,} complete rows; got {fact.nobs:,}. It and any higher level are NaN."
    )


@put_in_words.register
def _weights_on_residuals(fact: estimates.WeightsOnResiduals) -> Note:
    return Note(
        "These are filtered residuals, whose columns have a deviation near 1. So the losses "
        "are not those of your portfolio, and a hedge may not hedge. Give tail_risk() and report() "
        "the returns themselves. Give compare() residuals * returns.std(), which has the same "
        "ranks."
    )


@put_in_words.register
def _hedge_smoothed(fact: estimates.HedgeSmoothed) -> Note:
    text = (
        "The holdings largely offset each other, so the portfolio's ratios are taken with each "
        "column's values smoothed, in the data and in the twins alike."
    )
    if fact.is_too_close:
        return Note(
            f"{text} This hedge is so tight that its ranks show little of its tails, so a ratio "
            "near 1 does not clear the model. "
            "Test the portfolio's own returns with marginal()."
        )
    return Remark(f"{text} Ranks blur a hedge, so a true gap may be larger than it shows here.")


@put_in_words.register
def _no_clear_loss(fact: estimates.NoClearLoss) -> Note:
    return Note(
        "Some ratios or intervals are NaN, as the portfolio makes no clear loss at that level. "
        "If the columns hold losses as positive numbers, negate the weights."
    )


@put_in_words.register
def _overlapping_windows(fact: estimates.OverlappingWindows) -> Note:
    return Remark(
        "P-values of overlapping windows are not independent, and none is adjusted for the number "
        "of windows. A run of rejections can be a single event."
    )


@put_in_words.register
def _rows_after_last_window(fact: estimates.RowsAfterLastWindow) -> Note:
    return Remark(f"The last window ends {counted(fact.rows, 'row')} before the frame does.")


@put_in_words.register
def _dependent_samples(fact: estimates.DependentSamples) -> Note:
    return Note(f"{fact.samples:,} samples were perfectly dependent, and count as not rejected.")


@put_in_words.register
def _hedges_reversed(fact: estimates.HedgesReversed) -> Note:
    return note_about(
        fact.labels,
        "Reversed in the mean correlation, for moving against the other columns: {}.",
        style=Remark,
    )


@put_in_words.register
def _break_held_back(fact: estimates.BreakHeldBack) -> Note:
    return Note(
        f"The break at {row_text(fact.placed)} is likelier at {row_text(fact.likeliest)}, but a "
        f"period would then have under {fact.shortest:,} rows. So one period mixes two levels of "
        "correlation. A lower shortest= in stability() lets the break move."
    )


@put_in_words.register
def _storm(fact: estimates.Storm) -> Note:
    return Note(
        "Correlation and volatility rise together: the period with a correlation of "
        f"{format_decimal(fact.strongest_corr, 2)} is {fact.times_as_volatile:.1f} times as "
        f"volatile as the one with {format_decimal(fact.weakest_corr, 2)}. Volatility alone seldom "
        "causes a break, so the change is real, and filtering does not remove it. But it may be a "
        "storm, which passes and comes again. For a stress test, take the correlations from that "
        "period, and not from the latest calm."
    )


@put_in_words.register
def _wandering(fact: estimates.Wandering) -> Note:
    return Note(
        "The pairs' correlations move in ways that no break shows, with a standard deviation of "
        f"about {format_decimal(fact.deviation, 2)}: in brief spells, by slight steps, or in "
        "opposite directions. To follow one pair, name it in columns=."
    )


@put_in_words.register
def _pairs_come_and_go(fact: estimates.PairsComeAndGo) -> Note:
    return Note(
        "Some columns start late or have long gaps. That alone moves the mean correlation in the "
        f"table and the plot, between {format_decimal(fact.lowest, 2)} and "
        f"{format_decimal(fact.highest, 2)}. The test allows for it, at some loss of power. To "
        "compare like with like, leave those columns out, or drop the rows that have a gap."
    )


@put_in_words.register
def _untested_period(fact: estimates.UntestedPeriod) -> Note:
    return Note(
        f"No pair can be tested from {row_text(fact.start)} to {row_text(fact.end)}, as the "
        "columns there are constant, copies of each other or too sparse. So the breaks around "
        "those rows may only mark stale or pegged prices. Leave the rows out."
    )


@put_in_words.register
def _close_and_unfiltered(fact: estimates.CloseAndUnfiltered) -> Note:
    return Note(
        "With so strong a correlation, a jump in one column's volatility can pass for a break. "
        "Trust only the breaks that are still there after devolatilize()."
    )


@put_in_words.register
def _means_shift(fact: estimates.MeansShift) -> Note:
    return note_about(
        fact.labels,
        "The means of {} change over the rows, which mimics a change of correlation. The test of "
        "change has taken out each column's moving mean. The periods' correlations and the tests "
        "of the pairs have not, so remove the shift or the trend before you rely on those.",
    )
