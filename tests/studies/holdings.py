"""What the summary of `tail_risk` says of the holdings that carry its gap."""

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from tests.samples import equicorrelation, t_rows, with_t_margins

from .cells import grid


def alike(rng, nobs, ncols):
    """A t(3) copula, in which no holding stands out."""
    return t_rows(rng, [nobs], equicorrelation(ncols, 0.3), 3)


def alike_with_hedges(rng, nobs, ncols):
    return alike(rng, nobs, ncols) * np.where(np.arange(ncols) % 5 == 4, -1, 1)


def three_crash_together(rng, nobs, ncols):
    """The first three share a t(2) copula, and are twice as volatile. The rest are independent."""
    rows = rng.standard_normal((nobs, ncols))
    rows[:, :3] = 2 * t_rows(rng, [nobs], np.eye(3), 2)
    return rows


BOOKS = {
    "all alike": alike,
    "all alike, t(4) margins": lambda *shape: with_t_margins(alike(*shape), 4),
    "all alike, a fifth short": alike_with_hedges,
    "three crash together": three_crash_together,
}


def what_is_said(rng, book, nobs, ncols, frames):
    rows = []
    for _ in range(frames):
        returns = BOOKS[book](rng, nobs, ncols)
        result = gg.tail_risk(returns, levels=0.975, n_resamples=49, rng=rng, progress=False)
        text = " ".join(str(result.summary()).split())
        if "of the gap" in text:
            rows.append(
                {
                    "called uneven": "chance explain" not in text,
                    "the largest is of the first three": result.contributions()["gap"].argmax() < 3,
                }
            )
    return pd.DataFrame([{"clear gaps": len(rows), **pd.DataFrame(rows).mean()}])


def run(cells):
    return cells.map(what_is_said, grid(book=BOOKS, nobs=(500, 2500), ncols=(6, 20), frames=[400]))


def report(cells):
    table = run(cells).set_index(["book", "nobs", "ncols", "frames", "clear gaps"])
    yield "Of the frames with a clear gap", (100 * table).round(1)
