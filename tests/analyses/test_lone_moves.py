"""The largest moves that no other column shares."""

import numpy as np
import pandas as pd
import pytest

from pandas_gaussgof.analyses.report.lone_moves import largest_lone_moves
from tests.samples import gaussian_frame


def literal_lone_moves(frame):
    sizes = frame.abs() / frame.abs().replace(0, np.nan).median()
    moves = []
    for row, cells in enumerate(sizes.to_numpy()):
        for column, size in enumerate(cells):
            others = np.nan_to_num(np.delete(cells, column))
            if size > 2 * others.max(initial=0):
                moves.append((size, column, row))
    table = pd.DataFrame(sorted(moves, reverse=True), columns=["size", "column", "row"])
    table = table.groupby("column").head(4 if frame.shape[1] > 1 else 8)
    return list(zip(table["column"], table["row"], strict=True))


@pytest.mark.parametrize("ncols", [1, 2, 6])
def test_against_a_literal_search(ncols):
    frame = gaussian_frame(300, ncols) ** 3 * np.arange(1, ncols + 1)
    frame.iloc[::7, 0] = np.nan
    frame.iloc[::5, -1] = 0
    moves = largest_lone_moves(frame.to_numpy().T, 8)
    assert [(move.column, move.row) for move in moves] == literal_lone_moves(frame)[:8]


def test_a_crash_is_shared_and_two_dividends_on_one_day_are_not():
    returns = np.random.default_rng(0).standard_normal((100, 500))
    returns[:, 40] = -30
    returns[[3, 60], 200] = [-15, -20]
    moves = largest_lone_moves(returns, 2)
    assert [(move.column, move.row) for move in moves] == [(60, 200), (3, 200)]


def test_one_column_fills_at_most_half_the_list():
    returns = np.random.default_rng(0).standard_normal((3, 500))
    returns[0, ::20] = 50
    assert [move.column == 0 for move in largest_lone_moves(returns, 8)] == [True] * 4 + [False] * 4
