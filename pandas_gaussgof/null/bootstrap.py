"""Resampling the rows, for the intervals of estimates."""

from collections.abc import Sequence

import numpy as np

from .._batches import chunks, stays_serial
from .._budget import warn_of_cost
from .._options import Options
from .._tasks import run, task_rng, unless_small
from .._types import Floats, Ints
from ..core.conditional import Split, region_matrices
from ..core.scores import transformed

_RESAMPLES_PER_TASK = 25


def half_width(deviation: Floats, options: Options, rows: Floats | float = np.inf) -> Floats:
    """Of an interval at level ``1 - alpha``, from a deviation that is itself an estimate.

    It rests on the resamples, and on the ``rows`` that decide the statistic, if those are few.
    """
    from scipy.special import stdtrit

    freedom = 1 / (1 / (options.n_resamples - 1) + 1 / rows)
    width: Floats = deviation * stdtrit(freedom, 1 - options.alpha / 2)
    return width


def resampled_rows(rng: np.random.Generator, nobs: int, block: int = 1) -> Ints:
    """Rows drawn with replacement, in blocks that wrap round the end."""
    starts = rng.integers(nobs, size=-(-nobs // block))
    return (starts[:, None] + np.arange(block)).ravel()[:nobs] % nobs


def _excess_sums(values: Floats, split: Split, options: Options, numbers: Sequence[int]) -> Floats:
    """The count, the sum and the sum of squares of each entry's excess over some resamples."""
    sums, nobs = np.zeros((3, 3, split.shown, split.shown)), values.shape[1]
    for number in numbers:
        rows = resampled_rows(task_rng(options.seed, number), nobs)
        if found := region_matrices(transformed(values[:, rows], options.margins), split):
            excess = np.nan_to_num(found.excess)
            sums += [np.isfinite(found.excess), excess, excess**2]
    return sums


def excess_margins(values: Floats, split: Split, options: Options) -> Floats | None:
    """Half-widths (3, k, k) of intervals for the regions' excess; None without resamples."""
    if not options.n_resamples:
        return None
    ncols = len(values)
    seconds = options.n_resamples * (values.size * (8e-8 + 1e-10 * ncols) + 2e-7 * ncols**2)
    warn_of_cost(seconds, "The bootstrap", "lower n_resamples or use fewer columns", options)
    numbers = range(options.n_resamples)
    tasks = [
        (values, split, options, numbers[part])
        for part in chunks(len(numbers), _RESAMPLES_PER_TASK)
    ]
    workers = unless_small(options, seconds < 0.2 or not stays_serial(ncols))
    count, total, squares = sum(run(_excess_sums, tasks, workers, "Resampling"), np.zeros(1))
    count = np.where(count > 1, count, np.nan)
    return half_width(np.sqrt(((squares - total**2 / count) / (count - 1)).clip(0)), options)
