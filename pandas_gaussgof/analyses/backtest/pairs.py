"""Each pair against its forecasts: the correlation's level, its moves, and the tails left over."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._batches import chunks, row_dots
from ..._budget import Clock
from ..._errors import counted
from ..._notes import Notes, note_about
from ..._options import Options
from ..._tasks import FIXED_SEED, run_tasks, task_rng
from ..._types import Bools, Floats, Ints
from ...core.constants import COLLINEAR_TOLERANCE, MIN_ROWS
from ...core.observed import Reason
from ...core.plane import sign_of
from ...core.ranks import column_scores
from ...core.resolution import are_too_close, has_heavy_ties
from ...inputs.columns import Columns
from ...measure import Stack
from ...models.gaussian import Gaussian
from ...models.given_rows import untied_uniforms
from ...null.pvalues import compute_pvalues
from ...null.tables.splines import MAX_FISHER_Z
from .forecasts import Forecasts
from .standardized import Standardized

COLUMNS = ("forecast", "realized", "corr_pvalue", "slope", "slope_pvalue", "tails_pvalue")

#: A correlation whose Fisher's z moves by less than this is constant but for rounding.
_CONSTANT = 1e-5
#: Whitening magnifies the noise of a close pair's ranks, so it takes so many times the rows.
_MORE_ROWS_TO_WHITEN = 4
_CELLS_PER_TASK = 200_000


class Overall(NamedTuple):
    """All the pairs together. Each is turned so that its mean forecast is positive."""

    forecast: float
    realized: float
    corr_pvalue: float
    slope: float
    slope_error: float


class _Sums(NamedTuple):
    """Some pairs' part of `Overall`. The arrays are by row, as one row's pairs move together."""

    surprises: Floats
    surprises_by_move: Floats
    slope_divisor: float

    def plus(self, other: "_Sums") -> "_Sums":
        return _Sums(
            self.surprises + other.surprises,
            self.surprises_by_move + other.surprises_by_move,
            self.slope_divisor + other.slope_divisor,
        )


class _Series(NamedTuple):
    """All that the pairs' tasks share. The arrays are (k, n)."""

    forecasts: Forecasts
    matrix_of_row: Ints
    deviations: Floats
    z: Floats
    scores: Floats
    #: Which columns have ranks that show their shape.
    is_fine: Bools


def examine_pairs(
    data: Standardized, forecasts: Forecasts, columns: Columns, options: Options, notes: Notes
) -> tuple[dict[str, Floats], Overall]:
    """Each of the `COLUMNS`, for the pairs in the order of ``triu_indices``."""
    ncols, nobs = data.z.shape
    first, second = np.triu_indices(ncols, 1)
    returns = columns.take_rows(data.rows).ranking.scores
    is_fine = ~np.array([has_heavy_ties(column[None]) for column in returns])
    series = _Series(
        forecasts,
        forecasts.serving[data.rows],
        data.deviations,
        data.z,
        _untied_scores(data.z),
        is_fine,
    )

    slices = chunks(len(first), _CELLS_PER_TASK // nobs)
    tasks = [(series, first[chunk], second[chunk], options) for chunk in slices]
    clock = Clock("Testing the pairs", "test fewer holdings")
    figures = np.empty((len(COLUMNS), len(first)))
    sums = _no_sums(nobs)
    pieces = run_tasks(_examine_some, tasks, options, "Testing pairs", "shared", clock)
    for chunk, (some_figures, some_sums) in zip(slices, pieces, strict=True):
        figures[:, chunk] = some_figures
        sums = sums.plus(some_sums)

    table = dict(zip(COLUMNS, figures, strict=True))
    _note_untested(table, is_fine, columns, notes)
    return table, _overall(table, sums)


def _no_sums(nobs: int) -> _Sums:
    return _Sums(np.zeros(nobs), np.zeros(nobs), 0.0)


def _untied_scores(z: Floats) -> Floats:
    """Whitening would smear ties, and hide them from the null. So they are broken at random."""
    rng = task_rng(FIXED_SEED)
    untied = np.array([untied_uniforms(column, rng) for column in z])
    return column_scores(np.where(np.isnan(z), np.nan, untied))


def _examine_some(
    series: _Series, first: Ints, second: Ints, options: Options
) -> tuple[Floats, _Sums]:
    """Each pair on the rows in which it has two values and a proper correlation."""
    covariances = series.forecasts.cells(first, second).take(series.matrix_of_row, axis=1)
    corr = covariances / (series.deviations[first] * series.deviations[second])
    is_usable = np.abs(corr) < 1 - COLLINEAR_TOLERANCE
    is_usable &= np.isfinite(series.z[first]) & np.isfinite(series.z[second])
    on_same_rows = defaultdict(list)
    for pair, rows in enumerate(is_usable):
        if rows.sum() >= MIN_ROWS:
            on_same_rows[rows.tobytes()].append(pair)

    figures = np.full((len(COLUMNS), len(first)), np.nan)
    surprises, surprises_by_move, slope_divisor = _no_sums(corr.shape[1])
    for pairs in on_same_rows.values():
        rows = is_usable[pairs[0]]
        x = first[pairs]
        y = second[pairs]
        rho = _cut(corr, pairs, rows)
        level = _level(_cut(series.z, x, rows), _cut(series.z, y, rows), rho)
        figures[:3, pairs] = level.forecast, level.realized, _two_sided(level.zscores)
        surprises[rows] += sign_of(level.forecast) @ level.surprises

        closeness = np.maximum(np.abs(level.forecast), np.abs(level.realized))
        is_too_close = are_too_close(closeness, rows.sum() // _MORE_ROWS_TO_WHITEN)
        has_ranks = series.is_fine[x] & series.is_fine[y] & ~is_too_close
        if not has_ranks.any():
            continue
        ranked = np.array(pairs)[has_ranks]
        rho = rho[has_ranks]
        whitened = _whitened(
            _cut(series.scores, x[has_ranks], rows), _cut(series.scores, y[has_ranks], rows), rho
        )
        moves = _moves(whitened, rho)
        figures[3:5, ranked] = moves.slopes, moves.pvalues
        figures[5, ranked] = _tails_pvalues(whitened, level.forecast[has_ranks], options)
        surprises_by_move[rows] += moves.terms.sum(axis=0)
        slope_divisor += moves.divisors.sum()
    return figures, _Sums(surprises, surprises_by_move, slope_divisor)


def _cut(series: Floats, places: Ints | list[int], rows: Bools) -> Floats:
    """Some series on some rows. Indexing would lay them out across the memory, and be slower."""
    return series[places].compress(rows, axis=1)


class _Whitened(NamedTuple):
    """If the correlations are right, these two are uncorrelated and have a variance of 1."""

    v: Floats
    w: Floats

    @property
    def surprises(self) -> Floats:
        """Positive where the pair moved together more than was forecast."""
        return (self.v**2 - self.w**2) / 2


def _whitened(x: Floats, y: Floats, rho: Floats) -> _Whitened:
    return _Whitened((x + y) / np.sqrt(2 + 2 * rho), (x - y) / np.sqrt(2 - 2 * rho))


def _centred(rows: Floats) -> Floats:
    return np.asarray(rows - rows.mean(axis=-1, keepdims=True))


def _ratio(above: Floats, below: Floats) -> Floats:
    """NaN where there is nothing to divide by."""
    return np.asarray(above / np.where(below > 0, below, np.nan))


def _two_sided(zscores: Floats) -> Floats:
    from scipy.special import ndtr

    return np.asarray(2 * ndtr(-np.abs(zscores)))


def _zscores_of_sums(terms: Floats) -> Floats:
    centred = _centred(terms)
    return _ratio(terms.sum(axis=-1), np.sqrt(row_dots(centred, centred)))


class _Level(NamedTuple):
    forecast: Floats
    realized: Floats
    zscores: Floats
    surprises: Floats


def _level(x: Floats, y: Floats, rho: Floats) -> _Level:
    """Not on ranks, as a covariance forecasts Pearson's correlation."""
    x = _ratio(x, np.sqrt(np.mean(x**2, axis=1, keepdims=True)))
    y = _ratio(y, np.sqrt(np.mean(y**2, axis=1, keepdims=True)))
    surprises = _whitened(x, y, rho).surprises
    realized = row_dots(x, y) / x.shape[1]
    return _Level(rho.mean(axis=1), realized, _zscores_of_sums(surprises), np.nan_to_num(surprises))


class _Moves(NamedTuple):
    slopes: Floats
    pvalues: Floats
    #: A slope is 1 plus the sum of its terms, over its divisor. Both are zero if it has none.
    terms: Floats
    divisors: Floats


def _moves(whitened: _Whitened, rho: Floats) -> _Moves:
    """How far the true correlation moves for each move of the forecast, in Fisher's z."""
    fisher_z = np.arctanh(rho)
    fisher_z[np.ptp(fisher_z, axis=1) < _CONSTANT] = 0
    # The whole mean holds later forecasts, which have seen the row. That would bias the slope.
    moves = fisher_z - fisher_z.cumsum(axis=1) / np.arange(1, rho.shape[1] + 1)
    terms = _centred(whitened.surprises) * _centred(moves)
    divisors = row_dots(moves * _centred(fisher_z), whitened.v**2 + whitened.w**2) / 2
    zscores = _ratio(terms.sum(axis=1), np.sqrt(row_dots(terms, terms)))
    return _Moves(1 + _ratio(terms.sum(axis=1), divisors), _two_sided(zscores), terms, divisors)


def _tails_pvalues(whitened: _Whitened, mean_corr: Floats, options: Options) -> Floats:
    """The omnibus test, of pairs that have their mean correlation in every row."""
    along = whitened.v * np.sqrt((1 + mean_corr) / 2)[:, None]
    across = whitened.w * np.sqrt((1 - mean_corr) / 2)[:, None]
    frames = np.stack([along + across, along - across], axis=1)
    observed = Stack(frames).measure(np.array([0]), np.array([1]), options)
    observed.reason[np.abs(observed.corr) > np.tanh(MAX_FISHER_Z)] = Reason.TOO_CLOSE
    unadjusted = replace(options, adjust=None)
    return np.asarray(compute_pvalues(observed, None, Gaussian(), unadjusted, Notes()).pvalues[0])


def _overall(table: dict[str, Floats], sums: _Sums) -> Overall:
    is_tested = np.isfinite(table["realized"])
    if not is_tested.any():
        return Overall(np.nan, np.nan, np.nan, np.nan, np.nan)
    forecast = table["forecast"][is_tested]
    terms = sums.surprises_by_move
    return Overall(
        forecast=float(np.abs(forecast).mean()),
        realized=float((sign_of(forecast) * table["realized"][is_tested]).mean()),
        corr_pvalue=float(_two_sided(_zscores_of_sums(sums.surprises))),
        slope=float(1 + _ratio(terms.sum(), np.array(sums.slope_divisor))),
        slope_error=float(_ratio(np.sqrt(terms @ terms), np.array(sums.slope_divisor))),
    )


def _note_untested(
    table: dict[str, Floats], is_fine: Bools, columns: Columns, notes: Notes
) -> None:
    first, second = np.triu_indices(len(is_fine), 1)
    if first.size and not is_fine.all():
        notes.add(
            note_about(
                columns.labels_where(~is_fine),
                "The returns of {} are tied too often for their ranks to be whitened, so their "
                "pairs have no slope and no test of the tails.",
                kind="coarse columns",
            )
        )

    def note(untested: Bools, why: str) -> None:
        if untested.any():
            x = columns.label(first[untested.argmax()])
            y = columns.label(second[untested.argmax()])
            notes.add(f"For {counted(int(untested.sum()), 'pair')}, such as {x!r} and {y!r}, {why}")

    is_untested = np.isnan(table["realized"])
    note(
        is_untested,
        f"nothing is tested: a column is constant, or under {MIN_ROWS} rows have both returns and "
        "a correlation short of 1.",
    )
    note(
        np.isnan(table["tails_pvalue"]) & ~is_untested & is_fine[first] & is_fine[second],
        "there is no slope and no test of the tails: they move too nearly as one for their ranks "
        "to show more.",
    )
