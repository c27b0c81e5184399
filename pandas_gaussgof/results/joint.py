"""The result of the test of all columns at once."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._options import Options
from .._stored import Fields
from .._types import Floats, JointTest
from ..analyses.base import ModelResult
from ..display.outline import Outline
from ..inputs.columns import Columns, describe_rows
from ..null.adjustment import rejects
from ..null.base import RESAMPLED, SOURCE_NAMES, Code
from ..null.joint import JOINT_TERMS, JointPValues, joint_degrees_of_freedom
from ..views.summaries.joint import JointView, Term, headline, outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointResults(ModelResult):
    """The tests of all columns at once, from `joint`."""

    #: The number of complete rows.
    nobs: int
    #: The test that gives the verdict.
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

    @property
    def statistic(self) -> float:
        """The statistic of `test`: the sum of its `terms`."""
        return self._terms_of(self.test)[-1].statistic

    @property
    def pvalue(self) -> float:
        """The upper-tailed p-value of `test`."""
        return self._terms_of(self.test)[-1].pvalue

    @property
    def df(self) -> int:
        """The degrees of freedom of the limit with normal margins: k (k + 1) / 2 for Q, else 2."""
        return self._terms_of(self.test)[-1].df

    @property
    def method(self) -> str:
        """How the p-values were obtained: "asymptotic", "simulation" or "surrogate"."""
        return SOURCE_NAMES[Code(self._code)]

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
        from ..views.plots.dots import draw_joint

        return draw_joint(joint_view(self), ax)

    def _headline(self) -> str:
        return headline(joint_view(self))

    def _outline(self) -> Outline:
        return outline(joint_view(self))


def build_joint_results(
    columns: Columns,
    pvalues: JointPValues,
    test: JointTest,
    options: Options,
    notes: tuple[str, ...],
) -> JointResults:
    return JointResults(
        notes=notes,
        seed=options.seed if pvalues.code in RESAMPLED else None,
        nobs=len(columns.index),
        test=test,
        _options=options,
        _data=describe_rows(columns),
        _ncols=len(columns.labels),
        _code=int(pvalues.code),
        _statistics=pvalues.statistics,
        _pvalues=pvalues.pvalues,
        _zscores=pvalues.zscores,
        _n_drawn=pvalues.n_drawn,
    )


def joint_view(result: JointResults) -> JointView:
    radius_z, skewness_z = result._zscores.tolist()
    return JointView(
        data=result._data,
        options=result._options,
        ncols=result._ncols,
        nobs=result.nobs,
        source=Code(result._code),
        n_drawn=result._n_drawn,
        test=result.test,
        terms={test: result._terms_of(test) for test in JOINT_TERMS},
        radius_z=radius_z,
        skewness_z=skewness_z,
    )
