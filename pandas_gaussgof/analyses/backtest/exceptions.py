"""The usual tests of the rows that lose more than the VaR."""

from typing import Literal

import numpy as np

from ..._types import Bools, Floats

Zone = Literal["green", "yellow", "red"]

#: Basel's traffic light looks at the last year.
ROWS_OF_ZONE = 250


def coverage_pvalue(is_exception: Bools, level: float) -> float:
    """Kupiec's likelihood ratio: are there as many as the level says?"""
    counts = np.bincount(is_exception, minlength=2)
    return _likelihood_ratio_pvalue(counts, len(is_exception) * np.array([level, 1 - level]))


def independence_pvalue(is_exception: Bools) -> float:
    """Christoffersen's: is one as likely after another as after none?"""
    transitions = np.bincount(2 * is_exception[:-1] + is_exception[1:], minlength=4).reshape(2, 2)
    expected = np.outer(transitions.sum(axis=1), transitions.sum(axis=0)) / transitions.sum()
    return _likelihood_ratio_pvalue(transitions, expected)


def _likelihood_ratio_pvalue(counts: np.ndarray, expected: Floats) -> float:
    from scipy.special import chdtrc, rel_entr

    return float(chdtrc(1, max(2 * rel_entr(counts, expected).sum(), 0)))


def zone_of(is_exception: Bools, level: float) -> Zone:
    from scipy.special import bdtr

    latest = is_exception[-ROWS_OF_ZONE:]
    chance_of_no_more = bdtr(int(latest.sum()), len(latest), 1 - level)
    if chance_of_no_more < 0.95 or not latest.any():
        return "green"
    return "yellow" if chance_of_no_more < 0.9999 else "red"
