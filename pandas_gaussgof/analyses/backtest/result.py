"""A risk model's record, its four factors and its pairs, and the summary."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._docstrings import documented
from ..._errors import counted, require_matplotlib
from ..._notes import of_kind
from ..._types import Bools, Floats
from ...display.cells import (
    format_decimal,
    format_interval,
    format_name,
    format_pvalue,
    format_ratio,
    starred,
)
from ...display.outline import MethodLine, Outline, Slim, Table
from ...display.phrases import percent
from ...null.adjustment import adjusted, describe_level, rejects
from ..base import InferenceResult, detached
from ..method_lines import OURS, credit_line
from ..tail_risk.verdict import TOLERANCE, Verdict, verdict_on
from .exceptions import ROWS_OF_ZONE, Zone, coverage_pvalue, independence_pvalue, zone_of
from .factors import Factor, as_factors
from .looking_ahead import LOOKS_AHEAD
from .pairs import Overall
from .units import OTHER_UNITS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The answer looks for a cause in six places: the four factors, and the correlations' level and
#: moves. Each gets this share of ``alpha``.
SHARE_OF_ALPHA = 1 / 6
#: A slope is a little biased, so it is off only if it is clearly further from 1 than this.
_ORDINARY_MISS_OF_SLOPE = 0.15
#: The kinds of note that leave the model without a verdict, and what they say of the forecasts.
_NO_VERDICT = {OTHER_UNITS: "are in other units than the returns", LOOKS_AHEAD: "look ahead"}
_PAIRS_LISTED = 4
_PAIR_TESTS = ("corr", "slope", "tails")
CAUSES = {
    "volatility": "volatility",
    "correlation": "the correlations",
    "margins": "single tails",
    "copula": "the copula",
}
_MEANINGS = {
    "volatility": "the size of each column's moves",
    "correlation": "the correlations, as they bear on this portfolio",
    "margins": "single columns' heavy or skewed tails, or a drift",
    "copula": "joint tails, or shocks to volatility that the columns share",
    "total": "the product of the four",
}
_SOURCES = {
    "the number of exceptions": "Kupiec (1995)",
    "their independence": "Christoffersen (1998)",
    "the zone": "the Basel Committee",
    "the factors and the tests of pairs": OURS,
}


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BacktestResults(InferenceResult):
    """How a model's forecasts fared, and why they miss, from `backtest`.

    Attributes
    ----------
    $notes $seed

    See Also
    --------
    backtest : The function that gives this result.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> result = gg.backtest(rows, np.eye(3), rng=0)
    >>> result.nobs, result.zone
    (500, 'green')
    """

    #: The forecasts in words.
    _model: str
    _level: float
    _es_level: float
    _labels: "pd.Index[Any]"
    #: Those of the tested rows, or else their labels.
    _dates: "pd.Index[Any]"
    _are_days: bool
    #: The portfolio's, and their forecast deviation.
    _returns: Floats
    _deviation: Floats
    #: As in `Decomposition`.
    _ratios: Floats
    _spreads: Floats
    #: At the stricter level at which the summary names a cause.
    _strict_spreads: Floats
    _block: int
    #: As `examine_pairs` gives them.
    _pairs: dict[str, Floats]
    _overall: dict[str, float]

    @property
    def nobs(self) -> int:
        """The number of rows that were tested."""
        return len(self._returns)

    @property
    def exceptions(self) -> int:
        """The number of rows that lost more than the VaR."""
        return int(self._is_exception.sum())

    @property
    def pvalues(self) -> "pd.Series[float]":
        """Of the exceptions: Kupiec's test of coverage, and Christoffersen's of independence."""
        pvalues = {
            "coverage": coverage_pvalue(self._is_exception, self._level),
            "independence": independence_pvalue(self._is_exception),
        }
        return pd.Series(pvalues, name="pvalue")

    @property
    def zone(self) -> Zone:
        """Basel's traffic light on the last 250 rows: "green", "yellow" or "red"."""
        return zone_of(self._is_exception, self._level)

    @property
    def history(self) -> pd.DataFrame:
        """By date: the portfolio's return, its var as a positive loss, and each exception."""
        columns = {"return": self._returns, "var": self._var, "exception": self._is_exception}
        return detached(pd.DataFrame(columns, self._dates, copy=True))

    @property
    def pairs(self) -> pd.DataFrame:
        """A row for each pair (x, y) of the holdings. Each p-value is also there as ``*_adjusted``.

        forecast, realized, corr_pvalue
            The mean forecast correlation, that of the returns over their forecast deviations (about
            zero, as the model has no mean), and the test that the forecasts are right on average.
        slope, slope_pvalue
            How far the true correlation moves for each move of the forecast, and the test that
            this is 1. They are NaN for a constant forecast.
        tails_pvalue
            The omnibus test of a Gaussian copula, with the moving correlation taken out.
        """
        columns = {}
        for name, values in self._pairs.items():
            columns[name] = values
            if name.endswith("_pvalue"):
                columns[f"{name}_adjusted"] = adjusted(values, self._options)
        labels = self._labels.to_flat_index()
        first, second = np.triu_indices(len(labels), 1)
        index = pd.MultiIndex.from_arrays([labels[first], labels[second]], names=["x", "y"])
        return pd.DataFrame(columns, index, copy=True)

    def to_frame(self) -> pd.DataFrame:
        """The observed expected shortfall over the model's, and the four factors that make it up.

        The columns are factor, ratio, ratio_low and ratio_high. The factors are "volatility",
        "correlation", "margins" and "copula", and "total" is their product.
        """
        return pd.DataFrame(self._factors)

    def verdict(self, tolerance: float = TOLERANCE) -> Verdict:
        """Whether the model understates the expected shortfall by more than a tolerance.

        Parameters
        ----------
        tolerance : float
            The share by which the observed shortfall may exceed the model's.

        Returns
        -------
        str
            "material" if the total's whole interval lies above ``1 + tolerance``, "immaterial" if
            it lies below, and otherwise "undecided". It is also "undecided" if the forecasts look
            ahead, or are in other units than the returns.
        """
        total = self._factors[-1]
        verdict = verdict_on(total.ratio_low, total.ratio_high, tolerance)
        return "undecided" if self._why_no_verdict else verdict

    def plot(self) -> "Figure":
        """Draw the returns against the VaR with the exceptions marked, and the four factors."""
        require_matplotlib()
        from .plot import draw_backtest

        title = self._headline()
        return draw_backtest(
            self.history, self._level, self._factors, self._es_level, self.alpha, title
        )

    @property
    def _var(self) -> Floats:
        from scipy.special import ndtri

        return np.asarray(ndtri(self._level) * self._deviation)

    @property
    def _is_exception(self) -> Bools:
        return self._returns < -self._var

    @property
    def _expected_exceptions(self) -> float:
        return self.nobs * (1 - self._level)

    @property
    def _latest_is_exception(self) -> Bools:
        """For the rows that give the zone."""
        return self._is_exception[-ROWS_OF_ZONE:]

    @property
    def _why_no_verdict(self) -> str:
        notes = of_kind(self.notes, *_NO_VERDICT)
        return _NO_VERDICT[notes[0].kind] if notes else ""

    @property
    def _factors(self) -> list[Factor]:
        return as_factors(self._ratios, self._spreads)

    def _counted(self, rows: int) -> str:
        return counted(rows, "day" if self._are_days else "row")

    def _headline(self) -> str:
        if self._why_no_verdict:
            return f"no verdict, as the forecasts {self._why_no_verdict}"
        expected = self._expected_exceptions
        digits = 0 if expected >= 10 else 1
        return (
            f"{counted(self.exceptions, 'exception')} in {self._counted(self.nobs)}, where "
            f"{expected:,.{digits}f} were expected"
        )

    def _outline(self) -> Outline:
        title = f"Backtest of {self._model}"
        if self._why_no_verdict:
            answer = (
                f"There is {self._headline()}. Mend that as the note says, and run it again. Until "
                "then the result's figures are not those of the model."
            )
            return Outline(title=title, answer=answer, data=self._data)

        sentences = [f"{self._headline()}.", _shortfall_in_words(self), pairs_in_words(self)]
        has_pairs = np.isfinite(self._pairs["realized"]).any()
        options = self._options
        rows = f"blocks of {self._block:,} rows" if self._block > 1 else "each row"
        answer = " ".join(filter(None, sentences))
        factors = _factor_table(self)
        return Outline(
            title=title,
            answer=answer,
            data=self._data,
            tables=[factors, _pair_table(self)] if has_pairs else [factors],
            method=[
                MethodLine("Exceptions", _exceptions_in_words(self)),
                MethodLine(
                    "Factors",
                    f"{options.n_resamples:,} twins, repeatable with rng={options.seed}; intervals "
                    f"from the influence of {rows}",
                ),
                credit_line(others=_SOURCES),
            ],
            slim=Slim(f"{title}: {answer}", [factors]),
        )


def causes(result: BacktestResults) -> list[Factor]:
    """The factors that are off by more than chance explains, from the largest."""
    *factors, _ = as_factors(result._ratios, result._strict_spreads)
    clear = [factor for factor in factors if factor.is_clear]
    return sorted(clear, key=lambda factor: -abs(np.log(factor.ratio)))


def has_wrong_level(result: BacktestResults) -> bool:
    """Whether the pairs' mean correlation is off by more than chance explains."""
    pvalue = Overall(**result._overall).corr_pvalue
    return bool(rejects(pvalue, result.alpha * SHARE_OF_ALPHA))


def has_wrong_moves(result: BacktestResults) -> bool:
    """The same for the slope of all the pairs together."""
    from scipy.special import ndtri

    overall = Overall(**result._overall)
    by_chance = overall.slope_error * ndtri(1 - result.alpha * SHARE_OF_ALPHA / 2)
    return bool(abs(overall.slope - 1) > _ORDINARY_MISS_OF_SLOPE + by_chance)


def _shortfall_in_words(result: BacktestResults) -> str:
    total = result._factors[-1]
    named = [f"{factor.ratio:.2f} from {CAUSES[factor.factor]}" for factor in causes(result)]
    why = f": {', '.join(named)}." if named else ". No single factor is clearly a cause."
    if np.isnan(total.ratio):
        return f"The shortfall cannot be measured{why}"

    verdict = result.verdict()
    if verdict == "undecided":
        judged = "which may or may not be material"
    elif total.ratio_high < 1:
        judged = "so the model overstates the risk"
    else:
        judged = f"which is {verdict}"
    return f"The shortfall is {total.ratio:.2f} times the model's, {judged}{why}"


def pairs_in_words(result: BacktestResults) -> str:
    overall = Overall(**result._overall)
    if np.isnan(overall.realized):
        return ""
    means = f"{overall.forecast:.2f} is forecast and {overall.realized:z.2f} realised"
    link = "but"
    if has_wrong_level(result):
        direction = "weak" if overall.realized > overall.forecast else "strong"
        level = f"The correlations are too {direction} on average ({means})"
        if format_decimal(overall.forecast, 2) == format_decimal(overall.realized, 2):
            level = "The correlations are slightly off on average"
        link = "and"
    elif any(factor.factor == "correlation" for factor in causes(result)):
        level = f"The correlations miss for this portfolio, though on average {means}"
        link = "and"
    elif abs(overall.realized - overall.forecast) > 0.05:
        level = f"The correlations are not clearly off on average ({means})"
    else:
        level = "The correlations are right on average"

    if not has_wrong_moves(result):
        return f"{level}."
    return f"{level}, {link} {_moves_in_words(overall.slope)}"


def _moves_in_words(slope: float) -> str:
    if slope > 1:
        return f"the true ones move {slope:.1f} times as far."
    noise = f"{1 - slope:.0%} of each move is noise"
    if slope < 0.05:
        noise = "their moves are all noise"
    elif 0.45 <= slope <= 0.55:
        noise = "half of each move is noise"
    advice = "A longer memory for the correlations alone, such as a decay of 0.995, usually helps."
    return f"{noise}. {advice}"


def _exceptions_in_words(result: BacktestResults) -> str:
    coverage, independence = map(format_pvalue, result.pvalues)
    latest = result._latest_is_exception
    return (
        f"of the {percent(result._level)} VaR; p-values {coverage} for their number and "
        f"{independence} for their independence; {result.zone} zone, with "
        f"{latest.sum():,} in the last {result._counted(len(latest))}"
    )


def _factor_table(result: BacktestResults) -> Table:
    named = [factor.factor for factor in causes(result)]
    rows = [
        [
            row.factor,
            starred(format_ratio(row.ratio), row.factor in named),
            format_interval(format_ratio(row.ratio_low), format_ratio(row.ratio_high)),
            _MEANINGS[row.factor],
        ]
        for row in result._factors
    ]
    caption = (
        f"The {percent(result._es_level)} shortfall over the model's. Material if wholly over "
        f"{1 + TOLERANCE:.2f}; * is clear by a stricter test"
    )
    interval = f"{percent(1 - result.alpha)} interval"
    return Table(caption, ["factor", "ratio", interval, "due to"], rows)


def _pair_table(result: BacktestResults) -> Table:
    pairs = result.pairs.dropna(subset="realized")
    pvalues = pairs[[f"{test}_pvalue" for test in _PAIR_TESTS]].to_numpy()
    is_rejected = rejects(
        pairs[[f"{test}_pvalue_adjusted" for test in _PAIR_TESTS]].to_numpy(), result.alpha
    )
    furthest = np.argsort(np.nansum(np.log(pvalues.clip(1e-300)), axis=1), kind="stable")
    rows = []
    for place in furthest[:_PAIRS_LISTED]:
        pair = pairs.iloc[place]
        corr, slope, tails = map(starred, map(format_pvalue, pvalues[place]), is_rejected[place])
        rows.append(
            [
                *map(format_name, pairs.index[place]),
                format_decimal(pair["forecast"], 2),
                format_decimal(pair["realized"], 2),
                corr,
                format_decimal(pair["slope"], 2),
                slope,
                tails,
            ]
        )
    corr, slope, tails = is_rejected.sum(axis=0)
    level = describe_level(result._options.adjust, result.alpha)
    caption = (
        f"Furthest off of {counted(len(pairs), 'pair')}. Rejected (*; {level}): {corr:,} for the "
        f"correlation, {slope:,} for its slope, {tails:,} for the tails"
    )
    header = ["x", "y", "forecast", "realised", "p-value", "slope", "p-value", "tails p-value"]
    return Table(caption, header, rows)
