"""How the ratio of a portfolio's risk to its twins' varies over resamples of the rows."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ..._budget import Clock
from ..._options import Options
from ..._tasks import Block, Where, simulate
from ..._types import Floats, Ints
from ...core.ranks import sorting_order
from ...models.base import Match, Model, Sampler
from ...models.twins import totals_in_order
from ...null.bootstrap import resampled_rows
from .book import Book
from .measures import risk_measures

_RESAMPLES_PER_GROUP = 10

#: For each of a group of resamples, the portfolios (2, n) of two twins from shared random numbers.
_TwinsOfResamples = Callable[[Sequence[Ints], np.random.Generator], Iterator[Floats]]


def variance_of_log_ratio(
    book: Book,
    model: Model,
    levels: Floats,
    block_length: int,
    options: Options,
    where: Where,
    clock: Clock,
) -> Floats:
    """Over resamples of the rows: shape (levels, 2 measures)."""
    twins_of: _TwinsOfResamples = partial(_twins_of_their_own, book=book, model=model)
    if not model.is_fitted or book.follows_its_deviation:
        dependence = book.dependence(np.arange(len(book.portfolio)), model, Match.CLOSE)
        twins_of = partial(
            _twins_in_one_order, book=book, dependence=dependence, is_fitted=model.is_fitted
        )
    resample = partial(
        _resampled_log_ratios,
        book=book,
        twins_of=twins_of,
        levels=levels,
        block_length=block_length,
    )
    ngroups = math.ceil(options.n_resamples / _RESAMPLES_PER_GROUP)
    groups = np.array_split(np.arange(options.n_resamples), ngroups)
    blocks = [Block(number, len(group)) for number, group in enumerate(groups)]
    # Any size but a single twin's gives the resamples random streams of their own.
    first, second = simulate(
        resample, 2 * book.scores.size, options, "Resampling", where, blocks, clock
    )
    # The mean of all the twins is all but exact, so the noise of a resample's own must not count.
    # The two ratios' covariance is free of it, but is itself noisy where the resamples are few.
    covariance = (first * second).mean(axis=-1)
    variance_of_their_mean = (((first + second) / 2) ** 2).mean(axis=-1)
    return np.asarray(np.maximum(covariance, variance_of_their_mean / 2))


def _resampled_log_ratios(
    rng: np.random.Generator,
    count: int,
    *,
    book: Book,
    twins_of: _TwinsOfResamples,
    levels: Floats,
    block_length: int,
) -> Floats:
    """A group of resamples' log ratios to two twins each, centred: (2, levels, 2 measures, count).

    The group's twins come from the same random numbers, so centring removes most of their noise.
    """
    resamples = [resampled_rows(rng, len(book.portfolio), block_length) for _ in range(count)]
    log_ratios = []
    for rows, portfolios in zip(resamples, twins_of(resamples, rng), strict=True):
        under_model = risk_measures(portfolios, levels)
        observed = risk_measures(book.portfolio[rows], levels)
        both_are_losses = (observed > 0) & (under_model > 0)
        log_ratios.append(np.log(np.where(both_are_losses, observed, np.nan) / under_model))
    centred = (log_ratios - np.mean(log_ratios, axis=0)) * math.sqrt(count / (count - 1))
    return np.asarray(np.moveaxis(centred, 0, -1))


def _twins_of_their_own(
    resamples: Sequence[Ints], rng: np.random.Generator, *, book: Book, model: Model
) -> Iterator[Floats]:
    # Only the spread of the ratios is used, so a common bias does not matter.
    samplers = [book.dependence(rows, model, Match.ROUGH) for rows in resamples]
    for rows, draws in zip(resamples, samplers[0].draw_alike(samplers, rng, 2), strict=True):
        yield totals_in_order(book.sorted_held_in(rows), sorting_order(draws))


def _twins_in_one_order(
    resamples: Sequence[Ints],
    rng: np.random.Generator,
    *,
    book: Book,
    dependence: Sampler,
    is_fitted: bool,
) -> Iterator[Floats]:
    """Each resample's values take the same ranks, which saves half of a large book's time.

    A fitted model would have taken the resample's correlations, so the twins are scaled to those.
    """
    order = sorting_order(dependence.draw(rng, 2))
    scales = book.deviation_in(resamples) if is_fitted else np.ones(len(resamples))
    for rows, scale in zip(resamples, scales, strict=True):
        portfolios = totals_in_order(book.sorted_held_in(rows), order)
        means = portfolios.mean(axis=1, keepdims=True)
        yield means + scale * (portfolios - means)
