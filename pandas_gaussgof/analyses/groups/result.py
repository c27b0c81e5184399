"""Groups of rows side by side, and their summary: whether they differ, where, and in what."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._docstrings import documented
from ..._errors import counted, listing, require_matplotlib, suggestion
from ..._notes import of_kind
from ..._types import Floats, Ints
from ...display.cells import (
    Number,
    format_count,
    format_decimal,
    format_interval,
    format_name,
    format_nu,
    format_pvalue,
    format_significant,
    starred,
)
from ...display.model_names import NU_KEY, capitalized
from ...display.outline import MOST_ROWS, MethodLine, Outline, Slim, Table, rows_left_out
from ...display.phrases import percent
from ...inputs.options import whole_number
from ...null.adjustment import describe_level, rejects, tally_of
from ..base import InferenceResult, verdicts
from ..method_lines import OURS, credit_line
from ..pairwise.result import PairwiseResults
from .equality import PARTS, Equality
from .estimates import Estimates

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...display.summary import OutlineSummary

#: For each of the `PARTS`, what is said of the group in which it is highest.
_HIGHEST = ("which is strongest", "which are heaviest", "which leans most to the lower tail")
_MOST_COLUMNS = 3
_ON_COUNTS = "More rows reject more, so the counts of pairs do not compare the groups."


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupResults(InferenceResult):
    """The test that groups of rows share one copula, from `groups`.

    ``result[name]`` is that group's `PairwiseResults`, which tests it for Gaussian dependence.

    Attributes
    ----------
    $notes $seed

    See Also
    --------
    groups : The function that gives this result.

    Examples
    --------
    >>> rows = np.random.default_rng(0).normal(size=(500, 3))
    >>> result = gg.groups(rows, ["early"] * 300 + ["late"] * 200, n_resamples=49, rng=0)
    >>> result.to_frame()["nobs"].tolist()
    [300, 200]
    """

    _estimates: tuple[Estimates, ...]
    _pairs: tuple[PairwiseResults, ...]
    _equality: Equality
    #: The columns that are turned round in the mean correlation.
    _hedges: tuple[Hashable, ...]
    _is_by_date: bool

    @property
    def statistic(self) -> float:
        """The pairs' mean spread among the groups. It is about 1 if they share one copula."""
        return self._equality.pooled_statistic

    @property
    def pvalue(self) -> float:
        """That of `statistic`, which tests all the pairs at once."""
        return self._equality.pooled_pvalue

    @property
    def equality(self) -> pd.DataFrame:
        """The same test for each pair (x, y), among the groups in which it can be measured.

        statistic
            The spreads of the correlation, the tails and the asymmetry, added up. It is about 3
            if the groups share one copula, and NaN if fewer than two of them have the pair.
        pvalue, pvalue_adjusted, reject
            As in `pairwise`.
        differs
            For a rejected pair, one or more of "correlation", "tails" and "asymmetry", joined by
            commas; otherwise empty.
        """
        equality = self._equality
        columns = {
            "statistic": equality.spreads.sum(axis=0),
            "pvalue": equality.pvalues.copy(),
            "pvalue_adjusted": equality.adjusted.copy(),
            "reject": verdicts(equality.adjusted, self.alpha),
            "differs": self._differences_in_words(),
        }
        return pd.DataFrame(columns, self._pairs[0]._findings.index())

    def _differences_in_words(self) -> list[str]:
        return [
            ", ".join(np.compress(differs, PARTS))
            for differs in self._equality.differing(self.alpha).T
        ]

    def to_frame(self) -> pd.DataFrame:
        """One row for each group, with these columns.

        group, nobs
            Its name and its rows.
        corr
            The mean over its pairs of the normal scores' correlations. As in `stability`, a column
            that clearly moves against the others is turned round first, unless there are only two.
        nu
            The degrees of freedom of the t copula that `fit` gives it; NaN if that has no meaning.
        pairs, rejected
            The pairs that it has, and those that the first test finds not to be Gaussian.
        """
        columns = ["group", "nobs", "corr", "nu", "pairs", "rejected"]
        return pd.DataFrame(list(self._estimates), columns=columns)

    def __len__(self) -> int:
        return len(self._estimates)

    def __iter__(self) -> Iterator[Hashable]:
        return iter([estimates["group"] for estimates in self._estimates])

    def __getitem__(self, name: Hashable) -> PairwiseResults:
        names = list(self)
        if name not in names:
            raise KeyError(
                f"There is no group {name!r}.{suggestion(name, names)} The groups are "
                f"{listing(names)}."
            )
        return self._pairs[names.index(name)]

    def plot(self) -> "Figure":
        """Draw each group's mean correlation and ``nu``, with their intervals."""
        require_matplotlib()
        from .plot import draw_groups

        title = capitalized(self._headline())
        return draw_groups(self._estimates, title, self.alpha, has_hedges=bool(self._hedges))

    def summary(self, max_pairs: int | None = MOST_ROWS, *, slim: bool = False) -> "OutlineSummary":
        """A statsmodels ``Summary``, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

        It lists the ``max_pairs`` that differ the most; None lists them all. A ``slim`` summary has
        the answer, any doubts, and the table of the groups. It is what a notebook shows.
        """
        limit = None if max_pairs is None else whole_number("max_pairs", max_pairs, 1)
        return self._summary_of(self._outline(limit), slim)

    @property
    def _corr(self) -> Floats:
        """Shape (groups, pairs), with NaN where a pair is not compared."""
        corr = [pairs._findings.corr for pairs in self._pairs]
        return np.where(np.isfinite(self._equality.zscores[0]), corr, np.nan)

    def _headline(self) -> str:
        verdict = "is rejected" if rejects(self.pvalue, self.alpha) else "is not rejected"
        pvalue = format_pvalue(self.pvalue)
        return f"one copula for the {len(self):,} groups {verdict} (pooled p-value {pvalue})"

    def _outline(self, max_pairs: int | None = MOST_ROWS) -> Outline:
        options = self._options
        equality = self._equality
        order = np.lexsort([-equality.spreads.sum(axis=0), equality.pvalues])
        order = order[np.isfinite(equality.pvalues[order])]
        listed = order[:max_pairs]
        answer = _answer(self)
        groups = _groups_table(self)
        return Outline(
            title=f"Is the dependence the same in {counted(len(self), 'group')} of rows?",
            answer=answer,
            data=self._data,
            tables=[groups, _pairs_table(self, listed), _correlations_table(self, listed)],
            left_out=rows_left_out(len(listed), len(order), "pairs that differ most", "equality"),
            key=_key(self),
            method=[
                MethodLine(
                    "Null", "all groups have one copula, with any margins; rows are independent"
                ),
                MethodLine(
                    "P-values",
                    f"{options.n_resamples:,} permutations of the rows, so the least pooled "
                    f"p-value is {1 / (options.n_resamples + 1):.2g}; a pair's is from those of "
                    f"all the pairs, with their tail continued; repeatable with rng={options.seed}",
                ),
                credit_line(options.tests[:1], {"the test of equality": OURS}),
            ],
            slim=Slim(answer, [groups], [_on_hedges(self), _ON_COUNTS]),
        )


def _answer(result: GroupResults) -> str:
    tally = tally_of(result._equality.adjusted, result.alpha)
    level = describe_level(result._options.adjust, result.alpha)
    is_rejected = rejects(result.pvalue, result.alpha)
    sentences = [f"{capitalized(result._headline())}."]
    if tally.rejected:
        opening = "The" if is_rejected else "But taken one by one, the"
        pairs = counted(tally.tested, "pair")
        sentences.append(f"{opening} groups differ for {tally.rejected:,} of {pairs} ({level}).")
        sentences += _sentences_on_parts(result)
    elif is_rejected:
        part = PARTS[np.nanmean(result._equality.spreads, axis=1).argmax()]
        sentences.append(
            f"No one pair can be blamed ({level}). Over all the pairs, the groups differ most in "
            f"their {part}."
        )
    else:
        smallest = min(result._estimates, key=lambda estimates: estimates["nobs"])
        sentences.append(
            f"No pair differs either ({level}). That does not show that the groups are alike: "
            f"group {smallest['group']!r} has {counted(smallest['nobs'], 'row')}, and the "
            "intervals show how far apart they may still be."
        )
    is_known = result._is_by_date or of_kind(result.notes, "chosen by values")
    if (is_rejected or tally.rejected) and not is_known:
        sentences.append(
            "If the groups were chosen by the columns' own values, as days of a falling market "
            "are, they differ by construction."
        )
    return " ".join(sentences)


def _sentences_on_parts(result: GroupResults) -> list[str]:
    """For each part that differs: in how many pairs, and in which group it is highest."""
    _, tails, asymmetry = result._equality.zscores
    heights = [np.abs(result._corr), tails, -asymmetry]
    names = list(result)
    sentences = []
    for place, differs in enumerate(result._equality.differing(result.alpha)):
        if differs.any():
            highest = Counter(np.nanargmax(heights[place][:, differs], axis=0).tolist())
            ((group, count),) = highest.most_common(1)
            which = "" if count == differs.sum() else f" for {count:,} of them"
            sentences.append(
                f"For {counted(int(differs.sum()), 'pair')} they differ in the {PARTS[place]}, "
                f"{_HIGHEST[place]} in group {names[group]!r}{which}."
            )
    corr = result._corr[:, result._equality.differing(result.alpha)[0]]
    flips = int(((corr > 0).any(axis=0) & (corr < 0).any(axis=0)).sum())
    if flips:
        sentences.append(f"The correlation changes its sign for {counted(flips, 'pair')}.")
    return sentences


def _group_names(result: GroupResults) -> list[str]:
    """A span of dates is never shortened."""
    return [str(name) if result._is_by_date else format_name(name) for name in result]


def _groups_table(result: GroupResults) -> Table:
    rows = [
        [
            name,
            format_count(group["nobs"]),
            format_decimal(group["corr"], 2),
            Number(f"{group['corr_low']:z.2f} to {group['corr_high']:z.2f}"),
            format_nu(group["nu"]),
            format_interval(format_nu(group["nu_low"]), format_nu(group["nu_high"])),
            format_count(group["pairs"]),
            format_count(group["rejected"]),
        ]
        for name, group in zip(_group_names(result), result._estimates, strict=True)
    ]
    return Table(
        f"The groups, with {percent(1 - result.alpha)} intervals",
        ["group", "rows", "corr", "interval", "nu", "interval", "pairs", "not Gaussian"],
        rows,
    )


def _names_of(result: GroupResults, pair: int) -> list[str]:
    return [format_name(label) for label in result._pairs[0]._findings.labels_of(pair)]


def _pairs_table(result: GroupResults, listed: Ints) -> Table:
    equality = result._equality
    differences = result._differences_in_words()
    rows = [
        [
            *_names_of(result, pair),
            format_significant(equality.spreads[:, pair].sum()),
            format_pvalue(equality.pvalues[pair]),
            starred(format_pvalue(equality.adjusted[pair]), bool(differences[pair])),
            differences[pair],
        ]
        for pair in listed.tolist()
    ]
    level = describe_level(result._options.adjust, result.alpha)
    return Table(
        f"The pairs, from the largest difference; * is rejected ({level})",
        ["x", "y", "stat", "p-value", "adjusted", "differs"],
        rows,
    )


def _correlations_table(result: GroupResults, listed: Ints) -> Table:
    """A column for each of a few groups. Of many, only each pair's two extremes are named."""
    names = [format_name(name) for name in result]
    has_few_groups = len(names) <= _MOST_COLUMNS
    rows = []
    for pair, corr in zip(listed.tolist(), result._corr[:, listed].T, strict=True):
        cells = _names_of(result, pair)
        if has_few_groups:
            cells += [format_decimal(value, 2) for value in corr]
        else:
            for group in np.nanargmin(corr), np.nanargmax(corr):
                cells += [format_decimal(corr[group], 2), names[group]]
        rows.append(cells)
    header = _group_names(result) if has_few_groups else ["lowest", "in", "highest", "in"]
    return Table("Their correlations", ["x", "y", *header], rows)


def _on_hedges(result: GroupResults) -> str:
    if not result._hedges:
        return ""
    return f"In corr, columns that move against the rest are reversed: {listing(result._hedges)}."


def _key(result: GroupResults) -> list[str]:
    about_corr = "corr: the mean over the pairs of their normal scores' correlations."
    if result._hedges:
        about_corr += f" {_on_hedges(result)} Otherwise the pairs would offset each other."
    paragraphs = [
        about_corr,
        f"{NU_KEY} not Gaussian: the pairs that the {result._options.tests[0]} test rejects in "
        f"that group alone. {_ON_COUNTS}",
        "stat: how far the groups lie apart in the pair's correlation, tails and asymmetry; about "
        "3 by chance. The pooled p-value is that of its mean over the pairs. The lower tail is "
        "where x is low.",
    ]
    if result._is_by_date:
        paragraphs.append("A row on the date of a cut is in the later group.")
    return paragraphs
