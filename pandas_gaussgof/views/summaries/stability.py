"""The summary of the changes in correlation, and of what they explain."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._errors import counted
from ..._options import Options
from ..._types import Floats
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
from ...estimates.causes import Conclusion
from ...estimates.within_periods import Evidence, Period, Retest
from ...null.adjustment import describe_level
from ..methods import sources_line

#: With more degrees of freedom than this, a departure is not one of heavy tails.
_HEAVY_NU = 40


@dataclass(frozen=True, kw_only=True)
class StabilityView:
    data: str
    options: Options
    statistic: float
    pvalue: float
    shortest: int
    conclusion: Conclusion
    #: Each row's date, or else its label.
    times: "pd.Index[Any]"
    #: The place of each period's first row.
    starts: Sequence[int]
    moving_corr: Floats
    #: What that would be if no pair changed; None if it would be level.
    baseline: Floats | None
    ncols: int
    has_hedges: bool
    has_storm: bool
    retest: Retest

    @property
    def has_breaks(self) -> bool:
        return len(self.starts) > 1

    @property
    def lasts(self) -> list[int]:
        """The place of each period's last row."""
        return [stop - 1 for stop in [*self.starts[1:], len(self.times)]]

    @property
    def subject(self) -> str:
        return "correlation" if self.ncols == 2 else "mean correlation"

    def time_of(self, row: int) -> str:
        return row_text(self.times[row : row + 1].tolist()[0])


def headline(view: StabilityView) -> str:
    pvalue = f"p-value {format_pvalue(view.pvalue)}"
    if not view.has_breaks:
        return f"no change is found in the {view.subject} ({pvalue})"
    nbreaks = len(view.starts) - 1
    how_often = {1: "once", 2: "twice"}.get(nbreaks, f"{nbreaks:,} times")
    return f"the {view.subject} changed {how_often} ({pvalue})"


def outline(view: StabilityView) -> Outline:
    options = view.options
    return Outline(
        title="Did the correlation change, or are the tails heavy?",
        answer=answer(view),
        data=f"{view.data}; {counted(view.ncols, 'column')}",
        tables=[periods_table(view)],
        key=[
            "corr: the mean correlation of the pairs' normal scores. volatility: the typical "
            "column's, over that of all the rows. rejected: the pairs that the omnibus test "
            f"rejects in those rows alone ({describe_level(options.adjust, options.alpha)}). A "
            "short period rejects fewer for the same tails, so the count in the first paragraph "
            "puts together each pair's evidence from all the periods.",
            f"{NU_KEY} It is that of the median pair.",
            "The test does not see changes that offset each other, and seldom brief ones.",
        ],
        method=[
            MethodLine("Null", f"the {view.subject} is constant; volatility may change"),
            MethodLine(
                "Statistic",
                f"{format_decimal(view.statistic)}, the largest cumulative sum of the rows' "
                "influence on it, set against Kolmogorov's law",
            ),
            *_lines_on_periods(view),
            sources_line(view.retest.sources, options)._replace(label="Pairs"),
        ],
    )


def answer(view: StabilityView) -> str:
    return f"{what_changed(view)} {rejections(view)} {_conclusion(view)}"


def _level(corr: float) -> str:
    return format_decimal(corr, 2) or "an unknown level"


def what_changed(view: StabilityView) -> str:
    opening = capitalized(headline(view))
    step = view.retest.latest_step
    if step is None:
        return f"{opening}, which is {_level(view.retest.whole.corr)}."
    when = view.time_of(view.starts[-1])
    if not isinstance(view.times, pd.DatetimeIndex):
        when = f"row {when}"
    change = f"from {_level(step.before)} to {_level(step.after)}"
    if not step.is_of_all_pairs:
        change += " for the pairs that both periods have"
    if len(view.starts) == 2:
        return f"{opening}: {change}, at {when}."
    return f"{opening}. The latest change was {change}, at {when}."


def _count(evidence: Evidence, alpha: float) -> str:
    text = f"{evidence.rejected:,} of {counted(evidence.tested, 'pair')}"
    if evidence.too_many_small and not evidence.rejects_many:
        text += (
            f" (but {evidence.too_many_small:,} have a p-value of {percent(alpha)} or less, far "
            "more than chance gives)"
        )
    return text


def rejections(view: StabilityView) -> str:
    retest = view.retest
    alpha = view.options.alpha
    sentence = (
        f"Gaussian dependence is rejected ({describe_level('holm', alpha)}) for "
        f"{_count(retest.over_all_rows, alpha)}"
    )
    if not view.has_breaks:
        return f"{sentence}."
    return (
        f"{sentence} over all the rows, and for {_count(retest.within_periods, alpha)} once each "
        "period has its own correlations."
    )


def cause_of_rejections(view: StabilityView) -> str:
    """Of those that no change of correlation explains."""
    periods = view.retest.periods
    failing = [period for period in periods if period.rejected] or periods
    if any(period.nu <= _HEAVY_NU for period in failing):
        return "the tails are heavy in their own right"
    return "the copula is not Gaussian in its own right"


def _conclusion(view: StabilityView) -> str:
    retest = view.retest
    cause = cause_of_rejections(view)
    stay_but = "But"
    stay_so = "So"
    if view.has_breaks and retest.over_all_rows.is_widespread:
        verb = "stay" if retest.within_periods.is_widespread else "go away"
        stay_but = f"The rejections {verb}, but"
        stay_so = f"The rejections {verb}, so"
    sentences: dict[Conclusion, str] = {
        "gaussian": "So there is little to explain, though that does not show that the copula is "
        "Gaussian.",
        "correlation": _correlation_moved(view),
        "mostly correlation": "Some rejections stay, but the changes explain most of the "
        "departure. The rest may be heavy tails, or changes too brief to find. Run compare() on "
        "the latest period.",
        "tails": f"{stay_so} {cause}. A shorter window would not cure that: compare() says which "
        "copula would do.",
        "too short": "But the departure is nearly as large within the periods, so they are too "
        "short to say what causes it. That takes more rows, or more columns.",
        "wandering": f"{stay_but} the pairs' correlations keep moving, in brief spells or in "
        "opposite directions. That mimics heavy tails, so this test cannot tell the two apart. "
        "Name a rejected pair in columns= to date its own changes.",
        "unfiltered": f"{stay_but} volatility clusters in these rows, and that alone makes tails "
        "look heavy. Filter the returns with devolatilize(), and run this again.",
    }
    return sentences[view.conclusion]


def _correlation_moved(view: StabilityView) -> str:
    finding = "So the correlation moved, and there is little else to explain."
    if view.retest.over_all_rows.is_widespread:
        finding = (
            "The rejections go away, so the correlation moved, which mimics heavy tails; a period "
            "may still have milder ones than its rows can show."
        )
    has_untested_period = not all(period.pairs for period in view.retest.periods)
    if view.has_storm or has_untested_period:  # Their notes have other advice.
        return finding
    return f"{finding} The remedy is a shorter window for the correlations."


def periods_table(view: StabilityView) -> Table:
    retest = view.retest
    all_rows = _cells_of("all", 0, len(view.times) - 1, retest.whole, view)
    header = ["period", "start", "end", "rows", "corr", "volatility", "nu", "pairs", "rejected"]
    if not view.has_breaks:
        return Table("All the rows are one period", header, [all_rows])
    rows = [
        _cells_of(str(place + 1), view.starts[place], view.lasts[place], period, view)
        for place, period in enumerate(retest.periods)
    ]
    return Table("The periods, and all the rows together", header, [*rows, all_rows])


def _cells_of(name: str, first: int, last: int, period: Period, view: StabilityView) -> list[str]:
    return [
        name,
        format_name(view.time_of(first)),
        format_name(view.time_of(last)),
        format_count(period.nobs),
        format_decimal(period.corr, 2),
        format_ratio(period.volatility),
        format_nu(period.nu),
        format_count(period.pairs),
        format_count(period.rejected),
    ]


def _lines_on_periods(view: StabilityView) -> list[MethodLine]:
    if not view.has_breaks:
        return []
    text = (
        f"of {view.shortest:,} rows or more, split until none shows a change; a pair's p-values in "
        "them are combined by Fisher's method"
    )
    return [MethodLine("Periods", text)]
