"""Every constant, derived again by quadrature."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

from pandas_gaussgof.core import constants
from tests import literal


def test_cut_gives_three_equal_variances():
    assert pytest.approx(literal.CUT, abs=1e-14) == constants.CUT
    assert pytest.approx(literal.Q, abs=1e-14) == constants.TAIL_SHARE
    variances = [variance for *_, variance in literal.truncated_moments()]
    assert variances == pytest.approx([constants.REGION_VARIANCE] * 3, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "contrast"),
    [("T", constants.BOTH_TAILS), ("L", constants.LOWER_TAIL), ("R", constants.UPPER_TAIL)],
)
def test_contrast_variances(name, contrast):
    assert contrast[1:] == pytest.approx(literal.constants(literal.WEIGHTS[name]), rel=1e-11)


def expectation_at_angle(left, right, rho):
    """E[left(U) right(V)] for standard normals with correlation rho."""
    nodes, weights = np.polynomial.legendre.leggauss(120)
    pieces = [((b - a) / 2, (a + b) / 2) for a, b in pairwise(literal.EDGES)]
    points = np.concatenate([half * nodes + middle for half, middle in pieces])
    weights = np.concatenate([half * weights for half, _ in pieces])
    grid = np.stack(np.meshgrid(points, points), axis=-1)
    density = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).pdf(grid)
    return (weights * left(points)) @ density @ (weights * right(points))


def test_tails_variance():
    # Each of the four projections is at 45 degrees to two others, and independent of the third.
    def effect(v):
        return literal.influence(v, literal.WEIGHTS["T"])

    covariance = expectation_at_angle(effect, effect, math.sqrt(0.5))
    covariance -= literal.expectation(effect) ** 2
    expected = 4 * literal.constants(literal.WEIGHTS["T"])[0] + 8 * covariance
    assert pytest.approx(expected, rel=1e-10) == constants.TAILS_VARIANCE


def test_asymmetry_variance():
    # v w = (d^2 - e^2) / 2 for the two diagonals d and e. Splitting on d, a row's effect is half
    # of: its effect on d's own variances, less (e^2 - 1) times the tails' signed indicator.
    def effect(d, e):
        side = (int(d < literal.CUT) - int(d > -literal.CUT)) / literal.Q
        return (literal.influence(d, (1, 0, -1)) - (e * e - 1) * side) / 2

    def integrand(d, e):
        return (effect(d, e) + effect(e, d)) ** 2 * math.exp(-(d * d + e * e) / 2) / (2 * math.pi)

    pieces = list(pairwise(literal.EDGES))
    expected = sum(integrate.dblquad(integrand, *a, *b)[0] for a in pieces for b in pieces)
    assert pytest.approx(expected, rel=1e-9) == constants.ASYMMETRY_VARIANCE
