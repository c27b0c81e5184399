"""How far pairs are from a Gaussian copula: degrees of freedom, and joint extremes."""

import numpy as np

from .._options import Options
from .._types import Floats, Ints
from ..core.attenuation import hermite_weights, latent_correlation
from ..core.extremes import gaussian_share, jeffreys_bounds, tail_rows, tied_gaussian_share
from ..core.observed import Observed, Reason
from ..core.panel import Panel
from ..core.plane import sign_of
from ..core.ties import sorted_scores
from ..measure import measure
from ..null.base import RESAMPLED, pvalues_of
from ..null.choice import choose
from ..null.tables.lookup import TableNull
from ..null.tables.sampled_ties import MILD_DISTORTION
from ..null.tables.student import StudentLaw

EFFECTS = (
    *("nu", "nu_low", "nu_high", "t_pvalue"),
    *("lower_ratio", "lower_low", "lower_high", "upper_ratio", "upper_low", "upper_high"),
)


def _student(null: TableNull, parts: Floats, alpha: float) -> list[Floats]:
    """nu, its bounds, and the p-value of ``coskew`` under that t copula."""
    splines = null.splines
    tails, coskew = (
        (values - null.moments(name)[0]) / null.moments(name)[1]
        for name, values in zip(null.parts, parts, strict=False)
    )
    law = StudentLaw(splines.nobs, splines.fisher_z)
    inverse = [
        law.inverse_nu(tails, splines.quantile("tails", p)) for p in (0.5, alpha / 2, 1 - alpha / 2)
    ]
    both = splines.tail_probabilities("coskew", coskew / law.coskew_deviation(inverse[0]))
    with np.errstate(divide="ignore"):
        return [*(1 / own for own in inverse), pvalues_of(*both, "two-sided")]


def _expected_shares(observed: Observed, tail: float) -> Floats:
    """The Gaussian shares (2, pairs) of rows in both lower, and both upper, tails."""
    counts, corr = tail_rows(observed.nobs, tail), np.abs(observed.corr)
    shares = np.tile(
        gaussian_share(np.where(counts > 0, counts / observed.nobs, np.nan), corr), (2, 1)
    )
    # Heavy ties weaken the correlation, and blur a tail whose cut they straddle.
    for pair in np.flatnonzero((observed.distortion() >= MILD_DISTORTION) & (counts > 0)).tolist():
        x, y = (
            sorted_scores(own, observed.nobs[pair]) for own in observed.ties["pattern"][:, pair]
        )
        y = y if sign_of(observed.corr[pair]) > 0 else -y[::-1]
        latent = float(
            latent_correlation(corr[pair], *hermite_weights(np.array([x, y]), corr[pair]).T)
        )
        shares[:, pair] = [
            tied_gaussian_share(*both, counts[pair], latent)
            for both in ((x, y), (-x[::-1], -y[::-1]))
        ]
    return shares


def _ratios(observed: Observed, tail: float, alpha: float) -> Floats:
    """Each tail's ratio and its bounds, shape (2, 3, pairs)."""
    counts, expected = observed.parts[2:], observed.nobs * _expected_shares(observed, tail)
    low, high = jeffreys_bounds(counts, observed.nobs, alpha)
    ratios: Floats = np.stack([counts, low, high], axis=1) / expected[:, None]
    return ratios


def effect_sizes(
    values: Floats, first: Ints, second: Ints, tail: float, by_second: bool, options: Options
) -> Floats:
    """A row for each of `EFFECTS`. With ``by_second``, lower and upper are y's tails."""
    # Only how the work runs carries over from the result's own options.
    own = Options(
        ("tails", "coskew"), engine=options.engine, n_jobs=options.n_jobs, progress=options.progress
    )
    used, places = np.unique([first, second], return_inverse=True)
    observed = measure(Panel.of(values[used], *places.reshape(2, -1)), own, tail)
    found = np.full((len(EFFECTS), len(first)), np.nan)
    for source, request in choose(observed, own, None):
        if source.code not in RESAMPLED:
            for pairs, null in source.nulls(request):
                assert isinstance(null, TableNull)
                found[:4, pairs] = _student(null, observed.parts[:, pairs], options.alpha)
    tested = np.flatnonzero(observed.reason == Reason.TESTED)
    ratios = _ratios(observed.take(tested), tail, options.alpha)
    mirrored = by_second & (observed.corr[tested] < 0)
    found[4:, tested] = np.where(mirrored, ratios[::-1], ratios).reshape(6, -1)
    return found
