"""The words by which each section says which data it uses."""

from ..._errors import counted, first_few
from .contents import Contents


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


def hedges_named(contents: Contents) -> str:
    return first_few(contents.short_names_of(contents.hedges), limit=3)


def some_columns(contents: Contents, used: int, rows: str) -> str:
    """For a section that may take only the largest holdings."""
    text = as_tested_in_full(contents)
    if used < contents.ncols:
        text += (
            f", for {used:,} of the {contents.ncols:,} columns: the largest holdings that can be "
            "tested"
        )
    return f"{text}; {rows}"
