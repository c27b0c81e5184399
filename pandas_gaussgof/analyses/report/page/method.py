"""The page's account of its method and its limits, and how to repeat it."""

import platform
from importlib import metadata

from ...._errors import listing
from ...._version import __version__
from ....display.outline import MethodLine
from ....display.phrases import percent
from ....null.base import codes_used
from ...backtest.result import BacktestResults
from ...compare.result import Comparison
from ...method_lines import sources_line
from ..contents import Contents, RankedPairs
from ..filter_option import filter_argument
from .blocks import Block, Bullets, Definitions, Paragraph, key_of
from .on_models import about_each_model

_LIMITS = (
    "Not rejecting proves nothing: read the intervals for what the data still allow.",
    "The p-values and the pairs' intervals assume independent rows. Each interval is for its own "
    "entry, and is not adjusted for their number. Nor are the five answers adjusted for theirs.",
    "The risk figures are historical, for one row's horizon and fixed weights. They measure the "
    "copula's share of a model's error, and are no forecast. On the returns as given, they "
    "include the effect of volatility that rises in all columns at once.",
    "A fitted t or skew-t copula has one nu and one skew for all the columns. A model that you "
    "give is not refitted, and passes too easily if it was made from these very rows.",
)


def words_used(contents: Contents) -> list[MethodLine]:
    """What the first page's reader may not know."""
    words = [
        MethodLine("Copula", "how the columns move together, apart from each one's own law."),
        MethodLine(
            "Joint crash",
            "a row with both columns of a pair in their worst 5%; in a joint rally, their best. A "
            "column that moves against the rest, as a hedge does, is reversed first.",
        ),
        MethodLine(
            "Holm",
            "an adjustment that keeps the chance of wrongly rejecting any pair under "
            f"{percent(contents.options.alpha)}. The pooled p-value tests all the pairs at once, "
            "and a model passes if that does not reject it. A pass is no proof.",
        ),
        MethodLine(
            "VaR, expected shortfall",
            "at 97.5%, the loss that the worst 2.5% of rows exceed, and their mean loss (ES).",
        ),
        MethodLine(
            "nu, skew",
            "the lower nu is, the more extremes come together; inf is Gaussian. With a negative "
            "skew, crashes are shared more than rallies.",
        ),
    ]
    if isinstance(contents.review, BacktestResults):
        meaning = (
            "a row that loses more than the VaR. The model passes unless their number, their "
            "clustering or the red zone reject it, or its miss is material."
        )
        words.append(MethodLine("Exception", meaning))
        meaning = (
            "volatility is the size of each column's moves, and single tails (margins) their "
            "extremes beyond a normal law's. The copula is extremes that come together."
        )
        words.append(MethodLine("Causes", meaning))
    if contents.is_filtered:
        meaning = "each column over its own fitted volatility, which evens out calms and storms."
        words.append(MethodLine("Filtered", meaning))
    return words


def method_and_limits(contents: Contents) -> list[Block]:
    method = (
        "Each column is replaced by its ranks, so only the dependence is tested, and never the "
        "margins. A pair's rows are split 20/60/20 by a benchmark; under a Gaussian copula the "
        "three parts have equal covariances. That rule and its first tests are from Woźny, "
        "Jaworski, Jelito, Pitera and Wyłomańska (arXiv:2404.12696). The omnibus test used here, "
        "its p-values, the ratios, the tests of other models and the search for changes of "
        "correlation are pandas_gaussgof's own. The portfolio is compared with Gaussian twins, "
        "which keep each column's own values and the correlations, and differ only in the copula."
    )
    return [
        Paragraph(method),
        Bullets(_LIMITS),
        Definitions(_settings(contents)),
        *key_of(about_each_model(contents)),
    ]


def _settings(contents: Contents) -> list[MethodLine]:
    lines = []
    if isinstance(contents.pairs, RankedPairs):
        pairs = contents.pairs.result
        lines.append(sources_line(codes_used(pairs._findings.codes), pairs._options))
    if isinstance(contents.models, Comparison):
        frames = contents.models._options.n_resamples
        text = (
            f"{frames:,} frames are drawn from each, so the least pooled p-value is "
            f"{1 / (frames + 1):.2g}. The joint test and the ES have draws of their own"
        )
        lines.append(MethodLine("Models", text))

    libraries = ["numpy", "scipy", "pandas"]
    filtering = "devolatilize=False"
    if contents.garch is not None:
        filtering = filter_argument(contents.garch._asdict())
        libraries.append("arch")
    options = contents.options
    call = (
        f"report({filtering}, levels=[{listing(contents.levels, len(contents.levels))}], "
        f"tolerance={contents.tolerance:g}, alpha={options.alpha:g}, rng={options.seed})"
    )
    inputs = "columns and weights" if contents.review is None else "columns, weights and models"
    lines.append(MethodLine("Repeat with", f"{call}, on the same {inputs}"))

    versions = [f"pandas_gaussgof {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {metadata.version(name)}" for name in libraries]
    lines.append(MethodLine("Versions", ", ".join(versions)))
    return lines
