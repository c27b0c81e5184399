"""What each row says of the mean correlation of the pairs that it holds.

The columns (k, n) have any hedges turned round, and every row has at least two values.
"""

from typing import NamedTuple

import numpy as np

from ..._batches import inner, mix, row_dots
from ..._types import Floats, Ints
from ...core.ranks import column_scores
from ...models.skew_t_correlation import factor_signs

#: A column's volatility at a row is that of so many rows around it: a quarter of trading days.
_VOLATILITY_WINDOW = 63
#: Without a floor, a run of ties at the median would have no volatility to divide by.
_LEAST_VARIANCE = 0.01
#: A column is a hedge if it moves against the others by so many standard errors.
_CLEARLY_AGAINST = 3
#: A baseline that moves by less than this is not worth a note.
_VISIBLE_CHANGE = 0.05


def hedge_signs(scores: Floats) -> Ints:
    """-1 for each column whose correlations would cancel the others'. One pair cancels nothing."""
    if len(scores) == 2:
        return np.ones(2, dtype=np.intp)
    may_be_hedge = factor_signs(scores) < 0
    filled = np.nan_to_num(scores)
    with_others = filled * filled[~may_be_hedge].sum(axis=0)
    is_against = with_others.sum(axis=1) < -_CLEARLY_AGAINST * np.linalg.norm(with_others, axis=1)
    return np.where(may_be_hedge & is_against, -1, 1)


def _moving_mean(values: Floats, window: int) -> Floats:
    """Along the last axis, centred on each row. Beyond the ends there are zeros."""
    from scipy.ndimage import uniform_filter1d

    return np.asarray(uniform_filter1d(values, window, mode="constant"))


def around_local_means(columns: Floats) -> Floats:
    """Normal scores less their moving mean. Means that move together would pass for correlation."""
    scores = column_scores(columns)
    share_present = _moving_mean(np.isfinite(scores).astype(float), _VOLATILITY_WINDOW)
    totals = _moving_mean(np.nan_to_num(scores), _VOLATILITY_WINDOW)
    return np.asarray(scores - totals / share_present.clip(1 / _VOLATILITY_WINDOW))


class RowSums(NamedTuple):
    """For each row: the number of its values, their sum, and the sum of their squares."""

    counts: Floats
    totals: Floats
    squares: Floats

    @property
    def products(self) -> Floats:
        """The sum of x y over the row's pairs, each taken in both orders."""
        return self.totals**2 - self.squares

    @property
    def squares_in_pairs(self) -> Floats:
        """The same sum of (x^2 + y^2) / 2. The `products` over these are a correlation."""
        return (self.counts - 1) * self.squares


class SteadyScores(NamedTuple):
    """Normal scores (k, n), each over the local volatility of its column.

    On plain scores, one column's change of volatility would pass for a change of correlation.
    """

    #: Zero in a gap.
    values: Floats
    #: Zero in a gap, and one elsewhere.
    present: Floats

    @classmethod
    def of(cls, columns: Floats) -> "SteadyScores":
        present = np.isfinite(columns).astype(float)
        values = np.nan_to_num(column_scores(columns), copy=False)
        share_present = _moving_mean(present, _VOLATILITY_WINDOW).clip(1 / _VOLATILITY_WINDOW)
        variance = _moving_mean(values**2, _VOLATILITY_WINDOW) / share_present
        return cls(values / np.sqrt(variance.clip(_LEAST_VARIANCE)), present)

    def row_sums(self) -> RowSums:
        squares = row_dots(self.values.T, self.values.T)
        return RowSums(self.present.sum(axis=0), self.values.sum(axis=0), squares)


def moving_correlation(columns: Floats, window: int) -> Floats:
    """The mean correlation in a window around each row, which is shorter near the ends."""
    sums = SteadyScores.of(columns).row_sums()
    squares = _moving_mean(sums.squares_in_pairs, window)
    return _moving_mean(sums.products, window) / np.where(squares > 1e-9, squares, np.nan)


class Influence(NamedTuple):
    """The rows of a stretch, each set against the correlations of the whole stretch."""

    #: Positive where a row's pairs are more correlated than usual. These add up to zero.
    values: Floats
    #: What a row's value would be on average if its correlations were higher by one. A row with
    #: more gaps has less.
    weights: Floats
    #: The stretch's mean correlation over the pairs that each row holds.
    usual_corr: Floats
    sums: RowSums


def influence_of_rows(columns: Floats) -> Influence:
    """The sum over a row's pairs of x y - r (x^2 + y^2) / 2, where r is the pair's correlation.

    As each pair is set against its own r, a column that is listed late changes nothing.
    """
    scores = SteadyScores.of(columns)
    sums = scores.row_sums()
    # The variance of a row's sum grows with its number of pairs times the square of this crowding.
    mean_corr = sums.products.sum() / max(sums.squares_in_pairs.sum(), 1e-9)
    crowding = 1 + (sums.counts - 1) * max(mean_corr, 0)
    row_weights = 1 / crowding**2
    ordered_pairs = sums.counts * (sums.counts - 1)

    corr_with_others = mix(_pair_correlations(scores, row_weights), scores.present)
    expected = row_dots(scores.values.T**2, corr_with_others.T)
    return Influence(
        values=row_weights * (sums.products - expected),
        weights=row_weights * ordered_pairs,
        usual_corr=row_dots(scores.present.T, corr_with_others.T) / ordered_pairs,
        sums=sums,
    )


def moving_baseline(columns: Floats, window: int) -> Floats | None:
    """What `moving_correlation` would be if no pair changed; None if that is all but level.

    It is not level if columns that start late or end early differ from the rest.
    """
    if np.isfinite(columns).all():
        return None
    influence = influence_of_rows(columns)
    pairs = influence.sums.counts * (influence.sums.counts - 1)
    baseline = _moving_mean(pairs * influence.usual_corr, window) / _moving_mean(pairs, window)
    return baseline if np.ptp(baseline) > _VISIBLE_CHANGE else None


def _pair_correlations(scores: SteadyScores, row_weights: Floats) -> Floats:
    """Each on the pair's shared rows. The diagonal is zero, as is a pair without any such row."""
    weighted = scores.values * row_weights
    squares = inner(weighted * scores.values, scores.present)
    corr = 2 * inner(weighted, scores.values) / (squares + squares.T).clip(1e-300)
    np.fill_diagonal(corr, 0)
    return np.asarray(corr)
