"""The account of its work that `returns` keeps, and then leaves on the frame."""

from collections.abc import Callable
from typing import TypedDict

from .._errors import DataWarning, warn
from .._notes import Fact, Note
from .changes import ReturnKind

#: The key of a `Record` in the ``attrs`` of a frame of returns.
ATTRS_KEY = "gaussgof"


class PriceLog:
    """What has been done to the prices so far, and what looks wrong in them."""

    def __init__(self) -> None:
        #: Repairs that lost nothing, and so give no warning.
        self.harmless: list[Fact] = []
        #: Repairs that dropped or blanked data.
        self.losses: list[Fact] = []
        #: What looks wrong but may be real, and so was kept.
        self.doubts: list[Fact] = []


class Record(TypedDict):
    """A `PriceLog` in words. It holds only plain text, so that it survives ``to_parquet``."""

    kind: str
    repairs: list[str]
    doubts: list[str]


def warn_and_record(
    log: PriceLog, kind: ReturnKind, put_in_words: Callable[[Fact], Note]
) -> Record:
    """Give the one warning, if anything was lost or is in doubt."""
    harmless = [str(put_in_words(fact)) for fact in log.harmless]
    losses = [str(put_in_words(fact)) for fact in log.losses]
    doubts = [str(put_in_words(fact)) for fact in log.doubts]
    if losses or doubts:
        warn(" ".join(losses + doubts), DataWarning)
    return Record(kind=kind, repairs=harmless + losses, doubts=doubts)
