"""Notes on what was left out, and on assumptions in doubt.

The code that finds something records a `Fact`, and `views.notes` puts that into words as a `Note`.
Stored results name `Note` and `Remark`, so those stay in this module.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, dataclass_transform

from ._errors import GaussGofWarning, warn


@dataclass_transform(eq_default=False)
class Fact:
    """What a note says. Each kind of note is a subclass, and its fields hold the figures."""

    def __init_subclass__(cls) -> None:
        # Each kind gets only its __init__. There are many, and other methods would slow the import.
        dataclass(eq=False, repr=False)(cls)


class Note(str):
    """A fact in words, as a result's ``notes`` hold it. Code asks the fact, and never the words."""

    #: None once the note has been stored.
    fact: Fact | None = None
    #: For a note about some columns, what it says of each. It lists the first ``limit`` of them at
    #: the ``{}`` of its ``template``, so that one pair's result can keep only its own.
    details: Mapping[Hashable, str] | None = None
    template: str
    limit: int

    def __getstate__(self) -> dict[str, Any]:
        # The fact is left out, so that the kinds of note are no part of the stored format.
        return {name: value for name, value in vars(self).items() if name != "fact"}


class Remark(Note):
    """A note that casts no doubt on the result, which a summary therefore prints last."""


class Notebook:
    """One call's notes, in order and each once. It is handed to whatever may find something."""

    def __init__(self, put_in_words: Callable[[Fact], Note]) -> None:
        self._put_in_words = put_in_words
        self.notes: tuple[Note, ...] = ()

    def copy(self) -> "Notebook":
        """For one of several results that share the notes so far."""
        notebook = Notebook(self._put_in_words)
        notebook.notes = self.notes
        return notebook

    def word(self, fact: Fact) -> Note:
        """The fact's note, without keeping it."""
        note = self._put_in_words(fact)
        note.fact = fact
        return note

    def add(self, fact: Fact) -> None:
        note = self.word(fact)
        if note not in self.notes:
            self.notes += (note,)

    def warn(self, fact: Fact, category: type[GaussGofWarning]) -> None:
        """Add the fact, and also warn of it at once, before any long work."""
        self.add(fact)
        warn(str(self.word(fact)), category)
