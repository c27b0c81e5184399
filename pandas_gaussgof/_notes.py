"""A result's notes: sentences that remember which columns they are about."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Self


class Note(str):
    """A doubt about some columns. One pair's result keeps only the part that concerns it."""

    template: str
    details: dict[Hashable, str]
    limit: int

    @classmethod
    def about(
        cls, columns: Mapping[Hashable, str] | Iterable[Hashable], template: str, limit: int = 6
    ) -> Self:
        """Put the columns' names, each with its detail if it has one, at the template's ``{}``."""
        details = dict(columns) if isinstance(columns, Mapping) else dict.fromkeys(columns, "")
        shown = [f"{label!r} ({text})" if text else repr(label) for label, text in details.items()]
        rest = f" and {len(shown) - limit:,} more" * (len(shown) > limit)
        note = cls(template.replace("{}", ", ".join(shown[:limit]) + rest, 1))
        note.template, note.details, note.limit = template, details, limit
        return note


class Remark(Note):
    """A note that casts no doubt on the result, which a summary therefore prints last."""


def concerning(notes: Iterable[str], labels: Iterable[Hashable]) -> tuple[str, ...]:
    """The notes on the whole frame, and what the others say of these columns."""
    kept, wanted = [], list(labels)
    for note in notes:
        if not (isinstance(note, Note) and hasattr(note, "details")):
            kept.append(note)
        elif own := {label: note.details[label] for label in wanted if label in note.details}:
            kept.append(note.about(own, note.template, note.limit))
    return tuple(kept)
