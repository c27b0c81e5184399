"""The results for many pairs, and their summary: the verdict, its size, and the furthest off."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from ..._budget import require_memory
from ..._docstrings import documented
from ..._errors import checked_choice, counted, require_matplotlib
from ..._notes import Note, notes_on_columns
from ..._stored import Fields
from ..._types import Floats, Ints
from ...display.cells import (
    format_name,
    format_pvalue,
)
from ...display.formats.latex_tables import checked_caption
from ...display.model_names import model_fixes_correlations, model_subject
from ...display.names import shortened
from ...display.outline import MOST_ROWS, Outline, Slim, rows_left_out
from ...inputs.options import check_share, whole_number
from ...null.adjustment import (
    Tally,
    count_if_too_many_small,
    describe_level,
    describe_tally,
    rejects,
    tally_of,
)
from ...null.against_model import Pooled
from ...null.base import MethodCode, codes_used
from ...null.departure import Departure, order_by_departure
from ...null.expected import Expected
from ..base import ModelResult, detached, verdicts
from ..method_lines import (
    credit_line,
    model_lines,
    not_proof,
    null_line,
    on_sides,
    options_line,
    sources_line,
    tests_key,
    title_of_pairs,
)
from .blocks import table_of_blocks
from .departures_in_words import departure_key, describe_under
from .effects import (
    DEFAULT_TAIL,
    EFFECT_NAMES,
    Effect,
    effect_sizes,
    evenly_spread,
    median_effect,
)
from .effects_in_words import (
    describe_effect,
    effect_in_brief,
    effects_key,
    on_opposed,
    what_is_still_allowed,
)
from .findings import (
    VALUES,
    Findings,
    ModelFindings,
    Trend,
    Value,
    given_corr_of,
    lift_findings_from_format_1,
    trends_of,
    why_pair_is_untested,
)
from .latex import pairs_as_latex
from .one_pair import PairResults
from .sectors import Sectors, SectorsByColumn, read_sectors
from .tables import PairRow, tables_around, verdicts_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ...display.summary import OutlineSummary

#: The answer names this many of the pairs that are furthest off.
_WORST_NAMED = 3
_UNTESTED_LISTED = 10
_DEPARTURES_NAMED = 3


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairwiseResults(ModelResult):
    """Tests of many pairs, from `pairwise` or `against`. ``results[x, y]`` is one pair's result.

    Attributes
    ----------
    $notes $seed

    See Also
    --------
    pairwise : The function that gives this result.
    against : The function that gives this result.

    Examples
    --------
    >>> rows = pd.DataFrame(gg.copulas.Joe(2).rvs(500, rng=0), columns=["x", "y"])
    >>> gg.pairwise(rows).reject["omnibus"].tolist()
    [True]
    """

    _findings: Findings
    #: The columns (k, n), so that a pair's own matrices and plot can be had later.
    _values: Floats
    _rows: "pd.Index[Any]"
    #: Whether y is the index or portfolio of `against`. "Lower" and "upper" then refer to it.
    _by_benchmark: bool
    #: None under the default model.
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
    def model_corr(self) -> "pd.Series[float]":
        """What `corr` is under a given model; NaN under a fitted one.

        For a given Gaussian copula it is the matrix's own entry. Ties, and a t copula's tails,
        weaken the correlation of normal scores, and so weaken this too.
        """
        corr = given_corr_of(self._findings, self._of_model, self._options)
        return pd.Series(corr, self._findings.index(), name="model_corr")

    @property
    def departure(self) -> "pd.Series[str]":
        """In words, how each pair that the first test rejects departs; otherwise empty."""
        words = self._departures_in_words(np.arange(len(self)))
        return pd.Series(words, self._findings.index(), name="departure")

    def _departures_in_words(self, pairs: Ints) -> list[str]:
        departures = zip(self._departures(pairs), self._trends(pairs), strict=True)
        return [describe_under(self._options, readings, trend) for readings, trend in departures]

    def _trends(self, pairs: Ints) -> list[Trend]:
        return trends_of(self._findings, self._of_model, pairs)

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

    def blocks(self, sectors: SectorsByColumn) -> pd.DataFrame:
        """The pairs by sector: how strongly they correlate, and how strongly a given model says.

        Parameters
        ----------
        sectors : mapping or Series
            The name of each column's sector. Extra columns are ignored.

        Returns
        -------
        DataFrame
            A row (first, second) for the pairs within each sector, then for those between each
            two, and last ``("across", "")`` for all pairs of different sectors. The sectors are in
            the order in which the columns first meet them. The columns are these.

            pairs, rejected
                The pairs that the first test tests, and those that it rejects.
            corr, corr_low, corr_high
                Their mean correlation of normal scores, and its interval at level ``1 - alpha``.
                The interval needs no Gaussian copula.
            model_corr, corr_pvalue
                The same mean under a given model, and the p-value of the difference, which is not
                adjusted for the number of blocks. Both are NaN under a fitted model.
            nu
                The median of the pairs' ``nu`` in `effects`.
        """
        by_column = self._read_sectors(sectors)
        nu = self.effects()["nu"].to_numpy()
        return table_of_blocks(
            by_column, self._findings, self._of_model, self._values, nu, self._options
        )

    def _read_sectors(self, sectors: SectorsByColumn) -> Sectors:
        benchmark = int(self._findings.second[0]) if self._by_benchmark else None
        return read_sectors(sectors, self._findings.labels, benchmark)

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
        value = checked_choice("value", value, VALUES)
        ncols = len(findings.labels)
        require_memory(
            9 * ncols**2,
            job=f"A matrix of {ncols:,} columns",
            fix="Use pvalues or to_frame(), which list only the pairs.",
        )
        by_pair = findings.values_of(value)[findings.row_of(test)]
        square = np.full((ncols, ncols), np.nan)
        square[findings.second, findings.first] = by_pair
        square[findings.first, findings.second] = by_pair
        return detached(pd.DataFrame(square, findings.labels, findings.labels, copy=False))

    def as_latex(
        self,
        test: str | None = None,
        value: Value = "pvalue",
        *,
        caption: str | None = None,
        label: str | None = None,
        escape: bool = True,
    ) -> str:
        """The p-values, or the statistics, as a numbered LaTeX table, which needs no package.

        Parameters
        ----------
        test : str, optional
            By default the table is the paper's: a row for each pair, a column for each test, and
            a last row with the share of p-values that are at most `alpha`. Naming a test gives
            its square `matrix` instead.
        value : {"pvalue", "pvalue_adjusted", "statistic"}
            What is shown. In any case, bold type marks a rejection after adjustment.
        caption : str, optional
        label : str, optional
            The key for ``\\ref``.
        escape : bool
            If False, the caption is LaTeX, and may hold mathematics. Column labels are always
            escaped.
        """
        return pairs_as_latex(
            self._findings,
            self._options,
            None if test is None else self._findings.row_of(test),
            checked_choice("value", value, VALUES),
            caption=checked_caption(caption, label, escape),
            label=label,
            data=self._data,
        )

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
        findings = self._findings
        (departure,) = self._departures(np.array([pair]))
        return PairResults(
            notes=notes,
            seed=self.seed,
            _options=self._options,
            _version=self._version,
            _findings=findings.only(pair),
            _readings=tuple(reading.value for reading in departure),
            _family=int(np.isfinite(findings.pvalues[0]).sum()),
            _values=self._values[[findings.first[pair], findings.second[pair]]],
            _rows=self._rows,
            _by_benchmark=self._by_benchmark,
            _of_model=None if self._of_model is None else self._of_model.only(pair),
        )

    def plot(
        self,
        test: str | None = None,
        *,
        ax: "Axes | None" = None,
        value: Literal["ratio", "pvalue"] = "ratio",
        sectors: "SectorsByColumn | None" = None,
    ) -> "Axes":
        """Draw a heat map of the pairs, marking those that are rejected or untested.

        Parameters
        ----------
        test : str, optional
            The test whose rejections are marked; the first by default.
        ax : matplotlib Axes, optional
        value : {"ratio", "pvalue"}
            The lower and upper ratios of `effects`, or the test's adjusted p-values.
        sectors : mapping or Series, optional
            Each column's sector, as in `blocks`. The columns are then drawn sector by sector.
        """
        require_matplotlib()
        from .heat_map import draw_pvalues, draw_ratios

        value = checked_choice("value", value, ("ratio", "pvalue"))
        row = self._findings.row_of(test)
        by_column = None if sectors is None else self._read_sectors(sectors)
        if value == "pvalue":
            return draw_pvalues(self._findings, row, self._options, ax, by_column)
        ratios = tail_ratios(self.effects())
        return draw_ratios(ratios, self._findings, row, self._options, ax, by_column)

    def summary(self, max_pairs: int | None = MOST_ROWS, *, slim: bool = False) -> "OutlineSummary":
        """A statsmodels ``Summary``, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

        It lists the ``max_pairs`` that depart the most; None lists them all. Their effect sizes
        are computed in each call. A ``slim`` summary has the answer, any doubts, and the first
        test's table. It is what a notebook shows.
        """
        limit = len(self) if max_pairs is None else whole_number("max_pairs", max_pairs, 1)
        return self._summary_of(self._outline(limit), slim)

    @property
    def _tally(self) -> Tally:
        """How many pairs the first test tests, and rejects."""
        return tally_of(self._findings.adjusted[0], self.alpha)

    def _furthest_first(self) -> Ints:
        """The tested pairs: first the rejected ones, and each group from its largest departure."""
        findings = self._findings
        is_rejected = findings.rejected(0, self.alpha)
        order = order_by_departure(self.tests[0], findings.zscores, findings.nobs, is_rejected)
        return order[findings.is_tested[order]]

    def _rows_by_pair(self, pairs: Ints) -> dict[int, PairRow]:
        findings = self._findings
        labels = findings.labels.tolist()
        sizes = self._effect_sizes(pairs, DEFAULT_TAIL).tolist()
        departures = self._departures(pairs)
        trends = self._trends(pairs)
        rows = {}
        for place, pair in enumerate(pairs.tolist()):
            first = int(findings.first[pair])
            second = int(findings.second[pair])
            rows[pair] = PairRow(
                first=first,
                second=second,
                names=[format_name(labels[first]), format_name(labels[second])],
                nobs=int(findings.nobs[pair]),
                corr=findings.corr[pair],
                model_corr=trends[place].model_corr,
                statistic=findings.statistics[0, pair],
                pvalues=findings.pvalues[:, pair].tolist(),
                adjusted=findings.adjusted[:, pair].tolist(),
                rejected=rejects(findings.adjusted[:, pair], self.alpha).tolist(),
                source=MethodCode(findings.codes[0, pair]),
                departure=departures[place],
                departure_in_words=describe_under(self._options, departures[place], trends[place]),
                effect=Effect(*sizes[place]),
            )
        return rows

    def _headline(self) -> str:
        verdict = describe_tally(model_subject(self._options), self._tally, "pair")
        return f"{verdict} ({describe_level(self._options.adjust, self.alpha)})"

    def _outline(self, max_pairs: int = MOST_ROWS) -> Outline:
        options = self._options
        order = self._furthest_first()
        rejected = order[: self._tally.rejected]
        worst = rejected[:_WORST_NAMED]
        sampled = evenly_spread(rejected if rejected.size else order)
        # Effect sizes take time, so they are measured only for the pairs that are spoken of.
        rows = self._rows_by_pair(np.unique(np.concatenate([order[:max_pairs], worst, sampled])))
        listed = [rows[pair] for pair in order[:max_pairs]]
        typical = median_effect([rows[pair].effect for pair in sampled])

        about_pvalues = (
            "stat: the test's statistic. adjusted: its p-value, allowing for the number of pairs."
        )
        answer = _answer(self, typical)
        full_answer = answer
        if worst.size:
            full_answer += f" {_furthest_off_sentence(self, [rows[pair] for pair in worst])}"
        of_verdict = verdicts_table(listed, options)
        left_out = rows_left_out(
            shown=len(listed),
            total=len(order),
            which="pairs that depart the most",
            where="to_frame() and summary(max_pairs=None)",
        )
        footnotes = [
            left_out,
            _on_untested(self),
            on_sides(options.tests[:1], options),
            on_opposed([row.corr for row in listed], by_benchmark=self._by_benchmark),
        ]
        return Outline(
            title=f"{title_of_pairs(options)}: {counted(len(self), 'pair')}",
            answer=full_answer,
            data=self._data,
            tables=tables_around(of_verdict, listed, options),
            left_out=left_out,
            key=key_paragraphs(self, listed, about_pvalues),
            method=[
                *model_lines(options),
                null_line("each pair", options),
                options_line(options.tests, options),
                sources_line(codes_used(self._findings.codes), options),
                credit_line(options.tests),
            ],
            slim=Slim(answer, [of_verdict], footnotes),
        )


def tail_ratios(effects: pd.DataFrame) -> Floats:
    """The lower and the upper ones, of shape (2, pairs)."""
    return effects[["lower_ratio", "upper_ratio"]].to_numpy().T


def expected_by_model(result: PairwiseResults) -> Expected | None:
    """None for the Gaussian model."""
    return result._expected(np.arange(len(result)))


def pooled_test(result: PairwiseResults) -> Pooled | None:
    """None if the table served, as it knows each pair alone."""
    if result._of_model is None or np.isnan(result._of_model.pooled_pvalue):
        return None
    return Pooled(result._of_model.pooled_statistic, result._of_model.pooled_pvalue)


def _answer(result: PairwiseResults, typical: Effect) -> str:
    """``typical`` is the median over the rejected pairs, or over all if none is rejected."""
    sentences = [verdict_sentence(result)]
    if result._tally.rejected:
        sentences.append(_size_sentence(result, typical))
    else:
        pooled = pooled_test(result)
        sentences.append(caution_sentence(result, None if pooled is None else pooled.pvalue))
        sentences.append(still_allowed_sentence(result, typical))
    return " ".join(sentence for sentence in sentences if sentence)


def verdict_sentence(result: PairwiseResults) -> str:
    rejected = result._furthest_first()[: result._tally.rejected]
    counts = Counter(words for words in result._departures_in_words(rejected) if words)
    directions = []
    for words, count in counts.most_common(_DEPARTURES_NAMED):
        directions.append(words if len(rejected) == 1 else f"{words} ({count:,})")
    if not directions:
        return f"{result._headline()}."
    return f"{result._headline()}: {'; '.join(directions)}."


def _size_sentence(result: PairwiseResults, typical: Effect) -> str:
    is_one_pair = result._tally.rejected == 1
    subject = "That pair" if is_one_pair else "A typical rejected pair"
    return describe_effect(subject, typical, result._options, is_one_pair=is_one_pair)


def _furthest_off_sentence(result: PairwiseResults, worst: Sequence[PairRow]) -> str:
    names = shortened(result._findings.labels.tolist())
    phrases = []
    for row in worst:
        how = (
            effect_in_brief(row.effect)
            if result._options.model.is_default
            else row.departure_in_words
        )
        phrases.append(f"{names[row.first]} and {names[row.second]} ({how})")
    return f"Furthest off: {'; '.join(phrases)}."


def _format_expected(count: float) -> str:
    return f"{count:,.0f}" if count >= 2 else f"{count:.1g}"


def count_of_too_many_small(result: PairwiseResults) -> int:
    """The first test's small p-values, if they are far more than chance gives; else 0."""
    findings = result._findings
    return count_if_too_many_small(
        findings.pvalues[0],
        findings.corr,
        result.alpha,
        tests_correlation=result.tests[0] == "omnibus" and not result._options.model.is_fitted,
    )


def caution_sentence(result: PairwiseResults, pooled: float | None) -> str:
    """For a result in which no pair is rejected, given the ``pooled`` p-value if there is one."""
    alpha = result.alpha
    too_many_small = count_of_too_many_small(result)
    # A model's pairs can all depart together by chance, and its pooled test allows for that.
    if pooled is not None and rejects(pooled, alpha):
        evidence = (
            f"taken together, the pairs do reject it (pooled p-value {format_pvalue(pooled)})"
        )
    elif pooled is None and too_many_small:
        evidence = "it is probably wrong, though no one pair can be blamed"
    else:
        return not_proof(result._options)
    if not too_many_small:
        return f"That does not clear the model: {evidence}."
    advice = " compare() tests the pairs together." if pooled is None else ""
    return (
        f"But {too_many_small:,} pairs have an unadjusted p-value of at most {alpha:g}, where "
        f"chance would give about {_format_expected(alpha * result._tally.tested)}. So this does "
        f"not clear the model: {evidence}.{advice}"
    )


def still_allowed_sentence(result: PairwiseResults, typical: Effect) -> str:
    """For a result in which no pair is rejected; empty if the sizes are unknown."""
    subject = "the pair" if len(result) == 1 else "a typical pair"
    return what_is_still_allowed(subject, typical, result._options)


def _on_untested(result: PairwiseResults) -> str:
    count = len(result._findings.untested)
    return f"Not tested: {counted(count, 'pair')}." if count else ""


def key_paragraphs(
    result: PairwiseResults, listed: Sequence[PairRow], about_pvalues: str
) -> list[str]:
    """``about_pvalues`` explains the columns of statistics and p-values that the table has."""
    untested = result._findings.untested
    paragraphs = [
        f"Not tested: {pair.x!r} and {pair.y!r}: {why_pair_is_untested(pair)}."
        for pair in result._findings.as_untested(untested[:_UNTESTED_LISTED])
    ]
    if len(untested) > _UNTESTED_LISTED:
        paragraphs.append(f"In all {len(untested):,} pairs are not tested; see to_frame().")
    about_corr = "corr: the correlation after the margins' transform."
    if model_fixes_correlations(result._options):
        about_corr += (
            " model's: the same under the model. Ties and heavy tails weaken it, and if the "
            "p-values are simulated, so is it."
        )
    return [
        *paragraphs,
        f"{about_pvalues} {about_corr}",
        *departure_key((row.departure for row in listed), result._options),
        effects_key(
            [row.effect for row in listed],
            result._options,
            by_benchmark=result._by_benchmark,
            has_opposed_pair=any(row.corr < 0 for row in listed),
        ),
        tests_key(result.tests),
    ]
