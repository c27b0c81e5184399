"""Surrogates, the null for autocorrelated rows. Pairs with the same rows share them."""

from functools import partial

from .._options import Options
from .._tasks import FIXED_SEED, task_rng
from .._types import Floats
from ..models.surrogate import Spectra, before_ranking
from .base import Code, Source
from .frame_simulation import Frame, Latent, Model, counted_nulls, seconds

#: Under this distortion, ties hardly change a pair's correlation.
_HARMLESS_DISTORTION = 0.003


def surrogates_of(columns: Floats, options: Options, untie: int) -> Latent:
    """For standardised columns after the margins' transform."""
    if options.margins == "ranks":
        columns = before_ranking(columns, task_rng(FIXED_SEED), untie)
    return Spectra.of(columns).draw


def _latent(frame: Frame, columns: Floats, options: Options) -> Latent:
    # Undoing the effect of ties mixes columns, so only a pair alone, or the holdings, may do it.
    return surrogates_of(columns, options, untie=len(frame.weights) or 2 * frame.alone)


_MODEL = Model(_latent, alone=lambda distortion: distortion > _HARMLESS_DISTORTION)

SURROGATES = Source(
    Code.SURROGATE,
    partial(counted_nulls, model=_MODEL, code=Code.SURROGATE),
    partial(seconds, model=_MODEL),
)
