"""The account of its work that `returns` leaves on the frame."""

from typing import TypedDict

from .._errors import DataWarning, warn
from .changes import Kind

#: The key of a `Record` in the ``attrs`` of a frame of returns.
ATTRS_KEY = "gaussgof"


class Record(TypedDict):
    """What `returns` did. It holds only text, so that it survives ``to_parquet``."""

    kind: str
    repairs: list[str]
    doubts: list[str]


def record(kind: Kind, harmless: list[str], repairs: tuple[str, ...], doubts: list[str]) -> Record:
    """Give the one warning, if anything was lost or is in doubt."""
    if repairs or doubts:
        warn(" ".join([*repairs, *doubts]), DataWarning)
    return Record(kind=kind, repairs=[*harmless, *map(str, repairs)], doubts=list(map(str, doubts)))
