"""Results for many pairs."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from .._budget import require_memory
from .._errors import checked_choice
from .._notes import Note, notes_on_columns
from .._options import Options
from .._stored import Fields
from .._types import Floats, Ints
from ..analyses.base import ModelResult, detached
from ..core.panel import Panel
from ..display.outline import MOST_ROWS, Outline
from ..estimates.effects import (
    DEFAULT_TAIL,
    EFFECT_NAMES,
    Effect,
    effect_sizes,
    evenly_spread,
    median_effect,
    order_by_extremes,
    pooled_ratios,
)
from ..estimates.expected import Expected
from ..inputs.columns import Columns, describe_rows
from ..inputs.options import check_share, whole_number
from ..models.skew_t_correlation import factor_signs
from ..null.adjustment import count_if_too_many_small, rejects, tally_of
from ..null.against_model import Pooled
from ..null.base import Code, codes_used, seed_if_used
from ..null.departure import Departure, order_by_departure
from ..views.departures import describe_under
from ..views.page.contents import PAIRS_DRAWN, PAIRS_LISTED, PairsViews
from ..views.paper_tables import PValuesView, pvalues_as_latex
from ..views.plot_views import HeatMapView
from ..views.summaries.pairwise import (
    UNTESTED_LISTED,
    WORST_NAMED,
    PairRow,
    PairwiseView,
    headline,
    outline,
)
from .findings import Findings, ModelFindings, lift_findings_from_format_1, verdicts
from .pair import PairResults, build_pair_results, pair_view

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..display.summary import OutlineSummary

Value = Literal["pvalue", "pvalue_adjusted", "statistic"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairwiseResults(ModelResult):
    """Tests of many pairs, from `pairwise` or `against`. ``results[x, y]`` is one pair's result."""

    _findings: Findings
    #: The columns (k, n), so that a pair's own matrices and plot can be had later.
    _values: Floats
    _rows: "pd.Index[Any]"
    #: Whether y is a benchmark, to which "lower" and "upper" then refer.
    _by_benchmark: bool
    _of_model: ModelFindings | None = None

    def _from_format_1(self, fields: Fields) -> Fields:
        return super()._from_format_1(lift_findings_from_format_1(fields))

    @property
    def tests(self) -> tuple[str, ...]:
        """The tests' names. The first gives the verdict."""
        return self._findings.tests

    def _by_test(self, values: Floats) -> pd.DataFrame:
        columns = pd.Index(self.tests, name="test")
        return pd.DataFrame(values.T.copy(), self._findings.index(), columns)

    @property
    def statistics(self) -> pd.DataFrame:
        """A row for each pair (x, y), and a column for each test."""
        return self._by_test(self._findings.statistics)

    @property
    def pvalues(self) -> pd.DataFrame:
        """Unadjusted p-values, laid out as `statistics`."""
        return self._by_test(self._findings.pvalues)

    @property
    def pvalues_adjusted(self) -> pd.DataFrame:
        """P-values adjusted within each test, over the pairs that were tested."""
        return self._by_test(self._findings.adjusted)

    @property
    def reject(self) -> pd.DataFrame:
        """Whether the adjusted p-value is at most `alpha`; missing for an untested pair."""
        columns = {
            test: verdicts(adjusted, self.alpha)
            for test, adjusted in zip(self.tests, self._findings.adjusted, strict=True)
        }
        return pd.DataFrame(columns, self._findings.index()).rename_axis(columns="test")

    @property
    def nobs(self) -> "pd.Series[int]":
        """The number of rows that each pair shares."""
        return pd.Series(self._findings.nobs.copy(), self._findings.index(), name="nobs")

    @property
    def corr(self) -> "pd.Series[float]":
        """Each pair's correlation after the margins' transform."""
        return pd.Series(self._findings.corr.copy(), self._findings.index(), name="corr")

    @property
    def departure(self) -> "pd.Series[str]":
        """In words, how each pair that the first test rejects departs; otherwise empty."""
        words = self._departures_in_words(np.arange(len(self)))
        return pd.Series(words, self._findings.index(), name="departure")

    def _departures_in_words(self, pairs: Ints) -> list[str]:
        departures = zip(self._departures(pairs), self._model_corr(pairs).tolist(), strict=True)
        return [describe_under(self._options, readings, corr) for readings, corr in departures]

    def _model_corr(self, pairs: Ints) -> Floats:
        """Only a given model's correlations differ from the data's."""
        return (self._of_model or self._findings).corr[pairs]

    def _departures(self, pairs: Ints) -> list[Departure]:
        return self._findings.departures(pairs, self.alpha, by_y=self._by_benchmark)

    def effects(self, tail: float = DEFAULT_TAIL) -> pd.DataFrame:
        """How far each pair is from the model, on ranks whatever the result's margins.

        Parameters
        ----------
        tail : float
            The share of a column's rows that counts as extreme at each end.

        Returns
        -------
        DataFrame
            A row for each pair (x, y), with NaN for an untested one, and these columns.

            nu, nu_low, nu_high
                The degrees of freedom of the t copula with such tails, and its interval. A
                Gaussian copula has inf, and 2 stands for 2 or under. They are NaN for a pair
                whose ties or correlation are beyond the tables. They are the same under any model.
            t_pvalue
                The p-value of ``coskew`` under that t copula. It sees only asymmetry, so a large
                one is no proof that a t copula would do.
            lower_ratio, lower_low, lower_high, upper_ratio, upper_low, upper_high
                The rows with both columns in their lowest, or highest, ``tail``, over the number
                that the model expects, and its interval. The tails are those of x, or in
                `against` of the benchmark; the other column is reversed if they correlate
                negatively.

        Notes
        -----
        Intervals have level ``1 - alpha``, each for its own pair. They assume independent rows,
        also after ``method="surrogate"``.
        """
        sizes = self._effect_sizes(np.arange(len(self)), check_share("tail", tail, 0.5))
        return pd.DataFrame(sizes, self._findings.index(), list(EFFECT_NAMES))

    def _expected(self, pairs: Ints) -> Expected | None:
        return None if self._of_model is None else self._of_model.expected(pairs)

    def _effect_sizes(self, pairs: Ints, tail: float) -> Floats:
        first = self._findings.first[pairs]
        second = self._findings.second[pairs]
        by_y = self._by_benchmark
        expected = self._expected(pairs)
        sizes = effect_sizes(
            self._values, first, second, tail, self._options, by_y=by_y, expected=expected
        )
        return np.where(self._findings.is_tested[pairs, None], sizes, np.nan)

    def to_frame(self) -> pd.DataFrame:
        """One row for each pair and test.

        The columns are always x, y, test, nobs, corr, statistic, pvalue, pvalue_adjusted, reject,
        method and note. An untested pair has NaN, a missing ``reject`` and its reason in ``note``.
        """
        return self._findings.to_frame(self.alpha)

    def matrix(self, test: str | None = None, value: Value = "pvalue") -> pd.DataFrame:
        """One test as a square frame, with NaN on the diagonal and for pairs without a test.

        Parameters
        ----------
        test : str, optional
            The first test by default.
        value : {"pvalue", "pvalue_adjusted", "statistic"}

        Notes
        -----
        The cell (y, x) mirrors (x, y) unless both orders were tested. It is not recomputed, which
        matters for the tilde tests, for asymmetry at a negative correlation, and for unequal
        loadings.
        """
        findings = self._findings
        arrays: dict[Value, Floats] = {
            "pvalue": findings.pvalues,
            "pvalue_adjusted": findings.adjusted,
            "statistic": findings.statistics,
        }
        value = checked_choice("value", value, list(arrays))
        ncols = len(findings.labels)
        require_memory(
            9 * ncols**2,
            job=f"A matrix of {ncols:,} columns",
            fix="Use pvalues or to_frame(), which list only the pairs.",
        )
        by_pair = arrays[value][findings.row_of(test)]
        square = np.full((ncols, ncols), np.nan)
        square[findings.second, findings.first] = by_pair
        square[findings.first, findings.second] = by_pair
        return detached(pd.DataFrame(square, findings.labels, findings.labels, copy=False))

    def as_latex(
        self,
        test: str | None = None,
        value: Literal["pvalue", "pvalue_adjusted"] = "pvalue",
        *,
        caption: str | None = None,
        label: str | None = None,
    ) -> str:
        """The p-values as a numbered LaTeX table, which needs no package.

        Parameters
        ----------
        test : str, optional
            By default the table is the paper's: a row for each pair, a column for each test, and
            a last row with the share of p-values that are at most `alpha`. Naming a test gives
            its square `matrix` instead.
        value : {"pvalue", "pvalue_adjusted"}
            Those that are shown. In either case, bold type marks a rejection after adjustment.
        caption : str, optional
            It is text, and is escaped.
        label : str, optional
            The key for ``\\ref``.
        """
        findings = self._findings
        is_adjusted = checked_choice("value", value, ("pvalue", "pvalue_adjusted")) != "pvalue"
        view = PValuesView(
            data=self._data,
            options=self._options,
            labels=findings.labels.tolist(),
            first=findings.first,
            second=findings.second,
            tests=findings.tests,
            is_adjusted=is_adjusted,
            pvalues=findings.adjusted if is_adjusted else findings.pvalues,
            rejected=rejects(findings.adjusted, self.alpha),
        )
        place = None if test is None else findings.row_of(test)
        return pvalues_as_latex(view, place, caption, label)

    def __len__(self) -> int:
        return len(self._findings)

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable]]:
        return iter(self._findings.index())

    def __getitem__(self, key: tuple[Hashable, Hashable]) -> PairResults:
        """One pair's result, with its columns in the order in which they were tested."""
        pair = self._findings.find(key)
        labels = self._findings.labels_of(pair)
        notes = notes_on_columns(self.notes, labels)
        if labels != tuple(key):
            notes += (Note(f"This pair was tested in the order {labels!r}."),)
        return build_pair_results(
            self._findings,
            pair,
            self._values,
            self._rows,
            by_benchmark=self._by_benchmark,
            of_model=self._of_model,
            options=self._options,
            notes=notes,
            seed=self.seed,
            version=self._version,
        )

    def plot(
        self,
        test: str | None = None,
        *,
        ax: "Axes | None" = None,
        value: Literal["ratio", "pvalue"] = "ratio",
    ) -> "Axes":
        """Draw a heat map of the pairs, marking those that are rejected or untested.

        Parameters
        ----------
        test : str, optional
            The test whose rejections are marked; the first by default.
        ax : matplotlib Axes, optional
        value : {"ratio", "pvalue"}
            The lower and upper ratios of `effects`, or the test's adjusted p-values.
        """
        from ..views.plots.heat_map import draw_pvalues, draw_ratios

        value = checked_choice("value", value, ("ratio", "pvalue"))
        view = _heat_map_view(self, test)
        if value == "pvalue":
            return draw_pvalues(view, ax)
        return draw_ratios(view, _tail_ratios(self.effects()), ax)

    def summary(self, max_pairs: int | None = MOST_ROWS) -> "OutlineSummary":
        """A statsmodels ``Summary``, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

        It lists the ``max_pairs`` that depart the most; None lists them all.
        """
        limit = len(self) if max_pairs is None else whole_number("max_pairs", max_pairs, 1)
        return self._summary_of(self._outline(limit))

    def _headline(self) -> str:
        return headline(tally_of(self._findings.adjusted[0], self.alpha), self._options)

    def _outline(self, max_pairs: int = MOST_ROWS) -> Outline:
        return outline(_summary_view(self, max_pairs))


def build_pairwise_results(
    columns: Columns,
    findings: Findings,
    options: Options,
    notes: tuple[str, ...],
    of_model: ModelFindings | None = None,
) -> PairwiseResults:
    return PairwiseResults(
        notes=notes,
        seed=seed_if_used(findings.codes, options),
        _options=options,
        _data=describe_rows(columns),
        _findings=findings,
        _values=columns.values,
        _rows=columns.index,
        _by_benchmark=columns.benchmark is not None,
        _of_model=of_model,
    )


def expected_by_model(result: PairwiseResults) -> Expected | None:
    """None for the Gaussian model."""
    return result._expected(np.arange(len(result)))


def pooled_test(result: PairwiseResults) -> Pooled | None:
    """None for the Gaussian model."""
    if result._of_model is None:
        return None
    return Pooled(result._of_model.pooled_statistic, result._of_model.pooled_pvalue)


def pairs_views(result: PairwiseResults) -> PairsViews:
    """All that the report's page shows of the pairs."""
    findings = result._findings
    effects = result.effects()
    ratios = _tail_ratios(effects)
    order = order_by_extremes(ratios, rejects(findings.adjusted[0], result.alpha))
    listed = order[findings.is_tested[order]][:PAIRS_LISTED]
    summary = replace(
        _summary_view(result, max_pairs=1),
        listed=list(_rows_by_pair(result, listed).values()),
        typical=median_effect(effects.to_numpy()),
    )
    worst = [
        pair_view(result[summary.labels[row.first], summary.labels[row.second]])
        for row in summary.listed[:PAIRS_DRAWN]
    ]
    panel = Panel.of(result._values, findings.first, findings.second)
    return PairsViews(
        summary=summary,
        heat_map=_heat_map_view(result, None),
        ratios=ratios,
        over_all_pairs=pooled_ratios(panel, result._options, expected_by_model(result)),
        hedges=findings.labels[factor_signs(panel.ranking.scores) < 0].tolist(),
        worst=worst,
    )


def _summary_view(result: PairwiseResults, max_pairs: int) -> PairwiseView:
    """Effect sizes take time, so they are measured only for the pairs that are spoken of."""
    findings = result._findings
    is_rejected = rejects(findings.adjusted[0], result.alpha)
    order = order_by_departure(findings.tests[0], findings.zscores, findings.nobs, is_rejected)
    order = order[findings.is_tested[order]]
    rejected = order[is_rejected[order]]
    listed = order[:max_pairs]
    furthest_off = rejected[:WORST_NAMED]
    sampled = evenly_spread(rejected if rejected.size else order)
    rows = _rows_by_pair(result, np.unique(np.concatenate([listed, furthest_off, sampled])))

    untested = np.flatnonzero(~findings.is_tested)
    return PairwiseView(
        data=result._data,
        options=result._options,
        labels=findings.labels.tolist(),
        by_benchmark=result._by_benchmark,
        sources=codes_used(findings.codes),
        npairs=len(findings),
        tally=tally_of(findings.adjusted[0], result.alpha),
        too_many_small=count_if_too_many_small(findings.pvalues[0], findings.corr, result.alpha),
        listed=[rows[pair] for pair in listed.tolist()],
        furthest_off=[rows[pair] for pair in furthest_off.tolist()],
        typical=median_effect([rows[pair].effect for pair in sampled.tolist()]),
        departures=Counter(words for words in result._departures_in_words(rejected) if words),
        pooled_pvalue=None if result._of_model is None else result._of_model.pooled_pvalue,
        untested=findings.as_untested(untested[:UNTESTED_LISTED]),
        n_untested=len(untested),
    )


def _rows_by_pair(result: PairwiseResults, pairs: Ints) -> dict[int, PairRow]:
    findings = result._findings
    sizes = result._effect_sizes(pairs, DEFAULT_TAIL).tolist()
    departures = result._departures(pairs)
    model_corr = result._model_corr(pairs).tolist()
    rows = {}
    for place, pair in enumerate(pairs.tolist()):
        rows[pair] = PairRow(
            first=int(findings.first[pair]),
            second=int(findings.second[pair]),
            nobs=int(findings.nobs[pair]),
            corr=findings.corr[pair],
            model_corr=model_corr[place],
            statistic=findings.statistics[0, pair],
            pvalues=findings.pvalues[:, pair].tolist(),
            adjusted=findings.adjusted[:, pair].tolist(),
            rejected=rejects(findings.adjusted[:, pair], result.alpha).tolist(),
            source=Code(findings.codes[0, pair]),
            departure=departures[place],
            effect=Effect(*sizes[place]),
        )
    return rows


def _heat_map_view(result: PairwiseResults, test: str | None) -> HeatMapView:
    findings = result._findings
    row = findings.row_of(test)
    return HeatMapView(
        options=result._options,
        test=findings.tests[row],
        labels=findings.labels.tolist(),
        first=findings.first,
        second=findings.second,
        adjusted=findings.adjusted[row],
        rejected=rejects(findings.adjusted[row], result.alpha),
    )


def _tail_ratios(effects: pd.DataFrame) -> Floats:
    return effects[["lower_ratio", "upper_ratio"]].to_numpy().T
