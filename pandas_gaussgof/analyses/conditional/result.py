"""Matrices within the three regions. Their summary begins with the excess over Gaussian values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._budget import require_memory
from ..._docstrings import documented
from ..._errors import counted, require_matplotlib
from ..._options import Options
from ..._stored import Fields
from ..._types import Bools, Floats, Ints
from ...core.conditional import MatrixKind, matrix_entries
from ...core.regions import REGIONS, Band, region_bands, rows_below
from ...display.cells import Number, format_decimal, format_name, format_significant, starred
from ...display.formats.latex_tables import checked_caption
from ...display.names import shortened
from ...display.outline import MOST_ROWS, MethodLine, Outline, Slim, Table, rows_left_out
from ...display.paper_tables import numbered_table, short_names, square_panels
from ...display.phrases import percent
from ..base import InferenceResult, detached
from ..method_lines import MARGINS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConditionalMatrices(InferenceResult):
    """Matrices within the benchmark's regions, from `conditional_corr` or `conditional_cov`.

    Attributes
    ----------
    $notes $seed

    See Also
    --------
    conditional_corr : The function that gives this result.
    conditional_cov : The function that gives this result.

    Examples
    --------
    >>> rows = pd.DataFrame(gg.copulas.Joe(2).rvs(500, rng=0), columns=["x", "y"])
    >>> matrices = gg.conditional_corr(rows)
    >>> bool(matrices.upper.loc["x", "y"] > matrices.lower.loc["x", "y"])
    True
    """

    _kind: MatrixKind
    _splits: Band
    #: What the regions are split by, in words.
    _benchmark: str
    _labels: "pd.Index[Any]"
    _rows: "pd.Index[Any]"
    #: Each row's region, or -1 for a row with a gap.
    _codes: np.ndarray
    #: Shape (4, k, k): the three regions, then all rows.
    _observed: Floats
    _implied: Floats
    #: The half-widths (3, k, k) of the excess's intervals, if the rows were resampled.
    _margin_of_error: Floats | None = None

    def _from_format_1(self, fields: Fields) -> Fields:
        options = Options(margins=fields.pop("_margins"), missing="listwise", n_resamples=0)
        fields |= {"seed": None, "_options": options, "_margin_of_error": None}
        return super()._from_format_1(fields)

    def _labelled(self, matrix: Floats) -> pd.DataFrame:
        return detached(pd.DataFrame(matrix, self._labels, self._labels, copy=True))

    @property
    def lower(self) -> pd.DataFrame:
        """The matrix of the rows where the benchmark is lowest."""
        return self._labelled(self._observed[0])

    @property
    def middle(self) -> pd.DataFrame:
        """The matrix of the rows between the cuts."""
        return self._labelled(self._observed[1])

    @property
    def upper(self) -> pd.DataFrame:
        """The matrix of the rows where the benchmark is highest."""
        return self._labelled(self._observed[2])

    @property
    def overall(self) -> pd.DataFrame:
        """The matrix of all complete rows."""
        return self._labelled(self._observed[3])

    @property
    def gaussian(self) -> Mapping[str, pd.DataFrame]:
        """For each region, the matrix that a Gaussian model with the overall covariance implies."""
        return {name: self._labelled(self._implied[place]) for place, name in enumerate(REGIONS)}

    @property
    def regions(self) -> "pd.Series[Any]":
        """Each row's region; missing for a row with a gap.

        A row that is tied at a cut counts partly in two regions, and is listed under the larger.
        """
        dtype = pd.CategoricalDtype(list(REGIONS), ordered=True)
        regions = pd.Categorical.from_codes(self._codes.copy(), dtype=dtype)
        return detached(pd.Series(regions, self._rows, name="region"))

    @property
    def nobs(self) -> int:
        """The number of complete rows."""
        return int((self._codes >= 0).sum())

    def _tidy_columns(self, **matrices: Floats) -> dict[str, Any]:
        """Columns with a row for each pair and region, from matrices of shape (3, k, k)."""
        nrows = 3 * len(self._labels) ** 2 // 2
        require_memory(
            nrows * (70 + 8 * len(matrices)),
            job=f"A table of {nrows:,} rows",
            fix="Use the matrices themselves, such as lower and gaussian, or fewer columns.",
        )
        first, second = matrix_entries(len(self._labels), self._kind)
        labels = self._labels.to_flat_index()
        columns: dict[str, Any] = {
            "x": labels.take(first).repeat(3),
            "y": labels.take(second).repeat(3),
            "region": pd.Index(REGIONS).take(np.tile(np.arange(3), len(first))),
        }
        for name, by_region in matrices.items():
            columns[name] = by_region[:, first, second].T.ravel()
        return columns

    def to_frame(self) -> pd.DataFrame:
        """One row for each pair and region, with the columns x, y, region, observed and gaussian.

        Covariances include each column's pair with itself.
        """
        columns = self._tidy_columns(observed=self._observed[:3], gaussian=self._implied)
        return pd.DataFrame(columns, copy=False)

    @property
    def excess(self) -> pd.DataFrame:
        """Observed less Gaussian, with the columns region, x, y, excess, low and high.

        The bounds are NaN unless ``n_resamples`` was set. They have level ``1 - alpha``, each for
        its own entry, and assume independent rows.
        """
        excess = self._excess
        margin = np.nan if self._margin_of_error is None else self._margin_of_error
        columns = self._tidy_columns(excess=excess, low=excess - margin, high=excess + margin)
        return pd.DataFrame({"region": columns.pop("region"), **columns}, copy=False)

    def as_latex(
        self, *, caption: str | None = None, label: str | None = None, escape: bool = True
    ) -> str:
        """The three matrices as one numbered LaTeX table, as the paper prints them.

        They stand side by side if the page is wide enough, and no package is needed. The caption
        is text, unless ``escape`` is False: then it is LaTeX, and may hold mathematics. Column
        labels are always escaped.
        """
        caption = checked_caption(caption, label, escape)
        names = short_names(self._labels.tolist())

        def entry(region: int, row: int, column: int) -> Number:
            return self._format(self._observed[region, row, column], digits=2)

        panels = []
        for region, title in enumerate(_region_titles(self._splits)):
            panels += square_panels(title, names.shown, partial(entry, region))
        if caption is None:
            caption = f"Conditional {self._kind}s in the three regions of the benchmark"
        footnotes = [
            f"The rows are split by {self._benchmark}.",
            f"Margins: {MARGINS[self._options.margins]}.",
        ]
        return numbered_table(panels, caption, label, footnotes, self._data, names.key)

    def plot(self) -> "Figure":
        """Draw the three matrices, and under them their excess over the Gaussian values."""
        require_matplotlib()
        from .plot import draw_matrices

        return draw_matrices(
            self._observed[:3],
            self._excess,
            self._is_clear,
            kind=self._kind,
            labels=self._labels.tolist(),
            titles=_region_titles(self._splits),
            alpha=None if self._margin_of_error is None else self.alpha,
        )

    @cached_property
    def _excess(self) -> Floats:
        return self._observed[:3] - self._implied

    @cached_property
    def _is_clear(self) -> Bools:
        """Which entries' intervals leave out zero, by more than rounding."""
        if self._margin_of_error is None:
            return np.zeros(self._excess.shape, dtype=bool)
        return np.abs(self._excess) > self._margin_of_error + 1e-12 * np.abs(self._implied)

    def _format(self, value: float, digits: int = 3) -> Number:
        if self._kind == "correlation":
            return format_decimal(value, digits)
        return format_significant(value)

    def _headline(self) -> str:
        return (
            f"{self._kind}s of {counted(len(self._labels), 'column')}, {counted(self.nobs, 'row')}"
        )

    def _outline(self) -> Outline:
        first, second = matrix_entries(len(self._labels), self._kind)
        largest_excess = np.fmax.reduce(np.abs(self._excess[:, first, second]))
        order = np.argsort(-largest_excess, kind="stable")
        first = first[order]
        second = second[order]
        shown = list(zip(first[:MOST_ROWS].tolist(), second[:MOST_ROWS].tolist(), strict=True))

        key = [
            "Splitting on a benchmark changes covariances even for Gaussian data, so compare each "
            "region with its Gaussian value and not with the overall one."
        ]
        method = [
            MethodLine("Benchmark", self._benchmark),
            _regions_line(self),
            MethodLine("Margins", MARGINS[self._options.margins]),
        ]
        on_intervals = ""
        if self._margin_of_error is not None:
            on_intervals = (
                f"+/-: half the width of the {percent(1 - self._options.alpha)} interval, which is "
                "for one entry and assumes independent rows. * marks one that leaves out zero."
            )
            key.insert(0, on_intervals)
            resamples = f"{self._options.n_resamples:,} resamples of the rows"
            method.append(
                MethodLine("Bounds", f"{resamples}, repeatable with rng={self._options.seed}")
            )
        answer = _answer(self, first, second)
        tables = [_excess_table(self, shown), _values_table(self, shown)] if shown else []
        left_out = rows_left_out(
            len(shown), len(first), "pairs furthest from their Gaussian values"
        )
        return Outline(
            title=f"Conditional {self._headline()}",
            answer=answer,
            data=self._data,
            tables=tables,
            left_out=left_out,
            key=key,
            method=method,
            slim=Slim(answer, tables[:1], [left_out, on_intervals]),
        )


def _region_titles(splits: Band) -> list[str]:
    """For example "lower 20%"."""
    bands = zip(REGIONS, region_bands(splits), strict=True)
    return [f"{region} {stop - start:.0%}" for region, (start, stop) in bands]


def _answer(result: ConditionalMatrices, first: Ints, second: Ints) -> str:
    """The entries are ordered from the largest excess."""
    excess = result._excess[:, first, second]
    if not np.isfinite(excess).any():
        return f"No {result._kind} is defined within the regions."
    means = np.nansum(excess, axis=1) / np.isfinite(excess).sum(axis=1).clip(1)
    lower, middle, upper = [
        f"{result._format(abs(mean))} {'above' if mean > 0 else 'below'}" for mean in means
    ]
    region = int(np.nanargmax(np.abs(excess[:, 0])))
    names = shortened(result._labels.tolist())

    if result._margin_of_error is None:
        noise = "Set n_resamples=199 to tell such differences from noise."
    else:
        alpha = result._options.alpha
        noise = (
            f"The {percent(1 - alpha)} interval leaves out zero for "
            f"{result._is_clear[:, first, second].sum():,} of {excess.size:,} differences, where "
            f"chance alone would give about {alpha * excess.size:.2g}."
        )
    return (
        f"On average the {result._kind}s are {lower} their Gaussian values in the lower region, "
        f"{middle} in the middle and {upper} in the upper. The largest difference is "
        f"{result._format(excess[region, 0])}, for {names[first[0]]} and {names[second[0]]} in the "
        f"{REGIONS[region]} region. {noise}"
    )


def _excess_table(result: ConditionalMatrices, entries: Sequence[tuple[int, int]]) -> Table:
    header = ["x", "y"]
    for region_name in REGIONS:
        header += [region_name] if result._margin_of_error is None else [region_name, "+/-"]
    labels = result._labels.tolist()
    rows = []
    for x, y in entries:
        row: list[str] = [format_name(labels[x]), format_name(labels[y])]
        for region in range(len(REGIONS)):
            row.append(
                starred(
                    result._format(result._excess[region, x, y]), result._is_clear[region, x, y]
                )
            )
            if result._margin_of_error is not None:
                row.append(result._format(result._margin_of_error[region, x, y]))
        rows.append(row)
    return Table("Excess: observed less Gaussian", header, rows)


def _values_table(result: ConditionalMatrices, entries: Sequence[tuple[int, int]]) -> Table:
    header = ["x", "y", "overall"]
    for region_name in REGIONS:
        header += [region_name, "Gaussian"]
    labels = result._labels.tolist()
    rows = []
    for x, y in entries:
        row: list[str] = [format_name(labels[x]), format_name(labels[y])]
        row.append(result._format(result._observed[3, x, y]))
        for region in range(len(REGIONS)):
            row.append(result._format(result._observed[region, x, y]))
            row.append(result._format(result._implied[region, x, y]))
        rows.append(row)
    return Table("Each region beside the value that a Gaussian model implies", header, rows)


def _regions_line(result: ConditionalMatrices) -> MethodLine:
    cuts = [
        0,
        rows_below(result.nobs, result._splits[0]),
        rows_below(result.nobs, result._splits[1]),
        result.nobs,
    ]
    regions = zip(_region_titles(result._splits), np.diff(cuts).tolist(), strict=True)
    phrases = [f"{title} ({counted(rows, 'row')})" for title, rows in regions]
    return MethodLine("Regions", ", ".join(phrases))
