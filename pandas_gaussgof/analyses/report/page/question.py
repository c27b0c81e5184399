"""What each of the page's five questions gives: a short answer, and a section that supports it."""

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from ....display.names import printable
from ..outcomes import Failed
from .blocks import Block, not_computed
from .overflow import Overflow

_LINES_OF_CAVEATS = 5
_LONGEST_DOUBT = 170


class Answer(NamedTuple):
    #: A few words, which stand in bold.
    verdict: str
    sentences: Sequence[str]


class Question(NamedTuple):
    anchor: str
    text: str
    answer: Answer
    blocks: Sequence[Block]
    #: The sentence that begins the section's caveats, if it has any.
    caution: str = ""

    @property
    def explanation(self) -> str:
        """All that follows the verdict."""
        return printable(" ".join(filter(None, [*self.answer.sentences, self.caution])))

    @property
    def answer_in_full(self) -> str:
        return f"{printable(self.answer.verdict)} {self.explanation}".rstrip()


def unanswered(anchor: str, text: str, what_failed: str, failure: Failed) -> Question:
    answer = Answer("Not known.", [f"{what_failed} {failure.reason}"])
    return Question(anchor, text, answer, [not_computed(failure.reason)])


def caution_about(caveats: Sequence[str], section: str = "Its section") -> str:
    """The start of the first, since a reader cannot sign off a doubt that is only counted."""
    if not caveats:
        return ""
    first_sentence = re.split(r"(?<=\.) (?=[A-Z])", caveats[0])[0]
    start = textwrap.shorten(first_sentence, _LONGEST_DOUBT, placeholder=" ...")
    rest = "the rest" if len(caveats) == 1 else f"all {len(caveats):,} doubts"
    return f"A doubt: {start} {section} has {rest}."


def caveats_about(subject: str, caveats: Sequence[str], overflow: Overflow) -> list[Block]:
    return overflow.bullets(f"Doubts about {subject}", caveats, _LINES_OF_CAVEATS)
