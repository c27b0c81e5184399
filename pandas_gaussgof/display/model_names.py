"""How summaries and plots name the model under test."""

import math

from .._options import ModelInfo, Options
from .cells import format_decimal, format_nu

NU_KEY = "nu: the copula's degrees of freedom; inf is Gaussian, and fewer give heavier joint tails."
SKEW_KEY = "skew: negative if crashes are shared more than rallies; 0 is the t copula."
ONLY_THE_COPULA = (
    "Only a model's copula is tested, so its volatilities and other margins may still be wrong."
)
#: The name of a model that is a lambda.
UNNAMED_FUNCTION = "function"


def family_name(family: str) -> str:
    return "Gaussian" if family == "gaussian" else family


def model_object(options: Options) -> str:
    """As a singular noun within a sentence."""
    model = options.model
    if model.is_default:
        is_copula = options.margins in ("ranks", "uniform")
        return "Gaussian dependence" if is_copula else "joint normality"
    origin = "fitted" if model.is_fitted else "given"
    if model.name in (model.family, f"{origin} {model.family}"):
        return f"the {origin} {family_name(model.family)} copula"
    if model.name == model.origin == "scenarios":
        return "the given scenario set"
    if model.name == UNNAMED_FUNCTION:
        return "the given function's copula"
    return f"the {origin} model {model.name!r}"


def model_subject(options: Options) -> str:
    return capitalized(model_object(options))


def capitalized(text: str) -> str:
    """Unlike ``str.capitalize``, this leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def model_fixes_correlations(options: Options) -> bool:
    return not options.model.is_fitted


def brings_margins(model: ModelInfo) -> bool:
    """Scenarios or a function may be a whole engine, whose owner could think that all is tested."""
    return not model.family and not model.is_fitted


def reference_name(options: Options) -> str:
    """What observed values stand beside, in a heading or a label."""
    return "Gaussian" if options.model.is_default else "model"


def with_parameters(name: str, model: ModelInfo) -> str:
    """For example "a t copula with nu 7.1". A family need not have any."""
    if model.family in ("", "gaussian") or math.isnan(model.nu):
        return name
    nu = f"{model.nu:g}" if model.origin == "given" else format_nu(model.nu)
    text = f"{name} with nu {nu}"
    if math.isfinite(model.nu) and model.skew and not math.isnan(model.skew):
        text += f" and skew {format_decimal(model.skew, 2)}"
    return text


def describe_model(model: ModelInfo) -> str:
    """What it is, and whether it was fitted or given."""
    if model.origin == "scenarios":
        return (
            f"{model.nrows:,.0f} scenarios, taken as given, whose own sampling error is allowed for"
        )
    if not model.family:
        how = "fitted to these data" if model.is_fitted else "taken as given"
        drawer = "the function" if model.name == UNNAMED_FUNCTION else repr(model.name)
        return f"the rows that {drawer} draws, {how}"
    copula = with_parameters(f"a {family_name(model.family)} copula", model)
    if model.is_fitted:
        return f"{copula}, fitted to these data"
    if model.origin == "given":
        return f"{copula}, taken as given"
    return f"{copula}, fitted to other data and taken as given, so its errors count as departures"
