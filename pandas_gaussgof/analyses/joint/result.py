"""The tests of all columns at once, and their summary."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..._docstrings import documented
from ..._errors import counted, require_matplotlib
from ..._options import Options
from ..._stored import Fields
from ..._types import Floats, JointTest
from ...display.cells import format_count, format_pvalue, format_significant
from ...display.model_names import model_subject, reference_name
from ...display.outline import MethodLine, Outline, Slim, Table
from ...display.phrases import percent
from ...null.adjustment import rejects
from ...null.base import RESAMPLED, SOURCE_NAMES, MethodCode
from ...null.departure import CLEAR_Z
from ..base import ModelResult
from ..method_lines import (
    MARGINS,
    OURS_ON_THE_RULE,
    credit_line,
    model_lines,
    not_proof,
    null_line,
    sources_line,
)
from .pvalues import JOINT_TERMS, joint_degrees_of_freedom

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KEYS = {
    "Q": "Q contrasts the three regions' covariances: the benchmark's own variance (benchmark), "
    "its covariances with the rest of the data (mixed), and those of that rest (residual).",
    "omnibus": "omnibus adds two squared z-scores: how far the outermost fifth of the rows lies "
    "beyond the innermost (radius), and the benchmark's skewness.",
}


class Term(NamedTuple):
    name: str
    df: int
    statistic: float
    pvalue: float
    rejected: bool


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointResults(ModelResult):
    """The tests of all columns at once, from `joint`.

    Attributes
    ----------
    nobs : int
        The number of complete rows.
    test : {"Q", "omnibus"}
        The test that gives the verdict.
    $notes $seed

    See Also
    --------
    joint : The function that gives this result.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> gg.joint(rows, test="omnibus", n_resamples=99, rng=0).to_frame()["term"].tolist()
    ['radius', 'skewness', 'total']
    """

    nobs: int
    test: JointTest
    _ncols: int
    _code: int
    #: As in `JointPValues`.
    _statistics: Floats
    _pvalues: Floats
    _zscores: Floats
    _n_drawn: int

    def _from_format_1(self, fields: Fields) -> Fields:
        # It had no omnibus test.
        for name in "_statistics", "_pvalues":
            fields[name] = np.append(fields[name], np.full(3, np.nan))
        fields |= {"test": "Q", "_code": fields.pop("_route"), "_zscores": np.full(2, np.nan)}
        return super()._from_format_1(fields)

    def _from_format_2(self, fields: Fields) -> Fields:
        # No simulation stopped early.
        n_drawn = fields["_options"].n_resamples if fields["_code"] in RESAMPLED else 0
        return super()._from_format_2(fields | {"_n_drawn": n_drawn})

    def _terms_of(self, test: JointTest) -> list[Term]:
        """A test's terms, and last their total."""
        degrees_of_freedom = joint_degrees_of_freedom(self._ncols)
        return [
            Term(
                name=name,
                df=int(degrees_of_freedom[place]),
                statistic=float(self._statistics[place]),
                pvalue=float(self._pvalues[place]),
                rejected=bool(rejects(self._pvalues[place], self.alpha)),
            )
            for name, place in JOINT_TERMS[test].items()
        ]

    def _total(self, test: JointTest) -> Term:
        return self._terms_of(test)[-1]

    @property
    def statistic(self) -> float:
        """The statistic of `test`: the sum of its `terms`."""
        return self._total(self.test).statistic

    @property
    def pvalue(self) -> float:
        """The upper-tailed p-value of `test`."""
        return self._total(self.test).pvalue

    @property
    def df(self) -> int:
        """The degrees of freedom of the limit with normal margins: k (k + 1) / 2 for Q, else 2."""
        return self._total(self.test).df

    @property
    def method(self) -> str:
        """How the p-values were obtained: "asymptotic", "simulation" or "surrogate"."""
        return SOURCE_NAMES[MethodCode(self._code)]

    @property
    def terms(self) -> "pd.Series[float]":
        """The parts of `statistic`, which the summary explains."""
        return self.to_frame().set_index("term")["statistic"].iloc[:-1]

    def to_frame(self) -> pd.DataFrame:
        """The terms of `test` and their total, with the columns term, df, statistic and pvalue."""
        terms = self._terms_of(self.test)
        rows = [(term.name, term.df, term.statistic, term.pvalue) for term in terms]
        return pd.DataFrame(rows, columns=["term", "df", "statistic", "pvalue"])

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw each term of both tests as a normal score, against the model's range."""
        require_matplotlib()
        from scipy.special import ndtri

        from ...display.dots import Dot, draw_dots

        dots = [
            Dot(f"Q: {term.name}", -ndtri(term.pvalue / 2), term.rejected)
            for term in self._terms_of("Q")[:-1]
        ]
        for term, zscore in zip(
            self._terms_of("omnibus")[:-1], self._zscores.tolist(), strict=True
        ):
            dots.append(Dot(f"omnibus: {term.name}", zscore, term.rejected))
        pvalues = [
            f"{test} p-value {format_pvalue(self._total(test).pvalue) or 'unknown'}"
            for test in JOINT_TERMS
        ]
        title = ", ".join(pvalues)
        reference = reference_name(self._options)
        centre = "Gaussian"
        if not self._options.model.is_default:
            title = f"{model_subject(self._options)}: {title}"
            centre = "the model"
        return draw_dots(
            dots,
            self.alpha,
            ax,
            title=title,
            reference=reference,
            xlabel=f"standard deviations from {centre} (Q's terms have no sign)",
            filled_means=f"significant at {percent(self.alpha)}",
        )

    def _headline(self) -> str:
        total = self._total(self.test)
        outcome = "rejected" if total.rejected else "not rejected"
        return (
            f"{model_subject(self._options)} is {outcome} for the {self._ncols:,} columns "
            f"together ({self.test} p-value {format_pvalue(total.pvalue)}, level "
            f"{percent(self._options.alpha)})"
        )

    def _outline(self) -> Outline:
        tests = [test for test in JOINT_TERMS if math.isfinite(self._total(test).pvalue)]
        verdict_first = sorted(tests, key=lambda test: test != self.test)
        answer = _answer(self)
        tables = [_table_of(self, test) for test in verdict_first]
        limits = _limits_under_model(self._options)
        return Outline(
            title=f"Joint 20/60/20 tests: {self._ncols:,} columns, {counted(self.nobs, 'row')}",
            answer=answer,
            data=self._data,
            tables=tables,
            key=[*[_KEYS[test] for test in tests], *limits],
            method=[
                *model_lines(self._options),
                null_line("the set of columns", self._options),
                MethodLine("Margins", MARGINS[self._options.margins]),
                sources_line([MethodCode(self._code)], self._options),
                *_early_stop(self),
                credit_line(others=dict.fromkeys(verdict_first, OURS_ON_THE_RULE)),
            ],
            slim=Slim(answer, tables[:1], limits),
        )


def _early_stop(result: JointResults) -> list[MethodLine]:
    if MethodCode(result._code) not in RESAMPLED or result._n_drawn == result._options.n_resamples:
        return []
    text = (
        f"only {result._n_drawn:,} of the resamples were drawn, as {result.test} lies so far "
        "beyond them that the rest could not change its p-value. The z-scores and the larger "
        f"p-values rest on those {result._n_drawn:,}"
    )
    return [MethodLine("Stopped", text)]


def _limits_under_model(options: Options) -> list[str]:
    if options.model.is_default:
        return []
    if options.model.is_fitted:
        caveat = "The omnibus test allows for the fit, and so tests only what it has not matched."
    else:
        caveat = "Neither test looks at the model's correlations; pairwise() does."
    return [f"{caveat} Q does not see tails that are lighter than the model's."]


def _answer(result: JointResults) -> str:
    sentences = [f"{result._headline()}."]
    other: JointTest = "omnibus" if result.test == "Q" else "Q"
    if math.isfinite(result._total(other).pvalue):
        sentences.append(_what_the_other_test_says(result, other))
    if result._total("omnibus").rejected:
        sentences.append(_what_omnibus_found(result))
    elif not result._total("Q").rejected:
        sentences.append(
            f"{not_proof(result._options)} Only pairwise() finds one bad pair among many."
        )
    return " ".join(sentences)


def _what_the_other_test_says(result: JointResults, other: JointTest) -> str:
    total = result._total(other)
    pvalue = format_pvalue(total.pvalue)
    if total.rejected == result._total(result.test).rejected:
        return f"The {other} test agrees (p-value {pvalue})."
    radius_z, _ = result._zscores
    is_lighter_than_model = not result._options.model.is_default and radius_z < -CLEAR_Z
    if result._total("omnibus").rejected and is_lighter_than_model:
        why = "Q can miss light tails, which omnibus finds"
    elif result._total("omnibus").rejected:
        why = "Q spreads its power thinly, and often misses heavy tails that omnibus finds"
    else:
        why = "omnibus sees only tails and skewness, and Q has found something else"
    outcome = "rejects" if total.rejected else "does not reject"
    return f"The two tests disagree: {other} {outcome} (p-value {pvalue}); {why}."


def _what_omnibus_found(result: JointResults) -> str:
    radius_z, skewness_z = result._zscores.tolist()
    # A rejection always has a direction, if only that of its larger part.
    clear = min(CLEAR_Z, max(abs(radius_z), abs(skewness_z)))
    clauses = []
    if abs(radius_z) >= clear:
        weight = "heavier" if radius_z > 0 else "lighter"
        other = "Gaussian" if result._options.model.is_default else "the model's"
        clauses.append(f"the joint tails are {weight} than {other} (z = {abs(radius_z):.1f})")
    if abs(skewness_z) >= clear:
        direction = "upwards" if skewness_z > 0 else "downwards"
        if not result._options.model.is_default:
            direction += " from the model's"
        clauses.append(f"the benchmark is skewed {direction} (z = {abs(skewness_z):.1f})")
    return f"By omnibus, {' and '.join(clauses)}."


def _table_of(result: JointResults, test: JointTest) -> Table:
    caption = f"The {test} test"
    if test == result.test:
        caption += "; its total gives the verdict"
    terms = result._terms_of(test)
    columns: dict[str, list[str]] = {"term": [term.name for term in terms]}
    if MethodCode(result._code) == MethodCode.ASYMPTOTIC:  # A simulated null is no chi-squared law.
        caption += ". df: degrees of freedom"
        columns["df"] = [format_count(term.df) for term in terms]
    columns["statistic"] = [format_significant(term.statistic) for term in terms]
    columns["p-value"] = [format_pvalue(term.pvalue) for term in terms]
    return Table(caption, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])
