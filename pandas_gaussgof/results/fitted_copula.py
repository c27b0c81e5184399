"""A copula that was fitted to data."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._budget import require_memory
from .._options import Options
from .._stored import Fields
from .._tasks import task_rng
from .._types import Floats, Ints, Seed
from ..analyses.base import InferenceResult, detached
from ..display.outline import Outline
from ..estimates.fitted import nu_interval, skew_interval, tail_curves
from ..inputs.columns import Columns, describe_rows
from ..inputs.options import check_share, seed_of, whole_number
from ..models.fitted import Fit, Parameters
from ..models.skew_t import Shape
from ..models.skew_t_fit import Doubt, Family
from ..models.stored_fit import StoredFit
from ..views.summaries.fitted_copula import FitView, ParameterRow, headline, outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FittedCopula(InferenceResult):
    """A Gaussian, t or skew-t copula, from `fit`. Pass it as ``model=`` to test it."""

    #: "gaussian", "t" or "skew-t".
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
    _doubt: Doubt

    def _from_format_3(self, fields: Fields) -> Fields:
        # Only its notes kept a doubt.
        notes = " ".join(fields["notes"])
        doubt = ""
        if "The columns have so few distinct values" in notes:
            doubt = "hidden"
        elif "The fit has reached the end of its family" in notes:
            doubt = "out of reach"
        return fields | {"_doubt": doubt}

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
        nobs = whole_number("nobs", nobs, 1)
        job = f"Drawing {nobs:,} rows"
        require_memory(40 * nobs * len(self._labels), job, "Draw them in several calls.")
        parameters = stored_fit(self).parameters
        sampler = parameters.sampler(parameters.labels, nobs)
        return np.ascontiguousarray(sampler.uniforms(task_rng(seed_of(random_state))).T)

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
        from ..views.plots.tail_curves import draw_tail_curves

        curves = tail_curves(self._values, stored_fit(self).parameters, self._options)
        return draw_tail_curves(curves, self.family, ax)

    def _rows(self, alpha: float) -> list[ParameterRow]:
        shape = Shape(self._inverse_nu, self._skew)
        interval = nu_interval(shape, self._nu_profile, alpha)
        rows = [ParameterRow("nu", shape.nu, interval, is_fixed=not self._nu_profile.size)]
        if self._skew_profile.size:
            interval = skew_interval(self._skew_profile, alpha)
            rows.append(ParameterRow("skew", shape.skew, interval, is_fixed=False))
        return rows

    def _view(self) -> FitView:
        between_columns = self._corr[np.triu_indices(len(self._corr), 1)]
        return FitView(
            data=self._data,
            options=self._options,
            family=self.family,
            parameters=self._rows(self.alpha),
            doubt=self._doubt,
            ncols=len(self._labels),
            hedges=self._labels[self._signs < 0].tolist(),
            leader=self._labels[self._signs > 0].tolist()[0],
            correlations=np.quantile(between_columns, [0, 0.5, 1]).tolist(),
        )

    def _headline(self) -> str:
        return headline(self._view())

    def _outline(self) -> Outline:
        return outline(self._view())


def build_fitted_copula(
    columns: Columns, fit: Fit, options: Options, notes: tuple[str, ...]
) -> FittedCopula:
    parameters = fit.parameters
    return FittedCopula(
        notes=notes,
        seed=options.seed if parameters.family.moments_used else None,
        family=parameters.family.name,
        _options=options,
        _data=describe_rows(columns),
        _labels=columns.labels,
        _values=columns.values,
        _index=columns.index,
        _inverse_nu=parameters.shape.inverse_nu,
        _skew=parameters.shape.skew,
        _corr=parameters.corr,
        _signs=parameters.signs,
        _nu_profile=fit.estimate.nu_profile,
        _skew_profile=fit.estimate.skew_profile,
        _doubt=fit.estimate.doubt,
    )


def stored_fit(copula: FittedCopula) -> StoredFit:
    family = Family(
        name=copula.family,
        inverse_nu=None if copula._nu_profile.size else copula._inverse_nu,
        has_skew=bool(copula._skew_profile.size),
    )
    shape = Shape(copula._inverse_nu, copula._skew)
    parameters = Parameters(family, shape, copula._corr, copula._signs, copula._labels.tolist())
    return StoredFit(parameters, copula._values, copula._index)
