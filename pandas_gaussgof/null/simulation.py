"""Nulls that count draws, and their simplest source: Gaussian samples of each pair's own model."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

import numpy as np

from .._batches import chunks, group_by
from .._options import Options
from .._tasks import Block, blocks, draw_blocks, place_for, run
from .._types import Floats
from ..core.registry import TESTS, Composite, NullMoments, assemble, parts_of, seconds_per_row
from ..measure import for_rows
from ..models.gaussian_pair import PairModel
from ..models.pair_samples import Shocks
from .base import Code, Null, Nulls, Request, Source

#: A simulated value this close to the observed one equals it, as happens with discrete data.
_EQUAL = 1e-9
_BLOCKS_PER_TASK = 16
_MODELS_PER_TASK = 8


def simulated_tails(draws: Floats, values: Floats) -> tuple[Floats, Floats]:
    """(1 + count) / (B + 1) on each side. Undefined draws do not count; NaN stays NaN."""
    ordered = np.sort(draws[np.isfinite(draws)])
    slack = _EQUAL * (np.abs(values) + (ordered.std() if ordered.size else 0))
    at_most = np.searchsorted(ordered, values + slack, side="right")
    at_least = ordered.size - np.searchsorted(ordered, values - slack, side="left")
    total = np.where(np.isfinite(values) & (ordered.size > 0), ordered.size + 1, np.nan)
    return (1 + at_most) / total, (1 + at_least) / total


def moments_of(draws: Floats, *, centred: bool = False, leave_one_out: bool = False) -> NullMoments:
    """The draws' mean and deviation; with ``leave_one_out``, for each draw those of the others.

    The observed value has no say in the moments that scale it, so no draw should have in its own.
    """
    count = np.isfinite(draws).sum() - leave_one_out
    if count < 2:
        return np.nan, np.nan
    centre = 0.0 if centred else float(np.nanmean(draws))
    deviations = draws - centre
    own = deviations if leave_one_out else 0.0
    shift = 0.0 if centred else -own / count
    variance = (np.nansum(deviations**2) - own**2) / count - shift**2
    # A part that cannot vary, as with some binary columns, must not magnify its rounding.
    return centre + shift, np.sqrt(np.maximum(variance, _EQUAL**2))


class CountedNull(Null):
    """Draws (parts, samples). ``centred`` names the parts whose mean is zero by symmetry."""

    def __init__(
        self,
        draws: Floats,
        tests: Sequence[str],
        code: Code = Code.SIMULATION,
        centred: frozenset[str] = frozenset(),
    ) -> None:
        self.draws = dict(zip(parts_of(tests), draws, strict=True))
        self.code, self.centred = code, centred

    def moments(self, part: str) -> NullMoments:
        return moments_of(self.draws[part], centred=part in self.centred)

    def _statistics(self, test: str) -> Floats:
        entry = TESTS[test]
        moments = {
            part: moments_of(self.draws[part], centred=part in self.centred, leave_one_out=True)
            for part in (entry.terms if isinstance(entry, Composite) else ())
        }
        return assemble(test, self.draws, moments)

    def tails(self, test: str, values: Floats) -> tuple[Floats, Floats]:
        return simulated_tails(self._statistics(test), values)

    def quantile(self, test: str, probability: float) -> float:
        draws = self._statistics(test)
        ordered = np.concatenate([[-np.inf], np.sort(draws[np.isfinite(draws)]), [np.inf]])
        place = int(min(probability, 1 - probability) * (len(ordered) - 1) + _EQUAL)
        return float(ordered[place if probability < 0.5 else -1 - place])


def _sharing(request: Request) -> dict[PairModel, list[int]]:
    sharing = defaultdict(list)
    for pair in request.pairs.tolist():
        sharing[PairModel.of(request.observed, pair, request.options)].append(pair)
    return sharing


def _latent_correlations(models: Sequence[PairModel]) -> list[float]:
    return [model.latent_z() for model in models]


def _draw_models(
    models: Sequence[tuple[PairModel, float]], options: Options, own: Sequence[Block]
) -> Floats:
    """Draws of shape (models, parts, samples). Models of one size share their shocks."""
    nobs = models[0][0].nobs

    def draw(rng: np.random.Generator, size: int) -> Floats:
        shocks = Shocks.draw(rng, size, nobs)
        return np.array([m.samples(shocks, latent).parts(options) for m, latent in models])

    return draw_blocks(draw, options.seed, nobs, own)


def _nulls(request: Request) -> Nulls:
    """A model's null depends on the seed and the model, and not on the other models."""
    sharing = _sharing(request)
    models, sizes = list(sharing), np.array([model.nobs for model in sharing])
    options = for_rows(request.options, request.options.n_resamples * float(sizes.sum()))
    groups = [
        [models[place] for place in same[part]]
        for same in group_by(sizes)
        for part in chunks(len(same), _MODELS_PER_TASK)
    ]
    latents = run(_latent_correlations, [(group,) for group in groups], options, "Fitting the null")
    tasks, counts = [], []
    for group, latent in zip(groups, latents, strict=True):
        every, tuned = (
            blocks(options.n_resamples, group[0].nobs),
            list(zip(group, latent, strict=True)),
        )
        parts = chunks(len(every), _BLOCKS_PER_TASK // len(group))
        tasks += [(tuned, options, every[part]) for part in parts]
        counts.append(len(parts))

    results = run(
        _draw_models, tasks, options, "Simulating the null", place_for(2, _seconds(request))
    )
    for group, count in zip(groups, counts, strict=True):
        draws = np.concatenate(list(islice(results, count)), axis=-1)
        for model, own in zip(group, draws, strict=True):
            null = CountedNull(own, options.tests, centred=model.centred_parts(options.tests))
            yield np.array(sharing[model]), null
    # Running the generator to its end lets joblib and the progress bar close in good order.
    next(results, None)


def _seconds(request: Request) -> float:
    rows = request.options.n_resamples * float(sum(model.nobs for model in _sharing(request)))
    return rows * seconds_per_row(request.options.tests, for_rows(request.options, rows).engine)


SIMULATION = Source(Code.SIMULATION, _nulls, _seconds)
