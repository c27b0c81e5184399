"""Sentences that several summaries share."""

from .._errors import counted
from .._options import Options
from ..null.base import Codes, codes_used
from .methods import null_line, options_line, sources_line
from .outline import MethodLine
from .phrases import describe_level

#: Names in sentences are shortened to this width.
NAME_WIDTH = 24


def pair_method(subject: str, codes: Codes, options: Options) -> list[MethodLine]:
    return [
        null_line(subject, options),
        options_line(options.tests, options),
        sources_line(codes_used(codes), options),
    ]


def verdict(subject: str, rejected: int, tested: int, noun: str, options: Options) -> str:
    """For example "Gaussian dependence is rejected for 11 of 15 pairs (Holm, 5%)"."""
    level = describe_level(options.adjust, options.alpha)
    return f"{subject} is rejected for {rejected:,} of {counted(tested, noun)} ({level})"
