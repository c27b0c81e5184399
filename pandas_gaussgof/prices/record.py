"""The account of its work that `returns` keeps, and then leaves on the frame."""

from typing import TypedDict

from .._errors import DataWarning, warn
from .changes import ReturnKind

#: The key of a `Record` in the ``attrs`` of a frame of returns.
ATTRS_KEY = "gaussgof"


class PriceLog:
    """What has been done to the prices so far, and what looks wrong in them."""

    def __init__(self) -> None:
        #: Repairs that lost nothing, and so give no warning.
        self.harmless: list[str] = []
        #: Repairs that dropped or blanked data.
        self.losses: list[str] = []
        #: What looks wrong but may be real, and so was kept.
        self.warnings: list[str] = []


class Record(TypedDict):
    """What is kept of a `PriceLog`: only plain text, so that it survives ``to_parquet``."""

    kind: str
    repairs: list[str]
    doubts: list[str]


def warn_and_record(log: PriceLog, kind: ReturnKind) -> Record:
    """Give the one warning, if anything was lost or is in doubt."""
    if log.losses or log.warnings:
        warn(" ".join(log.losses + log.warnings), DataWarning)
    repairs = [str(note) for note in log.harmless + log.losses]
    return Record(kind=kind, repairs=repairs, doubts=[str(note) for note in log.warnings])
