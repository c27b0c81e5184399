"""The result for one pair."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._errors import counted
from .._types import Floats
from ..core.conditional import Split
from ..core.ranks import transformed
from ..core.regions import REGIONS, SPLITS
from ..core.registry import TESTS
from ..estimates.conditional import estimate_conditional
from ..estimates.effects import EFFECT_NAMES, effect_sizes
from ..inputs.columns import Columns
from ..inputs.dates import find_dates
from ..inputs.options import check_share
from ..null.adjustment import rejects
from ..views import effect_wording, outline, wording
from ..views.departures import departure_key
from ..views.effect_wording import TAIL
from ..views.methods import NOT_PROOF, null_model_name, tests_key
from ..views.names import shortened
from ..views.notes import new_notebook
from ..views.outline import Outline, Table
from ..views.phrases import describe_level, percent
from .base import InferenceResult
from .conditional import ConditionalMatrices
from .findings import Findings, findings_from_format_1, method_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairResults(InferenceResult):
    """Tests of one pair, from `pair` or ``PairwiseResults[x, y]``."""

    _findings: Findings
    _departure: str
    #: The number of pairs over which the p-values were adjusted.
    _family: int
    #: The two columns (2, n).
    _values: Floats
    _rows: "pd.Index[Any]"
    _by_benchmark: bool

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        matrices = fields.pop("_conditional")
        rows = pd.RangeIndex(fields["_values"].shape[1]) if matrices is None else matrices._rows
        return super()._from_format_1(findings_from_format_1(fields)) | {"_rows": rows}

    @property
    def x(self) -> Hashable:
        """The first column's label."""
        return self._findings.pair_labels(0)[0]

    @property
    def y(self) -> Hashable:
        """The second column's label."""
        return self._findings.pair_labels(0)[1]

    def _by_test(self, values: Floats, name: str) -> "pd.Series[float]":
        return pd.Series(
            values[:, 0].copy(), pd.Index(self._findings.tests, name="test"), name=name
        )

    @property
    def statistics(self) -> "pd.Series[float]":
        """Each test's statistic."""
        return self._by_test(self._findings.statistics, "statistic")

    @property
    def pvalues(self) -> "pd.Series[float]":
        """Each test's unadjusted p-value."""
        return self._by_test(self._findings.pvalues, "pvalue")

    @property
    def nobs(self) -> int:
        """The number of rows that the columns share."""
        return int(self._findings.nobs[0])

    @property
    def corr(self) -> float:
        """The correlation after the margins' transform."""
        return float(self._findings.corr[0])

    @property
    def _tested(self) -> bool:
        return bool(np.isfinite(self._findings.pvalues).any())

    @cached_property
    def _columns(self) -> Columns:
        """The pair on its shared rows, with the other rows blank."""
        labels = self._findings.labels[[self._findings.first[0], self._findings.second[0]]]
        values = np.where(np.isnan(self._values).any(axis=0), np.nan, self._values)
        return Columns(values, labels, self._rows, dates=find_dates(pd.DataFrame(index=self._rows)))

    def _split_by(self, loadings: tuple[float, float]) -> ConditionalMatrices:
        if not self._tested:
            raise ValueError(f"There are no conditional matrices: {self._headline()}.")
        split = Split(np.array(loadings), SPLITS, "correlation", 2)
        options, notebook = replace(self._options, n_resamples=0), new_notebook()
        estimate = estimate_conditional(self._columns, split, options, notebook)
        return ConditionalMatrices._of(self._columns.noting(*notebook.notes), estimate, options)

    @property
    def conditional(self) -> ConditionalMatrices:
        """The pair's conditional correlations, split by the tests' loadings."""
        return self._split_by(self._options.loadings)

    @property
    def _signs(self) -> tuple[int, int]:
        """The signs on x and y that make the lower tail of `effects` low in both."""
        sign = -1 if self.corr < 0 else 1
        return (sign, 1) if self._by_benchmark else (1, sign)

    @cached_property
    def _verdicts_regions(self) -> ConditionalMatrices:
        """The split that the verdict speaks of: the first test's own, or else along the trend."""
        loadings = self._options.loadings
        by_benchmark = self._by_benchmark and loadings == (0, 1)
        own = TESTS[self._findings.tests[0]].uses_loadings or by_benchmark
        return self._split_by(loadings if own else self._signs)

    def effects(self, tail: float = TAIL) -> "pd.Series[float]":
        """How far the pair is from a Gaussian copula: its row of `PairwiseResults.effects`."""
        pair, tail = np.array([[0], [1]]), check_share("tail", tail, 0.5)
        found = effect_sizes(
            self._values, pair[0], pair[1], tail, self._options, by_y=self._by_benchmark
        ).T
        return pd.Series(
            found[:, 0] if self._tested else np.nan, list(EFFECT_NAMES), name=(self.x, self.y)
        )

    def to_frame(self) -> pd.DataFrame:
        """One row for each test, with the columns of `PairwiseResults.to_frame`."""
        return self._findings.to_frame(self.alpha)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the rows by region, and each tail's joint extremes against a Gaussian copula's."""
        from ..views.plots import scatter

        shared, margins, effect = self._columns.complete, self._options.margins, self.effects()
        pvalue = outline.pvalue(self._findings.adjusted[0, 0])
        kind = "adjusted p-value" if self._family > 1 and self._options.adjust else "p-value"
        verdict = self._departure or ("rejected" if self._rejected else "not rejected")
        return scatter.draw(
            transformed(self._values[:, shared], margins),
            self._verdicts_regions.regions.cat.codes.to_numpy()[shared],
            self._region_rows(),
            corners=scatter.Corners(
                TAIL, self._signs, effect["lower_ratio"], effect["upper_ratio"]
            ),
            labels=self._short_names(44),
            units=" (normal score)" * (margins in ("ranks", "uniform")),
            title=f"{verdict.capitalize()} ({self._findings.tests[0]}: {kind} {pvalue})",
            ax=ax,
        )

    def _short_names(self, width: int) -> list[str]:
        names = shortened(self._findings.labels.tolist(), width)
        return [names[self._findings.first[0]], names[self._findings.second[0]]]

    def _region_rows(self) -> list[tuple[str, float, float]]:
        """Each region's correlation, observed and Gaussian."""
        table = self._verdicts_regions.to_frame()
        return list(zip(REGIONS, table["observed"], table["gaussian"], strict=True))

    @property
    def _rejected(self) -> bool:
        return bool(rejects(self._findings.adjusted[0, 0], self.alpha))

    def _level(self) -> str:
        if self._family <= 1:
            return percent(self.alpha)
        return (
            f"{describe_level(self._options.adjust, self.alpha)}, {counted(self._family, 'pair')}"
        )

    def _headline(self) -> str:
        pair = f"{self.x!r} and {self.y!r}"
        if np.isnan(self._findings.adjusted[0, 0]):
            return f"{pair} are not tested: {self._findings.reasons(np.array([0]))[0]}"
        outcome = "rejected" if self._rejected else "not rejected"
        return f"{null_model_name(self._options.margins)} is {outcome} for {pair} ({self._level()})"

    def _answer(self, effect: effect_wording.Effect) -> str:
        if not self._rejected:
            allowed = effect_wording.still_allowed("this pair", effect, self.alpha)
            return f"{self._headline()}. {NOT_PROOF} {allowed}"
        direction = f": {self._departure}" * bool(self._departure)
        skewed = " It is too asymmetric for a t copula." * (effect["t_pvalue"] <= self.alpha)
        return (
            f"{self._headline()}{direction}. "
            f"{effect_wording.size('The pair', effect, self.alpha)}{skewed}"
        )

    def _outline(self) -> Outline:
        found, options = self._findings, self._options
        method = wording.pair_method("the pair", found.codes, options)
        title = "{} by the 20/60/20 rule: {} and {}".format(
            null_model_name(options.margins), *self._short_names(wording.NAME_WIDTH)
        )
        if not self._tested:
            return Outline(title, [f"{self._headline()}."], method=method[:2])
        effect = dict(zip(EFFECT_NAMES, self.effects().tolist(), strict=True))
        sizes = zip(
            ("nu", "lower", "upper"),
            effect_wording.cells(effect),
            effect_wording.interval_cells(effect),
            strict=True,
        )
        rejected = rejects(found.adjusted[:, 0], self.alpha).tolist()
        tests = zip(
            found.tests,
            map(outline.significant, found.statistics[:, 0]),
            map(outline.pvalue, found.pvalues[:, 0], rejected),
            method_names(found.codes[:, 0]),
            strict=True,
        )
        regions = [[name, *map(outline.decimal, values)] for name, *values in self._region_rows()]
        return Outline(
            title,
            [self._answer(effect)],
            f"{self._columns.describe()}; correlation {self.corr:.3f}; x is {self.x!r}",
            tables=[
                Table(
                    "Unadjusted p-values; the first gives the verdict, and * is rejected "
                    f"({self._level()})",
                    ["test", "statistic", "p-value", "method"],
                    list(tests),
                ),
                Table(
                    "Size of the departure",
                    ["measure", "estimate", f"{percent(1 - self.alpha)} interval"],
                    [*sizes, ["t p-value", outline.pvalue(effect["t_pvalue"]), ""]],
                ),
                Table(
                    f"Correlation in each region of {self._verdicts_regions._benchmark}",
                    ["region", "observed", "Gaussian"],
                    regions,
                ),
            ],
            key=[
                *departure_key(found.readings(np.array([0]), self.alpha)),
                *effect_wording.key(options, by_benchmark=self._by_benchmark),
                tests_key(found.tests),
            ],
            method=method,
        )
