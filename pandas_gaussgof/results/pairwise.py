"""Results for many pairs."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from .._budget import require_memory
from .._errors import check_choice
from .._options import Options
from .._types import Floats, Ints
from ..core.observed import Observed
from ..core.panel import Panel
from ..estimates.effects import EFFECT_NAMES, effect_sizes
from ..inputs.columns import Columns
from ..inputs.options import check_share, whole_number
from ..null.adjustment import rejects
from ..null.base import seed_if_used
from ..null.calibrate import PValues
from ..views import wording
from ..views.effect_wording import TAIL, Effect
from ..views.methods import null_model_name
from ..views.notes import notes_on_columns
from ..views.outline import MOST_ROWS, Outline
from ..views.pairwise_outline import outline_of
from .base import InferenceResult, detached
from .findings import Findings, findings_from_format_1, verdicts
from .pair import PairResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..views.summary import OutlineSummary

Value = Literal["pvalue", "pvalue_adjusted", "statistic"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairwiseResults(InferenceResult):
    """Tests of many pairs, from `pairwise` or `against`. ``results[x, y]`` is one pair's result."""

    _findings: Findings
    #: The columns (k, n), so that a pair's own matrices and plot can be had later.
    _values: Floats
    _rows: "pd.Index[Any]"
    #: Whether y is a benchmark, to which "lower" and "upper" then refer.
    _by_benchmark: bool

    @classmethod
    def _of(
        cls, columns: Columns, panel: Panel, observed: Observed, found: PValues, options: Options
    ) -> "PairwiseResults":
        return cls(
            notes=columns.notes,
            seed=seed_if_used(found.codes, options),
            _options=options,
            _data=columns.describe(),
            _findings=Findings.of(columns.labels, panel, observed, found, options),
            _values=columns.values,
            _rows=columns.index,
            _by_benchmark=columns.benchmark is not None,
        )

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        return super()._from_format_1(findings_from_format_1(fields))

    @property
    def tests(self) -> tuple[str, ...]:
        """The tests' names. The first gives the verdict."""
        return self._findings.tests

    def _by_test(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(
            values.T.copy(), self._findings.index(), pd.Index(self.tests, name="test")
        )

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
        columns = zip(self.tests, self._findings.adjusted, strict=True)
        frame = pd.DataFrame(
            {t: verdicts(p, self.alpha) for t, p in columns}, self._findings.index()
        )
        return frame.rename_axis(columns="test")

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
        words = self._findings.departures(
            np.arange(len(self)), self.alpha, by_benchmark=self._by_benchmark
        )
        return pd.Series(words, self._findings.index(), name="departure")

    def effects(self, tail: float = TAIL) -> pd.DataFrame:
        """How far each pair is from a Gaussian copula, on ranks whatever the result's margins.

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
                whose ties or correlation are beyond the tables.
            t_pvalue
                The p-value of ``coskew`` under that t copula. It sees only asymmetry, so a large
                one is no proof that a t copula would do.
            lower_ratio, lower_low, lower_high, upper_ratio, upper_low, upper_high
                The rows with both columns in their lowest, or highest, ``tail``, over the number
                that a Gaussian copula expects, and its interval. The tails are those of x, or in
                `against` of the benchmark; the other column is reversed if they correlate
                negatively.

        Notes
        -----
        Intervals have level ``1 - alpha``, each for its own pair. They assume independent rows,
        also after ``method="surrogate"``.
        """
        found = self._effects(np.arange(len(self)), check_share("tail", tail, 0.5))
        return pd.DataFrame(found.T, self._findings.index(), list(EFFECT_NAMES))

    def _effects(self, pairs: Ints, tail: float = TAIL) -> Floats:
        first, second = self._findings.first[pairs], self._findings.second[pairs]
        found = effect_sizes(
            self._values, first, second, tail, self._options, by_y=self._by_benchmark
        ).T
        return np.where(np.isfinite(self._findings.pvalues[:, pairs]).any(axis=0), found, np.nan)

    def _listed_effects(self, pairs: Ints) -> list[Effect]:
        return [
            dict(zip(EFFECT_NAMES, own, strict=True)) for own in self._effects(pairs).T.tolist()
        ]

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
        table = self._findings
        arrays = {
            "pvalue": table.pvalues,
            "pvalue_adjusted": table.adjusted,
            "statistic": table.statistics,
        }
        check_choice("value", value, list(arrays))
        job = f"A matrix of {len(table.labels):,} columns"
        require_memory(
            9 * len(table.labels) ** 2, job, "Use pvalues or to_frame(), which list only the pairs."
        )
        square = np.full((len(table.labels),) * 2, np.nan)
        square[table.second, table.first] = arrays[value][table.row_of(test)]
        square[table.first, table.second] = arrays[value][table.row_of(test)]
        return detached(pd.DataFrame(square, table.labels, table.labels, copy=False))

    def __len__(self) -> int:
        return len(self._findings.nobs)

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable]]:
        return iter(self._findings.index())

    def __getitem__(self, key: tuple[Hashable, Hashable]) -> PairResults:
        """One pair's result, with its columns in the order in which they were tested."""
        table = self._findings
        pair = int(table.matches(key).argmax())
        columns = [table.first[pair], table.second[pair]]
        notes = notes_on_columns(self.notes, table.pair_labels(pair))
        if table.pair_labels(pair) != tuple(key):
            notes += (f"This pair was tested in the order {table.pair_labels(pair)!r}.",)
        return PairResults(
            notes=notes,
            seed=self.seed,
            _options=self._options,
            _version=self._version,
            _findings=table.only(pair),
            _departure=table.departures(
                np.array([pair]), self.alpha, by_benchmark=self._by_benchmark
            )[0],
            _family=int(np.isfinite(table.pvalues[0]).sum()),
            _values=self._values[columns],
            _rows=self._rows,
            _by_benchmark=self._by_benchmark,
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
        from ..views.plots import heat_map

        check_choice("value", value, ("ratio", "pvalue"))
        row = self._findings.row_of(test)
        if value == "pvalue":
            return heat_map.draw_pvalues(self._findings, row, self._options, ax)
        ratios = self.effects()[["lower_ratio", "upper_ratio"]].to_numpy().T
        return heat_map.draw_ratios(self._findings, ratios, row, self._options, ax)

    def summary(self, max_pairs: int | None = MOST_ROWS) -> "OutlineSummary":
        """A statsmodels ``Summary``, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

        It lists the ``max_pairs`` that depart the most; None lists them all.
        """
        limit = len(self) if max_pairs is None else whole_number("max_pairs", max_pairs, 1)
        return self._summary_of(self._outline(limit))

    def _headline(self) -> str:
        adjusted = self._findings.adjusted[0]
        counts = int(rejects(adjusted, self.alpha).sum()), int(np.isfinite(adjusted).sum())
        return wording.verdict(
            null_model_name(self._options.margins), *counts, "pair", self._options
        )

    def _outline(self, max_pairs: int = MOST_ROWS) -> Outline:
        return outline_of(self, max_pairs)
