"""The source that draws each pair alone, from the law that the tables hold."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

import numpy as np

from .._batches import chunks, group_by
from .._options import Options
from .._tasks import Block, cut_into_blocks, draw_blocks, run_tasks, threads_or_processes
from .._types import Floats
from ..measure import with_engine_for
from ..models.gaussian_pair import GaussianPair
from ..models.pair_samples import Shocks
from .base import Nulls, Request, Source, clock_for
from .counted import CountedNull

_BLOCKS_PER_TASK = 16
_LAWS_PER_TASK = 8


class PairSimulation(Source):
    """A pair's null depends on the seed and on its own law, and not on the other pairs."""

    resamples = True

    def nulls(self, request: Request) -> Nulls:
        pairs_by_law = _pairs_by_law(request)
        rows = request.options.n_resamples * float(sum(law.nobs for law in pairs_by_law))
        options = with_engine_for(rows, request.options)
        batches = _batches_of_one_length(list(pairs_by_law))
        tuning_tasks = [(laws,) for laws in batches]
        latent_zs = run_tasks(_latent_zs, tuning_tasks, options, "Fitting the null")

        tasks = []
        tasks_per_batch = []
        for laws, their_latent_zs in zip(batches, latent_zs, strict=True):
            blocks = cut_into_blocks(options.n_resamples, laws[0].nobs)
            slices = chunks(len(blocks), _BLOCKS_PER_TASK // len(laws))
            tasks += [(laws, their_latent_zs, options, blocks[chunk]) for chunk in slices]
            tasks_per_batch.append(len(slices))
        where = threads_or_processes(ncols=2, cells=rows)
        clock = clock_for(request.pairs)
        pieces = run_tasks(_parts_under_laws, tasks, options, "Simulating the null", where, clock)

        for laws, ntasks in zip(batches, tasks_per_batch, strict=True):
            draws = np.concatenate(list(islice(pieces, ntasks)), axis=-1)
            for law, its_draws in zip(laws, draws, strict=True):
                centred = law.centred_parts(options.tests)
                null = CountedNull(its_draws, options.tests, centred=centred)
                yield np.array(pairs_by_law[law]), null
        # Running the generator to its end lets joblib and the progress bar close in good order.
        next(pieces, None)


def _pairs_by_law(request: Request) -> dict[GaussianPair, list[int]]:
    pairs_by_law = defaultdict(list)
    for pair in request.pairs.tolist():
        pairs_by_law[GaussianPair.of(request.observed, pair, request.options)].append(pair)
    return pairs_by_law


def _batches_of_one_length(laws: Sequence[GaussianPair]) -> list[list[GaussianPair]]:
    batches = []
    for same_length in group_by(np.array([law.nobs for law in laws])):
        for chunk in chunks(len(same_length), _LAWS_PER_TASK):
            batches.append([laws[place] for place in same_length[chunk]])
    return batches


def _latent_zs(laws: Sequence[GaussianPair]) -> list[float]:
    return [law.latent_z() for law in laws]


def _parts_under_laws(
    laws: Sequence[GaussianPair],
    latent_zs: Sequence[float],
    options: Options,
    blocks: Sequence[Block],
) -> Floats:
    """Shape (laws, parts, samples). The laws are of one length, and share their shocks."""
    nobs = laws[0].nobs

    def draw(rng: np.random.Generator, count: int) -> Floats:
        shocks = Shocks.draw(rng, count, nobs)
        tuned = zip(laws, latent_zs, strict=True)
        return np.array([law.samples(shocks, latent_z).parts(options) for law, latent_z in tuned])

    return draw_blocks(draw, options.seed, nobs, blocks)
