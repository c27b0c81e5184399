"""The summary of the conditional matrices: their excess over the Gaussian values comes first."""

from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from .._errors import counted
from .._types import Ints
from ..core.regions import REGIONS, rows_below
from ..views.methods import MARGINS
from ..views.phrases import percent
from . import outline, wording
from .names import shortened
from .outline import MOST_ROWS, Outline, Table

if TYPE_CHECKING:
    from ..results.conditional import ConditionalMatrices


def _number(result: "ConditionalMatrices", value: float) -> outline.Number:
    return outline.decimal(value) if result._kind == "correlation" else outline.significant(value)


def _answer(result: "ConditionalMatrices", first: Ints, second: Ints) -> str:
    """The entries are ordered from the largest excess."""
    excess, clear = result._excess[:, first, second], result._clear[:, first, second]
    if not np.isfinite(excess).any():
        return f"No {result._kind} is defined within the regions."
    means = np.nansum(excess, axis=1) / np.isfinite(excess).sum(axis=1).clip(1)
    lower, middle, upper = (
        f"{_number(result, abs(mean))} {'above' if mean > 0 else 'below'}" for mean in means
    )
    region, names = (
        int(np.nanargmax(np.abs(excess[:, 0]))),
        shortened(result._labels.tolist(), wording.NAME_WIDTH),
    )
    noise = "Set n_resamples=199 to tell such differences from noise."
    if result._margin_of_error is not None:
        noise = (
            f"The {percent(1 - result.alpha)} interval leaves out zero for "
            f"{clear.sum():,} of {clear.size:,} differences, where chance alone would give "
            f"about {result.alpha * clear.size:.2g}."
        )
    return (
        f"On average the {result._kind}s are {lower} their Gaussian values in the lower region, "
        f"{middle} in the middle and {upper} in the upper. The largest difference is "
        f"{_number(result, excess[region, 0])}, for {names[first[0]]} and {names[second[0]]} in "
        f"the {REGIONS[region]} region. {noise}"
    )


def outline_of(result: "ConditionalMatrices") -> Outline:
    (first, second), excess, clear = result._entries(), result._excess, result._clear
    order = np.argsort(-np.fmax.reduce(np.abs(excess[:, first, second])), kind="stable")
    first, second, margin = first[order], second[order], result._margin_of_error
    names, values, differences = (
        [outline.name(label) for label in result._labels.tolist()],
        [],
        [],
    )
    for x, y in zip(first[:MOST_ROWS], second[:MOST_ROWS], strict=True):
        row: list[str] = [names[x], names[y]]
        pairs = zip(result._observed[:3, x, y], result._implied[:, x, y], strict=True)
        values.append(
            [*row, *map(partial(_number, result), [result._observed[3, x, y], *chain(*pairs)])]
        )
        for region in range(3):
            row.append(outline.starred(_number(result, excess[region, x, y]), clear[region, x, y]))
            row += [] if margin is None else [_number(result, margin[region, x, y])]
        differences.append(row)
    bounds = ["+/-"] * (margin is not None)
    cuts = [0, *(rows_below(result.nobs, share) for share in result._splits), result.nobs]
    sizes = zip(result._shares(), np.diff(cuts).tolist(), strict=True)
    bootstrap = (
        f"{result._options.n_resamples:,} resamples of the rows, repeatable with rng={result.seed}"
    )
    return Outline(
        f"Conditional {result._headline()}",
        [_answer(result, first, second)],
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
            *outline.left_out(len(values), len(first), "pairs furthest from their Gaussian values"),
            *[
                f"+/-: half the width of the {percent(1 - result.alpha)} interval, which "
                "is for one entry and assumes independent rows. * marks one that leaves out "
                "zero."
            ]
            * len(bounds),
            "Splitting on a benchmark changes covariances even for Gaussian data, so compare "
            "each region with its Gaussian value and not with the overall one.",
        ],
        method=[
            ("Benchmark", result._benchmark),
            (
                "Regions",
                ", ".join(f"{share} ({counted(size, 'row')})" for share, size in sizes),
            ),
            ("Margins", MARGINS[result._options.margins]),
            *[("Bounds", bootstrap)] * len(bounds),
        ],
    )
