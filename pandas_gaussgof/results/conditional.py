"""Covariance or correlation matrices within the three regions."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._budget import require_memory
from .._errors import counted, listing
from .._options import Options
from .._types import Bools, Floats, Ints
from ..core.conditional import Kind, Split, region_matrices
from ..core.regions import REGIONS, Band, region_bands, rows_below
from ..inputs.frame import Columns
from . import outline, wording
from .base import InferenceResult, detached
from .names import shortened
from .outline import MOST_ROWS, Outline, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PORTFOLIO_NOTE = (
    "The Gaussian values treat the portfolio as one more Gaussian column. With heavy-tailed "
    "margins it is not, so part of the excess is due to the margins. against() allows for that."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConditionalMatrices(InferenceResult):
    """Matrices within the benchmark's regions, from `conditional_corr` or `conditional_cov`."""

    _kind: Kind
    _splits: Band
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

    @classmethod
    def _of(
        cls, columns: Columns, split: Split, options: Options, margin_of_error: Floats | None = None
    ) -> "ConditionalMatrices":
        """The incomplete rows of ``columns`` are blank."""
        found = region_matrices(columns.transformed(options.margins), split)
        if found is None:
            raise ValueError(
                "The benchmark is constant, so it cannot order the rows. Choose other loadings or "
                "another benchmark."
            )
        labels, notes = columns.labels[: split.shown], columns.notes
        constant = np.isnan(np.diagonal(found.observed, axis1=1, axis2=2)).any(axis=0)
        if constant.any():
            names = listing(labels[np.flatnonzero(constant)].tolist())
            notes += (f"Correlations are NaN in a region where a column is constant: {names}.",)
        if shared := int((found.membership.max(axis=0) < 1).sum()):
            notes += (
                f"{shared:,} rows are tied at a cut, and count partly in each of two regions.",
            )
        codes = np.full(len(columns.index), -1, dtype=np.int8)
        codes[columns.complete] = found.membership.argmax(axis=0)
        return cls(
            notes=notes + (_PORTFOLIO_NOTE,) * (columns.portfolio is not None),
            seed=None if margin_of_error is None else options.seed,
            _options=options,
            _data=columns.describe(),
            _kind=split.kind,
            _splits=split.cuts,
            _benchmark=_describe_benchmark(split.loadings, columns.labels),
            _labels=labels,
            _rows=columns.index,
            _codes=codes,
            _observed=found.observed,
            _implied=found.implied,
            _margin_of_error=margin_of_error,
        )

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        options = Options(margins=fields.pop("_margins"), missing="listwise", n_resamples=0)
        return super()._from_format_1(fields) | {
            "seed": None,
            "_options": options,
            "_margin_of_error": None,
        }

    def _frame(self, matrix: Floats) -> pd.DataFrame:
        return detached(pd.DataFrame(matrix, self._labels, self._labels, copy=True))

    @property
    def lower(self) -> pd.DataFrame:
        """The matrix of the rows where the benchmark is lowest."""
        return self._frame(self._observed[0])

    @property
    def middle(self) -> pd.DataFrame:
        """The matrix of the rows between the cuts."""
        return self._frame(self._observed[1])

    @property
    def upper(self) -> pd.DataFrame:
        """The matrix of the rows where the benchmark is highest."""
        return self._frame(self._observed[2])

    @property
    def overall(self) -> pd.DataFrame:
        """The matrix of all complete rows."""
        return self._frame(self._observed[3])

    @property
    def gaussian(self) -> Mapping[str, pd.DataFrame]:
        """For each region, the matrix that a Gaussian model with the overall covariance implies."""
        return dict(zip(REGIONS, map(self._frame, self._implied), strict=True))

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

    def _entries(self) -> tuple[Ints, Ints]:
        first, second = np.triu_indices(len(self._labels), int(self._kind == "correlation"))
        return first, second

    def _tidy(self, **matrices: Floats) -> dict[str, Any]:
        """Columns with a row for each pair and region, from matrices of shape (3, k, k)."""
        nrows = 3 * len(self._labels) ** 2 // 2
        fix = "Use the matrices themselves, such as lower and gaussian, or fewer columns."
        require_memory(nrows * (70 + 8 * len(matrices)), f"A table of {nrows:,} rows", fix)
        (first, second), labels = self._entries(), self._labels.to_flat_index()
        return {
            "x": labels.take(first).repeat(3),
            "y": labels.take(second).repeat(3),
            "region": pd.Index(REGIONS).take(np.tile(np.arange(3), len(first))),
            **{name: own[:, first, second].T.ravel() for name, own in matrices.items()},
        }

    def to_frame(self) -> pd.DataFrame:
        """One row for each pair and region, with the columns x, y, region, observed and gaussian.

        Covariances include each column's pair with itself.
        """
        return pd.DataFrame(
            self._tidy(observed=self._observed[:3], gaussian=self._implied), copy=False
        )

    @property
    def _excess(self) -> Floats:
        return self._observed[:3] - self._implied

    @property
    def _clear(self) -> Bools:
        """Which entries' intervals leave out zero."""
        return np.abs(self._excess) > (
            np.inf
            if self._margin_of_error is None
            else self._margin_of_error + 1e-12 * np.abs(self._implied)
        )

    @property
    def excess(self) -> pd.DataFrame:
        """Observed less Gaussian, with the columns region, x, y, excess, low and high.

        The bounds are NaN unless ``n_resamples`` was set. They have level ``1 - alpha``, each for
        its own entry, and assume independent rows.
        """
        excess, margin = (
            self._excess,
            np.nan if self._margin_of_error is None else self._margin_of_error,
        )
        columns = self._tidy(excess=excess, low=excess - margin, high=excess + margin)
        return pd.DataFrame({"region": columns.pop("region"), **columns}, copy=False)

    def plot(self) -> "Figure":
        """Draw the three matrices, and under them their excess over the Gaussian values."""
        from .plots import matrices

        level = None if self._margin_of_error is None else wording.percent(1 - self.alpha)
        return matrices.draw(
            self._observed[:3],
            self._excess,
            self._clear,
            level,
            self._labels.tolist(),
            self._kind,
            self._shares(),
        )

    def _shares(self) -> list[str]:
        bands = zip(REGIONS, region_bands(self._splits), strict=True)
        return [f"{region} {stop - start:.0%}" for region, (start, stop) in bands]

    def _headline(self) -> str:
        return (
            f"{self._kind}s of {counted(len(self._labels), 'column')}, {counted(self.nobs, 'row')}"
        )

    def _number(self, value: float) -> outline.Number:
        return outline.decimal(value) if self._kind == "correlation" else outline.significant(value)

    def _answer(self, first: Ints, second: Ints) -> str:
        """The entries are ordered from the largest excess."""
        excess, clear = self._excess[:, first, second], self._clear[:, first, second]
        if not np.isfinite(excess).any():
            return f"No {self._kind} is defined within the regions."
        means = np.nansum(excess, axis=1) / np.isfinite(excess).sum(axis=1).clip(1)
        lower, middle, upper = (
            f"{self._number(abs(mean))} {'above' if mean > 0 else 'below'}" for mean in means
        )
        region, names = (
            int(np.nanargmax(np.abs(excess[:, 0]))),
            shortened(self._labels.tolist(), wording.NAME_WIDTH),
        )
        noise = "Set n_resamples=199 to tell such differences from noise."
        if self._margin_of_error is not None:
            noise = (
                f"The {wording.percent(1 - self.alpha)} interval leaves out zero for "
                f"{clear.sum():,} of {clear.size:,} differences, where chance alone would give "
                f"about {self.alpha * clear.size:.2g}."
            )
        return (
            f"On average the {self._kind}s are {lower} their Gaussian values in the lower region, "
            f"{middle} in the middle and {upper} in the upper. The largest difference is "
            f"{self._number(excess[region, 0])}, for {names[first[0]]} and {names[second[0]]} in "
            f"the {REGIONS[region]} region. {noise}"
        )

    def _outline(self) -> Outline:
        (first, second), excess, clear = self._entries(), self._excess, self._clear
        order = np.argsort(-np.fmax.reduce(np.abs(excess[:, first, second])), kind="stable")
        first, second, margin = first[order], second[order], self._margin_of_error
        names, values, differences = (
            [outline.name(label) for label in self._labels.tolist()],
            [],
            [],
        )
        for x, y in zip(first[:MOST_ROWS], second[:MOST_ROWS], strict=True):
            row: list[str] = [names[x], names[y]]
            pairs = zip(self._observed[:3, x, y], self._implied[:, x, y], strict=True)
            values.append([*row, *map(self._number, [self._observed[3, x, y], *chain(*pairs)])])
            for region in range(3):
                row.append(outline.starred(self._number(excess[region, x, y]), clear[region, x, y]))
                row += [] if margin is None else [self._number(margin[region, x, y])]
            differences.append(row)
        bounds = ["+/-"] * (margin is not None)
        cuts = [0, *(rows_below(self.nobs, share) for share in self._splits), self.nobs]
        sizes = zip(self._shares(), np.diff(cuts).tolist(), strict=True)
        bootstrap = (
            f"{self._options.n_resamples:,} resamples of the rows, repeatable with rng={self.seed}"
        )
        return Outline(
            f"Conditional {self._headline()}",
            [self._answer(first, second)],
            tables=[
                Table(
                    "Excess: observed less Gaussian",
                    ["x", "y", *(w for r in REGIONS for w in (r, *bounds))],
                    differences,
                ),
                Table(
                    "Each region beside the value that a Gaussian model implies",
                    ["x", "y", "overall", *(word for r in REGIONS for word in (r, "Gaussian"))],
                    values,
                ),
            ]
            * bool(values),
            key=[
                *outline.left_out(
                    len(values), len(first), "pairs furthest from their Gaussian values"
                ),
                *[
                    f"+/-: half the width of the {wording.percent(1 - self.alpha)} interval, which "
                    "is for one entry and assumes independent rows. * marks one that leaves out "
                    "zero."
                ]
                * len(bounds),
                "Splitting on a benchmark changes covariances even for Gaussian data, so compare "
                "each region with its Gaussian value and not with the overall one.",
            ],
            method=[
                ("Benchmark", self._benchmark),
                (
                    "Regions",
                    ", ".join(f"{share} ({counted(size, 'row')})" for share, size in sizes),
                ),
                ("Margins", wording.MARGINS[self._options.margins]),
                *[("Bounds", bootstrap)] * len(bounds),
            ],
        )


def _describe_benchmark(loadings: Floats, labels: "pd.Index[Any]") -> str:
    used = np.flatnonzero(loadings)
    if sorted(loadings[used]) == [-1, 1]:
        return "{!r} less {!r}".format(*labels[used[np.argsort(-loadings[used])]].tolist())
    if loadings[used].min() < 0 or np.ptp(loadings[used]) > 0:
        terms = dict(zip(labels[used].tolist(), loadings[used].tolist(), strict=True))
        return f"the weighted sum {listing(terms.items())}"
    if len(used) == len(labels) > 2:
        return "the sum of all columns"
    return "the sum of " * (len(used) > 1) + listing(labels[used].tolist())
