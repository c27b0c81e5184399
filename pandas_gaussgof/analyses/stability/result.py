"""The changes of the mean correlation, the pairs' tests within each period, and their summary."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._docstrings import documented
from ..._errors import counted, require_matplotlib
from ..._types import Floats, Ints
from ...display.cells import (
    format_count,
    format_decimal,
    format_name,
    format_nu,
    format_pvalue,
    format_ratio,
)
from ...display.model_names import NU_KEY, capitalized
from ...display.names import row_text
from ...display.outline import MethodLine, Outline, Table
from ...display.phrases import percent
from ...null.adjustment import describe_level
from ...null.base import MethodCode
from ..base import InferenceResult
from ..method_lines import credit_line, sources_line
from .causes import Conclusion
from .within_periods import Evidence, Period, Step, is_widespread, rejects_many

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: With more degrees of freedom than this, a departure is not one of heavy tails.
_HEAVY_NU = 40
_A_FEW_DAYS = pd.Timedelta(days=7)


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StabilityResults(InferenceResult):
    """Whether the correlation changed, and whether that explains the tails, from `stability`.

    Attributes
    ----------
    statistic, pvalue : float
        The test that the mean correlation is constant over all the rows.
    shortest : int
        The fewest rows that a period may have.
    conclusion : str
        What the rejections of the pairs are due to. A short period rejects few pairs, whatever its
        tails, so this puts together each pair's evidence from all the periods.

        - "gaussian": no change is found, and hardly a pair is rejected.
        - "correlation": it changed, and little else needs explaining. Use a shorter window.
        - "mostly correlation": the changes explain over half of the departure. Run `compare` on the
          latest period.
        - "tails": the rejections stay within the periods, or there is only one. Choose another
          copula.
        - "too short": they go away, but only because each period has few rows. Use more data.
        - "wandering": the pairs' correlations keep moving. Test a model whose correlations move.
        - "unfiltered": volatility clusters, which may be the cause. Run `devolatilize` first.
    $notes $seed

    See Also
    --------
    stability : The function that gives this result.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> result = gg.stability(rows)
    >>> result.breaks, result.conclusion
    ([], 'gaussian')
    """

    statistic: float
    pvalue: float
    shortest: int
    conclusion: Conclusion
    _rows: "pd.Index[Any]"
    #: The rows' dates if they have any, and otherwise their labels again.
    _times: "pd.Index[Any]"
    #: The place of each period's first row.
    _starts: Ints
    _moving_corr: Floats
    #: What that would be if no pair changed; None if it would be level.
    _baseline: Floats | None
    _ncols: int
    _has_hedges: bool
    #: Whether the most correlated period is also much more volatile than the least.
    _has_storm: bool
    #: What is found in all the rows taken as one period, and in each period.
    _whole: Period
    _periods: tuple[Period, ...]
    _latest_step: Step | None
    #: The pairs that are rejected without, and with, each period's own correlations.
    _over_all_rows: Evidence
    _within_periods: Evidence
    _sources: tuple[int, ...]
    #: For each break, the earliest and the latest row that it may be at. Empty before format 4.
    _bounds: tuple[tuple[int, int], ...] = ()

    @property
    def breaks(self) -> list[Hashable]:
        """The label of each new period's first row. It is empty unless `pvalue` rejects."""
        return list(self._rows[self._starts[1:]].tolist())

    def to_frame(self) -> pd.DataFrame:
        """One row for each period, with these columns.

        start, end, nobs
            The labels of its first and last rows, and the number of its rows.
        corr
            The mean correlation of the normal scores of its pairs. Among three columns or more,
            those that move against the rest are reversed first.
        nu
            The median pair's degrees of freedom, as in `PairwiseResults.effects`; inf is Gaussian.
        pairs, rejected
            The pairs that the omnibus test tested in these rows, and those that it rejects after
            adjustment, as `pairwise` would.
        """
        rows = self._rows.to_flat_index()
        frame = pd.DataFrame(list(self._periods)).drop(columns="volatility")
        frame.insert(0, "start", rows.take(self._starts))
        frame.insert(1, "end", rows.take(self._lasts))
        return frame

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the mean correlation over time, with the breaks and each period's level."""
        require_matplotlib()
        from .plot import draw_stability

        return draw_stability(
            self._times,
            self._moving_corr,
            self._baseline,
            starts=self._starts,
            lasts=self._lasts,
            levels=[period["corr"] for period in self._periods],
            window=self.shortest,
            ylabel=f"{self._subject},\nhedges reversed" if self._has_hedges else self._subject,
            title=capitalized(self._headline()),
            ax=ax,
        )

    @property
    def _lasts(self) -> Ints:
        """The place of each period's last row."""
        return np.append(self._starts[1:] - 1, len(self._rows) - 1)

    @property
    def _subject(self) -> str:
        return "correlation" if self._ncols == 2 else "mean correlation"

    def _time_of(self, row: int) -> str:
        return row_text(self._times[row : row + 1].tolist()[0])

    def _headline(self) -> str:
        pvalue = f"p-value {format_pvalue(self.pvalue)}"
        if not self.breaks:
            return f"no change is found in the {self._subject} ({pvalue})"
        nbreaks = len(self._starts) - 1
        how_often = {1: "once", 2: "twice"}.get(nbreaks, f"{nbreaks:,} times")
        return f"the {self._subject} changed {how_often} ({pvalue})"

    def _outline(self) -> Outline:
        options = self._options
        return Outline(
            title="Did the correlation change, or are the tails heavy?",
            answer=f"{what_changed(self)} {rejections_sentence(self)} {_conclusion(self)}",
            data=f"{self._data}; {counted(self._ncols, 'column')}",
            tables=[periods_table(self)],
            key=[
                "corr: the mean correlation of the pairs' normal scores. volatility: the typical "
                "column's, over that of all the rows. rejected: the pairs that the omnibus test "
                f"rejects in those rows alone ({describe_level(options.adjust, options.alpha)}). A "
                "short period rejects fewer for the same tails, so the count in the first "
                "paragraph puts together each pair's evidence from all the periods.",
                f"{NU_KEY} It is that of the median pair.",
                "The test does not see changes that offset each other, and seldom brief ones.",
            ],
            method=[
                MethodLine("Null", f"the {self._subject} is constant; volatility may change"),
                MethodLine(
                    "Statistic",
                    f"{format_decimal(self.statistic)}, the largest cumulative sum of the rows' "
                    "influence on it, set against Kolmogorov's law",
                ),
                *_lines_on_periods(self),
                sources_line([MethodCode(code) for code in self._sources], options)._replace(
                    label="Pairs"
                ),
                credit_line(
                    ["omnibus"],
                    {"the test of a change": "after Wied, Kramer and Dehling (2012)"},
                ),
            ],
        )


def _level(corr: float) -> str:
    return format_decimal(corr, 2) or "an unknown level"


def what_changed(result: StabilityResults, *, roughly: bool = False) -> str:
    opening = capitalized(result._headline())
    step = result._latest_step
    if step is None:
        return f"{opening}, which is {_level(result._whole['corr'])}."
    start = int(result._starts[-1])
    when = _when(result, *result._bounds[-1]) if roughly else _when(result, start, start)
    change = f"from {_level(step['before'])} to {_level(step['after'])}"
    if not step["is_of_all_pairs"]:
        change += " for the pairs that both periods have"
    if len(result._starts) == 2:
        return f"{opening}: {change}, {when}."
    return f"{opening}. The latest change was {change}, {when}."


def _when(result: StabilityResults, earliest: int, latest: int) -> str:
    """A range of more than a few days is given in months."""
    times = result._times
    first = result._time_of(earliest)
    last = result._time_of(latest)
    if not isinstance(times, pd.DatetimeIndex | pd.PeriodIndex):
        return f"at row {first}" if first == last else f"between rows {first} and {last}"
    if isinstance(times, pd.DatetimeIndex) and times[latest] - times[earliest] > _A_FEW_DAYS:
        first = f"{times[earliest]:%Y-%m}"
        last = f"{times[latest]:%Y-%m}"
        if first == last:
            return f"in {first}"
    return f"at {first}" if first == last else f"between {first} and {last}"


def _count(evidence: Evidence, alpha: float) -> str:
    text = f"{evidence['rejected']:,} of {counted(evidence['tested'], 'pair')}"
    if evidence["too_many_small"] and not rejects_many(evidence):
        text += (
            f" (but {evidence['too_many_small']:,} have a p-value of {percent(alpha)} or less, far "
            "more than chance gives)"
        )
    return text


def rejections_sentence(result: StabilityResults) -> str:
    alpha = result._options.alpha
    # The `Evidence` is always adjusted by Holm, whatever the periods' own counts use.
    sentence = (
        f"Gaussian dependence is rejected ({describe_level('holm', alpha)}) for "
        f"{_count(result._over_all_rows, alpha)}"
    )
    if not result.breaks:
        return f"{sentence}."
    return (
        f"{sentence} over all the rows, and for {_count(result._within_periods, alpha)} once each "
        "period has its own correlations."
    )


def cause_of_rejections(result: StabilityResults) -> str:
    """Of those that no change of correlation explains."""
    periods = result._periods
    failing = [period for period in periods if period["rejected"]] or periods
    if any(period["nu"] <= _HEAVY_NU for period in failing):
        return "the tails are heavy in their own right"
    return "the copula is not Gaussian in its own right"


def _conclusion(result: StabilityResults) -> str:
    cause = cause_of_rejections(result)
    opening_but = "But"
    opening_so = "So"
    if result.breaks and is_widespread(result._over_all_rows):
        verb = "stay" if is_widespread(result._within_periods) else "go away"
        opening_but = f"The rejections {verb}, but"
        opening_so = f"The rejections {verb}, so"
    sentences: dict[Conclusion, str] = {
        "gaussian": "So there is little to explain, though that does not show that the copula is "
        "Gaussian.",
        "correlation": _correlation_moved(result),
        "mostly correlation": "Some rejections stay, but the changes explain most of the "
        "departure. The rest may be heavy tails, or changes too brief to find. Run compare() on "
        "the latest period.",
        "tails": f"{opening_so} {cause}. A shorter window would not cure that: compare() says "
        "which copula would do.",
        "too short": "But the departure is nearly as large within the periods, so they are too "
        "short to say what causes it. That takes more rows, or more columns.",
        "wandering": f"{opening_but} the pairs' correlations keep moving, in brief spells or in "
        "opposite directions. That mimics heavy tails, so this test cannot tell the two apart. "
        "Name a rejected pair in columns= to date its own changes.",
        "unfiltered": f"{opening_but} volatility clusters in these rows, and that alone makes "
        "tails look heavy. Filter the returns with devolatilize(), and run this again.",
    }
    return sentences[result.conclusion]


def _correlation_moved(result: StabilityResults) -> str:
    finding = "So the correlation moved, and there is little else to explain."
    if is_widespread(result._over_all_rows):
        finding = (
            "The rejections go away, so the correlation moved, which mimics heavy tails; a period "
            "may still have milder ones than its rows can show."
        )
    has_untested_period = not all(period["pairs"] for period in result._periods)
    if result._has_storm or has_untested_period:  # Their notes have other advice.
        return finding
    return f"{finding} The remedy is a shorter window for the correlations."


def periods_table(result: StabilityResults) -> Table:
    all_rows = _cells_of("all", 0, len(result._times) - 1, result._whole, result)
    header = ["period", "start", "end", "rows", "corr", "volatility", "nu", "pairs", "rejected"]
    if not result.breaks:
        return Table("All the rows are one period", header, [all_rows])
    rows = [
        _cells_of(str(place + 1), result._starts[place], result._lasts[place], period, result)
        for place, period in enumerate(result._periods)
    ]
    return Table("The periods, and all the rows together", header, [*rows, all_rows])


def _cells_of(
    name: str, first: int, last: int, period: Period, result: StabilityResults
) -> list[str]:
    return [
        name,
        format_name(result._time_of(first)),
        format_name(result._time_of(last)),
        format_count(period["nobs"]),
        format_decimal(period["corr"], 2),
        format_ratio(period["volatility"]),
        format_nu(period["nu"]),
        format_count(period["pairs"]),
        format_count(period["rejected"]),
    ]


def _lines_on_periods(result: StabilityResults) -> list[MethodLine]:
    if not result.breaks:
        return []
    text = (
        f"of {result.shortest:,} rows or more, split until none shows a change; a pair's p-values "
        "in them are combined by Fisher's method"
    )
    return [MethodLine("Periods", text)]
