"""The shipped finite-sample nulls on ranks, as they are or moved to fit a pair's own case."""

from typing import NamedTuple

import numpy as np

from ..._batches import chunks
from ..._options import Options
from ..._types import Floats, Ints
from ...core.registry import TESTS, Composite, NullMoments, parts_of
from ..base import Code, Null, Nulls, Request, Source
from ..limits import composite_tail
from .splines import MAX_FISHER_Z, Splines, entry_name, shipped

_PAIRS_PER_LOOKUP = 8192


class Correction(NamedTuple):
    """What is added to each part's mean, and the factor on its deviation: shape (parts, pairs)."""

    shift: Floats
    stretch: Floats
    #: The parts' correlations (parts, parts, pairs), if they may differ from the table's zero.
    coupling: Floats | None = None


def at(nobs: Ints | int, corr: Floats) -> Splines:
    limit = np.tanh(MAX_FISHER_Z)
    return Splines(shipped(), nobs, np.arctanh(np.clip(corr, -limit, limit)))


def residuals(draws: Floats, nobs: int, options: Options) -> tuple[Floats, Floats]:
    """How far `PairSamples.draws` lie from the table's mean at their own correlations.

    Returns those distances and the table's deviations, each of shape (parts, ...).
    """
    splines = at(nobs, draws[0].ravel())
    entries = [entry_name(part, options.loadings) for part in parts_of(options.tests)]
    mean, sd = np.array([splines.moments(entry) for entry in entries]).swapaxes(0, 1)
    return draws[1:] - mean.reshape(draws[1:].shape), sd.reshape(draws[1:].shape)


class TableNull(Null):
    def __init__(
        self,
        request: Request,
        code: Code = Code.TABLE,
        correction: Correction | None = None,
    ) -> None:
        observed, pairs, options, _ = request
        self.code, self.loadings, self.correction = code, options.loadings, correction
        self.splines, self.parts = (
            at(observed.nobs[pairs], observed.corr[pairs]),
            list(parts_of(options.tests)),
        )
        self._moments: dict[str, NullMoments] = {}

    def moments(self, part: str) -> NullMoments:
        if part not in self._moments:
            mean, sd = self.splines.moments(entry_name(part, self.loadings))
            if self.correction is not None:
                row = self.parts.index(part)
                mean, sd = mean + self.correction.shift[row], sd * self.correction.stretch[row]
            self._moments[part] = mean, sd
        return self._moments[part]

    def _uncoupled(self, test: Composite, values: Floats) -> Floats:
        """Values that are as rare for uncorrelated parts as these are for the pair's own."""
        if self.correction is None or self.correction.coupling is None:
            return values
        one, other = (self.parts.index(part) for part in test.terms)
        coupled = composite_tail(test, values, self.correction.coupling[one, other].clip(-1, 1))
        plain = composite_tail(test, values)
        # Both tails fall about as exp(-value / 2), until they are too small to matter.
        moved: Floats = values - 2 * np.log(coupled.clip(1e-290) / plain.clip(1e-290))
        return moved.clip(0)

    def tails(self, test: str, values: Floats) -> tuple[Floats, Floats]:
        if isinstance(entry := TESTS[test], Composite):
            return self.splines.tail_probabilities(test, np.sqrt(self._uncoupled(entry, values)))
        mean, sd = self.moments(test)
        return self.splines.tail_probabilities(
            entry_name(test, self.loadings), (values - mean) / sd
        )

    def quantile(self, test: str, probability: float) -> Floats:
        standardised = self.splines.quantile(entry_name(test, self.loadings), probability)
        if isinstance(entry := TESTS[test], Composite):
            target = value = standardised**2
            for _ in range(8):
                value = value + target - self._uncoupled(entry, value)
            return value
        mean, sd = self.moments(test)
        return mean + sd * standardised


def coupling_of(standardised: Floats) -> Floats:
    """The correlations (parts, parts, ...) of draws (parts, ..., samples)."""
    centred = standardised - standardised.mean(axis=-1, keepdims=True)
    centred /= np.linalg.norm(centred, axis=-1, keepdims=True).clip(1e-300)
    coupling: Floats = np.einsum("i...s,j...s->ij...", centred, centred)
    return coupling


def in_lookups(request: Request) -> list[Request]:
    """The request in pieces whose pairs are alike in size and correlation, and so share splines."""
    observed, pairs = request.observed, request.pairs
    ordered = pairs[np.argsort(observed.nobs[pairs] + observed.corr[pairs] / 2)]
    return [request._replace(pairs=ordered[part]) for part in chunks(len(pairs), _PAIRS_PER_LOOKUP)]


def _nulls(request: Request) -> Nulls:
    for piece in in_lookups(request):
        yield piece.pairs, TableNull(piece)


TABLE = Source(Code.TABLE, _nulls)
