"""A fitted copula's joint extremes beside the data's, which its plot draws."""

from typing import NamedTuple

import numpy as np

from ..._options import Options
from ..._types import Floats
from ...core.extremes import tail_rows
from ...core.observed import Reason
from ...core.panel import Panel, columns_used
from ...core.plane import sign_of
from ...core.ranks import column_scores
from ...measure import measure
from ...models.fitted import Parameters, SkewT
from ...models.skew_t import Shape
from ...models.skew_t_fit import MeasuredPairs
from ...null.expected import ModelRows

_TAILS_DRAWN = np.array([0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2])
_FEWEST_ROWS_IN_TAIL = 5


class TailCurves(NamedTuple):
    """The chance that one column is in a tail if another is. Each has shape (tails, 2 ends)."""

    tails: Floats
    observed: Floats
    fitted: Floats
    gaussian: Floats
    npairs: int


def tail_curves(values: Floats, parameters: Parameters, options: Options) -> TailCurves:
    """Means over the pairs, with each column turned by its sign, so that lower is a crash."""
    scores = column_scores(values)
    pairs = MeasuredPairs(scores, parameters.labels, parameters.signs, options)
    some = pairs.pooled_pairs
    used = columns_used(pairs.first[some], pairs.second[some])
    panel = Panel.of(scores[used.columns], used.first, used.second)
    is_mirrored = parameters.signs[pairs.first[some]] < 0

    only_counts = Options(("coskew",), n_jobs=options.n_jobs, progress=False)
    observed = measure(panel, only_counts)
    assert (observed.reason == Reason.TESTED).all()
    has_rows = _TAILS_DRAWN * np.median(observed.nobs) >= _FEWEST_ROWS_IN_TAIL
    tails = _TAILS_DRAWN[has_rows] if has_rows.any() else _TAILS_DRAWN[-1:]

    def mean_chance(counts: Floats, rows_in_tail: Floats) -> Floats:
        by_end = np.where(is_mirrored, counts[:, ::-1], counts)
        return np.asarray(by_end.sum(axis=-1) / rows_in_tail.sum(axis=-1)[:, None])

    def under(copula: Parameters) -> Floats:
        labels = [parameters.labels[place] for place in used.columns.tolist()]
        rows = ModelRows(panel.values, labels, SkewT(copula, None), options)
        shares = rows.joint_shares(tails, used.first, used.second, sign_of(observed.corr))
        return mean_chance(shares * observed.nobs, tails[:, None] * observed.nobs)

    counts = np.array([measure(panel, only_counts, tail).joint_counts for tail in tails.tolist()])
    rows_in_tail = np.array([tail_rows(observed.nobs, tail) for tail in tails.tolist()], float)
    no_shape = Shape(0.0, 0.0)
    gaussian = parameters._replace(shape=no_shape, corr=pairs.latent_corr(no_shape))
    return TailCurves(
        tails, mean_chance(counts, rows_in_tail), under(parameters), under(gaussian), len(some)
    )
