"""Frames from t and skew-t copulas. They share no code with the package."""

import numpy as np
import pandas as pd
from scipy import stats


class SkewT:
    """X = skew * signs * W + sqrt(W) * Z, with one factor behind Z.

    The loadings run evenly from 0.5 to 0.85. With ``hedges``, every third column is negated.
    """

    def __init__(self, ncols, nu=np.inf, skew=0.0, *, hedges=False, rho=None):
        self.nu, self.skew = nu, skew
        self.loadings = np.linspace(0.5, 0.85, ncols) if rho is None else np.full(ncols, rho**0.5)
        self.signs = np.where(hedges & (np.arange(ncols) % 3 == 2), -1, 1)
        self.names = [f"c{place}" for place in range(ncols)]

    @property
    def corr(self):
        signed = self.signs * self.loadings
        return np.outer(signed, signed) + np.diag(1 - self.loadings**2)

    def rows(self, nobs, rng):
        normals = self.loadings * rng.standard_normal((nobs, 1))
        normals += np.sqrt(1 - self.loadings**2) * rng.standard_normal((nobs, len(self.signs)))
        if np.isinf(self.nu):
            return normals * self.signs
        shocks = (self.nu / 2) / rng.gamma(self.nu / 2, size=(nobs, 1))
        return (self.skew * shocks + np.sqrt(shocks) * normals) * self.signs

    def frame(self, nobs, rng):
        return pd.DataFrame(self.rows(nobs, np.random.default_rng(rng)), columns=self.names)


def as_returns(frame):
    """The same ranks, with t(4) margins of 1% a day."""
    uniforms = frame.rank() / (frame.count() + 1)
    return pd.DataFrame(stats.t.ppf(uniforms, 4) / 141, frame.index, frame.columns)


def with_gaps(frame, rng):
    """Every third column starts a third of the way in, and 2% of all cells are missing."""
    is_late = np.outer(frame.index < len(frame) // 3, np.arange(frame.shape[1]) % 3 == 1)
    return frame.mask(is_late | (rng.random(frame.shape) < 0.02))


def with_central_zeros(frame, share=0.1):
    """So much of each column, around its median, becomes zero."""
    centred = frame - frame.median()
    return centred.mask((frame.rank(pct=True) - 0.5).abs() < share / 2, 0.0)


def antithetic_normals(nobs, ncols, rng):
    half = rng.standard_normal(((nobs + 1) // 2, ncols))
    return np.vstack([half, -half])[:nobs]


def quasi_random_normals(nobs, ncols, rng):
    points = stats.qmc.Sobol(ncols, seed=rng).random_base2(int(nobs - 1).bit_length())
    return stats.norm.ppf(points[:nobs].clip(1e-12))


def moment_matched_normals(nobs, ncols, rng):
    rows = rng.standard_normal((nobs, ncols))
    rows -= rows.mean(axis=0)
    return rows @ np.linalg.inv(np.linalg.cholesky(np.cov(rows.T))).T


#: Uncorrelated normal columns, whose rows are not independent, as a simulation engine draws them.
ENGINES = {
    "antithetic": antithetic_normals,
    "quasi-random": quasi_random_normals,
    "moment-matched": moment_matched_normals,
}
