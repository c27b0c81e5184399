"""`stability`: its level, its power and its dates, and how often its conclusion is right."""

import numpy as np
import pandas as pd

import pandas_gaussgof as gg
from pandas_gaussgof.analyses.stability.breaks import find_breaks
from pandas_gaussgof.analyses.stability.mean_correlation import hedge_signs
from pandas_gaussgof.core.ranks import column_scores
from tests.changing_samples import (
    broken,
    doubled_late,
    listed_late,
    normal_rows,
    offsetting,
    steady,
    switching,
    with_garch_factor,
    with_random_gaps,
    with_storm,
    with_t_shock,
)
from tests.samples import autoregression, garch_returns, with_zeros

from .cells import grid, span


def _filtered(columns):
    return gg.devolatilize(columns.T, progress=False).to_numpy().T[:, 1:]


def _with_hedges(columns):
    return columns * (-1) ** np.arange(len(columns))[:, None]


#: Each turns Gaussian columns into others whose correlation is still constant.
MAIN_NULLS = {
    "Gaussian": lambda rng, columns: columns,
    "t(4) copula": with_t_shock,
    "GARCH": lambda rng, columns: garch_returns(columns),
    "GARCH, filtered": lambda rng, columns: _filtered(garch_returns(columns)),
    "every volatility doubles": lambda rng, columns: doubled_late(columns),
    "every other volatility doubles": lambda rng, columns: doubled_late(columns, every=2),
}
OTHER_NULLS = {
    "half hedges": lambda rng, columns: _with_hedges(columns),
    "40% zeros": lambda rng, columns: with_zeros(columns, 0.4),
    "10% gaps": with_random_gaps,
    "half listed late": listed_late,
    "AR(1), 0.6": lambda rng, columns: autoregression(columns, 0.6),
}
NULLS = MAIN_NULLS | OTHER_NULLS


def breaks_of(columns):
    """As `stability` finds them. The tests of the pairs would take far longer."""
    columns = columns[:, np.isfinite(columns).sum(axis=0) > 1]
    signs = hedge_signs(column_scores(columns))
    return find_breaks(columns * signs[:, None], shortest=125, alpha=0.05)


def level_of_cell(rng, process, nobs, ncols, corr, frames, part):
    rejected = [
        breaks_of(NULLS[process](rng, steady(rng, nobs, ncols, corr))).pvalue <= 0.05
        for _ in range(frames)
    ]
    return pd.DataFrame({"rate": [np.mean(rejected)]})


def level(cells):
    unfiltered = [name for name in MAIN_NULLS if "filtered" not in name]
    common = {"process": unfiltered, "nobs": (500, 1500, 5000), "corr": [0.4], "part": range(4)}
    every = grid(ncols=(2, 10), frames=[500], **common) + grid(ncols=[100], frames=[250], **common)
    # Each column's filter takes as long as a whole test.
    filtered = {"process": ["GARCH, filtered"], "corr": [0.4]}
    every += grid(nobs=(500, 1500, 5000), ncols=[2], frames=[500], part=range(4), **filtered)
    every += grid(nobs=(500, 1500, 5000), ncols=[10], frames=[250], part=range(4), **filtered)
    every += grid(nobs=[500], ncols=[100], frames=[50], part=range(8), **filtered)
    return _by_cell(cells.map(level_of_cell, every))


def level_elsewhere(cells):
    common = {"nobs": (500, 5000), "frames": [250], "part": range(4)}
    every = grid(process=OTHER_NULLS, ncols=(4, 20), corr=[0.4], **common)
    unfiltered = [name for name in MAIN_NULLS if "filtered" not in name]
    every += grid(process=unfiltered, ncols=(2, 20), corr=[0.85], **common)
    every += grid(
        process=["every other volatility doubles"], ncols=[2], corr=(0.95, 0.99), **common
    )
    return _by_cell(cells.map(level_of_cell, every))


def _by_cell(parts):
    keys = ["process", "corr", "nobs", "ncols"]
    return parts.groupby(keys, sort=False)["rate"].mean().reset_index()


def dates_of_cell(rng, copula, before, after, ncols, frames):
    rows = []
    for _ in range(frames):
        columns = NULLS[copula](rng, broken(rng, ncols, before, after))
        misses = [abs(change.row - 1000) for change in breaks_of(columns).changes]
        rows.append(
            {
                "found": bool(misses),
                "within 10 rows": min(misses, default=np.inf) <= 10,
                "second break": len(misses) > 1,
                "miss": min(misses, default=np.nan),
            }
        )
    table = pd.DataFrame(rows)
    return pd.DataFrame([{**table.mean(), "miss": table["miss"].median()}])


def dates(cells):
    every = []
    for before, after in (0.3, 0.5), (0.1, 0.7):
        change = {"before": [before], "after": [after], "frames": [2000]}
        every += grid(copula=["Gaussian"], ncols=(2, 3, 10, 100), **change)
        every += grid(copula=("t(4) copula", "half listed late"), ncols=[10], **change)
    return cells.map(dates_of_cell, every)


FRAMES = {
    "Gaussian, 0.1 to 0.7": broken,
    "Gaussian, 0.3 to 0.5": lambda rng, ncols: broken(rng, ncols, 0.3, 0.5),
    "Gaussian, three changes": lambda rng, ncols: normal_rows(
        rng, ncols, np.repeat([0.1, 0.6, 0.2, 0.7], 375)
    ),
    "t(4), steady": lambda rng, ncols: with_t_shock(rng, steady(rng, 1500, ncols)),
    "t(4), 0.1 to 0.7": lambda rng, ncols: with_t_shock(rng, broken(rng, ncols)),
    "t(12), 0.1 to 0.7": lambda rng, ncols: with_t_shock(rng, broken(rng, ncols), nu=12),
    "Gaussian, steady": lambda rng, ncols: steady(rng, 1500, ncols),
    "Gaussian, spells of 60 rows": lambda rng, ncols: switching(rng, 1500, ncols, 60),
    "Gaussian, spells of 20 rows": lambda rng, ncols: switching(rng, 1500, ncols, 20),
    "Gaussian, two sectors offset": lambda rng, ncols: offsetting(rng, max(ncols, 4)),
    "every volatility doubles": lambda rng, ncols: doubled_late(steady(rng, 1500, ncols)),
    "GARCH": lambda rng, ncols: garch_returns(steady(rng, 1500, ncols)),
}
STORMS = {
    "one storm of 250 rows": lambda rng, ncols: with_storm(rng, 1500, ncols, slice(700, 950)),
    "one storm of 40 rows": lambda rng, ncols: with_storm(rng, 1500, ncols, slice(700, 740)),
    "GARCH common factor": lambda rng, ncols: with_garch_factor(rng, 1500, ncols),
}
RIGHT = {
    "Gaussian, 0.1 to 0.7": "correlation",
    "Gaussian, 0.3 to 0.5": "correlation",
    "t(4), steady": "tails",
}


def conclusions_of_cell(rng, frame, ncols, is_filtered, frames):
    rows = []
    for _ in range(frames):
        columns = (FRAMES | STORMS)[frame](rng, ncols)
        result = gg.stability((_filtered(columns) if is_filtered else columns).T, progress=False)
        kinds = [note.kind for note in result.notes]
        rows.append(
            {
                "any break": bool(result.breaks),
                "storm note": "storm" in kinds,
                "note on spells": "wandering" in kinds,
                result.conclusion: True,
            }
        )
    return pd.DataFrame(rows).eq(True).mean().to_frame().T


def conclusions(cells):
    every = grid(frame=FRAMES, ncols=(2, 10), is_filtered=[False], frames=[500])
    every += grid(frame=RIGHT, ncols=[100], is_filtered=[False], frames=[300])
    return cells.map(conclusions_of_cell, every).fillna(0)


def storms(cells):
    every = grid(frame=STORMS, ncols=[10], is_filtered=(False, True), frames=[300])
    return cells.map(conclusions_of_cell, every).fillna(0)


def _in_per_cent(table, keys):
    return (100 * table.set_index(keys).drop(columns=["frames"])).round(1)


def report(cells):
    by_width = level(cells).groupby(["process", "ncols"], sort=False)["rate"].agg(span).unstack()
    yield "Rejections at 5%, over 500, 1,500 and 5,000 rows, by columns", by_width
    elsewhere = level_elsewhere(cells).groupby(["corr", "process"], sort=False)["rate"].agg(span)
    yield "The same on other frames", elsewhere.to_frame()
    table = dates(cells)
    keys = ["before", "after", "copula", "ncols", "miss"]
    yield "One change after 1,000 of 1,500 rows", _in_per_cent(table, keys)
    keys = ["frame", "ncols", "is_filtered"]
    yield "Conclusions", _in_per_cent(conclusions(cells), keys)
    yield "Storms", _in_per_cent(storms(cells), keys)
