"""The numbers that the results of pairs store, and their tidy form."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._budget import require_memory
from .._errors import check_choice
from .._options import Options
from .._types import Bools, Floats, Ints
from ..core.constants import MIN_ROWS
from ..core.observed import Observed, Reason
from ..core.panel import Panel
from ..core.registry import parts_of
from ..inputs.labels import locate
from ..null.adjustment import rejects
from ..null.base import Codes
from ..null.calibrate import PValues
from ..null.departure import Departure, counted_zscores, departure_of
from ..views.departures import describe_departure
from ..views.methods import SOURCE_NAMES
from .stored import Stored, keep_old_name

UNDEFINED = "the statistic or its null is undefined for these values"


def verdicts(adjusted: Floats, alpha: float) -> "pd.arrays.BooleanArray":
    """Rejections, missing where there was no test."""
    return pd.arrays.BooleanArray(rejects(adjusted, alpha), np.isnan(adjusted))


def method_names(codes: Codes) -> "pd.Index[str]":
    return pd.Index([*SOURCE_NAMES.values()]).take(codes.astype(np.intp))


def reason_text(reason: int, nobs: int, x: Hashable, y: Hashable) -> str:
    if reason == Reason.FEW_ROWS:
        return f"only {nobs} shared rows, and a test needs {MIN_ROWS}"
    if reason in (Reason.CONSTANT_X, Reason.CONSTANT_Y):
        return f"{(x if reason == Reason.CONSTANT_X else y)!r} is constant on the shared rows"
    if reason == Reason.COLLINEAR:
        return "perfectly dependent: one column is a monotone function of the other"
    return UNDEFINED


@dataclass(frozen=True, eq=False)
class Findings(Stored):
    """The last axis of each array is the pair; the first of a 2-D array is the test."""

    labels: "pd.Index[Any]"
    first: Ints
    second: Ints
    tests: tuple[str, ...]
    nobs: Ints
    corr: Floats
    reason: NDArray[np.int8]
    statistics: Floats
    pvalues: Floats
    adjusted: Floats
    codes: Codes
    #: The z-scores of the first test's parts, shape (parts, pairs).
    zscores: Floats

    @classmethod
    def of(
        cls,
        labels: "pd.Index[Any]",
        panel: Panel,
        observed: Observed,
        found: PValues,
        options: Options,
    ) -> "Findings":
        """``observed`` may hold the panel's pairs several times over."""
        repeats = len(observed.nobs) // len(panel.first)
        first, second = (np.tile(side, repeats) for side in (panel.first, panel.second))
        findings = cls(
            labels,
            first,
            second,
            options.tests,
            observed.nobs,
            observed.corr,
            observed.reason,
            found.statistics,
            found.pvalues,
            found.adjusted,
            found.codes,
            found.zscores,
        )
        if np.isnan(found.pvalues).all():
            reason = findings.reasons(np.array([0]))[0]
            raise ValueError(f"No pair can be tested. For {panel.quoted_pair(0)}: {reason}.")
        return findings

    def _from_format_1(self, fields: dict[str, Any]) -> dict[str, Any]:
        # The result that holds this takes the loadings over, and gives the z-scores if it has them.
        unknown = np.full((len(parts_of(fields["tests"][:1])), len(fields["nobs"])), np.nan)
        return {"codes": fields.pop("routes"), "zscores": unknown, **fields}

    def departures(self, pairs: Ints, alpha: float, *, by_benchmark: bool = False) -> list[str]:
        return list(map(describe_departure, self.readings(pairs, alpha, by_benchmark=by_benchmark)))

    def readings(self, pairs: Ints, alpha: float, *, by_benchmark: bool = False) -> list[Departure]:
        """In words, how each pair that the first test rejects departs; otherwise empty."""
        rejected = rejects(self.adjusted[0, pairs], alpha).tolist()
        mirrored = ((self.corr[pairs] < 0) & by_benchmark).tolist()
        terms = counted_zscores(self.tests[0], self.zscores[:, pairs]).T
        return [
            departure_of(self.tests[0], own.tolist(), mirrored=flip) if hit else ()
            for own, hit, flip in zip(terms, rejected, mirrored, strict=True)
        ]

    def row_of(self, test: str | None) -> int:
        if test is None:
            return 0
        check_choice("test", test, self.tests)
        return self.tests.index(test)

    def pair_labels(self, pair: int) -> tuple[Hashable, Hashable]:
        x, y = self.labels[[self.first[pair], self.second[pair]]].tolist()
        return x, y

    def only(self, pair: int) -> "Findings":
        """The table of one pair."""
        arrays: dict[str, Any] = {
            name: array[..., [pair]]
            for name, array in vars(self).items()
            if isinstance(array, np.ndarray)
        }
        return replace(self, **arrays)

    def index(self) -> pd.MultiIndex:
        levels: Any = [self.labels.to_flat_index().copy(deep=True)] * 2
        codes: Any = [self.first.copy(), self.second.copy()]
        return pd.MultiIndex(levels, codes, names=["x", "y"])

    def matches(self, key: object) -> Bools:
        """Which entries are the pair ``key``, in the order given or else the reverse."""
        if not (isinstance(key, tuple | list) and len(key) == 2):
            raise KeyError(f'A pair is two column labels, such as ("a", "b"); got {key!r}.')
        x, y = locate(self.labels, key)
        for one, other in (x, y), (y, x):
            found: Bools = (self.first == one) & (self.second == other)
            if found.any():
                return found
        raise KeyError(f"The pair {key!r} is not among those that were asked for.")

    def reasons(self, pairs: Ints) -> list[str]:
        labels = self.labels.tolist()
        columns = (
            array[pairs].tolist() for array in (self.reason, self.nobs, self.first, self.second)
        )
        return [
            reason_text(reason, nobs, labels[x], labels[y])
            for reason, nobs, x, y in zip(*columns, strict=True)
        ]

    def to_frame(self, alpha: float) -> pd.DataFrame:
        npairs, ntests = len(self.nobs), len(self.tests)
        require_memory(
            200 * npairs * ntests,
            f"A table of {npairs * ntests:,} rows",
            "Use pvalues or statistics, or fewer tests.",
        )
        pair, labels = np.repeat(np.arange(npairs), ntests), self.labels.to_flat_index()
        pvalues, adjusted = self.pvalues.T.flatten(), self.adjusted.T.flatten()
        untested, note = np.isnan(pvalues), np.zeros(len(pair), dtype=np.intp)
        note[untested] = np.arange(untested.sum()) + 1
        return pd.DataFrame(
            {
                "x": labels.take(self.first[pair]),
                "y": labels.take(self.second[pair]),
                "test": pd.Index(self.tests).take(np.tile(np.arange(ntests), npairs)),
                "nobs": self.nobs[pair],
                "corr": self.corr[pair],
                "statistic": self.statistics.T.flatten(),
                "pvalue": pvalues,
                "pvalue_adjusted": adjusted,
                "reject": verdicts(adjusted, alpha),
                "method": method_names(self.codes.T.ravel()),
                "note": pd.Index(["", *self.reasons(pair[untested])]).take(note),
            },
            copy=False,
        )


keep_old_name("pair_table", "PairTable", Findings)


def findings_from_format_1(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields of any result of pairs. Format 1 kept some of the options in ``_table``."""
    findings = fields.pop("_table")
    loadings = vars(findings).pop("loadings")
    vars(findings)["zscores"] = fields.pop("_zscores", findings.zscores)
    options = fields.pop("_settings").as_fields(tests=findings.tests, loadings=loadings)
    return {**fields, **options, "_findings": findings}
