"""The words by which each section says which data it uses."""

from collections.abc import Hashable, Sequence

from ...._errors import counted, listing
from ..contents import Contents


def as_given(contents: Contents) -> str:
    return f"the {contents.kind_of_returns} as given"


def as_tested(contents: Contents) -> str:
    if not contents.is_filtered:
        return as_given(contents)
    return f"the filtered {contents.kind_of_returns}"


def as_tested_in_full(contents: Contents) -> str:
    if contents.is_filtered and contents.n_unfiltered:
        coarse = counted(contents.n_unfiltered, "column")
        return f"{as_tested(contents)}, except {coarse} too coarsely rounded for the filter"
    return as_tested(contents)


def filtered_or_raw(is_filtered: bool) -> str:
    """For a user's model, which is tested on both."""
    return "the filtered returns" if is_filtered else "the raw returns"


def named(labels: Sequence[Hashable], contents: Contents) -> str:
    """In quotes, as a shortened name may hold commas and dots of its own."""
    return listing(contents.short_names_of(labels), limit=3)


def which_columns(contents: Contents) -> str:
    """Those that a section takes if it cannot take all."""
    amounts = {abs(weight) for weight in contents.weights.values()}
    if len(amounts) == 1 and len(contents.weights) == contents.ncols:
        return "the first that can be tested"
    return "the largest holdings that can be tested"


def some_columns(contents: Contents, used: int, rows: str) -> str:
    """For a section that may take only the largest holdings."""
    text = as_tested_in_full(contents)
    if used < contents.ncols:
        text += f", for {used:,} of the {contents.ncols:,} columns: {which_columns(contents)}"
    return f"{text}; {rows}"
