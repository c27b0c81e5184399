"""`summary_col`: several results of pairs side by side, as a paper prints them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._batches import chunks
from .._docstrings import documented
from .._errors import checked_choice, listing, suggesting_options
from .._notes import doubts_in
from ..core.registry import TESTS, TILDE_TESTS, Statistic
from ..display.cells import (
    Number,
    format_count,
    format_interval,
    format_name,
    format_pvalue,
    format_significant,
)
from ..display.formats.document import Document
from ..display.model_names import model_object
from ..display.names import printable
from ..display.outline import MethodLine, Table
from ..null.adjustment import describe_level, rejects, tally_of
from ..null.base import codes_used
from .compare.result import Comparison
from .groups.result import GroupResults
from .method_lines import credit_line, options_line, sources_line
from .pairwise.result import PairwiseResults

if TYPE_CHECKING:
    from ..display.summary import TableSummary

Results = Mapping[Hashable, PairwiseResults]
Pair = tuple[Hashable, Hashable]

#: A p-value gets a star for each of these that it reaches, as in statsmodels.
_LEVELS_OF_STARS = (0.1, 0.05, 0.01)
_RESULTS_PER_TABLE = 5


class _Entry(NamedTuple):
    statistic: float
    pvalue: float


@documented
@suggesting_options
def summary_col(
    results: Mapping[Any, PairwiseResults] | GroupResults | Comparison, test: str | None = None
) -> TableSummary:
    """Set several results side by side in one table, with a column for each.

    Parameters
    ----------
    results : mapping of names to PairwiseResults
        What `pairwise` or `against` gave, such as for the residuals of several models. The result
        of `groups` or `compare` will do too.
    test : str, optional
        The test to show. By default it is the one that gives every result its verdict.

    Returns
    -------
    Summary
        With ``as_text``, ``as_html``, ``as_csv``, and ``as_latex``, which gives one numbered table.
        Each pair has its statistic, and beneath it the p-value. The foot has each result's pairs,
        its rejections and its rows.

    Raises
    ------
    ValueError
        If there is no result, or one lacks the test.
    TypeError
        If a result is not that of `pairwise` or `against`.

    See Also
    --------
    PairwiseResults.as_latex : All the tests of one result, as a table.

    Notes
    -----
    One, two and three stars mark an unadjusted p-value of at most 10%, 5% and 1%. So some stars
    come by chance; the rejections at the foot allow for the number of pairs.

    Pairs are matched by label, in either order. If the order matters to the test, as it does to
    the tilde tests, each order has its own row.

    Examples
    --------
    >>> frame = pd.DataFrame(gg.copulas.Joe(2).rvs(600, rng=0), columns=["x", "y"])
    >>> halves = {"early": gg.pairwise(frame[:300]), "late": gg.pairwise(frame[300:])}
    >>> gg.summary_col(halves).tables[0].data[-1]
    ['Rows', '', '300   ', '300   ']
    """
    from ..display.summary import TableSummary  # statsmodels is slow to import.

    named = _checked_results(results)
    shown = _checked_test(test, named)
    order_matters = any(_order_matters(shown, result) for result in named.values())
    entries = _entries_by_pair(named, shown, order_matters)
    names = list(named)
    foot = _foot(named, shown)
    tables = [
        _table_of(names[chunk], entries, foot) for chunk in chunks(len(names), _RESULTS_PER_TABLE)
    ]
    doubts = _merged(named, lambda result: doubts_in(result.notes))
    footnotes = _footnotes(named, entries, order_matters)
    if isinstance(results, GroupResults | Comparison):  # Their own verdict is not that of a pair.
        footnotes.append(f"Over all the pairs, {results._headline()}.")
    document = Document(
        title=f"The {shown} test of each pair",
        opening=[printable(f"Note: {doubt}") for doubt in doubts],
        tables=tables,
        closing=[printable(text) for text in footnotes],
        method=_method(named, shown),
    )
    return TableSummary(document, rows_in_foot=len(foot))


def _checked_results(results: object) -> Results:
    if not isinstance(results, Mapping | GroupResults | Comparison):
        raise TypeError(
            'results must map names to results, as in {"VAR": first, "VECM": second}; got '
            f"{type(results).__name__}."
        )
    named = {name: results[name] for name in results}
    if not named:
        raise ValueError("results must hold at least one result; got none.")
    for name, result in named.items():
        if not isinstance(result, PairwiseResults):
            raise TypeError(
                f"Each result must come from pairwise() or against(); {name!r} is "
                f"{type(result).__name__}. For one pair, use pairwise(data, [x, y])."
            )
    return named


def _checked_test(test: str | None, results: Results) -> str:
    if test is None:
        verdicts = list(dict.fromkeys(result.tests[0] for result in results.values()))
        if len(verdicts) > 1:
            raise ValueError(
                f"The results take their verdicts from different tests, {listing(verdicts)}. Name "
                "the one to show with test=."
            )
        return verdicts[0]
    shown = checked_choice("test", test, list(TESTS))
    lacking = [name for name, result in results.items() if shown not in result.tests]
    if lacking:
        raise ValueError(
            f"The test {shown!r} was not run for {listing(lacking)}. Add it to tests= there."
        )
    return shown


def _order_matters(name: str, result: PairwiseResults) -> bool:
    """Whether the statistic of (y, x) can differ from that of (x, y)."""
    test = TESTS[name]
    on_x, on_y = result._options.loadings
    if name in TILDE_TESTS or (test.uses_loadings and on_x != on_y):
        return True
    return isinstance(test, Statistic) and test.odd


def _entries_by_pair(
    results: Results, test: str, order_matters: bool
) -> dict[Pair, dict[Hashable, _Entry]]:
    """Each pair's entries by the results' names. A result that did not test it has none."""
    entries: dict[Pair, dict[Hashable, _Entry]] = {}
    for name, result in results.items():
        numbers = zip(result, result.statistics[test], result.pvalues[test], strict=True)
        for (x, y), statistic, pvalue in numbers:
            is_reversed = (y, x) in entries and not order_matters
            of_pair = entries.setdefault((y, x) if is_reversed else (x, y), {})
            if not np.isnan(pvalue):
                of_pair[name] = _Entry(statistic, pvalue)
    return entries


def _foot(results: Results, test: str) -> dict[str, dict[Hashable, Number]]:
    """Each row's cells, by the results' names."""
    foot: dict[str, dict[Hashable, Number]] = {"Pairs": {}, "Rejected": {}, "Rows": {}}
    for name, result in results.items():
        adjusted = result.pvalues_adjusted[test].to_numpy()
        tally = tally_of(adjusted, result.alpha)
        nobs = result.nobs.to_numpy()[np.isfinite(adjusted)]
        foot["Pairs"][name] = format_count(tally.tested)
        foot["Rejected"][name] = format_count(tally.rejected)
        foot["Rows"][name] = Number("")
        if nobs.size:
            foot["Rows"][name] = format_interval(format_count(nobs.min()), format_count(nobs.max()))
    return foot


def _table_of(
    names: Sequence[Hashable],
    entries: Mapping[Pair, Mapping[Hashable, _Entry]],
    foot: Mapping[str, Mapping[Hashable, Number]],
) -> Table:
    """Spaces fill the places of missing stars, which keeps the digits in line."""
    rows: list[Sequence[str]] = []
    for pair, of_pair in entries.items():
        found = [of_pair.get(name) for name in names]
        rows.append([*map(format_name, pair), *map(_statistic_cell, found)])
        rows.append(["", "", *map(_pvalue_cell, found)])
    for label, cells in foot.items():
        rows.append([label, "", *[Number(f"{cells[name]}   ") for name in names]])
    caption = "Statistics, with unadjusted p-values beneath: * is 10%, ** 5% and *** 1% or less"
    return Table(caption, ["x", "y", *map(format_name, names)], rows)


def _statistic_cell(entry: _Entry | None) -> Number:
    if entry is None:
        return Number("")
    stars = "".join("*" for level in _LEVELS_OF_STARS if rejects(entry.pvalue, level))
    return Number(f"{format_significant(entry.statistic)}{stars:<3}")


def _pvalue_cell(entry: _Entry | None) -> Number:
    return Number("" if entry is None else f"({format_pvalue(entry.pvalue)})  ")


def _merged(results: Results, texts_of: Callable[[PairwiseResults], Iterable[str]]) -> list[str]:
    """Each text once. One that is not true of all the results says of which it is."""
    names_by_text = defaultdict(list)
    for name, result in results.items():
        for text in texts_of(result):
            names_by_text[text].append(str(name))
    return [
        text if len(names) == len(results) else f"[{', '.join(names)}] {text}"
        for text, names in names_by_text.items()
    ]


def _footnotes(
    results: Results, entries: Mapping[Pair, Mapping[Hashable, _Entry]], order_matters: bool
) -> list[str]:
    footnotes = []
    if any(len(of_pair) < len(results) for of_pair in entries.values()):
        footnotes.append("A pair that was not tested is blank.")
    if order_matters and any((y, x) in entries for x, y in entries):
        footnotes.append("This test depends on which column is x, so each order has its own row.")
    return footnotes


def _method(results: Results, test: str) -> list[MethodLine]:
    def line(label: str, text_of: Callable[[PairwiseResults], str]) -> MethodLine:
        return MethodLine(label, "; ".join(_merged(results, lambda result: [text_of(result)])))

    def pvalues_of(result: PairwiseResults) -> str:
        codes = result._findings.codes[result.tests.index(test)]
        return sources_line(codes_used(codes), result._options).text

    return [
        line("Null", lambda result: model_object(result._options)),
        line("Level", lambda result: describe_level(result._options.adjust, result.alpha)),
        line("Data", lambda result: result._data or "not recorded"),
        line("Options", lambda result: options_line([test], result._options).text),
        line("P-values", pvalues_of),
        credit_line([test]),
    ]
