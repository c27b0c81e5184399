"""`marginal`: each column's own normality."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._budget import Clock
from .._docstrings import documented
from .._errors import UntestableError, counted, require_matplotlib, suggesting_options
from .._notes import Notes
from .._options import Options
from .._stored import Fields
from .._tasks import simulate
from .._types import Alternative, Floats, Ints, Method, Missing, Seed
from ..core.constants import MIN_ROWS
from ..core.multivariate import marginal_statistic, marginal_statistics_with_gaps
from ..display.cells import format_count, format_name, format_pvalue, format_significant, starred
from ..display.names import shortened
from ..display.outline import MOST_ROWS, MethodLine, Outline, Table, rows_left_out
from ..inputs.columns import describe_rows
from ..inputs.labels import Labels
from ..inputs.options import check_options, refuse
from ..inputs.reading import Data, as_frame
from ..inputs.validation import check_data
from ..models.normals import IndependentNormals
from ..null.adjustment import (
    Family,
    adjusted,
    describe_level,
    describe_tally,
    rejects,
    tally_of,
    warn_if_adjusting_is_slow,
    warn_if_too_few_resamples,
)
from ..null.base import SOURCE_NAMES, Codes, MethodCode, codes_used, seed_if_used
from ..null.counted import counted_tails
from ..null.limits import ASYMPTOTIC_ROWS, Limit
from .base import InferenceResult, detached, source_names, verdicts
from .method_lines import credit_line, sources_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WORST_NAMED = 3


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MarginalResults(InferenceResult):
    """Each column's normality test, from `marginal`.

    Attributes
    ----------
    $notes $seed

    See Also
    --------
    marginal : The function that gives this result.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> gg.marginal(np.exp(rows), n_resamples=999, rng=0).reject.tolist()
    [True, True, True]
    """

    _labels: pd.Index[Any]
    _nobs: Ints
    _statistics: Floats
    _pvalues: Floats
    _adjusted: Floats
    _codes: Codes

    def _from_format_1(self, fields: Fields) -> Fields:
        fields["_codes"] = fields.pop("_routes")
        return super()._from_format_1(fields)

    def _by_column(self, values: Any, name: str) -> pd.Series[Any]:
        return detached(pd.Series(values.copy(), self._labels, name=name))

    @property
    def statistics(self) -> pd.Series[float]:
        """Each column's statistic, positive for heavy tails."""
        return self._by_column(self._statistics, "statistic")

    @property
    def pvalues(self) -> pd.Series[float]:
        """Unadjusted p-values."""
        return self._by_column(self._pvalues, "pvalue")

    @property
    def pvalues_adjusted(self) -> pd.Series[float]:
        """P-values adjusted over the columns that were tested."""
        return self._by_column(self._adjusted, "pvalue_adjusted")

    @property
    def reject(self) -> pd.Series[bool]:
        """Whether the adjusted p-value is at most `alpha`; missing for an untested column."""
        return self._by_column(verdicts(self._adjusted, self.alpha), "reject")

    @property
    def nobs(self) -> pd.Series[int]:
        """Each column's number of values."""
        return self._by_column(self._nobs, "nobs")

    def to_frame(self) -> pd.DataFrame:
        """One row for each column.

        The columns are column, nobs, statistic, pvalue, pvalue_adjusted, reject, method and note.
        """
        reasons = [_why_untested(nobs) for nobs in self._nobs.tolist()]
        return pd.DataFrame(
            {
                "column": self._labels.to_flat_index(),
                "nobs": self._nobs,
                "statistic": self._statistics,
                "pvalue": self._pvalues,
                "pvalue_adjusted": self._adjusted,
                "reject": verdicts(self._adjusted, self.alpha),
                "method": source_names(self._codes),
                "note": np.where(np.isnan(self._pvalues), reasons, "").astype(object),
            },
            copy=True,
        )

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the statistics of the columns that depart the most, against the normal range."""
        require_matplotlib()
        from ..display.dots import Dot, draw_dots

        names = shortened(self._labels.tolist(), 30)
        dots = [
            Dot(names[place], self._statistics[place], self._is_rejected(place))
            for place in self._furthest_first()[:MOST_ROWS]
        ]
        return draw_dots(
            dots,
            self.alpha,
            ax,
            title=self._verdict,
            reference="Gaussian",
            xlabel="statistic: positive for heavy tails",
            filled_means=f"rejected ({self._level})",
        )

    def _furthest_first(self) -> list[int]:
        """The columns by the size of their statistic over the root of their rows, largest first."""
        distances = np.abs(self._statistics) / np.sqrt(self._nobs.clip(1))
        return list(np.argsort(-distances, kind="stable").tolist())

    def _is_rejected(self, place: int) -> bool:
        return bool(rejects(self._adjusted[place], self.alpha))

    @property
    def _verdict(self) -> str:
        return describe_tally("Normality", tally_of(self._adjusted, self.alpha), "column")

    @property
    def _level(self) -> str:
        return describe_level(self._options.adjust, self.alpha)

    def _headline(self) -> str:
        return f"{self._verdict} ({self._level})"

    def _outline(self) -> Outline:
        shown = self._furthest_first()[:MOST_ROWS]
        table = Table(
            f"* is rejected ({self._level})",
            ["column", "rows", "statistic", "p-value", "adjusted", "method"],
            [self._cells_of(place) for place in shown],
        )
        return Outline(
            title=f"Normality by the 20/60/20 rule: {counted(len(self._labels), 'column')}",
            answer=self._answer(),
            data=self._data,
            tables=[table],
            left_out=rows_left_out(len(shown), len(self._labels), "columns that depart the most"),
            key=[
                "The statistic is positive for heavy tails, and is not built to detect skewness. "
                'Margins that are not normal do not affect the tests with margins="ranks".'
            ],
            method=[
                MethodLine("Null", "each column is normal; rows are independent"),
                MethodLine("Alternative", self._options.alternative),
                sources_line(codes_used(self._codes), self._options),
                credit_line(others={"the statistic": "Jelito and Pitera (2021)"}),
            ],
        )

    def _answer(self) -> str:
        rejected = [place for place in self._furthest_first() if self._is_rejected(place)]
        if not rejected:
            return f"{self._headline()}. Not rejecting does not show that a column is normal."
        n_heavy = int((self._statistics[rejected] > 0).sum())
        names = shortened(self._labels.tolist())
        worst = [
            f"{names[place]} ({self._statistics[place]:.1f})" for place in rejected[:_WORST_NAMED]
        ]
        return (
            f"{self._headline()}: {n_heavy:,} with heavy tails and {len(rejected) - n_heavy:,} "
            f"with light ones. Furthest off, in standard deviations: {', '.join(worst)}."
        )

    def _cells_of(self, place: int) -> list[str]:
        nobs = int(self._nobs[place])
        method = (
            SOURCE_NAMES[MethodCode(self._codes[place])] or f"not tested: {_why_untested(nobs)}"
        )
        return [
            format_name(self._labels[place : place + 1].tolist()[0]),
            format_count(nobs),
            format_significant(self._statistics[place]),
            format_pvalue(self._pvalues[place]),
            starred(format_pvalue(self._adjusted[place]), self._is_rejected(place)),
            method,
        ]


def _why_untested(nobs: int) -> str:
    return f"fewer than {MIN_ROWS} values" if nobs < MIN_ROWS else "constant"


@documented
@suggesting_options
def marginal(
    data: Data,
    *,
    columns: Labels | None = None,
    alternative: Alternative = "two-sided",
    method: Method = "auto",
    adjust: str | None = "holm",
    alpha: float = 0.05,
    missing: Missing = "pairwise",
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> MarginalResults:
    """Test each column for normality, to tell bad margins from bad dependence.

    The statistic, due to Jelito and Pitera (2021), contrasts a column's variances in its own three
    regions. It is positive for heavy tails.

    Parameters
    ----------
    data : DataFrame or 2-D array
        Rows are observations.
    $columns
    alternative : {"two-sided", "greater", "less"}
        "greater" looks only for heavy tails, and "less" for light ones.
    method : {"auto", "asymptotic", "simulation"}
        "auto" uses N(0, 1) given enough rows, and simulates otherwise.
    $adjust $alpha
    missing : {"pairwise", "listwise", "raise"}
        Use each column's own values, drop every row with a gap, or refuse gaps.
    $n_resamples $rng $n_jobs $progress

    Returns
    -------
    MarginalResults

    Raises
    ------
    ValueError
        If no column has 20 values that vary, or an option is out of range.
    $errors

    Warns
    -----
    $warnings

    See Also
    --------
    pairwise : Test the dependence, whatever the margins.

    References
    ----------
    Jelito and Pitera (2021). New fat-tail normality test based on conditional second moments with
    applications to finance.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> frame = pd.DataFrame({"normal": rng.normal(size=3000), "t": rng.standard_t(4, size=3000)})
    >>> gg.marginal(frame).reject.tolist()
    [False, True]
    >>> chart = gg.marginal(frame).plot()
    >>> plt.show()
    """
    refuse("method", method, ("table", "surrogate"), 'it serves pairs, so use "auto"')
    options = check_options(
        alternative=alternative,
        method=method,
        adjust=adjust,
        alpha=alpha,
        missing=missing,
        n_resamples=n_resamples,
        rng=rng,
        n_jobs=n_jobs,
        progress=progress,
    )

    notes = Notes()
    chosen = check_data(as_frame(data), options, notes, columns, min_columns=1, max_columns=None)
    statistics = marginal_statistics_with_gaps(chosen.values)
    pvalues, codes = _pvalues_and_codes(statistics, chosen.ranking.counts, options, notes)
    return MarginalResults(
        notes=tuple(notes),
        seed=seed_if_used(codes, options),
        _options=options,
        _data=describe_rows(chosen),
        _labels=chosen.labels,
        _nobs=chosen.ranking.counts,
        _statistics=statistics,
        _pvalues=pvalues,
        _adjusted=adjusted(pvalues, options),
        _codes=codes,
    )


def _pvalues_and_codes(
    statistics: Floats, nobs: Ints, options: Options, notes: Notes
) -> tuple[Floats, Codes]:
    tested = np.isfinite(statistics)
    if not tested.any():
        raise UntestableError(
            f"No column can be tested: each is constant or has fewer than {MIN_ROWS} values."
        )
    limit = Limit.for_method(options.method, nobs.clip(1))
    pvalues = limit.normal_tails(statistics).pvalues(options.alternative)
    codes = limit.codes(pvalues, options.alternative)

    if options.method == "auto":
        simulated = tested & (nobs < ASYMPTOTIC_ROWS)
    else:
        simulated = tested & (options.method == "simulation")
    lengths = np.unique(nobs[simulated]).tolist()
    warn_if_adjusting_is_slow(options, family_size=len(nobs), nfamilies=1)
    warn_if_too_few_resamples([Family(pvalues, simulated, options.alternative)], options, notes)

    clock = Clock("Simulating the nulls", "lower n_resamples", runs=lengths)
    for length in lengths:
        draw = IndependentNormals(ncols=1, nobs=length).measured_by(_statistic_of_frames)
        columns = simulated & (nobs == length)
        tails = counted_tails(simulate(draw, length, options, clock=clock), statistics[columns])
        pvalues[columns] = tails.pvalues(options.alternative)
        codes[columns] = MethodCode.SIMULATION
    return pvalues, codes


def _statistic_of_frames(frames: Floats) -> Floats:
    return marginal_statistic(frames[:, 0].T)
