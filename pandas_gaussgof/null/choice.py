"""The one place that decides which source gives each pair's p-values."""

from dataclasses import replace

import numpy as np

from .._errors import AsymptoticWarning, GaussGofWarning, listing, warn
from .._options import Options
from .._types import Bools
from ..core.observed import Observed, Reason
from ..core.panel import Panel
from ..core.registry import TESTS
from .base import Request, Source
from .limits import ASYMPTOTIC_ROWS, LIMITS
from .pair_simulation import SIMULATION
from .surrogates import SURROGATES
from .tables import central_ties as tie_table
from .tables import sampled_ties as tie_samples
from .tables import splines
from .tables.lookup import TABLE
from .twins import TWIN_TABLE, TWINS


def quick_tests(options: Options) -> tuple[str, ...]:
    """The tests that have a way round resampling; an error if ``method`` demands it of others."""
    ranked, method = options.margins == "ranks", options.method
    if method in ("simulation", "surrogate"):
        return ()
    if method == "table" and not ranked:
        raise ValueError(
            f'method="table" needs margins="ranks"; got margins={options.margins!r}. '
            'Use method="auto".'
        )
    if ranked and method != "asymptotic":
        quick = tuple(test for test in options.tests if splines.covers([test], options.loadings))
        scope = "all but the rival tests with loadings (1, 1), and T, L and R with (0, 1)"
    else:
        quick = tuple(test for test in options.tests if TESTS[test].asymptotic)
        scope = "all but the rival tests"
    if method != "auto" and quick != options.tests:
        others = listing(test for test in options.tests if test not in quick)
        raise ValueError(
            f'method="{method}" cannot serve {others} here: it covers {scope}. '
            'Use method="auto" or method="simulation".'
        )
    return quick


def _rebuilds(options: Options, panel: Panel | None) -> bool:
    """Whether the benchmark is a portfolio that the null must rebuild from its holdings."""
    is_portfolio = panel is not None and panel.portfolio is not None
    return (
        is_portfolio
        and options.margins == "ranks"
        and options.method not in ("table", "asymptotic")
    )


def notes_on_choice(options: Options, panel: Panel | None = None) -> tuple[str, ...]:
    """Warn if the user has forced a source that is not valid, and say what the others assume."""
    notes: tuple[str, ...] = ()
    if options.method == "asymptotic" and options.margins == "ranks":
        notes += (
            "Asymptotic p-values are not valid on ranks, at any number of rows: ranking changes "
            "the "
            'null distribution. Use method="auto".',
        )
        warn(notes[-1], AsymptoticWarning)
    if panel is not None and panel.portfolio is not None:
        if options.method == "table" or options.margins == "uniform":
            notes += (
                "These p-values are not valid against a portfolio: unless the margins are normal, "
                "a sum has no Gaussian copula with its parts, even if they have one with each "
                "other. "
                'Use method="auto" and margins="ranks".',
            )
            warn(notes[-1], GaussGofWarning)
        elif _rebuilds(options, panel):
            notes += (
                "The p-values ask whether the holdings have a Gaussian copula. The sizes describe "
                "each column with the portfolio, and include what heavy-tailed margins alone would "
                "cause; tail_risk() leaves that out.",
            )
    if options.method == "surrogate" and panel is not None:
        notes += (
            "Only the p-values of the tests allow for autocorrelation. The sizes' intervals and t "
            "p-values assume independent rows, and so overstate the evidence.",
        )
    if options.method == "surrogate" and panel is not None and np.isnan(panel.values).any():
        notes += (
            "Surrogates close up each pair's gaps, and take its shared rows as consecutive. That "
            "is exact for a late start, and approximate for gaps inside a series.",
        )
    return notes


def _quick_sources(
    observed: Observed, options: Options, panel: Panel | None, tested: Bools
) -> list[tuple[Source, Bools]]:
    """The sources that need no resampling, in order of preference, and the pairs each can serve."""
    if options.method == "asymptotic" or options.margins != "ranks":
        return [(LIMITS, (observed.nobs >= ASYMPTOTIC_ROWS) | (options.method == "asymptotic"))]
    tabulated = tested & (np.abs(observed.corr) <= np.tanh(splines.MAX_FISHER_Z))
    if _rebuilds(options, panel):
        return [(TWIN_TABLE, tabulated & (observed.distortion() < tie_samples.HEAVY_DISTORTION))]
    untied = observed.distortion() * np.sqrt(observed.nobs) < tie_table.NEGLIGIBLE_SHIFT
    central, measurable = np.zeros((2, len(tested)), dtype=bool)
    tied = np.flatnonzero(tabulated & ~untied)
    central[tied] = tie_table.serves(observed.take(tied), options)
    measurable[tied] = tie_samples.serves(observed.take(tied), options)
    if options.method == "table":
        for beyond, cause in (
            (tested & ~tabulated, "is correlated beyond 0.9995"),
            (tested & ~(untied | central | measurable), "has heavy ties"),
        ):
            if beyond.any() and panel is not None:
                raise ValueError(
                    f'method="table" cannot serve {panel.quoted_pair(int(beyond.argmax()))}: the '
                    f'pair {cause}. Use method="auto", which simulates such pairs.'
                )
    return [
        (TABLE, tabulated & untied),
        (tie_table.TIE_TABLE, central),
        (tie_samples.TIE_SAMPLES, measurable),
    ]


def choose(
    observed: Observed, options: Options, panel: Panel | None
) -> list[tuple[Source, Request]]:
    """Each source with the pairs and tests that it serves. A pair's own data alone decide."""
    quick, tested = quick_tests(options), observed.reason == Reason.TESTED
    slow = tuple(test for test in options.tests if test not in quick)
    resampling = (
        SURROGATES
        if options.method == "surrogate"
        else TWINS
        if _rebuilds(options, panel)
        else SIMULATION
    )
    offers = _quick_sources(observed, options, panel, tested) if quick else []

    jobs, left = [], tested
    for source, serves in offers:
        jobs.append((source, left & serves, quick))
        left = left & ~serves
    jobs += [(resampling, left, options.tests), (resampling, tested & ~left, slow)]
    return [
        (source, Request(observed, np.flatnonzero(pairs), replace(options, tests=tests), panel))
        for source, pairs, tests in jobs
        if tests and pairs.any()
    ]
