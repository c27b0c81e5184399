"""What the wording of all notes shares."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import singledispatch

from ..._errors import first_few
from ..._notes import Fact, Note


@singledispatch
def put_in_words(fact: Fact) -> Note:
    """The note that says a fact. The function for its kind is found by the argument's type."""
    raise NotImplementedError(f"{type(fact).__name__} has no wording in views.notes.")


def note_about(
    columns: Mapping[Hashable, str] | Sequence[Hashable],
    template: str,
    *,
    limit: int = 6,
    style: type[Note] = Note,
) -> Note:
    """Put the columns' names, each with its detail if it has one, at the template's ``{}``."""
    details = dict(columns) if isinstance(columns, Mapping) else dict.fromkeys(columns, "")
    names = [f"{label!r} ({text})" if text else repr(label) for label, text in details.items()]
    note = style(template.replace("{}", first_few(names, limit), 1))
    note.details = details
    note.template = template
    note.limit = limit
    return note


def notes_on_columns(notes: Iterable[str], labels: Sequence[Hashable]) -> tuple[str, ...]:
    """The notes on the whole frame, and what the others say of these columns."""
    kept: list[str] = []
    for note in notes:
        if not isinstance(note, Note) or note.details is None:
            kept.append(note)
            continue
        details = {label: note.details[label] for label in labels if label in note.details}
        if details:
            kept.append(note_about(details, note.template, limit=note.limit, style=type(note)))
    return tuple(kept)
