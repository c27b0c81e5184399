"""The summary of each column's volatility fit."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._batches import chunks
from ..._errors import counted, first_few
from ..._types import Floats, Ints
from ...display.cells import format_count, format_decimal, format_name, format_significant
from ...display.names import shortened
from ...display.outline import MOST_ROWS, MethodLine, Outline, Table, rows_left_out
from ...models.garch import Garch
from ...models.garch_checks import Diagnosis, describe_flaws

_PARAMETERS_PER_TABLE = 7
_POOR_FITS_NAMED = 4


@dataclass(frozen=True, kw_only=True)
class VolatilityView:
    """The first axis of each array is the column."""

    data: str
    #: As `describe_garch` names it.
    model: str
    labels: Sequence[Hashable]
    nobs: Ints
    parameters: Mapping[str, Floats]
    diagnosis: Diagnosis
    dates: "pd.Index[Any]"
    returns: Floats
    volatility: Floats

    def poorest_first(self) -> list[int]:
        is_sound = np.array([not flaws for flaws in self.diagnosis.flaws])
        return list(np.lexsort([-self.diagnosis.clustering, is_sound]).tolist())


def describe_garch(garch: Garch) -> str:
    if garch.o:
        name = f"AR({garch.lags})-GJR-GARCH({garch.p}, {garch.o}, {garch.q})"
    else:
        name = f"AR({garch.lags})-GARCH({garch.p}, {garch.q})"
    return name if garch.dist == "normal" else f"{name} with {garch.dist} shocks"


def headline(view: VolatilityView) -> str:
    sound = sum(not flaws for flaws in view.diagnosis.flaws)
    return f"{view.model} fits {sound:,} of {counted(len(view.labels), 'column')} well"


def outline(view: VolatilityView) -> Outline:
    shown = view.poorest_first()[:MOST_ROWS]
    return Outline(
        title=f"Volatility fits: {counted(len(view.labels), 'column')}",
        answer=_answer(view),
        data=view.data,
        tables=[_residuals_table(view, shown), *_parameter_tables(view, shown)],
        left_out=rows_left_out(len(shown), len(view.labels), "poorest fits"),
        key=[
            "deviation: the residuals', which should be near 1. autocorr.: their ranks', at lag 1. "
            "clustering: the autocorrelation of their absolute values, over five lags. Both should "
            "be near 0.",
            "const and ar give the mean. The variance is omega, plus alpha times the last squared "
            "shock (and gamma more after a fall), plus beta times the last variance.",
        ],
        method=[MethodLine("Model", f"{view.model}, fitted to each column by arch")],
    )


def _answer(view: VolatilityView) -> str:
    names = shortened(view.labels)
    flaws = view.diagnosis.flaws
    poor = [
        f"{names[place]} ({describe_flaws(flaws[place])})"
        for place in view.poorest_first()
        if flaws[place]
    ]
    if not poor:
        return (
            f"{headline(view)}: the residuals have a deviation near 1, and no clustering is left "
            "that chance would not explain."
        )
    return (
        f"{headline(view)}. Distrust the tests of pairs with {first_few(poor, _POOR_FITS_NAMED)}."
    )


def _residuals_table(view: VolatilityView, places: Sequence[int]) -> Table:
    diagnosis = view.diagnosis
    rows = [
        [
            format_name(view.labels[place]),
            format_count(view.nobs[place]),
            format_decimal(diagnosis.deviation[place], 2),
            format_decimal(diagnosis.autocorrelation[place], 2),
            format_decimal(diagnosis.clustering[place], 2),
            describe_flaws(diagnosis.flaws[place]),
        ]
        for place in places
    ]
    return Table(
        "What is left in the residuals, from the poorest fit",
        ["column", "rows", "deviation", "autocorr.", "clustering", "note"],
        rows,
    )


def _parameter_tables(view: VolatilityView, places: Sequence[int]) -> list[Table]:
    names = list(view.parameters)
    tables = []
    for chunk in chunks(len(names), _PARAMETERS_PER_TABLE):
        rows = []
        for place in places:
            cells = [format_significant(view.parameters[name][place]) for name in names[chunk]]
            rows.append([format_name(view.labels[place]), *cells])
        tables.append(Table("Parameters, in the data's units", ["column", *names[chunk]], rows))
    return tables
