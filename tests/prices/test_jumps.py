"""Jumps that heavy tails explain, and those that they do not."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from pandas_gaussgof.prices.jumps import jumps_in
from tests.prices.checks import repaired


def heavy_tailed(rng, ncols, scale):
    return 100 * np.exp(scale * rng.standard_t(4, (ncols, 500)).cumsum(axis=1))


def test_moves_as_large_as_a_split_are_mostly_put_down_to_heavy_tails():
    rng = np.random.default_rng(0)
    frames = [heavy_tailed(rng, 100, 0.03) for _ in range(40)]
    assert sum((np.abs(np.diff(np.log(prices))) > 0.6).any() for prices in frames) > 25
    assert sum(jumps_in(prices, "log").any() for prices in frames) <= binom.ppf(0.99, 40, 0.05)


@pytest.mark.parametrize(
    ("rows", "factor", "scale"),
    [(slice(250, None), 0.5, 0.01), (slice(250, None), 100, 0.03), (slice(250, 251), 3, 0.03)],
)
def test_a_fault_in_one_of_many_columns_is_named(rows, factor, scale):
    prices = pd.DataFrame(heavy_tailed(np.random.default_rng(0), 300, scale).T)
    prices.iloc[rows, 7] *= factor
    repaired(prices, r"[ ,]7 \(\d jumps?, the first on 250\)")


def test_many_splits_do_not_pass_for_heavy_tails():
    prices = heavy_tailed(np.random.default_rng(0), 300, 0.01)
    prices[:60, 250:] /= 2
    assert jumps_in(prices, "log")[:60, 250].sum() >= 55


def test_a_move_undone_within_a_storm_is_no_wrong_price():
    prices = heavy_tailed(np.random.default_rng(0), 300, 0.02)
    prices[7, 250] *= 2.3
    assert jumps_in(prices, "log")[7, 250]
    prices[7, 252:] *= np.exp(np.cumsum(np.pad([0.3, 0.1, -0.2, -0.3, 0.2, 0.1], (0, 242))))
    assert not jumps_in(prices, "log")[7, 250]
