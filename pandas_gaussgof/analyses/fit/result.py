"""A copula that was fitted to data, and its summary."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..._docstrings import documented
from ..._errors import listing, require_matplotlib
from ..._stored import Fields
from ..._types import Floats, Ints, Seed
from ...display.cells import Number, format_decimal, format_nu
from ...display.model_names import NU_KEY, SKEW_KEY, family_name
from ...display.outline import MethodLine, Outline, Slim, Table
from ...display.phrases import percent
from ...inputs.options import check_share
from ...models.fitted import Parameters
from ...models.skew_t import Shape
from ...models.skew_t_fit import SKEW_GRID, Family, Problem
from ...models.stored_fit import StoredFit
from ..base import InferenceResult, detached
from .intervals import Interval, nu_interval, skew_interval
from .tail_curves import tail_curves

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FittedCopula(InferenceResult):
    """A Gaussian, t or skew-t copula, from `fit`. Pass it as ``model=`` to test it.

    Attributes
    ----------
    family : {"gaussian", "t", "skew-t"}
        The family that was fitted.
    $notes $seed

    See Also
    --------
    fit : The function that gives this result.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> copula = gg.fit(rows, "t", nu=5)
    >>> copula.rvs(1000, random_state=0).shape
    (1000, 3)
    """

    family: str
    _labels: "pd.Index[Any]"
    #: The data (k, n), which give the margins, and by which they are recognised if they come back.
    _values: Floats
    _index: "pd.Index[Any]"
    _inverse_nu: float
    _skew: float
    _corr: Floats
    _signs: Ints
    #: As in `Estimate`.
    _nu_profile: Floats
    _skew_profile: Floats
    _problem: Problem

    def _from_format_3(self, fields: Fields) -> Fields:
        # Only its notes said what was wrong.
        notes = " ".join(fields["notes"])
        problem = ""
        if "The columns have so few distinct values" in notes:
            problem = "hidden"
        elif "The fit has reached the end of its family" in notes:
            problem = "out of reach"
        return super()._from_format_3(fields | {"_problem": problem})

    @property
    def params(self) -> "pd.Series[float]":
        """``nu``, which is infinite for a Gaussian copula, and for the skew-t also ``skew``."""
        return self.to_frame().set_index("parameter")["estimate"].rename(None).rename_axis(None)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The lower and the upper bound of each parameter, in the columns 0 and 1.

        A bound of 2 for ``nu`` stands for 2 or under, and a fixed ``nu`` is both of its own bounds.
        Where the interval of ``nu`` reaches infinity, that of ``skew`` has no ends.
        """
        rows = self._rows(check_share("alpha", alpha))
        return pd.DataFrame([list(row.interval) for row in rows], [row.name for row in rows])

    @property
    def corr(self) -> pd.DataFrame:
        """The copula's correlation matrix. A skew adds to it, so the data's are then stronger."""
        return detached(pd.DataFrame(self._corr.copy(), self._labels, self._labels))

    @property
    def signs(self) -> "pd.Series[int]":
        """-1 for a hedge, which rises when the others crash; else 1."""
        return detached(pd.Series(self._signs.copy(), self._labels, name="sign"))

    def rvs(self, nobs: int, random_state: Seed = None) -> Floats:
        """Draw an array (nobs, columns) with uniform margins, as statsmodels' copulas do."""
        return self._as_stored_fit().parameters.uniforms(nobs, random_state)

    def sample(self, nobs: int, rng: Seed = None) -> pd.DataFrame:
        """Draw scenarios in which each column takes the data's own values.

        So no scenario lies beyond a column's worst observation. For other margins, apply their
        quantile functions to `rvs`.
        """
        scenarios = self.rvs(nobs, rng)
        for uniforms, column in zip(scenarios.T, self._values, strict=True):
            ordered = np.sort(column[~np.isnan(column)])
            uniforms[:] = ordered.take((uniforms * len(ordered)).astype(np.intp), mode="clip")
        return pd.DataFrame(scenarios, columns=self._labels.copy(deep=True), copy=False)

    def to_frame(self) -> pd.DataFrame:
        """One row for each parameter, with the columns parameter, estimate, low and high."""
        rows = [(row.name, row.estimate, *row.interval) for row in self._rows(self.alpha)]
        return pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high"])

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the data's joint crashes and rallies beside the copula's, over a range of tails."""
        require_matplotlib()
        from .plot import draw_tail_curves

        curves = tail_curves(self._values, self._as_stored_fit().parameters, self._options)
        return draw_tail_curves(curves, self.family, ax)

    def _as_stored_fit(self) -> StoredFit:
        family = Family(
            name=self.family,
            inverse_nu=None if self._nu_profile.size else self._inverse_nu,
            has_skew=bool(self._skew_profile.size),
        )
        shape = Shape(self._inverse_nu, self._skew)
        parameters = Parameters(family, shape, self._corr, self._signs, self._labels.tolist())
        return StoredFit(parameters, self._values, self._index)

    def _rows(self, alpha: float) -> list[ParameterRow]:
        shape = Shape(self._inverse_nu, self._skew)
        interval = nu_interval(shape, self._nu_profile, alpha)
        rows = [ParameterRow("nu", shape.nu, interval, is_fixed=not self._nu_profile.size)]
        if self._skew_profile.size:
            interval = skew_interval(self._skew_profile, alpha)
            rows.append(ParameterRow("skew", shape.skew, interval, is_fixed=False))
        return rows

    @property
    def _nu(self) -> ParameterRow:
        return self._rows(self.alpha)[0]

    @property
    def _may_be_gaussian(self) -> bool:
        return math.isinf(self._nu.interval.high)

    @property
    def _meaningful(self) -> list[ParameterRow]:
        """The skew has no meaning in a copula that may be Gaussian."""
        if self.family == "gaussian":
            return []
        return [self._nu] if self._may_be_gaussian else self._rows(self.alpha)

    @property
    def _hedges(self) -> list[Hashable]:
        return list(self._labels[self._signs < 0].tolist())

    def _headline(self) -> str:
        text = f"{family_name(self.family)} copula of {len(self._labels):,} columns"
        if self._problem:
            return f"{text}, whose shape is in doubt"
        values = [f"{row.name} {row.cell(row.estimate)}" for row in self._meaningful]
        return ", ".join([text, *values])

    def _outline(self) -> Outline:
        tables = [_parameters_table(self)] if self._meaningful else []
        between_columns = self._corr[np.triu_indices(len(self._corr), 1)]
        quantiles = np.quantile(between_columns, [0, 0.5, 1]).tolist()
        least, median, greatest = [format_decimal(corr, 2) for corr in quantiles]
        tables.append(
            Table(
                "Correlations; corr has them all",
                ["least", "median", "greatest"],
                [[least, median, greatest]],
            )
        )
        sentences = _sentences(self)
        if not self._problem:
            sentences.append("Whether this copula fits is for compare() to say.")
        title = f"A fitted {family_name(self.family)} copula: {len(self._labels):,} columns"
        answer = " ".join(sentences)
        return Outline(
            title=title,
            answer=answer,
            data=self._data,
            tables=tables,
            key=_key(self),
            method=_method(self),
            slim=Slim(f"{title}. {answer}", tables[:1]),
        )


def _sentences(result: FittedCopula) -> list[str]:
    if result.family == "gaussian":
        return ["A Gaussian copula has no parameter but its correlations."]
    if result._problem == "hidden":
        return ["The ranks of these columns say too little to estimate the copula's shape."]
    if result._problem == "out of reach":
        return [
            f"No {family_name(result.family)} copula has the tails of these data, so the "
            "parameters are only those of the nearest."
        ]
    nu = result._nu
    level = percent(1 - result._options.alpha)
    if nu.is_fixed:
        sentences = [f"The degrees of freedom (nu) are held at {nu.cell(nu.estimate)}."]
    elif result._may_be_gaussian:
        sentences = [
            f"The joint tails are not clearly heavier than Gaussian ones: the {level} interval of "
            f"nu runs from {nu.cell(nu.interval.low)} to infinity."
        ]
    else:
        sentences = [
            f"The joint tails are heavier than Gaussian ones: the nearest copula has "
            f"{nu.cell(nu.estimate)} degrees of freedom (nu; {level} interval {nu.in_words()})."
        ]
    if result.family == "skew-t":
        sentences.append(_skew_sentence(result))
    return sentences


def _skew_sentence(result: FittedCopula) -> str:
    if result._may_be_gaussian:
        return "At so large a nu the skew has no meaning, and is not shown."
    skew = result._rows(result.alpha)[1]
    if skew.interval.high < 0:
        reading = "Crashes are shared more than rallies"
    elif skew.interval.low > 0:
        reading = "Rallies are shared more than crashes"
    else:
        reading = "Neither crashes nor rallies are clearly shared more"
    sentences = [f"{reading}: the skew is {skew.cell(skew.estimate)} ({skew.in_words()})."]
    if abs(skew.estimate) == SKEW_GRID[-1]:
        sentences.append("That is the end of the range that is tried.")
    if result._hedges:
        leader = result._labels[result._signs > 0].tolist()[0]
        sentences.append(f"A crash is here a fall of {leader!r}, and of what moves with it.")
    return " ".join(sentences)


def _parameters_table(result: FittedCopula) -> Table:
    rows = [
        [row.name, row.cell(row.estimate), Number("fixed" if row.is_fixed else row.in_words())]
        for row in result._meaningful
    ]
    header = ["parameter", "estimate", f"{percent(1 - result._options.alpha)} interval"]
    return Table("The copula's shape", header, rows)


def _key(result: FittedCopula) -> list[str]:
    if result.family == "gaussian":
        return []
    if len(result._meaningful) < 2:
        return [NU_KEY]
    paragraphs = [
        NU_KEY,
        f"{SKEW_KEY} A skew moves the columns together too, so the data's own correlations are "
        "stronger than these.",
    ]
    if result._hedges:
        paragraphs.append(
            f"These move against the rest, and rise in a crash: {listing(result._hedges)}."
        )
    return paragraphs


def _method(result: FittedCopula) -> list[MethodLine]:
    moments = ["correlations"]
    if not result._nu.is_fixed:
        moments.append("kurtosis")
    if result.family == "skew-t":
        moments.append("coskewness")
    lines = [
        MethodLine("Matched", f"the normal scores' {', '.join(moments)}; rows are independent")
    ]
    if len(moments) > 1:
        text = f"from frames simulated under the fit, repeatable with rng={result._options.seed}"
        lines.append(MethodLine("Intervals", text))
    return lines
