"""Changes of the mean correlation, and the pairs' tests within each period."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._options import Options
from .._types import Floats, Ints
from ..display.outline import Outline
from ..estimates.breaks import Breaks
from ..estimates.causes import Cause, Conclusion
from ..estimates.within_periods import Evidence, Period, Retest, Step
from ..inputs.columns import Columns, describe_rows
from ..null.base import Code, seed_if_used
from ..views.summaries.stability import StabilityView, headline, outline
from .base import InferenceResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StabilityResults(InferenceResult):
    """Whether the correlation changed, and whether that explains the tails, from `stability`."""

    #: The test that the mean correlation is constant over all the rows.
    statistic: float
    pvalue: float
    #: The fewest rows that a period may have.
    shortest: int
    #: What the rejections of the pairs are due to, as the summary says it.
    #:
    #: - "gaussian": no change is found, and hardly a pair is rejected.
    #: - "correlation": it changed, and nothing else needs explaining.
    #: - "mostly correlation": the changes explain most of the departure, but some rejections stay.
    #: - "tails": the rejections stay within periods, or there is only one period.
    #: - "too short": they go away, but only because each period has few rows.
    #: - "wandering": they stay, but the pairs' correlations keep moving within periods.
    #: - "unfiltered": volatility clusters, which may be the cause.
    conclusion: Conclusion
    _rows: "pd.Index[Any]"
    #: The rows' dates if they have any, and otherwise their labels again.
    _times: "pd.Index[Any]"
    #: The place of each period's first row.
    _starts: Ints
    _moving_corr: Floats
    _baseline: Floats | None
    _ncols: int
    _has_hedges: bool
    _has_storm: bool
    #: The fields of a `Period`, a `Step` or an `Evidence`, and the rest as in `Retest`.
    _whole: dict[str, Any]
    _periods: tuple[dict[str, Any], ...]
    _latest_step: dict[str, Any] | None
    _over_all_rows: dict[str, Any]
    _within_periods: dict[str, Any]
    _departure: float
    _departure_within: float
    _sources: tuple[int, ...]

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
        ends = np.append(self._starts[1:], len(rows)) - 1
        frame = pd.DataFrame(list(self._periods)).drop(columns="volatility")
        frame.insert(0, "start", rows.take(self._starts))
        frame.insert(1, "end", rows.take(ends))
        return frame

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the mean correlation over time, with the breaks and each period's level."""
        from ..views.plots.stability import draw_stability

        return draw_stability(stability_view(self), ax)

    def _headline(self) -> str:
        return headline(stability_view(self))

    def _outline(self) -> Outline:
        return outline(stability_view(self))


def build_stability_results(
    columns: Columns,
    breaks: Breaks,
    retest: Retest,
    cause: Cause,
    *,
    shortest: int,
    moving_corr: Floats,
    baseline: Floats | None,
    has_hedges: bool,
    options: Options,
    notes: tuple[str, ...],
) -> StabilityResults:
    return StabilityResults(
        notes=notes,
        seed=seed_if_used(np.array(retest.sources), options),
        statistic=breaks.statistic,
        pvalue=breaks.pvalue,
        shortest=shortest,
        conclusion=cause.conclusion,
        _options=options,
        _data=describe_rows(columns),
        _rows=columns.index,
        _times=columns.dates_or_index,
        _starts=np.array([period.start for period in breaks.periods]),
        _moving_corr=moving_corr,
        _baseline=baseline,
        _ncols=len(columns.labels),
        _has_hedges=has_hedges,
        _has_storm=cause.has_storm,
        _whole=retest.whole._asdict(),
        _periods=tuple(period._asdict() for period in retest.periods),
        _latest_step=None if retest.latest_step is None else retest.latest_step._asdict(),
        _over_all_rows=retest.over_all_rows._asdict(),
        _within_periods=retest.within_periods._asdict(),
        _departure=retest.departure,
        _departure_within=retest.departure_within,
        _sources=tuple(int(code) for code in retest.sources),
    )


def stability_view(result: StabilityResults) -> StabilityView:
    retest = Retest(
        whole=Period(**result._whole),
        periods=[Period(**fields) for fields in result._periods],
        latest_step=None if result._latest_step is None else Step(**result._latest_step),
        over_all_rows=Evidence(**result._over_all_rows),
        within_periods=Evidence(**result._within_periods),
        departure=result._departure,
        departure_within=result._departure_within,
        sources=[Code(code) for code in result._sources],
    )
    return StabilityView(
        data=result._data,
        options=result._options,
        statistic=result.statistic,
        pvalue=result.pvalue,
        shortest=result.shortest,
        conclusion=result.conclusion,
        times=result._times,
        starts=result._starts.tolist(),
        moving_corr=result._moving_corr,
        baseline=result._baseline,
        ncols=result._ncols,
        has_hedges=result._has_hedges,
        has_storm=result._has_storm,
        retest=retest,
    )
