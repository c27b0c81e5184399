"""Fitting the splines of `splines` to simulated draws, by penalised least squares."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...._types import Floats, Ints
from ....core.registry import TESTS, Composite, assemble
from .. import splines
from ..splines import LEVELS, MAX_FISHER_Z, Splines

#: Entries whose null is the same at r and -r.
_EVEN = ("omnibus", "tails", "asymmetry", "T_tilde", "L_tilde", "R_tilde", "coskew", "heavy")
_MOMENT_BIN, _QUANTILE_BIN = 0.06, 0.3
#: A cell informs a quantile only if this many of its draws lie beyond it.
_FEWEST_BEYOND = 3
#: Added to each cell's standard error, so that no cell outweighs the splines' own accuracy.
_MISFIT = 0.008
_ROUGHNESS = {"log_sd": 300.0, "mean": 30.0, "quantiles": 1000.0}


class _Cells(NamedTuple):
    """Estimates of one surface in the correlation bins of one sample size."""

    nobs: int
    fisher_z: Floats
    values: Floats
    variances: Floats


def _solve(cells: list[_Cells], surface: str, *, even: bool) -> Floats:
    """Coefficients of shape (correlation splines, kinds, size splines)."""
    sizes = splines.size_basis(np.array([20, *(own.nobs for own in cells)]), surface)
    shape = (splines.correlation_basis(np.zeros(1)).shape[1], *sizes.shape[1:])
    normal, moment = np.zeros((np.prod(shape),) * 2), np.zeros(np.prod(shape))
    for (nobs, fisher_z, values, variances), size in zip(cells, sizes[1:], strict=True):
        in_z, in_n = splines.correlation_basis(fisher_z), size.ravel()
        # Where few ranks are out of place the null is lumpy, and must not bend its neighbours.
        lumpiness = 0.03 * np.cosh(fisher_z) ** 2 / nobs
        weighted = in_z.T / (variances + _MISFIT**2 + lumpiness**2)
        normal += np.kron(weighted @ in_z, np.outer(in_n, in_n))
        moment += np.kron(weighted @ values, in_n)

    identity = np.eye(len(moment)).reshape(*shape, -1)
    for axis in 0, 2:
        curvature = np.diff(identity, n=2, axis=axis).reshape(-1, len(moment))
        normal += _ROUGHNESS[surface] * curvature.T @ curvature
    coefficients = np.linalg.solve(normal + 1e-2 * np.eye(len(moment)), moment).reshape(shape)
    return (coefficients + coefficients[::-1]) / 2 if even else coefficients


def _read(files: Mapping[int, Path], names: list[str]) -> Iterator[tuple[int, Floats, Floats]]:
    """Each size's correlations and named draws (names, samples), within the tables' range."""
    for nobs, path in files.items():
        with np.load(path) as arrays:
            z, draws = arrays["fisher_z"], np.array([arrays[name] for name in names])
        inside = np.abs(z) <= MAX_FISHER_Z
        yield nobs, z[inside].astype(float), draws[:, inside].astype(float)


def _bins(fisher_z: Floats, width: float) -> Ints:
    return ((fisher_z + MAX_FISHER_Z) / width).astype(np.intp)


def _bin_moments(z: Floats, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Each bin's count, mean z, mean value, and variance about the bin's own trend."""
    bins = _bins(z, _MOMENT_BIN * (1 if len(z) > 100_000 else 2))
    counts = np.bincount(bins)

    def mean(terms: Floats) -> Floats:
        return np.bincount(bins, terms) / np.maximum(counts, 1)

    centre, level = mean(z), mean(values)
    across, spread = z - centre[bins], values - level[bins]
    variance = mean(spread**2) - mean(across * spread) ** 2 / (mean(across**2) + 1e-9)
    keep = (counts >= 20) & (variance > 1e-10)
    count = counts[keep].astype(float)
    return count, centre[keep], level[keep], variance[keep] * count / (count - 2)


def _fit_moments(entry: str, files: Mapping[int, Path]) -> dict[str, Floats]:
    binned = {
        nobs: _bin_moments(z, draws[0] - Splines({}, nobs, z).known_offset(entry))
        for nobs, z, draws in _read(files, [entry])
    }
    cells = [
        _Cells(
            nobs,
            z,
            np.log(np.sqrt(variance) / Splines({}, nobs, z).known_scale(entry)) + 0.5 / count,
            0.6 / count,
        )
        for nobs, (count, z, _, variance) in binned.items()
    ]
    fitted = {f"{entry}.log_sd": _solve(cells, "log_sd", even=entry in _EVEN)}
    cells = [
        _Cells(nobs, z, level / Splines(fitted, nobs, z).deviation(entry), 1 / count)
        for nobs, (count, z, level, _) in binned.items()
    ]
    mean = _solve(cells, "mean", even=entry in _EVEN)
    return fitted | {f"{entry}.mean": 0 * mean if _is_odd(entry) else mean}


def _is_odd(entry: str) -> bool:
    return getattr(TESTS.get(entry), "odd", False)


def _standardised(
    entry: str, files: Mapping[int, Path], fitted: splines.Coefficients
) -> Iterator[tuple[int, Floats, Floats]]:
    test = TESTS.get(entry)
    parts = list(test.terms) if isinstance(test, Composite) else [entry]
    grid = np.linspace(-MAX_FISHER_Z, MAX_FISHER_Z, 2001)
    for nobs, z, draws in _read(files, parts):
        null, moments = Splines(fitted, nobs, grid), {}
        for part in parts:
            mean, sd = (np.interp(z, grid, moment) for moment in null.moments(part))
            moments[part] = mean, sd
        if isinstance(test, Composite):
            yield nobs, z, np.sqrt(assemble(entry, dict(zip(parts, draws, strict=True)), moments))
        else:
            yield nobs, z, (draws[0] - mean) / sd


def _fit_quantiles(entry: str, files: Mapping[int, Path], fitted: splines.Coefficients) -> Floats:
    probabilities, beyond = ndtr(LEVELS), ndtr(-np.abs(LEVELS))
    variance = beyond * (1 - beyond) * 2 * np.pi * np.exp(LEVELS**2)
    cells: list[list[_Cells]] = [[] for _ in LEVELS]
    for nobs, z, values in _standardised(entry, files, fitted):
        folded = np.abs(z) if entry in _EVEN else z
        bins = _bins(folded, _QUANTILE_BIN)
        members = [np.flatnonzero(bins == number) for number in np.flatnonzero(np.bincount(bins))]
        counts = np.array([len(rows) for rows in members])
        centres = np.array([folded[rows].mean() for rows in members])
        quantiles = [np.quantile(values[rows], probabilities, method="weibull") for rows in members]
        departures = np.array(quantiles) - splines.limit_quantiles(entry)
        for level, own in enumerate(cells):
            keep = counts * beyond[level] >= _FEWEST_BEYOND
            found = departures[keep, level], variance[level] / counts[keep]
            own += [_Cells(nobs, side * centres[keep], *found) for side in _sides(entry)]
    solved = np.array([_solve(own, "quantiles", even=entry in _EVEN) for own in cells])
    return (solved - solved[::-1]) / 2 if _is_odd(entry) else solved


def _sides(entry: str) -> tuple[int, ...]:
    return (1, -1) if entry in _EVEN else (1,)


def fit_tables(files: Mapping[int, Path]) -> dict[str, Floats]:
    """Every entry's coefficients, from the files of draws for each sample size."""
    tabulated = splines.TABULATED.items()
    entries = [
        splines.entry_name(test, loadings) for loadings, tests in tabulated for test in tests
    ]
    fitted: dict[str, Floats] = {}
    for entry in entries:
        if not isinstance(TESTS.get(entry), Composite):
            fitted |= _fit_moments(entry, files)
    return fitted | {f"{e}.quantiles": _fit_quantiles(e, files, fitted) for e in entries}
