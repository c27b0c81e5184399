"""The summary of a power study."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._batches import chunks
from ..._errors import counted
from ..._options import Options
from ..._types import Floats
from ...analyses.method_lines import MARGINS, tests_key
from ...display.cells import format_count, format_decimal, format_name
from ...display.names import shortened
from ...display.outline import MethodLine, Outline, Table
from ...display.phrases import percent

_TESTS_PER_TABLE = 8


@dataclass(frozen=True, kw_only=True)
class PowerView:
    options: Options
    n_simulations: int
    copulas: Sequence[Hashable]
    sample_sizes: Sequence[int]
    #: Both have shape (copulas, sample sizes, tests).
    power: Floats
    stderr: Floats


def headline(view: PowerView) -> str:
    return (
        f"{counted(len(view.copulas), 'copula')}, {counted(len(view.sample_sizes), 'size')}, "
        f"{counted(len(view.options.tests), 'test')}"
    )


def outline(view: PowerView) -> Outline:
    options = view.options
    if options.margins == "none":
        source = f"from {options.n_resamples:,} independent normal samples, as in the paper"
    else:
        source = "as pairwise() gives them"
    return Outline(
        title=f"Power study: {headline(view)}",
        answer=_answer(view),
        tables=[_table_of(view, chunk) for chunk in chunks(len(options.tests), _TESTS_PER_TABLE)],
        key=[
            f"Standard errors are at most {view.stderr.max():.3f}; each is in to_frame().",
            tests_key(options.tests),
        ],
        method=[
            MethodLine("Margins", MARGINS[options.margins]),
            MethodLine("P-values", f"{source}; signed tests: {options.alternative}"),
            MethodLine(
                "Samples", f"{view.n_simulations:,} a cell, repeatable with rng={options.seed}"
            ),
        ],
    )


def _answer(view: PowerView) -> str:
    """It speaks of the largest samples."""
    tests = view.options.tests
    power = view.power[:, np.argmax(view.sample_sizes)]
    names = shortened(view.copulas)
    hardest = power[:, 0].argmin()
    easiest = power[:, 0].argmax()

    text = (
        f"With {max(view.sample_sizes):,} rows, the {tests[0]} test rejects "
        f"{power[hardest, 0]:.0%} of the samples from {names[hardest]}"
    )
    if easiest != hardest:
        text += f", and {power[easiest, 0]:.0%} of those from {names[easiest]}"
    if len(tests) == 1:
        return f"{text}."
    strongest = power.mean(axis=0).argmax()
    return (
        f"{text}. The most powerful test there is {tests[strongest]}, with "
        f"{power[:, strongest].mean():.0%} on average."
    )


def _table_of(view: PowerView, tests: slice) -> Table:
    rows = []
    for name, by_sample_size in zip(view.copulas, view.power, strict=True):
        for nobs, rates in zip(view.sample_sizes, by_sample_size, strict=True):
            cells = [format_decimal(rate) for rate in rates[tests]]
            rows.append([format_name(name), format_count(nobs), *cells])
    return Table(
        f"Share of samples rejected at the {percent(view.options.alpha)} level",
        ["copula", "rows", *view.options.tests[tests]],
        rows,
    )
