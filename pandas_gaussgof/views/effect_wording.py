"""Effect sizes in words, for the summaries of one pair and of many."""

import math
from collections.abc import Mapping

import numpy as np

from .._options import Options
from ..views.phrases import percent
from . import outline

#: The share of rows in each tail, unless the user names another.
TAIL = 0.05

Effect = Mapping[str, float]


def cells(effect: Effect) -> list[str]:
    return [
        outline.degrees(effect["nu"]),
        *(outline.ratio(effect[f"{t}_ratio"]) for t in ("lower", "upper")),
    ]


def interval_cells(effect: Effect) -> list[str]:
    found = [outline.interval(*(outline.degrees(effect[f"nu_{end}"]) for end in ("low", "high")))]
    for tail in "lower", "upper":
        found.append(
            outline.interval(*(outline.ratio(effect[f"{tail}_{end}"]) for end in ("low", "high")))
        )
    return list(found)


def in_brief(effect: Effect) -> str:
    """For example "nu 4.1, lower 1.52x, upper 0.98x"."""
    nu, lower, upper = cells(effect)
    return ", ".join([f"nu {nu}"] * bool(nu) + [f"lower {lower}x, upper {upper}x"] * bool(lower))


def size(subject: str, effect: Effect, alpha: float | None = None) -> str:
    """How far off, and in which tail. Given ``alpha``, the sizes are one pair's, with intervals."""
    nu, (text, lower, upper) = effect["nu"], cells(effect)
    bounds = ["", "", ""]
    if alpha is not None:
        bounds = [f" ({percent(1 - alpha)} interval {own})" for own in interval_cells(effect)]
    if math.isnan(nu):
        like = "has too many ties, or too strong a correlation, to be matched with a t copula"
    elif nu > 100:
        like = "has joint tails no heavier overall than Gaussian ones"
    else:
        amount = "under 2" if nu <= 2 else f"about {text}"
        like = (
            f"has tails like those of a t copula with {amount} degrees of "
            f"freedom{bounds[0] or ' (nu)'}"
        )
    extremes = (
        f"; its joint extremes occur {lower} times as often as a Gaussian copula expects in the "
        f"lower {percent(TAIL)} tail{bounds[1]}, and {upper} times in the upper{bounds[2]}"
    )
    return f"{subject} {like}{extremes * bool(lower)}."


def still_allowed(subject: str, effect: Effect, alpha: float) -> str:
    """How large a departure the intervals leave open."""
    nu, allowed = effect["nu_low"], []
    if np.isfinite(nu):
        amount = "under 2" if nu <= 2 else f"as few as {outline.degrees(nu)}"
        allowed.append(f"a t copula with {amount} degrees of freedom")
    if np.isfinite(high := effect["lower_high"]):
        allowed.append(
            f"joint extremes in the lower {percent(TAIL)} tail {outline.ratio(high)} times as "
            "often as a Gaussian copula expects"
        )
    if not allowed:
        return ""
    return f"For {subject}, the {percent(1 - alpha)} intervals still allow {', or '.join(allowed)}."


def key(options: Options, *, by_benchmark: bool) -> list[str]:
    anchor, other = ("the benchmark", "the column") if by_benchmark else ("x", "y")
    return [
        "nu: the degrees of freedom of the t copula with such tails; inf is Gaussian, and fewer is "
        "heavier. It is blank where ties are too heavy. t p-value: if small, the pair is too "
        "asymmetric for a t copula.",
        f"lower (upper): the rows with both columns in their lowest (highest) {percent(TAIL)}, "
        "over the number that a Gaussian copula expects; 1 is Gaussian. These are the tails where "
        f"{anchor} is low (high); if they correlate negatively, {other} is reversed. The sizes use "
        "ranks. Each interval is for its own pair, and assumes independent rows"
        + (
            ", so it is too narrow for autocorrelated ones."
            if options.method == "surrogate"
            else "."
        ),
    ]
