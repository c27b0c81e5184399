"""Classical tests of bivariate normality, on whitened pairs v and w of shape (pairs, n).

All are affine invariant, use covariances with divisor n, and need memory linear in n.
"""

import math
from collections.abc import Callable

import numpy as np

from .._batches import chunks, group_by, inner, row_dots
from .._types import Floats, Ints
from .moments import fourth_moments
from .plane import PairBatch

# exp(-(a - b)^2 / 2) = sqrt(2 / pi) * integral of exp(-(a - t)^2) exp(-(b - t)^2) dt. The trapezoid
# rule with this step, out to this distance from the data, is exact to about 1e-13.
_KERNEL_STEP = 0.4
_KERNEL_REACH = 9
_KERNEL_ROWS = 5_000
#: Nothing overflows in a run of so many nodes, if the values lie within this of its middle. A bump
#: from further away is zero but for rounding.
_NODES_PER_RUN = 48
_FARTHEST_VALUE = 16
#: Beyond this correlation, the terms of Mardia's kurtosis cancel and lose too many digits.
_STRONG_CORRELATION = 0.99


def on_whitened(pairs: PairBatch, statistic: Callable[[Floats, Floats], Floats]) -> Floats:
    """Apply one of this module's statistics to a batch, a few pairs at a time."""
    values = np.empty(len(pairs.corr))
    for rows in pairs.whitened_rows(np.arange(len(values))):
        values[rows.pairs] = statistic(rows.v, rows.w)
    return values


def _kernel_nodes(values: Floats) -> Ints:
    """The grid points near any value, so that one far outlier does not fill the gap with nodes."""
    cells = np.rint(values / _KERNEL_STEP).astype(np.intp).ravel()
    lowest = cells.min()
    nearby = np.convolve(np.bincount(cells - lowest), np.ones(2 * _KERNEL_REACH + 1))
    return np.asarray(np.flatnonzero(nearby) + lowest - _KERNEL_REACH)


def _bumps(values: Floats, nodes: Ints) -> Floats:
    """exp(-(value - node)^2), with shape (pairs, nodes, rows)."""
    bumps = np.empty((len(nodes), *values.shape))
    for neighbours in group_by(nodes - np.arange(len(nodes))):
        for run in chunks(len(neighbours), _NODES_PER_RUN):
            first, last = neighbours[[run.start, run.stop - 1]]
            middle = _KERNEL_STEP * (nodes[first] + nodes[last]) / 2
            _fill_run(bumps[first : last + 1], values - middle)
    return bumps.swapaxes(0, 1)


def _fill_run(bumps: Floats, values: Floats) -> None:
    """For evenly spaced nodes t about zero.

    exp(2 a t - a^2) is geometric along them, so two exponentials a row are enough. That halves
    the time of a test.
    """
    count = len(bumps)
    nodes = _KERNEL_STEP * (np.arange(count) - (count - 1) / 2)
    values = values.clip(-_FARTHEST_VALUE, _FARTHEST_VALUE)
    bumps[0] = np.exp(values * (2 * nodes[0] - values))
    ratio = np.exp(_KERNEL_STEP * values)
    done = 1
    while done < count:
        ratio *= ratio
        np.multiply(bumps[: min(done, count - done)], ratio, out=bumps[done : 2 * done])
        done *= 2
    bumps *= np.exp(-(nodes**2))[:, None, None]


def _mean_kernel(v: Floats, w: Floats) -> Floats:
    """The mean of exp(-d^2 / 2), where d is the distance between any two rows."""
    npairs, nobs = v.shape
    double_sum = np.empty(npairs)
    for chunk in chunks(npairs, _KERNEL_ROWS // nobs):
        v_nodes = _kernel_nodes(v[chunk])
        w_nodes = _kernel_nodes(w[chunk])
        density = np.zeros((chunk.stop - chunk.start, len(v_nodes), len(w_nodes)))
        for rows in chunks(nobs, _KERNEL_ROWS):
            density += inner(_bumps(v[chunk, rows], v_nodes), _bumps(w[chunk, rows], w_nodes))
        double_sum[chunk] = (density**2).sum(axis=(1, 2))
    return np.asarray(double_sum * (2 / math.pi) * (_KERNEL_STEP / nobs) ** 2)


def bhep(v: Floats, w: Floats, beta: float = 1) -> Floats:
    """Baringhaus-Henze-Epps-Pulley, without the factor n, as in the paper."""
    between_rows = _mean_kernel(beta * v, beta * w)
    closeness = np.exp(-(beta**2) / (2 + 2 * beta**2) * (v * v + w * w))
    rows_with_normal = closeness.mean(axis=1) / (1 + beta**2)
    statistic: Floats = between_rows - 2 * rows_with_normal + 1 / (1 + 2 * beta**2)
    return statistic


def henze_zirkler_beta(nobs: Ints | int) -> Floats:
    return np.asarray((1.25 * nobs) ** (1 / 6) / math.sqrt(2))


def henze_zirkler(v: Floats, w: Floats) -> Floats:
    """n times BHEP, with a beta that grows with n."""
    nobs = v.shape[1]
    return np.asarray(nobs * bhep(v, w, float(henze_zirkler_beta(nobs))))


def _half_squared_radii(v: Floats, w: Floats) -> Floats:
    """Sorted; standard exponential under normality."""
    return np.sort(v * v + w * w, axis=1) / 2


def anderson_darling(v: Floats, w: Floats) -> Floats:
    """Anderson-Darling distance of the squared radii from chi-squared(2)."""
    nobs = v.shape[1]
    # A row exactly at the mean would make the statistic infinite or not, as rounding decides.
    radii = np.maximum(_half_squared_radii(v, w), 1e-16)
    logs = np.log(-np.expm1(-radii)) - radii[:, ::-1]
    statistic: Floats = -nobs - row_dots(logs, (2 * np.arange(nobs) + 1.0) / nobs)
    return statistic


def cramer_von_mises(v: Floats, w: Floats) -> Floats:
    """Cramer-von Mises distance of the squared radii from chi-squared(2)."""
    nobs = v.shape[1]
    gaps = 1 - np.exp(-_half_squared_radii(v, w)) - (np.arange(nobs) + 0.5) / nobs
    statistic: Floats = 1 / (12 * nobs) + row_dots(gaps, gaps)
    return statistic


def mardia_skewness(v: Floats, w: Floats) -> Floats:
    """Mardia's b1, from the four third moments."""
    vv = v * v
    ww = w * w
    pure = row_dots(vv, v) ** 2 + row_dots(ww, w) ** 2
    mixed = row_dots(vv, w) ** 2 + row_dots(ww, v) ** 2
    statistic: Floats = (pure + 3 * mixed) / v.shape[1] ** 2
    return statistic


def mardia_kurtosis(pairs: PairBatch) -> Floats:
    """Mardia's b2, the mean fourth power of the radius."""
    xxxx, xxxy, xxyy, xyyy, yyyy = fourth_moments(pairs)
    # The squared radius is (x^2 - 2 r x y + y^2) / (1 - r^2).
    total = xxxx + yyyy + (2 + 4 * pairs.corr**2) * xxyy - 4 * pairs.corr * (xxxy + xyyy)
    statistic: Floats = total / (pairs.nobs * (1 - pairs.corr**2) ** 2)

    for rows in pairs.whitened_rows(np.flatnonzero(np.abs(pairs.corr) > _STRONG_CORRELATION)):
        squared_radii = rows.v**2 + rows.w**2
        statistic[rows.pairs] = (squared_radii**2).mean(axis=1)
    return statistic
