"""Surrogates, the null for autocorrelated rows. Pairs with the same rows share them."""

from functools import partial

from .._options import Options
from .._types import Floats
from ..core.surrogates import Spectra
from .base import Code, Source
from .frames import Frame, Latent, Model, counted_nulls, seconds

#: Under this distortion, ties hardly change a pair's correlation.
_HARMLESS_DISTORTION = 0.003


def _latent(frame: Frame, columns: Floats, options: Options) -> Latent:
    # Undoing the effect of ties mixes columns, so only a pair alone, or the holdings, may do it.
    untie = len(frame.weights) or 2 * frame.alone
    return Spectra.of(columns, untie=untie * (options.margins == "ranks")).draw


_MODEL = Model(_latent, alone=lambda distortion: distortion > _HARMLESS_DISTORTION)

SURROGATES = Source(
    Code.SURROGATE,
    partial(counted_nulls, model=_MODEL, code=Code.SURROGATE),
    partial(seconds, model=_MODEL),
)
