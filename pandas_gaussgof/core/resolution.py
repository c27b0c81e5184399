"""Where ranks say too little: of a pair that moves as one, a hedge, or a coarse column."""

import numpy as np

from .._types import Bools, Floats, Ints
from .attenuation import fidelity

#: Ties that leave every column this `fidelity` need only the first-order correction.
NEARLY_FAITHFUL = 0.99
#: Where n (1 - r^2) is under this, a pair differs mostly by which rows happen to swap their ranks.
_FEWEST_ROWS_OF_DIFFERENCE = 3
#: So few rows leave a moderate correlation under that too, but their law is still smooth.
LEAST_CLOSE_CORRELATION = 0.98
#: Two distances from a correlation of one differ plainly if one is so many times the other.
_PLAINLY_APART = 1.5
#: The holdings' variances over their sum's. Two equal legs reach it at a correlation of 2/3.
TIGHT_HEDGE = 3
#: Two equal legs reach this at a correlation of 0.98.
_TOO_TIGHT_TO_REBUILD = 50


def are_too_close(corr: Floats, nobs: Ints) -> Bools:
    """Which pairs have ranks so alike that they no longer show the shape of the copula."""
    is_strong = np.abs(corr) > LEAST_CLOSE_CORRELATION
    return is_strong & (nobs * (1 - corr**2) < _FEWEST_ROWS_OF_DIFFERENCE)


def agree_on_closeness(observed: Floats, in_model: Floats) -> Bools:
    """Whether close pairs are about as close as a model's, which have the data's scores."""
    expected = 1 - np.sign(observed) * in_model
    distance = 1 - np.abs(observed)
    return np.asarray(
        (distance < _PLAINLY_APART * expected) & (expected < _PLAINLY_APART * distance)
    )


def closer_latent_correlation(
    observed: Floats, nobs: Ints, known_observed: float, known_latent: Floats
) -> Floats:
    """The correlation behind ranks that correlate closely, given that behind a less close one.

    With s the root of one less the latent correlation, one less the observed is a s^2 + b s. The
    second term is the rows that swap ranks, and b grows with their scores' range over the rows.
    """
    from scipy.special import ndtri

    range_of_scores = -2 * ndtri(1 / (nobs + 1))
    known_s = np.sqrt(1 - np.abs(known_latent)).clip(1e-9)
    b = np.minimum(range_of_scores / np.sqrt(np.pi) / nobs, (1 - known_observed) / known_s)
    a = (1 - known_observed - b * known_s) / known_s**2
    distance = 1 - np.abs(observed)
    s = 2 * distance / (b + np.sqrt(b**2 + 4 * a.clip(0) * distance))
    return np.asarray(np.sign(known_latent) * (1 - s**2))


def sorted_columns(scores: Floats) -> list[Floats]:
    """Each without its gaps."""
    columns = [np.sort(column[~np.isnan(column)]) for column in scores]
    return [column if len(column) > 1 else np.zeros(2) for column in columns]


def has_heavy_ties(scores: Floats) -> bool:
    return any(fidelity(column) <= NEARLY_FAITHFUL for column in sorted_columns(scores))


def squared_steps(scores: Floats) -> Floats:
    """For each column (k, n), the sum of the squared steps from its ties to the values beside them.

    A row that lies across such a step in a tight pair moves the step's place in one column. A twin
    keeps the moved place and adds crossings of its own, so the variance of its pair's difference
    is too large by about this sum over n. That matters only if the model brings its correlation.
    """
    sums = []
    for column in sorted_columns(scores):
        levels, counts = np.unique(column, return_counts=True)
        is_beside_tie = (counts[1:] > 1) | (counts[:-1] > 1)
        sums.append(np.sum(np.diff(levels)[is_beside_tie] ** 2))
    return np.array(sums)


def is_tight_hedge(held: Floats) -> bool:
    """Whether weighted returns (k, n) offset each other so far that the gaps in them matter.

    Two rows of data swap ranks only if their values are close, but a twin's swap across any gap.
    That adds to a portfolio's variance in proportion to the variance that its holdings offset.
    """
    return _offsets_more_than(TIGHT_HEDGE, held)


def is_too_tight_to_rebuild(held: Floats) -> bool:
    """Whether the hedge is so tight that a twin's portfolio no longer has the data's law."""
    return _offsets_more_than(_TOO_TIGHT_TO_REBUILD, held)


def _offsets_more_than(times: float, held: Floats) -> bool:
    held = held / np.abs(held).max().clip(1e-300)
    return bool(held.var(axis=1).sum() > times * held.sum(axis=0).var())


def smoothed(values: Floats, scores: Floats) -> Floats:
    """Each column (k, n) as a cubic in its normal scores: its ranks and ties, without its gaps."""
    fitted = []
    for column, column_scores in zip(values, scores, strict=True):
        has_value = ~np.isnan(column)
        terms = np.vander(column_scores[has_value], 4)
        coefficients = np.linalg.lstsq(terms, column[has_value], rcond=None)[0]
        fitted.append(np.polyval(coefficients, column_scores))
    return np.array(fitted)
