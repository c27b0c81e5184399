"""The table, corrected for one central tie in each column, such as its days of zero return.

``ties.npz`` holds what such ties add to each statistic's mean, per square root of a row, and to its
variance. Both are splines in the correlation and in the ties' widths, with terms for their places
and for their interaction.
"""

import numpy as np

from ..._batches import row_dots
from ..._options import Options
from ..._types import Bools, Floats
from ...core.constants import CUT
from ...core.observed import Observed
from ...core.plane import sign_of
from ...core.registry import TESTS, parts_of
from ..base import Code, Nulls, Request, Source
from .lookup import Correction, TableNull, in_lookups
from .splines import entry_name, shipped, spline_basis

#: The shares of the sorted rows that a tie must stay within: it then never reaches a cut.
EDGE = 0.22
MAX_OFFSET = 0.08
MAX_WIDTH = 1 - 2 * EDGE
MAX_FISHER_Z = 1.6
#: Beyond this `load`, two ties interact more than the splines follow.
MAX_LOAD = 0.3
#: Ties are ignored while the bound on their effect is under this many standard deviations.
NEGLIGIBLE_SHIFT = 0.1
#: The splines' error grows as the `load` times the square root of the rows.
_MAX_REACH = 14
_MAX_LEVER = 0.012
#: The same bound for the ties that are left out, of which about half is their true effect.
_MAX_LEFTOVER = 0.15
_FEWEST_ROWS = 200
_Z_INTERVALS, _WIDTH_INTERVALS, _JOINT_INTERVALS = 16, 3, 1


def load(corr: Floats, width: Floats) -> Floats:
    """Roughly the distortion by two central ties, whose widths have shape (2, pairs)."""
    total: Floats = (width**3).sum(axis=0) / (1 - corr**2)
    return total


def terms(corr: Floats, width: Floats, offset: Floats) -> tuple[Floats, Floats]:
    """The terms in the correlation, and those in the ties; each has a row for each pair."""
    from scipy.special import ndtri

    (x, y), places = width / MAX_WIDTH, offset / MAX_OFFSET
    in_x, in_y = (own**2 * spline_basis(own, _JOINT_INTERVALS).T for own in (x, y))
    columns = [
        (x * y) ** 2 * places[0] * places[1],
        *(one * other for one in in_x for other in in_y),
    ]
    # A column's weight on the narrow axis, and on the nearer diagonal.
    narrow, wide = (1 / np.sqrt(2 + 2 * sign * np.abs(corr)) for sign in (-1, 1))
    for column, (own, other) in enumerate([(x, y), (y, x)]):
        place, spread = places[column], np.sqrt(1 - 0.55 * width[column] ** 3)
        columns += [own**3 * term for term in (place, place**2, place * other**2)]
        for outwards in -1, 1:
            reach = (width[column] / 2 + outwards * offset[column]).clip(0)
            columns += list(
                own**2 * reach * spline_basis(2 * reach / MAX_WIDTH, _WIDTH_INTERVALS).T
            )
            # A tie leaves a gap beside it. The effect has a kink where that gap reaches a cut.
            for weight in narrow, (narrow + wide) / np.sqrt(2):
                past = weight * ndtri(0.5 + reach) / spread + CUT
                for hinge in (
                    (past + 0.07).clip(0) ** 2,
                    past.clip(0),
                    past.clip(0) ** 2,
                    (past - 0.07).clip(0) ** 2,
                ):
                    columns += [own * other * hinge, own * other**2 * hinge]
    position = (np.arctanh(corr) / MAX_FISHER_Z + 1) / 2
    return spline_basis(position, _Z_INTERVALS), np.array(columns).T


def folded(corr: Floats, width: Floats, offset: Floats) -> tuple[Floats, Floats, Floats]:
    """The pairs with y negated where their trend falls, as in the tests without loadings."""
    return np.abs(corr), width, np.array([offset[0], offset[1] * sign_of(corr)])


def _central_ties(observed: Observed) -> tuple[Floats, Floats]:
    """The width and offset of each column's largest tie; zero if that is not central."""
    start, stop = (observed.ties[edge] / observed.nobs for edge in ("start", "stop"))
    offset = (start + stop - 1) / 2
    central = (start >= EDGE) & (stop <= 1 - EDGE) & (np.abs(offset) <= MAX_OFFSET)
    return (stop - start) * central, offset * central


def near_the_centre(width: Floats, offset: Floats, slack: float = 1) -> Bools:
    """Whether both ties are central enough: the wider a tie, the nearer it must be."""
    return np.asarray((np.abs(offset) * width <= slack * _MAX_LEVER).all(axis=0))


def serves(observed: Observed, options: Options) -> Bools:
    """Which pairs have no ties that matter beyond those which the splines cover."""
    (width, offset), corr, roots = _central_ties(observed), observed.corr, np.sqrt(observed.nobs)
    rest = np.where(width > 0, observed.ties["leftover"], observed.ties["distortion"]).sum(axis=0)
    # The sum of opposed columns is narrow, so ties move the tests that split on it erratically.
    by_loadings = (
        any(TESTS[test].uses_loadings for test in options.tests) and min(options.loadings) > 0
    )
    most_reach = np.where(by_loadings & (corr < -0.5), _MAX_REACH / 10, _MAX_REACH)
    covered: Bools = (
        (rest * roots < _MAX_LEFTOVER * (1 - corr**2))
        & (np.abs(corr) <= np.tanh(MAX_FISHER_Z))
        & (load(corr, width) <= np.minimum(MAX_LOAD, most_reach / roots))
        & near_the_centre(width, offset)
        & (observed.nobs >= _FEWEST_ROWS)
    )
    return covered


def _nulls(request: Request) -> Nulls:
    options, table = request.options, shipped("ties")
    for piece in in_lookups(request):
        own = request.observed.take(piece.pairs)
        width, offset = _central_ties(own)
        order = -1 if options.loadings == (1, 0) else 1  # The table's benchmark is y.
        by_loadings = terms(own.corr, width[::order], offset[::order])
        without_loadings, found = terms(*folded(own.corr, width, offset)), []
        for name, part in parts_of(options.tests).items():
            in_z, in_ties = by_loadings if part.uses_loadings else without_loadings
            entry = entry_name(name, options.loadings)
            found.append(
                [row_dots(in_z @ table[f"{entry}.{s}"], in_ties) for s in ("shift", "variance")]
            )
        shift, variance = np.array(found).swapaxes(0, 1)
        correction = Correction(shift * np.sqrt(own.nobs), np.sqrt(1 + variance))
        yield piece.pairs, TableNull(piece, Code.TABLE_WITH_TIES, correction)


TIE_TABLE = Source(Code.TABLE_WITH_TIES, _nulls)
