"""The summary of many pairs: the verdict, its size, and the pairs from the furthest off."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from .._batches import chunks
from .._errors import counted
from .._types import Ints
from ..estimates.effects import EFFECT_NAMES
from ..null.adjustment import rejects
from ..null.departure import counted_zscores
from ..results.findings import Findings, method_names
from ..views.departures import departure_key
from ..views.methods import NOT_PROOF, null_model_name, tests_key
from ..views.phrases import describe_level, percent
from . import effect_wording, outline, wording
from .effect_wording import Effect
from .names import shortened
from .outline import Outline, Table

if TYPE_CHECKING:
    from ..results.pairwise import PairwiseResults

_TESTS_PER_TABLE = 6
_UNTESTED_SHOWN = 10
_WORST_NAMED = 3
#: The typical size is the median over at most this many pairs, evenly spread over their order.
_PAIRS_SAMPLED = 61


def by_departure(found: Findings, alpha: float) -> Ints:
    """The tested pairs: the rejected first, and then by the first test's distance for each row."""
    tested = np.flatnonzero(np.isfinite(found.pvalues).any(axis=0))
    terms = counted_zscores(found.tests[0], found.zscores[:, tested])
    size = (terms**2).sum(axis=0) / found.nobs[tested]
    return tested[np.lexsort([-size, ~rejects(found.adjusted[0, tested], alpha)])]


def _spread_over(pairs: Ints) -> Ints:
    count = min(len(pairs), _PAIRS_SAMPLED)
    return pairs[((np.arange(count) + 0.5) * len(pairs) / max(count, 1)).astype(np.intp)]


def _median(effects: list[Effect]) -> Effect:
    columns = np.array([[effect[name] for effect in effects] for name in EFFECT_NAMES])
    known = [own[~np.isnan(own)] for own in columns]
    return {
        name: float(np.median(own)) if own.size else np.nan
        for name, own in zip(EFFECT_NAMES, known, strict=True)
    }


def _answer(
    result: "PairwiseResults", rejected: Ints, effects: dict[int, Effect], typical: Effect
) -> list[str]:
    found, one = result._findings, (len(rejected) or len(result)) == 1
    if not rejected.size:
        allowed = effect_wording.still_allowed(
            "the pair" if one else "a typical pair", typical, result.alpha
        )
        return [f"{result._headline()}.", NOT_PROOF, *[allowed] * bool(allowed)]
    words = found.departures(rejected, result.alpha, by_benchmark=result._by_benchmark)
    counts = Counter(filter(None, words)).most_common(3)
    directions = ": " + "; ".join(text if one else f"{text} ({n:,})" for text, n in counts)
    size = effect_wording.size(
        "That pair" if one else "A typical rejected pair", typical, result.alpha if one else None
    )
    names = shortened(found.labels.tolist(), wording.NAME_WIDTH)
    worst = "; ".join(
        f"{names[found.first[pair]]} and {names[found.second[pair]]} "
        f"({effect_wording.in_brief(effects[pair])})"
        for pair in rejected[:_WORST_NAMED].tolist()
    )
    return [f"{result._headline()}{directions * bool(counts)}.", size, f"Furthest off: {worst}."]


def _tables(
    result: "PairwiseResults", pairs: Ints, effects: dict[int, Effect], words: list[str]
) -> Iterator[Table]:
    found, alpha, listed = result._findings, result.alpha, pairs.tolist()
    labels = [outline.name(label) for label in found.labels.tolist()]
    names = {pair: [labels[found.first[pair]], labels[found.second[pair]]] for pair in listed}

    def hit(test: int, pair: int) -> bool:
        return bool(rejects(found.adjusted[test, pair], alpha))

    yield Table(
        f"The {found.tests[0]} test, from the largest departure; * is rejected "
        f"({describe_level(result._options.adjust, alpha)})",
        ["x", "y", "stat", "p-value", "adjusted", "nu", "lower", "upper", "departure"],
        [
            [
                *names[pair],
                outline.significant(found.statistics[0, pair]),
                outline.pvalue(found.pvalues[0, pair]),
                outline.pvalue(found.adjusted[0, pair], hit(0, pair)),
                *effect_wording.cells(effects[pair]),
                departure,
            ]
            for pair, departure in zip(listed, words, strict=True)
        ],
    )
    yield Table(
        f"Each pair's data, and {percent(1 - alpha)} intervals for the sizes",
        ["x", "y", "rows", "corr", "method", "nu", "lower", "upper", "t p-value"],
        [
            [
                *names[pair],
                outline.count(found.nobs[pair]),
                outline.decimal(found.corr[pair], 2 if abs(found.corr[pair]) < 0.99 else 3),
                method,
                *effect_wording.interval_cells(effects[pair]),
                outline.pvalue(effects[pair]["t_pvalue"]),
            ]
            for pair, method in zip(listed, method_names(found.codes[0, pairs]), strict=True)
        ],
    )
    others = range(1, len(found.tests))
    for part in chunks(len(others), _TESTS_PER_TABLE):
        yield Table(
            "Other tests' p-values, unadjusted; * is rejected after adjustment",
            ["x", "y", *found.tests[1:][part]],
            [
                [
                    *names[pair],
                    *(outline.pvalue(found.pvalues[t, pair], hit(t, pair)) for t in others[part]),
                ]
                for pair in listed
            ],
        )


def _untested(found: Findings) -> Iterator[str]:
    untested = np.flatnonzero(np.isnan(found.pvalues).all(axis=0))
    listed = untested[:_UNTESTED_SHOWN]
    for pair, reason in zip(listed.tolist(), found.reasons(listed), strict=True):
        yield "Not tested: {!r} and {!r}: {}.".format(*found.pair_labels(pair), reason)
    if len(untested) > _UNTESTED_SHOWN:
        yield f"In all {len(untested):,} pairs are not tested; see to_frame()."


def outline_of(result: "PairwiseResults", max_pairs: int) -> Outline:
    found, options = result._findings, result._options
    order = by_departure(found, result.alpha)
    shown, rejected = order[:max_pairs], order[rejects(found.adjusted[0, order], result.alpha)]
    sampled = _spread_over(rejected if rejected.size else order)
    needed = np.unique(np.concatenate([shown, sampled, rejected[:_WORST_NAMED]]))
    effects = dict(zip(needed.tolist(), result._listed_effects(needed), strict=True))
    words = found.departures(shown, result.alpha, by_benchmark=result._by_benchmark)
    return Outline(
        f"{null_model_name(options.margins)} by the 20/60/20 rule: {counted(len(result), 'pair')}",
        _answer(result, rejected, effects, _median([effects[pair] for pair in sampled.tolist()])),
        tables=list(_tables(result, shown, effects, words)),
        key=[
            *outline.left_out(
                len(shown),
                len(order),
                "pairs that depart the most",
                "to_frame() and summary(max_pairs=None)",
            ),
            *_untested(found),
            "stat: the test's statistic. adjusted: its p-value, allowing for the number of pairs. "
            "corr: the correlation after the margins' transform.",
            *departure_key(found.readings(shown, result.alpha)),
            *effect_wording.key(options, by_benchmark=result._by_benchmark),
            tests_key(found.tests),
        ],
        method=wording.pair_method("each pair", found.codes, options),
    )
