"""The summary of the conditional matrices: their excess over the Gaussian values comes first."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._errors import counted, listing
from ..._options import Options
from ..._types import Bools, Floats, Ints
from ...analyses.method_lines import MARGINS
from ...core.conditional import MatrixKind, matrix_entries
from ...core.regions import REGIONS, Band, region_bands, rows_below
from ...display.cells import Number, format_decimal, format_name, format_significant, starred
from ...display.names import shortened
from ...display.outline import MOST_ROWS, MethodLine, Outline, Table, rows_left_out
from ...display.phrases import percent


@dataclass(frozen=True, kw_only=True)
class ConditionalView:
    """Each array but ``overall`` has shape (3 regions, k, k)."""

    data: str
    options: Options
    kind: MatrixKind
    labels: Sequence[Hashable]
    nobs: int
    splits: Band
    #: What the regions are split by, in words.
    benchmark: str
    overall: Floats
    observed: Floats
    gaussian: Floats
    excess: Floats
    #: The half-widths of the excess's intervals, if the rows were resampled.
    margin_of_error: Floats | None
    #: Which of those intervals leave out zero.
    is_clear: Bools

    def format(self, value: float) -> Number:
        return format_decimal(value) if self.kind == "correlation" else format_significant(value)


def describe_benchmark(loadings: Floats, labels: Sequence[Hashable]) -> str:
    weights = {
        label: weight for label, weight in zip(labels, loadings.tolist(), strict=True) if weight
    }
    if sorted(weights.values()) == [-1, 1]:
        subtracted, added = sorted(weights, key=lambda label: weights[label])
        return f"{added!r} less {subtracted!r}"
    if min(weights.values()) < 0 or len(set(weights.values())) > 1:
        return f"the weighted sum {listing(weights.items())}"
    if len(weights) == 1:
        return listing(weights)
    if len(weights) == len(labels) > 2:
        return "the sum of all columns"
    return f"the sum of {listing(weights)}"


def region_titles(splits: Band) -> list[str]:
    """For example "lower 20%"."""
    bands = zip(REGIONS, region_bands(splits), strict=True)
    return [f"{region} {stop - start:.0%}" for region, (start, stop) in bands]


def headline(kind: MatrixKind, ncols: int, nobs: int) -> str:
    return f"{kind}s of {counted(ncols, 'column')}, {counted(nobs, 'row')}"


def outline(view: ConditionalView) -> Outline:
    first, second = matrix_entries(len(view.labels), view.kind)
    largest_excess = np.fmax.reduce(np.abs(view.excess[:, first, second]))
    order = np.argsort(-largest_excess, kind="stable")
    first = first[order]
    second = second[order]
    shown = list(zip(first[:MOST_ROWS].tolist(), second[:MOST_ROWS].tolist(), strict=True))

    key = [
        "Splitting on a benchmark changes covariances even for Gaussian data, so compare each "
        "region with its Gaussian value and not with the overall one."
    ]
    method = [
        MethodLine("Benchmark", view.benchmark),
        _regions_line(view),
        MethodLine("Margins", MARGINS[view.options.margins]),
    ]
    if view.margin_of_error is not None:
        key.insert(
            0,
            f"+/-: half the width of the {percent(1 - view.options.alpha)} interval, which is for "
            "one entry and assumes independent rows. * marks one that leaves out zero.",
        )
        resamples = f"{view.options.n_resamples:,} resamples of the rows"
        method.append(MethodLine("Bounds", f"{resamples}, repeatable with rng={view.options.seed}"))
    return Outline(
        title=f"Conditional {headline(view.kind, len(view.labels), view.nobs)}",
        answer=_answer(view, first, second),
        data=view.data,
        tables=[_excess_table(view, shown), _values_table(view, shown)] if shown else [],
        left_out=rows_left_out(len(shown), len(first), "pairs furthest from their Gaussian values"),
        key=key,
        method=method,
    )


def _answer(view: ConditionalView, first: Ints, second: Ints) -> str:
    """The entries are ordered from the largest excess."""
    excess = view.excess[:, first, second]
    if not np.isfinite(excess).any():
        return f"No {view.kind} is defined within the regions."
    means = np.nansum(excess, axis=1) / np.isfinite(excess).sum(axis=1).clip(1)
    lower, middle, upper = [
        f"{view.format(abs(mean))} {'above' if mean > 0 else 'below'}" for mean in means
    ]
    region = int(np.nanargmax(np.abs(excess[:, 0])))
    names = shortened(view.labels)

    if view.margin_of_error is None:
        noise = "Set n_resamples=199 to tell such differences from noise."
    else:
        alpha = view.options.alpha
        noise = (
            f"The {percent(1 - alpha)} interval leaves out zero for "
            f"{view.is_clear[:, first, second].sum():,} of {excess.size:,} differences, where "
            f"chance alone would give about {alpha * excess.size:.2g}."
        )
    return (
        f"On average the {view.kind}s are {lower} their Gaussian values in the lower region, "
        f"{middle} in the middle and {upper} in the upper. The largest difference is "
        f"{view.format(excess[region, 0])}, for {names[first[0]]} and {names[second[0]]} in the "
        f"{REGIONS[region]} region. {noise}"
    )


def _excess_table(view: ConditionalView, entries: Sequence[tuple[int, int]]) -> Table:
    header = ["x", "y"]
    for region_name in REGIONS:
        header += [region_name] if view.margin_of_error is None else [region_name, "+/-"]
    rows = []
    for x, y in entries:
        row: list[str] = [format_name(view.labels[x]), format_name(view.labels[y])]
        for region in range(len(REGIONS)):
            row.append(starred(view.format(view.excess[region, x, y]), view.is_clear[region, x, y]))
            if view.margin_of_error is not None:
                row.append(view.format(view.margin_of_error[region, x, y]))
        rows.append(row)
    return Table("Excess: observed less Gaussian", header, rows)


def _values_table(view: ConditionalView, entries: Sequence[tuple[int, int]]) -> Table:
    header = ["x", "y", "overall"]
    for region_name in REGIONS:
        header += [region_name, "Gaussian"]
    rows = []
    for x, y in entries:
        row: list[str] = [format_name(view.labels[x]), format_name(view.labels[y])]
        row.append(view.format(view.overall[x, y]))
        for region in range(len(REGIONS)):
            row.append(view.format(view.observed[region, x, y]))
            row.append(view.format(view.gaussian[region, x, y]))
        rows.append(row)
    return Table("Each region beside the value that a Gaussian model implies", header, rows)


def _regions_line(view: ConditionalView) -> MethodLine:
    cuts = [
        0,
        rows_below(view.nobs, view.splits[0]),
        rows_below(view.nobs, view.splits[1]),
        view.nobs,
    ]
    regions = zip(region_titles(view.splits), np.diff(cuts).tolist(), strict=True)
    phrases = [f"{title} ({counted(rows, 'row')})" for title, rows in regions]
    return MethodLine("Regions", ", ".join(phrases))
