"""The summary of a fitted copula."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._errors import listing
from ..._options import Options
from ...display.cells import Number, format_decimal, format_nu
from ...display.model_names import NU_KEY, SKEW_KEY, family_name
from ...display.outline import MethodLine, Outline, Table
from ...display.phrases import percent
from ...estimates.fitted import Interval
from ...models.skew_t_fit import SKEW_GRID, Doubt


class ParameterRow(NamedTuple):
    name: str
    estimate: float
    interval: Interval
    is_fixed: bool

    def cell(self, value: float) -> Number:
        if self.name == "skew":
            return format_decimal(value, 2) if math.isfinite(value) else Number(value)
        return Number(f"{value:g}") if self.is_fixed else format_nu(value)

    def in_words(self) -> str:
        return f"{self.cell(self.interval.low)} to {self.cell(self.interval.high)}"


@dataclass(frozen=True, kw_only=True)
class FitView:
    data: str
    options: Options
    family: str
    #: nu, and then the skew if the family has one.
    parameters: Sequence[ParameterRow]
    doubt: Doubt
    ncols: int
    hedges: Sequence[Hashable]
    #: The first column that is no hedge.
    leader: Hashable
    #: The least, the median and the greatest.
    correlations: Sequence[float]

    @property
    def nu(self) -> ParameterRow:
        return self.parameters[0]

    @property
    def may_be_gaussian(self) -> bool:
        return math.isinf(self.nu.interval.high)

    @property
    def meaningful(self) -> Sequence[ParameterRow]:
        if self.family == "gaussian":
            return []
        return self.parameters[:1] if self.may_be_gaussian else self.parameters


def headline(view: FitView) -> str:
    text = f"{family_name(view.family)} copula of {view.ncols:,} columns"
    if view.doubt:
        return f"{text}, whose shape is in doubt"
    values = [f"{row.name} {row.cell(row.estimate)}" for row in view.meaningful]
    return ", ".join([text, *values])


def outline(view: FitView) -> Outline:
    tables = [_parameters_table(view)] if view.meaningful else []
    least, median, greatest = [format_decimal(corr, 2) for corr in view.correlations]
    tables.append(
        Table(
            "Correlations; corr has them all",
            ["least", "median", "greatest"],
            [[least, median, greatest]],
        )
    )
    sentences = _sentences(view)
    if not view.doubt:
        sentences.append("Whether this copula fits is for compare() to say.")
    return Outline(
        title=f"A fitted {family_name(view.family)} copula: {view.ncols:,} columns",
        answer=" ".join(sentences),
        data=view.data,
        tables=tables,
        key=_key(view),
        method=_method(view),
    )


def _sentences(view: FitView) -> list[str]:
    if view.family == "gaussian":
        return ["A Gaussian copula has no parameter but its correlations."]
    if view.doubt == "hidden":
        return ["The ranks of these columns say too little to estimate the copula's shape."]
    if view.doubt == "out of reach":
        return [
            f"No {family_name(view.family)} copula has the tails of these data, so the parameters "
            "are only those of the nearest."
        ]
    nu = view.nu
    level = percent(1 - view.options.alpha)
    if nu.is_fixed:
        sentences = [f"The degrees of freedom (nu) are held at {nu.cell(nu.estimate)}."]
    elif view.may_be_gaussian:
        sentences = [
            f"The joint tails are not clearly heavier than Gaussian ones: the {level} interval of "
            f"nu runs from {nu.cell(nu.interval.low)} to infinity."
        ]
    else:
        sentences = [
            f"The joint tails are heavier than Gaussian ones: the nearest copula has "
            f"{nu.cell(nu.estimate)} degrees of freedom (nu; {level} interval {nu.in_words()})."
        ]
    if view.family == "skew-t":
        sentences.append(_skew_sentence(view))
    return sentences


def _skew_sentence(view: FitView) -> str:
    if view.may_be_gaussian:
        return "At so large a nu the skew has no meaning, and is not shown."
    skew = view.parameters[1]
    if skew.interval.high < 0:
        reading = "Crashes are shared more than rallies"
    elif skew.interval.low > 0:
        reading = "Rallies are shared more than crashes"
    else:
        reading = "Neither crashes nor rallies are clearly shared more"
    sentences = [f"{reading}: the skew is {skew.cell(skew.estimate)} ({skew.in_words()})."]
    if abs(skew.estimate) == SKEW_GRID[-1]:
        sentences.append("That is the end of the range that is tried.")
    if view.hedges:
        sentences.append(f"A crash is here a fall of {view.leader!r}, and of what moves with it.")
    return " ".join(sentences)


def _parameters_table(view: FitView) -> Table:
    rows = [
        [row.name, row.cell(row.estimate), Number("fixed" if row.is_fixed else row.in_words())]
        for row in view.meaningful
    ]
    header = ["parameter", "estimate", f"{percent(1 - view.options.alpha)} interval"]
    return Table("The copula's shape", header, rows)


def _key(view: FitView) -> list[str]:
    if view.family == "gaussian":
        return []
    if len(view.meaningful) < 2:
        return [NU_KEY]
    paragraphs = [
        NU_KEY,
        f"{SKEW_KEY} A skew moves the columns together too, so the data's own correlations are "
        "stronger than these.",
    ]
    if view.hedges:
        paragraphs.append(
            f"These move against the rest, and rise in a crash: {listing(view.hedges)}."
        )
    return paragraphs


def _method(view: FitView) -> list[MethodLine]:
    moments = ["correlations"]
    if not view.nu.is_fixed:
        moments.append("kurtosis")
    if view.family == "skew-t":
        moments.append("coskewness")
    lines = [
        MethodLine("Matched", f"the normal scores' {', '.join(moments)}; rows are independent")
    ]
    if len(moments) > 1:
        text = f"from frames simulated under the fit, repeatable with rng={view.options.seed}"
        lines.append(MethodLine("Intervals", text))
    return lines
