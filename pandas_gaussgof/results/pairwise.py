"""Results for many pairs."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from .._errors import check_choice, counted
from .._tasks import chunks
from .._types import Floats, Ints
from ..inputs.options import whole_number
from ..null.adjustment import describe, rejects
from ..null.routes import ROUTE_NAMES
from . import report, wording
from .base import TestResult
from .conditional import conditional_matrices
from .pair import PairResults
from .pair_table import PairTable, verdicts
from .report import Report, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .summary import ReportSummary

Value = Literal["pvalue", "pvalue_adjusted", "statistic"]

_MAX_PAIRS = 50
_TESTS_PER_TABLE = 6
_UNTESTED_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairwiseResults(TestResult):
    """Tests of many pairs, from `pairwise` or `against`. ``results[x, y]`` is one pair's result."""

    _table: PairTable
    #: The z-scores of the first test's parts, shape (parts, pairs).
    _zscores: Floats
    #: The columns (k, n), so that a pair's own matrices and plot can be had later.
    _values: Floats
    _rows: "pd.Index[Any]"
    #: Whether y is a benchmark, to which "lower" and "upper" then refer.
    _by_benchmark: bool

    @property
    def tests(self) -> tuple[str, ...]:
        """The tests' names. The first gives the verdict."""
        return self._table.tests

    def _by_test(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values.T.copy(), self._table.index(), pd.Index(self.tests, name="test"))

    @property
    def statistics(self) -> pd.DataFrame:
        """A row for each pair (x, y), and a column for each test."""
        return self._by_test(self._table.statistics)

    @property
    def pvalues(self) -> pd.DataFrame:
        """Unadjusted p-values, laid out as `statistics`."""
        return self._by_test(self._table.pvalues)

    @property
    def pvalues_adjusted(self) -> pd.DataFrame:
        """P-values adjusted within each test, over the pairs that were tested."""
        return self._by_test(self._table.adjusted)

    @property
    def reject(self) -> pd.DataFrame:
        """Whether the adjusted p-value is at most `alpha`; missing for an untested pair."""
        columns = zip(self.tests, self._table.adjusted, strict=True)
        frame = pd.DataFrame({t: verdicts(p, self.alpha) for t, p in columns}, self._table.index())
        return frame.rename_axis(columns="test")

    @property
    def nobs(self) -> "pd.Series[int]":
        """The number of rows that each pair shares."""
        return pd.Series(self._table.nobs.copy(), self._table.index(), name="nobs")

    @property
    def corr(self) -> "pd.Series[float]":
        """Each pair's correlation after the margins' transform."""
        return pd.Series(self._table.corr.copy(), self._table.index(), name="corr")

    @property
    def departure(self) -> "pd.Series[str]":
        """In words, how each pair that the first test rejects departs; otherwise empty."""
        words = self._departures(np.arange(len(self._table.nobs)))
        return pd.Series(words, self._table.index(), name="departure")

    def _departures(self, pairs: Ints) -> list[str]:
        rejected = rejects(self._table.adjusted[0, pairs], self.alpha)
        mirrored = (self._table.corr[pairs] < 0) & self._by_benchmark
        return [
            wording.departure(self.tests[0], self._zscores[:, pair], mirrored=flip) if hit else ""
            for pair, hit, flip in zip(pairs, rejected.tolist(), mirrored.tolist(), strict=True)
        ]

    def to_frame(self) -> pd.DataFrame:
        """One row for each pair and test.

        The columns are always x, y, test, nobs, corr, statistic, pvalue, pvalue_adjusted, reject,
        method and note. An untested pair has NaN, a missing ``reject`` and its reason in ``note``.
        """
        return self._table.to_frame(self.alpha)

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
        table = self._table
        arrays = {
            "pvalue": table.pvalues,
            "pvalue_adjusted": table.adjusted,
            "statistic": table.statistics,
        }
        check_choice("value", value, list(arrays))
        square = np.full((len(table.labels),) * 2, np.nan)
        square[table.second, table.first] = arrays[value][table.row_of(test)]
        square[table.first, table.second] = arrays[value][table.row_of(test)]
        return pd.DataFrame(square, table.labels, table.labels)

    def __len__(self) -> int:
        return len(self._table.nobs)

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable]]:
        return iter(self._table.index())

    def __getitem__(self, key: tuple[Hashable, Hashable]) -> PairResults:
        """One pair's result, with its columns in the order in which they were tested."""
        table = self._table
        pair = int(table.matches(key).argmax())
        columns = [table.first[pair], table.second[pair]]
        notes = self.notes
        if table.pair_labels(pair) != tuple(key):
            notes += (f"This pair was tested in the order {table.pair_labels(pair)!r}.",)
        values = self._values[columns]
        conditional = None
        if np.isfinite(table.pvalues[:, pair]).any():
            conditional = conditional_matrices(
                values, table.labels[columns], self._rows, table.loadings, self._settings.margins
            )
        return PairResults(
            notes=notes,
            _settings=self._settings,
            _table=table.only(pair),
            _departure=self._departures(np.array([pair]))[0],
            _family=int(np.isfinite(table.pvalues[0]).sum()),
            _conditional=conditional,
            _values=values,
            _by_benchmark=self._by_benchmark,
        )

    def plot(self, test: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a heat map of a test's adjusted p-values, marking rejected and untested pairs."""
        from .plots import heat_map

        level = describe(self._settings.adjust, self.alpha)
        return heat_map.draw(self._table, self._table.row_of(test), self.alpha, level, ax)

    def summary(self, max_pairs: int | None = _MAX_PAIRS) -> "ReportSummary":
        """A statsmodels ``Summary``, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

        Beyond ``max_pairs`` tested pairs it lists the most significant; None lists them all.
        """
        limit = len(self) if max_pairs is None else whole_number("max_pairs", max_pairs, 1)
        return self._summary_of(self._report(limit))

    def _headline(self) -> str:
        adjusted = self._table.adjusted[0]
        counts = int(rejects(adjusted, self.alpha).sum()), int(np.isfinite(adjusted).sum())
        subject = wording.model(self._settings.margins)
        return wording.verdict(subject, *counts, "pair", self._settings)

    def _report(self, max_pairs: int = _MAX_PAIRS) -> Report:
        table = self._table
        has_test = np.isfinite(table.pvalues).any(axis=0)
        shown = tested = np.flatnonzero(has_test)
        paragraphs = self._conclusion()
        if len(tested) > max_pairs:
            shown = tested[np.argsort(table.pvalues[0, tested], kind="stable")[:max_pairs]]
            paragraphs.append(
                f"Shown: the {counted(max_pairs, 'most significant pair')}. The other "
                f"{len(tested) - max_pairs:,} are in to_frame() and summary(max_pairs=None)."
            )
        untested = np.flatnonzero(~has_test)
        listed = untested[:_UNTESTED_SHOWN]
        for pair, reason in zip(listed.tolist(), table.reasons(listed), strict=True):
            paragraphs.append(
                "Not tested: {!r} and {!r}: {}.".format(*table.pair_labels(pair), reason)
            )
        if len(untested) > _UNTESTED_SHOWN:
            paragraphs.append(f"In all {len(untested):,} pairs are not tested; see to_frame().")
        return Report(
            f"{wording.model(self._settings.margins)} by the 20/60/20 rule: "
            + counted(len(self), "pair"),
            wording.pair_facts(
                "each pair", self.tests, table.loadings, table.routes, self._settings
            ),
            [self._verdict_table(shown), *self._other_tables(shown)],
            paragraphs,
        )

    def _conclusion(self) -> list[str]:
        rejected = np.flatnonzero(rejects(self._table.adjusted[0], self.alpha))
        found = Counter(filter(None, self._departures(rejected)))
        conclusion = f"Conclusion: {self._headline()}, by the {self.tests[0]} test."
        if found:
            counts = "; ".join(f"{words} ({count:,})" for words, count in found.most_common())
            conclusion += f" Departures: {counts}."
        if not rejected.size:
            conclusion += f" {wording.NOT_PROOF}"
        return [conclusion, *wording.departure_key(list(found), by_benchmark=self._by_benchmark)]

    def _names(self, pair: int) -> list[str]:
        return [report.name(label) for label in self._table.pair_labels(pair)]

    def _starred(self, shown: Floats, test: int, pair: int) -> str:
        rejected = rejects(self._table.adjusted[test, pair], self.alpha)
        return report.pvalue(shown[test, pair], bool(rejected))

    def _verdict_table(self, pairs: Ints) -> Table:
        table = self._table
        header = ["x", "y", "rows", "corr", "stat", "p-value", "adjusted", "method", "departure"]
        rows = [
            [
                *self._names(pair),
                report.count(table.nobs[pair]),
                report.decimal(table.corr[pair]),
                report.significant(table.statistics[0, pair]),
                report.pvalue(table.pvalues[0, pair]),
                self._starred(table.adjusted, 0, pair),
                ROUTE_NAMES[table.routes[0, pair]],
                words,
            ]
            for pair, words in zip(pairs, self._departures(pairs), strict=True)
        ]
        level = describe(self._settings.adjust, self.alpha)
        return Table(f"Verdict by the {self.tests[0]} test; * is rejected ({level})", header, rows)

    def _other_tables(self, pairs: Ints) -> Iterator[Table]:
        others = range(1, len(self.tests))
        for part in chunks(len(others), _TESTS_PER_TABLE):
            rows = [
                [
                    *self._names(pair),
                    *(self._starred(self._table.pvalues, t, pair) for t in others[part]),
                ]
                for pair in pairs
            ]
            caption = "Other tests' p-values, unadjusted; * is rejected after adjustment"
            yield Table(caption, ["x", "y", *self.tests[1:][part]], rows)
