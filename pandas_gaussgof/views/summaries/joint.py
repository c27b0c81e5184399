"""The summary of the tests of all columns at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._errors import counted
from ..._options import Options
from ..._types import JointTest
from ...analyses.method_lines import MARGINS, model_lines, not_proof, null_line, sources_line
from ...display.cells import format_count, format_pvalue, format_significant
from ...display.model_names import model_subject
from ...display.outline import MethodLine, Outline, Table
from ...display.phrases import percent
from ...null.base import RESAMPLED, Code
from ...null.departure import CLEAR_Z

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


@dataclass(frozen=True, kw_only=True)
class JointView:
    data: str
    options: Options
    ncols: int
    nobs: int
    source: Code
    #: The frames that were simulated.
    n_drawn: int
    #: The test that gives the verdict.
    test: JointTest
    #: Each test's terms, and last their total. A result of release 0.1.0 has NaN for "omnibus".
    terms: Mapping[JointTest, Sequence[Term]]
    #: The z-scores of the omnibus test's two parts.
    radius_z: float
    skewness_z: float

    def total(self, test: JointTest) -> Term:
        return self.terms[test][-1]


def headline(view: JointView) -> str:
    total = view.total(view.test)
    outcome = "rejected" if total.rejected else "not rejected"
    return (
        f"{model_subject(view.options)} is {outcome} for the {view.ncols:,} columns "
        f"together ({view.test} p-value {format_pvalue(total.pvalue)}, level "
        f"{percent(view.options.alpha)})"
    )


def outline(view: JointView) -> Outline:
    tests = [test for test in view.terms if math.isfinite(view.total(test).pvalue)]
    verdict_first = sorted(tests, key=lambda test: test != view.test)
    return Outline(
        title=f"Joint 20/60/20 tests: {view.ncols:,} columns, {counted(view.nobs, 'row')}",
        answer=_answer(view),
        data=view.data,
        tables=[_table_of(view, test) for test in verdict_first],
        key=[*[_KEYS[test] for test in tests], *_limits_under_model(view.options)],
        method=[
            *model_lines(view.options),
            null_line("the set of columns", view.options),
            MethodLine("Margins", MARGINS[view.options.margins]),
            sources_line([view.source], view.options),
            *_early_stop(view),
        ],
    )


def _early_stop(view: JointView) -> list[MethodLine]:
    if view.source not in RESAMPLED or view.n_drawn == view.options.n_resamples:
        return []
    text = (
        f"only {view.n_drawn:,} of the resamples were drawn, as {view.test} lies so far beyond "
        "them that the rest could not change its p-value. The z-scores and the larger p-values "
        f"rest on those {view.n_drawn:,}"
    )
    return [MethodLine("Stopped", text)]


def _limits_under_model(options: Options) -> list[str]:
    if options.model is None:
        return []
    if options.model.is_fitted:
        caveat = "The omnibus test allows for the fit, and so tests only what it has not matched."
    else:
        caveat = "Neither test looks at the model's correlations; pairwise() does."
    return [f"{caveat} Q does not see tails that are lighter than the model's."]


def _answer(view: JointView) -> str:
    sentences = [f"{headline(view)}."]
    other: JointTest = "omnibus" if view.test == "Q" else "Q"
    if math.isfinite(view.total(other).pvalue):
        sentences.append(_what_the_other_test_says(view, other))
    if view.total("omnibus").rejected:
        sentences.append(_what_omnibus_found(view))
    elif not view.total("Q").rejected:
        sentences.append(
            f"{not_proof(view.options)} Only pairwise() finds one bad pair among many."
        )
    return " ".join(sentences)


def _what_the_other_test_says(view: JointView, other: JointTest) -> str:
    total = view.total(other)
    pvalue = format_pvalue(total.pvalue)
    if total.rejected == view.total(view.test).rejected:
        return f"The {other} test agrees (p-value {pvalue})."
    if view.total("omnibus").rejected and view.options.model and view.radius_z < -CLEAR_Z:
        why = "Q can miss light tails, which omnibus finds"
    elif view.total("omnibus").rejected:
        why = "Q spreads its power thinly, and often misses heavy tails that omnibus finds"
    else:
        why = "omnibus sees only tails and skewness, and Q has found something else"
    outcome = "rejects" if total.rejected else "does not reject"
    return f"The two tests disagree: {other} {outcome} (p-value {pvalue}); {why}."


def _what_omnibus_found(view: JointView) -> str:
    # A rejection always has a direction, if only that of its larger part.
    clear = min(CLEAR_Z, max(abs(view.radius_z), abs(view.skewness_z)))
    clauses = []
    if abs(view.radius_z) >= clear:
        weight = "heavier" if view.radius_z > 0 else "lighter"
        other = "Gaussian" if view.options.model is None else "the model's"
        clauses.append(f"the joint tails are {weight} than {other} (z = {abs(view.radius_z):.1f})")
    if abs(view.skewness_z) >= clear:
        direction = "upwards" if view.skewness_z > 0 else "downwards"
        if view.options.model is not None:
            direction += " from the model's"
        clauses.append(f"the benchmark is skewed {direction} (z = {abs(view.skewness_z):.1f})")
    return f"By omnibus, {' and '.join(clauses)}."


def _table_of(view: JointView, test: JointTest) -> Table:
    caption = f"The {test} test"
    if test == view.test:
        caption += "; its total gives the verdict"
    terms = view.terms[test]
    columns: dict[str, list[str]] = {"term": [term.name for term in terms]}
    if view.source == Code.ASYMPTOTIC:  # A simulated null is no chi-squared law.
        caption += ". df: degrees of freedom"
        columns["df"] = [format_count(term.df) for term in terms]
    columns["statistic"] = [format_significant(term.statistic) for term in terms]
    columns["p-value"] = [format_pvalue(term.pvalue) for term in terms]
    return Table(caption, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])
